"""The ways to serve each demand: the cheapest under prices, all up to a cost, those known."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.kernels.routes import grow_tree, scratch_for
from rwa.model.parts import Demand, rules_of
from rwa.solver.ways.routing.chain import Found
from rwa.solver.ways.routing.diversity import Diversity
from rwa.solver.ways.routing.hazards import Hazard
from rwa.solver.ways.routing.router import Router
from rwa.solver.ways.routing.tolls import Tolled
from rwa.solver.ways.way import Chain, Prices, Way, arcs_of

_STEPS_PER_WAY = 10
_WORK_PER_ROUTE = 3e-5
ROUND_SHARE, SEARCH_SHARE = 1 / 3, 1 / 2
"""Of the work that is allowed, what the hard searches of one round may take; and of that, what one of them may."""


class Credit(NamedTuple):
    """A request in service that could serve a demand."""

    lit: int
    backup_avoids: frozenset[Hazard] | None
    """Where it has one route and the demand is protected, what a new backup has to avoid."""
    routes: tuple[tuple[int, ...], ...]
    """Its own, as arcs."""


class Effort(NamedTuple):
    """How hard to search for true cheapest pairs."""

    steps: int = 1500
    """For each demand."""
    ceilings: np.ndarray | None = None
    """By demand, a cost from which on its pairs are of no interest."""
    tolerance: float = 0
    """Differences in cost that are of no interest."""


_LIGHT = Effort()


class Appraisal(NamedTuple):
    """The cheapest ways under some prices, by demand."""

    relaxed: np.ndarray
    """A lower bound on its cheapest way, where pairs are blind to risks and reach. It is quick to verify."""
    proven: np.ndarray
    """The same for true pairs."""
    found: np.ndarray
    """What the cheapest way that turned up costs, or else the ceiling."""
    ways: list[list[Way]]
    """Those that turned up; usually the cheapest is among them."""
    undecided: list[int]
    """The demands whose search ran out. Their costs are 0."""

    def lower(self, at: int, relaxed: float, proven: float | None = None, found: float | None = None) -> None:
        """Each cost is by default the one before it."""
        proven = relaxed if proven is None else proven
        self.relaxed[at] = min(self.relaxed.item(at), relaxed)
        self.proven[at] = min(self.proven.item(at), proven)
        self.found[at] = min(self.found.item(at), proven if found is None else found)


class Catalogue:
    """Its demands are those at some `positions` of the instance, and are numbered in that order."""

    def __init__(
        self, router: Router, diversity: Diversity, credits: Sequence[Sequence[Credit]], positions: Sequence[int]
    ) -> None:
        """`credits` are by position."""
        self._router, self.chains, self.pairs, self.policy = router, router.chains, router.pairs, router.policy
        self.hazards, self.diversity, self._all_credits, self.positions = router.hazards, diversity, credits, positions
        self.demands = [router.instance.demands[position] for position in positions]
        self.credits = [credits[position] for position in positions]
        self.stakes = {at: diversity.stakes[p] for at, p in enumerate(positions) if p in diversity.stakes}
        """For the diverse demands."""
        self.known: list[dict[Way, None]] = [{} for _ in positions]
        """By demand, every way that has been of use so far. All threads add to it."""
        self.apart: dict[int, Way] = {}
        """For as many diverse demands as it was found for, a way that keeps clear of all the others here."""
        self.protected = np.array([bool(demand.protection) for demand in self.demands], bool)
        self.may_doubt = self.protected.any() or any(map(self._has_own_cuts, self.stakes))
        """Whether longer searches can raise a cost."""
        self.dark: frozenset[int] = frozenset()
        """Links that no way may take. Set this before anything is learnt."""
        self._tokens: dict[Way, tuple[int, ...]] = {}
        groups = defaultdict(list)
        for at, demand in enumerate(self.demands):
            is_alone = demand.via or at in self.stakes
            groups[at if is_alone else (demand.source, demand.size, rules_of(demand))].append(at)
        self._groups = list(groups.values())

    def _has_own_cuts(self, at: int) -> bool:
        return self.chains.may_need_regeneration(self.demands[at])

    def of_only(self, chosen: Sequence[int], dark: frozenset[int] = frozenset()) -> Catalogue:
        """For the chosen demands, numbered anew, with what is known of them."""
        other = Catalogue(self._router, self.diversity, self._all_credits, [self.positions[at] for at in chosen])
        other.dark = self.dark | dark
        other.learn([[way._replace(demand=new) for way in self.known[old].copy()] for new, old in enumerate(chosen)])
        other.apart = {new: self.apart[old]._replace(demand=new) for new, old in enumerate(chosen) if old in self.apart}
        other.apart = {at: way for at, way in other.apart.items() if other.is_lightable(way)}
        return other

    def tokens(self, way: Way) -> tuple[int, ...]:
        """Those that it takes: that of its request in service, and those of its diversity."""
        own = (way.lit,) if way.lit >= 0 else ()
        if (stakes := self.stakes.get(way.demand)) is None:
            return own
        if way not in self._tokens:
            routes = self.credit_of(way).routes if own else map(arcs_of, way.chains)
            met = dict.fromkeys(hazard for route in routes for hazard in self.hazards.along(route))
            self._tokens[way] = *own, *(token for hazard in met for token in stakes.tokens_for(hazard))
        return self._tokens[way]

    def credit_of(self, way: Way) -> Credit:
        """For a way with a request in service."""
        return next(credit for credit in self.credits[way.demand] if credit.lit == way.lit)

    def avoiding(self, at: int, prices: Prices, hazards: Iterable[Hazard], stop: Stop) -> Way | None:
        """For a diverse demand, a cheap way without these, if it has any."""
        chain = self.pairs.single(self.demands[at], self._without_dark(prices), hazards, stop, 0, 0)[2]
        return Way(at, (chain,)) if chain else None

    def cheapest(
        self, prices: Prices, stop: Stop, effort: Effort = _LIGHT, among: Container[int] | None = None
    ) -> Appraisal:
        """For all demands, or just some."""
        nothing = np.full(len(self.demands), math.inf)
        found = Appraisal(nothing, nothing.copy(), nothing.copy(), [[] for _ in self.demands], [])
        patience, prices = stop.portion(ROUND_SHARE), self._without_dark(prices)
        for group in self._groups:
            stop.check()
            if wanted := group if among is None else [at for at in group if at in among]:
                self._add(wanted, prices, effort, stop, patience, found)
        return found

    def _without_dark(self, prices: Prices) -> Prices:
        if not self.dark:
            return prices
        link = prices.link.copy()
        link[list(self.dark)] = math.inf
        return prices._replace(link=link)

    def is_lightable(self, way: Way) -> bool:
        shift = self.chains.graph.shift
        return not self.dark or self.dark.isdisjoint(arc >> shift for segment in way.segments for arc in segment.arcs)

    def _one_route_each(self, alike: Sequence[Demand], prices: Prices, stop: Stop) -> Sequence[Found]:
        """For a protected demand, only a lower bound on what either of its routes costs."""
        first = alike[0]
        if not first.protection:
            return self.policy.cheapest(alike, prices, stop)
        if first.gbps or rules_of(first).limit_length:
            return self.chains.cheapest(alike, prices, stop)
        return [(0.0, None)] * len(alike)  # at one fixed width, the relaxed pair costs at least as much anyway

    def _add(
        self, members: list[int], prices: Prices, effort: Effort, whole: Stop, patience: Stop, found: Appraisal
    ) -> None:
        alike, stop = [self.demands[at] for at in members], patience.portion(SEARCH_SHARE)
        protected = bool(alike[0].protection)
        try:
            if members[0] in self.stakes:
                self._add_diverse(members[0], prices, effort, stop, found)
                return
            for at, (cost, chain) in zip(members, self._one_route_each(alike, prices, stop), strict=True):
                for credit in self.credits[at]:
                    self._add_credit(at, credit, prices, effort, stop, found)
                if protected:
                    whole.check()
                    self._add_pair(at, 2 * cost, prices, effort, found)
                elif chain:
                    found.lower(at, cost)
                    found.ways[at].insert(0, Way(at, (chain,)))
        except Undecided:
            if len(members) == 1:
                found.lower(members[0], 0)
                found.undecided.append(members[0])
                return
            for at in members:  # so that one hard target does not cost the others their ways
                self._add([at], prices, effort, whole, patience, found)

    def _add_diverse(self, at: int, prices: Prices, effort: Effort, stop: Stop, found: Appraisal) -> None:
        for credit in self.credits[at]:
            self._add_credit(at, credit, prices, effort, stop, found)
        tolled = Tolled(self._router, self.demands[at], self.stakes[at], prices, stop)
        relaxed, chain = proven, _ = tolled.cheapest(0, 0)
        if chain and effort.steps and self._has_own_cuts(at):
            proven, chain = tolled.cheapest(effort.steps, effort.tolerance)
        if chain:
            way = Way(at, (chain,))
            found.lower(at, relaxed, max(relaxed, proven), self.cost(way, prices))
            found.ways[at].insert(0, way)

    def _add_pair(self, at: int, twice_one: float, prices: Prices, effort: Effort, found: Appraisal) -> None:
        demand, ceiling = self.demands[at], math.inf if effort.ceilings is None else effort.ceilings.item(at)
        relaxed, routes = self.pairs.relaxed(demand, prices)
        proven = relaxed = max(relaxed, twice_one)
        pair = self.pairs.allowed(demand, routes, prices) if routes and not demand.gbps else None
        if pair:  # at one fixed width, it costs what the relaxed one does
            ceiling = relaxed
        elif relaxed < ceiling and effort.steps:
            floor = relaxed + effort.tolerance
            proven, ceiling, pair = self.pairs.cheapest(demand, prices, floor, ceiling, effort.steps, effort.tolerance)
            if routes and ceiling == math.inf:
                pair = self.pairs.allowed(demand, routes, prices)
        found.lower(at, relaxed, max(relaxed, proven), max(relaxed, ceiling))
        found.ways[at][:0] = [Way(at, pair)] if pair else []

    def _add_credit(
        self, at: int, credit: Credit, prices: Prices, effort: Effort, stop: Stop, found: Appraisal
    ) -> None:
        as_it_is = Way(at, (), credit.lit)
        lit = self.cost(as_it_is, prices)
        if (avoids := credit.backup_avoids) is None:
            found.lower(at, lit)
            found.ways[at].append(as_it_is)
            return
        relaxed, proven, chain = self.pairs.single(
            self.demands[at], prices, avoids, stop, effort.steps, effort.tolerance
        )
        if chain:
            found.lower(at, lit + relaxed, lit + proven, lit + self.chains.cost(chain, prices))
            found.ways[at].append(Way(at, (chain,), credit.lit))

    def learn(self, ways: Sequence[Sequence[Way]]) -> None:
        for listed in ways:
            for way in filter(self.is_lightable, listed) if self.dark else listed:
                self.known[way.demand][way] = None

    def cost(self, way: Way, prices: Prices) -> float:
        tokens = sum(map(prices.token.item, self.tokens(way)))
        return sum(self.chains.cost(chain, prices) for chain in way.chains) + tokens

    def recombined(self, at: int, ways: Sequence[Way], stop: Stop) -> Iterator[Way]:
        """Every pair among the routes of these ways that protects the demand."""
        routes = {chain for way in ways for chain in way.chains} if self.demands[at].protection else ()
        hazards = {chain: self.pairs.hazards(self.demands[at], arcs_of(chain)) for chain in sorted(routes)}
        listed = list(hazards)
        for place, one in enumerate(listed, 1):
            stop.check(_WORK_PER_ROUTE)
            yield from (Way(at, (one, other)) for other in listed[place:] if hazards[one].isdisjoint(hazards[other]))

    def all_up_to(self, prices: Prices, ceilings: Mapping[int, float], most: int, stop: Stop) -> list[Way] | None:
        """Every way that costs at most its demand's ceiling; None if there are more than about `most`."""
        graph, found, steps = self.chains.graph, list[Way](), _STEPS_PER_WAY * most
        scratch = scratch_for(graph)
        for at, ceiling in ceilings.items():
            demand, chains = self.demands[at], list[Chain]()
            cost = self.chains.reaches.size_of(demand).narrowest * prices.link + prices.fee
            if at in self.stakes:
                cost = self.hazards.without(prices._replace(link=cost), self.stakes[at].barred).link
            grow_tree(self.chains.backward, cost, self.chains.number[demand.target], -1, scratch)
            bought = prices.money * self.chains.reaches.size_of(demand).modes.cost.min()
            for_one = ceiling - bought * (bool(demand.protection) and not self.credits[at])
            for route in self.chains.routes(demand, cost, scratch.distance, for_one - bought):
                if route:
                    chains += islice(self.policy.cuts(demand, route).up_to(prices, for_one), steps + 1)
                steps -= 1
                to_try = len(chains) ** 2 // 2 if demand.protection else len(chains)
                if to_try > steps:
                    return None
                stop.check(_WORK_PER_ROUTE)
            try:
                ways = list(self._ways_from(at, chains, prices, stop))
            except Undecided:
                return None
            found += [way for way in ways if self.cost(way, prices) <= ceiling]
            if (steps := steps - len(ways)) < 0 or len(found) > most:
                return None
        return found

    def alone(self, at: int, chains: Sequence[Chain], prices: Prices, stop: Stop) -> list[Chain]:
        """Of some of the policy's cuts, those that an unprotected demand may take."""
        if (stakes := self.stakes.get(at)) is None:
            return self.policy.alone(self.demands[at], chains, prices, stop)
        return [chain for chain in chains if stakes.barred.isdisjoint(self.hazards.along(arcs_of(chain)))]

    def _ways_from(self, at: int, chains: list[Chain], prices: Prices, stop: Stop) -> Iterator[Way]:
        demand = self.demands[at]
        if demand.protection:
            yield from self.recombined(at, [Way(at, (chain,)) for chain in chains], stop)
        else:
            yield from (Way(at, (chain,)) for chain in self.alone(at, chains, prices, stop))
        for lit, avoids, _ in self.credits[at]:
            if avoids is None:
                yield Way(at, (), lit)
            else:
                backups = (chain for chain in chains if avoids.isdisjoint(self.pairs.hazards(demand, arcs_of(chain))))
                yield from (Way(at, (backup,), lit) for backup in backups)
