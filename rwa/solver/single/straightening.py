"""Moving lightpaths to shorter routes that are free, until none is left."""

from __future__ import annotations

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels.continuity import Lightpaths, Shortening, shorten, spectrum_of
from rwa.kernels.routes import scratch_for
from rwa.solver.network import turned
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem

_STEPS_PER_CALL = 2_000_000


class SingleStraightener:
    """A `Straightener` that looks at every route."""

    def __init__(
        self, problem: Problem, wavelengths: int, length: np.ndarray | None, limit: np.ndarray, stop: Stop
    ) -> None:
        length = problem.link_cost if length is None else _after_own_cost(problem, length)
        self._problem, self._wavelengths, self._length, self._limit = problem, wavelengths, length, limit
        self.least = problem.route_costs(length, stop)
        self._scratch, self._stop = scratch_for(problem.graph), stop

    def straightened(self, draft: Assignment) -> Assignment:
        problem, count = self._problem, len(draft)
        spectrum = spectrum_of(problem.free_channels(draft, self._wavelengths), problem.nodes)
        route = np.zeros((count, max(problem.longest_route, draft.hops.max(initial=0))), np.int32)
        route[draft.places(np.arange(count), draft.hops)] = draft.arcs
        paths = Lightpaths(draft.demand, draft.wavelength.copy(), draft.hops.copy(), route)
        rule = Shortening(
            length=self._length,
            spare=self._limit - problem.load(draft),
            least=self.least,
            backward=turned(problem.graph),
            from_source=scratch_for(problem.graph),
            to_target=scratch_for(problem.graph),
        )
        at_once, moved = max(_STEPS_PER_CALL // spectrum.free.size, 1), count
        while moved:
            moved = 0
            for first in range(0, count, at_once):
                if not self._stop.is_due_after():
                    chosen = np.arange(first, min(first + at_once, count))
                    moved += shorten(problem.graph, problem.demands, spectrum, paths, chosen, rule, self._scratch)
        arcs = route[draft.places(np.arange(count), paths.hops)]
        return Assignment(paths.demand, paths.wavelength, paths.hops, arcs)

    def tidied(self, draft: Assignment) -> Assignment:
        """As it is, since any free wavelength suits any request."""
        return draft


def _after_own_cost(problem: Problem, length: np.ndarray) -> np.ndarray:
    """Where the objective has a cost, that with the length added at so small a scale that it only breaks ties."""
    if problem.goal.shape != "cost":
        return length
    return problem.link_cost + length * (float(problem.step) / (2 * problem.nodes * length.max() or 1))
