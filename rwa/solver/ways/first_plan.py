"""A valid plan at once."""

from __future__ import annotations

import numpy as np

from rwa.base import limits
from rwa.base.stop import Stop
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placed, Placement
from rwa.solver.ways.problem import WayProblem


def first_plan(problem: WayProblem, stop: Stop) -> Placement:
    """Each request takes, of its known ways, the one that ends lowest. Some may be left out."""
    most = min(problem.useful_wavelengths, limits.CHANNELS // len(problem.instance.fibres), limits.WAVELENGTHS)
    occupancy, placed = Occupancy(problem, most), []
    area = problem.fewest_hops * problem.widest
    for demand in np.argsort(area / problem.demands.weight if problem.maximising else -area, kind="stable").tolist():
        stop.check()
        for _ in range(problem.demands.requests[demand]):
            if not (found := _first_choice(problem, demand, occupancy)):
                break
            occupancy.toggle(found)
            placed.append(found)
    return Placement(placed)


def _first_choice(problem: WayProblem, demand: int, occupancy: Occupancy) -> Placed | None:
    """A diverse request leaves its rivals their routes, and a service keeps what it has lit."""
    catalogue = problem.catalogue
    if demand in catalogue.apart:
        return occupancy.fit(catalogue.apart[demand])
    known = list(catalogue.known[demand])
    keeping = [way for way in known if way.lit >= 0] if catalogue.demands[demand].service else []
    return occupancy.lowest_ending(keeping) or occupancy.lowest_ending(known)
