"""What a formulation is given under min-cost."""

from __future__ import annotations

from collections.abc import Iterable

from rwa.solver.buying.problem import CostProblem
from rwa.solver.ways.placement import Placed, Placement
from rwa.solver.ways.run import WayRun


class CostRun(WayRun):
    """A plan is offered as ways alone. The services are then packed into those."""

    def _draft(self, requests: Iterable[Placed]) -> Placement:
        problem, placed = self._incumbent.problem, Placement(requests)
        assert isinstance(problem, CostProblem)
        packing = problem.packing_into(placed)
        order = None if packing is None else problem.order(placed, packing)
        return placed if order is None else order
