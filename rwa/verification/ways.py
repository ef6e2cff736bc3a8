"""The verifier's own answer to what the cheapest way to serve a request costs."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial

import numpy as np

from rwa.model.parts import Demand
from rwa.model.plan import Lightpath
from rwa.model.requests import LitRoute
from rwa.verification.audit import Audit
from rwa.verification.chains import UNKNOWN, ExactChain, ExactChains, ExactPrices, Tolls
from rwa.verification.distances import distances
from rwa.verification.matching import Savings, most_spared
from rwa.verification.pairs import ExactPairs
from rwa.verification.requests import RequestServing, fibres_of
from rwa.verification.serving import may_serve

_MAY_BE_IMPOSSIBLE = ("", "no-route", "out-of-reach", "no-mode", "unprotectable", "rules")
_FREE_DEPTH = 5
Completions = Iterator[tuple[tuple[str, str], list[tuple[int, int]]]]
"""For each request in service: its ends, and each demand that it could serve with what that would still cost."""
TollsByDemand = Mapping[int, Mapping[str, int]]
"""By position and hazard, what a diverse request pays for touching it."""


class ExactRoutes:
    in_doubt = False
    """Whether a longer search might raise a cost."""

    def __init__(self, audit: Audit, costs: ExactPrices) -> None:
        self.audit, self.costs, self.demands = audit, costs, audit.plan.instance.demands

    def cheapest(self, positions: Sequence[int]) -> list[int | None]:
        """None where there is no way. Where time runs out, a cost is too low."""
        fibres, (price, fee, passing, _) = self.audit.fibres, self.costs
        # A route pays each node that it enters, and is then refunded its target.
        cost = [one + other + passing[head] for one, other, head in zip(price, fee, fibres.head.tolist(), strict=True)]
        asked = [self.demands[at] for at in positions]
        found = zip(distances(fibres, cost, asked, self.audit.clock), asked, strict=True)
        return [total and total - passing[fibres.number[demand.target]] for total, demand in found]

    def try_harder(self) -> bool:
        """Let the searches that are in doubt go on for longer when they are next asked for. False if none will."""
        return False

    def needed(self, paid: Sequence[int | None], scale: int = 1) -> int:
        """What all requests pay, less the most that those in service could spare them, whichever demands they serve.

        `paid` is by demand, and `scale` is what the costs were multiplied by to give it.
        """
        each = [price or 0 for price in paid]
        lit: dict[frozenset[str], Counter[Savings]] = defaultdict(Counter)
        for ends, completions in self.in_service():
            lit[frozenset(ends)][tuple((at, max(each[at] - scale * rest, 0)) for at, rest in completions)] += 1
        spared = sum(most_spared(requests, self.demands) for requests in lit.values())
        return sum(demand.count * price for demand, price in zip(self.demands, each, strict=True)) - spared

    def _candidates(self, ends: tuple[str, str], lit: Lightpath) -> list[int]:
        """The demands that a request in service might serve, by its ends and its name."""
        directions = (ends, ends[::-1]) if self.audit.plan.instance.duplex else (ends,)
        between = (position for one in directions for position in self.audit.serving.between.get(one, ()))
        return sorted(position for position in between if may_serve(lit, self.demands[position]))

    def in_service(self) -> Completions:
        for at in np.flatnonzero(self.audit.spectrum.existing).tolist():
            path = self.audit.plan.lightpaths[at]
            candidates = self._candidates(ends := (path.source, path.target), path)
            yield ends, [(d, 0) for d in candidates if not self.audit.routes.beyond_reach(at, self.demands[d])]


class ExactWays(ExactRoutes):
    def __init__(self, audit: Audit, requests: RequestServing, costs: ExactPrices, tolls: TollsByDemand) -> None:
        super().__init__(audit, costs)
        self._diversity, self._tolls = requests.diversity, tolls
        self._requests, self._chains = requests, ExactChains(audit.fibres, audit.clock, costs)
        self._pairs, self._relaxed_route = ExactPairs(self._chains), cache(self._chains.cheapest)
        self._doubted = {
            (entry.source, entry.target) for entry in audit.plan.blocked if entry.cause in _MAY_BE_IMPOSSIBLE
        }

    def cheapest(self, positions: Sequence[int]) -> list[int | None]:
        return [self._cheapest(at) for at in positions]

    def _cheapest(self, position: int) -> int | None:
        demand = self.demands[position]
        if self._diversity.holds_for(position):
            return self._diverse_cost(position)
        if not demand.protection:
            return self._chain_cost(demand)
        # It is safe to count on a pair, and slow to find out. A plan that counts on none says so.
        presumed = self._requests.served[position] or (demand.source, demand.target) not in self._doubted
        if not (presumed or self._requests.pairs.may_exist(demand)):
            return None
        return self._pair_cost(demand)

    def _pair_cost(self, demand: Demand) -> int | None:
        return self.audit.clock.ask(partial(self._pairs.least_cost, demand), 0)

    def _chain_cost(self, demand: Demand) -> int | None:
        found = self.audit.clock.ask(partial(self._chains.cheapest, demand), UNKNOWN)
        return None if found is None else found.cost

    def _own_route(
        self, demand: Demand, barred: frozenset[int], tolls: Tolls = (), free: bool = True
    ) -> ExactChain | None:
        """For a backup or a diverse request, which may be regenerated more often than other routes would need."""
        return self.audit.clock.ask(partial(self._relaxed_route, demand, False, barred, tolls), UNKNOWN, free)

    def _tolls_on(self, position: int, routes: Sequence[LitRoute]) -> int:
        return sum(self._tolls.get(position, {}).get(hazard, 0) for hazard in self._diversity.touched(routes))

    def _diverse_cost(self, position: int) -> int | None:
        if self._diversity.is_settled(position):
            return self._tolls_on(position, self._diversity.carried[position].routes)
        demand, listed = self.demands[position], self.audit.plan.instance.fibres
        by_fibre, risks, at_source = Counter[int](), dict[str, int](), 0
        for hazard, toll in self._tolls.get(position, {}).items():
            fibres = self._pairs.fibres_of[hazard]
            if hazard.startswith("the risk"):
                risks[hazard] = toll
            elif hazard.startswith("the cable"):
                by_fibre.update(dict.fromkeys(fibres, toll))
            else:  # a site is paid on the way in
                by_fibre.update({fibre: toll for fibre in fibres if hazard == f"the site {listed[fibre].target}"})
                at_source += toll * (hazard == f"the site {demand.source}")
        barred = frozenset(self._pairs.barred_by(self._diversity.closed_to(position)))
        cost = self._paying_once(demand, barred, tuple(by_fibre.items()), risks)
        return None if cost is None else cost + at_source

    def _paying_once(
        self, demand: Demand, barred: frozenset[int], tolls: Tolls, risks: Mapping[str, int], depth: int = 0
    ) -> int | None:
        """A route pays a risk once or avoids it, so each that the cheapest route meets gives two cases."""
        if (found := self._own_route(demand, barred, tolls, free=depth < _FREE_DEPTH)) is None:
            return None
        if not (met := self._pairs.touched(found.route) & risks.keys()):
            return found.cost
        others = {risk: toll for risk, toll in risks.items() if risk != min(met)}
        paying = risks[min(met)] + (self._paying_once(demand, barred, tolls, others, depth + 1) or 0)
        avoiding = self._paying_once(demand, barred | self._pairs.fibres_of[min(met)], tolls, others, depth + 1)
        return paying if avoiding is None else min(paying, avoiding)

    def in_service(self) -> Completions:
        for routes in self._requests.in_service:
            ends, completions = (routes[0][0].source, routes[0][-1].target), []
            for position in self._candidates(ends, routes[0][0]):
                demand = self.demands[position]
                if any(next(self._requests.route_faults(demand, route, as_named=False), None) for route in routes):
                    continue
                if self._diversity.holds_for(position):
                    is_clear = self._diversity.touched(routes).isdisjoint(self._diversity.closed_to(position))
                    if is_clear and not self._diversity.is_settled(position):
                        completions.append((position, self._tolls_on(position, routes)))
                elif not demand.protection or (len(routes) == 2 and not self._requests.shared(demand, *routes)):
                    completions.append((position, 0))
                elif len(routes) == 1:
                    barred = self._pairs.barred_by(self._pairs.hazards(demand, fibres_of(routes[0])))
                    if (backup := self._own_route(demand, frozenset(barred))) is not None:
                        completions.append((position, backup.cost))
            yield ends, completions
