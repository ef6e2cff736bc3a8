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
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from numba.core import event

from rwa.base import child
from rwa.base.child import cores
from rwa.compilation import rehearsals
from rwa.kernels import jit

log = logging.getLogger("rwa")
_ready: set[str] = set()
_SILENCE = 10
"""The most seconds between two lines of progress."""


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


class _Progress:
    """Says what is being compiled, and how far that has come."""

    def __init__(self, parts: Sequence[str]) -> None:
        self._count, self._left, self._began = len(parts), list(parts), time.monotonic()
        self._said = self._began
        kept = "later runs reuse it" if jit.cache_folders() else "set NUMBA_CACHE_DIR to a writable folder to keep it"
        log.warning("compiling the code for %s; %s", self._what_is_left(), kept)

    def _what_is_left(self) -> str:
        *others, last = (rehearsals.PURPOSES[part] for part in self._left)
        return f"{', '.join(others)} and {last}" if others else last

    def finished(self, part: str) -> None:
        if part in self._left:
            self._left.remove(part)
            self._say(f"compiled {rehearsals.PURPOSES[part]}")

    def wait(self) -> None:
        if self._left and time.monotonic() - self._said > _SILENCE:
            self._say(f"still compiling {self._what_is_left()}")

    def _say(self, news: str) -> None:
        self._said, done = time.monotonic(), self._count - len(self._left)
        log.warning("%s (%d of %d done, %.0f s)", news, done, self._count, self._said - self._began)


def warm_up(tick: Callable[[], None] = lambda: None, parts: Sequence[str] = ("search", "bounds", "pricing")) -> None:
    """`parts` name the rehearsals. `tick` is called while waiting, and may raise to give up."""
    missing = [part for part in parts if part not in _ready and not load(part)]
    if missing:
        progress = _Progress(missing)
        if jit.cache_folders():
            _remove_outdated()
            _compile_elsewhere(missing, tick, progress)
        with event.install_listener("numba:compile", _Watch(tick)):
            for part in missing:
                getattr(rehearsals, part)()
                progress.finished(part)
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


def _compile_elsewhere(parts: Sequence[str], tick: Callable[[], None], progress: _Progress) -> None:
    """Whatever goes wrong here, the caller compiles what is still missing."""
    # The parts differ in length, so one process more than cores keeps all of them busy.
    count, children, finished = min(cores() + 1, len(parts)), [], list[str]()

    def listen(lines: Iterable[bytes]) -> None:
        with suppress(OSError, ValueError):
            for line in lines:
                finished.append(line.decode().strip())

    try:
        with suppress(OSError):
            for number in range(count):
                children.append(child.start(__name__, *parts[number::count], stdout=subprocess.PIPE))
                threading.Thread(target=listen, args=(children[-1].stdout,), daemon=True).start()
        while any(process.poll() is None for process in children):
            tick()
            while finished:
                progress.finished(finished.pop(0))
            progress.wait()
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
        print(name, flush=True)
    os._exit(0)  # freeing them all would take a second
