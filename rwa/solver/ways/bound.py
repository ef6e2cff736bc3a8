"""The flow bound for wide, protected and regenerated requests: an LP over ways, which are generated as they pay."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from rwa.base.stop import Stop
from rwa.lp.program import SolverFailure
from rwa.solver.incumbent import Incumbent
from rwa.solver.prices import BestPrices, PricedBound, Report
from rwa.solver.ways.master import WayMaster
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.pricing import Pricing
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.way import Way

log = logging.getLogger("rwa")

_SMOOTHING = 0.6
_DOUBT_SHARE, _MOST_SLACK = 0.2, 0.005
"""While searches for pairs are cut short, the LP counts as solved within this share of what they leave in doubt; but
at most within this share of its value."""


class WayBound:
    """A `FlowBound` whose sweep is one solve of the LP and one round of pricing."""

    first_sweeps, further_sweeps = 60, 60

    def __init__(self, problem: WayProblem, new_master: Callable[[], WayMaster] | None = None) -> None:
        self._new_master = new_master or partial(WayMaster, problem)
        self.problem, self._pricing, self._sign = problem, Pricing(problem), -1 if problem.maximising else 1
        self._master: WayMaster | None = None
        self._amounts: dict[Way, float] = {}
        self._value = self._sign * math.inf
        self._centre: np.ndarray | None = None
        """The prices that gave the best `_estimate` on the LP as it stands. Pricing keeps near them."""
        self._estimate, self._doubt = -self._sign * math.inf, 0.0
        self._is_solved = not problem.requests
        """As far as searches of the present length can tell."""

    @property
    def best(self) -> PricedBound:
        return self.prices().with_hubs

    @property
    def guide(self) -> np.ndarray:
        return self._centre if self._doubt and self._centre is not None else self.prices().for_pairs.by_resource

    @property
    def routes(self) -> Placement:
        return Placement((way, (0,) * len(way.segments)) for way in self._amounts)

    @property
    def is_settled(self) -> bool:
        return self._is_solved and not self._doubt

    def prices(self) -> BestPrices:
        return self._pricing.best

    def improve(self, stop: Stop, sweeps: int, report: Report = lambda *_: None) -> None:
        for _ in range(sweeps):
            if self._is_solved or math.isinf(self.prices().for_pairs.bound):
                break
            try:
                if not self._sweep(stop, report):
                    self._go_deeper()
            except SolverFailure as failure:
                log.warning("%s on the flow LP; the bound already proven stands", failure)
                self._is_solved, self._doubt = True, 0

    def tighten(self, incumbent: Incumbent[Placement], between: Callable[[], None] = lambda: None) -> None:
        """Search ever longer for the pairs that are in doubt."""

        def report(bound: float, proof: str) -> None:
            incumbent.prove(self.problem.rounded(bound), proof)

        while self.problem.catalogue.may_doubt and self._may_gain():
            if not self._is_solved:
                self.improve(incumbent.stop, 1, report)
            elif self._doubt and self._centre is not None and self._pricing.search_longer():
                self._estimate, self._is_solved = -self._sign * math.inf, False
                self._try(self._centre, incumbent.stop, report)
            else:
                break
            between()

    def _may_gain(self) -> bool:
        """False once the LP's ways show that no prices can prove a better rounded bound."""
        problem, bound = self.problem, self.prices().for_pairs.bound
        is_final = self._master is not None and self._master.is_final
        has_room = not is_final or problem.better(problem.rounded(bound), problem.rounded(self._value))
        return has_room and math.isfinite(bound)

    def polish(self, stop: Stop, enough: Callable[[], bool]) -> None:
        self.improve(stop, self.further_sweeps)

    def carried(self) -> np.ndarray | None:
        if not (amounts := self._amounts):
            return None
        return np.bincount([way.demand for way in amounts], list(amounts.values()), len(self.problem.positions))

    def _go_deeper(self) -> None:
        """The LP is solved as it stands. Next come the rows of hubs and diversity, then the capacities at its level."""
        assert self._master is not None
        self._is_solved = not (self._master.count_all() or self._master.move_level())
        self._estimate = -self._sign * math.inf

    def _sweep(self, stop: Stop, report: Report) -> bool:
        """Returns whether the LP may still improve."""
        problem = self.problem
        if self._master is None and problem.goal.shape == "cost":
            # The shortest ways bound the cost before any LP is solved, and prove it where there is room for them.
            problem.catalogue.learn([self._pricing.round(np.zeros(problem.resources), None, stop, report).ways])
        master = self._master = self._new_master() if self._master is None else self._master
        if self._doubt:  # rounds are slow, and none can be spared for prices that do without the hubs'
            master.count_all()
        self._value, prices, worth = master.solve(stop)
        self._amounts, known = master.amounts(), len(master)
        self._centre = self._even_prices(prices) if self._centre is None else self._centre
        smoothed = [] if self._centre is None else [_SMOOTHING * self._centre + (1 - _SMOOTHING) * prices]
        for point in [*smoothed, prices]:
            ways = self._try(point, stop, report)
            if self._sign * (self._value - self._estimate) < self._slack():
                return False
            master.add_paying(ways, prices, worth)
            if len(master) > known:
                return True
        return False

    def _even_prices(self, first: np.ndarray) -> np.ndarray | None:
        """A first centre, as dear in all as the LP's first prices. Under those, most links cost nothing."""
        problem, links = self.problem, self.problem.links
        if problem.goal.shape == "level":
            return np.pad(np.full(links, 1 / links), (0, len(first) - links))
        if problem.maximising and any(demand.protection and demand.gbps for demand in problem.catalogue.demands):
            room = problem.goal.capacity()
            return np.pad(np.full(links, first @ room / (room[:links].sum() or 1)), (0, len(first) - links))
        return None

    def _try(self, prices: np.ndarray, stop: Stop, report: Report) -> list[Way]:
        """Make these prices the centre if they are the best so far. Returns the cheapest ways."""
        assert self._master is not None
        estimate, doubt, ways = self._pricing.round(prices, self._master, stop, report)
        if self._sign * estimate > self._sign * self._estimate:
            self._estimate, self._centre, self._doubt = estimate, prices, doubt
        if self._doubt:  # they were hard to find, and shorten the later searches
            self._master.add(ways)
        return ways

    def _slack(self) -> float:
        """How near its value the LP has to be solved. A cost is counted in millimetres, so that is to the end."""
        least_gain = float(self.problem.step) / 100 if self.problem.goal.shape == "cost" else math.inf
        exactly = min(1e-7 * max(abs(self._value), 1), least_gain)
        return max(exactly, min(_DOUBT_SHARE * self._doubt, _MOST_SLACK * abs(self._value)))
