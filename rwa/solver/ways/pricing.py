"""One round of pricing for the flow bound, and the best prices that all rounds have met."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop
from rwa.solver.prices import CHEAPEST_PAIRS, BestPrices, PricedBound, Report, proof_of
from rwa.solver.ways.master import WayMaster
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.catalogue import Appraisal, Effort
from rwa.solver.ways.way import Way

_FIRST_STEPS, _MORE_STEPS, _MOST_STEPS = 3000, 6, 3_000_000
"""In the search for each protected demand's true cheapest pair. The verifier goes on for longer than the most."""
_PRICE_BITS = 44


class Round(NamedTuple):
    estimate: float
    """The bound, if no cheaper ways existed than those that were found."""
    doubt: float
    """How much of that is not proven, since searches were cut short."""
    ways: list[Way]


class Pricing:
    def __init__(self, problem: WayProblem) -> None:
        self._problem, self._steps, nothing = problem, _FIRST_STEPS, np.zeros(problem.resources)
        self.best = BestPrices(*[PricedBound(nothing[: problem.links], problem.goal.trivial_bound, nothing)] * 3)

    def search_longer(self) -> bool:
        """From now on. False if it is at its longest."""
        before, self._steps = self._steps, min(_MORE_STEPS * self._steps, _MOST_STEPS)
        return self._steps > before

    def round(self, prices: np.ndarray, master: WayMaster | None, stop: Stop, report: Report) -> Round:
        """Keeps and reports the bounds that these prices prove. Only pairs that beat the master's are sought."""
        problem, prices = self._problem, _coarse(prices)

        @cache
        def appraised(with_cost: bool) -> Appraisal:
            ceilings = None
            if master is not None and problem.catalogue.protected.any():
                worth = problem.demands.weight if problem.maximising else math.inf
                ceilings = np.minimum(master.cheapest(prices, with_cost), worth)
            return problem.appraise(prices, with_cost, stop, Effort(self._steps, ceilings))

        relaxed = problem.goal.bound(prices, lambda prices, with_cost=False: appraised(with_cost).relaxed)
        proven = problem.goal.bound(prices, lambda prices, with_cost=False: appraised(with_cost).proven)
        estimate = problem.goal.bound(prices, lambda prices, with_cost=False: appraised(with_cost).found)
        self._keep(PricedBound(prices[: problem.links], relaxed, prices), proven, report)
        doubt = 0 if math.isclose(estimate, proven, rel_tol=1e-6) else abs(estimate - proven)
        return Round(estimate, doubt, [way for ways in appraised(problem.goal.shape == "cost").ways for way in ways])

    def _keep(self, found: PricedBound, for_pairs: float, report: Report) -> None:
        problem = self._problem

        def beats(bound: float, other: PricedBound) -> bool:
            return bound < other.bound if problem.maximising else bound > other.bound

        is_plain = not (
            problem.hubs.by_node(found.by_resource).any() or problem.diversity_prices(found.by_resource).any()
        )
        if is_plain and beats(found.bound, self.best.plain):
            self.best = self.best._replace(plain=found)
        if beats(found.bound, self.best.with_hubs):
            self.best = self.best._replace(with_hubs=found)
            report(found.bound, proof_of(found))
        if beats(for_pairs, self.best.for_pairs):
            self.best = self.best._replace(for_pairs=found._replace(bound=for_pairs))
            report(for_pairs, CHEAPEST_PAIRS)


def _coarse(prices: np.ndarray) -> np.ndarray:
    """Rounded to few bits, so that the verifier's whole numbers stay small."""
    grid = math.ldexp(1, max(math.frexp(prices.max(initial=0))[1], -900) - _PRICE_BITS)
    return np.round(prices / grid) * grid
