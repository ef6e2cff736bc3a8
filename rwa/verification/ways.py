"""The verifier's own answer to what the cheapest way to serve a request costs."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import partial

import numpy as np

from rwa.model.parts import Demand
from rwa.verification.audit import Audit
from rwa.verification.chains import ExactChain, ExactChains, ExactPrices
from rwa.verification.distances import distances
from rwa.verification.pairs import ExactPairs
from rwa.verification.requests import RequestServing, fibres_of

_MAY_BE_IMPOSSIBLE = ("", "no-route", "out-of-reach", "no-mode", "unprotectable")
Completions = Iterator[tuple[tuple[str, str], list[tuple[int, int]]]]
"""For each request in service: its ends, and each demand that it could serve with what that would still cost."""


class ExactRoutes:
    in_doubt = False
    """Whether a longer search might raise a cost."""

    def __init__(self, audit: Audit, costs: ExactPrices) -> None:
        self.audit, self.costs, self.demands = audit, costs, audit.plan.instance.demands

    def cheapest(self, positions: Sequence[int]) -> list[int | None]:
        """None where there is no way. Where time runs out, a cost is too low."""
        fibres, (price, fee, passing) = self.audit.fibres, self.costs
        # A route pays each node that it enters, and is then refunded its target.
        cost = [one + other + passing[head] for one, other, head in zip(price, fee, fibres.head.tolist(), strict=True)]
        asked = [self.demands[at] for at in positions]
        found = zip(distances(fibres, cost, asked, self.audit.clock), asked, strict=True)
        return [total and total - passing[fibres.number[demand.target]] for total, demand in found]

    def try_harder(self) -> bool:
        """Let the searches that are in doubt go on for longer when they are next asked for. False if none will."""
        return False

    def _between(self, ends: tuple[str, str]) -> list[int]:
        directions = (ends, ends[::-1]) if self.audit.plan.instance.duplex else (ends,)
        return sorted(position for one in directions for position in self.audit.serving.between.get(one, ()))

    def in_service(self) -> Completions:
        for at in np.flatnonzero(self.audit.spectrum.existing).tolist():
            ends = self.audit.plan.lightpaths[at].source, self.audit.plan.lightpaths[at].target
            yield ends, [(d, 0) for d in self._between(ends) if not self.audit.routes.beyond_reach(at, self.demands[d])]


class ExactWays(ExactRoutes):
    def __init__(self, audit: Audit, requests: RequestServing, costs: ExactPrices) -> None:
        super().__init__(audit, costs)
        self._requests, self._chains = requests, ExactChains(audit.fibres, audit.clock, costs)
        self._pairs = ExactPairs(self._chains)
        self._doubted = {
            (entry.source, entry.target) for entry in audit.plan.blocked if entry.cause in _MAY_BE_IMPOSSIBLE
        }

    def cheapest(self, positions: Sequence[int]) -> list[int | None]:
        return [self._cheapest(at) for at in positions]

    def _cheapest(self, position: int) -> int | None:
        demand = self.demands[position]
        if not demand.protection:
            return self._chain_cost(demand)
        # It is safe to count on a pair, and slow to find out. A plan that counts on none says so.
        presumed = self._requests.served[position] or (demand.source, demand.target) not in self._doubted
        if not (presumed or self._requests.pairs.may_exist(demand)):
            return None
        return self.audit.clock.ask(partial(self._pairs.least_cost, demand), 0)

    def _backup_cost(self, demand: Demand, barred: frozenset[int]) -> int | None:
        return self._chain_cost(demand, False, barred)

    def _chain_cost(self, demand: Demand, fewest: bool = True, barred: Collection[int] = ()) -> int | None:
        found = self.audit.clock.ask(partial(self._chains.cheapest, demand, fewest, barred), ExactChain(0, 0, ()))
        return None if found is None else found.cost

    def in_service(self) -> Completions:
        for routes in self._requests.in_service:
            ends, completions = (routes[0][0].source, routes[0][-1].target), []
            for position in self._between(ends):
                demand = self.demands[position]
                if any(next(self._requests.route_faults(demand, route, as_named=False), None) for route in routes):
                    continue
                if not demand.protection or (len(routes) == 2 and not self._requests.shared(demand, *routes)):
                    completions.append((position, 0))
                elif len(routes) == 1:
                    barred = self._pairs.barred_by(self._pairs.hazards(demand, fibres_of(routes[0])))
                    if (cost := self._backup_cost(demand, frozenset(barred))) is not None:
                        completions.append((position, cost))
            yield ends, completions
