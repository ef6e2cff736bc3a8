"""Adding every blocked request for which a free way can be found."""

from __future__ import annotations

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.solver.blocking import shortfall
from rwa.solver.ways.free_ways import FreeWays
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placed, Placement
from rwa.solver.ways.problem import WayProblem


def topped_up(problem: WayProblem, placement: Placement, stop: Stop) -> tuple[Placement, int]:
    """The placement with every further request that `FreeWays` finds room for, and how many demands were tried."""
    short, occupancy = shortfall(problem, placement), Occupancy(problem, problem.useful_wavelengths, placement)
    free_ways, added = FreeWays(problem, occupancy, problem.plain_prices(), stop), []

    def opening(demand: int) -> Placed | None:
        if stop.is_due_after():
            raise Undecided
        if placed := occupancy.lowest_ending(list(problem.catalogue.known[demand])):
            return placed
        return occupancy.fit(way) if (way := free_ways.way(demand)) else None

    for demand in np.flatnonzero(short).tolist():
        try:
            while short[demand] and (placed := opening(demand)):
                occupancy.toggle(placed)
                added.append(placed)
                short[demand] -= 1
        except Undecided:
            return placement + Placement(added), demand
    return placement + Placement(added), len(short)


def takes_one_lightpath(problem: WayProblem, demand: int) -> bool:
    """Whether each of its requests is one new lightpath."""
    asked = problem.catalogue.demands[demand]
    if demand in problem.catalogue.stakes and problem.chains.may_regenerate(asked):
        return False
    chains = [way.chains[0] for way in list(problem.catalogue.known[demand]) if way.chains]
    return not asked.protection and bool(chains) and len(chains[0]) == 1
