"""Routes on one wavelength, as claims on channels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels.ways.chains import Modes, Query
from rwa.solver.channels.cells import Claim, Seated
from rwa.solver.channels.windows import Windows, WindowTrip
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem
from rwa.solver.single.topping_up import topped_up


class SingleClaims:
    """A `ClaimFinder`."""

    widths, tokens = (1,), 0

    def __init__(self, problem: Problem) -> None:
        graph, demands, arcs = problem.graph, problem.demands, len(problem.graph.km)
        any_reach = Modes(
            width=np.ones(1, np.int64),
            figures=np.zeros((arcs, 1, 1)),
            limits=np.full((1, 1), np.inf),
            noise=np.full(1, -1),
            signal=np.zeros((1, 3)),
            penalties=np.zeros((1, 1, 1, 2)),
            ends=np.ones((problem.nodes, 1), bool),
            cost=np.zeros(1),
        )
        nothing, nowhere = np.zeros(problem.links), np.zeros(problem.nodes, bool)
        hops_and_km = np.column_stack([np.ones(arcs), graph.km, graph.km[np.arange(arcs) ^ graph.shift]])
        totals: dict[bytes, np.ndarray] = {}
        self._problem, self._trips = problem, []
        for at, most in enumerate(np.column_stack([demands.max_hops, demands.max_km, demands.max_km])):
            limited = most < np.inf
            sums = totals.setdefault(limited.tobytes(), np.ascontiguousarray(hops_and_km[:, limited]))
            query = Query(nothing, nothing, np.zeros(0), nowhere, False, sums, most[limited], np.zeros(0), 0.0)
            self._trips.append(WindowTrip(demands.source.item(at), demands.target.item(at), any_reach, query))

    def claims(self, routes: Assignment) -> Iterator[Claim]:
        return (Claim(int(demand), ((tuple(map(int, arcs)), 1),)) for demand, _, arcs in routes)

    def draft(self, seated: Sequence[Seated], stop: Stop) -> Assignment:
        lightpaths = Assignment.of((claim.demand, first, claim.stretches[0][0]) for claim, (first,) in seated)
        return topped_up(self._problem, lightpaths, stop)[0]

    def cheapest(self, at: int, windows: Windows, tolls: np.ndarray, ceiling: float) -> tuple[float, list[Claim]]:
        found = windows.cheapest(self._trips[at], ceiling)
        return found.cost, [Claim(at, found.stretches)] if found.stretches else []
