"""The restricted master: a formulation states its rows, and columns are added here."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rwa.base.errors import PluginError
from rwa.colgen.columns import Column, Group, deciding_features
from rwa.colgen.task import PricingTask
from rwa.lp.program import Program
from rwa.solver.single.run import Run

Identity = Literal["counts", "routes"]


class Master:
    """Maximises profit: the objective's value, or its negative, without the part that existing lightpaths fix.

    A formulation adds its demand rows and variables to `program`, and calls `link_demands` or `carry_all`.
    The rows that limit the wavelengths, one per group, are added here.
    """

    def __init__(self, run: Run, groups: Sequence[Group], identity: Identity) -> None:
        self.problem = run.problem
        self.program = Program()
        self.groups = groups
        self.columns: list[tuple[int, Column]] = []
        """By variable after the formulation's own: the group's position, and the column."""
        self._run, self._identity = run, identity
        self._known: set[Hashable] = set()
        self.demand_rows = self._link_rows = self._uncovered = np.empty(0, int)
        self._coefficient = 1.0
        self._gain = np.zeros(len(self.problem.positions))
        self._link_cost, self._lighting_cost = np.zeros(self.problem.links), 0.0
        self.worst = math.inf
        """A value that no plan which carries every request exceeds."""

    def link_demands(self, rows: np.ndarray, coefficient: float = 1, gain: ArrayLike = 0) -> None:
        """Each lightpath of demand d in a column puts `coefficient` into `rows[d]` and earns `gain[d]`.

        It is called once, here or by `carry_all`. To limit the demands in further rows, tie variables to these rows.
        """
        if len(self.demand_rows):
            raise PluginError(
                f"formulation {self._run.name!r} links the demands twice, and a master has one row for each; let "
                "variables of your own equal these rows, and put those into the others"
            )
        self.demand_rows, self._coefficient = rows, coefficient
        self._gain[:] = gain

    def carry_all(self, exactly: bool = False) -> None:
        """State the covering (or partitioning) master of an objective that carries every request."""
        problem, program, requests = self.problem, self.program, self.problem.demands.requests
        self.link_demands(program.rows(len(requests), lower=requests, upper=requests if exactly else np.inf))
        wavelengths = sum(group.size for group in self.groups)
        if problem.goal.counts_wavelengths:
            self._lighting_cost, self.worst = 1.0, wavelengths
        elif problem.goal.limits_load:
            self.worst = min(wavelengths, problem.base_value + problem.requests)
            self._link_rows = program.rows(problem.links, upper=-problem.existing_load)
            peak = program.variables(1, gain=-1, upper=wavelengths + problem.base_value, integer=True)
            program.put(self._link_rows, peak, -1)
        else:
            self._link_cost = problem.goal.link_cost
            hops = min(wavelengths * problem.links, problem.requests * problem.nodes)
            self.worst = problem.base_value + hops * self._link_cost.max()
        # Leaving a request out costs more than any plan, so the master is always feasible and no optimum moves.
        self._uncovered = program.variables(len(requests), gain=-2 * self.worst - 2, upper=requests)
        program.put(self.demand_rows, self._uncovered)

    def seal(self) -> None:
        """Called once the formulation has stated its part."""
        self._own = len(self.program.gain)
        self._own_columns = self.program.columns()
        sizes = np.array([group.size for group in self.groups])
        idle = np.array([group.may_idle for group in self.groups], bool)
        self.group_rows = self.program.rows(len(sizes), lower=np.where(idle, -np.inf, sizes), upper=sizes)
        self.model = self._run.model(self.program)

    def add(self, entries: Iterable[tuple[int, Column]]) -> int:
        """Add columns to their groups, but none that is there already. Returns how many were new."""
        new = [entry for entry in entries if (key := self._key(*entry)) not in self._known and not self._known.add(key)]  # type: ignore[func-returns-value]
        if not new:
            return 0
        gain, rows, which, coefficients = self.coefficients(new)
        self.program.put(rows, self.program.variables(len(new), gain=gain, integer=True)[which], coefficients)
        self.columns += new
        return len(new)

    def coefficients(self, entries: Sequence[tuple[int, Column]]) -> tuple[np.ndarray, ...]:
        """The columns' profits; and for each coefficient its row, its column among these, and its value."""
        features, demands = np.array([self.groups[at].features(column) for at, column in entries]), len(self._gain)
        serving, demand = np.nonzero(features[:, :demands])
        using, link = np.nonzero(features[:, demands : demands + len(self._link_rows)])
        return (
            np.array([self._profit(column) for _, column in entries]),
            np.concatenate(
                [self.demand_rows[demand], self._link_rows[link], self.group_rows[[at for at, _ in entries]]]
            ),
            np.concatenate([serving, using, np.arange(len(entries))]),
            np.concatenate([self._coefficient * features[serving, demand], np.ones(len(link) + len(entries))]),
        )

    def _key(self, at: int, column: Column) -> Hashable:
        if self._identity == "routes":
            return at, column.lightpaths
        return at, column.features[: deciding_features(self.problem)].tobytes(), self.route_cost(column)

    def route_cost(self, column: Column) -> float:
        return float(self._link_cost @ column.features[len(self._gain) :])

    def _profit(self, column: Column) -> float:
        earned = float(self._gain @ column.features[: len(self._gain)])
        return earned - self.route_cost(column) - self._lighting_cost * bool(column.hops)

    def weights(self, x: np.ndarray) -> np.ndarray:
        """By column, its share of a solution."""
        return x[self._own :]

    def fix_at_least(self, column: int, weight: int) -> None:
        self.program.lower[self._own + column] = weight

    def leaves_out(self, x: np.ndarray) -> bool:
        return bool(x[self._uncovered].sum() > 1e-7)

    def value(self, profit: float) -> float:
        """A profit in the objective's terms."""
        if self.problem.maximising:
            return self.problem.base_value + profit
        return (self.problem.base_value if self.problem.goal.shape == "cost" else 0) - profit

    def signed(self, duals: np.ndarray) -> np.ndarray:
        """The duals without the traces of wrong sign that tolerances leave."""
        program = self.program
        return np.clip(
            duals, np.where(np.isinf(program.row_lower), 0, -np.inf), np.where(np.isinf(program.row_upper), 0, np.inf)
        )

    def duals_for(self, prizes: np.ndarray) -> np.ndarray:
        """The duals under which the demands have these prizes."""
        duals = np.zeros(len(self.program.row_lower))
        duals[self.demand_rows] = (self._gain - prizes) / self._coefficient
        return self.signed(duals)

    def task(self, at: int, duals: np.ndarray) -> PricingTask:
        """A group's pricing problem: a configuration above its threshold has a positive reduced profit."""
        group, demands = self.groups[at], len(self._gain)
        toll = self._link_cost.copy()
        if len(self._link_rows):
            toll += duals[self._link_rows] * (group.low[demands:] == 0)
        toll[group.high[demands:] == 0] = np.inf
        prize = self._gain - self._coefficient * duals[self.demand_rows]
        threshold = duals[self.group_rows[at]] + self._overhead(group, duals)
        hint = None if self._run.flow is None else self.problem.hubs.spread(self._run.flow.by_resource)
        return PricingTask(self.problem, prize, group.low[:demands], group.high[:demands], toll, threshold, hint)

    def _overhead(self, group: Group, duals: np.ndarray) -> float:
        counted = duals[self._link_rows] @ group.low[len(self._gain) :] if len(self._link_rows) else 0
        return self._lighting_cost + counted

    def lagrangian(self, duals: np.ndarray, best: Sequence[float]) -> float:
        """A bound on the profit over all columns, given any duals and a bound on each group's pricing problem."""
        bound = self._relaxed(duals, best)
        if self._lighting_cost and max(best) > 1:
            # Farley's bound: scaled down, the duals leave no column profitable.
            bound = min(bound, self._relaxed(duals / max(best), [value / max(best) for value in best]))
        return bound

    def _relaxed(self, duals: np.ndarray, best: Sequence[float]) -> float:
        program, stated = self.program, duals[: self._own_columns.shape[0]]
        reduced = program.gain[: self._own] - stated @ self._own_columns
        total = _most(stated, program.row_lower, program.row_upper) + _most(reduced, program.lower, program.upper)
        for group, value in zip(self.groups, best, strict=True):
            profit = value - self._overhead(group, duals)
            total += group.size * (max(profit, 0) if group.may_idle else profit)
        return math.inf if math.isnan(total) else total


def _most(slope: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> float:
    """The maximum of `slope @ v` over `lower <= v <= upper`."""
    used = np.flatnonzero(slope)
    return float(slope[used] @ np.where(slope[used] > 0, upper[used], lower[used]))
