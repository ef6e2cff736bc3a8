"""Moving lightpaths to shorter routes that are free, until none is left."""

from __future__ import annotations

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels.continuity import Lightpaths, Shortening, shorten, spectrum_of
from rwa.kernels.routes import scratch_for
from rwa.problem import Assignment, Problem
from rwa.ways.network import turned

_STEPS_PER_CALL = 2_000_000


class Straightener:
    """For one `length` per link, and a limit on each link's new lightpaths."""

    def __init__(self, problem: Problem, wavelengths: int, length: np.ndarray, limit: np.ndarray, stop: Stop) -> None:
        self._problem, self._wavelengths, self._length, self._limit = problem, wavelengths, length, limit
        self.least = problem.route_costs(length, stop)
        """By demand, the length of its shortest route."""
        self._scratch, self._stop = scratch_for(problem.graph), stop

    def straightened(self, assignment: Assignment) -> Assignment:
        """At the stop, it returns what it has."""
        problem, count = self._problem, len(assignment)
        spectrum = spectrum_of(problem.free_channels(assignment, self._wavelengths), problem.nodes)
        route = np.zeros((count, max(problem.longest_route, assignment.hops.max(initial=0))), np.int32)
        route[assignment.places(np.arange(count), assignment.hops)] = assignment.arcs
        paths = Lightpaths(assignment.demand, assignment.wavelength.copy(), assignment.hops.copy(), route)
        rule = Shortening(
            length=self._length,
            spare=self._limit - problem.load(assignment),
            least=self.least,
            backward=turned(problem.graph),
            from_source=scratch_for(problem.graph),
            to_target=scratch_for(problem.graph),
        )
        at_once, moved = max(_STEPS_PER_CALL // spectrum.free.size, 1), count
        while moved:
            moved = 0
            for first in range(0, count, at_once):
                if not self._stop.due:
                    chosen = np.arange(first, min(first + at_once, count))
                    moved += shorten(problem.graph, problem.demands, spectrum, paths, chosen, rule, self._scratch)
        arcs = route[assignment.places(np.arange(count), paths.hops)]
        return Assignment(paths.demand, paths.wavelength, paths.hops, arcs)
