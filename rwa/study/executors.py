"""Running a sweep's points in local processes or on a Dask cluster."""

from __future__ import annotations

import logging
import math
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

from rwa.base.errors import RwaError
from rwa.model.instance import Instance
from rwa.model.points import SweepPoint
from rwa.study.cluster import on_dask

log = logging.getLogger("rwa")

Results = Generator[tuple[int, SweepPoint], None, None]
"""Each job's position and its point, as they finish."""


class Job(NamedTuple):
    instance: Instance
    blank: SweepPoint
    options: dict[str, Any]


def solve_point(instance: Instance, blank: SweepPoint, options: dict[str, Any]) -> SweepPoint:
    from rwa.engine.api import solve

    try:
        plan = solve(instance, blank.wavelengths, seed=blank.seed, **{"threads": 1, "shorten": False, **options})
    except Exception as error:
        return replace(blank, error=str(error) if isinstance(error, RwaError) else f"{type(error).__name__}: {error}")
    offered = round(math.fsum(demand.count * demand.weight for demand in plan.instance.demands), 9)
    return replace(blank.scored(plan.value, plan.bound, max(offered, plan.bound)), seconds=plan.seconds)


def locally(jobs: Sequence[Job], processes: int) -> Results:
    """Each process is a pool of its own, so one that dies takes only its own point, which is tried again."""
    waiting, retried = deque(range(len(jobs))), set()
    idle: list[ProcessPoolExecutor] = []
    running: dict[Future, tuple[int, ProcessPoolExecutor]] = {}
    context = multiprocessing.get_context("spawn")
    before = set(multiprocessing.active_children())
    try:
        while waiting or running:
            while waiting and len(running) < processes:
                pool = idle.pop() if idle else ProcessPoolExecutor(1, context, _serve_parent)
                try:
                    running[pool.submit(solve_point, *jobs[waiting[0]])] = waiting[0], pool
                    waiting.popleft()
                except BrokenProcessPool:
                    continue
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                position, pool = running.pop(future)
                if future.exception() is None:
                    idle.append(pool)
                    yield position, future.result()
                elif position in retried:
                    yield (
                        position,
                        replace(jobs[position].blank, error=f"its process failed twice: {future.exception()}"),
                    )
                else:
                    retried.add(position)
                    waiting.append(position)
    finally:
        for child in set(multiprocessing.active_children()) - before if running else ():
            child.kill()
        for pool in [*idle, *(pool for _, pool in running.values())]:
            pool.shutdown(cancel_futures=True)


def _serve_parent() -> None:
    """The parent handles Ctrl-C, says each note once, and is not outlived."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    log.setLevel(logging.ERROR)

    def follow() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


def remotely(jobs: Sequence[Job], scheduler: str) -> Results:
    with closing(on_dask(solve_point, jobs, scheduler, "points")) as results:
        for position, point in results:
            if isinstance(point, BaseException):
                point = replace(jobs[position].blank, error=f"{type(point).__name__}: {point}")
            yield position, point
