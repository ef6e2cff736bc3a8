"""A protected request: two routes that share no cable and no risk, and with "node" no site between their ends."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable
from functools import cache, cached_property

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.kernels.ways.pairs import Pairing, cheapest_pair
from rwa.model.parts import Demand
from rwa.solver.ways.routing.chain import Chains, Found
from rwa.solver.ways.routing.hazards import Hazard, HazardMap
from rwa.solver.ways.routing.policy import Policy
from rwa.solver.ways.routing.true_pairs import TruePairs
from rwa.solver.ways.way import Chain, Prices, arcs_of

Pair = tuple[Chain, Chain]
Routes = tuple[tuple[int, ...], ...]
"""Two, as arcs; or none."""
_FEW_CASES = 40
"""Those that a search goes through even after the stop. Nearly every pair takes fewer."""


class Pairs:
    def __init__(self, chains: Chains, policy: Policy, hazards: HazardMap) -> None:
        self._chains, self._policy, self._graph, self._map = chains, policy, chains.graph, hazards
        self._memory = threading.local()

    @cached_property
    def _true(self) -> TruePairs:
        number = {hazard: at for at, hazard in enumerate(self._map.links)}
        on_arc = [
            [number[hazard] for hazard in (*hazards, ("site", head))]
            for hazards, head in zip(self._map.on_arc, self._chains.heads, strict=True)
        ]
        return TruePairs(self._chains, on_arc, [self._map.links[hazard] for hazard in number])

    def hazards(self, demand: Demand, route: tuple[int, ...]) -> frozenset[Hazard]:
        """What the other route has to avoid."""
        sites = [("site", self._chains.heads[arc]) for arc in route[:-1]] if demand.protection == "node" else []
        return frozenset([*sites, *(hazard for arc in route for hazard in self._map.on_arc[arc])])

    def avoiding(self, demand: Demand, prices: Prices, hazards: Iterable[Hazard], stop: Stop) -> Found:
        """The cheapest route without these. Its cost is a lower bound: the chain may have needless regenerations."""
        return self._chains.cheapest([demand], self._map.without(prices, hazards), stop)[0]

    def relaxed(self, demand: Demand, prices: Prices) -> tuple[float, Routes]:
        """The cheapest two routes at the narrowest width, blind to shared risks and reach; and their cost."""
        chains, memory = self._chains, self._pairing()
        width = chains.reaches.size_of(demand).narrowest
        passing = prices.passing * (0 if chains.may_regenerate(demand) else width)
        ends = chains.number[demand.source], chains.number[demand.target]
        most = 1 if demand.protection == "node" else 2
        by_link = width * prices.link + prices.fee
        if (barred := chains.rulebook.limits(demand).barred) is not None:
            by_link[barred[:: 1 << self._graph.shift]] = math.inf
        cost, hops, more = cheapest_pair(self._graph, by_link, passing, most, *ends, memory)
        arcs = memory.routes[: hops + more].tolist()
        return cost, (tuple(arcs[:hops]), tuple(arcs[hops:])) if more else ()

    def allowed(self, demand: Demand, routes: Routes, prices: Prices) -> Pair | None:
        """The cheapest chains on two routes, if those may serve the demand together."""
        one, other = routes
        if not all(map(self._chains.is_elementary, routes)) or self.hazards(demand, one) & self.hazards(demand, other):
            return None
        first, second = (self._policy.cuts(demand, route).cheapest(prices) for route in (one, other))
        return (min(first, second), max(first, second)) if first and second else None

    def cheapest(
        self, demand: Demand, prices: Prices, floor: float, ceiling: float, steps: int, tolerance: float = 0
    ) -> tuple[float, float, Pair | None]:
        """As `TruePairs.cheapest`, with the pair's chains."""
        least, cost, chains = self._true.cheapest(demand, prices, floor, ceiling, steps, tolerance)
        both = [self._policy.with_modes(demand, chain) for chain in chains]
        return least, cost, (min(both), max(both)) if both else None

    def single(
        self, demand: Demand, prices: Prices, hazards: Iterable[Hazard], stop: Stop, steps: int, tolerance: float
    ) -> tuple[float, float, Chain | None]:
        """For one route without these, which takes the fewest regenerations that it allows itself.

        Returns what `avoiding` gives, a tighter lower bound, and the best chain found.
        """
        relaxed, chain = self.avoiding(demand, prices, hazards, stop)
        if chain and steps and not demand.via and self._chains.may_need_regeneration(demand):
            least, _, found = self._true.single(demand, self._map.without(prices, hazards), relaxed, steps, tolerance)
            if found:
                return relaxed, max(relaxed, least), self._policy.with_modes(demand, found[0])
        return relaxed, relaxed, chain and self._policy.cuts(demand, arcs_of(chain)).cheapest(prices)

    def any_pair(self, demand: Demand, prices: Prices, stop: Stop) -> Pair | None:
        """None if it is proven that there is none. Label setting copes with reaches that defeat `cheapest`.

        Two routes that share a hazard give two cases: one avoids it, or the other does.
        """

        @cache
        def route(barred: frozenset[Hazard]) -> tuple[int, ...]:
            return arcs_of(self.avoiding(demand, prices, barred, stop)[1] or ())

        if self.unavoidable(demand, prices, stop):
            return None
        cases, seen = [(frozenset[Hazard](),) * 2], set[frozenset[frozenset[Hazard]]]()
        while cases:
            if len(seen) > _FEW_CASES and stop.is_due_after():
                raise Undecided
            one, other = cases.pop()
            if not (route(one) and route(other)):
                continue
            first, second = self.hazards(demand, route(one)), self.hazards(demand, route(other))
            if partner := route(first):
                if pair := self.allowed(demand, (route(one), partner), prices):
                    return pair
                raise Undecided  # the two searches differ by rounding error on a reach
            hazard = max(sorted(first & second), key=lambda shared: len(self._map.links[shared]))
            for case in ((one, other | {hazard}), (one | {hazard}, other)):
                if frozenset(case) not in seen:
                    seen.add(frozenset(case))
                    cases.append(case)
        return None

    def unavoidable(self, demand: Demand, prices: Prices, stop: Stop) -> list[Hazard]:
        """What every route within reach passes."""
        chain = self.avoiding(demand, prices, (), stop)[1]
        on_it = sorted(self.hazards(demand, arcs_of(chain))) if chain else []
        return [hazard for hazard in on_it if self.avoiding(demand, prices, [hazard], stop)[1] is None]

    def _pairing(self) -> Pairing:
        if not hasattr(self._memory, "pairing"):
            nodes, arcs = len(self._graph.first) - 1, len(self._graph.tail)
            self._memory.pairing = Pairing(
                entering_first=self._chains.backward.first,
                entering=self._chains.backward.leaving,
                on_arc=np.empty(arcs, bool),
                passes=np.empty(nodes, np.int64),
                distance=np.empty(2 * nodes),
                before=np.empty(2 * nodes, np.int64),
                via=np.empty(2 * nodes, np.int64),
                queue=np.empty(2 * nodes + 1, np.int64),
                queued=np.empty(2 * nodes, bool),
                routes=np.empty(arcs + 1, np.int64),
            )
        return self._memory.pairing
