"""Generating many columns for one solve of the LP, by pricing at the duals of a forecast."""

from __future__ import annotations

from collections.abc import Callable

from rwa.colgen.columns import Entry
from rwa.colgen.forecast import Forecast
from rwa.colgen.logbook import Logbook
from rwa.colgen.pricers import Pricers
from rwa.colgen.pricing import Found, PricingRounds
from rwa.colgen.relaxation import Relaxation
from rwa.solver.single.run import Run

_MOST_ROUNDS = 2000
_NEAR = 1e-5
"""The share of its value within which the forecast has to settle. The LP solver does the rest."""
_DRY_ROUNDS, _MOST_DRY_ROUNDS = 10, 100
"""Without a gain, after which exact pricing is asked: once the duals stand still, and in any case."""
_FIRST_BOUND = 32
"""With no flow bound, exact pricing is asked for a quick one in this round, and in each that is twice as late."""


class Forecasting:
    """`enough` and `exact` are as for `Generator.improve`. They see the forecast's value as the relaxation's."""

    def __init__(
        self,
        run: Run,
        relaxation: Relaxation,
        pricing: PricingRounds,
        pricers: Pricers,
        enough: Callable[[], bool],
        exact: Callable[[], bool],
    ) -> None:
        self._run, self._relaxation, self._pricing, self._pricers = run, relaxation, pricing, pricers
        self._enough, self._exact = enough, exact
        self._forecast = Forecast(relaxation)
        self._dry_rounds, self._next_bound = 0, _FIRST_BOUND if run.flow is None else _MOST_ROUNDS

    def columns(self, logbook: Logbook) -> list[Entry]:
        """Those that the forecast uses once it has settled."""
        forecast, relaxation = self._forecast, self._relaxation
        for number in range(_MOST_ROUNDS):
            began = self._run.stop.elapsed
            forecast.advance()
            relaxation.value = forecast.value
            with logbook.pricing(relaxation, "forecast", len(forecast.weights), began):
                if self._has_arrived() or (found := self._price(number)) is None:
                    break
                forecast.add(*found)
        relaxation.smooth = relaxation.centre = forecast.standing.duals
        return forecast.in_use()

    @property
    def _tolerance(self) -> float:
        return _NEAR * max(abs(self._relaxation.value), 1)

    def _has_arrived(self) -> bool:
        relaxation, doubt = self._relaxation, self._forecast.doubt
        if doubt >= self._tolerance:
            return False
        return abs(relaxation.lead) + doubt < self._tolerance or self._enough()

    def _price(self, number: int) -> Found | None:
        """None if no pricer that may be asked finds a gain."""
        pricers, tolerance = self._pricers, self._tolerance
        if pricers.heuristics:
            found = self._pricing.first_gain(self._relaxation, self._forecast.standing, pricers.quick)
        else:
            found = self._price_exactly(tolerance)
        self._dry_rounds = self._dry_rounds + 1 if found.gain < tolerance else 0
        stands_still = self._forecast.doubt < tolerance / 100
        if self._dry_rounds >= (_DRY_ROUNDS if stands_still else _MOST_DRY_ROUNDS):
            self._dry_rounds, found = 0, self._price_exactly(tolerance)
            return found if found.gain >= tolerance else None
        if number == self._next_bound:
            self._next_bound *= 2
            self._price_exactly(self._run.problem.links * max(abs(self._relaxation.value), 1))
        return found

    def _price_exactly(self, least_gain: float) -> Found:
        """The more a column has to gain, the sooner the pricer can tell that none does."""
        if not (self._pricers.can_prove and self._exact()):
            return Found([], 0)
        margin = least_gain / sum(group.size for group in self._relaxation.master.groups)
        standing, price = self._forecast.standing, self._pricers.price_exactly
        return self._pricing.round(self._relaxation, standing, price, margin=margin, proving=True)
