"""Shortest routes for the certificate."""

import heapq
import math
from collections import defaultdict

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from rwa.model.instance import Instance
from rwa.verification.lightpaths import KM_TOLERANCE

Arcs = dict[int, list[tuple[int, float, float]]]
"""By tail: head, cost and km."""
_SOURCES_AT_ONCE = 500


def distances(instance: Instance, cost: np.ndarray, needed: np.ndarray) -> np.ndarray:
    """By demand, the cost of its cheapest route within reach; 0 where it is not `needed`."""
    number = {node.id: position for position, node in enumerate(instance.nodes)}
    arcs: Arcs = defaultdict(list)
    for fibre, price in zip(instance.fibres, cost.tolist(), strict=True):
        if price < math.inf:
            arcs[number[fibre.source]].append((number[fibre.target], price, fibre.length_km or 0))
    ends = np.array([(number[demand.source], number[demand.target]) for demand in instance.demands], int).reshape(-1, 2)
    found = _unlimited(arcs, len(number), ends)

    limited = defaultdict(list)
    for at, demand in enumerate(instance.demands):
        if needed[at] and (demand.max_hops or demand.max_km):
            limited[ends[at, 0], demand.max_hops or math.inf, (demand.max_km or math.inf) * KM_TOLERANCE].append(at)
    for (source, max_hops, max_km), positions in limited.items():
        reached = _within_reach(arcs, int(source), set(ends[positions, 1].tolist()), max_hops, max_km)
        found[positions] = [reached.get(target, math.inf) for target in ends[positions, 1]]
    return np.where(needed, found, 0)


def _unlimited(arcs: Arcs, nodes: int, ends: np.ndarray) -> np.ndarray:
    cheapest: dict[tuple[int, int], float] = {}
    for tail, leaving in arcs.items():
        for head, price, _ in leaving:
            cheapest[tail, head] = min(price, cheapest.get((tail, head), math.inf))
    tails, heads = np.array(list(cheapest), np.int32).reshape(-1, 2).T
    # A stored zero is an arc that costs nothing, not a missing one.
    matrix = csr_array((np.array(list(cheapest.values()), float), (tails, heads)), shape=(nodes, nodes))
    found = np.empty(len(ends))
    sources, row = np.unique(ends[:, 0], return_inverse=True)
    for first in range(0, len(sources), _SOURCES_AT_ONCE):
        table = dijkstra(matrix, indices=sources[first : first + _SOURCES_AT_ONCE])
        here = (first <= row) & (row < first + _SOURCES_AT_ONCE)
        found[here] = table[row[here] - first, ends[here, 1]]
    return found


def _within_reach(arcs: Arcs, source: int, targets: set[int], max_hops: float, max_km: float) -> dict[int, float]:
    """Walks in order of cost; one is dropped if an earlier walk reached its node with no more hops and km."""
    cheapest: dict[int, float] = {}
    seen: dict[int, list[tuple[int, float]]] = defaultdict(list)
    heap = [(0.0, 0.0, 0, source)]
    while heap and targets:
        cost, km, hops, node = heapq.heappop(heap)
        if any(earlier_hops <= hops and earlier_km <= km for earlier_hops, earlier_km in seen[node]):
            continue
        seen[node].append((hops, km))
        cheapest.setdefault(node, cost)
        targets.discard(node)
        for head, price, length in arcs.get(node, ()):
            if hops + 1 <= max_hops and km + length <= max_km:
                heapq.heappush(
                    heap, (cost + price, km + length * (max_km < math.inf), hops + (max_hops < math.inf), head)
                )
    return cheapest
