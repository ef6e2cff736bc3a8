"""A request on one route: a lightpath of some width, or a chain of them where it has to be regenerated."""

from __future__ import annotations

import math
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.kernels.routes import Graph
from rwa.kernels.ways.chains import DONE, PAUSED, ChainLabels, Modes, Query, grow_chains, trace_chains
from rwa.model.instance import Instance
from rwa.model.parts import Demand, rules_of
from rwa.solver import network
from rwa.solver.ways.routing.hazards import HazardMap
from rwa.solver.ways.routing.limits import Rulebook
from rwa.solver.ways.routing.reach import Reaches
from rwa.solver.ways.way import Chain, Prices, Segment, arcs_of

_FIRST_LABELS, _MOST_LABELS = 1 << 14, 1 << 22
_FEW_REPEATS = 8
Found = tuple[float, Chain | None]
"""A cost, and the chain that has it; infinite and None where there is none."""


class Chains:
    def __init__(self, instance: Instance, graph: Graph, reaches: Reaches, hazards: HazardMap) -> None:
        self.graph, self.backward, self.reaches = graph, network.turned(graph), reaches
        self.number = {node.id: at for at, node in enumerate(instance.nodes)}
        self.sites = np.array([node.regenerates for node in instance.nodes], bool)
        self._nowhere, self._any_site = np.zeros_like(self.sites), bool(self.sites.any())
        self.heads: list[int] = graph.head.tolist()
        self.rulebook, self._memory = Rulebook(graph, hazards, self.number), threading.local()

    def may_regenerate(self, demand: Demand) -> bool:
        return self._any_site and self.reaches.size_of(demand).may_gain_by_regeneration

    def may_need_regeneration(self, demand: Demand) -> bool:
        """False also where one mode is sure to reach along the longest route that there could be."""
        return self.may_regenerate(demand) and not self.reaches.size_of(demand).spans_all(rules_of(demand).reach[1])

    def cheapest(
        self, alike: Sequence[Demand], prices: Prices, stop: Stop, fewest: bool = False, modes: Modes | None = None
    ) -> list[Found]:
        """For demands that differ only in their targets, and not in these with `via`.

        With `fewest`, among the chains with the fewest regenerations. The chains show where to go; a `Policy` says
        which lightpaths to light there. `modes` stands in for the demands' own, and rules out regeneration. An easy
        search ends even after the stop; a hard one then raises `Undecided`.
        """
        found = self._grow(alike, prices, stop, fewest, modes, [])
        for at, demand in enumerate(alike):
            # A walk may go out to a regenerator or a site to pass, and back. Each node that it repeats may from then
            # on be entered once.
            once: list[int] = []
            while (chain := found[at][1]) and (len(chain) > 1 or demand.via) and (repeated := self.repeated(chain)):
                if len(once) > _FEW_REPEATS and stop.is_due_after():
                    raise Undecided
                once += repeated
                found[at] = self._grow([demand], prices, stop, fewest, modes, once)[0]
        return found

    def is_elementary(self, route: Sequence[int]) -> bool:
        return len({self.heads[arc] for arc in route}) == len(route)

    def repeated(self, chain: Chain) -> list[int]:
        return [node for node, visits in Counter(self.heads[arc] for arc in arcs_of(chain)).items() if visits > 1]

    def _grow(
        self, alike: Sequence[Demand], prices: Prices, stop: Stop, fewest: bool, modes: Modes | None, once: list[int]
    ) -> list[Found]:
        first = alike[0]
        regenerating, modes = modes is None and self.may_regenerate(first), modes or self.reaches.size_of(first).modes
        query = self.query(first, prices, regenerating, fewest, once)
        source, targets = self.number[first.source], np.array([self.number[demand.target] for demand in alike])
        labels = self.labels(_FIRST_LABELS, modes, query)
        state = grow_chains(self.graph, modes, query, source, targets, labels, False)
        while state != DONE:
            if stop.is_due_after() if state == PAUSED else len(labels.key) >= _MOST_LABELS:
                raise Undecided
            if state != PAUSED:
                labels = self.labels(4 * len(labels.key), modes, query)
            state = grow_chains(self.graph, modes, query, source, targets, labels, state == PAUSED)
        return self.traced(labels, labels.best[targets], modes)

    def query(
        self, demand: Demand, prices: Prices, regenerating: bool, fewest: bool = False, once: Sequence[int] = ()
    ) -> Query:
        """The nodes in `once` may be entered only once."""
        totals, most, turn, _ = self.rulebook.limits(demand)
        if once:
            totals = np.column_stack([totals, *(self.graph.head == node for node in once)])
            most = np.append(most, np.ones(len(once)))
        return Query(
            price=prices.link,
            fee=prices.fee,
            passing=prices.passing,
            regenerates=self.sites if regenerating else self._nowhere,
            fewest=regenerating and fewest,
            totals=totals,
            most=most,
            turn=turn,
            money=float(prices.money),
        )

    def labels(self, count: int, for_modes: Modes, query: Query) -> ChainLabels:
        """This thread's working memory, of at least that size."""
        sums, modes = sum_count(for_modes, query), len(for_modes.width)
        kept: ChainLabels | None = getattr(self._memory, "labels", None)
        if kept is None or len(kept.key) < count or kept.used.shape[1] < sums or kept.settled.shape[1] < modes:
            if kept is not None:
                count = max(count, len(kept.key))
                sums, modes = max(sums, kept.used.shape[1]), max(modes, kept.settled.shape[1])
            whole = {
                name: np.empty(count, np.int64) for name in ("heap", "node", "mode", "arc", "parent", "next_settled")
            }
            kept = self._memory.labels = ChainLabels(
                key=np.empty(count),
                cost=np.empty(count),
                used=np.empty((count, sums)),
                settled=np.empty((len(self.sites), modes), np.int64),
                best=np.empty(len(self.sites), np.int64),
                progress=np.zeros(5, np.int64),
                **whole,
            )
            self._memory.trace = np.empty(count, np.int64)
        return kept

    def traced(self, labels: ChainLabels, last: np.ndarray, modes: Modes) -> list[Found]:
        """The chains that end with these labels."""
        ends, out = last.copy(), self._memory.trace
        costs = labels.cost[ends].tolist()
        while (length := trace_chains(labels.parent, labels.arc, labels.mode, modes.width, ends, out)) < 0:
            ends = last.copy()
            out = self._memory.trace = np.empty(4 * len(out), np.int64)
        steps = tuple(out[:length].tolist())
        return [
            (cost, _chain_of(steps[start:end])) if start < end else (math.inf, None)
            for cost, (start, end) in zip(costs, pairwise([0, *ends.tolist()]), strict=True)
        ]

    def cost(self, chain: Chain, prices: Prices) -> float:
        total = prices.money and prices.money * sum(segment.cost for segment in chain)
        for arcs, width in chain:
            links = [arc >> self.graph.shift for arc in arcs]
            passing = prices.passing.take([self.heads[arc] for arc in arcs[:-1]]).sum() if len(arcs) > 1 else 0
            total += width * (prices.link.take(links).sum() + passing) + prices.fee.take(links).sum()
        return float(total)

    def routes(
        self, demand: Demand, cost: np.ndarray, to_go: np.ndarray, ceiling: float
    ) -> Iterator[tuple[int, ...] | None]:
        """The elementary routes that may cost at most `ceiling`. None, at each step, lets a caller stop."""
        graph, target, size = self.graph, self.number[demand.target], self.reaches.size_of(demand)
        regenerating, limits = self.may_regenerate(demand), self.rulebook.limits(demand)
        stack: list[tuple[tuple[int, ...], tuple[int, ...], float]] = [((self.number[demand.source],), (), 0.0)]
        while stack:
            nodes, route, spent = stack.pop()
            if (here := nodes[-1]) == target:
                yield route
                continue
            yield None
            for arc in graph.leaving[graph.first[here] : graph.first[here + 1]].tolist():
                head, longer, more = self.heads[arc], (*route, arc), spent + cost[arc >> graph.shift]
                affordable = to_go[head] < math.inf and more + to_go[head] <= ceiling
                if head in nodes or not affordable:
                    continue
                if limits.allow(longer) and size.spans(longer[-1:] if regenerating else longer):
                    stack.append(((*nodes, head), longer, more))


def sum_count(modes: Modes, query: Query) -> int:
    """How many sums a label has."""
    return modes.figures.shape[1] * modes.limits.shape[1] + len(query.most)


@lru_cache(maxsize=1 << 16)  # the same chains come back under most prices
def _chain_of(backward: tuple[int, ...]) -> Chain:
    steps = backward[::-1]
    starts = [at for at, step in enumerate(steps) if step < 0]
    return tuple(Segment(steps[start + 1 : end], -steps[start]) for start, end in pairwise([*starts, len(steps)]))
