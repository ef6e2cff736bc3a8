"""Which spare pairs to light, by routing alone: one flow of slots for each source, and whole pairs.

It knows nothing of reach, rules or wavelengths, so no plan lights cheaper pairs. For requests of one wavelength on any
route, its choice can nearly always be lit.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop
from rwa.lp.highs_session import HighsSession
from rwa.lp.program import Program
from rwa.solver.buying.problem import CostProblem

_MOST_FLOWS = 60_000
"""Sources times arcs, beyond which HiGHS would not get past the first LP."""
Flows = dict[int, Counter[int]]
"""By source and target, in slots."""


class Terms(NamedTuple):
    """For a search that proves nothing. The pairs are by stock."""

    fewest: np.ndarray
    most: np.ndarray
    dearest: float = math.inf
    margin: float = 0
    """The share of the spectrum to leave free."""
    nodes: int | None = None


class FlowMilp:
    def __init__(self, problem: CostProblem) -> None:
        self._problem, self._flows = problem, _by_source(_least_slots(problem), problem.instance.duplex)
        graph, spans = problem.graph, dict[tuple[int, int], int]()
        ends = zip(graph.tail[:: problem.hop_load].tolist(), graph.head[:: problem.hop_load].tolist(), strict=True)
        self._span = np.array(
            [spans.setdefault((min(two), max(two)) if graph.shift else two, len(spans)) for two in ends]
        )
        """By link. All between two sites count as one."""
        self._ends = np.array(list(spans), np.int64).reshape(-1, 2)
        self.is_small = len(self._flows) * len(spans) * problem.hop_load <= _MOST_FLOWS

    def solve(
        self,
        stop: Stop,
        found: Callable[[np.ndarray], None],
        proven: Callable[[float], None],
        terms: Terms | None = None,
    ) -> None:
        """Tells of each cheaper choice of pairs, and often of the least that they can cost."""
        spares, program = self._problem.spares, Program()
        terms = terms or Terms(np.zeros_like(spares.most), spares.most)
        pairs = program.variables(len(spares.cost), -spares.cost, terms.fewest, terms.most, integer=True)
        if terms.dearest < math.inf:
            program.put(program.rows(1, upper=terms.dearest), pairs, spares.cost)
        load = self._state_flows(program)
        self._state_capacities(program, load, pairs, 1 - terms.margin)
        if self._problem.instance.duplex and "regeneration" not in self._problem.abilities:
            self._state_passing(program, load, pairs, 1 - terms.margin)
        session = HighsSession(program)
        session.watch(lambda x: found(np.round(x[pairs]).astype(np.int64)), lambda gain: proven(-gain))
        solution = session.solve(stop, True, terms.nodes)
        if solution.x is not None:
            found(np.round(solution.x[pairs]).astype(np.int64))
        proven(-solution.bound)

    def _state_flows(self, program: Program) -> np.ndarray:
        """Returns, by span, the variable of its load."""
        problem, spans = self._problem, np.arange(len(self._ends))
        load, sums = program.variables(len(spans)), program.rows(len(spans), 0, 0)
        program.put(sums, load, -1)
        tail, head, span = *self._ends.T, spans
        if problem.instance.duplex:
            tail, head, span = np.concatenate([tail, head]), np.concatenate([head, tail]), np.tile(spans, 2)
        for source, targets in self._flows.items():
            arriving = np.bincount(list(targets), list(targets.values()), problem.nodes)
            arriving[source] = -arriving.sum()
            balance, useful = program.rows(problem.nodes, arriving, arriving), head != source
            flow = program.variables(int(useful.sum()))
            program.put([balance[head[useful]], balance[tail[useful]], sums[span[useful]]], flow, [[1], [-1], [1]])
        return load

    def _state_capacities(self, program: Program, load: np.ndarray, pairs: np.ndarray, share: float) -> None:
        spares, room = self._problem.spares, self._problem.spares.room[: self._problem.links] * share
        rows = program.rows(len(load), upper=np.bincount(self._span, room * self._in_place))
        program.put(rows, load)
        for variable, stock in zip(pairs, spares.stocks, strict=True):
            program.put(rows[self._span[list(stock.cables[0])]], variable, -room[list(stock.cables[0])])

    @property
    def _in_place(self) -> np.ndarray:
        return ~np.isin(np.arange(self._problem.links), list(self._problem.spares.cable_of))

    def _state_passing(self, program: Program, load: np.ndarray, pairs: np.ndarray, share: float) -> None:
        """On each wavelength, a site with d cables open passes d // 2, which is a whole number of its own here."""
        problem, in_place, ends = self._problem, self._in_place, self._ends[self._span]
        closed = ~problem.open_channels(problem.wavelengths)
        ending = Counter[int]()
        for source, targets in self._flows.items():
            ending += targets + Counter({source: targets.total()})
        stock_ends = np.array([ends[stock.cables[0][0]] for stock in problem.spares.stocks])
        for node in range(problem.nodes):
            cables = (ends == node).any(axis=1) & in_place
            shut = closed[cables].sum(axis=0)
            passing = program.rows(1, upper=ending[node] - 2 * share * (shut // 2).sum())
            program.put(passing, load[(self._ends == node).any(axis=1)])
            for odd in np.unique(shut % 2).tolist():
                passes, halved = program.variables(1, integer=True), program.rows(1, upper=cables.sum() - odd)
                program.put([halved, passing], passes, [[2], [-2 * share * (shut % 2 == odd).sum()]])
                program.put(halved, pairs[(stock_ends == node).any(axis=1)], -1)


def _least_slots(problem: CostProblem) -> Iterator[tuple[int, int, float]]:
    """Sources and targets, with the fewest slots that their new lightpaths take between them."""
    catalogue, demands = problem.catalogue, problem.demands
    widths = np.array([problem.size_of(at).narrowest for at in range(len(problem.positions))], float)
    slots = widths * (1 + catalogue.protected) * [not credits for credits in catalogue.credits]
    yield from zip(demands.source.tolist(), demands.target.tolist(), (problem.wanted * slots).tolist(), strict=True)
    for group, packed in zip(problem.grooming.groups, problem.packed(slots, 0), strict=True):
        yield problem.chains.number[group.ends[0]], problem.chains.number[group.ends[1]], packed.least


def _by_source(traffic: Iterator[tuple[int, int, float]], duplex: bool) -> Flows:
    """With duplex either end may be the source, and the fewer sources, the smaller the model."""
    left: Flows = defaultdict(Counter)
    for source, target, slots in traffic:
        if 0 < slots < math.inf:
            left[source][target] += int(slots)
            if duplex:
                left[target][source] += int(slots)
    if not duplex:
        return left
    flows: Flows = {}
    while any(left.values()):
        source = max(left, key=lambda node: len(left[node]))
        flows[source] = left.pop(source)
        for target in flows[source]:
            del left[target][source]
    return flows
