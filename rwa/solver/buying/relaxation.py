"""The LP over ways, packings and fractions of spare pairs, whose columns are generated as they pay."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop
from rwa.lp.highs_session import HighsSession
from rwa.lp.program import Program, SolverFailure
from rwa.solver.buying.problem import CostProblem
from rwa.solver.grooming.groups import Packing
from rwa.solver.grooming.packer import Filling, Packed
from rwa.solver.ways.routing.catalogue import Effort
from rwa.solver.ways.way import Way

FIRST_STEPS = 3000
"""In the search for each protected demand's cheapest pair."""
_MUST_CARRY = 1e3
"""What leaving a request out costs, as a multiple of the dearest thing to buy."""
HEADROOM_WORTH = (0.002, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 4, 16)
"""By level of caution, the share of the cost that is worth paying for each share of headroom."""
_MOST_HEADROOM = 0.5
_PRICE_BITS, _NEAR_ENOUGH, _NOTHING = 30, 1e-6, 1e-6


class Quote(NamedTuple):
    """What the traffic costs under some prices, where nothing has a capacity."""

    least: float
    """A lower bound on the total."""
    is_exact: bool
    """False where longer searches for pairs could raise that."""
    costs: np.ndarray
    """By demand, of the cheapest of its `ways`."""
    ways: Sequence[Sequence[Way]]
    packed: Sequence[Packed]


def quote(problem: CostProblem, prices: np.ndarray, stop: Stop, steps: int, with_cost: bool = True) -> Quote:
    found = problem.appraise(prices, with_cost, stop, Effort(steps))
    costs = np.where([bool(ways) for ways in found.ways], found.found, math.inf)
    packed, slack = problem.packed(costs), 4 * problem.tolerance
    if np.allclose(costs, found.proven, rtol=1e-12, atol=slack):
        # Each request costs at most this much less than it was found to, so the packings need not be made twice.
        least = (problem.least_for_all(costs, packed) - slack * problem.grooming.asked.requests) * (1 - 1e-12)
        return Quote(least, True, costs, found.ways, packed)
    least = problem.least_for_all(found.proven, problem.packed(found.proven))
    return Quote(
        least, least > problem.least_for_all(costs, packed) - float(problem.step) / 2, costs, found.ways, packed
    )


