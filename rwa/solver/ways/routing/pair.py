"""A protected request: two routes that share no cable and no risk, and with "node" no site between their ends."""

from __future__ import annotations

import heapq
import math
import threading
from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.kernels.ways.pairs import Pairing, cheapest_pair
from rwa.model.cables import cables_of, risk_groups
from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.solver import network
from rwa.solver.ways.routing.chain import Chains, Found
from rwa.solver.ways.routing.policy import Policy
from rwa.solver.ways.way import Chain, Prices, arcs_of

Hazard = tuple[str, int | str]
"""Something that can fail: a "cable" by its first fibre, a "risk" by its name, or a "site" by its number."""
Pair = tuple[Chain, Chain]
_FEW_CASES = 20
"""Those that a search goes through even after the stop. Nearly every pair takes fewer."""


class _Side(NamedTuple):
    """The cheapest route that avoids some hazards; empty if there is none."""

    barred: frozenset[Hazard]
    cost: float
    route: tuple[int, ...]


class _Case(NamedTuple):
    """The pairs whose two routes avoid what the two sides do. None is cheaper than `cost`."""

    cost: float
    turn: int
    sides: tuple[_Side, _Side]


class Pairs:
    def __init__(self, instance: Instance, fibres: np.ndarray, chains: Chains, policy: Policy) -> None:
        self._chains, self._policy, self._graph = chains, policy, chains.graph
        cables, risks = cables_of(instance.fibres), defaultdict(list)
        for risk, members in risk_groups(instance.fibres).items():
            for cable in members:
                risks[cable].append(("risk", risk))
        self._on_arc: list[list[Hazard]] = [[("cable", cables[f]), *risks[cables[f]]] for f in fibres.tolist()]
        self.links: dict[Hazard, list[int]] = defaultdict(list)
        """By hazard, the links that it takes down."""
        for arc, hazards in enumerate(self._on_arc):
            for hazard in [*hazards, ("site", chains.heads[arc])]:
                self.links[hazard].append(arc >> self._graph.shift)
        self._backward, self._memory = network.turned(self._graph), threading.local()

    def hazards(self, demand: Demand, route: tuple[int, ...]) -> frozenset[Hazard]:
        """What the other route has to avoid."""
        sites = [("site", self._chains.heads[arc]) for arc in route[:-1]] if demand.protection == "node" else []
        return frozenset([*sites, *(hazard for arc in route for hazard in self._on_arc[arc])])

    def avoiding(self, demand: Demand, prices: Prices, hazards: Iterable[Hazard], stop: Stop) -> Found:
        """The cheapest route without these. Its cost is a lower bound: the chain may have needless regenerations."""
        link = prices.link.copy()
        link[[at for hazard in hazards for at in self.links[hazard]]] = math.inf
        return self._chains.cheapest([demand], prices._replace(link=link), stop)[0]

    def relaxed(self, demand: Demand, prices: Prices) -> tuple[float, Pair | None]:
        """The cheapest pair at the narrowest width, blind to risks and reach; and that pair, if it is allowed."""
        chains, memory = self._chains, self._pairing()
        width = chains.reaches.size_of(demand).narrowest
        passing = prices.passing * (0 if chains.may_regenerate(demand) else width)
        ends = chains.number[demand.source], chains.number[demand.target]
        most = 1 if demand.protection == "node" else 2
        cost, hops, more = cheapest_pair(self._graph, width * prices.link + prices.fee, passing, most, *ends, memory)
        arcs = memory.routes[: hops + more].tolist()
        return cost, self._pair(demand, tuple(arcs[:hops]), tuple(arcs[hops:]), prices) if more else None

    def _pair(self, demand: Demand, one: tuple[int, ...], other: tuple[int, ...], prices: Prices) -> Pair | None:
        elementary = all(len({self._chains.heads[arc] for arc in route}) == len(route) for route in (one, other))
        if not elementary or self.hazards(demand, one) & self.hazards(demand, other):
            return None
        first, second = (self._policy.cuts(demand, route).cheapest(prices) for route in (one, other))
        return (min(first, second), max(first, second)) if first and second else None

    def searched(
        self, demand: Demand, prices: Prices, effort: int, stop: Stop, floor: float = 0
    ) -> tuple[float, Pair | None]:
        """A lower bound on the cheapest pair, and the best found; exact unless `effort` or time runs out.

        Two cheapest routes that share a hazard give two cases: one avoids it, or the other does. A pair that costs
        no more than the `floor` ends the search.
        """
        free = self._side(demand, prices, frozenset(), stop)
        newest_first, seen = count(-1, -1), set()
        cases = [_Case(2 * free.cost, 0, (free, free))]
        best, lowest, doubt = None, math.inf, math.inf
        for tried in range(effort):
            good_enough = not cases or cases[0].cost >= lowest or lowest <= floor * (1 + 1e-9)
            if good_enough or (tried > _FEW_CASES and stop.due):
                break
            case = heapq.heappop(cases)
            one, other = case.sides
            if not (shared := self.hazards(demand, one.route) & self.hazards(demand, other.route)):
                doubt = min(doubt, case.cost)  # the policy's chains may cost more, and nothing is left to branch on
                pair = self._pair(demand, one.route, other.route, prices)
                if pair and (paid := sum(self._chains.cost(part, prices) for part in pair)) < lowest:
                    best, lowest = pair, paid
                if not self._chains.may_regenerate(demand) or best:
                    break
                continue

            hazard = self._dearest(shared, prices)
            for kept, changed in ((one, other), (other, one)):
                barred = changed.barred | {hazard}
                if (both := frozenset((kept.barred, barred))) in seen:
                    continue
                seen.add(both)
                try:
                    detour = self._side(demand, prices, barred, stop)
                except Undecided:
                    return min(lowest, doubt, case.cost), best
                if detour.route:
                    heapq.heappush(cases, _Case(kept.cost + detour.cost, next(newest_first), (kept, detour)))
        return min(lowest, doubt, cases[0].cost if cases else math.inf), best

    def _side(self, demand: Demand, prices: Prices, barred: frozenset[Hazard], stop: Stop) -> _Side:
        cost, chain = self.avoiding(demand, prices, barred, stop)
        return _Side(barred, cost, arcs_of(chain or ()))

    def _dearest(self, hazards: Iterable[Hazard], prices: Prices) -> Hazard:
        """The one whose links cost the most, and of those the one with the most links."""
        return max(sorted(hazards), key=lambda h: (prices.link.take(self.links[h]).min(), len(self.links[h])))

    def dived(self, demand: Demand, prices: Prices, stop: Stop) -> Pair | None:
        """The cheapest route with the cheapest partner that it has, if any."""
        if (first := self.avoiding(demand, prices, (), stop)[1]) is None:
            return None
        second = self.avoiding(demand, prices, self.hazards(demand, arcs_of(first)), stop)[1]
        return self._pair(demand, arcs_of(first), arcs_of(second), prices) if second else None

    def unavoidable(self, demand: Demand, prices: Prices, stop: Stop) -> list[Hazard]:
        """What every route within reach passes."""
        chain = self.avoiding(demand, prices, (), stop)[1]
        on_it = sorted(self.hazards(demand, arcs_of(chain))) if chain else []
        return [hazard for hazard in on_it if self.avoiding(demand, prices, [hazard], stop)[1] is None]

    def _pairing(self) -> Pairing:
        if not hasattr(self._memory, "pairing"):
            nodes, arcs = len(self._graph.first) - 1, len(self._graph.tail)
            self._memory.pairing = Pairing(
                entering_first=self._backward.first,
                entering=self._backward.leaving,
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
