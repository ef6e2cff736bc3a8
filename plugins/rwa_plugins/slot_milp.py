"""The exact formulation for wide, protected and regenerated requests."""

from __future__ import annotations

import logging
import math
from collections import defaultdict

import numpy as np

from rwa import Objective
from rwa.plugin import Constraint, LpBound, Program, Segment, Way, WayRun, WayView

log = logging.getLogger("rwa")

_FIRST_WAYS, _MOST_WAYS = 3_000, 1_000_000
_MOST_COEFFICIENTS = 30_000_000
_SEARCH_SECONDS_PER_WAY = 2e-3
_SHARE_FOR_LEAST_COST = 0.02
"""Of that wait. The search for a cheaper order gains little once it has stalled."""


class SlotMilp:
    """A MILP over every way to serve each request and every first slot. Routing alone gives a bound first.

    Ways that the flow prices rule out of any better plan are not listed.
    """

    objectives = frozenset(Objective)
    supports = frozenset(Constraint)
    abilities = frozenset(
        {"min-length", "min-cost", "ways", "widths", "protection", "regeneration", "route-rules", "diversity"}
    )
    needs = frozenset({"ways"})
    uses_search = True

    def bound(self, run: WayRun) -> LpBound:
        if (ways := _all_ways(run, _FIRST_WAYS * 10)) is None:
            return LpBound(math.inf if run.problem.maximising else 0, converged=False)
        model = _Model(run, ways, run.wavelengths, with_slots=False)
        solution = run.model(model.program).solve()
        return LpBound(model.value(solution.bound), solution.status != "stopped", len(ways), 1)

    def solve(self, run: WayRun) -> None:
        most = _MOST_WAYS if run.textbook else _FIRST_WAYS
        while (ways := _useful_ways(run, most)) is None:
            if most >= _MOST_WAYS:
                log.warning("the requests have too many possible routes for an exact model; the bound stands")
                return
            # Listing is slow, so the search gets its share of the time between tries.
            most = min(8 * most, _MOST_WAYS)
            share = _SHARE_FOR_LEAST_COST if run.problem.objective == Objective.MIN_COST else 1
            run.search_for(most * _SEARCH_SECONDS_PER_WAY * share)
        slots, before = run.wavelengths, run.value
        for with_slots, name in ((False, "the routing MILP"), (True, "the slot MILP")):
            run.check()
            run.phase(name.removeprefix("the "))
            if with_slots and _coefficients(ways, slots) > _MOST_COEFFICIENTS:
                log.warning("the exact model would be too large; the bound stands")
                return
            model = _Model(run, ways, slots, with_slots)
            solution = run.model(model.program).solve(integer=True)
            if with_slots and solution.x is not None:
                run.offer(model.placement(solution.x))
            # The model holds every plan that beats the one that was best when the ways were listed.
            run.prove((max if run.problem.maximising else min)(model.value(solution.bound), before), name)


def _coefficients(ways: list[Way], slots: int) -> int:
    """About those of the model with slots."""
    segments = {segment for way in ways for segment in way.segments}
    return slots * sum(segment.width * len(segment.arcs) for segment in segments)


def _adds_up_costs(problem: WayView) -> bool:
    return problem.objective == Objective.MIN_COST or bool(problem.link_cost.any())


def _all_ways(run: WayRun, most: int) -> list[Way] | None:
    problem = run.problem
    return problem.ways_up_to(np.zeros(problem.resources), [math.inf] * len(problem.positions), most, run.stop)


def _useful_ways(run: WayRun, most: int) -> list[Way] | None:
    """Every way that a plan as good as the best can use."""
    problem = run.problem
    run.phase("listing routes")
    if run.flow is None or not math.isfinite(run.value):
        return _all_ways(run, most)
    prices = run.flow.by_resource
    cheapest = problem.cheapest(prices, True, run.stop)
    if problem.maximising:
        cheapest, slack = np.minimum(cheapest, problem.demands.weight), run.flow.bound - run.value
    elif _adds_up_costs(problem):
        slack = run.value - run.flow.bound
    else:
        slack = prices @ problem.room_within(run.value) - problem.paid(cheapest)
    margin = 1e-6 * (abs(slack) + cheapest + prices.max(initial=0) + problem.link_cost.max(initial=0))
    return problem.ways_up_to(prices, (cheapest + slack + margin).tolist(), most, run.stop)


