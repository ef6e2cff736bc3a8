"""The master between two solves of its LP: solved roughly, so that its duals can follow each few new columns."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np

from rwa.colgen.columns import Entry
from rwa.colgen.master import Master
from rwa.colgen.pricing import Standing
from rwa.colgen.relaxation import Relaxation
from rwa.lp.approximate import ApproximateLp
from rwa.solver.problem import BaseProblem

_SWEEPS, _PACE = 20, 0.1
_STIFFNESS = 0.12
"""How far a demand's dual moves for one lightpath too many, in typical prizes."""
_GROUP_STIFFNESS = 4
_IDLE_ROUNDS = 30
"""After which a column with no weight is dropped."""
_HARDENING, _HARDEST = 1.2, 300
_PRICING_LEADS, _NEGLIGIBLE = 0.2, 0.001
"""Gains of new columns, as shares of the forecast's own doubt."""


class Forecast:
    """It holds the columns that were of use lately. Nothing here is a bound, but its duals may prove one."""

    def __init__(self, relaxation: Relaxation) -> None:
        """It starts from the LP's last solution, and from the `smooth` duals if there are any."""
        master, x, duals = relaxation.master, relaxation.x, relaxation.smooth
        duals = master.duals_for(np.zeros(len(master.problem.positions))) if duals is None else duals
        program, self._master = master.program, master
        self._softest = _stiffness(master)
        self._lp = lp = ApproximateLp(program.row_lower, program.row_upper, self._softest.copy())
        matrix = program.columns()
        lp.add(np.diff(matrix.indptr), matrix.indices, matrix.data, program.gain, program.lower, program.upper)
        lp.move_to(np.pad(x, (0, len(program.gain) - len(x))))
        self._entries = list(master.columns)
        self._own = len(program.gain) - len(self._entries)
        # Each group's dual starts where none of its columns gains.
        gains, best = (program.gain - lp.charged(duals))[self._own :], np.zeros(len(master.groups))
        np.maximum.at(best, np.array([at for at, _ in self._entries], int), gains)
        lp.rows.dual[:] = duals
        lp.rows.dual[master.group_rows] += best
        self._idle = np.zeros(len(self._entries), int)
        """By column, the rounds since it had weight."""
        self._hardness = 1.0

    @property
    def standing(self) -> Standing:
        return Standing(self._lp.duals.copy(), self._entries, self.weights)

    @property
    def value(self) -> float:
        return self._master.value(self._lp.value)

    @property
    def doubt(self) -> float:
        """About how far `value` may be off."""
        return float(np.abs(self._lp.excess) @ np.abs(self._lp.duals))

    @property
    def weights(self) -> np.ndarray:
        """By column."""
        return self._lp.x[self._own :]

    def advance(self) -> None:
        self._lp.sweep(_SWEEPS, _PACE)
        self._idle = np.where(self.weights > 0, 0, self._idle + 1)
        if self._idle.max(initial=0) > 1.3 * _IDLE_ROUNDS:  # so that many go at once
            kept = self._idle < _IDLE_ROUNDS
            self._lp.keep(np.concatenate([np.ones(self._own, bool), kept]))
            self._entries, self._idle = list(compress(self._entries, kept.tolist())), self._idle[kept]

    def add(self, entries: Sequence[Entry], gain: float) -> None:
        """Soft duals lead to good columns. Once those `gain` little, the duals are hardened so that they settle."""
        factor = 1 / _HARDENING if gain > _PRICING_LEADS * self.doubt else _HARDENING
        self._hardness = min(max(self._hardness * factor, 1), _HARDEST)
        self._lp.rows.stiffness[:] = self._hardness * self._softest
        if entries and gain > _NEGLIGIBLE * self.doubt:
            profit, rows, variables, coefficients = self._master.coefficients(entries)
            order = np.argsort(variables, kind="stable")
            self._lp.add(np.bincount(variables), rows[order], coefficients[order], profit)
            self._entries += entries
            self._idle = np.pad(self._idle, (0, len(entries)))

    @property
    def fixed(self) -> np.ndarray:
        """By column, the weight that it has at least."""
        return self._lp.variables.lower[self._own :]

    def fix_one_more(self, column: int) -> None:
        self.fixed[column] += 1
        self._lp.move_to(self._lp.x)

    def in_use(self) -> list[Entry]:
        return list(compress(self._entries, (self.weights > 0).tolist()))


def _stiffness(master: Master) -> np.ndarray:
    by_demand = _STIFFNESS * _typical_prize(master.problem) / np.sqrt(master.problem.demands.requests)
    stiffness = np.full(len(master.program.row_lower), by_demand.mean())
    stiffness[master.demand_rows] = by_demand
    stiffness[master.group_rows] *= _GROUP_STIFFNESS
    return stiffness


def _typical_prize(problem: BaseProblem) -> float:
    demands = problem.demands
    if problem.maximising:
        return float(np.median(demands.weight))
    hops = float(np.average(problem.fewest_hops, weights=demands.requests))
    return 3 * hops / problem.links if problem.goal.shape == "level" else hops * float(problem.link_cost.mean() or 1)
