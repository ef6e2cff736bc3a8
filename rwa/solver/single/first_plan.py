"""A valid plan at once: each request takes the shortest free route on the lowest wavelength."""

import math

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels import lanes
from rwa.kernels.scan import WINDOW
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.bound import SingleBound
from rwa.solver.single.problem import Problem
from rwa.solver.single.rerouter import SingleRerouter
from rwa.solver.single.tunings import FIRST_PLAN


def first_plan(problem: Problem, seed: int, stop: Stop, flow: SingleBound | None = None) -> Assignment:
    """With a fixed number of wavelengths, the plan may leave requests out. `flow` adds its routes to the choice."""
    if not problem.requests:
        return Assignment.of([])
    most = problem.useful_wavelengths
    expected = math.ceil(problem.demands.requests @ problem.fewest_hops / problem.links)
    search = SingleRerouter(problem, min(most, max(expected, lanes.WIDTH)), (seed,), stop)
    if flow is None:
        search.guide(np.zeros(problem.resources), Assignment.of([]), FIRST_PLAN)
    else:
        search.guide(flow.best.by_resource, flow.routes, FIRST_PLAN._replace(route_priced=0.85, slack=0.6))
    search.greedy_from = 0
    while True:
        # A narrow window of wavelengths at a time keeps the moves cheap and the low wavelengths full.
        search.window = min(max(search.greedy_from // 8 // lanes.WIDTH, 1) * lanes.WIDTH, WINDOW)
        end = min(search.greedy_from + search.window, most)
        if end > search.wavelengths:
            search.resize(min(max(end, search.wavelengths * 3 // 2), most))
        while search.advance():
            pass
        if end == most or search.requests.placed.all():
            return search.snapshot()
        search.greedy_from = end
        search.requeue()
