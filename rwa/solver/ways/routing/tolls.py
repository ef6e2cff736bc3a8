"""The cheapest route for a diverse request, which also pays for the tokens that it takes."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cache

from rwa.base.stop import Stop, Undecided
from rwa.model.parts import Demand
from rwa.solver.ways.routing.chain import Found
from rwa.solver.ways.routing.diversity import Stakes
from rwa.solver.ways.routing.hazards import Hazard
from rwa.solver.ways.routing.router import Router
from rwa.solver.ways.way import Prices, arcs_of

_FEW_SEARCHES = 40
"""Those that are made even after the stop."""


class Tolled:
    """For one request under one set of prices."""

    def __init__(self, router: Router, demand: Demand, stakes: Stakes, prices: Prices, stop: Stop) -> None:
        self._router, self._demand, self._barred, self._stop = router, demand, stakes.barred, stop
        self._risks, self._at_ends = dict[Hazard, float](), 0.0
        ends, fee = [("site", router.chains.number[end]) for end in (demand.source, demand.target)], prices.fee.copy()
        for hazard, toll in stakes.tolls(prices.token).items():
            if hazard[0] == "risk":
                self._risks[hazard] = toll
            elif hazard in ends:
                self._at_ends += toll
            else:  # passing a site takes two of its links
                fee[router.hazards.links[hazard]] += toll / 2 if hazard[0] == "site" else toll
        self._prices = prices._replace(fee=fee)

    def cheapest(self, steps: int, tolerance: float) -> Found:
        """A lower bound, and the best chain found. With `steps`, it is tighter where routes are regenerated."""

        @cache
        def search(avoided: frozenset[Hazard]) -> Found:
            if search.cache_info().currsize > _FEW_SEARCHES and self._stop.is_due_after():
                raise Undecided
            return self._router.pairs.single(self._demand, self._prices, avoided, self._stop, steps, tolerance)[1:]

        cost, chain = self._paying_once(search, self._barred, self._risks)
        return cost + self._at_ends, chain

    def _paying_once(
        self, search: Callable[[frozenset[Hazard]], Found], avoided: frozenset[Hazard], risks: Mapping[Hazard, float]
    ) -> Found:
        """A risk is paid once, however many of its cables a route takes. So there are two cases: pay it or avoid it."""
        cost, chain = search(avoided)
        if chain is None:
            return math.inf, None
        if not (met := [hazard for hazard in self._router.hazards.along(arcs_of(chain)) if hazard in risks]):
            return cost, chain
        others = {risk: toll for risk, toll in risks.items() if risk != met[0]}
        cost, chain = self._paying_once(search, avoided, others)
        paying, avoiding = (cost + risks[met[0]], chain), self._paying_once(search, avoided | {met[0]}, others)
        return min(paying, avoiding, key=lambda found: found[0])
