"""Running the flow relaxation for as long as that pays."""

import logging
import math
from collections.abc import Callable

import numpy as np

from rwa.base.stop import Stop
from rwa.lp.program import SolverFailure
from rwa.solver.incumbent import Incumbent
from rwa.solver.prices import BestPrices, Report, priced, proof_of
from rwa.solver.single import cut_bound
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.lagrangian import FlowRelaxation
from rwa.solver.single.problem import Problem

log = logging.getLogger("rwa")

_SHORT = 1e-4
"""Of a request: far more than rounding error."""
_SWEEPS_PER_LOOK = 8
_MOST_SWEEPS = 4000
_WORK = 1_000_000
"""Demands times sweeps in about a third of a second."""


def _work_per_sweep(problem: Problem) -> int:
    return len(problem.positions) + problem.nodes * problem.links // 8 + 1


class SingleBound:
    """A `FlowBound` by sweeps of `FlowRelaxation`. The prices start at zero, which proves the trivial bound.

    Where there are hubs, `plain` is the same bound without their prices, which a certificate holds too.
    """

    def __init__(self, problem: Problem, with_hubs: bool = True) -> None:
        self.problem = problem
        self.best = priced(problem, np.zeros(problem.links))
        self._priced = problem.resources if with_hubs else problem.links
        self.plain = SingleBound(problem, with_hubs=False) if self._priced > problem.links else self
        self.routes = Assignment.of([])
        """Those of the fractional routing, as of the last `improve`."""
        self.first_sweeps = min(max(_WORK // _work_per_sweep(problem), 2 * _SWEEPS_PER_LOOK), 320)
        self.further_sweeps = 3 * self.first_sweeps // 2
        self._relaxation: FlowRelaxation | None = None
        self._carried: np.ndarray | None = None
        """A copy, since other threads ask for it during a sweep."""
        self._exact = self._settled = not problem.requests

    @property
    def guide(self) -> np.ndarray:
        return self.best.by_resource

    def prices(self) -> BestPrices:
        return BestPrices(self.plain.best, self.best, self.best)

    def improve(self, stop: Stop, sweeps: int, report: Report = lambda *_: None) -> None:
        """Go on for at most `sweeps`, reporting each better bound.

        Once the rounded bound is known to be the LP's, only cheap sweeps go into its decimals.
        """
        for _ in range(math.ceil(sweeps / _SWEEPS_PER_LOOK)):
            if self._finished or (self._settled and self._sweeps >= self.first_sweeps):
                break
            if self.plain is not self and not (self.plain._settled or self.plain._finished):
                self.plain._look(stop, report)
            self._look(stop, report)
        if self._relaxation:
            self.routes = self._relaxation.routes()

    def polish(self, stop: Stop, enough: Callable[[], bool]) -> None:
        while not self._finished and not enough():
            self._look(stop, lambda *_: None)

    def tighten(self, incumbent: Incumbent[Assignment], between: Callable[[], None] = lambda: None) -> None:
        """With duplex, by odd cuts. A number of wavelengths is too low where they leave some request out."""
        problem, stop = self.problem, incumbent.stop
        if not cut_bound.suits(problem):
            return
        try:
            if problem.maximising:
                most = problem.base_value + cut_bound.cut_bound(problem, problem.useful_wavelengths, stop).most
                incumbent.prove(problem.rounded(most + problem.lp_margin), cut_bound.PROOF)
            while problem.goal.counts_wavelengths and (level := incumbent.bound) < incumbent.value:
                if cut_bound.cut_bound(problem, int(level), stop).most > problem.requests - _SHORT:
                    break
                incumbent.prove(level + 1, cut_bound.PROOF)
                between()
        except SolverFailure as failure:
            log.warning("%s on the odd cuts; the bound already proven stands", failure)

    def carried(self) -> np.ndarray | None:
        return self._carried

    def rounded(self) -> Assignment | None:
        """The fractional routing as whole routes, with no wavelengths."""
        return self._relaxation.rounded() if self._relaxation else None

    @property
    def _sweeps(self) -> int:
        return self._relaxation.sweeps if self._relaxation else 0

    @property
    def _finished(self) -> bool:
        return self._exact or self._sweeps >= _MOST_SWEEPS

    def _look(self, stop: Stop, report: Report) -> None:
        problem = self.problem
        relaxation = self._relaxation = self._relaxation or FlowRelaxation(
            problem, problem.goal.capacity()[: self._priced]
        )
        for prices in _latest_and_mean(relaxation, stop):
            scale = prices @ relaxation.slope if problem.goal.shape == "level" else 1
            found = priced(problem, prices / (scale or 1), stop)
            if (found.bound < self.best.bound) if problem.maximising else (found.bound > self.best.bound):
                self.best = found
                report(found.bound, proof_of(found))
        self._carried = problem.demands.requests - relaxation.flows.amount[:, 0]
        bound, attained = self.best.bound, relaxation.attained()
        self._exact = math.isinf(bound) or abs(bound - attained) <= min(3e-8 * max(abs(bound), 1), problem.step / 100)
        # The routing approaches a whole-numbered optimum without ever reaching it.
        nearly = attained + (0.01 if problem.maximising else -0.01) * problem.step
        self._settled = not problem.better(problem.rounded(bound), problem.rounded(nearly))


def _latest_and_mean(relaxation: FlowRelaxation, stop: Stop) -> tuple[np.ndarray, np.ndarray]:
    """Prices after a few more sweeps. They circle their limit, so their mean is often closer than the latest."""
    total = np.zeros(len(relaxation.prices))
    for _ in range(_SWEEPS_PER_LOOK):
        relaxation.sweep(stop)
        total += relaxation.prices
    return relaxation.prices, total / _SWEEPS_PER_LOOK
