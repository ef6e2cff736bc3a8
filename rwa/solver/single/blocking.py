"""Why a request for one wavelength is blocked."""

from __future__ import annotations

import numpy as np

from rwa.base.stop import Stop
from rwa.solver.blocking import BaseReasons, Why
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem


class SingleReasons(BaseReasons):
    def __init__(self, problem: Problem, draft: Assignment, stop: Stop) -> None:
        super().__init__(problem, draft, stop)
        self.problem, self._draft = problem, draft

    def _named(self, position: int) -> int | None:
        asked = self.problem.instance.demands[position]
        return position if (asked.source, asked.target) in self.problem.shared_pairs else None

    def _free_slots(self) -> np.ndarray:
        return self.problem.free_channels(self._draft, self.problem.wavelengths).sum(axis=1)

    def _width(self, demand: int) -> int:
        return 1

    def _not_cut_off(self, demand: int) -> Why:
        return self._no_wavelength(demand)
