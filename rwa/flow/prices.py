"""The bound that any prices of at least 0 prove, by Lagrangian duality."""

import math
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from rwa.model.plan import Objective
from rwa.problem import Problem
from rwa.stop import Stop

LEVELLED = (Objective.MIN_WAVELENGTHS, Objective.MIN_CONGESTION)
"""Objectives whose value sets the links' capacity."""


class Priced(NamedTuple):
    """Prices by link, and the unrounded bound that they prove; infinite if they prove that no plan exists."""

    prices: np.ndarray
    bound: float


def priced(problem: Problem, prices: np.ndarray, stop: Stop | None = None) -> Priced:
    """The prices are first rounded to so few bits that their sum along any route is exact."""
    top = max(prices.max(initial=0), problem.hop_load * (problem.objective == Objective.MIN_LOAD))
    grid = math.ldexp(1, max(math.frexp(top)[1], -900) - 49 + problem.nodes.bit_length())
    prices, requests = np.round(prices / grid) * grid, problem.demands.requests
    distance = problem.route_costs(prices, stop) if prices.any() else np.zeros(len(requests))
    needed, offered = float(np.sum(requests * distance)), float(np.sum(prices * problem.capacity()))
    if problem.maximising:
        surplus = np.sum(requests * np.maximum(problem.demands.weight - distance, 0))
        return Priced(prices, float(problem.base_value + offered + surplus))
    if problem.objective in LEVELLED:
        return Priced(prices, _lowest_level(problem, prices, needed))
    if needed > offered * (1 + 1e-8):
        return Priced(prices, math.inf)
    hops = problem.fewest_hops * problem.hop_load
    spent = np.sum(requests * (problem.route_costs(prices + problem.hop_load, stop) if prices.any() else hops))
    return Priced(prices, float(problem.base_value + spent * (1 - 1e-14) - offered))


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
