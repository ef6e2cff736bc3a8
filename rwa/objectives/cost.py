"""What the objectives share that add up a cost for each link used."""

import math
from fractions import Fraction
from operator import mul

import numpy as np

from rwa.base.exact import as_number
from rwa.model.draft import Draft
from rwa.objectives.goal import CheapestCosts, Goal, ProblemView


class Cost(Goal):
    shape = "cost"

    def __init__(self, problem: ProblemView, costs: list[int], unit: Fraction) -> None:
        """`costs` are by link, in whole `unit`s."""
        super().__init__(problem)
        common = math.gcd(*costs) or 1
        self._steps, self.step = [cost // common for cost in costs], common * unit
        self.link_cost = np.array(costs, float) * unit.numerator / unit.denominator
        self._existing = problem.existing_load if self.per_slot else problem.existing_uses
        self._base_value = self._total(self._existing)

    @property
    def base_value(self) -> float:
        return self._base_value

    def value(self, draft: Draft) -> float:
        return self._total(self._existing + self.problem.load(draft, self.per_slot))

    def _total(self, load: np.ndarray) -> float:
        return as_number(sum(map(mul, self._steps, load.tolist())) * self.step)

    def bound(self, prices: np.ndarray, cheapest: CheapestCosts) -> float:
        offered = float(np.sum(prices * self.capacity()))
        if self.problem.paid(cheapest(prices)) > offered * (1 + 1e-8):
            return math.inf
        each = cheapest(prices, with_cost=True)
        if not prices.any():  # each way then costs whole steps, so that small errors need not add up
            each = np.ceil(each / float(self.step) - 0.01) * float(self.step)
        return float(self.base_value + self.problem.paid(each) * (1 - 1e-14) - offered)
