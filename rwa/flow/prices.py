"""The bound that any prices of at least 0 prove, by Lagrangian duality."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from rwa.model.plan import Objective
from rwa.problem import Problem

LEVELLED = (Objective.MIN_WAVELENGTHS, Objective.MIN_CONGESTION)
"""Objectives whose value sets the links' capacity."""


class Priced(NamedTuple):
    """Prices by link, and the unrounded bound that they prove; infinite if they prove that no plan exists."""

    prices: np.ndarray
    bound: float


def priced(problem: Problem, prices: np.ndarray) -> Priced:
    requests = problem.demands.requests
    if problem.maximising:
        surplus = np.maximum(problem.demands.weight - problem.route_costs(prices), 0)
        return Priced(prices, float(problem.base_value + prices @ problem.capacity() + requests @ surplus))
    if problem.objective in LEVELLED:
        return Priced(prices, _lowest_level(problem, prices, float(requests @ problem.route_costs(prices))))
    if prices.any() and requests @ problem.route_costs(prices) > prices @ problem.capacity() * (1 + 1e-8):
        return Priced(prices, math.inf)
    spent = requests @ problem.route_costs(prices + problem.hop_load)
    return Priced(prices, float(problem.base_value + spent - prices @ problem.capacity()))


def _lowest_level(problem: Problem, prices: np.ndarray, needed: float) -> float:
    """The least value at which the capacity on offer is worth what the requests need, between whole values too."""

    def offered(level: int) -> float:
        return float(prices @ problem.capacity(level))

    base, top = int(problem.base_value), problem.enough_wavelengths
    level = base + bisect_left(range(base, top + 1), needed * (1 - 1e-8), key=offered)
    if level > top:
        return math.inf
    if level == base:
        return base
    return min(level, level - (offered(level) - needed) / (offered(level) - offered(level - 1)))
