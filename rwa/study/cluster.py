"""Calls on a Dask cluster. Dask itself runs a lost worker's calls again elsewhere."""

from __future__ import annotations

import logging
import time
from asyncio import CancelledError
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from rwa.base.errors import InputError, RwaError

log = logging.getLogger("rwa")

Result = TypeVar("Result")


def on_dask(
    function: Callable[..., Result],
    calls: Sequence[Sequence[object]],
    scheduler: str,
    noun: str,
    shared: bytes | None = None,
    tick: Callable[[], None] = lambda: None,
) -> Generator[tuple[int, Result | BaseException], None, None]:
    """Each call's position with its result or its error, as they finish. `noun` is what the calls are called.

    `shared` is sent once, and comes before each call's arguments. `tick` is called while waiting, and may raise.
    """
    try:
        import distributed
    except ImportError as error:
        raise InputError("--scheduler needs Dask: pip install distributed") from error
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {scheduler}: no Dask scheduler answers there ({error})") from error
    with _hushed("distributed"), client:
        if not client.nthreads():
            log.warning("the scheduler has no workers yet; waiting for one")
        first = [] if shared is None else [client.submit(bytes, shared, pure=False)]
        futures = {client.submit(function, *first, *call, pure=False): position for position, call in enumerate(calls)}
        finished = distributed.as_completed(futures, loop=client.loop)
        for _ in calls:
            tick()
            while not finished.has_ready():
                time.sleep(0.02)
                tick()
            result: Result | BaseException
            try:
                result = (future := next(finished)).result()
            except (Exception, CancelledError) as error:
                if future.status != "error":  # the call did not fail: its result is out of reach
                    raise RwaError(
                        f"the Dask scheduler at {scheduler} was lost; with a store, the finished {noun} are saved, "
                        "and the same command goes on from them"
                    ) from error
                result = error
            yield futures[future], result


@contextmanager
def _hushed(library: str) -> Iterator[None]:
    """Dask logs a traceback for each message that a lost scheduler did not take."""
    loggers = [logging.getLogger(name) for name in list(logging.root.manager.loggerDict) if name.startswith(library)]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
