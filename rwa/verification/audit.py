"""One walk through a plan's lightpaths."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection
from fractions import Fraction
from operator import mul

from rwa.model.plan import Objective, Plan
from rwa.verification.bill import purchases, total
from rwa.verification.clock import Clock
from rwa.verification.requests import RequestServing, has_whole_requests
from rwa.verification.routes import Fault, Fibres, Routes
from rwa.verification.serving import Serving
from rwa.verification.spectrum import SpectrumUse


def common_step(numbers: Collection[Fraction]) -> Fraction:
    """The largest number of which all are multiples."""
    return Fraction(math.gcd(*(each.numerator for each in numbers)), math.lcm(*(each.denominator for each in numbers)))


class Audit:
    """`faults` lists what is wrong. Only where there are none do the other fields hold what was counted."""

    def __init__(self, plan: Plan, clock: Clock) -> None:
        self.plan, self.fibres, self.clock = plan, Fibres(plan.instance), clock
        self.routes = Routes(plan, self.fibres)
        self.faults = self._named(self.routes.faults())
        if not self.faults:
            self.spectrum = SpectrumUse(plan, self.routes)
            self.requests = RequestServing(plan, self.routes, clock) if has_whole_requests(plan) else None
            """Where lightpaths are grouped into requests, which then have searches of their own."""
            self.serving = self.requests or Serving(plan, self.routes)
            self.faults = self._named(self.spectrum.faults() + self.serving.faults) or list(self.serving.count_faults())
        self.weights = {weight: Fraction(repr(weight)) for weight in {d.weight for d in plan.instance.demands}}
        """Each weight as the decimal that was written."""

    def _named(self, faults: list[Fault]) -> list[str]:
        """The first fault of each lightpath."""
        paths, first = self.plan.lightpaths, dict(reversed(faults))
        return [f"lightpath {at} ({paths[at].source} > {paths[at].target}): {first[at]}" for at in sorted(first)]

    def value(self) -> Fraction:
        match self.plan.objective:
            case Objective.MAX_ACCEPTED:
                by_weight: Counter[float] = Counter()
                for demand, count in zip(self.plan.instance.demands, self.serving.served, strict=True):
                    by_weight[demand.weight] += count
                return sum((self.weights[weight] * count for weight, count in by_weight.items()), Fraction(0))
            case Objective.MIN_WAVELENGTHS:
                return Fraction(int(self.spectrum.highest.max(initial=0)))
            case Objective.MIN_CONGESTION:
                return Fraction(int(self.spectrum.load().max(initial=0)))
            case Objective.MIN_COST:
                return total(purchases(self.plan))
        costs, per_unit = self.fibre_costs()
        return Fraction(
            sum(map(mul, costs, self.spectrum.load(per_slot=self.plan.objective != Objective.MIN_LENGTH).tolist())),
            per_unit,
        )

    def fibre_costs(self) -> tuple[list[int], int]:
        """By fibre, what each wavelength lit on it adds to the value; and how many of those make one."""
        if self.plan.objective != Objective.MIN_LENGTH:
            return [1] * len(self.fibres), 1
        # In millimetres. With duplex, each way counts half.
        return [round(km * 10**6) for km in self.fibres.km.tolist()], 10**6 * (1 + self.plan.instance.duplex)

    def step(self) -> Fraction:
        """The largest number of which every plan's value is a multiple."""
        if self.plan.objective == Objective.MAX_ACCEPTED and self.weights:
            return common_step(self.weights.values())
        if self.plan.objective not in (Objective.MIN_LOAD, Objective.MIN_LENGTH):
            return Fraction(1)
        (costs, per_unit), duplex = self.fibre_costs(), self.plan.instance.duplex
        lit = (
            cost + costs[twin] * duplex
            for cost, twin in zip(costs, self.fibres.twin.tolist(), strict=True)
            if twin >= 0
        )
        return Fraction(math.gcd(*lit) or 1, per_unit)
