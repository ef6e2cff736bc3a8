"""From link prices to the whole-numbered costs that the search works with."""

from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels.occupancy import HIGHEST_COST
from rwa.solver.search.costs import plain_lengths, tempered, typical_price
from rwa.solver.single.problem import Problem
from rwa.solver.tuning import HOLD, Tuning

_LONGEST_ROUTE_COST = 16_000
"""Leaves room for holds and history below the 16 bits that a route's cost has."""


class Costs(NamedTuple):
    scale: float
    """What all costs were multiplied by, to fit."""
    length: np.ndarray
    """By link, about 1 on average; `toll` is the same as a cost."""
    toll: np.ndarray
    hold: np.ndarray
    """By demand, as are the rest."""
    least_cost: np.ndarray
    gain: np.ndarray


def costs_for(problem: Problem, prices: np.ndarray, tuning: Tuning, stop: Stop) -> Costs:
    """`prices` are by resource."""
    prices, weights = tempered(problem, prices), tempered(problem, problem.demands.weight)
    prices, own_ends = problem.hubs.spread(prices), problem.end_prices(prices)
    plain = plain_lengths(problem)
    requests, unit = problem.demands.requests, typical_price(prices)

    def mixed(priced: float) -> np.ndarray:
        return np.maximum((1 - priced) * plain + priced * prices / unit, 1e-3)

    length = mixed(tuning.route_priced)
    routes, size = problem.route_costs(length, stop), problem.route_costs(mixed(tuning.hold_priced), stop)
    per_length = tuning.route / np.average(routes, weights=requests)
    scale = float(min(1, _LONGEST_ROUTE_COST / (per_length * routes.max())))
    per_length *= scale
    hold = scale * HOLD * (size / np.average(size, weights=requests)) ** tuning.hold_growth
    # A unit of weight is worth a price of 1, and as many hops as the average one takes.
    hops_per_weight = (requests @ problem.fewest_hops) / (requests @ weights)
    per_weight = per_length * (tuning.route_priced / unit + (1 - tuning.route_priced) * hops_per_weight)
    toll = np.clip(np.round(per_length * length), 1, HIGHEST_COST)
    gain = per_weight * weights + tuning.favour * hold + per_length * tuning.route_priced * own_ends / unit
    return Costs(scale, length, toll, hold, per_length * routes, gain)
