"""The LP that packs routes into some wavelengths, with routes and odd cuts generated as they are needed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop
from rwa.lp.program import Program, Solution
from rwa.solver.single.odd_cuts import OddCuts
from rwa.solver.single.problem import Problem

SolverFor = Callable[[Program], Callable[[], Solution]]
"""Opens a program, and gives the function that solves it as it then stands."""
_TOLERANCE = 1e-9
_MOST_ROUNDS = 30
"""Of adding cuts."""


class RoutePrices(NamedTuple):
    """No packing is worth more than `worth` plus, for each of its routes, the `prize` less the `cost`."""

    worth: float
    prize: np.ndarray
    """By demand."""
    cost: np.ndarray
    """By link."""
    routes: Sequence[tuple[int, tuple[int, ...]]]
    """Those that were generated, as (demand, arcs)."""


class RouteLp:
    """Maximises prizes by demand less tolls by link, with at most `most` routes for each demand."""

    def __init__(self, problem: Problem, cuts: OddCuts, prize: np.ndarray, most: np.ndarray, toll: np.ndarray) -> None:
        self._problem, self._cuts, self._prize, self._most = problem, cuts, prize, most
        self._toll = np.where(cuts.capacity > 0, toll, np.inf)
        self._routes: dict[tuple[int, tuple[int, ...]], None] = {}
        self._load, self._carried = np.zeros(problem.links), np.zeros(len(most))
        self._value = 0.0
        self._rent = np.zeros(len(most))
        """By demand, the dual of its limit."""
        self._prices = RoutePrices(0.0, prize, self._toll, ())

    def solve(self, solver_for: SolverFor, stop: Stop, enough: float = -np.inf) -> RoutePrices:
        """No cuts are sought once the value is down to `enough`."""
        for _ in range(_MOST_ROUNDS):
            self._solve_with_these_cuts(solver_for, stop)
            if self._value <= enough or not self._cuts.add_broken(self._load, self._carried, stop):
                break
        return self._prices._replace(routes=list(self._routes))

    def _solve_with_these_cuts(self, solver_for: SolverFor, stop: Stop) -> None:
        from scipy.sparse import csc_array  # most solves never need it, and it is slow to import

        cuts, links, program = self._cuts, self._problem.links, Program()
        program.rows(len(limits := np.concatenate([cuts.capacity, self._most, cuts.room])), upper=limits)
        solve, by_cut = solver_for(program), csc_array(np.hstack([cuts.crossing, -cuts.parted]))
        new = list(self._routes) or self._gaining(stop)
        while new:
            demand, rows, route = _entries(self._problem, new)
            tolls = np.bincount(route, np.pad(self._toll, (0, len(self._most)))[rows])
            variables = program.variables(len(new), gain=self._prize[demand] - tolls)
            program.put(rows, variables[route])
            in_cuts = (by_cut @ csc_array((np.ones(len(rows)), (rows, route)), (by_cut.shape[1], len(new)))).tocoo()
            program.put(by_cut.shape[1] + in_cuts.row, variables[in_cuts.col], in_cuts.data)
            solution = solve()
            stop.check()
            if solution.x is None or solution.duals is None:
                return
            self._value = solution.bound
            duals = np.maximum(solution.duals, 0)
            self._load, self._carried, _ = np.split(program.columns() @ solution.x, [links, by_cut.shape[1]])
            by_link, self._rent, of_cuts = np.split(duals, [links, by_cut.shape[1]])
            self._prices = self._prices._replace(
                worth=float(by_link @ cuts.capacity + of_cuts @ cuts.room),
                prize=self._prize + of_cuts @ cuts.parted,
                cost=self._toll + by_link + of_cuts @ cuts.crossing,
            )
            new = self._gaining(stop)

    def _gaining(self, stop: Stop) -> list[tuple[int, tuple[int, ...]]]:
        problem, prices = self._problem, self._prices
        ceiling = (prices.prize - self._rent - _TOLERANCE) * (self._prize > 0) * (self._most > 0)
        found = problem.ways.cheapest_below(prices.cost + _TOLERANCE / problem.nodes, ceiling, stop)
        new = [entry for entry in found if entry not in self._routes]
        self._routes.update(dict.fromkeys(new))
        return new


def _entries(problem: Problem, routes: Sequence[tuple[int, tuple[int, ...]]]) -> tuple[np.ndarray, ...]:
    """The routes' demands; and for each of their coefficients, the row of the link or demand, and the route."""
    demand, numbers = np.array([demand for demand, _ in routes]), np.arange(len(routes))
    links = problem.links_of(list(chain.from_iterable(arcs for _, arcs in routes)))
    owner = np.repeat(numbers, [len(arcs) for _, arcs in routes])
    return demand, np.concatenate([links, problem.links + demand]), np.concatenate([owner, numbers])
