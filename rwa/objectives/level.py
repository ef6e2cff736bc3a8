"""What the objectives share whose value sets the links' capacity."""

import math
from bisect import bisect_left

import numpy as np

from rwa.objectives.goal import CheapestCosts, Goal


class Level(Goal):
    shape = "level"

    def bound(self, prices: np.ndarray, cheapest: CheapestCosts) -> float:
        """The least value at which the capacity on offer is worth what the requests need, between whole values too."""

        def offered(level: int) -> float:
            return float(prices @ self.capacity(level))

        needed = self.problem.paid(cheapest(prices))
        base, top = int(self.base_value), self.problem.enough_wavelengths
        level = base + bisect_left(range(base, top + 1), needed * (1 - 1e-8), key=offered)
        if level > top:
            return math.inf
        if level == base:
            return base
        return min(level, level - (offered(level) - needed) / (offered(level) - offered(level - 1)))
