"""What one request costs at any rate, and what a request in service is worth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from rwa.model.parts import Demand
from rwa.model.requests import LitRoute
from rwa.verification.audit import Audit
from rwa.verification.chains import ExactPrices
from rwa.verification.pairs import PairCost
from rwa.verification.requests import RequestServing, fibres_of
from rwa.verification.ways import Completions, ExactWays, TollsByDemand

_FIRST_CASES, _MORE_CASES, _MOST_CASES = 4, 5, 20_000
"""In the search for each protected request's cheapest pair."""


class PricedWays(ExactWays):
    """Where transponders have prices, a request pays for them, and takes any modes and regenerations."""

    def __init__(
        self,
        audit: Audit,
        requests: RequestServing,
        costs: ExactPrices,
        tolls: TollsByDemand,
        lit: dict[tuple[int, int], int],
    ) -> None:
        """`lit` has prices by fibre and wavelength."""
        super().__init__(audit, requests, costs, tolls)
        self._lit, self._pair_costs = lit, dict[Demand, tuple[int, PairCost]]()
        self._cases = 0 if costs.transponder is None else _FIRST_CASES

    def _cheapest(self, position: int) -> int | None:
        is_diverse = self._diversity.holds_for(position)
        return self._diverse_cost(position) if is_diverse else self.new_request(self.demands[position])

    def new_request(self, demand: Demand) -> int | None:
        if not demand.protection and self.costs.transponder is None:
            return self._chain_cost(demand)
        if not demand.protection:
            found = self._own_route(demand, frozenset())
            return None if found is None else found.cost
        demand = replace(demand, count=1, weight=1, service=None, backup_service=None, whole=False)
        ask = self.audit.clock.ask
        if demand not in self._pair_costs:
            is_doubted = {(demand.source, demand.target), (demand.target, demand.source)} & self._doubted
            if is_doubted and not self._requests.pairs.may_exist(demand):
                return None
            if (least := ask(partial(self._pairs.least_cost, demand), 0)) is None:
                return None
            self._pair_costs[demand] = 0, PairCost(least, is_exact=False)
        cases, known = self._pair_costs[demand]
        if not known.is_exact and cases < self._cases:
            is_first = self._cases == _FIRST_CASES
            known = ask(partial(self._pairs.split, demand, known.least, cases=self._cases), known, free=is_first)
            self._pair_costs[demand] = self._cases, known
        return known.least

    def backup(self, demand: Demand, route: LitRoute) -> int | None:
        found = self._own_route(demand, frozenset(self._pairs.barred_by(self._pairs.hazards(demand, fibres_of(route)))))
        return None if found is None else found.cost

    @property
    def in_doubt(self) -> bool:  # type: ignore[override]
        return not all(known.is_exact for _, known in self._pair_costs.values())

    def try_harder(self) -> bool:
        self._cases = _MORE_CASES * max(self._cases, 1)
        return self.in_doubt and self._cases <= _MOST_CASES and self.audit.clock.left > 0

    def price_of(self, routes: Sequence[LitRoute]) -> int:
        """Of a request in service. A duplex one may have been turned round since it was priced."""
        twin, paths = self.audit.fibres.twin, (path for route in routes for path in route if self._lit)
        channels = {(fibre, path.wavelength) for path in paths for at in path.fibres for fibre in (at, twin.item(at))}
        return sum(self._lit.get(channel, 0) for channel in channels)

    def in_service(self) -> Completions:
        for routes, (ends, completions) in zip(self._requests.in_service, super().in_service(), strict=True):
            yield ends, [(position, cost + self.price_of(routes)) for position, cost in completions]
