"""The flow bound for wide, protected and regenerated requests: an LP over ways, which are generated as they pay."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable

import numpy as np

from rwa.base.stop import Stop
from rwa.lp.program import SolverFailure
from rwa.solver.incumbent import CHEAPEST_PAIRS, Incumbent
from rwa.solver.prices import BestPrices, PricedBound, Report
from rwa.solver.ways.master import WayMaster
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.catalogue import Appraisal
from rwa.solver.ways.way import Way

log = logging.getLogger("rwa")

_SMOOTHING = 0.6
_PAIR_EFFORT = 60
_PRICE_BITS = 44


class WayBound:
    """A `FlowBound` whose sweep is one solve of the LP and one round of pricing."""

    first_sweeps, further_sweeps = 60, 60

    def __init__(self, problem: WayProblem) -> None:
        self.problem = problem
        nothing = np.zeros(problem.resources)
        self.best = PricedBound(nothing[: problem.links], problem.goal.trivial_bound, nothing)
        self._plain = self._for_pairs = self.best
        self._amounts: dict[Way, float] = {}
        self._master: WayMaster | None = None
        self._centre: np.ndarray | None = None
        """The prices that gave the best bound, `_level`, on the LP as it stands. Pricing keeps near them."""
        self._level, self._effort, self._finished = -math.inf, 0, not problem.requests
        self._failed = False

    @property
    def routes(self) -> Placement:
        return Placement((way, (0,) * len(way.segments)) for way in self._amounts)

    def prices(self) -> BestPrices:
        return BestPrices(self._plain if len(self.problem.hubs) else self.best, self.best, self._for_pairs)

    def improve(self, stop: Stop, sweeps: int, report: Report = lambda _: None) -> None:
        for _ in range(sweeps):
            if self._finished or math.isinf(self.best.bound):
                break
            try:
                if not self._sweep(stop, report):
                    self._go_deeper()
            except SolverFailure as failure:
                log.warning("%s on the flow LP; the bound already proven stands", failure)
                self._finished = self._failed = True

    def tighten(self, incumbent: Incumbent[Placement]) -> None:
        """Go on with exact pricing, where the certificate's ignores risks, reach or widths."""
        if self.problem.catalogue.protected.any():
            self._effort, self._finished = _PAIR_EFFORT, self._failed
            while not self._finished and not math.isinf(self.best.bound):
                self.improve(incumbent.stop, 1)
                incumbent.prove(self.problem.rounded(self._for_pairs.bound), CHEAPEST_PAIRS)

    def polish(self, stop: Stop, enough: Callable[[], bool]) -> None:
        self.improve(stop, self.further_sweeps)

    def carried(self) -> np.ndarray | None:
        if not (amounts := self._amounts):
            return None
        return np.bincount([way.demand for way in amounts], list(amounts.values()), len(self.problem.positions))

    def _go_deeper(self) -> None:
        """The LP is solved as it stands. Next come the hubs' rows, then the capacities at its level."""
        assert self._master is not None
        self._finished = not (self._master.close_hubs() or self._master.move_level())
        self._level = -math.inf

    def _sweep(self, stop: Stop, report: Report) -> bool:
        """Returns whether the LP may still improve."""
        if self._master is None and self.problem.goal.shape == "cost":
            # The shortest ways bound the cost before any LP is solved, and prove it where there is room for them.
            self.problem.catalogue.learn(self._price(np.zeros(self.problem.resources), stop, report, False)[1])
        master = self._master = self._master or WayMaster(self.problem)
        value, prices, worth = master.solve(stop)
        self._amounts = master.amounts()
        sign = -1 if self.problem.maximising else 1
        if self._centre is None and self.problem.goal.shape == "level":
            links = self.problem.links
            self._centre = np.pad(np.full(links, 1 / links), (0, len(prices) - links))
        smoothed = [] if self._centre is None else [_SMOOTHING * self._centre + (1 - _SMOOTHING) * prices]
        for point in [*smoothed, prices]:
            bound, ways = self._price(_coarse(point), stop, report, master.hubs_closed)
            if sign * bound > self._level:
                self._level, self._centre = sign * bound, point
            if sign * value - self._level < min(1e-7 * max(abs(value), 1), self._least_gain):
                return False
            if master.add(way for listed in ways for way in listed if master.pays(way, prices, worth)):
                return True
        return False

    def _price(self, prices: np.ndarray, stop: Stop, report: Report, with_hubs: bool) -> tuple[float, list[list[Way]]]:
        """Keep the bounds that these prices prove. Returns the tighter, and the cheapest ways by demand."""
        problem, appraisals = self.problem, dict[bool, Appraisal]()

        def appraised(with_cost: bool) -> Appraisal:
            if with_cost not in appraisals:
                appraisals[with_cost] = problem.appraise(prices, with_cost, stop, self._effort)
            return appraisals[with_cost]

        certified = problem.goal.bound(prices, lambda prices, with_cost=False: appraised(with_cost).certified)
        searched = problem.goal.bound(prices, lambda prices, with_cost=False: appraised(with_cost).cost)
        found = PricedBound(prices[: problem.links], certified, prices)
        if not with_hubs and self._beats(certified, self._plain):
            self._plain = found
        if self._beats(certified, self.best):
            self.best = found
            report(found)
        if self._beats(searched, self._for_pairs):
            self._for_pairs = found._replace(bound=searched)
        return searched, appraisals[max(appraisals)].ways

    @property
    def _least_gain(self) -> float:
        """A cost is counted in millimetres, so its LP is solved to the end."""
        return float(self.problem.step) / 100 if self.problem.goal.shape == "cost" else math.inf

    def _beats(self, bound: float, other: PricedBound) -> bool:
        return bound < other.bound if self.problem.maximising else bound > other.bound


def _coarse(prices: np.ndarray) -> np.ndarray:
    """Rounded to few bits, so that the verifier's whole numbers stay small."""
    grid = math.ldexp(1, max(math.frexp(prices.max(initial=0))[1], -900) - _PRICE_BITS)
    return np.round(prices / grid) * grid
