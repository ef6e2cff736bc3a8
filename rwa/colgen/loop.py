"""The column generation loop."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Protocol

import numpy as np

from rwa.colgen.columns import Column, Configuration, Group, columns_of
from rwa.colgen.master import Identity, Master
from rwa.colgen.pricers import Pricers
from rwa.colgen.task import Priced, PricingTask
from rwa.lp.program import SolverFailure
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.run import Run

_WORTH_ADDING = 1e-8
_MET = 1e-7
_SMOOTHING = 0.7


class Statement(Protocol):
    """The part of a formulation that the loop needs."""

    capped: bool
    maximal: bool
    identity: Identity

    def state(self, master: Master) -> None: ...


@dataclass
class Relaxation:
    """A master and how far its LP has come. `value` is the restricted master's, and never a bound."""

    master: Master
    bound: float
    """Valid for all columns, in the objective's terms."""
    value: float = math.nan
    x: np.ndarray = field(default_factory=lambda: np.empty(0))
    converged: bool = False
    centre: np.ndarray | None = None
    """The duals that looked best so far, and their estimated bound on the profit."""
    estimate: float = math.inf


class Generator:
    """Generates columns for the masters of one solve, and keeps them all in a pool."""

    def __init__(self, run: Run, statement: Statement, pricers: Pricers) -> None:
        self.run, self.problem, self.statement, self.pricers = run, run.problem, statement, pricers
        self.pool: dict[Configuration, Column] = {}
        self.iterations = 0
        self._absorbed: Assignment | None = None

    def relaxation(self, groups: Sequence[Group], bound: float) -> Relaxation:
        """A master for these groups, with the pool's columns that they admit."""
        master = Master(self.run, groups, self.statement.identity)
        self.statement.state(master)
        master.seal()
        self._add(master, [*self.pool.values(), Column.of(self.problem, ())])
        return Relaxation(master, bound)

    def start_from_flow(self, relaxation: Relaxation) -> None:
        """Centre the duals where the flow prices put them: each prize is the priced distance."""
        problem, flow, master = self.problem, self.run.flow, relaxation.master
        if flow is not None and problem.goal.ignores_routes:
            distance = problem.cheapest(flow.by_resource)
            prizes = np.minimum(distance, problem.demands.weight) if problem.maximising else distance
            relaxation.centre = master.duals_for(prizes)
            relaxation.estimate = flow.bound - problem.base_value if problem.maximising else -flow.bound

    def _add(self, master: Master, columns: Sequence[Column]) -> int:
        return master.add(
            (at, column)
            for at, group in enumerate(master.groups)
            for column in columns
            if (column.hops or not group.may_idle) and group.admits(column)
        )

    def _absorb_best_plan(self, master: Master) -> None:
        best = self.run.best
        if not self.run.textbook and best is not None and best is not self._absorbed:
            self._absorbed, columns = best, columns_of(self.problem, best)
            self.pool.update((column.lightpaths, column) for column in columns)
            self._add(master, columns)

    def improve(
        self,
        relaxation: Relaxation,
        enough: Callable[[], bool] = lambda: False,
        exact: Callable[[], bool] = lambda: True,
    ) -> None:
        """Add columns until the master meets its bound, `enough` says so, or no allowed pricer finds one.

        Exact pricing runs only when the heuristics find nothing, and `exact` agrees.
        """
        master = relaxation.master
        while True:
            self.run.check()
            self._absorb_best_plan(master)
            solution = master.model.solve()
            self.iterations += 1
            if solution.status == "infeasible":
                relaxation.bound = relaxation.value = master.value(-math.inf)
                relaxation.converged = True
                return
            if solution.x is None or solution.duals is None:
                self.run.check()
                raise SolverFailure("the master stopped before its optimum")
            relaxation.value, relaxation.x = master.value(solution.bound), solution.x
            if self._met(relaxation) or enough():
                return
            duals = master.signed(solution.duals)
            if any(self._price(relaxation, duals, partial(price, run=self.run)) for price in self.pricers.heuristics):
                continue
            if not (self.pricers.can_prove and exact()):
                return
            if not self._price(relaxation, duals, partial(self.pricers.price_exactly, run=self.run), proving=True):
                self.run.check()
                self._met(relaxation, exhausted=True)
                return

    def _met(self, relaxation: Relaxation, exhausted: bool = False) -> bool:
        """Whether the master has met its bound. Once no column is left, only rounding error can lie between them."""
        lead = (relaxation.bound - relaxation.value) * (1 if self.problem.maximising else -1)
        tolerance = _MET * max(abs(relaxation.value), 1)
        near = min(tolerance, max(self.problem.step / 100, self.problem.lp_margin))
        relaxation.converged = lead <= (100 * tolerance if exhausted else near)
        return relaxation.converged

    def _price(
        self, relaxation: Relaxation, duals: np.ndarray, price: Callable[[PricingTask], Priced], proving: bool = False
    ) -> bool:
        """Price at duals smoothed toward the centre, and at the master's own if that yields nothing for it."""
        master = relaxation.master
        tasks = [master.task(at, duals) for at in range(len(master.groups))]
        smoothed = [] if relaxation.centre is None else [_SMOOTHING * relaxation.centre + (1 - _SMOOTHING) * duals]
        for point in [*smoothed, duals]:
            entries, values, bounds = [], [], []
            for at, own in enumerate(tasks):
                self.run.check()
                task = own if point is duals else replace(master.task(at, point), threshold=-math.inf)
                found = price(task)
                values.append(max(map(task.value, found.configurations), default=0.0))
                bounds.append(found.bound)
                useful = [c for c in found.configurations if own.value(c) > own.threshold + _WORTH_ADDING]
                entries += [(at, column) for c in useful if (column := self._column(master.groups[at], own, c))]
            if proving:
                self._tighten(relaxation, master.value(master.lagrangian(point, bounds)))
            if (estimate := master.lagrangian(point, values)) < relaxation.estimate:
                relaxation.centre, relaxation.estimate = point, estimate
            self.pool.update((column.lightpaths, column) for _, column in entries)
            if master.add(entries):
                return True
            if self._met(relaxation):
                break
        return False

    def _tighten(self, relaxation: Relaxation, bound: float) -> None:
        relaxation.bound = min(relaxation.bound, bound) if self.problem.maximising else max(relaxation.bound, bound)

    def _column(self, group: Group, task: PricingTask, configuration: Configuration) -> Column | None:
        """The configuration as a column, filled up where columns are maximal; None if the group forbids it."""
        if self.statement.maximal and self.problem.goal.ignores_routes:
            filling = replace(task, prize=self.problem.demands.weight)
            configuration = filling.pack(int(self.run.random.integers(2**31)), noise=0.5, start=configuration)
        if self.problem.lopsided:  # a pricer may measure a route one way only
            configuration = tuple(lightpath for lightpath in configuration if self.problem.within_reach(*lightpath))
        column = Column.of(self.problem, configuration)
        return column if group.admits(column) else None

    def seed(self, group: Group) -> bool:
        """Put the barest column that the group admits into the pool. False if it admits none."""
        least = group.low[: group.demands]
        if not least.any():
            return True
        for column in self.pool.values():
            if (column.features[: group.demands] >= least).all() and self._keep_if_admitted(group, column.lightpaths):
                return True
        toll = np.where(group.high[group.demands :] > 0, 0, np.inf)
        task = PricingTask(self.problem, np.zeros(group.demands), least, least, toll)
        if self._keep_if_admitted(group, task.pack(0, noise=0.5, kicks=10)):
            return True
        found = self.pricers.price_exactly(task, self.run)
        self.run.check()
        if found.bound == -math.inf:
            return False
        if any(self._keep_if_admitted(group, configuration) for configuration in found.configurations):
            return True
        raise SolverFailure("exact pricing neither found a configuration nor excluded one")

    def _keep_if_admitted(self, group: Group, configuration: Configuration) -> bool:
        missing, kept = group.low[: group.demands].copy(), []
        for demand, route in configuration:
            if missing[demand] and self.problem.within_reach(demand, route):
                missing[demand] -= 1
                kept.append((demand, route))
        column = Column.of(self.problem, kept)
        if admitted := group.admits(column):
            self.pool[column.lightpaths] = column
        return admitted
