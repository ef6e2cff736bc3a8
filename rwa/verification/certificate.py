"""The bound that a plan's fibre prices prove. docs/formulations.md derives the inequalities.

All of it is in whole numbers: prices are counted in the largest unit that divides every one of them.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from operator import mul
from typing import NamedTuple

import numpy as np

from rwa.model.plan import DiversityPrice, LitPrice, Objective, Plan
from rwa.verification.audit import Audit
from rwa.verification.chains import ExactPrices
from rwa.verification.channels import channel_price_faults
from rwa.verification.requests import RequestServing
from rwa.verification.ways import ExactRoutes, ExactWays, TollsByDemand

_COSTS = (Objective.MIN_LOAD, Objective.MIN_LENGTH)


class PriceSet(NamedTuple):
    """Prices that prove a bound together."""

    fibres: Sequence[float]
    nodes: Sequence[float] = ()
    diversity: Sequence[DiversityPrice] = ()
    lit: Sequence[LitPrice] = ()


def price_faults(plan: Plan, audit: Audit) -> Iterator[str]:
    certificate, instance = plan.certificate, plan.instance
    lists = [(certificate.fibre_prices, len(instance.fibres), "fibres")]
    if len(certificate.node_prices) or len(certificate.fibre_prices_with_nodes):
        lists += [(certificate.node_prices, len(instance.nodes), "nodes")]
        lists += [(certificate.fibre_prices_with_nodes, len(instance.fibres), "fibres")]
    for fibres, nodes, more in (
        (certificate.fibre_prices_for_pairs, certificate.node_prices_for_pairs, ()),
        (certificate.fibre_prices_with_diversity, certificate.node_prices_with_diversity, certificate.diversity_prices),
    ):
        lists += [(fibres, len(instance.fibres), "fibres")] * bool(len(fibres) or len(nodes) or more)
        lists += [(nodes, len(instance.nodes), "nodes")] * bool(len(nodes))
    if audit.requests:
        yield from audit.requests.diversity.price_faults(certificate.diversity_prices)
    elif certificate.diversity_prices:
        yield "the certificate has diversity prices, and no demand is diverse"
    if not all(0 <= entry.price < math.inf for entry in certificate.lit_prices):
        yield "the certificate has a price that is negative or not finite"
    if not instance.duplex and any(what == "nodes" for _, _, what in lists):
        yield "the certificate has node prices, which hold only with duplex"
    yield from _channel_faults(plan, audit)
    for prices, count, what in lists:
        if len(prices) != count:
            yield f"the certificate has {len(prices)} prices for {count} {what}"
        elif not all(0 <= price < math.inf for price in prices):
            yield "the certificate has a price that is negative or not finite"


def _channel_faults(plan: Plan, audit: Audit) -> Iterator[str]:
    level, wavelengths = plan.certificate.level_ruled_out, plan.wavelengths
    if level is not None and not 1 <= level <= wavelengths:
        yield f"the certificate rules out the level {level}, which is not one from 1 to {wavelengths}"
    elif level and plan.objective == Objective.MIN_WAVELENGTHS:
        wavelengths = level
    yield from channel_price_faults(plan.certificate, audit.fibres, wavelengths)


def certified_bounds(plan: Plan, audit: Audit, given: PriceSet, true_pairs: bool = False) -> Iterator[Fraction]:
    """For a plan whose lightpaths and prices have no faults. Each is rounded to a value that a plan can have.

    With `true_pairs`, a protected request pays for its true cheapest pair, and longer searches may give further bounds.
    """
    prices = WholePrices(plan, audit, given, true_pairs)
    yield prices.bound()
    while prices.ways.try_harder():
        yield prices.bound()
    audit.clock.doubts += prices.ways.in_doubt


class WholePrices:
    def __init__(self, plan: Plan, audit: Audit, given: PriceSet, true_pairs: bool, unit: int = 1) -> None:
        """Its own unit is a multiple of the given one."""
        self.plan, self.audit, self.demands = plan, audit, plan.instance.demands
        listed = {
            *given.fibres,
            *given.nodes,
            *(entry.price for entry in given.diversity),
            *(e.price for e in given.lit),
        }
        exact = {price: _fraction(price) for price in listed}
        self.unit = math.lcm(unit, *(price.denominator for price in exact.values()))
        whole = {price: int(fraction * self.unit) for price, fraction in exact.items()}
        self.prices, self.node_prices = ([whole[price] for price in listed] for listed in given[:2])
        self.diversity = [(entry, whole[entry.price]) for entry in given.diversity]
        self.lit = [(entry, whole[entry.price]) for entry in given.lit]
        self.in_service = audit.spectrum.load(existing_only=True)
        self._closed = audit.spectrum.closed(existing_only=True)
        self.ways = self._ways_under_prices(true_pairs)

    def bound(self) -> Fraction:
        if self.plan.objective == Objective.MAX_ACCEPTED:
            return math.floor(self.most_accepted() / self._step()) * self._step()
        if self.plan.objective in _COSTS:
            return math.ceil(self.least_cost() / self._step()) * self._step()
        return Fraction(self.lowest_level())

    def _step(self) -> Fraction:
        return self.audit.step()

    def _needed(self) -> int:
        """What all requests pay."""
        return self.ways.needed(self._distances())

    def most_accepted(self) -> Fraction:
        """Each request earns its weight less its route's price, and one that is lit already pays nothing."""
        scale = math.lcm(*(weight.denominator for weight in self.audit.weights.values()))
        whole = {weight: int(exact * scale) * self.unit for weight, exact in self.audit.weights.items()}
        weights = [whole[demand.weight] for demand in self.demands]
        paid = [
            weight if distance is None else min(weight, distance * scale)
            for weight, distance in zip(weights, self._distances(), strict=True)
        ]
        offered = sum(demand.count * weight for demand, weight in zip(self.demands, weights, strict=True))
        capacity = scale * self._offered(self.plan.wavelengths)
        return Fraction(offered - self.ways.needed(paid, scale) + capacity, scale * self.unit)

    def least_cost(self) -> Fraction:
        costs, per_unit = self.audit.fibre_costs()
        per_slot = self.plan.objective != Objective.MIN_LENGTH
        new = self._needed() - per_unit * self._offered(self.plan.wavelengths)
        existing = sum(map(mul, costs, self.audit.spectrum.load(True, per_slot).tolist()))
        return (existing + max(Fraction(new, self.unit), Fraction(0))) / per_unit

    def lowest_level(self) -> int:
        """The least value at which the capacity on offer is worth what the requests need."""
        spectrum, needed = self.audit.spectrum, self._needed()
        by_wavelengths = self.plan.objective == Objective.MIN_WAVELENGTHS

        def offered(level: int) -> int:
            return self._offered(level) if by_wavelengths else self._offered(self.plan.wavelengths, level)

        lowest = int((spectrum.highest[spectrum.existing] if by_wavelengths else self.in_service).max(initial=0))
        return lowest + bisect_left(range(lowest, int(self.audit.value())), needed, key=offered)

    def _offered(self, wavelengths: int, most_load: int | None = None) -> int:
        """The worth of what the existing lightpaths and the unavailable wavelengths leave."""
        fibre, wavelength = (column[self._closed[1] <= wavelengths] for column in self._closed)
        room = self._room(wavelengths)
        room = room if most_load is None else np.minimum(room, most_load - self.in_service)
        passes = self._passes(wavelengths, fibre, wavelength) if self.node_prices else []
        once_each = sum(price for _, price in self.diversity)
        return sum(map(mul, self.prices, room.tolist())) + sum(map(mul, self.node_prices, passes)) + once_each

    def _room(self, wavelengths: int) -> np.ndarray:
        """By fibre."""
        return wavelengths - np.bincount(self._closed[0][self._closed[1] <= wavelengths], minlength=len(self.prices))

    def _passes(self, wavelengths: int, fibre: np.ndarray, wavelength: np.ndarray) -> list[int]:
        """By node, how often lightpaths can pass through it. Each pass takes two of its open cables."""
        fibres = self.audit.fibres
        cables, paired = (
            np.bincount(fibres.tail[fibres.twin >= 0], minlength=len(fibres.number)),
            fibres.twin[fibre] >= 0,
        )
        places, closed = np.unique(
            fibres.tail[fibre[paired]] * (wavelengths + 1) + wavelength[paired], return_counts=True
        )
        passes, node = wavelengths * (cables // 2), places // (wavelengths + 1)
        np.add.at(passes, node, (cables[node] - closed) // 2 - cables[node] // 2)
        return passes.tolist()

    def _exact_prices(self) -> tuple[ExactPrices, int]:
        """Under a cost, each fibre adds its own, and the prices are scaled to the same unit. With that scale."""
        plan, audit, nothing = self.plan, self.audit, [0] * len(self.prices)
        costs, scale = audit.fibre_costs() if plan.objective in _COSTS else (nothing, 1)
        own, per_slot = [cost * self.unit for cost in costs], plan.objective != Objective.MIN_LENGTH
        price = [scale * each + cost * per_slot for each, cost in zip(self.prices, own, strict=True)]
        passing = [scale * each for each in self.node_prices] or [0] * len(audit.fibres.number)
        return ExactPrices(self._both_ways(price), self._both_ways(nothing if per_slot else own), passing), scale

    def _ways_under_prices(self, true_pairs: bool) -> ExactRoutes:
        plan, audit, (exact, scale) = self.plan, self.audit, self._exact_prices()
        if not audit.requests:
            return ExactRoutes(audit, exact)
        tolls = self._tolls(audit.requests, scale)
        if not true_pairs:
            return ExactWays(audit, audit.requests, exact, tolls)
        from rwa.verification.true_ways import TrueWays  # it loads the compiler

        chooses = plan.objective == Objective.MAX_ACCEPTED
        limits = [math.ceil(audit.weights[d.weight] * self.unit) if chooses else None for d in self.demands]
        return TrueWays(audit, audit.requests, exact, tolls, limits)

    def _tolls(self, requests: RequestServing, scale: int = 1) -> TollsByDemand:
        tolls: dict[int, Counter[str]] = defaultdict(Counter)
        for entry, toll in self.diversity:
            for position in entry.demands:
                tolls[position][requests.pairs.named(entry.kind, entry.which) or ""] += scale * toll
        return tolls

    def _distances(self) -> list[int | None]:
        """By demand, what its cheapest way costs."""
        found: list[int | None] = [0] * len(self.demands)
        # With no prices the only question is whether a way exists, and a request that is carried answers it.
        priced, served = any(map(any, self.ways.costs[:3])) or self.diversity, self.audit.serving.served
        asked = [at for at in range(len(found)) if priced or not served[at]]
        for at, distance in zip(asked, self.ways.cheapest(asked), strict=True):
            found[at] = distance
        return found

    def _both_ways(self, cost: Sequence[int]) -> Sequence[int]:
        twins = self.audit.fibres.twin.tolist()
        return (
            [each + cost[twin] for each, twin in zip(cost, twins, strict=True)] if self.plan.instance.duplex else cost
        )


def _fraction(price: float) -> Fraction:
    return Fraction(price.item() if isinstance(price, np.generic) else price)
