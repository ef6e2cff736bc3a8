"""Signals in, exit codes out."""

import gc
import logging
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from rwa.base.errors import NoPlanError, PluginError, RwaError
from rwa.cli import streams

FAULT, BAD_INPUT, NO_PLAN, BUG, INTERRUPTED = 1, 2, 3, 70, 130
_SIGNALS = [signal.SIGINT, signal.SIGTERM]
if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it
    _SIGNALS.append(signal.SIGHUP)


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
        if isinstance(error, PluginError) and error.__cause__ and logging.getLogger("rwa").isEnabledFor(logging.INFO):
            _show_traceback(error.__cause__)
        note(f"error: {error}", always=True)
        code = NO_PLAN if isinstance(error, NoPlanError) else BAD_INPUT
    except MemoryError:
        note("error: out of memory; a higher --line-rate or fewer --threads need less", always=True)
        code = BAD_INPUT
    except Exception as error:
        _show_traceback(error)
        code = BUG
    for number in _SIGNALS:  # the work is done, and a late signal must not change how it ended
        signal.signal(number, signal.SIG_IGN)
    if cause := streams.lost_output():
        note(f"error: standard output could not be written: {cause}", always=True)
        code = code or BAD_INPUT
    if any(thread.name == "rwa-worker" for thread in threading.enumerate()):
        # A thread may be deep inside a solver, and a normal exit would wait for it.
        os._exit(code if isinstance(code, int) else 0)
    # The last collection would walk all of numba's objects, which takes a fifth of a short run.
    gc.freeze()
    sys.exit(code)


def _show_traceback(error: BaseException) -> None:
    from rwa.cli.terminal import safe

    for line in "".join(traceback.format_exception(error)).splitlines():
        print(safe(line), file=sys.stderr)


def defer_signals() -> threading.Event:
    """From now on Ctrl-C and SIGTERM only set the event, so that neither can cut off the writing of a plan."""
    received = threading.Event()

    def receive(*_: object) -> None:
        gc.disable()  # the end is near, and collections would slow the making of a large plan
        received.set()

    for number in _SIGNALS:
        signal.signal(number, receive)
    return received
