"""Gets every kernel ready before the clock starts.

What the cache lacks is compiled in other processes: they share the work among the cores, and can be stopped at once.
"""

from __future__ import annotations

import gc
import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from numba.core import event

from rwa.base import child
from rwa.base.child import cores
from rwa.compilation import rehearsals
from rwa.kernels import jit

log = logging.getLogger("rwa")
_ready: set[str] = set()


class _NotCached(Exception):
    pass


class _Watch(event.Listener):
    """Calls `react` whenever this thread starts to compile a function."""

    def __init__(self, react: Callable[[], None]) -> None:
        self._react, self._thread = react, threading.get_ident()

    def on_start(self, _: object) -> None:
        if threading.get_ident() == self._thread:
            self._react()

    def on_end(self, _: object) -> None:
        pass


def warm_up(tick: Callable[[], None] = lambda: None, parts: Sequence[str] = ("search", "bounds")) -> None:
    """`parts` name the rehearsals. `tick` is called while waiting, and may raise to give up."""
    missing = [part for part in parts if part not in _ready and not load(part)]
    if missing:
        seconds = 30 if "pairs" in missing else 15
        log.warning("compiling the kernels for this machine; this happens once, and takes about %d s", seconds)
        if jit.cache_folders():
            _remove_outdated()
            _compile_elsewhere(missing, tick)
        with event.install_listener("numba:compile", _Watch(tick)):
            for part in missing:
                getattr(rehearsals, part)()
    _ready.update(parts)


def load(part: str) -> bool:
    """From the cache, if it is there."""

    def refuse() -> None:
        raise _NotCached

    try:
        with event.install_listener("numba:compile", _Watch(refuse)):
            getattr(rehearsals, part)()
    except _NotCached:
        return False
    except Exception:  # a damaged cache file can fail in any way; a fault of ours will show again
        _remove_outdated(everything=True)
        return False
    return True


def _remove_outdated(everything: bool = False) -> None:
    for path in (path for folder in jit.cache_folders() for path in folder.glob("*.nb[ic]")):
        if everything or jit.STAMP not in path.name:
            with suppress(OSError):
                path.unlink()


def _compile_elsewhere(parts: Sequence[str], tick: Callable[[], None]) -> None:
    """Whatever goes wrong here, the caller compiles what is still missing."""
    count, children = min(cores(), len(parts)), []
    try:
        with suppress(OSError):
            for number in range(count):
                children.append(child.start(__name__, *parts[number::count], stdout=subprocess.DEVNULL))
        while any(process.poll() is None for process in children):
            tick()
            time.sleep(0.02)
    finally:
        for process in children:
            child.end(process)


if __name__ == "__main__":
    # Numba would load this late, which on Windows is safest before any thread waits on a pipe.
    import scipy.linalg  # noqa: F401

    child.follow_parent()
    gc.disable()  # the compiler makes many objects, and this process is short-lived
    for name in sys.argv[1:]:
        getattr(rehearsals, name)()
    os._exit(0)  # freeing them all would take a second
