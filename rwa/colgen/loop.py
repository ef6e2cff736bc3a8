"""The column generation loop."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from rwa.colgen.columns import Column, Configuration, Entry, Group, columns_of
from rwa.colgen.forecasting import Forecasting
from rwa.colgen.logbook import Logbook
from rwa.colgen.master import Master
from rwa.colgen.pricers import Pricers
from rwa.colgen.pricing import Price, PricingRounds, Standing, Statement
from rwa.colgen.relaxation import Relaxation
from rwa.colgen.task import PricingTask
from rwa.lp.program import SolverFailure
from rwa.solver.single import cut_bound
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.run import Run

_SMOOTHING = 0.7
_TURNS_PER_FORECAST, _FEW_DEMANDS = 3, 24
"""Solves of the LP. A master with few demands gets more of them, since they cost less than a forecast."""


class Generator:
    """Generates columns for the masters of one solve, and keeps them all in a pool."""

    def __init__(self, run: Run, statement: Statement, pricers: Pricers) -> None:
        self.run, self.problem, self.statement, self.pricers = run, run.problem, statement, pricers
        self.pool: dict[Configuration, Column] = {}
        self.logbook = Logbook(run)
        self.pricing = PricingRounds(run, statement)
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
            if problem.maximising and cut_bound.suits(problem):
                most, distance = cut_bound.cut_bound(problem, self.run.wavelengths, self.run.stop)
                relaxation.tighten(problem.base_value + most)
            prizes = np.minimum(distance, problem.demands.weight) if problem.maximising else distance
            relaxation.centre = relaxation.smooth = master.duals_for(prizes)
            relaxation.estimate = relaxation.bound - problem.base_value if problem.maximising else -flow.bound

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
        turns = max(_TURNS_PER_FORECAST, _FEW_DEMANDS - len(self.problem.positions))
        for turn in count(1):
            self.run.check()
            began = self.run.stop.elapsed
            self._absorb_best_plan(master)
            standing = self._solve(relaxation)
            with self.logbook.pricing(relaxation, "lp", len(master.columns), began):
                if standing is None or relaxation.meets_bound() or enough():
                    return
                if not self._add_columns(relaxation, standing, exact):
                    return
            if not turn % turns:
                forecasting = Forecasting(self.run, relaxation, self.pricing, self.pricers, enough, exact)
                self._keep(master, forecasting.columns(self.logbook))

    def _solve(self, relaxation: Relaxation) -> Standing | None:
        """None if the master is infeasible."""
        master = relaxation.master
        solution = master.model.solve()
        if solution.status == "infeasible":
            relaxation.bound = relaxation.value = master.value(-math.inf)
            relaxation.converged = True
            return None
        if solution.x is None or solution.duals is None:
            self.run.check()
            raise SolverFailure("the master stopped before its optimum")
        relaxation.value, relaxation.x = master.value(solution.bound), solution.x
        return Standing(master.signed(solution.duals), master.columns, master.weights(solution.x))

    def _add_columns(self, relaxation: Relaxation, standing: Standing, exact: Callable[[], bool]) -> bool:
        """From the first pricer that finds any."""
        if relaxation.dry_at != (now := (len(relaxation.master.columns), relaxation.value)):
            if any(self._price(relaxation, standing, price) for price in self.pricers.heuristics):
                return True
            relaxation.dry_at = now
        if not (self.pricers.can_prove and exact()):
            return False
        if self._price(relaxation, standing, self.pricers.price_exactly, proving=True):
            return True
        self.run.check()
        relaxation.meets_bound(exhausted=True)
        return False

    def _price(self, relaxation: Relaxation, standing: Standing, price: Price, proving: bool = False) -> bool:
        """Price at duals smoothed toward the centre, and at the master's own if that yields nothing for it."""
        centre = relaxation.centre
        smoothed = [] if centre is None else [_SMOOTHING * centre + (1 - _SMOOTHING) * standing.duals]
        for point in [*smoothed, None]:
            found = self.pricing.round(relaxation, standing, price, point, proving=proving)
            if self._keep(relaxation.master, found.entries):
                return True
            if relaxation.meets_bound():
                break
        return False

    def _keep(self, master: Master, entries: Sequence[Entry]) -> bool:
        self.pool.update((column.lightpaths, column) for _, column in entries)
        return bool(master.add(entries))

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
