"""Threads that take turns in the order of their work, so that every run of them interleaves alike.

One thread at a time has the turn, and only that one touches what they share. Python lets only one run anyway. A thread
gives the turn up for its kernels and solvers, which is where the time goes, and so these run side by side.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress

from rwa.base import work
from rwa.base.stop import Stop

_TURN = 0.002
"""The work after which the turn passes on."""
_NOTICE = 0.01
"""How far ahead a limit is set, so that no thread has passed it meanwhile."""


def _next_figure(done: float, decimals: int) -> float:
    """Above `done`, and short enough to be typed."""
    return round(round(done, decimals) + 10**-decimals, decimals)


class Dismissed(BaseException):
    """Unwinds a thread that gets no further turn. Nothing catches it, so nothing that is shared changes on its way."""


class Turns:
    """They end when `stop` is requested, or at its limit of work."""

    def __init__(self, threads: int, stop: Stop) -> None:
        self._stop, self._changed = stop, threading.Condition()
        self.now = work.done()
        """The furthest that any thread has come while it had the turn."""
        self._seats = [_Seat(self, number, self.now) for number in range(threads)]
        self._present = list(self._seats)
        self._holder: _Seat | None = None
        self._turn_began, self._is_closed = 0.0, False

    def play(self, number: int, job: Callable[[], object]) -> None:
        """Run the job in this thread, which is the one of that number."""
        seat = self._seats[number]
        try:
            with work.on(seat), suppress(Dismissed):
                seat.step_in()
                job()
        finally:
            with self._changed:
                self._present.remove(seat)
                self._give_up(seat)

    @property
    def are_over(self) -> bool:
        """Whether nothing that is shared will change any more. Some threads may still be in a solver."""
        with self._changed:
            return self._holder is None and all(map(self._is_out, self._present))

    @property
    def end(self) -> float:
        """The work at which they ended, unless that was by a request."""
        limit = self._stop.limit
        return limit if any(seat.done >= limit for seat in self._seats) else self.now

    def wind_up(self) -> None:
        """Set the limit just ahead. The threads then end exactly as they would have with that limit from the start."""
        with self._changed:
            limit = _next_figure(self.now + _NOTICE, 2)
            if self._holder is None and self._present:
                # A solver may be silent for long. All that comes before its next turn has been done, so end there.
                waiting = min(seat.done for seat in self._present)
                figures = (_next_figure(self.now, decimals) for decimals in range(2, 7))
                limit = next((figure for figure in figures if figure <= waiting), limit)
            self._stop.budget.cut_to(limit)
            self._changed.notify_all()

    def close(self) -> None:
        """Give up on the order, once time has run out: whichever thread comes first gets the turn."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    def _is_out(self, seat: _Seat) -> bool:
        return self._stop.is_requested or (seat.done >= self._stop.limit and not seat.hands_in)

    def _give_up(self, seat: _Seat) -> None:
        if self._holder is seat:
            self._holder = None
        self._changed.notify_all()

    def release(self, seat: _Seat) -> None:
        with self._changed:
            self._give_up(seat)

    def take(self, seat: _Seat) -> bool:
        """Wait until all that have done less work have had their turns. False if this seat gets none."""
        with self._changed:
            self._give_up(seat)
            while not self._is_out(seat):
                if self._holder is None and (self._is_closed or seat is self._next()):
                    self._holder, self._turn_began = seat, seat.done
                    self.now = max(self.now, min(seat.done, self._stop.limit))
                    return True
                self._changed.wait()
            return False

    def _next(self) -> _Seat:
        staying = (seat for seat in self._present if not self._is_out(seat))
        return min(staying, key=lambda seat: (seat.done, seat.number))

    def may_go_on(self, seat: _Seat) -> bool:
        """Whether the holder is still within its turn."""
        if seat.done > self._turn_began + _TURN or self._is_out(seat):
            return False
        self.now = max(self.now, seat.done)
        return True


class _Seat(work.Meter):
    def __init__(self, turns: Turns, number: int, done: float) -> None:
        super().__init__(done)
        self._turns, self.number = turns, number
        self.hands_in, self._is_apart = False, True

    def spend(self, work: float) -> None:
        self.done += work
        if self._is_apart:
            self._turns.release(self)  # it may no longer be the one that the others wait for
        elif not self._turns.may_go_on(self):
            self.hands_in = True  # at the limit it is told to stop, and may still offer what it has
            self.step_in()

    def step_out(self, work: float, hands_in: bool) -> None:
        self.done, self.hands_in, self._is_apart = self.done + work, hands_in, True
        self._turns.release(self)

    def step_in(self) -> None:
        if not self.aside():
            self._is_apart = True
            raise Dismissed

    def aside(self) -> bool:
        if has_turn := self._turns.take(self):
            self.hands_in = self._is_apart = False
        return has_turn
