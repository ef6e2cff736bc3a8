"""What two routes share, the cheapest disjoint pair, and whether any pair exists."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

from rwa.model.parts import Demand
from rwa.verification.chains import ExactChains
from rwa.verification.modes import widths_of

Hazards = frozenset[str]
Search = Callable[[Collection[int]], tuple[int, Sequence[int]] | None]
"""From barred fibres to the cheapest route without them: its cost and its fibres."""
Edges = dict[int, list[tuple[int, int, int]]]
"""By tail: head, cost, and a number of its own."""


class PairCost(NamedTuple):
    least: int
    is_exact: bool


class ExactPairs:
    def __init__(self, chains: ExactChains) -> None:
        self._chains, fibres = chains, chains.fibres
        listed, self._on_fibre = fibres.instance.fibres, list[set[str]]()
        self.fibres_of: dict[str, set[int]] = defaultdict(set)
        """By hazard, in words, the fibres that it takes down."""
        for at, partner in enumerate(fibres.partners().tolist()):
            cable = [at] if partner < 0 else sorted((at, partner))
            risks = {f"the risk {risk!r}" for fibre in cable for risk in listed[fibre].risks}
            self._on_fibre.append({f"the cable of {fibres.name(cable[0])}", *risks})
            for hazard in (*self._on_fibre[at], f"the site {listed[at].target}", f"the site {listed[at].source}"):
                self.fibres_of[hazard].add(at)
        self._network, self._tree = cache(self._halved), cache(self._first_tree)
        self._existence: dict[Demand, bool | None] = {}

    def hazards(self, demand: Demand, route: Sequence[int]) -> set[str]:
        listed = self._chains.fibres.instance.fibres
        sites = {f"the site {listed[fibre].target}" for fibre in route[:-1]} if demand.protection == "node" else set()
        return sites.union(*(self._on_fibre[fibre] for fibre in route))

    def touched(self, route: Sequence[int]) -> set[str]:
        """All of its hazards, with every site."""
        listed = self._chains.fibres.instance.fibres
        sites = {f"the site {site}" for fibre in route for site in (listed[fibre].source, listed[fibre].target)}
        return sites.union(*(self._on_fibre[fibre] for fibre in route))

    def named(self, kind: str, which: int | str) -> str | None:
        """The hazard that a certificate means, if there is one."""
        if kind == "cable" and isinstance(which, int) and 0 <= which < len(self._on_fibre):
            return min(self._on_fibre[which])
        hazard = {"risk": f"the risk {which!r}", "site": f"the site {which}"}.get(kind)
        return hazard if hazard in self.fibres_of else None

    @property
    def cables_and_risks(self) -> list[set[int]]:
        """The fibres of each."""
        return [self.fibres_of[hazard] for hazard in sorted(set().union(*self._on_fibre))]

    def barred_by(self, hazards: Iterable[str]) -> set[int]:
        return set().union(*(self.fibres_of[hazard] for hazard in hazards))

    def least_cost(self, demand: Demand) -> int | None:
        """At most the cost of the cheapest pair: Suurballe's at the narrowest width, or twice the cheapest route."""
        chains, number = self._chains, self._chains.fibres.number
        narrowest = widths_of(chains.fibres.instance, demand)[0][0]
        kind = narrowest, demand.protection, chains.may_regenerate(demand), chains.rules.barred(demand)
        source, target = 2 * number[demand.source] + 1, 2 * number[demand.target]
        distance, via = self._tree(kind, source)
        if target not in distance:
            return None
        used, back, node = set(), {}, target
        while node != source:
            back[node], edge = via[node]
            used.add(edge)
            node = back[node]
        # With the first distances as potentials no cost is negative, and undoing the first route is free.
        settled, heap, edges = set(), [(0, source)], self._network(kind)
        while heap and heap[0][1] != target:
            spent, node = heapq.heappop(heap)
            if node not in settled:
                settled.add(node)
                onward = [
                    (spent + cost + distance[node] - distance[head], head)
                    for head, cost, edge in edges[node]
                    if edge not in used
                ]
                for entry in [*onward, (spent, back[node])] if node in back else onward:
                    heapq.heappush(heap, entry)
        limited = demand.gbps or demand.max_hops or demand.max_km or demand.max_ms
        single = chains.cheapest(demand, fewest=False) if limited and heap else None
        if not heap or (limited and single is None):
            return None
        bought = min(chains.bought(*each) for each in widths_of(chains.fibres.instance, demand))
        return max(2 * distance[target] + heap[0][0] + 2 * bought, 2 * single.cost if single else 0)

    def by_labels(self, demand: Demand, barred: Collection[int]) -> tuple[int, Sequence[int]] | None:
        """A `Search` in which a route may be regenerated at will."""
        chain = self._chains.cheapest(demand, False, barred)
        return chain and (chain.cost, chain.route)

    def _router(self, demand: Demand, search: Search | None = None) -> Callable[[Hazards], tuple[float, Hazards]]:
        """For hazards to avoid, the cheapest route's cost and its own hazards; infinite and none without a route."""

        @cache
        def route(avoided: Hazards) -> tuple[float, Hazards]:
            found = (search or partial(self.by_labels, demand))(self.barred_by(avoided))
            return (found[0], frozenset(self.hazards(demand, found[1]))) if found else (math.inf, frozenset())

        return route

    def split(
        self, demand: Demand, least: int, limit: int | None = None, search: Search | None = None, cases: int = 1000
    ) -> PairCost:
        """The cheapest pair with risks and reach, which is at least `least`; or the limit, if that is lower.

        Each case holds two cheapest routes, with what each avoids. Where they share a hazard, one has to avoid it.
        """
        route, price = self._router(demand, search), self._chains.costs.price

        def importance(hazard: str) -> tuple[int, int, str]:
            return min(price[fibre] for fibre in self.fibres_of[hazard]), len(self.fibres_of[hazard]), hazard

        none: Hazards = frozenset()
        unsettled, seen, best = [(2 * route(none)[0], 0, none, none)], set(), math.inf if limit is None else limit
        while unsettled and best > max(least, unsettled[0][0]):
            if (cases := cases - 1) < 0:
                return PairCost(max(least, int(unsettled[0][0])), is_exact=False)
            total, _, one, other = heapq.heappop(unsettled)
            (cost, hazards), (_, others) = route(one), route(other)
            if not (shared := hazards & others):
                best = total
                break
            best, hazard = min(best, cost + route(hazards)[0]), max(shared, key=importance)
            for kept, changed in ((one, other | {hazard}), (other, one | {hazard})):
                if frozenset((kept, changed)) not in seen:
                    seen.add(frozenset((kept, changed)))
                    heapq.heappush(unsettled, (route(kept)[0] + route(changed)[0], -len(seen), kept, changed))
        return PairCost(least if best == math.inf else max(least, int(best)), is_exact=True)

    def _halved(self, kind: tuple[int, str | None, bool, frozenset[int]]) -> Edges:
        """Node v is an entry 2v and an exit 2v + 1, joined by an edge for each route that may pass."""
        (width, protection, regenerating, barred), (price, fee, passing, _) = kind, self._chains.costs
        edges: Edges = defaultdict(list)
        for tail, arcs in self._chains.arcs.items():
            usable = (arc for arc in arcs if arc.fibre not in barred)
            edges[2 * tail + 1] = [(2 * a.head, width * price[a.fibre] + fee[a.fibre], a.fibre) for a in usable]
            cost = 0 if regenerating else width * passing[tail]
            edges[2 * tail] = [
                (2 * tail + 1, cost, -1 - 2 * tail - turn) for turn in range(1 if protection == "node" else 2)
            ]
        return edges

    def _first_tree(self, kind: tuple, source: int) -> tuple[dict[int, int], dict[int, tuple[int, int]]]:
        distance, via, heap, edges = {}, {}, [(0, source, 0, 0)], self._network(kind)
        while heap:
            spent, node, before, edge = heapq.heappop(heap)
            if node not in distance:
                distance[node], via[node] = spent, (before, edge)
                for head, cost, onward in edges[node]:
                    heapq.heappush(heap, (spent + cost, head, node, onward))
        return distance, via

    def exists(self, demand: Demand) -> bool | None:
        """None if time runs out."""
        if demand not in self._existence:
            self._existence[demand] = self._chains.clock.ask(partial(self._search, demand), None)
        return self._existence[demand]

    def may_exist(self, demand: Demand) -> bool:
        if (exists := self.exists(demand)) is None:
            self._chains.clock.doubts += 1
        return exists is not False

    def _search(self, demand: Demand) -> bool:
        """Exactly: where two routes share a hazard, one of them has to avoid it."""
        if self.least_cost(demand) is None:
            return False

        route, none = self._router(demand), frozenset[str]()
        if any(route(frozenset([hazard]))[0] == math.inf for hazard in route(none)[1]):
            return False
        cases, seen = [(none, none)], set()
        while cases:
            self._chains.clock.spend(1)
            one, other = cases.pop()
            if route(one)[0] == math.inf or route(other)[0] == math.inf:
                continue
            first, second = route(one)[1], route(other)[1]
            if not first & second or route(first)[0] < math.inf:
                return True
            hazard = max(sorted(first & second), key=lambda name: len(self.fibres_of[name]))
            for case in ((one, other | {hazard}), (one | {hazard}, other)):
                if frozenset(case) not in seen:
                    seen.add(frozenset(case))
                    cases.append(case)
        return False
