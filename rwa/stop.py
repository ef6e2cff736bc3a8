"""When to stop: a deadline, or a request from another thread."""

import math
import time


class Stopped(Exception):
    """Unwinds a worker whose time is up or whose work is no longer needed. Plugins let it pass."""


class Stop:
    def __init__(self, seconds: float = math.inf) -> None:
        self.began = time.monotonic()
        self.deadline = self.began + seconds
        self._requested = False

    def request(self) -> None:
        self._requested = True

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    @property
    def left(self) -> float:
        return 0.0 if self._requested else max(self.deadline - time.monotonic(), 0.0)

    @property
    def due(self) -> bool:
        return self.left == 0

    def check(self) -> None:
        if self.due:
            raise Stopped
