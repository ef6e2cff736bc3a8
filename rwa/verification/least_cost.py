"""The bound that a certificate proves on what any plan has to buy. docs/formulations.md derives it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from rwa.base import limits
from rwa.model.modes import Mode
from rwa.model.parts import Demand
from rwa.model.plan import Plan
from rwa.model.requests import LitRoute
from rwa.verification import packings
from rwa.verification.audit import Audit
from rwa.verification.bill import to_be_paid
from rwa.verification.bundles import Bundles, whole_kbps
from rwa.verification.certificate import PriceSet, WholePrices
from rwa.verification.chains import ExactPrices
from rwa.verification.groups import ServiceGroup, ServiceGroups, ServiceSort, Use, Vacancy
from rwa.verification.packings import Bin, Waiting
from rwa.verification.pairs import PairCost
from rwa.verification.requests import RequestServing, fibres_of
from rwa.verification.ways import Completions, ExactWays, TollsByDemand

_FIRST_CASES, _MORE_CASES, _MOST_CASES = 4, 5, 20_000
"""In the search for each protected request's cheapest pair."""


def bounds_on_cost(plan: Plan, audit: Audit, bundles: Bundles | None) -> Iterator[Fraction]:
    """Ever higher ones, as long as the searches for pairs leave doubt. `plan` is the view, if there are `bundles`."""
    prices = _WithMoney(plan, audit, bundles)
    yield prices.bound()
    while prices.priced.try_harder():
        yield prices.bound()
    audit.clock.doubts += prices.priced.in_doubt


class PricedWays(ExactWays):
    """A request takes any modes and regenerations, and pays for its transponders."""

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
        self._lit, self._cases, self._pair_costs = lit, _FIRST_CASES, dict[Demand, tuple[int, PairCost]]()

    def _cheapest(self, position: int) -> int | None:
        is_diverse = self._diversity.holds_for(position)
        return self._diverse_cost(position) if is_diverse else self.new_request(self.demands[position])

    def new_request(self, demand: Demand) -> int | None:
        if not demand.protection:
            found = self._own_route(demand, frozenset())
            return None if found is None else found.cost
        demand = replace(demand, count=1, weight=1, service=None, backup_service=None, whole=False)
        ask = self.audit.clock.ask
        if demand not in self._pair_costs:
            if (least := ask(partial(self._pairs.least_cost, demand), 0)) is None:
                return None
            self._pair_costs[demand] = 0, PairCost(least, is_exact=False)
        cases, known = self._pair_costs[demand]
        if not known.is_exact and cases < self._cases:
            known = ask(partial(self._pairs.split, demand, known.least, cases=self._cases), known, free=not cases)
            self._pair_costs[demand] = self._cases, known
        return known.least

    def backup(self, demand: Demand, route: LitRoute) -> int | None:
        found = self._own_route(demand, frozenset(self._pairs.barred_by(self._pairs.hazards(demand, fibres_of(route)))))
        return None if found is None else found.cost

    @property
    def in_doubt(self) -> bool:  # type: ignore[override]
        return not all(known.is_exact for _, known in self._pair_costs.values())

    def try_harder(self) -> bool:
        self._cases *= _MORE_CASES
        return self.in_doubt and self._cases <= _MOST_CASES and self.audit.clock.left > 0

    def price_of(self, routes: Sequence[LitRoute]) -> int:
        """Of a request in service. A duplex one may have been turned round since it was priced."""
        twin, paths = self.audit.fibres.twin, (path for route in routes for path in route if self._lit)
        channels = {(fibre, path.wavelength) for path in paths for at in path.fibres for fibre in (at, twin.item(at))}
        return sum(self._lit.get(channel, 0) for channel in channels)

    def in_service(self) -> Completions:
        for routes, (ends, completions) in zip(self._requests.in_service, super().in_service(), strict=True):
            yield ends, [(position, cost + self.price_of(routes)) for position, cost in completions]


