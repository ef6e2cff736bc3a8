"""A solve without the islands that a first plan settles.

Many heavy requests would otherwise take the search's time and the prices' precision from a few light ones.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from rwa.base.stop import Stopped
from rwa.engine.blocking import topped_up
from rwa.engine.schedule import Method, Prices, Schedule
from rwa.flow.prices import PricedBound
from rwa.problem import Assignment
from rwa.problem.incumbent import Incumbent
from rwa.problem.islands import Islands, Settled
from rwa.search.first_fit import first_fit_plan
from rwa.search.first_plan import first_plan
from rwa.ways import network

_SHARE = 0.25
"""Of the time, what the first plan may take."""


def schedule_for(incumbent: Incumbent, method: Method) -> Schedule:
    problem, stop = incumbent.problem, incumbent.stop.share(_SHARE)
    if problem.maximising and method.searches and not problem.flexible and (islands := Islands(problem)).several:
        with suppress(Stopped):
            large = problem.nodes * problem.links > network.LARGE
            first = first_fit_plan(problem, stop) if large else first_plan(problem, method.seed, stop)
            plan = topped_up(problem, first, stop)[0]
            if (settled := islands.settled_by(plan, stop)).demands.any():
                incumbent.offer(plan)
                return _Remainder(incumbent, method, settled)
    return Schedule(incumbent, method)


class _Remainder(Schedule):
    def __init__(self, incumbent: Incumbent, method: Method, settled: Settled) -> None:
        super().__init__(incumbent, method)
        self._settled, self._rest = settled, Schedule(rest := _Rest(incumbent, settled), method)
        self._worth = rest.worth
        rest.pass_on()

    def jobs(self, threads: int) -> list[Callable[[], None]]:
        return self._rest.jobs(threads)

    def prices(self) -> Prices:
        def with_islands(found: PricedBound) -> PricedBound:
            by_resource = found.by_resource + self._settled.prices
            return PricedBound(by_resource[: self.problem.links], found.bound + self._worth, by_resource)

        return Prices(*map(with_islands, self._rest.prices()))


class _Rest(Incumbent):
    """For the other demands. Whatever it learns holds for the whole, with the islands added."""

    def __init__(self, whole: Incumbent, settled: Settled) -> None:
        problem = whole.problem
        rest = problem.narrowed(problem.demands.requests * ~settled.demands, problem.wavelengths, type(problem.goal))
        super().__init__(rest, whole.stop, gap=None)
        self._whole, self._islands = whole, settled.assignment
        self._numbers = np.flatnonzero(~settled.demands).astype(np.int32)
        self.worth = problem.weights.total(
            np.bincount(problem.positions[settled.assignment.demand], minlength=len(problem.kept))
        )

    def _changed(self) -> None:
        self.pass_on()

    def pass_on(self) -> None:
        best: Assignment | None = self.best
        if best is not None:
            self._whole.offer(self._islands + best.renumbered(self._numbers[best.demand]))
        self._whole.phase = self.phase
        self._whole.prove(self._whole.problem.rounded(self.bound + self.worth), self.proof)
