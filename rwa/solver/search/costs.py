"""Bringing prices and weights to a scale that the search can work with."""

import math

import numpy as np

from rwa.solver.problem import BaseProblem

_TIER_RATIO = 16


def typical_price(prices: np.ndarray) -> float:
    return float(prices[prices > 1e-3 * prices.max()].mean()) if prices.any() else math.inf


def tempered(problem: BaseProblem, amounts: np.ndarray) -> np.ndarray:
    """Weights or prices with the wide gaps between tiers of weight narrowed.

    A heavy request still outweighs all that could stand in its way, and the light ones stay visible beside it.
    """
    tiers = np.unique(problem.demands.weight)
    widest = max(_TIER_RATIO, 2 * int(problem.fewest_hops.max(initial=0)))
    ratios = tiers[1:] / tiers[:-1]
    if not problem.maximising or not (ratios > widest).any():
        return amounts
    return np.interp(amounts, [0, *tiers], [0, *(tiers[0] * np.cumprod([1, *np.minimum(ratios, widest)]))])


def plain_lengths(problem: BaseProblem) -> np.ndarray:
    """By link, what it counts for apart from prices: the objective's own cost, or else one hop. The mean is 1."""
    return problem.link_cost / problem.link_cost.mean() if problem.link_cost.any() else np.ones(problem.links)
