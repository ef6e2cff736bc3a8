"""The LP over the ways that are known so far."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop
from rwa.lp.highs_session import HighsSession
from rwa.lp.program import Program, Solution, SolverFailure
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.way import Way

MUST_CARRY = 1e4
"""What leaving a request out costs, as a multiple of the most that carrying it could."""


class _Batch(NamedTuple):
    """Ways that were added together."""

    demand: np.ndarray
    own_cost: np.ndarray
    way: np.ndarray
    """By entry, as are `resource` and `amount`."""
    resource: np.ndarray
    amount: np.ndarray


class WayMaster:
    def __init__(self, problem: WayProblem) -> None:
        self.problem, self.program = problem, Program()
        program, goal, requests = self.program, problem.goal, problem.demands.requests
        self._demand_rows = program.rows(len(requests), requests, requests)
        self._rows = program.rows(problem.resources, upper=0)
        self._unit = math.ldexp(1, math.frexp(problem.link_cost.max())[1]) if problem.link_cost.any() else 1.0
        """Costs are stated in this, so that the solver's tolerances suit any lengths."""
        dearest = problem.widest * (problem.nodes if problem.link_cost.any() else 1)
        refused = program.variables(
            len(requests), gain=-problem.demands.weight if goal.maximising else -MUST_CARRY * dearest
        )
        program.put(self._demand_rows, refused)
        # Capacities are variables, since their limits can be changed between solves.
        self._capacity = program.variables(problem.resources, lower=-np.inf, upper=goal.capacity())
        program.put(self._rows, self._capacity, -1)
        resources = np.arange(problem.resources)
        self._later = np.concatenate(
            [resources[problem.links : problem.first_token], problem.diversity_prices(resources)]
        )
        """The hubs and diversity. They count only once the LP is solved without them, for the plain certificate."""
        self.all_count, self._levels_tried = not len(self._later), set[int]()
        if goal.shape == "level":
            self._state_level()
        program.upper[self._capacity[self._later]] = np.inf
        self._ways, self._x, self._duals = dict[Way, int](), np.zeros(0), np.zeros(0)
        self._usage: dict[Way, dict[int, int]] = {}
        self._batches: list[_Batch] = []
        self.add(way for known in problem.catalogue.known for way in list(known))
        self._session = HighsSession(program)

    def _state_level(self) -> None:
        """Near one level, each capacity is that level times a slope, less an offset."""
        problem, program = self.problem, self.program
        passes = problem.hubs.passes if problem.goal.counts_wavelengths else np.zeros(0)
        self._slope = np.concatenate([np.ones(problem.links), passes])
        self._level = program.variables(1, gain=-1, lower=problem.base_value)
        self._offset, rows = program.variables(len(self._slope), upper=0), program.rows(len(self._slope), upper=0)
        program.put(rows, self._capacity[: len(rows)])
        program.put(rows, self._level, -self._slope)
        program.put(rows, self._offset)
        self._linearise(int(problem.base_value))

    def _linearise(self, level: int) -> None:
        problem, program = self.problem, self.program
        self._levels_tried.add(level)
        room = (
            problem.room(level)[: len(self._slope)]
            if problem.goal.counts_wavelengths
            else level - problem.existing_load
        )
        program.lower[self._offset] = program.upper[self._offset] = level * self._slope - room
        if not self.all_count:
            program.lower[self._offset[problem.links :]] = -np.inf

    def __len__(self) -> int:
        return len(self._ways)

    @property
    def is_final(self) -> bool:
        """Whether its rows will stay as they are."""
        return self.all_count and not self._has_uneven_levels

    @property
    def _has_uneven_levels(self) -> bool:
        return self.problem.goal.counts_wavelengths and len(self.problem.closed) > 0

    def count_all(self) -> bool:
        """Let the capacities of the hubs and of diversity count. False if they do already."""
        if self.all_count:
            return False
        self.all_count, program = True, self.program
        program.upper[self._capacity[self._later]] = self.problem.goal.capacity()[self._later]
        if self.problem.goal.shape == "level":
            program.lower[self._offset] = program.upper[self._offset]
        return True

    def move_level(self) -> bool:
        """Take the capacities at the LP's own level. False if that changes nothing."""
        if not self._has_uneven_levels:
            return False
        if (level := math.ceil(self._x[self._level[0]] - 1e-6)) in self._levels_tried:
            return False
        self._linearise(level)
        return True

    def _uses(self, way: Way) -> dict[int, int]:
        if way not in self._usage:
            self._usage[way] = self.problem.usage(way)
        return self._usage[way]

    def add_paying(self, ways: Sequence[Way], prices: np.ndarray, worth: np.ndarray) -> None:
        """Under its own prices, with what it gives as the `worth` of each demand."""
        self.add(way for way in ways if self._pays(way, prices, worth))

    def _pays(self, way: Way, prices: np.ndarray, worth: np.ndarray) -> bool:
        if worth[way.demand] <= 0 or way in self._ways:
            return False
        return self._cost(way, prices) < worth[way.demand] * (1 - 1e-9) - 1e-12

    def _cost(self, way: Way, prices: np.ndarray) -> float:
        priced = sum(prices.item(resource) * amount for resource, amount in self._uses(way).items())
        return priced + self.problem.own_cost(way)

    def add(self, ways: Iterable[Way]) -> None:
        new = [way for way in dict.fromkeys(ways) if way not in self._ways]
        uses = [self._uses(way) for way in new]
        batch = _Batch(
            demand=np.array([way.demand for way in new], int),
            own_cost=np.array([self.problem.own_cost(way) for way in new]),
            way=np.repeat(np.arange(len(new)), np.array([len(used) for used in uses], int)),
            resource=np.array([resource for used in uses for resource in used], int),
            amount=np.array([amount for used in uses for amount in used.values()]),
        )
        variables = self.program.variables(len(new), gain=-batch.own_cost / self._unit)
        self.program.put(self._demand_rows[batch.demand], variables)
        self.program.put(self._rows[batch.resource], variables[batch.way], batch.amount)
        self._batches.append(batch)
        self._ways.update(zip(new, variables.tolist(), strict=True))

    def cheapest(self, prices: np.ndarray, with_cost: bool) -> np.ndarray:
        """By demand, what the cheapest of its ways here costs."""
        least = np.full(len(self._demand_rows), math.inf)
        for batch in self._batches:
            cost = np.bincount(batch.way, prices[batch.resource] * batch.amount, len(batch.demand))
            np.minimum.at(least, batch.demand, cost + batch.own_cost * with_cost)
        return least

    def solve(self, stop: Stop) -> tuple[float, np.ndarray, np.ndarray]:
        """The LP's value, its prices by resource, and by demand what one request is worth."""
        problem, solution = self.problem, self._solved(stop)
        stop.check()
        if solution.x is None or solution.duals is None:
            raise SolverFailure("HiGHS stopped before the optimum")
        duals = self._duals = self._unit * solution.duals
        self._x, prices = solution.x, np.maximum(duals[self._rows], 0)
        if problem.maximising:
            value = problem.goal.trivial_bound + solution.bound
        else:
            value = problem.base_value * (problem.goal.shape == "cost") - self._unit * solution.bound
        return value, prices, -duals[self._demand_rows]

    def _solved(self, stop: Stop) -> Solution:
        try:
            return self._session.solve(stop, False, None)
        except SolverFailure:
            # Any prices prove a valid bound, so less exact ones will do.
            self._session = HighsSession(self.program, dual_tolerance=1e-6)
            return self._session.solve(stop, False, None)

    def amounts(self) -> dict[Way, float]:
        x = self._x.tolist()
        return {way: x[column] for way, column in self._ways.items() if column < len(x) and x[column] > 1e-6}
