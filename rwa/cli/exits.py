"""Signals in, exit codes out."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rwa.errors import NoPlanError, RwaError

FAULT, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130
_SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def exit_codes() -> Iterator[None]:
    from rwa.cli.terminal import note

    for number in _SIGNALS:
        signal.signal(number, signal.default_int_handler)
    code: int | str | None = 0
    try:
        yield
    except SystemExit as end:
        code = end.code
    except KeyboardInterrupt:
        code = INTERRUPTED
    except RwaError as error:
        note(f"error: {error}", always=True)
        code = NO_PLAN if isinstance(error, NoPlanError) else BAD_INPUT
    except MemoryError:
        note("error: out of memory; a higher --line-rate or fewer --threads need less", always=True)
        code = BAD_INPUT
    if any(thread.name == "rwa-worker" for thread in threading.enumerate()):
        # A thread may be deep inside a solver, and a normal exit would wait for it.
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(code if isinstance(code, int) else 0)
    # The last collection would walk all of numba's objects, which takes a fifth of a short run.
    gc.freeze()
    sys.exit(code)


def defer_signals() -> threading.Event:
    """From now on Ctrl-C and SIGTERM only set the event, so that neither can cut off the writing of a plan."""
    received = threading.Event()

    def receive(*_: object) -> None:
        gc.disable()  # the end is near, and collections would slow the making of a large plan
        received.set()

    for number in _SIGNALS:
        signal.signal(number, receive)
    return received
