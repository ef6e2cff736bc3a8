"""When to stop: a deadline, or a request from another thread."""

from __future__ import annotations

import copy
import math
import threading
import time

_OVERTIME = 3.0


class Stopped(Exception):
    """Unwinds a worker whose time is up or whose work is no longer needed. Plugins let it pass."""


class Undecided(Stopped):
    """A search ran out of time or memory. It has shown nothing, neither that a route exists nor that none does."""


class Stop:
    """A deadline that can also be brought forward by a request."""

    def __init__(self, seconds: float = math.inf, cancel: threading.Event | None = None) -> None:
        self.began = time.monotonic()
        self.deadline = self.began + seconds
        self._requested, self._cancel = False, cancel
        self._whole: Stop | None = None

    def branch(self) -> Stop:
        """A stop on the same clock, whose requests and deadline are its own."""
        return copy.copy(self)

    def share(self, fraction: float) -> Stop:
        """A stop that is due after this part of the time that is left, or when this one is."""
        stop = Stop(fraction * self.left)
        stop._whole = self
        return stop

    def unhurried(self) -> Stop:
        """A stop for work that no plan can do without: it allows a little more than the time limit."""
        stop = self.branch()
        stop.deadline += _OVERTIME
        return stop

    def request(self) -> None:
        self._requested = True

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    @property
    def left(self) -> float:
        """In seconds."""
        if self._requested or (self._cancel is not None and self._cancel.is_set()):
            return 0.0
        own = max(self.deadline - time.monotonic(), 0.0)
        return own if self._whole is None else min(own, self._whole.left)

    @property
    def due(self) -> bool:
        """Whether the time is up, or a stop was requested."""
        return self.left == 0

    def check(self) -> None:
        """Raise `Stopped` if it is due."""
        if self.due:
            raise Stopped
