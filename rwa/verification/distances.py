"""Cheapest routes under whole-numbered costs, exactly."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from rwa.model.parts import Demand
from rwa.model.plan import Lightpath
from rwa.model.rules import MS_PER_KM
from rwa.verification.clock import Clock
from rwa.verification.routes import KM_TOLERANCE, Fibres

_SOURCES_AT_ONCE = 500
_FEW_STEPS = 100_000
"""Sources times fibres that Python searches in less time than SciPy takes to import."""
_EXACT_IN_FLOATS = 2**53


class Arc(NamedTuple):
    fibre: int
    head: int
    km: float
    km_back: float


class Reach(NamedTuple):
    hops: float = math.inf
    km: float = math.inf

    @classmethod
    def of(cls, demand: Demand) -> Reach:
        km = min(demand.max_km or math.inf, (demand.max_ms or math.inf) / MS_PER_KM)
        return cls(demand.max_hops or math.inf, km * KM_TOLERANCE)

    def after(self, used: tuple[int, float, float], arc: Arc) -> tuple[int, float, float] | None:
        """Hops, km and km back after one more arc; None beyond the reach. What has no limit is not counted."""
        hops, km, back = used
        if self.hops < math.inf:
            hops += 1
        if self.km < math.inf:
            km, back = km + arc.km, back + arc.km_back
        return (hops, km, back) if hops <= self.hops and km <= self.km and back <= self.km else None


def arcs_by_tail(fibres: Fibres) -> dict[int, list[Arc]]:
    """The fibres that a lightpath can follow."""
    leaving = defaultdict(list)
    columns = (fibres.tail, fibres.head, fibres.km, fibres.km[fibres.twin], fibres.twin)
    for fibre, (tail, head, km, back, twin) in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
        if twin >= 0:
            leaving[tail].append(Arc(fibre, head, km, back))
    return leaving


def distances(fibres: Fibres, cost: Sequence[int], demands: Sequence[Demand], clock: Clock) -> list[int | None]:
    """By demand, the cost of its cheapest route within reach; None where it has none, and 0 if time ran out."""
    found: list[int | None] = [None] * len(demands)
    plain, searches = [], defaultdict(list)
    for at, demand in enumerate(demands):
        if not demand.max_hops and not demand.max_km:
            plain.append(at)
        else:
            searches[fibres.number[demand.source], Reach.of(demand)].append(at)
    for at, distance in zip(plain, plain_distances(fibres, cost, [demands[at] for at in plain]), strict=True):
        found[at] = None if distance == math.inf else int(distance)
    arcs = arcs_by_tail(fibres) if searches else {}
    for (source, reach), positions in searches.items():
        targets = [fibres.number[demands[at].target] for at in positions]
        search = partial(_within_reach, arcs, cost, source, targets, reach, clock)
        reached = clock.ask(search, dict.fromkeys(targets, 0))
        for at, target in zip(positions, targets, strict=True):
            found[at] = reached.get(target)
    return found


def plain_distances(fibres: Fibres, cost: Sequence[float], demands: Sequence[Demand | Lightpath]) -> list[float]:
    """Between the ends of each, with no regard to reach. Whole-numbered costs give exact distances."""
    starts = {fibres.number[demand.source] for demand in demands}
    if len(starts) * len(fibres) <= _FEW_STEPS or max(cost) * len(fibres.number) >= _EXACT_IN_FLOATS:
        arcs = arcs_by_tail(fibres) if starts else {}
        trees = {source: _tree(arcs, cost, source) for source in starts}
        return [trees[fibres.number[d.source]].get(fibres.number[d.target], math.inf) for d in demands]
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    usable, nodes, prices = np.flatnonzero(fibres.twin >= 0), len(fibres.number), np.array(cost, float)
    usable = usable[np.argsort(prices[usable])]
    cheapest = usable[np.unique(fibres.tail[usable] * nodes + fibres.head[usable], return_index=True)[1]]
    # A stored zero is an arc that costs nothing, not a missing one.
    places = fibres.tail[cheapest].astype(np.int32), fibres.head[cheapest].astype(np.int32)
    matrix = csr_array((prices[cheapest], places), shape=(nodes, nodes))
    targets = np.array([fibres.number[demand.target] for demand in demands])
    sources, row = np.unique([fibres.number[demand.source] for demand in demands], return_inverse=True)
    found = np.empty(len(demands))
    for first in range(0, len(sources), _SOURCES_AT_ONCE):
        table = dijkstra(matrix, indices=sources[first : first + _SOURCES_AT_ONCE])
        here = (first <= row) & (row < first + _SOURCES_AT_ONCE)
        found[here] = table[row[here] - first, targets[here]]
    return found.tolist()


def _tree(arcs: dict[int, list[Arc]], cost: Sequence[float], source: int) -> dict[int, float]:
    """Dijkstra's method, in whatever numbers the costs are."""
    settled: dict[int, float] = {}
    heap: list[tuple[float, int]] = [(0, source)]
    while heap:
        spent, node = heapq.heappop(heap)
        if node not in settled:
            settled[node] = spent
            for arc in arcs.get(node, ()):
                if arc.head not in settled:
                    heapq.heappush(heap, (spent + cost[arc.fibre], arc.head))
    return settled


def _within_reach(
    arcs: dict[int, list[Arc]], cost: Sequence[int], source: int, targets: Iterable[int], reach: Reach, clock: Clock
) -> dict[int, int]:
    """Walks in order of cost; one is dropped if an earlier walk reached its node with no more hops and km."""
    wanted, cheapest = set(targets), dict[int, int]()
    seen: dict[int, list[tuple[int, float, float]]] = defaultdict(list)
    heap = [(0, (0, 0.0, 0.0), source)]
    while heap and wanted:
        spent, used, node = heapq.heappop(heap)
        clock.spend(1 + len(seen[node]) // 8)
        if any(hops <= used[0] and km <= used[1] and back <= used[2] for hops, km, back in seen[node]):
            continue
        seen[node].append(used)
        cheapest.setdefault(node, spent)
        wanted.discard(node)
        for arc in arcs.get(node, ()):
            if further := reach.after(used, arc):
                heapq.heappush(heap, (spent + cost[arc.fibre], further, arc.head))
    return cheapest
