"""An order at once where spectrum is short: the requests keep off the spans that fill up, and light what they need."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from operator import or_

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.solver.buying.greedy import hard_first
from rwa.solver.buying.order import Order
from rwa.solver.buying.problem import CostProblem
from rwa.solver.buying.spares import likenesses
from rwa.solver.grooming.groups import Packing
from rwa.solver.ways.free_ways import FreeWays
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placed
from rwa.solver.ways.way import Way, moved_to

_CROWDED, _STEEPNESS = 30, 4
"""A span's price grows by this many times its plain price, times its fill to this power."""
_WORTH_AVOIDING = 0.3
"""Up to this fill of every span, the shortest routes will do."""
_PRICINGS = 24
"""How often the routes are found anew, each time after an equal share of the load."""


def spread(problem: CostProblem, packing: Packing, stop: Stop) -> Order | None:
    """None if a request finds no room."""
    in_turn = hard_first(problem)
    demands = np.repeat(in_turn, problem.requests_for(packing)[in_turn])
    load = np.cumsum((problem.fewest_hops * problem.widest)[demands])
    ends = np.searchsorted(load, np.linspace(0, load.max(initial=0), _PRICINGS + 1)[1:-1])
    spreader = _Spreader(problem, stop)
    for batch in filter(len, np.split(demands, ends)):
        spreader.find_routes(set(batch.tolist()))
        if not all(map(spreader.place, batch.tolist())):
            return None
    return problem.order(spreader.placed, packing)


class _Spreader:
    """A span is here the parallel links that are alike. A route is found once for all of them."""

    def __init__(self, problem: CostProblem, stop: Stop) -> None:
        self._problem, self._stop, self._shift = problem, stop, problem.graph.shift
        self._occupancy = Occupancy(problem, problem.useful_wavelengths)
        self.placed: list[Placed] = []
        spans: dict[Hashable, int] = {}
        self._span = np.array([spans.setdefault(key, len(spans)) for key in likenesses(problem)])
        """By link."""
        self._capacity = np.maximum(np.bincount(self._span, problem.spares.room[: problem.links]), 1)
        self._load, self._dark = np.zeros(len(spans)), set(problem.spares.cable_of)
        beside = defaultdict(list)
        for arc, tail in enumerate(problem.graph.tail.tolist()):
            beside[self._span.item(arc >> self._shift), tail].append(arc)
        self._twins = {arc: sorted(arcs, key=self._price_of_lighting) for arcs in beside.values() for arc in arcs}
        self._plain = problem.plain_prices()
        self._prices = self._plain._replace(link=self._plain.link.copy())
        self._free_ways = FreeWays(problem, self._occupancy, self._prices, stop)
        self._routes = [known.copy() for known in problem.catalogue.known]

    def _price_of_lighting(self, arc: int) -> float:
        return self._problem.spares.cable_of.get(arc >> self._shift, (-1.0,))[0]

    def find_routes(self, demands: set[int]) -> None:
        if (self._load / self._capacity).max() < _WORTH_AVOIDING:
            return
        firsts = list({twins[0] >> self._shift for twins in self._twins.values()})
        one_a_span = np.full(self._problem.links, np.inf)
        one_a_span[firsts] = self._prices.link[firsts]
        prices = self._prices._replace(link=one_a_span)
        found = self._problem.catalogue.cheapest(prices, self._stop, among=demands).ways
        for demand in demands:
            self._routes[demand].update(dict.fromkeys(found[demand]))

    def place(self, demand: int) -> bool:
        self._stop.check()
        if (request := next(filter(None, self._openings(demand)), None)) is None:
            return False
        self.placed.append(request)
        self._occupancy.toggle(request)
        for _, cable in self._problem.spares.lit_by([request[0]]):
            self._dark.difference_update(cable)
        for arcs, width in request[0].segments:
            self._load[self._span[np.array(arcs) >> self._shift]] += width
        fill = (self._load / self._capacity)[self._span]
        self._prices.link[:] = self._plain.link * (1 + _CROWDED * fill**_STEEPNESS)
        return True

    def _openings(self, demand: int) -> Iterator[Placed | None]:
        catalogue = self._problem.catalogue
        if demand in catalogue.apart:
            yield self._fit(catalogue.apart[demand])  # which leaves its rivals their routes
        yield from map(self._fit, sorted(self._routes[demand], key=lambda way: catalogue.cost(way, self._prices)))
        with suppress(Undecided):
            if way := self._free_ways.way(demand):
                yield self._occupancy.fit(way)

    def _fit(self, way: Way) -> Placed | None:
        """On any of each span's links, unless a route then might meet the one that it keeps apart from."""
        graph, arcs = self._problem.graph, [arc for segment in way.segments for arc in segment.arcs]
        if len({frozenset((graph.tail[arc], graph.head[arc])) for arc in arcs}) < len(arcs):
            return self._occupancy.fit(way)
        choices = {arc: self._twins[arc] for arc in arcs}
        if way.lit >= 0 or way.demand in self._problem.catalogue.stakes:  # nothing in service is on a spare pair
            spare = self._problem.spares.cable_of
            choices = {arc: [arc, *(twin for twin in self._twins[arc] if twin >> self._shift in spare)] for arc in arcs}
        moved: dict[int, int] = {}
        for segment in way.segments:
            if (twins := self._with_a_block([choices[arc] for arc in segment.arcs], segment.width)) is None:
                return None
            moved |= zip(segment.arcs, twins, strict=True)
        return self._occupancy.fit(moved_to(way, moved))

    def _with_a_block(self, choices: Sequence[list[int]], width: int) -> list[int] | None:
        """An arc for each hop, all free on one block. A hop lights a pair only if no block is left for it otherwise."""
        firsts, hops = -1, []
        for arcs in choices:
            lit = [arc for arc in arcs if arc >> self._shift not in self._dark]
            free = {arc: self._occupancy.firsts(arc, width) for arc in dict.fromkeys(lit + arcs)}
            hops.append((free, _any_of(map(free.__getitem__, lit))))
            if not (firsts := firsts & _any_of(free.values())):
                return None
        for _, on_lit in hops:
            firsts = firsts & on_lit or firsts
        lowest = firsts & -firsts
        return [next(arc for arc in free if free[arc] & lowest) for free, _ in hops]


def _any_of(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)