class _Model:
    def __init__(self, run: WayRun, ways: list[Way], slots: int, with_slots: bool) -> None:
        problem = run.problem
        self._problem, self._ways, self.program = problem, ways, Program()
        program, requests, demand = self.program, problem.demands.requests, np.array([way.demand for way in ways], int)
        gain = problem.demands.weight[demand] if problem.maximising else [-problem.own_cost(way) for way in ways]
        self._chosen = program.variables(len(ways), gain=gain, upper=requests[demand], integer=True)
        program.put(problem.demand_rows(program)[demand], self._chosen)
        rows = self._state_capacities(slots)
        peak = (
            program.rows(problem.links, upper=-problem.existing_load)
            if problem.objective == Objective.MIN_CONGESTION
            else None
        )
        for way, variable in zip(ways, self._chosen, strict=True):
            used = problem.usage(way)
            program.put(rows[list(used)], variable, list(used.values()))
            if peak is not None:
                links = {link: amount for link, amount in used.items() if link < problem.links}
                program.put(peak[list(links)], variable, list(links.values()))
        if peak is not None:
            program.put(peak, program.variables(1, gain=-1, integer=True), -1)
        self._dark = self._state_darkness(run, rows, slots) if problem.objective == Objective.MIN_WAVELENGTHS else None
        self._offset = slots if self._dark is not None else 0
        if with_slots:
            self._state_slots(run, slots)

    def _state_capacities(self, slots: int) -> np.ndarray:
        """A row for each resource. A spare cable has its capacity only once it is bought."""
        problem, program = self._problem, self.program
        rows = program.rows(problem.resources, upper=(room := problem.room(slots)))
        for links, cost in problem.spare_cables:
            program.row_upper[rows[list(links)]] = 0
            program.put(rows[list(links)], program.variables(1, gain=-cost, upper=1, integer=True), -room[list(links)])
        return rows

    def _state_darkness(self, run: WayRun, rows: np.ndarray, slots: int) -> np.ndarray:
        """A variable for each slot from which on the spectrum stays dark. Each takes its share of the capacities."""
        problem, program = self._problem, self.program
        known = int(min(max(problem.base_value, 0 if run.textbook else run.bound), slots))
        dark = program.variables(slots, gain=1, upper=np.arange(slots) >= known, integer=True)
        program.put(program.rows(max(slots - 1, 0), upper=0), [dark[:-1], dark[1:]], [[1], [-1]])
        for slot in range(known, slots):
            program.put(rows, dark[slot], problem.room(slot + 1) - problem.room(slot))
        return dark

    def _state_slots(self, run: WayRun, slots: int) -> None:
        problem, program = self._problem, self.program
        is_open = problem.open_channels(slots)
        clash = program.rows(is_open.size, upper=1).reshape(is_open.shape)
        if self._dark is not None:
            program.put(clash, self._dark)
        users = defaultdict(list)
        for way, variable in zip(self._ways, self._chosen, strict=True):
            for segment in way.segments:
                users[segment].append(variable)
        self._firsts: dict[Segment, tuple[np.ndarray, np.ndarray]] = {}
        for segment, row in zip(users, program.rows(len(users), 0, 0), strict=True):
            run.stop.check()
            links = problem.links_of(segment.arcs)
            blocks = np.arange(max(slots - segment.width + 1, 0))[:, None] + np.arange(segment.width)
            blocks = blocks[is_open[links].all(axis=0)[blocks].all(axis=1)]
            lit = program.variables(len(blocks), upper=1, integer=True)
            program.put(row, lit)
            program.put(row, users[segment], -1)
            program.put(clash[links][:, blocks], lit[:, None])
            self._firsts[segment] = blocks[:, 0], lit

    def value(self, profit: float) -> float:
        problem = self._problem
        if problem.maximising:
            return problem.base_value + profit
        return max((problem.base_value if _adds_up_costs(problem) else self._offset) - profit, problem.base_value)

    def placement(self, x: np.ndarray) -> list[tuple[Way, tuple[int, ...]]]:
        firsts = {segment: first[x[lit] > 0.5].tolist() for segment, (first, lit) in self._firsts.items()}
        chosen = [way for way, count in zip(self._ways, x[self._chosen], strict=True) for _ in range(round(count))]
        return [(way, tuple(firsts[segment].pop() for segment in way.segments)) for way in chosen]
