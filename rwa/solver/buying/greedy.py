"""An order at once: each request takes the cheapest way that is free, and lights spare pairs as it goes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.solver.buying.order import Order
from rwa.solver.buying.problem import CostProblem
from rwa.solver.grooming.groups import Packing
from rwa.solver.ways.free_ways import FreeWays
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placed, Placement
from rwa.solver.ways.way import Way

_FEW_TO_MOVE = 30
"""Requests on a pair, beyond which there is little hope of doing without it."""


def cheapest_packing(problem: CostProblem, costs: np.ndarray) -> Packing | None:
    packing = [packed.fillings for packed in problem.packed(costs)]
    return None if None in packing else [fillings or () for fillings in packing]


def hard_first(problem: CostProblem) -> np.ndarray:
    """The demands: first the diverse ones, which have the least choice, and then by size."""
    is_diverse = np.isin(np.arange(len(problem.positions)), list(problem.catalogue.stakes))
    return np.lexsort((-problem.fewest_hops * problem.widest, ~is_diverse))


def completed(problem: CostProblem, packing: Packing, placed: Iterable[Placed], stop: Stop) -> Order | None:
    """With the packing's requests that are not yet placed. None if one finds no room."""
    missing, requests = problem.requests_for(packing), []
    for way, slots in placed:
        if missing[way.demand]:
            missing[way.demand] -= 1
            requests.append((way, slots))
    shopper = _Shopper(problem, Placement(requests), stop)
    for demand in hard_first(problem).tolist():
        stop.check()
        for _ in range(missing[demand]):
            if (request := shopper.place(demand)) is None:
                return None
            requests.append(request)
    return problem.order(requests, packing)


def with_fewer_pairs(problem: CostProblem, order: Order, stop: Stop) -> Iterator[Order]:
    """Takes the requests off each lit pair in turn, and places them anew. Yields the cheapest order so far."""
    uses = Counter(pair for way, _ in order for pair in problem.spares.lit_by([way]))
    for pair in sorted(uses, key=lambda pair: (-pair[0] / uses[pair], pair)):
        others = [placed for placed in order if pair not in problem.spares.lit_by([placed[0]])]
        if len(order) - len(others) <= _FEW_TO_MOVE:
            found = completed(problem, order.packing, others, stop)
            order = found if found is not None and found.cost < order.cost else order
            yield order


class _Shopper:
    def __init__(self, problem: CostProblem, placed: Placement, stop: Stop) -> None:
        self._problem, self._occupancy = problem, Occupancy(problem, problem.useful_wavelengths, placed)
        self._prices, self._lit = problem.plain_prices(), problem.spares.lit_by(way for way, _ in placed)
        for link, (cost, cable) in problem.spares.cable_of.items():
            self._prices.fee[link] = 0 if (cost, cable) in self._lit else cost * self._prices.money
        self._free_ways = FreeWays(problem, self._occupancy, self._prices, stop)

    def place(self, demand: int) -> Placed | None:
        if request := self._cheapest(demand):
            self._occupancy.toggle(request)
            for cost, cable in self._problem.spares.lit_by([request[0]]) - self._lit:
                self._lit.add((cost, cable))
                self._prices.fee[list(cable)] = 0
        return request

    def _cost(self, way: Way) -> float:
        return self._problem.own_cost(way) + sum(cost for cost, _ in self._problem.spares.lit_by([way]) - self._lit)

    def _cheapest(self, demand: int) -> Placed | None:
        catalogue, fit = self._problem.catalogue, self._occupancy.fit
        if demand in catalogue.apart and (request := fit(catalogue.apart[demand])):
            return request  # which leaves its rivals their routes
        known = sorted(catalogue.known[demand].copy(), key=self._cost)
        request = next(filter(None, map(fit, known)), None)
        cost = self._cost(request[0]) if request else math.inf
        if cost > min(map(self._problem.own_cost, known), default=math.inf):
            with suppress(Undecided):
                if (way := self._free_ways.way(demand)) and self._cost(way) < cost:
                    return fit(way) or request
        return request
