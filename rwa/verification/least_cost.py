"""The bound that a certificate proves on what any plan has left to pay. docs/formulations.md derives it."""

from __future__ import annotations

import math
from fractions import Fraction

from rwa.model.plan import Plan
from rwa.verification.audit import Audit
from rwa.verification.bill import to_be_paid, worth_of_freed
from rwa.verification.chains import ExactPrices
from rwa.verification.every_packing import EveryPacking
from rwa.verification.groups import ServiceGroups


class WithMoney(EveryPacking):
    def __init__(self, plan: Plan, audit: Audit, services: ServiceGroups | None) -> None:
        instance = plan.instance
        self._modes = {mode.name: Fraction(repr(mode.cost or 0)) for mode in instance.modes}
        self._cables = {cable: Fraction(repr(instance.fibres[at].cost)) for at, cable in to_be_paid(plan).items()}
        amounts = [*(2 * cost for cost in self._modes.values()), *self._cables.values()]
        unit = math.lcm(*(amount.denominator for amount in [*self._modes.values(), *amounts]))
        self._least_amount = Fraction(math.gcd(*(int(amount * unit) for amount in amounts)) or 1, unit)
        super().__init__(plan, audit, services, unit)

    def _exact_prices(self) -> tuple[ExactPrices, int]:
        exact, scale = super()._exact_prices()
        return exact._replace(transponder={name: int(cost * self.unit) for name, cost in self._modes.items()}), scale

    def bound(self) -> Fraction:
        needed, offered = self._needed(), self._offered(self.plan.wavelengths)
        room = self._room(self.plan.wavelengths).tolist()
        for cable, cost in self._cables.items():  # its capacity comes at a cost, or else not at all
            offered -= min(sum(self.prices[at] * room[at] for at in cable), int(cost * self.unit))
        least = math.ceil(Fraction(needed - offered, self.unit) / self._least_amount) * self._least_amount
        return max(least - worth_of_freed(self.plan), Fraction(0))
