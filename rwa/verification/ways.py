"""The verifier's own answer to what the cheapest way to serve a request costs."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence

import numpy as np

from rwa.verification.audit import Audit
from rwa.verification.chains import Chains, Costs
from rwa.verification.distances import distances
from rwa.verification.pairs import Pairs
from rwa.verification.requests import Requests, fibres_of

InService = Iterator[tuple[tuple[str, str], list[tuple[int, int]]]]
"""For each request in service: its ends, and each demand that it could serve with what that would still cost."""


def ways_for(audit: Audit, costs: Costs, pairs_until: float) -> SingleRoutes:
    return (
        FlexibleWays(audit, costs, pairs_until) if isinstance(audit.service, Requests) else SingleRoutes(audit, costs)
    )


class SingleRoutes:
    def __init__(self, audit: Audit, costs: Costs) -> None:
        self.audit, self.costs, self.demands = audit, costs, audit.plan.instance.demands

    def cheapest(self, positions: Sequence[int]) -> list[int | None]:
        """None where there is no way."""
        fibres, (price, fee, passing) = self.audit.fibres, self.costs
        # A route pays each node that it enters, and is then refunded its target.
        cost = [one + other + passing[head] for one, other, head in zip(price, fee, fibres.head.tolist(), strict=True)]
        asked = [self.demands[at] for at in positions]
        found = zip(distances(fibres, cost, asked), asked, strict=True)
        return [None if total is None else total - passing[fibres.number[demand.target]] for total, demand in found]

    def _between(self, ends: tuple[str, str]) -> list[int]:
        ways = (ends, ends[::-1]) if self.audit.plan.instance.duplex else (ends,)
        return sorted(position for way in ways for position in self.audit.service.of_pair.get(way, ()))

    def in_service(self) -> InService:
        for at in np.flatnonzero(self.audit.spectrum.existing).tolist():
            ends = self.audit.plan.lightpaths[at].source, self.audit.plan.lightpaths[at].target
            yield ends, [(d, 0) for d in self._between(ends) if not self.audit.routes.beyond_reach(at, self.demands[d])]


class FlexibleWays(SingleRoutes):
    def __init__(self, audit: Audit, costs: Costs, pairs_until: float) -> None:
        super().__init__(audit, costs)
        assert isinstance(audit.service, Requests)
        self._requests, self._chains = audit.service, Chains(audit.fibres, costs)
        self._pairs, self._pairs_until = Pairs(self._chains), pairs_until

    def cheapest(self, positions: Sequence[int]) -> list[int | None]:
        return [self._cheapest(at) for at in positions]

    def _cheapest(self, position: int) -> int | None:
        demand = self.demands[position]
        if not demand.protection:
            return found.cost if (found := self._chains.cheapest(demand)) else None
        has_a_pair = self._requests.served[position] or self._requests.pairs.exists(demand)
        least = self._pairs.least_cost(demand) if has_a_pair else None
        if least is None or time.monotonic() >= self._pairs_until:
            return least
        return self._pairs.true_cost(demand, least)

    def in_service(self) -> InService:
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
                    if backup := self._chains.cheapest(demand, False, barred):
                        completions.append((position, backup.cost))
            yield ends, completions
