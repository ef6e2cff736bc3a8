"""The flow LP with odd cuts, for duplex networks. On sparse ones it closes most of what node prices leave."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from rwa.base.stop import Stop
from rwa.lp.highs_session import HighsSession
from rwa.solver.single.odd_cuts import OddCuts
from rwa.solver.single.problem import Problem
from rwa.solver.single.route_lp import RouteLp

PROOF = "the flow bound with odd cuts"
_MOST_DEMANDS, _MOST_LINKS = 6000, 1500


class CutBound(NamedTuple):
    most: float
    """The weight of the new lightpaths in any plan is at most this. Where all must be carried, each weighs 1."""
    distance: np.ndarray
    """By demand, what its cheapest route pays under the prices that prove it."""


_known = WeakKeyDictionary[Problem, dict[int, CutBound]]()


def suits(problem: Problem) -> bool:
    is_small = len(problem.positions) <= _MOST_DEMANDS and problem.links <= _MOST_LINKS
    return bool(problem.requests and len(problem.hubs)) and is_small


def cut_bound(problem: Problem, wavelengths: int, stop: Stop) -> CutBound:
    """The schedule and column generation both ask for it, so it is kept."""
    known = _known.setdefault(problem, {})
    if wavelengths not in known:
        known[wavelengths] = _solved(problem, wavelengths, stop)
    return known[wavelengths]


def _solved(problem: Problem, wavelengths: int, stop: Stop) -> CutBound:
    demands = problem.demands
    weight = demands.weight if problem.maximising else np.ones(len(demands.weight))
    cuts = OddCuts(problem, [(links, len(members)) for links, members in problem.classes(wavelengths)])
    lp = RouteLp(problem, cuts, weight, demands.requests, np.zeros(problem.links))
    prices = lp.solve(lambda program: partial(HighsSession(program).solve, stop, False, None), stop)
    # The bound is worked out from the prices, so it does not rest on the LP solver's tolerances.
    distance = problem.route_costs(prices.cost, stop) - (prices.prize - weight)
    return CutBound(prices.worth + float(demands.requests @ np.maximum(weight - distance, 0)), distance)
