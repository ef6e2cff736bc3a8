"""The bound on the cost: prices that anyone can check, and then proofs with whole pairs."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from rwa.base.stop import Stop
from rwa.lp.program import SolverFailure
from rwa.solver.buying import branching
from rwa.solver.buying.flow_milp import FlowMilp
from rwa.solver.buying.problem import CostProblem
from rwa.solver.buying.relaxation import FIRST_STEPS, CostRelaxation, quote
from rwa.solver.incumbent import Incumbent
from rwa.solver.prices import CERTIFICATE, BestPrices, PricedBound, Report
from rwa.solver.ways.placement import Placement

log = logging.getLogger("rwa")

_MORE_STEPS, _MOST_STEPS = 6, 120_000
_MILP_SHARE, _MILP_SHARE_WITH_RULES = 0.9, 0.15
"""Of the work that is allowed. Where it ignores rules or modes that count, branching is likelier to close the gap."""


class CostBound:
    """A `FlowBound`. It also passes the choices of pairs that it meets on to the search, as `proposals`."""

    first_sweeps, further_sweeps = 0, 80

    def __init__(self, problem: CostProblem) -> None:
        self._problem, nothing = problem, np.zeros(problem.resources)
        self.best = PricedBound(nothing[: problem.links], 0, nothing)
        self.transponders: float | None = None
        """The least that they cost, whatever the spectrum."""
        self.proposals: dict[tuple[int, ...], None] = {}
        self._has_failed = False

    @cached_property
    def _relaxation(self) -> CostRelaxation:
        return CostRelaxation(self._problem)

    @cached_property
    def milp(self) -> FlowMilp:
        return FlowMilp(self._problem)

    def prices(self) -> BestPrices:
        return BestPrices(self.best, self.best, self.best)

    def _keep(self, prices: np.ndarray, bound: float, report: Report) -> None:
        if bound > self.best.bound:
            self.best = PricedBound(prices[: self._problem.links], bound, prices)
            report(bound, CERTIFICATE)

    def _with_ample_spectrum(self, stop: Stop, steps: int, report: Report) -> bool:
        """Returns whether longer searches could not prove more."""
        found = quote(self._problem, nothing := np.zeros(self._problem.resources), stop, steps)
        self._problem.catalogue.learn(found.ways)
        self.transponders = max(self._problem.rounded(found.least), self.transponders or 0)
        self._keep(nothing, found.least, report)
        return found.is_exact

    def improve(self, stop: Stop, sweeps: int, report: Report = lambda *_: None) -> None:
        if self.transponders is None:
            self._with_ample_spectrum(stop, FIRST_STEPS, report)
        try:
            for _ in range(sweeps):
                stop.check()
                if self._has_failed or math.isinf(self.best.bound) or self._relaxation.is_solved:
                    break
                self._relaxation.sweep(stop)
                self._keep(self._relaxation.best_prices, self._relaxation.bound, report)
        except SolverFailure as failure:
            log.warning("%s on the flow LP; the bound already proven stands", failure)
            self._has_failed = True

    def polish(self, stop: Stop, enough: Callable[[], bool]) -> None:
        self.improve(stop, self.further_sweeps)

    def propose(self, pairs: np.ndarray) -> None:
        self.proposals[tuple(pairs.tolist())] = None

    def tighten(self, incumbent: Incumbent[Placement], between: Callable[[], None]) -> None:
        problem, stop = self._problem, incumbent.stop

        def report(bound: float, proof: str) -> None:
            incumbent.prove(problem.rounded(bound), proof)

        while not (self._has_failed or self._relaxation.is_exact) and self._relaxation.steps < _MOST_STEPS:
            self._relaxation.search_longer(_MORE_STEPS)
            self._with_ample_spectrum(stop, self._relaxation.steps, report)
            self.improve(stop, self.further_sweeps, report)
            between()
        if not problem.spares.stocks or self._has_failed:
            return
        try:
            self._with_whole_pairs(incumbent, between)
        except SolverFailure as failure:
            log.warning("%s on the choice of pairs; the bound already proven stands", failure)

    def _with_whole_pairs(self, incumbent: Incumbent[Placement], between: Callable[[], None]) -> None:
        problem, stop = self._problem, incumbent.stop

        def prove(pairs_cost: float) -> None:
            incumbent.prove(problem.rounded((self.transponders or 0) + pairs_cost - problem.lp_margin), "the flow MILP")

        if self.milp.is_small:
            incumbent.phase = "choosing pairs"
            self.milp.solve(
                stop.portion(_MILP_SHARE if problem.is_plain else _MILP_SHARE_WITH_RULES), self.propose, prove
            )
            between()
        if problem.is_plain and self.milp.is_small:
            return
        incumbent.phase = "branching on pairs"
        relaxation = CostRelaxation(problem)  # its own, since its bounds hold only within a case
        relaxation.steps, half_a_step = self._relaxation.steps, float(problem.step) / 2
        for bound in branching.bounds(relaxation, stop, lambda: incumbent.value - half_a_step, self.propose):
            incumbent.prove(problem.rounded(bound), "branching on the fibre pairs")
            between()
