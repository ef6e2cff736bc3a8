"""The bound that a plan's fibre prices prove. docs/formulations.md derives the four inequalities."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from rwa.model.plan import Objective, Plan
from rwa.verification.distances import distances
from rwa.verification.lightpaths import Audit


def price_faults(plan: Plan) -> Iterator[str]:
    prices, fibres = plan.certificate.fibre_prices, plan.instance.fibres
    if len(prices) != len(fibres):
        yield f"the certificate has {len(prices)} prices for {len(fibres)} fibres"
    elif not all(0 <= price < math.inf for price in prices):
        yield "the certificate has a price that is negative or not finite"


class _Room:
    """What the existing lightpaths and the unavailable wavelengths leave of each fibre."""

    def __init__(self, plan: Plan, audit: Audit) -> None:
        fibres = plan.instance.fibres
        kept: list[list[int]] = [[] for _ in fibres]
        for path in plan.lightpaths:
            if path.existing:
                for fibre in audit.taken(path):
                    kept[fibre].append(path.wavelength)
        self.in_service = np.array([len(wavelengths) for wavelengths in kept], int)
        self.highest_in_service = max((w for wavelengths in kept for w in wavelengths), default=0)
        closed = [
            (position, w)
            for position, fibre in enumerate(fibres)
            for w in {*kept[position], *fibre.unavailable, *fibres[audit.partner.get(position, position)].unavailable}
        ]
        self._fibre, self._wavelength = np.array(closed, int).reshape(-1, 2).T

    def within(self, wavelengths: int) -> np.ndarray:
        return wavelengths - np.bincount(self._fibre[self._wavelength <= wavelengths], minlength=len(self.in_service))


def certified_bound(plan: Plan, audit: Audit) -> float:
    """For a plan whose lightpaths and prices have no faults."""
    instance, room = plan.instance, _Room(plan, audit)
    prices = np.array(plan.certificate.fibre_prices, float)
    weights = np.array([demand.weight for demand in instance.demands], float)
    kept = np.array([audit.served_by_existing[at] for at in range(len(weights))], int)
    wanted = np.array([demand.count for demand in instance.demands], int) - kept

    def distance(cost: np.ndarray) -> np.ndarray:
        if instance.duplex:
            cost = np.array(
                [cost[f] + cost[audit.partner[f]] if f in audit.partner else np.inf for f in range(len(cost))]
            )
        return distances(instance, cost, wanted > 0)

    if plan.objective == Objective.MAX_ACCEPTED:
        surplus = np.maximum(weights - distance(prices), 0)
        bound = kept @ weights + prices @ room.within(plan.wavelengths) + wanted @ surplus
        return _rounded(float(bound), _step(weights), down=True)
    if plan.objective == Objective.MIN_LOAD:
        bound = room.in_service.sum() + wanted @ distance(prices + 1) - prices @ room.within(plan.wavelengths)
        return _rounded(max(float(bound), room.in_service.sum()), Decimal(2 if instance.duplex else 1), down=False)

    needed = float(wanted @ distance(prices)) * (1 - 1e-9)
    by_wavelengths = plan.objective == Objective.MIN_WAVELENGTHS
    low, high = room.highest_in_service if by_wavelengths else int(room.in_service.max(initial=0)), int(plan.value)
    while low < high:
        level = (low + high) // 2
        offered = (
            room.within(level) if by_wavelengths else np.minimum(room.within(plan.wavelengths), level - room.in_service)
        )
        low, high = (low, level) if prices @ offered >= needed else (level + 1, high)
    return low


def _step(weights: np.ndarray) -> Decimal:
    """The largest number of which all weights are multiples."""
    written = [Decimal(repr(weight)) for weight in np.unique(weights).tolist()] or [Decimal(1)]
    places = max(-int(weight.as_tuple().exponent) for weight in written)
    return Decimal(math.gcd(*(int(weight.scaleb(places)) for weight in written))).scaleb(-places)


def _rounded(bound: float, step: Decimal, down: bool) -> float:
    steps = bound / float(step)
    if not steps < 1e8:
        return bound
    tolerance = 1e-7 + 1e-11 * steps
    exact = (math.floor(steps + tolerance) if down else math.ceil(steps - tolerance)) * step
    return int(exact) if exact == int(exact) else float(exact)
