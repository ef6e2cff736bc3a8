"""A formulation that gives each request one wavelength on one route."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from rwa.solver.run import BaseFormulation, BaseRun, LpBound
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem


class Run(BaseRun[Problem, Assignment]):
    """One solve, as a `Formulation` sees it."""

    def offer(self, lightpaths: Assignment | Iterable[tuple[int, int, Sequence[int]]]) -> bool:
        """Propose a plan, as (demand, wavelength, arcs) triples. Returns whether it is the best so far."""
        plan = lightpaths if isinstance(lightpaths, Assignment) else Assignment.of(lightpaths)
        if self.problem.lopsided:  # a plugin may measure a route one way only
            plan = plan.where(np.array([self.problem.within_reach(demand, arcs) for demand, _, arcs in plan], bool))
        return self._incumbent.offer(plan, self.name)


class Formulation(BaseFormulation, Protocol):
    """A plugin of the group `rwa.formulations`, for requests that each take one wavelength on one route."""

    def solve(self, run: Run) -> None:
        """Hand plans to `run.offer`, and bounds that hold for all routes to `run.prove`."""

    def bound(self, run: Run) -> LpBound:
        """The bound of its LP, for `rwa bound` and `rwa compare`."""
