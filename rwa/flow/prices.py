"""The bound that any prices of at least 0 prove, by Lagrangian duality."""

import math
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop
from rwa.problem import Problem

_EXACT_BITS = 49
"""Of a float's 53, what is left after the halves and doubles of duplex."""


class PricedBound(NamedTuple):
    """Prices by link, and the unrounded bound that they prove; infinite if they prove that no plan exists."""

    prices: np.ndarray
    bound: float


def priced(problem: Problem, prices: np.ndarray, stop: Stop | None = None) -> PricedBound:
    """The prices are first rounded to so few bits that their sum along any route is exact."""

    def cheapest(cost: np.ndarray) -> np.ndarray:
        if (cost == (highest := cost.max(initial=0))).all():
            return highest * problem.fewest_hops
        return problem.route_costs(cost, stop)

    top = max(prices.max(initial=0), problem.goal.link_cost.max(initial=0))
    grid = math.ldexp(1, max(math.frexp(top)[1], -900) - _EXACT_BITS + problem.nodes.bit_length())
    prices = np.round(prices / grid) * grid
    return PricedBound(prices, problem.goal.bound(prices, cheapest))
