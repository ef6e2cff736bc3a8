"""Processes for work that cannot be interrupted from within. None outlives its parent."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress


def start(module: str, *arguments: str, stdout: int) -> subprocess.Popen[bytes]:
    """Run one of our modules, found as this process finds it. Ctrl-C does not reach it."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,
    )


def end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for pipe in (process.stdin, process.stdout):
        with suppress(OSError):
            if pipe:
                pipe.close()


def follow_parent(warn: Callable[[], None] = lambda: None, grace: float = 0) -> None:
    """In the child: once standard input closes, call `warn`, and exit `grace` seconds later."""
    # On Windows, a library that starts up asks about standard input, and waits for as long as a thread is reading it.
    # So the thread reads a copy, and libraries find the null device.
    pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)

    def follow() -> None:
        while os.read(pipe, 1):
            pass
        warn()
        time.sleep(grace)
        os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
