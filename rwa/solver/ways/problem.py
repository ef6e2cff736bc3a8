"""A problem whose requests may be wide, protected or regenerated."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.lp.program import Program
from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath, Objective
from rwa.model.requests import ROLES
from rwa.model.rules import ROUTE_RULES
from rwa.solver import network
from rwa.solver.abilities import WAYS
from rwa.solver.problem import BaseProblem, Wanted
from rwa.solver.ways.in_service import InService
from rwa.solver.ways.routing import apart
from rwa.solver.ways.routing.catalogue import ROUND_SHARE, SEARCH_SHARE, Appraisal, Catalogue, Effort
from rwa.solver.ways.routing.diversity import Diversity
from rwa.solver.ways.routing.reach import Size
from rwa.solver.ways.routing.router import Router
from rwa.solver.ways.way import Chain, Prices, Segment, Way, arcs_of

_TIE_BREAK = 1e-12
"""A share of the highest price, added to every link so that routes stay short where nothing has a price."""
_ERROR_PER_HOP, _PAIR_ERROR_PER_HOP = 1e-15, 4e-14
"""The share of a cost that floating point may add; the search for a pair passes over smaller gains."""


class Tangle(NamedTuple):
    """Diverse demands for which no routes were found that keep all of them apart."""

    demands: Sequence[Demand]
    is_proven: bool


class WayProblem(BaseProblem):
    """A request is served by a `Way`, and wavelengths are slots. `WayView` describes what formulations may use.

    After the links and the hubs, the resources are tokens, of capacity one. The first are the requests in service that
    are `undecided`, which some ways use in place of a new route. The others are those of `diversity`.
    """

    flexible = True

    def __init__(
        self, instance: Instance, objective: Objective, existing: Sequence[Lightpath] = (), stop: Stop | None = None
    ) -> None:
        super().__init__(instance, objective, existing)
        router = Router(instance, self.graph, self.fibres, by_price=objective == Objective.MIN_COST)
        self.reaches, self.chains, self.policy, self.pairs = router.reaches, router.chains, router.policy, router.pairs
        self.in_service = self._find_in_service(router)
        self.undecided = self.in_service.undecided
        rivals, barred = self.in_service.rivals, self.in_service.barred()
        self.hazards, self.diversity = (
            router.hazards,
            Diversity(instance, router.hazards, rivals, barred, len(self.undecided)),
        )
        self.first_token, self.tokens = self.resources, len(self.undecided) + self.diversity.count
        self.resources += self.tokens

        left = np.array([demand.count for demand in instance.demands], np.int64) - self.in_service.kept
        asked, stop = np.flatnonzero(left > 0), stop or Stop()
        every = Catalogue(router, self.diversity, self.in_service.credits, asked.tolist())
        servable = self._find_first_ways(every, stop)
        self.catalogue = every.of_only(np.flatnonzero(servable).tolist())
        self.tangles = list(self._keep_apart(stop))
        self._widest = np.array([self.size_of(at).widest for at in range(servable.sum())], np.int64)
        demands = network.demands_of(instance, self.graph, self.catalogue.demands, left[asked[servable]], tables=False)
        hops = np.array([max(map(_hops, known), default=1) for known in self.catalogue.known], np.int64)
        self._take_on(Wanted(demands, asked[servable], hops, asked[~servable], self.in_service.kept), self._abilities())

    def _find_in_service(self, router: Router) -> InService:
        return InService(self.instance, self.fibres, router, self.existing)

    def _find_first_ways(self, catalogue: Catalogue, stop: Stop) -> np.ndarray:
        """Returns, by demand, false only where it is proven that it has no way."""
        prices = self.plain_prices()
        found = catalogue.cheapest(prices, stop)
        patience = stop.portion(ROUND_SHARE)
        servable = found.proven < math.inf
        for at, demand in enumerate(catalogue.demands):
            if demand.protection and servable[at] and not found.ways[at]:
                stop.check()
                with suppress(Undecided):
                    pair = self.pairs.any_pair(demand, prices, patience.portion(SEARCH_SHARE))
                    servable[at], found.ways[at] = pair is not None, [Way(at, pair)] if pair else []
        catalogue.learn(found.ways)
        return servable

    def _keep_apart(self, stop: Stop) -> Iterator[Tangle]:
        """Give the catalogue its ways that are `apart`. Yields the families for which it was not found how."""
        catalogue, prices, patience = self.catalogue, self.plain_prices(), stop.portion(ROUND_SHARE)
        for family in apart.families(catalogue):
            stop.check()
            ways, is_proven = apart.one_by_one(catalogue, family, prices, patience), False
            if len(ways) < len(family):
                with suppress(Undecided):
                    together = apart.all_together(catalogue, family, prices, patience.portion(SEARCH_SHARE))
                    ways, is_proven = together or ways, together is None
            catalogue.learn([ways])
            catalogue.apart |= {way.demand: way for way in ways}
            if len(ways) < len(family):
                yield Tangle([catalogue.demands[at] for at in family], is_proven)

    def _abilities(self) -> frozenset[str]:
        demands = self.instance.demands
        present = {
            "widths": any(d.gbps or d.slots > 1 for d in demands) or any(path.slots > 1 for path in self.existing),
            "protection": any(demand.protection for demand in demands),
            "regeneration": any(map(self.chains.may_regenerate, demands)),
            "route-rules": any(getattr(demand, rule) for demand in demands for rule in ROUTE_RULES),
            "diversity": bool(self.in_service.rivals),
        }
        return frozenset({WAYS, *(name for name, asked in present.items() if asked)})

    def _keep_only(self, chosen: np.ndarray) -> None:
        self._widest, self.catalogue = self._widest[chosen], self.catalogue.of_only(np.flatnonzero(chosen).tolist())

    @property
    def widest(self) -> np.ndarray:
        return self._widest

    def size_of(self, demand: int) -> Size:
        return self.reaches.size_of(self.catalogue.demands[demand])

    def room(self, wavelengths: int) -> np.ndarray:
        return np.concatenate([super().room(wavelengths), np.ones(self.tokens, np.int64)])

    def room_within(self, value: float) -> np.ndarray:
        return self.goal.capacity(value)

    @property
    def spare_cables(self) -> Sequence[tuple[Sequence[int], float]]:
        return ()

    def demand_rows(self, program: Program) -> np.ndarray:
        requests = self.demands.requests
        return program.rows(len(requests), 0 if self.maximising else requests, requests)

    def segment(self, demand: int, arcs: Sequence[int], width: float = math.inf) -> Segment | None:
        return self.policy.segment(self.catalogue.demands[demand], tuple(arcs), width)

    def roles(self, way: Way) -> tuple[str, ...]:
        source = self.catalogue.demands[way.demand].source
        lit = self.undecided[way.lit].chains_from(source) if way.lit >= 0 else []
        routes = [*lit, *way.chains]
        if len(routes) == 2 and self._length(routes[1]) < self._length(routes[0]):
            return ROLES[::-1][len(lit) :]
        return ROLES[len(lit) : len(routes)]

    def _length(self, chain: Chain) -> tuple[float, int]:
        arcs = arcs_of(chain)
        return round(sum(self.graph.km.take(arcs).tolist()), 6), len(arcs)

    def usage(self, way: Way) -> dict[int, int]:
        used = Counter(self.first_token + token for token in self.catalogue.tokens(way))
        for arcs, width in way.segments:
            for arc in arcs:
                used[arc >> self.graph.shift] += width
            for arc in arcs[:-1] if len(self.hubs) else ():
                if (hub := self.hubs.number.item(self.chains.heads[arc])) >= 0:
                    used[self.links + hub] += width
        return used

    def diversity_prices(self, by_resource: np.ndarray) -> np.ndarray:
        """By token of `diversity`."""
        return by_resource[self.first_token + self.diversity.first :]

    def own_cost(self, way: Way) -> float:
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
            token=by_resource[self.first_token :],
        )

    def appraise(self, by_resource: np.ndarray, with_cost: bool, stop: Stop, effort: Effort) -> Appraisal:
        """The cheapest ways, short among equals, and bounds on their cost that err on the low side."""
        prices = self.prices(by_resource, with_cost)
        dearest = max(prices.passing.max(), prices.link.max(), prices.fee.max()) or prices.token.max(initial=0) or 1
        tie_break = 0 if (prices.link + prices.fee).all() else _TIE_BREAK * dearest
        excess = 4 * self.nodes * self.widest * tie_break
        effort = effort._replace(tolerance=excess.max(initial=0) / 4)
        found = self.catalogue.cheapest(prices._replace(link=prices.link + tie_break), stop, effort)
        error = 2 * (self.nodes + 4) * np.where(self.catalogue.protected, _PAIR_ERROR_PER_HOP, _ERROR_PER_HOP)
        relaxed, proven, paid = (np.maximum(cost * (1 - error) - excess, 0) for cost in found[:3])
        return found._replace(relaxed=relaxed, proven=proven, found=paid)

    def cheapest(self, prices: np.ndarray, with_cost: bool = False, stop: Stop | None = None) -> np.ndarray:
        if not (prices.any() or (with_cost and self.link_cost.any())):
            return np.zeros(len(self.positions))
        found = self.appraise(prices, with_cost, stop or Stop(), Effort(steps=0))
        if found.undecided:  # a caller may rule out the ways that cost much more than these
            raise Undecided
        return found.relaxed

    def ways_up_to(self, prices: np.ndarray, ceilings: Sequence[float], most: int, stop: Stop) -> list[Way] | None:
        return self.catalogue.all_up_to(self.prices(prices, with_cost=True), dict(enumerate(ceilings)), most, stop)


def _hops(way: Way) -> int:
    return sum(len(segment.arcs) for segment in way.segments)
