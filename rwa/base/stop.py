"""When to stop: a deadline, a limit of work, or a request from another thread."""

from __future__ import annotations

import copy
import math
import threading
import time
from dataclasses import dataclass

from rwa.base import work

_OVERTIME = 3.0
USUAL_WORK = 60.0
_STEP = 1e-4
"""The work between two checks, where the caller says nothing else."""


class Stopped(Exception):
    """Unwinds a worker whose time is up or whose work is no longer needed. Plugins let it pass."""


class Undecided(Stopped):
    """A search ran out of time or memory. It has shown nothing, neither that a route exists nor that none does."""


@dataclass
class Budget:
    """What the stops of one solve share."""

    limit: float = math.inf
    """Of each thread's work."""
    is_cut: bool = False
    """Whether the limit was set because time ran out."""
    was_hurried: bool = False
    """Whether the time cut anything short, at a point that another run would not find again."""

    def cut_to(self, limit: float) -> None:
        if limit < self.limit:
            self.limit, self.is_cut = limit, True


class Stop:
    """A deadline that can also be brought forward by a request."""

    def __init__(self, seconds: float = math.inf, cancel: threading.Event | None = None) -> None:
        self.began = time.monotonic()
        self.deadline = self.began + seconds
        self.budget = Budget()
        self._requested, self._cancel = False, cancel
        self._whole: Stop | None = None
        self._heeds_limit = True
        self._allowance, self._until = USUAL_WORK, math.inf
        """The work that portions are parts of, and the work done at which this stop is due."""

    def branch(self) -> Stop:
        """A stop on the same clock, whose requests and deadline are its own."""
        return copy.copy(self)

    def share(self, fraction: float) -> Stop:
        """A stop that is due after this part of the time that is left, or when this one is. Runs then differ."""
        stop = self.allowing(math.inf)
        stop.deadline = time.monotonic() + fraction * self.left
        return stop

    def portion(self, fraction: float) -> Stop:
        """A stop that is due after this part of the work that is allowed, or when this one is.

        Where time is short it is also due by the clock, but later than in proportion: work should decide.
        """
        stop = self.allowing(fraction * max(min(self._allowance, self._until - work.done()), 0))
        stop.deadline = time.monotonic() + math.sqrt(fraction) * self.left
        return stop

    def allowing(self, amount: float) -> Stop:
        """A stop that is due after so much of this thread's work, or when this one is."""
        stop = Stop()
        stop._whole, stop.budget, stop._heeds_limit = self, self.budget, self._heeds_limit
        stop._allowance, stop._until = min(amount, self._allowance), min(work.done() + amount, self._until)
        return stop

    def apportion(self, amount: float) -> None:
        """Set the work that its portions are parts of."""
        self._allowance = amount

    def beyond_limit(self) -> Stop:
        """A branch that the limit of work does not hold."""
        stop = self.branch()
        stop._heeds_limit = False
        return stop

    def unhurried(self) -> Stop:
        """A stop for work that no plan can do without: it allows a little more than the time limit."""
        stop = self.beyond_limit()
        stop.deadline += _OVERTIME
        return stop

    def request(self) -> None:
        self._requested = True

    def note_result(self) -> None:
        """One that comes after the time was up may be from a solver that was broken off just anywhere."""
        if self.budget.is_cut and self._heeds_limit and work.done() >= self.budget.limit:
            self.budget.was_hurried = True

    @property
    def is_requested(self) -> bool:
        return self._requested or (self._cancel is not None and self._cancel.is_set())

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    @property
    def left(self) -> float:
        """In seconds."""
        if self.is_requested:
            return 0.0
        own = max(self.deadline - time.monotonic(), 0.0)
        if not own:
            self.budget.was_hurried = True
        return own if self._whole is None else min(own, self._whole.left)

    @property
    def limit(self) -> float:
        """The work done at which it is due."""
        return min(self._until, self.budget.limit) if self._heeds_limit else self._until

    @property
    def due(self) -> bool:
        """Whether the time or the work is used up, or a stop was requested."""
        return work.done() >= self.limit or self.left == 0

    def is_due_after(self, done: float = _STEP) -> bool:
        """Count the work `done` since the last check, and say whether it is due."""
        work.spend(done)
        return self.due

    def check(self, done: float = _STEP) -> None:
        """As `is_due_after`, but it raises `Stopped`."""
        if self.is_due_after(done):
            raise Stopped
