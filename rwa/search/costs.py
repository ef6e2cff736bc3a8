"""From link prices to the whole-numbered costs that the search works with."""

import math
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels.occupancy import HIGHEST_COST
from rwa.problem import Problem
from rwa.search.tuning import HOLD, Tuning

_TIER_RATIO = 16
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


def typical_price(prices: np.ndarray) -> float:
    return float(prices[prices > 1e-3 * prices.max()].mean()) if prices.any() else math.inf


def tempered(problem: Problem, amounts: np.ndarray) -> np.ndarray:
    """Weights or prices with the wide gaps between tiers of weight narrowed.

    A heavy request still outweighs all that could stand in its way, and the light ones stay visible beside it.
    """
    tiers = np.unique(problem.demands.weight)
    widest = max(_TIER_RATIO, 2 * int(problem.fewest_hops.max(initial=0)))
    ratios = tiers[1:] / tiers[:-1]
    if not problem.maximising or not (ratios > widest).any():
        return amounts
    return np.interp(amounts, [0, *tiers], [0, *(tiers[0] * np.cumprod([1, *np.minimum(ratios, widest)]))])


def costs_for(problem: Problem, prices: np.ndarray, tuning: Tuning, stop: Stop) -> Costs:
    """`prices` are by resource."""
    prices, weights = tempered(problem, prices), tempered(problem, problem.demands.weight)
    prices, own_ends = problem.hubs.spread(prices), problem.end_prices(prices)
    plain = problem.link_cost / problem.link_cost.mean() if problem.link_cost.any() else 1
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