class _WithMoney(WholePrices):
    def __init__(self, plan: Plan, audit: Audit, bundles: Bundles | None) -> None:
        given, instance, self._bundles = plan.certificate, plan.instance, bundles
        prices = PriceSet(given.fibre_prices, lit=given.lit_prices)
        if len(given.fibre_prices_with_diversity):
            nodes = given.node_prices_with_diversity
            prices = PriceSet(given.fibre_prices_with_diversity, nodes, given.diversity_prices, given.lit_prices)
        elif len(given.node_prices):
            prices = PriceSet(given.fibre_prices_with_nodes, given.node_prices, lit=given.lit_prices)
        self._modes = {mode.name: Fraction(repr(mode.cost or 0)) for mode in instance.modes}
        self._cables = {cable: Fraction(repr(instance.fibres[at].cost)) for at, cable in to_be_paid(plan).items()}
        amounts = [*(2 * cost for cost in self._modes.values()), *self._cables.values()]
        unit = math.lcm(*(amount.denominator for amount in [*self._modes.values(), *amounts]))
        self._step = Fraction(math.gcd(*(int(amount * unit) for amount in amounts)) or 1, unit)
        super().__init__(plan, audit, prices, False, unit)
        self._services = self._service_groups(bundles) if bundles else None

    def _ways_under_prices(self, true_pairs: bool) -> PricedWays:
        requests, nodes = self.audit.requests, self.node_prices or [0] * len(self.plan.instance.nodes)
        assert requests is not None
        transponders = {name: int(cost * self.unit) for name, cost in self._modes.items()}
        exact = ExactPrices(self._both_ways(self.prices), [0] * len(self.prices), nodes, transponders)
        lit = {(entry.fibre, entry.wavelength): price for entry, price in self.lit}
        self.priced, self._serving = PricedWays(self.audit, requests, exact, self._tolls(requests), lit), requests
        return self.priced

    def _service_groups(self, bundles: Bundles) -> ServiceGroups:
        original = {id(path): own for path, own in zip(self.plan.lightpaths, bundles.plan.lightpaths, strict=True)}
        lit = [[[original[id(path)] for path in route] for route in routes] for routes in self._serving.in_service]
        return ServiceGroups(bundles, self._serving, lit)

    def bound(self) -> Fraction:
        alone = len(self._bundles.alone) if self._bundles else len(self.demands)
        paid = [*self.priced.cheapest(range(alone)), *[0] * (len(self.demands) - alone)]
        needed = self.ways.needed(paid)
        if self._services:
            needed += sum(self._least_for(self._services, group) for group in self._services.groups)
        offered = self._offered(self.plan.wavelengths) + sum(map(self.priced.price_of, self._serving.in_service))
        room = self._room(self.plan.wavelengths).tolist()
        for cable, cost in self._cables.items():  # its capacity comes at a cost, or else not at all
            offered -= min(sum(self.prices[at] * room[at] for at in cable), int(cost * self.unit))
        return math.ceil(Fraction(max(needed - offered, 0), self.unit) / self._step) * self._step

    def _least_for(self, groups: ServiceGroups, group: ServiceGroup) -> int:
        sorts = sorted(+group.waiting, key=lambda sort: -sort.rate)
        if not sorts:
            return 0
        services = Waiting([sort.rate for sort in sorts], [group.waiting[sort] for sort in sorts], self.plan.groomed)
        new, lit = [each for kind in group.kinds for each in self._new_bins(group, kind, sorts)], []
        for vacancy in group.vacancies:
            if (uses := groups.uses(vacancy, group)) is None:
                lit.append([Bin(0, vacancy.capacity, (0,) * len(sorts), ())])
                services = services._replace(may_be_split=True)
                continue
            bins, given_up = (
                [b for use in uses for b in self._lit_bins(group, vacancy, use, sorts)],
                groups.given_up(vacancy),
            )
            if any(unused := tuple(given_up[sort] for sort in sorts)):
                bins.append(Bin(0, 0, unused, (False,) * len(sorts)))
            lit += [bins] * bool(bins)
        return self.audit.clock.ask(partial(packings.least_cost, services, new, lit, self.audit.clock), 0) or 0

    def _modes_of(self, demand: Demand) -> list[Mode]:
        return [mode for mode in self.plan.instance.modes if not demand.modes or mode.name in demand.modes]

    def _new_bins(self, group: ServiceGroup, kind: Hashable, sorts: Sequence[ServiceSort]) -> Iterator[Bin]:
        first, guard, by_rate = group.kinds[kind], self.plan.instance.guard_slots, Counter[int]()
        for sort in sorts:
            by_rate[sort.rate] += group.waiting[sort] * (sort.kind == kind)
        modes, tried, slots = self._modes_of(first), list(+by_rate), min(self.plan.wavelengths, limits.WIDTH)
        if tried and self.plan.groomed:
            widest = max((slots - guard) // mode.slots * whole_kbps(mode.gbps) for mode in modes)
            own, carriers = Waiting(tried, [by_rate[rate] for rate in tried], True), [whole_kbps(m.gbps) for m in modes]
            tried = packings.rates_worth_trying(own, carriers, widest, may_split=not guard)
        for rate in tried:
            if (cost := self.priced.new_request(replace(first, gbps=rate / 1e6))) is not None:
                yield Bin(cost, rate, (0,) * len(sorts), tuple(sort.kind == kind for sort in sorts))

    def _lit_bins(self, group: ServiceGroup, vacancy: Vacancy, use: Use, sorts: Sequence[ServiceSort]) -> Iterator[Bin]:
        pinned, takes = tuple(use.taken[sort] for sort in sorts), tuple(sort.kind == use.kind for sort in sorts)
        held = sum(sort.rate * count for sort, count in use.taken.items())
        least = held or min((sort.rate for sort in sorts if sort.kind == use.kind), default=use.space + 1)
        if least > held + use.space:
            return
        price = self.priced.price_of(vacancy.routes)
        if not use.lacks_backup:
            yield Bin(price, use.space, pinned, takes)
            return
        first = group.kinds[use.kind]
        for rate in packings.full_rates([whole_kbps(m.gbps) for m in self._modes_of(first)], least, held + use.space):
            demand = replace(first, gbps=rate / 1e6)
            backup = self.priced.backup(demand, vacancy.routes[0])
            # Its services may also move to two new routes together.
            costs = (None if backup is None else backup + price, self.priced.new_request(demand))
            if possible := [cost for cost in costs if cost is not None]:
                yield Bin(min(possible), min(rate - held, use.space), pinned, takes)
