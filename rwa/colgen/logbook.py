"""Counts the iterations, and records those of the root."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from rwa.colgen.relaxation import Relaxation
from rwa.model.iterations import Iteration, MasterMethod
from rwa.solver.single.run import Run

log = logging.getLogger("rwa")
_LINE = "iteration %4d  %-8s  value %.4f  bound %.4f  columns %5d  master %.3f s  pricing %.3f s"


class Logbook:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.iterations = 0
        self.root: Relaxation | None = None

    @contextmanager
    def pricing(self, relaxation: Relaxation, method: MasterMethod, columns: int, began: float) -> Iterator[None]:
        """Around the pricing of an iteration, whose solve of the master `began` at these seconds."""
        self.iterations += 1
        solved, value = self._run.stop.elapsed, relaxation.value
        try:
            yield
        finally:
            if relaxation is self.root:
                now = self._run.stop.elapsed
                figures = (self.iterations, method, float(value), float(relaxation.bound), columns)
                times = (round(solved - began, 6), round(now - solved, 6))
                log.info(_LINE, *figures, *times)
                self._run._iterations.append(Iteration(*figures, *times, seconds=round(now, 6)))
