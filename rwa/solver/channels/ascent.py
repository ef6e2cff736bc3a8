"""Rounds of sweeps and exact pricing, and the best that their prices have proven."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from rwa.base.stop import Stop
from rwa.solver.channels.cells import Claim
from rwa.solver.channels.relaxation import ChannelRelaxation
from rwa.solver.channels.tariff import Tariff
from rwa.solver.channels.windows import Windows

_MOST_DIGITS = 6
_ROOM = 2.0**50
"""For any cost in the searches."""
_FIRST_SWEEPS, _MOST_SWEEPS = 6, 40
_MARGIN = 1e-6
"""Of a step, for floating point."""
_ROUNDS_COMPARED, _HOPE = 4, 3
"""The rounds go on while so many times the gain of the last few would reach the next step."""


Pricer = Callable[[Tariff, np.ndarray, Stop], tuple[np.ndarray, Sequence[Claim]]]
"""Is given a ceiling by demand. Returns at most what each demand's cheapest claim costs, and those that it found.

Ceilings and costs are in the tariff's whole numbers."""


class Ascent:
    def __init__(self, relaxation: ChannelRelaxation, windows: Windows, pricer: Pricer, step: float) -> None:
        """Any two plans' costs differ by a multiple of `step`."""
        self.relaxation, self._pricer, self._step = relaxation, pricer, step
        self.tariff = self._tariff(np.zeros(len(relaxation.capacity)), 0)
        self.least = 0.0
        """The cost that `tariff` proves."""
        self.costs = np.zeros(len(relaxation.wants.requests))
        """By demand, at most what its cheapest claim costs there, in the tariff's whole numbers."""
        self._course, self._attained = list[float](), list[float]()
        self._largest_factor = windows.per_unit**2 * windows.widest

    def steps(self, cost: float) -> int:
        """The fewest that are at least this cost."""
        return math.ceil(cost / self._step - _MARGIN)

    def advance(self, stop: Stop) -> None:
        relaxation = self.relaxation
        mean = relaxation.sweep(min(_FIRST_SWEEPS * (1 + len(self._course)), _MOST_SWEEPS), stop)
        self._course.append(self.try_prices(max(mean, relaxation.prices, key=relaxation.estimate), stop))
        self._attained.append(relaxation.attained())

    @property
    def is_settled(self) -> bool:
        """Whether more rounds are unlikely to prove another step."""
        course, proven = self._course, self.steps(self.least)
        # The shares' cost is an estimate that swings, so one round's says little.
        if len(course) > _ROUNDS_COMPARED and max(self._attained[-_ROUNDS_COMPARED:]) < (proven + 0.02) * self._step:
            return True
        if len(course) < 2 * _ROUNDS_COMPARED:
            return False
        gain = max(course) - max(course[: min(-_ROUNDS_COMPARED, -len(course) // 4)])
        return max(course) + _HOPE * gain <= proven * self._step

    def try_prices(self, prices: np.ndarray, stop: Stop) -> float:
        """Keep them if they prove the most so far. Returns what they prove."""
        relaxation, wants = self.relaxation, self.relaxation.wants
        prices, tariff = self._coarsest(prices)
        ceilings = np.ceil(np.minimum(relaxation.cheapest(prices) * tariff.scale - _MARGIN, _ROOM))
        costs, claims = self._pricer(tariff, ceilings, stop)
        paid = np.minimum(costs / tariff.scale, wants.refusal)
        least = float(wants.requests @ paid - np.sum(prices * relaxation.capacity))
        if least > self.least:
            self.tariff, self.least, self.costs = tariff, least, costs
        relaxation.learn(claims)
        return least

    def _coarsest(self, prices: np.ndarray) -> tuple[np.ndarray, Tariff]:
        """Rounded to the fewest digits that keep most of their lead over the last whole step."""
        relaxation, wants = self.relaxation, self.relaxation.wants
        top = max(float(prices.max()), wants.unit / wants.width)
        estimate, coarsest = relaxation.estimate(prices), -math.floor(math.log10(top))
        most = math.floor(math.log10(_ROOM / self._largest_factor / max(top, wants.unit, wants.dearest_hop)))
        steps, finest = self.steps(estimate), min(coarsest + _MOST_DIGITS, most)
        enough = (estimate + (steps - 1) * self._step) / 2
        tried = range(coarsest + 1, finest) if steps > self.steps(self.least) else ()
        digits = next((d for d in tried if relaxation.estimate(np.round(prices, d)) >= enough), finest)
        rounded = np.round(prices, digits)
        return rounded, self._tariff(rounded, most if wants.dearest_hop else digits)

    def _tariff(self, prices: np.ndarray, digits: int) -> Tariff:
        cells, whole = self.relaxation.cells, np.rint(prices * 10.0**digits).astype(np.int64)
        return Tariff(
            cells, whole[: cells.capacity.size].reshape(-1, cells.columns), whole[cells.capacity.size :], digits
        )
