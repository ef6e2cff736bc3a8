"""Work runs in threads while the caller's thread keeps time, so that no kernel or solver can delay a stop."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

from rwa.base.stop import Stop, Stopped

THREAD_NAME = "rwa-worker"
_TICK = 0.05
_GRACE = 0.4


class Workers:
    """The first error in any thread stops all, and is raised by `finish`."""

    def __init__(self, stop: Stop, *jobs: Callable[[], object]) -> None:
        self._stop = stop
        self._errors: list[BaseException] = []
        self._ended = threading.Event()
        self._running = set(range(len(jobs)))
        for number, job in enumerate(jobs):
            threading.Thread(target=self._work, args=(number, job), name=THREAD_NAME).start()

    def _work(self, number: int, job: Callable[[], object]) -> None:
        try:
            job()
        except Stopped:
            pass
        except BaseException as error:
            self._errors.append(error)
            self._stop.request()
        finally:
            self._running.discard(number)
            if not self._running:
                self._ended.set()

    def watch(self, tick: Callable[[], None] = lambda: None) -> None:
        """Call `tick` regularly until the work ends or the stop is due. Any exception here stops the work."""
        try:
            while not self._ended.wait(min(_TICK, self._stop.left)) and not self._stop.due:
                tick()
        except BaseException:
            self._stop.request()
            raise

    def finish(self, enough: Callable[[], bool] = lambda: False) -> None:
        """Give the threads a moment to hand in what they have. One stuck in a solver is left to end by itself."""
        deadline = time.monotonic() + _GRACE
        while not enough() and time.monotonic() < deadline and not self._ended.wait(0.01):
            pass
        if self._errors:
            raise self._errors[0]
