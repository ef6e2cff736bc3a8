"""AUX1 (section 4.2), with its paths generated."""

import math

import numpy as np

from rwa.plugin import Constraint, Priced, PricingTask, Run
from rwa_plugins import FIXED_GRID
from rwa_plugins.pricing import PAPER
from rwa_plugins.pricing.route_model import RouteModel

_TOLERANCE = 1e-9


class PathPacking:
    """Packs routes by an integer program (AUX1), listing only those that a best packing can hold.

    The LP is solved by generating routes. Its link prices bound every packing, and a route that costs more above
    the cheapest than the gap to that bound cannot be part of a better packing than the one in hand.
    """

    exact = True
    effort = 60
    formulations = PAPER
    supports = frozenset(Constraint)
    abilities = FIXED_GRID

    def price(self, task: PricingTask, run: Run) -> Priced:
        generated, prices = _relax(task, run)
        cost = task.toll + prices
        distance = task.problem.route_costs(cost)
        if np.isinf(distance[task.least > 0]).any():
            return Priced([], -math.inf)
        wanted = task.wanted[np.isfinite(distance[task.wanted])]
        surplus = task.prize[wanted] - distance[wanted]
        ceiling = prices.sum() + surplus @ np.where(surplus > 0, task.most[wanted], task.least[wanted])
        if ceiling <= task.threshold + _TOLERANCE:
            return Priced([], ceiling)

        packing = RouteModel(task, run, task.least)
        packing.add(generated.routes)
        found = list(packing.best().configurations)
        floor = max([task.threshold, *map(task.value, found)])
        if ceiling <= floor + _TOLERANCE:
            return Priced(found, ceiling)

        loss = np.where(task.least[wanted] > 0, 0, np.maximum(-surplus, 0))
        allowed = distance[wanted] + (ceiling - floor) - loss + _TOLERANCE
        packing = RouteModel(task, run, task.least)
        packing.add(task.routes(cost, dict(zip(wanted.tolist(), allowed.tolist(), strict=True))))
        best = packing.best()
        return Priced([*found, *best.configurations], min(max(best.bound, floor), ceiling))


def _relax(task: PricingTask, run: Run) -> tuple[RouteModel, np.ndarray]:
    """The LP's routes and link prices. Any prices keep the method exact; good ones keep the list short."""
    packing, known = RouteModel(task, run, np.zeros_like(task.least)), set()
    prices, rents = np.zeros(task.problem.links), np.zeros(len(task.prize))
    while True:
        run.check()
        gaining = task.prize - rents - task.problem.route_costs(task.toll + prices) > _TOLERANCE
        nearly = task.toll + prices + _TOLERANCE / task.problem.nodes
        routes = [(int(d), task.cheapest_route(d, nearly)) for d in task.wanted if gaining[d]]
        routes = [entry for entry in routes if entry[1] and entry not in known]
        if not routes:
            return packing, prices
        known.update(routes)
        packing.add(routes)
        if (duals := packing.model.solve().duals) is not None:
            prices, rents = np.maximum(duals[packing.cliques], 0), duals[packing.counts]
