"""The flow bound for wide, protected and regenerated requests: an LP over ways, which are generated as they pay."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rwa.base.stop import Stop
from rwa.flow.prices import PricedBound, priced
from rwa.lp.highs_session import HighsSession
from rwa.lp.program import Program, SolverFailure
from rwa.problem.flexible import FlexibleProblem
from rwa.ways.way import Way

_SMOOTHING = 0.6
_PAIR_EFFORT = 60
_MUST_CARRY = 1e4
"""What leaving a request out costs, as a multiple of the most that carrying it could."""
_PRICE_BITS = 36
Report = Callable[[PricedBound], None]


class WayBound:
    """It has the face of `FlowBound`. A sweep here is one solve of the LP and one round of pricing."""

    first_sweeps, further_sweeps = 60, 60

    def __init__(self, problem: FlexibleProblem) -> None:
        self.problem = problem
        self.best = priced(problem, np.zeros(problem.links))
        self.plain = _Best(self.best) if len(problem.hubs) else self
        self.searched = self.best
        """A bound that may be tighter, since it searched for each protected demand's true cheapest pair."""
        self.routes: dict[Way, float] = {}
        """The LP's ways, with their amounts."""
        self._master: _Master | None = None
        self._centre: np.ndarray | None = None
        self._level, self._effort, self._finished = -math.inf, 0, not problem.requests

    def improve(self, stop: Stop, sweeps: int, report: Report = lambda _: None) -> None:
        for _ in range(sweeps):
            if self._finished or math.isinf(self.best.bound):
                break
            if not self._sweep(stop, report):
                self._go_deeper()

    def search_pairs(self, stop: Stop, prove: Callable[[float], None]) -> None:
        """Go on with exact pricing, where the certificate's ignores risks, reach or widths."""
        if any(demand.protection for demand in self.problem.catalogue.demands):
            self._effort, self._finished = _PAIR_EFFORT, False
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
        master = self._master = self._master or _Master(self.problem)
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
            if sign * value - self._level < 1e-7 * max(abs(value), 1):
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

    def _beats(self, one: PricedBound, other: PricedBound) -> bool:
        return one.bound < other.bound if self.problem.maximising else one.bound > other.bound


class _Best:
    def __init__(self, best: PricedBound) -> None:
        self.best = best


def _coarse(prices: np.ndarray) -> np.ndarray:
    """Rounded to few bits, so that the verifier's whole numbers stay small."""
    grid = math.ldexp(1, max(math.frexp(prices.max(initial=0))[1], -900) - _PRICE_BITS)
    return np.round(prices / grid) * grid


class _Master:
    def __init__(self, problem: FlexibleProblem) -> None:
        self.problem, self.program = problem, Program()
        program, goal, requests = self.program, problem.goal, problem.demands.requests
        self._demand_rows = program.rows(len(requests), requests, requests)
        self._rows = program.rows(problem.resources, upper=0)
        dearest = problem.widest * max(problem.nodes * problem.link_cost.max(initial=0), 1)
        refused = program.variables(
            len(requests), gain=-problem.demands.weight if goal.maximising else -_MUST_CARRY * dearest
        )
        program.put(self._demand_rows, refused)
        # Capacities are variables, since their limits can be changed between solves.
        self._capacity = program.variables(problem.resources, lower=-np.inf, upper=goal.capacity())
        program.put(self._rows, self._capacity, -1)
        self._hubs = self._capacity[problem.links : problem.links + len(problem.hubs)]
        self.hubs_closed, self._levels_tried = not len(self._hubs), set[int]()
        if goal.shape == "level":
            self._state_level()
        program.upper[self._hubs] = np.inf
        self._first_way, self._ways, self._x = len(program.gain), dict[Way, None](), np.zeros(0)
        self._usage: dict[Way, dict[int, int]] = {}
        self.add(way for known in problem.catalogue.known for way in list(known))
        self._session = HighsSession(program)

    def _state_level(self) -> None:
        """Near one level, each capacity is that level times a slope, less an offset."""
        problem, program = self.problem, self.program
        passes: Any = problem.hubs.passes if problem.goal.counts_wavelengths else []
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
        if not self.hubs_closed:
            program.lower[self._offset[problem.links :]] = -np.inf

    def close_hubs(self) -> bool:
        """Let the hubs' capacities count. False if they do already."""
        if self.hubs_closed:
            return False
        self.hubs_closed, program = True, self.program
        program.upper[self._hubs] = self.problem.goal.capacity()[self._hubs - self._capacity[0]]
        if self.problem.goal.shape == "level":
            program.lower[self._offset] = program.upper[self._offset]
        return True

    def move_level(self) -> bool:
        """Take the capacities at the LP's own level. False if that changes nothing."""
        if not (self.problem.goal.counts_wavelengths and len(self.problem.closed)):
            return False
        if (level := math.ceil(self._x[self._level[0]] - 1e-6)) in self._levels_tried:
            return False
        self._linearise(level)
        return True

    def _uses(self, way: Way) -> dict[int, int]:
        if way not in self._usage:
            self._usage[way] = self.problem.usage(way)
        return self._usage[way]

    def pays(self, way: Way, prices: np.ndarray, worth: np.ndarray) -> bool:
        if worth[way.demand] <= 0 or way in self._ways:
            return False
        cost = sum(prices.item(resource) * amount for resource, amount in self._uses(way).items())
        return cost + self.problem.own_cost(way) < worth[way.demand] * (1 - 1e-9) - 1e-12

    def add(self, ways: Any) -> int:
        new = list(dict.fromkeys(ways))
        variables = self.program.variables(len(new), gain=[-self.problem.own_cost(way) for way in new])
        uses = [self._uses(way) for way in new]
        self.program.put(self._demand_rows[[way.demand for way in new]], variables)
        resources, amounts = [r for used in uses for r in used], [n for used in uses for n in used.values()]
        self.program.put(
            self._rows[resources], np.repeat(variables, np.array([len(used) for used in uses], int)), amounts
        )
        self._ways.update(dict.fromkeys(new))
        return len(new)

    def solve(self, stop: Stop) -> tuple[float, np.ndarray, np.ndarray]:
        """The LP's value, its prices by resource, and by demand what one request is worth."""
        problem, solution = self.problem, self._session.solve(stop, False, None)
        stop.check()
        if solution.x is None or solution.duals is None:
            raise SolverFailure("the flow LP stopped before its optimum")
        self._x, prices = solution.x, np.maximum(solution.duals[self._rows], 0)
        if problem.maximising:
            value = problem.goal.trivial_bound + solution.bound
        else:
            value = problem.base_value * (problem.goal.shape == "cost") - solution.bound
        return value, prices, -solution.duals[self._demand_rows]

    def amounts(self) -> dict[Way, float]:
        used = zip(self._ways, self._x[self._first_way :].tolist(), strict=False)
        return {way: amount for way, amount in used if amount > 1e-6}
