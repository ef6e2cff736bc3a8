"""A valid plan at once: each request takes the shortest free route on the lowest wavelength."""

import math

import numpy as np

from rwa.kernels import lanes
from rwa.kernels.scan import WINDOW
from rwa.problem import Assignment, Problem
from rwa.search.negotiation import Negotiation
from rwa.search.tuning import Tuning
from rwa.stop import Stop

_SLACK = 1.1


def first_plan(problem: Problem, seed: int, stop: Stop) -> Assignment:
    """With a fixed number of wavelengths, the plan may leave requests out."""
    if not problem.requests:
        return Assignment.of([])
    most = min(problem.enough_wavelengths, int(problem.closed[:, 1].max(initial=-1)) + 1 + problem.requests)
    expected = math.ceil(problem.demands.requests @ problem.fewest_hops / problem.links)
    search = Negotiation(problem, min(most, max(expected, lanes.WIDTH)), (seed,), stop, Tuning())
    search.guide(np.zeros(problem.links), _SLACK, 0)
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
