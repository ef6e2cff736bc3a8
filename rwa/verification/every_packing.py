"""The bound that a certificate proves however the services are packed. docs/formulations.md derives it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from rwa.base import limits
from rwa.model.modes import Mode
from rwa.model.parts import Demand
from rwa.model.plan import Objective, Plan
from rwa.verification import packings
from rwa.verification.audit import Audit, common_step
from rwa.verification.bundles import whole_kbps
from rwa.verification.certificate import PriceSet, WholePrices
from rwa.verification.groups import ServiceGroup, ServiceGroups, ServiceSort, Use, Vacancy
from rwa.verification.packings import Bin, Waiting
from rwa.verification.priced_ways import PricedWays


class EveryPacking(WholePrices):
    """The certificate has one set of prices, listed under each name that its parts call for."""

    def __init__(self, plan: Plan, audit: Audit, services: ServiceGroups | None, unit: int = 1) -> None:
        """`plan` is the view, if there are groomed `services`."""
        given, self._services = plan.certificate, services
        prices = PriceSet(given.fibre_prices, lit=given.lit_prices)
        if len(given.fibre_prices_with_diversity):
            nodes = given.node_prices_with_diversity
            prices = PriceSet(given.fibre_prices_with_diversity, nodes, given.diversity_prices, given.lit_prices)
        elif len(given.node_prices):
            prices = PriceSet(given.fibre_prices_with_nodes, given.node_prices, lit=given.lit_prices)
        self._asked = services.bundles.plan.instance.demands if services else plan.instance.demands
        self._alone = len(services.bundles.alone) if services else len(self._asked)
        super().__init__(plan, audit, prices, False, unit)

    def bounds(self) -> Iterator[Fraction]:
        """Ever tighter ones, as long as the searches for pairs leave doubt."""
        yield self.bound()
        while self.priced.try_harder():
            yield self.bound()
        self.audit.clock.doubts += self.priced.in_doubt

    def _ways_under_prices(self, true_pairs: bool) -> PricedWays:
        requests, (exact, scale) = self.audit.requests, self._exact_prices()
        assert requests is not None
        lit = {(entry.fibre, entry.wavelength): scale * price for entry, price in self.lit}
        self.priced = PricedWays(self.audit, requests, exact, self._tolls(requests, scale), lit)
        self._lit_worth = sum(map(self.priced.price_of, requests.in_service)) // scale
        return self.priced

    def _offered(self, wavelengths: int, most_load: int | None = None) -> int:
        return super()._offered(wavelengths, most_load) + self._lit_worth

    def _needed(self) -> int:
        return self._for_all(self.priced.cheapest(range(self._alone)))

    def most_accepted(self) -> Fraction:
        """A service that is left out pays its weight."""
        exact = {demand.weight: Fraction(repr(demand.weight)) for demand in self._asked}
        scale = math.lcm(*(weight.denominator for weight in exact.values()))
        whole = {weight: int(fraction * scale) * self.unit for weight, fraction in exact.items()}
        offered = sum(demand.count * whole[demand.weight] for demand in self._asked)
        if self.plan.blocked:
            costs = zip(self.demands, self.priced.cheapest(range(self._alone)), strict=False)
            paid = [whole[d.weight] if cost is None else min(whole[d.weight], scale * cost) for d, cost in costs]
            offered -= max(self._for_all(paid, scale, whole) - scale * self._offered(self.plan.wavelengths), 0)
        return Fraction(offered, scale * self.unit)

    def _step(self) -> Fraction:
        if self.plan.objective != Objective.MAX_ACCEPTED:
            return super()._step()
        return common_step([Fraction(repr(weight)) for weight in {demand.weight for demand in self._asked}])

    def _for_all(self, paid: Sequence[int | None], scale: int = 1, weights: Mapping[float, int] | None = None) -> int:
        """`paid` is for the demands that stay alone. With `weights`, a service may pay its own and be left out."""
        needed = self.ways.needed([*paid, *[0] * (len(self.demands) - self._alone)], scale)
        if groups := self._services:
            needed += sum(self._least_for(groups, group, scale, weights) for group in groups.groups)
        return needed

    def _least_for(
        self, groups: ServiceGroups, group: ServiceGroup, scale: int, weights: Mapping[float, int] | None
    ) -> int:
        sorts = sorted(+group.waiting, key=lambda sort: -sort.rate)
        if not sorts:
            return 0
        services = Waiting([sort.rate for sort in sorts], [group.waiting[sort] for sort in sorts], self.plan.groomed)
        if weights:
            services = services._replace(weights=[sorted(weights[w] for w in group.weights[sort]) for sort in sorts])
        new, lit = [each for kind in group.kinds for each in self._new_bins(group, kind, sorts)], []
        for vacancy in group.vacancies:
            if (uses := groups.uses(vacancy, group)) is None:
                lit.append([Bin(0, vacancy.capacity, (0,) * len(sorts), ())])
                services = services._replace(may_be_split=True)
                continue
            bins = [each for use in uses for each in self._lit_bins(group, vacancy, use, sorts)]
            given_up = groups.given_up(vacancy)
            if any(unused := tuple(given_up[sort] for sort in sorts)):
                bins.append(Bin(0, 0, unused, (False,) * len(sorts)))
            lit += [bins] * bool(bins)
        new, *lit = ([each._replace(cost=scale * each.cost) for each in bins] for bins in [new, *lit])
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
            may_split = not guard and self.plan.objective != Objective.MIN_LENGTH
            tried = packings.rates_worth_trying(own, carriers, widest, may_split)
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