class CostRelaxation:
    """It may be held to a range of pairs, and `bound` then holds within that range.

    The search may also have it pay for headroom, which is the share of every link that stays free. Its solution is then
    easier to place, and its prices show where room is short even though there is enough.
    """

    def __init__(self, problem: CostProblem) -> None:
        self.problem, self.steps, self._program = problem, FIRST_STEPS, Program()
        program, spares, groups = self._program, problem.spares, len(problem.grooming.groups)
        costs, known = problem.known_costs(), [list(ways) for ways in problem.catalogue.known]
        dearest = max(costs[costs < math.inf].max(initial=0), spares.cost.max(initial=0), float(problem.step))
        self._unit = math.ldexp(1, math.frexp(dearest)[1])
        self._demand_rows = program.rows(len(known), problem.wanted, problem.wanted)
        self._group_rows, self._rows = (
            program.rows(groups, 1, 1),
            program.rows(len(spares.in_place), upper=spares.in_place),
        )
        sizes = [sum(group.packer.counts) + 1 for group in problem.grooming.groups]
        self._refused = program.variables(len(known) + groups, gain=-_MUST_CARRY * np.array([1] * len(known) + sizes))
        program.put(np.concatenate([self._demand_rows, self._group_rows]), self._refused)
        self._pairs, (stock, row) = (
            program.variables(len(spares.cost), gain=-spares.cost / self._unit),
            spares.adds.nonzero(),
        )
        program.put(self._rows[row], self._pairs[stock], -spares.adds[stock, row])
        packed = problem.packed(costs)
        usual = problem.least_for_all(np.where(costs < math.inf, costs, 0), (p for p in packed if p.least < math.inf))
        self._state_headroom(max(usual, 0) + spares.cost.sum() / 10 + float(problem.step))
        self._ways, self._packings = dict[Way, int](), dict[tuple[int, tuple[Filling, ...]], int]()
        self._add(enumerate(packed), np.flatnonzero(problem.wanted).tolist(), known)
        self._session, self._x = HighsSession(program, dual_tolerance=1e-8), np.zeros(0)
        self.prices, self.value = np.zeros(problem.resources), math.inf
        """By resource, and the LP's own value; both as it was last solved."""
        self.hold_to(np.zeros_like(spares.most), spares.most)

    def _state_headroom(self, usual_cost: float) -> None:
        program, spares, first_token = self._program, self.problem.spares, self.problem.first_token
        self._headroom = program.variables(len(HEADROOM_WORTH), gain=np.array(HEADROOM_WORTH) * usual_cost / self._unit)
        spectrum = np.arange(spares.row[:first_token].max() + 1)
        program.put(self._rows[spectrum], self._headroom[:, None], spares.in_place[spectrum])

    def hold_to(self, fewest: np.ndarray, most: np.ndarray, caution: int | None = None) -> None:
        """The pairs are by stock. `caution` is a place in `HEADROOM_WORTH`."""
        problem, program, spares = self.problem, self._program, self.problem.spares
        self._fewest, self._most = program.lower[self._pairs], program.upper[self._pairs] = fewest, most
        program.upper[self._headroom] = [_MOST_HEADROOM * (level == caution) for level in range(len(HEADROOM_WORTH))]
        self._is_cautious = caution is not None
        is_dark = (spares.capacity(most) == 0) & (spares.capacity(spares.most) > 0)
        self._barred = np.flatnonzero(is_dark[spares.row[: problem.links]] | spares.is_repeated)
        self.bound, self.best_prices, self.is_solved, self.is_exact = 0.0, self.prices * 0, False, True

    def search_longer(self, factor: int) -> None:
        """For the cheapest pairs, from now on."""
        self.steps, self.is_solved, self.is_exact = self.steps * factor, False, True

    def solve(self, stop: Stop, sweeps: int, cutoff: float = math.inf) -> None:
        for _ in range(sweeps):
            self.sweep(stop)
            if self.is_solved or self.bound >= cutoff:
                break

    def sweep(self, stop: Stop) -> None:
        """One solve of the LP, and one round of pricing."""
        problem, solution = self.problem, self._session.solve(stop, False, None)
        stop.check()
        if solution.x is None or solution.duals is None:
            raise SolverFailure("HiGHS stopped before the optimum")
        duals, known = self._unit * solution.duals, len(self._program.gain)
        self._x, self.value = solution.x, -self._unit * solution.bound
        self.prices = _coarse(np.maximum(duals[self._rows], 0))[problem.spares.row]
        found = self.priced(self.prices, stop)
        gain = 10 * problem.tolerance + _NEAR_ENOUGH * self._unit
        if self._is_cautious or self.value - self.bound > _NEAR_ENOUGH * self.value:
            worth = -duals[self._group_rows] - gain
            groups = [(at, packed) for at, packed in enumerate(found.packed) if packed.least < worth[at]]
            paying = (problem.wanted > 0) & (found.costs < -duals[self._demand_rows] - gain)
            self._add(groups, np.flatnonzero(paying).tolist(), found.ways)
        self.is_solved = len(self._program.gain) == known
        if (
            not self.carries_all
            and (self.is_solved or self.bound > _MUST_CARRY * self._unit / 10)
            and self._is_hopeless(stop)
        ):
            self.bound, self.is_solved = math.inf, True

    def priced(self, prices: np.ndarray, stop: Stop) -> Quote:
        """Keeps the bound that these prices prove, if it is the best."""
        found = quote(self.problem, self._with_bars(prices), stop, self.steps)
        self.problem.catalogue.learn(found.ways)
        if (bound := found.least - self.problem.spares.worth(prices, self._fewest, self._most)) > self.bound:
            self.bound, self.best_prices = bound, prices
        self.is_exact = found.is_exact
        return found

    def _with_bars(self, prices: np.ndarray) -> np.ndarray:
        barred = prices.copy()
        barred[self._barred] = math.inf
        return barred

    def _is_hopeless(self, stop: Stop) -> bool:
        """Whether the prices prove that the traffic needs more than all the capacity there may be."""
        needed = quote(self.problem, self._with_bars(self.prices), stop, self.steps, with_cost=False).least
        spares = self.problem.spares
        return bool(needed > spares.by_row(self.prices) @ spares.capacity(self._most) * (1 + 1e-9))

    def _add(self, groups: Iterable[tuple[int, Packed]], demands: list[int], ways: Sequence[Sequence[Way]]) -> None:
        """The packings of some groups, and the ways of some demands and of those packings' containers."""
        problem, program = self.problem, self._program
        packings = [(group, packed.fillings) for group, packed in groups if packed.fillings is not None]
        used = [
            [at for each in fillings if (at := problem.demand_of(each.container)) is not None]
            for _, fillings in packings
        ]
        fresh = [at for at, packing in enumerate(packings) if packing not in self._packings]
        columns = program.variables(len(fresh)).tolist()
        self._packings |= {packings[at]: column for at, column in zip(fresh, columns, strict=True)}
        entries = [(self._group_rows[packings[at][0]], self._packings[packings[at]], 1) for at in fresh]
        entries += [
            (self._demand_rows[demand], self._packings[packings[at]], -1) for at in fresh for demand in used[at]
        ]
        wanted = dict.fromkeys([*demands, *(demand for listed in used for demand in listed)])
        new = list(dict.fromkeys(way for demand in wanted for way in ways[demand] if way not in self._ways))
        columns = program.variables(len(new), gain=[-problem.own_cost(way) / self._unit for way in new]).tolist()
        self._ways.update(zip(new, columns, strict=True))
        rows = self._rows[problem.spares.row].tolist()
        for way, column in zip(new, columns, strict=True):
            entries.append((self._demand_rows[way.demand], column, 1))
            entries += [(rows[resource], column, amount) for resource, amount in problem.usage(way).items()]
        program.put(*np.array(entries, float).reshape(-1, 3).T)

    @property
    def carries_all(self) -> bool:
        return bool(self._x[self._refused].sum() < _NOTHING)

    @property
    def pairs(self) -> np.ndarray:
        """By stock, with fractions."""
        return np.round(self._x[self._pairs], 6)

    @property
    def cost(self) -> float:
        """Of what its solution buys."""
        return self.value + self._unit * float(self._program.gain[self._headroom] @ self._x[self._headroom])

    @property
    def headroom(self) -> float:
        return float(self._x[self._headroom].sum())

    def amounts(self) -> dict[Way, float]:
        x = self._x.tolist()
        return {way: x[column] for way, column in self._ways.items() if column < len(x) and x[column] > _NOTHING}

    def packing(self, random: np.random.Generator) -> Packing | None:
        """Each group takes one of the packings that it uses, by their shares."""
        x, used = self._x.tolist(), defaultdict(list)
        for (group, fillings), column in self._packings.items():
            if column < len(x) and x[column] > _NOTHING:
                used[group].append((x[column] / random.exponential(), fillings))
        if len(used) < len(self._group_rows):
            return None
        return [max(used[group], key=lambda drawn: drawn[0])[1] for group in range(len(used))]


def _coarse(prices: np.ndarray) -> np.ndarray:
    """Rounded to few bits, so that the verifier's whole numbers stay small."""
    grid = math.ldexp(1, max(math.frexp(prices.max(initial=0))[1], -900) - _PRICE_BITS)
    return np.round(prices / grid) * grid
