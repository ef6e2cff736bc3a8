"""Modes, regenerations and pairs where price decides. A route then costs what its cheapest chain does."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import count

from rwa.base.stop import Stop, Undecided
from rwa.model.parts import Demand
from rwa.solver.ways.routing.chain import Chains, Found
from rwa.solver.ways.routing.hazards import Hazard
from rwa.solver.ways.routing.pair import Pair, Pairs, Routes
from rwa.solver.ways.way import Chain, Prices, Segment, arcs_of

STEPS_PER_CASE = 200
"""What one case of the search for a pair counts for, among the steps that it may take."""
_WORK_PER_CASE = 0.05
Avoided = frozenset[Hazard]


class EveryCut:
    """The chains on a route, regenerated at any sites that allow it, in any modes that reach."""

    def __init__(self, chains: Chains, demand: Demand, route: tuple[int, ...]) -> None:
        self._chains, self._hops = chains, len(route)
        self._leaving: dict[int, list[Segment]] = {}
        """By the hops so far, the lightpaths that start there and lead on to the end. The last place comes first."""
        if not chains.rulebook.limits(demand).allow(route):
            return
        size, inner = chains.reaches.size_of(demand), range(1, len(route)) if chains.may_regenerate(demand) else ()
        ends = [len(route)]
        for start in reversed([0, *(at for at in inner if chains.sites[chains.heads[route[at - 1]]])]):
            if onward := [segment for end in ends for segment in size.choices_on(route[start:end])]:
                self._leaving[start] = onward
                ends.append(start)

    def __iter__(self) -> Iterator[Chain]:
        return self._chains_within(dict.fromkeys([*self._leaving, self._hops], 0.0), lambda segment: 0.0, 0)

    def up_to(self, prices: Prices, ceiling: float) -> Iterator[Chain]:
        to_go = {start: cost for start, (cost, _) in self._cheapest_rests(prices).items()}
        return self._chains_within(to_go, cache(lambda segment: self._chains.cost((segment,), prices)), ceiling)

    def _chains_within(
        self, to_go: dict[int, float], cost: Callable[[Segment], float], ceiling: float
    ) -> Iterator[Chain]:
        unfinished: list[tuple[int, float, Chain]] = [(0, 0.0, ())]
        while unfinished:
            start, spent, chain = unfinished.pop()
            if start == self._hops:
                yield chain
            for segment in reversed(self._leaving.get(start, ())):
                end, more = start + len(segment.arcs), spent + cost(segment)
                if more + to_go[end] <= ceiling:
                    unfinished.append((end, more, (*chain, segment)))

    def __contains__(self, chain: Chain) -> bool:
        start = 0
        for segment in chain:
            if segment not in self._leaving.get(start, ()):
                return False
            start += len(segment.arcs)
        return start == self._hops

    def cheapest(self, prices: Prices) -> Chain | None:
        return self._cheapest_rests(prices)[0][1] if 0 in self._leaving else None

    def _cheapest_rests(self, prices: Prices) -> dict[int, tuple[float, Chain]]:
        best: dict[int, tuple[float, Chain]] = {self._hops: (0.0, ())}
        for start, onward in self._leaving.items():
            rests = ((segment, *best[start + len(segment.arcs)]) for segment in onward)
            chains = ((cost + self._chains.cost((first,), prices), (first, *rest)) for first, cost, rest in rests)
            best[start] = min(chains, key=lambda found: found[0])
        return best


class ByPrice:
    """Any mode that reaches, and any regenerations. Of modes that are equally wide, a lightpath takes the cheapest."""

    in_words, allows_any_cut = "", True

    def __init__(self, chains: Chains) -> None:
        self._chains, self._size_of = chains, chains.reaches.size_of

    def segment(self, demand: Demand, arcs: tuple[int, ...], width: float = math.inf) -> Segment | None:
        return next((found for found in reversed(self._size_of(demand).choices_on(arcs)) if found.width <= width), None)

    def with_modes(self, demand: Demand, chain: Chain) -> Chain:
        return tuple(self.segment(demand, *found) or found for found in chain) if demand.gbps else chain

    def cuts(self, demand: Demand, route: tuple[int, ...]) -> EveryCut:
        return EveryCut(self._chains, demand, route)

    def alone(self, demand: Demand, chains: Sequence[Chain], prices: Prices, stop: Stop) -> list[Chain]:
        return list(chains)

    def cheapest(self, alike: Sequence[Demand], prices: Prices, stop: Stop) -> list[Found]:
        found = self._chains.cheapest(alike, prices, stop)
        return [(cost, chain and self.with_modes(alike[0], chain)) for cost, chain in found]


class PairsByPrice(Pairs):
    """Label setting gives a single route's true cost here, so a pair needs no search of its own for that."""

    def relaxed(self, demand: Demand, prices: Prices) -> tuple[float, Routes]:
        cost, routes = super().relaxed(demand, prices)
        return cost + 2 * prices.money * self._chains.reaches.size_of(demand).modes.cost.min(), routes

    def single(
        self, demand: Demand, prices: Prices, hazards: Iterable[Hazard], stop: Stop, steps: int, tolerance: float
    ) -> tuple[float, float, Chain | None]:
        cost, chain = self.avoiding(demand, prices, hazards, stop)
        return cost, cost, chain and self._policy.with_modes(demand, chain)

    def cheapest(
        self, demand: Demand, prices: Prices, floor: float, ceiling: float, steps: int, tolerance: float = 0
    ) -> tuple[float, float, Pair | None]:
        """Each case has two routes, and what each avoids. Where they share a hazard, one of them has to avoid it."""
        cases = steps // STEPS_PER_CASE + 1
        stop, order, nothing = Stop().allowing(cases * _WORK_PER_CASE), count(0, -1), Avoided()

        @cache
        def route(avoided: Avoided) -> tuple[float, Chain, Avoided]:
            cost, chain = self.avoiding(demand, prices, avoided, stop)
            return cost, chain or (), self.hazards(demand, arcs_of(chain)) if chain else nothing

        def importance(hazard: Hazard) -> tuple[float, int, Hazard]:
            links = self._map.links[hazard]
            return prices.link.take(links).min(), len(links), hazard

        best: tuple[Chain, ...] = ()
        unsettled, seen = [(floor - tolerance, 0, nothing, nothing)], set[frozenset[Avoided]]()
        try:
            while unsettled and ceiling > max(floor, unsettled[0][0] + tolerance) and (cases := cases - 1) >= 0:
                _, _, one, other = unsettled[0]
                (cost, chain, hazards), others = route(one), route(other)[2]
                if cost + route(hazards)[0] < ceiling:
                    ceiling, best = cost + route(hazards)[0], (chain, route(hazards)[1])
                halves = []
                for hazard in sorted(hazards & others, key=importance)[-1:]:
                    halves = [
                        case
                        for case in ((one, other | {hazard}), (other, one | {hazard}))
                        if frozenset(case) not in seen
                    ]
                totals = [route(kept)[0] + route(changed)[0] for kept, changed in halves]
                heapq.heappop(unsettled)
                for total, case in zip(totals, halves, strict=True):
                    seen.add(frozenset(case))
                    heapq.heappush(unsettled, (total, next(order), *case))
        except Undecided:
            pass  # the case that was at hand is still among the unsettled
        both = sorted(self._policy.with_modes(demand, chain) for chain in best)
        least = min(ceiling, unsettled[0][0]) if unsettled else ceiling
        return least, ceiling, (both[0], both[1]) if both else None
