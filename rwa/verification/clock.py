"""The time for searches that can grow exponentially."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TypeVar

Answer = TypeVar("Answer")
Fallback = TypeVar("Fallback")
_FREE_STEPS, _FREE_STEPS_PER_FIBRE = 5000, 50


class _OutOfTime(Exception):
    pass


class Clock:
    """Each question has as many steps free as an easy one takes. Beyond those, all of them share `seconds`."""

    def __init__(self, seconds: float, fibres: int) -> None:
        self._left, self._free = seconds, _FREE_STEPS + _FREE_STEPS_PER_FIBRE * fibres
        self._steps = 0
        self._since: float | None = None
        self.doubts = 0
        """How many questions were left undecided."""

    @property
    def left(self) -> float:
        """The seconds that hard questions may still take."""
        return self._left - (0 if self._since is None else time.monotonic() - self._since)

    def ask(self, question: Callable[[], Answer], otherwise: Fallback, free: bool = True) -> Answer | Fallback:
        """`otherwise` must be an answer from which nothing false follows."""
        self._steps, self._since = 0 if free else self._free, None
        try:
            return question()
        except _OutOfTime:
            self.doubts += 1
            return otherwise
        finally:
            self._left, self._since = self.left, None

    def spend(self, steps: int) -> None:
        """Searches call this, within `ask`."""
        self._steps += steps
        if self._steps > self._free:
            now = time.monotonic()
            self._since = now if self._since is None else self._since
            if now - self._since >= self._left:
                raise _OutOfTime
