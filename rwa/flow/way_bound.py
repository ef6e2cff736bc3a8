"""The flow bound for wide, protected and regenerated requests: an LP over ways, which are generated as they pay."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rwa.base.stop import Stop
from rwa.flow.prices import PricedBound
from rwa.flow.way_master import WayMaster
from rwa.lp.program import SolverFailure
from rwa.problem.flexible import FlexibleProblem
from rwa.ways.way import Way

log = logging.getLogger("rwa")

_SMOOTHING = 0.6
_PAIR_EFFORT = 60
_PRICE_BITS = 44
Report = Callable[[PricedBound], None]


class WayBound:
    """It has the face of `FlowBound`. A sweep here is one solve of the LP and one round of pricing."""

    first_sweeps, further_sweeps = 60, 60

    def __init__(self, problem: FlexibleProblem) -> None:
        self.problem = problem
        nothing = np.zeros(problem.resources)
        self.best = PricedBound(nothing[: problem.links], problem.goal.trivial_bound, nothing)
        self.plain = _Best(self.best) if len(problem.hubs) else self
        self.searched = self.best
        """A bound that may be tighter, since it searched for each protected demand's true cheapest pair."""
        self.routes: dict[Way, float] = {}
        """The LP's ways, with their amounts."""
        self._master: WayMaster | None = None
        self._centre: np.ndarray | None = None
        self._level, self._effort, self._finished = -math.inf, 0, not problem.requests
        self._failed = False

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

    def search_pairs(self, stop: Stop, prove: Callable[[float], None]) -> None:
        """Go on with exact pricing, where the certificate's ignores risks, reach or widths."""
        if any(demand.protection for demand in self.problem.catalogue.demands):
            self._effort, self._finished = _PAIR_EFFORT, self._failed
            while not self._finished and not math.isinf(self.best.bound):
                self.improve(stop, 1)
                prove(self.searched.bound)

    def polish(self, stop: Stop, enough: Callable[[], bool]) -> None:
        self.improve(stop, self.further_sweeps)

    def carried(self) -> np.ndarray | None:
        if not (routes := self.routes):
            return None
        return np.bincount([way.demand for way in routes], list(routes.values()), len(self.problem.positions))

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
        self.routes = master.amounts()
        sign = -1 if self.problem.maximising else 1
        if self._centre is None and self.problem.goal.shape == "level":
            self._centre = np.pad(
                np.full(self.problem.links, 1 / self.problem.links), (0, len(prices) - self.problem.links)
            )
        for point in (
            [prices] if self._centre is None else [_SMOOTHING * self._centre + (1 - _SMOOTHING) * prices, prices]
        ):
            bound, ways = self._price(_coarse(point), stop, report, master.hubs_closed)
            if sign * bound > self._level:
                self._level, self._centre = sign * bound, point
            if sign * value - self._level < min(1e-7 * max(abs(value), 1), self._least_gain):
                return False
            if master.add(way for listed in ways for way in listed if master.pays(way, prices, worth)):
                return True
        return False

    def _price(self, prices: np.ndarray, stop: Stop, report: Report, with_hubs: bool) -> tuple[float, list[list[Way]]]:
        problem, rounds = self.problem, {}

        def cheapest(tight: bool) -> Any:
            def costs(prices: np.ndarray, with_cost: bool = False) -> np.ndarray:
                if with_cost not in rounds:
                    rounds[with_cost] = problem.appraise(prices, with_cost, stop, self._effort)
                return rounds[with_cost].cost if tight else rounds[with_cost].certified

            return costs

        found, searched = (
            PricedBound(prices[: problem.links], problem.goal.bound(prices, cheapest(tight)), prices)
            for tight in (False, True)
        )
        if not with_hubs and self._beats(found, self.plain.best) and self.plain is not self:
            self.plain.best = found
        if self._beats(found, self.best):
            self.best = found
            report(found)
        self.searched = searched if self._beats(searched, self.searched) else self.searched
        return searched.bound, rounds[max(rounds)].ways

    @property
    def _least_gain(self) -> float:
        """A cost is counted in millimetres, so its LP is solved to the end."""
        return float(self.problem.step) / 100 if self.problem.goal.shape == "cost" else math.inf

    def _beats(self, one: PricedBound, other: PricedBound) -> bool:
        return one.bound < other.bound if self.problem.maximising else one.bound > other.bound


class _Best:
    def __init__(self, best: PricedBound) -> None:
        self.best = best


def _coarse(prices: np.ndarray) -> np.ndarray:
    """Rounded to few bits, so that the verifier's whole numbers stay small."""
    grid = math.ldexp(1, max(math.frexp(prices.max(initial=0))[1], -900) - _PRICE_BITS)
    return np.round(prices / grid) * grid
