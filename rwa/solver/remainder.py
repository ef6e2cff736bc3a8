"""A solve without the demands that a first plan settles.

Many heavy requests would otherwise take the search's time and the prices' precision from a few light ones.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from rwa.model.draft import D
from rwa.solver.incumbent import Incumbent
from rwa.solver.interface import Kit, Settled
from rwa.solver.prices import BestPrices, PricedBound
from rwa.solver.problem import BaseProblem
from rwa.solver.run import Method
from rwa.solver.schedule import Schedule


def schedule_for(kit: Kit[D], incumbent: Incumbent[D], method: Method) -> Schedule[D]:
    split = kit.settle(incumbent, method.seed) if method.searches else None
    return Schedule(kit, incumbent, method) if split is None else _Remainder(kit, incumbent, method, *split)


class _Remainder(Schedule[D]):
    def __init__(
        self, kit: Kit[D], incumbent: Incumbent[D], method: Method, settled: Settled[D], narrow: Kit[D]
    ) -> None:
        super().__init__(kit, incumbent, method)
        rest = _Rest(narrow.problem, incumbent, settled)
        self._settled, self._worth, self._rest = settled, rest.worth, Schedule(narrow, rest, method)
        self._rest.whole = self
        rest.pass_on()

    def jobs(self, threads: int) -> list[Callable[[], None]]:
        return self._rest.jobs(threads)

    def prices(self) -> BestPrices:
        def with_settled(found: PricedBound) -> PricedBound:
            by_resource = found.by_resource + self._settled.prices
            return PricedBound(by_resource[: self.problem.links], found.bound + self._worth, by_resource)

        return BestPrices(*map(with_settled, self._rest.prices()))


class _Rest(Incumbent[D]):
    """For the other demands. Whatever it learns holds for the whole, with the settled ones added."""

    def __init__(self, rest: BaseProblem, whole: Incumbent[D], settled: Settled[D]) -> None:
        super().__init__(rest, whole.stop, gap=None)
        self._whole, self._settled, problem = whole, settled.draft, whole.problem
        self._numbers = np.flatnonzero(~settled.demands).astype(np.int32)
        served = np.bincount(problem.positions[settled.draft.demand], minlength=len(problem.kept))
        self.worth = problem.weights.total(served)

    def _changed(self) -> None:
        self.pass_on()

    def pass_on(self) -> None:
        if (best := self.best) is not None:
            self._whole.offer(self._settled + best.renumbered(self._numbers[best.demand]), self.found_by)
        self._whole.phase = self.phase
        self._whole.prove(self._whole.problem.rounded(self.bound + self.worth), self.proof)
