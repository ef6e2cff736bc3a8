"""A problem whose requests may be wide, protected or regenerated."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath
from rwa.objectives import Goal
from rwa.problem.in_service import InService, Lit
from rwa.problem.problem import Problem
from rwa.ways import network
from rwa.ways.catalogue import ROUND_SHARE, SEARCH_SHARE, Catalogue, Cheapest, Credit
from rwa.ways.chain import Chains
from rwa.ways.pair import Pair, Pairs
from rwa.ways.reach import Reaches
from rwa.ways.way import Prices, Way

_TIE_BREAK = 1e-12
"""A share of the highest price, added to every link so that routes stay short where nothing has a price."""
_ERROR_PER_HOP, _PAIR_ERROR_PER_HOP = 1e-15, 4e-14
"""The share of a cost that floating point may add; the search for a pair passes over smaller gains."""
_EFFORT_FOR_A_FIRST_PAIR = 100_000


class FlexibleProblem(Problem):
    """A request is served by a `Way`. Wavelengths are slots.

    A request in service that could serve more than one demand, or needs a backup, is `undecided`: a resource of
    capacity one, after the links and the hubs, that some ways use in place of a new route.
    """

    flexible = True

    def _list_demands(self, stop: Stop | None) -> None:
        instance, stop = self.instance, stop or Stop()
        self.reaches = Reaches(instance, self.graph, self.fibres)
        self.chains = Chains(instance, self.graph, self.reaches)
        self.pairs = Pairs(instance, self.fibres, self.chains)
        self.in_service = InService(
            instance, {fibre: arc for arc, fibre in enumerate(self.fibres.tolist())}, self.chains, self.pairs
        )
        kept, credits = self._credit()
        self._credits_offered = np.array([len(listed) for listed in credits], np.int64)
        self.resources += len(self.undecided)
        left = np.array([demand.count for demand in instance.demands], np.int64) - kept
        asked = np.flatnonzero(left > 0)
        first = self._first_ways(
            Catalogue(
                self.chains, self.pairs, [instance.demands[int(at)] for at in asked], [credits[at] for at in asked]
            ),
            stop,
        )
        servable = first.cost < math.inf
        self.positions, self.unroutable = asked[servable], asked[~servable]
        listed = [instance.demands[at] for at in self.positions]
        self.demands = network.demands_of(instance, self.graph, listed, left[self.positions], tables=False)
        self.catalogue = Catalogue(self.chains, self.pairs, listed, [credits[at] for at in self.positions])
        found = [ways for ways, has in zip(first.ways, servable, strict=True) if has]
        self.catalogue.learn([[way._replace(demand=at) for way in ways] for at, ways in enumerate(found)])
        self.fewest_hops = np.array(
            [max((sum(len(s.arcs) for s in way.segments) for way in ways), default=1) for ways in found], np.int64
        )
        self.widest = np.array([self.reaches.size_of(demand).widest for demand in listed], np.int64)
        """By demand."""
        self._count(kept)

    def _credit(self) -> tuple[np.ndarray, list[list[Credit]]]:
        demands = self.instance.demands
        kept, credits = np.zeros(len(demands), np.int64), [list[Credit]() for _ in demands]
        self.decided: list[tuple[Lit, int | None]] = []
        """Requests in service, each with the position of the demand that it serves, if any."""
        self.undecided: list[Lit] = []
        for lit in self.in_service.requests(self.existing):
            choices = list(self.in_service.credits(lit, len(self.undecided)))
            if len(choices) > 1 or any(credit.backup_avoids is not None for _, credit in choices):
                self.undecided.append(lit)
                for position, credit in choices:
                    credits[position].append(credit)
                continue
            served = next((position for position, _ in choices if kept[position] < demands[position].count), None)
            self.decided.append((lit, served))
            if served is not None:
                kept[served] += 1
        return kept, credits

    def beyond_reach(self) -> Iterator[Lightpath]:
        """The first lightpath of each working route in service that is too long for a demand that still wants one."""
        offered, demands = self.kept + self._credits_offered, self.instance.demands
        for lit, served in self.decided:
            if served is None and lit.lightpaths[0][0].role != "backup" and not any(self.in_service.credits(lit, 0)):
                wanting = [at for at in self.in_service.demands_between(lit) if offered[at] < demands[at].count]
                if any(self.in_service.is_too_long(lit, demands[at]) for at in wanting):
                    yield lit.lightpaths[0][0]

    def _first_ways(self, catalogue: Catalogue, stop: Stop) -> Cheapest:
        """A demand's cost is infinite only where it is proven that it has no way."""
        prices = self.plain_prices()
        found = catalogue.cheapest(prices, stop)
        patience = stop.share(ROUND_SHARE)
        for at, demand in enumerate(catalogue.demands):
            if demand.protection and not found.ways[at] and found.cost[at] < math.inf:
                stop.check()
                with suppress(Undecided):
                    found.cost[at], pair = self._first_pair(demand, prices, patience.share(SEARCH_SHARE))
                    found.ways[at] += [Way(at, pair)] if pair else []
        return found

    def _first_pair(self, demand: Demand, prices: Prices, stop: Stop) -> tuple[float, Pair | None]:
        if self.pairs.unavoidable(demand, prices, stop):
            return math.inf, None
        return self.pairs.searched(demand, prices, _EFFORT_FOR_A_FIRST_PAIR, stop)

    def _aim_at(self, goal: Goal) -> None:
        super()._aim_at(goal)
        demands = self.instance.demands
        present = {
            "widths": any(d.gbps or d.slots > 1 for d in demands) or any(path.slots > 1 for path in self.existing),
            "protection": any(demand.protection for demand in demands),
            "regeneration": any(map(self.chains.may_regenerate, demands)),
        }
        self.abilities |= {"ways", *(name for name, asked in present.items() if asked)}

    def narrowed(self, carried: np.ndarray, wavelengths: int, goal: Callable[[Problem], Goal]) -> Problem:
        other, old, kept = (
            super().narrowed(carried, wavelengths, goal),
            self.catalogue,
            np.flatnonzero(carried).tolist(),
        )
        assert isinstance(other, FlexibleProblem)
        other.widest = self.widest[kept]
        other.catalogue = Catalogue(
            self.chains, self.pairs, [old.demands[d] for d in kept], [old.credits[d] for d in kept]
        )
        other.catalogue.learn([[way._replace(demand=new) for way in old.known[d].copy()] for new, d in enumerate(kept)])
        return other

    @property
    def useful_wavelengths(self) -> int:
        plenty = int(self.closed[:, 1].max(initial=-1)) + 1 + int(self.demands.requests @ self.widest)
        return min(self.wavelengths or plenty, plenty)

    def room(self, wavelengths: int) -> np.ndarray:
        return np.concatenate([super().room(wavelengths), np.ones(len(self.undecided), np.int64)])

    def load(self, assignment: Any, per_slot: bool = True) -> np.ndarray:
        segments = [segment for segment, _ in assignment.blocks()]
        links = self.links_of([arc for segment in segments for arc in segment.arcs])
        widths = (
            np.repeat([segment.width for segment in segments], [len(s.arcs) for s in segments]) if segments else None
        )
        return np.bincount(links, widths if per_slot else None, self.links).astype(np.int64)

    def usage(self, way: Way) -> dict[int, int]:
        """By resource, what a way takes of it."""
        used: Counter[int] = Counter({self.links + len(self.hubs) + way.lit: 1} if way.lit >= 0 else {})
        for arcs, width in way.segments:
            for arc in arcs:
                used[arc >> self.graph.shift] += width
            for arc in arcs[:-1] if len(self.hubs) else ():
                if (hub := self.hubs.number.item(self.chains.heads[arc])) >= 0:
                    used[self.links + hub] += width
        return used

    def own_cost(self, way: Way) -> float:
        """What a way adds to an objective that sums up costs."""
        if self.goal.shape != "cost":
            return 0.0
        per_slot = self.goal.per_slot
        return float(
            sum(self.link_cost[self.links_of(s.arcs)].sum() * (s.width if per_slot else 1) for s in way.segments)
        )

    def plain_prices(self) -> Prices:
        """One for each slot on each link, and a little more on long ones."""
        km = self.graph.km[:: self.hop_load]
        return self.prices(np.pad(1 + km / (km.mean() if km.any() else 1), (0, self.resources - self.links)))

    def prices(self, by_resource: np.ndarray, with_cost: bool = False) -> Prices:
        cost = self.link_cost if with_cost else np.zeros(self.links)
        per_slot = with_cost and self.goal.per_slot
        return Prices(
            link=by_resource[: self.links] + cost * per_slot,
            fee=cost * (not per_slot),
            passing=self.hubs.by_node(by_resource),
            lit=by_resource[self.links + len(self.hubs) :],
        )

    def appraise(self, by_resource: np.ndarray, with_cost: bool, stop: Stop, effort: int = 0) -> Cheapest:
        """The cheapest ways, short among equals, and bounds on their cost that err on the low side."""
        prices = self.prices(by_resource, with_cost)
        dearest = max(by_resource.max(initial=0), prices.link.max(), prices.fee.max()) or 1
        tie_break = 0 if (prices.link + prices.fee).all() else _TIE_BREAK * dearest
        found = self.catalogue.cheapest(prices._replace(link=prices.link + tie_break), stop, effort)
        excess = 4 * self.nodes * self.widest * tie_break
        error = 2 * (self.nodes + 4) * np.where(self.catalogue.protected, _PAIR_ERROR_PER_HOP, _ERROR_PER_HOP)
        certified, cost = (np.maximum(cost * (1 - error) - excess, 0) for cost in found[:2])
        return found._replace(certified=certified, cost=cost)

    def cheapest(self, prices: np.ndarray, with_cost: bool = False, stop: Stop | None = None) -> np.ndarray:
        if not (prices.any() or (with_cost and self.link_cost.any())):
            return np.zeros(len(self.positions))
        found = self.appraise(prices, with_cost, stop or Stop())
        if found.undecided:  # a caller may rule out the ways that cost much more than these
            raise Undecided
        return found.certified

    def ways_up_to(self, prices: np.ndarray, ceilings: Sequence[float], most: int, stop: Stop) -> list[Way] | None:
        """Every way whose price by resource, plus its `own_cost`, is at most its demand's ceiling; None past `most`."""
        return self.catalogue.all_up_to(self.prices(prices, with_cost=True), dict(enumerate(ceilings)), most, stop)
