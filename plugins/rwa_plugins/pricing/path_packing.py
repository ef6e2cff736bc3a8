"""AUX1 (section 4.2), with its paths generated."""

import math

import numpy as np

from rwa.plugin import Constraint, Priced, PricingTask, Run
from rwa_plugins import FIXED_GRID
from rwa_plugins.pricing import PAPER
from rwa_plugins.pricing.route_model import RouteModel

_TOLERANCE = 1e-9
_NODES = 50
_GAIN = 1e-6
"""A packing that passes the threshold by this share is a column, and need not be proven best."""


class PathPacking:
    """Packs routes by an integer program (AUX1), listing only those that a best packing can hold.

    The LP is solved by generating routes. Its link prices bound every packing, and a route that costs more above
    the cheapest than the gap to that bound cannot be part of a better packing than the one in hand.
    """

    exact = True
    effort = 50
    formulations = PAPER
    supports = frozenset(Constraint)
    abilities = FIXED_GRID

    def price(self, task: PricingTask, run: Run) -> Priced:
        prices = task.prices(run)
        distance = task.problem.route_costs(prices.cost)
        if np.isinf(distance[task.least > 0]).any():
            return Priced([], -math.inf)
        wanted = task.wanted[np.isfinite(distance[task.wanted])]
        surplus = prices.prize[wanted] - distance[wanted]
        ceiling = prices.worth + surplus @ np.where(surplus > 0, task.most[wanted], task.least[wanted])
        if ceiling <= task.threshold + _TOLERANCE:
            return Priced([], ceiling)

        packing = RouteModel(task, run, task.least)
        packing.add(prices.routes)
        found = list(packing.best(_NODES).configurations)
        floor = max([task.threshold, *map(task.value, found)])
        if ceiling <= floor + _TOLERANCE or -math.inf < task.threshold < floor - _GAIN * abs(floor):
            return Priced(found, ceiling)

        loss = np.where(task.least[wanted] > 0, 0, np.maximum(-surplus, 0))
        allowed = distance[wanted] + (ceiling - floor) - loss + _TOLERANCE
        packing = RouteModel(task, run, task.least)
        packing.add(task.routes(prices.cost, dict(zip(wanted.tolist(), allowed.tolist(), strict=True))))
        best = packing.best()
        return Priced([*found, *best.configurations], min(max(best.bound, floor), ceiling))
