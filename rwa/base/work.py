"""Work: a clock that each thread advances by itself, and that runs alike however fast or busy the machine is.

Its unit is about a second of one core. What a step costs is estimated from counts and sizes, and is never measured.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Meter:
    """The work of a thread that runs alone. In `turns.py`, a thread's meter also decides when it may run."""

    def __init__(self, done: float = 0) -> None:
        self.done = done
        self.owed = 0.0
        """What work apart took beyond what was paid for it; it may be negative."""
        self.is_in_batch = False

    def spend(self, work: float) -> None:
        self.done += work

    def step_out(self, work: float, hands_in: bool) -> None:
        self.done += work

    def step_in(self) -> None:
        pass

    def aside(self) -> bool:
        """Take a turn in the middle of work apart. False if there are no more; else `step_out` has to follow."""
        return True


class _Current(threading.local):
    def __init__(self) -> None:
        self.meter = Meter()


_current = _Current()


def done() -> float:
    """By this thread."""
    return _current.meter.done


def spend(work: float) -> None:
    """Count some work. Other threads may take their turns before this returns."""
    meter = _current.meter
    if meter.is_in_batch:
        meter.owed += work
    else:
        meter.spend(work)


def catch_up(work: float) -> None:
    """Go on from where other threads have ended."""
    _current.meter.done, _current.meter.owed = work, 0.0


@contextmanager
def on(meter: Meter) -> Iterator[None]:
    """Count this thread's work on another meter for a while."""
    before, _current.meter = _current.meter, meter
    try:
        yield
    finally:
        _current.meter = before


@contextmanager
def afresh() -> Iterator[None]:
    """Count from zero, and leave the thread's own meter as it is."""
    with on(Meter()):
        yield


@contextmanager
def apart(work: float, hands_in: bool = False) -> Iterator[None]:
    """Around a kernel or a solver, which then runs beside the other threads. It must touch nothing that they can see.

    The other threads have to know how far they may go, so the `work` that is expected is paid beforehand. More may be
    spent meanwhile. With `hands_in`, the thread gets one more turn even at the limit, to offer what it has found.
    """
    meter = _current.meter
    if meter.is_in_batch:
        meter.owed += work
        yield
        return
    paid = max(work + meter.owed, work / 2)
    meter.owed += work - paid
    meter.step_out(paid, hands_in)
    try:
        yield
    finally:
        meter.step_in()


@contextmanager
def batch(work: float) -> Iterator[Callable[[], bool]]:
    """Many short steps as one piece of work `apart`. Threads wait less for each other, the longer such pieces are.

    It gives a function that says whether some of the `work` is left.
    """
    meter = _current.meter
    with apart(work):
        end = meter.done + meter.owed
        meter.owed, meter.is_in_batch = meter.owed - work, True
        try:
            yield lambda: meter.done + meter.owed < end
        finally:
            meter.is_in_batch = False


def owe(work: float) -> None:
    """What the last work apart took beyond the expected. It is paid with the next."""
    _current.meter.owed += work


@contextmanager
def aside() -> Iterator[bool]:
    """In a solver's callback, around what touches shared state. Do nothing unless this gives True."""
    meter = _current.meter
    has_turn = meter.aside()
    try:
        yield has_turn
    finally:
        if has_turn:
            meter.step_out(0, hands_in=False)
