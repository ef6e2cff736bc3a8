"""The cheapest two disjoint routes, as a flow of two units at least cost."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, kernel
from rwa.kernels.routes import Graph


class Pairing(NamedTuple):
    """Working memory. Node v is split into an entry 2v and an exit 2v + 1, and its passing lies between them."""

    entering_first: np.ndarray
    """The arcs that enter node v are `entering[entering_first[v] : entering_first[v + 1]]`."""
    entering: np.ndarray
    on_arc: np.ndarray
    passes: np.ndarray
    distance: np.ndarray
    before: np.ndarray
    via: np.ndarray
    """The arc that was followed or undone to get here; -1 for a passing."""
    queue: np.ndarray
    queued: np.ndarray
    routes: np.ndarray
    """The result: the arcs of one route, then those of the other."""


@inlined
def _reach(memory: Pairing, here: int, there: int, arc: int, cost: float, end: int) -> int:
    """Returns the queue's new end. The margin keeps rounding error from making a cycle look negative."""
    further = memory.distance[here] + cost
    if further + 1e-14 * (abs(cost) + abs(further)) < memory.distance[there]:
        memory.distance[there], memory.before[there], memory.via[there] = further, here, arc
        if not memory.queued[there]:
            memory.queued[there], memory.queue[end % len(memory.queue)] = True, there
            return end + 1
    return end


@inlined
def _find_path(graph: Graph, cost: np.ndarray, passing: np.ndarray, most: int, source: int, memory: Pairing) -> None:
    for place in range(len(memory.distance)):
        memory.distance[place], memory.queued[place] = np.inf, False
    memory.distance[2 * source + 1], memory.distance[2 * source] = 0.0, -np.inf
    memory.queue[0], taken, end = 2 * source + 1, 0, 1
    while taken < end:
        here, taken = memory.queue[taken % len(memory.queue)], taken + 1
        node, memory.queued[here] = here >> 1, False
        if here & 1:
            if memory.passes[node]:
                end = _reach(memory, here, here - 1, -1, -passing[node], end)
            for position in range(graph.first[node], graph.first[node + 1]):
                arc = graph.leaving[position]
                if not memory.on_arc[arc] and cost[arc >> graph.shift] < np.inf:
                    end = _reach(memory, here, 2 * graph.head[arc], arc, cost[arc >> graph.shift], end)
        else:
            if memory.passes[node] < most:
                end = _reach(memory, here, here + 1, -1, passing[node], end)
            for position in range(memory.entering_first[node], memory.entering_first[node + 1]):
                arc = memory.entering[position]
                if memory.on_arc[arc] and graph.tail[arc] != source:
                    end = _reach(memory, here, 2 * graph.tail[arc] + 1, arc, -cost[arc >> graph.shift], end)


@kernel
def cheapest_pair(
    graph: Graph, cost: np.ndarray, passing: np.ndarray, most: int, source: int, target: int, memory: Pairing
) -> tuple[float, int, int]:
    """The cost, and the hops of both routes. They share no arc, and at `most` so many of them pass a node."""
    for arc in range(len(memory.on_arc)):
        memory.on_arc[arc] = False
    for node in range(len(memory.passes)):
        memory.passes[node] = 0
    total = 0.0
    for _ in range(2):
        _find_path(graph, cost, passing, most, source, memory)
        here = 2 * target
        if memory.distance[here] == np.inf:
            return np.inf, 0, 0
        total += memory.distance[here]
        for _ in range(len(memory.distance)):
            if here == 2 * source + 1:
                break
            if memory.via[here] >= 0:
                memory.on_arc[memory.via[here]] = not here & 1
            else:
                memory.passes[here >> 1] += 1 if here & 1 else -1
            here = memory.before[here]
    hops, first_hops, node = 0, 0, source
    for _ in range(len(memory.routes)):
        for position in range(graph.first[node], graph.first[node + 1]):
            if memory.on_arc[graph.leaving[position]]:
                arc = graph.leaving[position]
                memory.on_arc[arc], memory.routes[hops], hops, node = False, arc, hops + 1, graph.head[arc]
                break
        if node == target:
            if first_hops:
                return total, first_hops, hops - first_hops
            first_hops, node = hops, source
    return total, 0, 0
