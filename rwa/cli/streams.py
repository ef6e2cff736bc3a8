"""Standard output and error that never raise, so that no trouble with them costs a plan or passes for a verdict."""

from __future__ import annotations

import io
import os
import select
import sys
from typing import Any, TextIO


class _Outlet(io.RawIOBase):
    """After the first failure, everything is dropped."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self.failure: OSError | None = None

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._descriptor

    def isatty(self) -> bool:
        return os.isatty(self._descriptor)

    def write(self, data: Any) -> int:
        while self.failure is None:
            try:
                return os.write(self._descriptor, data)
            except BlockingIOError:
                select.select([], [self._descriptor], [])
            except OSError as error:
                self.failure = error
        return len(data)


_outlets: dict[str, _Outlet] = {}


def guard() -> None:
    for name in ("stdout", "stderr"):
        stream: TextIO | None = getattr(sys, name)
        try:
            descriptor = os.open(os.devnull, os.O_WRONLY) if stream is None else stream.fileno()
        except (OSError, ValueError, AttributeError):
            continue  # a stream in memory, which cannot fail
        if os.name == "nt" and os.isatty(descriptor):
            continue  # the console takes text through calls of its own
        _outlets[name] = _Outlet(descriptor)
        encoding = stream.encoding if stream else "utf-8"
        buffered = io.BufferedWriter(_outlets[name])
        setattr(sys, name, io.TextIOWrapper(buffered, encoding, "backslashreplace", line_buffering=True))


def lost_output() -> str | None:
    """Why standard output is incomplete, unless its reader simply had enough."""
    for stream in (sys.stdout, sys.stderr):
        stream.flush()
    failure = _outlets["stdout"].failure if "stdout" in _outlets else None
    return None if failure is None or isinstance(failure, BrokenPipeError) else failure.strerror
