"""Work runs in threads while the caller's thread keeps time, so that no kernel or solver can delay a stop."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

from rwa.base import work
from rwa.base.stop import Stop, Stopped
from rwa.base.turns import Dismissed, Turns

THREAD_NAME = "rwa-worker"
_TICK, _LAST_TICK = 0.05, 0.002
_GRACE = 0.4
_PATIENCE = 5.0
"""The seconds to wait for a thread that keeps its turn after the solve is decided."""


class Workers:
    """They take turns. The first error in any thread stops all, and is raised by `finish`."""

    def __init__(self, stop: Stop, *jobs: Callable[[], object]) -> None:
        self._stop, self._turns = stop, Turns(len(jobs), stop)
        self._errors: list[BaseException] = []
        self._left = threading.Event()
        """Set whenever a thread has ended."""
        for number, job in enumerate(jobs):
            threading.Thread(target=self._work, args=(number, job), name=THREAD_NAME).start()

    def _work(self, number: int, job: Callable[[], object]) -> None:
        def guarded() -> None:
            try:
                job()
            except (Stopped, Dismissed):
                pass
            except BaseException as error:
                self._errors.append(error)
                self._stop.request()

        self._turns.play(number, guarded)
        self._left.set()

    def watch(self, tick: Callable[[], None] = lambda: None, notice: float = 0) -> None:
        """Call `tick` regularly until the work ends or the stop is due. Any exception here stops the work.

        With `notice`, the threads are wound up so many seconds before the deadline, in a way that can be repeated.
        """
        stop = self._stop
        try:
            while not self._wait(min(_TICK, max(stop.left - notice, _LAST_TICK))) and stop.left:
                if stop.left > notice:
                    with work.afresh():  # how often this runs depends on the machine
                        tick()
                else:
                    self._turns.wind_up()
        except BaseException:
            stop.request()
            self._turns.close()
            raise

    def _wait(self, seconds: float) -> bool:
        """Whether the turns are over."""
        self._left.wait(seconds)
        self._left.clear()
        return self._turns.are_over

    def finish(self) -> None:
        """Give the threads a moment to hand in what they have. One stuck in a solver is left to end by itself."""
        stop, turns = self._stop, self._turns
        is_decided = stop.is_requested
        deadline = min(time.monotonic() + _PATIENCE * is_decided, stop.deadline)
        deadline = max(deadline, time.monotonic() + _GRACE)
        turns.close()
        while not turns.are_over and time.monotonic() < deadline:
            self._wait(_LAST_TICK)
        if not turns.are_over:
            stop.budget.was_hurried = True
        stop.request()
        work.catch_up(turns.now if is_decided else turns.end)
        if self._errors:
            raise self._errors[0]
