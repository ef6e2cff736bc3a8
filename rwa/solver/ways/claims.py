"""Ways as claims on channels. A route of a pair, or a diverse one, may here be regenerated at will."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels.channels.windows import AT_WILL
from rwa.solver.channels.cells import Claim, Seated
from rwa.solver.channels.windows import Window, Windows, WindowTrip
from rwa.solver.ways.lightpaths import placed_as
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.hazards import Hazard
from rwa.solver.ways.topping_up import topped_up
from rwa.solver.ways.way import Chain, Segment

_MOST_CASES = 30
"""For one pair. The verifier goes through many more."""
Avoided = frozenset[Hazard]


class WayClaims:
    """A `ClaimFinder`. The tokens are the undecided requests in service; diversity has no prices here."""

    def __init__(self, problem: WayProblem) -> None:
        self._problem, self._catalogue, self.tokens = problem, problem.catalogue, len(problem.undecided)
        self._no_prices = problem.prices(np.zeros(problem.resources))
        self._trips = [self._trip(at) for at in range(len(problem.positions))]
        self.widths = {width for trip in self._trips for width in trip.modes.width.tolist()}

    def _trip(self, at: int) -> WindowTrip:
        catalogue, chains, demand = self._catalogue, self._problem.chains, self._catalogue.demands[at]
        regenerating = chains.may_regenerate(demand)
        most = AT_WILL if regenerating else 1
        if regenerating and not (demand.protection or at in catalogue.stakes):  # all its ways have the fewest
            most = next((len(way.chains[0]) for way in catalogue.known[at].copy() if way.chains), AT_WILL)
        modes, query = self._problem.size_of(at).modes, chains.query(demand, self._no_prices, regenerating)
        trip = WindowTrip(chains.number[demand.source], chains.number[demand.target], modes, query, most)
        return self._avoiding(trip, catalogue.stakes[at].barred) if at in catalogue.stakes else trip

    def _avoiding(self, trip: WindowTrip, hazards: Iterable[Hazard]) -> WindowTrip:
        return trip.without(link for hazard in hazards for link in self._problem.hazards.links[hazard])

    def claims(self, routes: Placement) -> Iterator[Claim]:
        for way, _ in routes:
            yield Claim(way.demand, tuple((arcs, width) for arcs, width in way.segments), (way.lit,) * (way.lit >= 0))

    def draft(self, seated: Sequence[Seated], stop: Stop) -> Placement:
        """Claims ignore diversity and the rule on regenerations, so some may be no ways."""
        placed, taken = [], set[int]()
        for claim, slots in seated:
            found = placed_as(self._problem, claim.demand, self._routes(claim, slots), stop, *claim.tokens)
            if found and taken.isdisjoint(tokens := self._catalogue.tokens(found[0])):
                taken.update(tokens)
                placed.append(found)
        self._catalogue.learn([[way for way, _ in placed]])
        return topped_up(self._problem, Placement(placed), stop)[0]

    def _routes(self, claim: Claim, slots: Sequence[int]) -> list[tuple[Chain, Sequence[int]]]:
        segments, target = tuple(Segment(*stretch) for stretch in claim.stretches), self._trips[claim.demand].target
        ends = [at for at, (arcs, _) in enumerate(segments, 1) if self._problem.chains.heads[arcs[-1]] == target]
        return [(segments[first:end], slots[first:end]) for first, end in pairwise([0, *ends])]

    def cheapest(self, at: int, windows: Windows, tolls: np.ndarray, ceiling: float) -> tuple[float, list[Claim]]:
        trip, claims = self._trips[at], list[Claim]()
        for lit, avoids, _ in self._catalogue.credits[at]:
            toll = tolls.item(lit)
            rest = Window(0) if avoids is None else windows.cheapest(self._avoiding(trip, avoids), ceiling - toll)
            if toll + rest.cost < ceiling:
                ceiling = toll + rest.cost
                claims += [Claim(at, rest.stretches, (lit,))] if rest.stretches or avoids is None else []
        found = self._pair(at, windows, ceiling) if self._catalogue.protected[at] else windows.cheapest(trip, ceiling)
        return min(found.cost, ceiling), claims + [Claim(at, found.stretches)] * bool(found.stretches)

    def _pair(self, at: int, windows: Windows, ceiling: float) -> Window:
        """Each case holds two cheapest routes, with what each avoids. Where they share a hazard, one has to yield."""
        demand, links = self._catalogue.demands[at], self._problem.hazards.links

        @cache
        def route(avoided: Avoided) -> tuple[Window, Avoided]:
            found = windows.cheapest(self._avoiding(self._trips[at], avoided), ceiling)
            return found, self._problem.pairs.hazards(demand, found.arcs)

        none, best = Avoided(), Window(ceiling)
        cases, seen = [(2 * route(none)[0].cost, 0, none, none)], set[frozenset[Avoided]]()
        while cases and cases[0][0] < best.cost and len(seen) < 2 * _MOST_CASES:
            total, _, one, other = heapq.heappop(cases)
            (first, hazards), (second, others) = route(one), route(other)
            if not (first.stretches and second.stretches):  # a search was cut short
                return best._replace(cost=total)
            if not (shared := hazards & others):
                return Window(total, first.stretches + second.stretches)
            if (partner := route(hazards)[0]).stretches and first.cost + partner.cost < best.cost:
                best = Window(first.cost + partner.cost, first.stretches + partner.stretches)
            hazard = max(sorted(shared, key=str), key=lambda each: (windows.least_on(links[each]), len(links[each])))
            for kept, changed in ((one, other | {hazard}), (other, one | {hazard})):
                if frozenset((kept, changed)) not in seen:
                    seen.add(frozenset((kept, changed)))
                    heapq.heappush(cases, (route(kept)[0].cost + route(changed)[0].cost, -len(seen), kept, changed))
        return best._replace(cost=min(best.cost, cases[0][0])) if cases else best
