"""The cheapest chain of lightpaths for a request, under whole-numbered costs."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, partial
from itertools import count
from operator import le
from typing import NamedTuple

from rwa.model.modes import Mode
from rwa.model.parts import Demand
from rwa.verification.clock import Clock
from rwa.verification.distances import Reach, arcs_by_tail
from rwa.verification.modes import Span, widths_of
from rwa.verification.routes import Fibres
from rwa.verification.rules import RouteRules

Widths = Sequence[tuple[int, Mode | None]]
Tolls = tuple[tuple[int, int], ...]
"""Some fibres, each with what one request pays there beyond its fee."""


class ExactPrices(NamedTuple):
    price: Sequence[int]
    """By fibre, for each slot; with duplex, for both ways."""
    fee: Sequence[int]
    """By fibre, for each lightpath."""
    passing: Sequence[int]
    """By node, for each slot."""
    transponder: Mapping[str, int] | None = None
    """By mode. It is given just where price decides the modes and regenerations."""


class ExactChain(NamedTuple):
    regenerations: int
    cost: int
    route: tuple[int, ...]


UNKNOWN = ExactChain(0, 0, ())
"""Stands in where time runs out. Nothing costs less."""


class _Terms(NamedTuple):
    """Of one search."""

    reach: Reach = Reach()
    sites: Collection[int] = ()
    """Those that regenerate."""
    fewest: bool = False
    barred: Collection[int] = ()
    stops: tuple[int, ...] = ()
    """The nodes to enter in turn, with the target last; or none."""
    tolls: Tolls = ()
    once: frozenset[int] = frozenset()
    """The nodes that may be entered only once."""
    buys: bool = True
    """Whether transponders count."""


class ExactChains:
    def __init__(self, fibres: Fibres, clock: Clock, costs: ExactPrices | None = None) -> None:
        self.clock, nothing = clock, [0] * len(fibres)
        self.fibres, self.costs = fibres, costs or ExactPrices(nothing, nothing, [0] * len(fibres.number))
        self.arcs, self.heads = arcs_by_tail(fibres), fibres.head.tolist()
        self.sites = {at for at, node in enumerate(fibres.instance.nodes) if node.regenerates}
        self.rules = RouteRules(fibres)
        self.span: Callable[[Mode | None], Span] = cache(partial(Span, fibres))
        self._lightpaths_from, self._chains_from = cache(self._lightpaths), cache(self._joined)
        self._cheapest_from, self._to_go = cache(self._in_any_mode), cache(self._least_to)
        self._has_fees = any(self.costs.fee)

    def bought(self, width: int, mode: Mode | None) -> int:
        """What the transponders of one lightpath cost."""
        if not (mode and self.costs.transponder):
            return 0
        return 2 * ((width - self.fibres.instance.guard_slots) // mode.slots) * self.costs.transponder[mode.name]

    def may_regenerate(self, demand: Demand) -> bool:
        if self.costs.transponder is not None:
            return bool(self.sites and demand.gbps)
        spans = [self.span(mode) for _, mode in widths_of(self.fibres.instance, demand)]
        return bool(self.sites) and all(span.start or span.not_at for span in spans)

    def cheapest(
        self, demand: Demand, fewest: bool = True, barred: Collection[int] = (), tolls: Tolls = ()
    ) -> ExactChain | None:
        """Over all elementary routes that keep its rules; with `fewest`, over those with the fewest regenerations."""
        number, widths = self.fibres.number, tuple(widths_of(self.fibres.instance, demand))
        source, target, regenerating = number[demand.source], number[demand.target], self.may_regenerate(demand)
        barred = self.rules.barred(demand).union(barred)
        if not (tolls or demand.via):
            # Tables of single lightpaths are shared by many demands, and usually give the answer.
            found = (
                self._chains_from(source, widths, fewest).get(target)
                if regenerating
                else self._single(source, target, widths)
            )
            if found is None:
                return None
            is_allowed = barred.isdisjoint(found.route) and not self.fibres.beyond_reach(found.route, demand)
            if is_allowed and not self._repeated(source, found.route):
                return found
        stops = tuple(number[site] for site in (*demand.via, demand.target)) if demand.via else ()
        terms = _Terms(Reach.of(demand), self.sites if regenerating else (), fewest, barred, stops, tolls)
        while True:
            found = self._search(source, target, widths, terms).get(target)
            if found is None or not (repeated := self._repeated(source, found.route)):
                return found
            terms = terms._replace(once=terms.once | repeated)

    def _repeated(self, source: int, route: Sequence[int]) -> set[int]:
        return {node for node, visits in Counter([source, *map(self.heads.__getitem__, route)]).items() if visits > 1}

    def _lightpaths(self, source: int, width: int, mode: Mode | None) -> dict[int, ExactChain]:
        return self._search(source, None, [(width, mode)], _Terms(buys=False))

    def _lightpath(self, source: int, target: int, width: int, mode: Mode | None) -> ExactChain | None:
        if not self.span(mode).not_at.isdisjoint((source, target)):
            return None
        scale = 1 if self._has_fees else width
        found = self._lightpaths_from(source, width // scale, None).get(target)
        if found and self.span(mode).along(found.route) is None:
            found = self._lightpaths_from(source, width // scale, mode).get(target)
        return found and ExactChain(0, found.cost * scale + self.bought(width, mode), found.route)

    def _single(self, source: int, target: int, widths: Widths) -> ExactChain | None:
        best = None
        for width, mode in widths:
            if best and (ideal := self._lightpath(source, target, width, None)) and ideal.cost >= best.cost:
                break
            if (found := self._lightpath(source, target, width, mode)) and (best is None or found.cost < best.cost):
                best = found
        return best

    def _joined(self, source: int, widths: Widths, fewest: bool) -> dict[int, ExactChain]:
        """The cheapest walks that are made of whole lightpaths."""
        settled: dict[int, ExactChain] = {}
        best, heap = {source: (0, 0)}, [((0, 0), source, ExactChain(-2, 0, ()), tuple[int, ...]())]
        while heap:
            (_, spent), node, before, last = heapq.heappop(heap)
            if node in settled:
                continue
            here = settled[node] = ExactChain(before.regenerations + 1, spent, before.route + last)
            if node != source and node not in self.sites:
                continue
            onward, rank = self._cheapest_from(node, widths), (here.regenerations + 2) * fewest
            for other in onward.keys() - settled.keys():
                cost, route = onward[other]
                key = rank, spent + cost
                if other not in best or key < best[other]:
                    best[other] = key
                    heapq.heappush(heap, (key, other, here, route))
        return settled

    def _in_any_mode(self, source: int, widths: Widths) -> dict[int, tuple[int, tuple[int, ...]]]:
        """By target, the cost and the route of the cheapest single lightpath."""
        found: dict[int, tuple[int, tuple[int, ...]]] = {}
        for width, mode in widths:
            scale, bought = 1 if self._has_fees else width, self.bought(width, mode)
            for target, part in self._lightpaths_from(source, width // scale, mode).items():
                if (cost := part.cost * scale + bought) < found.get(target, (cost + 1,))[0]:
                    found[target] = cost, part.route
        return found

    def _least_to(self, target: int | None) -> list[tuple[int, float]]:
        """By node, the least price of one slot from there to the target, and the km of that route."""
        entering, least = defaultdict(list), dict[int, tuple[int, float]]()
        for tail, arcs in self.arcs.items():
            for arc in arcs:
                entering[arc.head].append((self.costs.price[arc.fibre], arc.km, tail))
        heap = [] if target is None else [(0, 0.0, target)]
        while heap:
            spent, km, node = heapq.heappop(heap)
            if node not in least:
                least[node] = spent, km
                for price, more, tail in entering[node]:
                    heapq.heappush(heap, (spent + price, km + more, tail))
        return [least.get(node, (0, 0.0)) for node in range(len(self.fibres.number))]

    def _search(self, source: int, target: int | None, widths: Widths, terms: _Terms) -> dict[int, ExactChain]:
        """Walks in order of their cost plus the least that the rest could add.

        One is dropped if another reached its node in its mode, after as many stops, with no greater sums.
        """
        (price, fee, passing, _), spans, order = self.costs, [self.span(mode) for _, mode in widths], count()
        reach, sites, fewest, barred, stops, _, once, buys = terms
        bought = [self.bought(*each) * buys for each in widths]
        found, tolls = dict[int, ExactChain](), dict(terms.tolls)
        seen: dict[tuple[int, int, bool, int], list[tuple[tuple, frozenset[int]]]] = defaultdict(list)
        heap: list[tuple] = []
        to_go, least_width = self._to_go(target), [widths[0][0] if sites else width for width, _ in widths]

        def push(spent: int, km: float, node: int, at: int, regenerations: int, *rest: object) -> None:
            key = regenerations * fewest, spent + least_width[at] * to_go[node][0], km + to_go[node][1], next(order)
            heapq.heappush(heap, (*key, spent, km, node, at, regenerations, *rest))

        def begin(
            node: int, regenerations: int, spent: int, km: float, route: tuple, used: tuple, visited: frozenset
        ) -> None:
            for at, span in enumerate(spans):
                if node not in span.not_at:
                    push(spent + bought[at], km, node, at, regenerations, False, span.start, used, visited, route)

        begin(source, 0, 0, 0.0, (), (0, 0.0, 0.0), frozenset())
        while heap and target not in found:
            spent, km, node, at, regenerations, arrived, sums, used, visited, route = heapq.heappop(heap)[4:]
            both, may_end = sums + used, arrived and node not in spans[at].not_at
            passed = sum(self.heads[fibre] in stops for fibre in route) if stops else 0
            others = seen[node, at, arrived, passed]
            self.clock.spend(1 + len(others) // 4)
            if any(all(map(le, earlier, both)) and been <= visited for earlier, been in others):
                continue
            others.append((both, visited))
            if may_end and node not in found:
                found[node] = ExactChain(regenerations, spent, route)
            if may_end and node in sites:
                begin(node, regenerations + 1, spent, km, route, used, visited)
            for arc in self.arcs.get(node, ()):
                out_of_turn = arc.head in stops and stops.index(arc.head) != passed
                if arc.head == source or arc.head in visited or arc.fibre in barred or out_of_turn:
                    continue
                if (further := spans[at].after(sums, arc.fibre)) is not None and (total := reach.after(used, arc)):
                    more = widths[at][0] * (price[arc.fibre] + passing[node] * arrived) + fee[arc.fibre]
                    more += tolls.get(arc.fibre, 0)
                    been = visited | {arc.head} if arc.head in once else visited
                    longer = (*route, arc.fibre)
                    push(spent + more, km + arc.km, arc.head, at, regenerations, True, further, total, been, longer)
        return found

    def fewest_on(self, demand: Demand, route: Sequence[int]) -> int | None:
        """The regenerations that one route needs."""
        spans = [self.span(mode) for _, mode in widths_of(self.fibres.instance, demand)]
        nodes, lightpaths = [self.fibres.tail[route[0]], *(self.heads[fibre] for fibre in route)], {0: 0}
        for start in range(len(route)):
            for span in spans if start in lightpaths and (not start or nodes[start] in self.sites) else ():
                sums = None if nodes[start] in span.not_at else span.start
                for end in range(start + 1, len(nodes)):
                    if sums is None or (sums := span.after(sums, route[end - 1])) is None:
                        break
                    if nodes[end] not in span.not_at:
                        lightpaths[end] = min(lightpaths.get(end, end), lightpaths[start] + 1)
        return lightpaths[len(route)] - 1 if len(route) in lightpaths else None
