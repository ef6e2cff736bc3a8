"""Cheapest routes: trees by Dijkstra's method, and routes within reach by label setting."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, int64, kernel, subroutine

NO_ROUTE = -1
GAVE_UP = -2
_MOST_LABELS = 1 << 20


class Graph(NamedTuple):
    """The arcs that lightpaths can follow. Arc `a` takes a wavelength on link `a >> shift`.

    A link is a fibre, or with duplex a fibre and its reverse, which then are arcs 2k and 2k + 1. So the way back of
    arc `a` is `a ^ shift`, and a reach in km holds for both ways.
    """

    tail: np.ndarray
    head: np.ndarray
    km: np.ndarray
    shift: int
    first: np.ndarray
    """The arcs that leave node v are `leaving[first[v] : first[v + 1]]`."""
    leaving: np.ndarray


class Demands(NamedTuple):
    """One entry per demand, in order of source."""

    source: np.ndarray
    target: np.ndarray
    requests: np.ndarray
    weight: np.ndarray
    max_hops: np.ndarray
    """Infinite where there is no limit, as is `max_km`."""
    max_km: np.ndarray
    hops_to: np.ndarray
    """At most the fewest hops by [target, node]; empty, as is `km_to`, where no demand has a limit."""
    km_to: np.ndarray


class Scratch(NamedTuple):
    """Working memory of one thread's route searches, and their results."""

    distance: np.ndarray
    via: np.ndarray
    route: np.ndarray
    """The route last found, as arcs from the target back to the source."""
    heap_key: np.ndarray
    heap_item: np.ndarray
    label_arc: np.ndarray
    label_parent: np.ndarray
    label_hops: np.ndarray
    label_km: np.ndarray
    label_km_back: np.ndarray
    label_next: np.ndarray
    settled: np.ndarray


def scratch_for(graph: Graph) -> Scratch:
    nodes, labels = len(graph.first) - 1, max(min(256 * (len(graph.tail) + 1), _MOST_LABELS), len(graph.first))
    return Scratch(
        distance=np.empty(nodes),
        via=np.empty(nodes, np.int32),
        route=np.empty(nodes, np.int32),
        heap_key=np.empty(labels),
        heap_item=np.empty(labels, np.int32),
        label_arc=np.empty(labels, np.int32),
        label_parent=np.empty(labels, np.int32),
        label_hops=np.empty(labels, np.int32),
        label_km=np.empty(labels),
        label_km_back=np.empty(labels),
        label_next=np.empty(labels, np.int32),
        settled=np.empty(nodes, np.int32),
    )


@inlined
def push(keys: np.ndarray, items: np.ndarray, size: int, key: float, item: int) -> None:
    while size > 0 and keys[(size - 1) >> 1] > key:
        parent = (size - 1) >> 1
        keys[size], items[size] = keys[parent], items[parent]
        size = parent
    keys[size], items[size] = key, item


@inlined
def drop_top(keys: np.ndarray, items: np.ndarray, last: int) -> None:
    hole = 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole = child
    keys[hole], items[hole] = keys[last], items[last]


@kernel
def grow_tree(graph: Graph, cost: np.ndarray, source: int, target: int, scratch: Scratch) -> None:
    """Fill `distance` and `via` from `source` under a cost per link, up to `target` (-1 for all nodes)."""
    distance, keys, items = scratch.distance, scratch.heap_key, scratch.heap_item
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[source], keys[0], items[0], size = 0.0, 0.0, source, 1
    while size and items[0] != target:
        reached, node = keys[0], items[0]
        size -= 1
        drop_top(keys, items, size)
        if reached > distance[node]:
            continue
        for position in range(graph.first[node], graph.first[node + 1]):
            arc = graph.leaving[position]
            head, further = graph.head[arc], reached + cost[arc >> graph.shift]
            if further < distance[head]:
                distance[head], scratch.via[head] = further, arc
                push(keys, items, size, further, head)
                size += 1


@inlined
def within_reach(graph: Graph, demands: Demands, demand: int, route: np.ndarray, hops: int) -> bool:
    km = back = 0.0
    if demands.max_km[demand] < np.inf:
        for hop in range(hops):
            km, back = km + graph.km[route[hop]], back + graph.km[route[hop] ^ graph.shift]
    return hops <= demands.max_hops[demand] and max(km, back) <= demands.max_km[demand]


@inlined
def _dominated(scratch: Scratch, node: int, hops: int, km: float, back: float) -> bool:
    label = scratch.settled[node]
    while label >= 0 and (
        scratch.label_hops[label] > hops or scratch.label_km[label] > km or scratch.label_km_back[label] > back
    ):
        label = scratch.label_next[label]
    return label >= 0


@subroutine
def label_route(graph: Graph, demands: Demands, demand: int, cost: np.ndarray, scratch: Scratch) -> tuple[float, int]:
    """The cost and hops of the cheapest route within the demand's reach.

    If the labels run out, the hops are GAVE_UP and the cost is a lower bound.
    """
    source, target = demands.source[demand], demands.target[demand]
    max_hops, max_km = demands.max_hops[demand], demands.max_km[demand]
    keys, items = scratch.heap_key, scratch.heap_item
    for node in range(len(scratch.settled)):
        scratch.settled[node] = -1
    scratch.label_hops[0], scratch.label_km[0], scratch.label_km_back[0] = 0, 0.0, 0.0
    keys[0], items[0], size, labels = 0.0, 0, 1, 1
    while size:
        reached, label = keys[0], items[0]
        size -= 1
        drop_top(keys, items, size)
        node = graph.head[scratch.label_arc[label]] if label else source
        if node == target:
            hops = 0
            while label:
                scratch.route[hops], label = scratch.label_arc[label], scratch.label_parent[label]
                hops += 1
            return reached, hops
        if _dominated(scratch, node, scratch.label_hops[label], scratch.label_km[label], scratch.label_km_back[label]):
            continue
        scratch.label_next[label], scratch.settled[node] = scratch.settled[node], label
        for position in range(graph.first[node], graph.first[node + 1]):
            arc = graph.leaving[position]
            head, further = graph.head[arc], reached + cost[arc >> graph.shift]
            # An unlimited resource stays at zero, so that it keeps no extra labels alive.
            hops = scratch.label_hops[label] + (max_hops < np.inf)
            km = scratch.label_km[label] + (graph.km[arc] if max_km < np.inf else 0.0)
            back = scratch.label_km_back[label] + (graph.km[arc ^ graph.shift] if max_km < np.inf else 0.0)
            too_far = hops + demands.hops_to[target, head] > max_hops or km + demands.km_to[target, head] > max_km
            if further == np.inf or too_far or back > max_km or _dominated(scratch, head, hops, km, back):
                continue
            if labels == len(keys):
                return reached, GAVE_UP
            scratch.label_arc[labels], scratch.label_parent[labels] = arc, label
            scratch.label_hops[labels], scratch.label_km[labels], scratch.label_km_back[labels] = hops, km, back
            push(keys, items, size, further, labels)
            size, labels = size + 1, labels + 1
    return np.inf, NO_ROUTE


@subroutine
def route_in_tree(graph: Graph, demands: Demands, demand: int, cost: np.ndarray, scratch: Scratch) -> tuple[float, int]:
    """As `label_route`, but first tries the tree already grown from the demand's source."""
    node, hops = demands.target[demand], 0
    reached = scratch.distance[node]
    if reached == np.inf:
        return reached, NO_ROUTE
    while node != demands.source[demand]:
        scratch.route[hops] = scratch.via[node]
        node, hops = graph.tail[scratch.via[node]], hops + 1
    if within_reach(graph, demands, demand, scratch.route, hops):
        return reached, hops
    return label_route(graph, demands, demand, cost, scratch)


@kernel
def cheapest_route(
    graph: Graph, demands: Demands, demand: int, cost: np.ndarray, scratch: Scratch
) -> tuple[float, int]:
    """The cost and hops of one demand's cheapest route within reach, left in `scratch.route`."""
    grow_tree(graph, cost, int64(demands.source[demand]), int64(demands.target[demand]), scratch)
    return route_in_tree(graph, demands, demand, cost, scratch)


@subroutine
def grow_hop_tree(graph: Graph, demands: Demands, demand: int, scratch: Scratch) -> None:
    """As `grow_tree` with a cost of 1 on every link, up to the targets of this demand and the next with its source."""
    distance, queue, source = scratch.distance, scratch.heap_item, demands.source[demand]
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[source], queue[0], taken, size = 0.0, source, 0, 1
    while taken < size and demand < len(demands.source) and demands.source[demand] == source:
        if distance[demands.target[demand]] < np.inf:
            demand += 1
            continue
        node, taken = queue[taken], taken + 1
        for position in range(graph.first[node], graph.first[node + 1]):
            arc = graph.leaving[position]
            head = graph.head[arc]
            if distance[head] == np.inf:
                distance[head], scratch.via[head], queue[size], size = distance[node] + 1, arc, head, size + 1


@kernel
def route_costs(
    graph: Graph, demands: Demands, cost: np.ndarray, first: int, end: int, scratch: Scratch, out: np.ndarray
) -> None:
    """For the demands `first` to `end`, the cost of the cheapest route within reach; never an overestimate."""
    by_hops = True
    for link in range(len(cost)):
        by_hops &= cost[link] == 1
    for demand in range(first, end):
        if demand == first or demands.source[demand] != demands.source[demand - 1]:
            if by_hops:
                grow_hop_tree(graph, demands, demand, scratch)
            else:
                grow_tree(graph, cost, int64(demands.source[demand]), int64(-1), scratch)
        if demands.max_hops[demand] == np.inf and demands.max_km[demand] == np.inf:
            out[demand] = scratch.distance[demands.target[demand]]
        else:
            out[demand] = route_in_tree(graph, demands, demand, cost, scratch)[0]


@kernel
def routes_below(
    graph: Graph,
    demands: Demands,
    cost: np.ndarray,
    ceiling: np.ndarray,
    first: int,
    end: int,
    scratch: Scratch,
    hops: np.ndarray,
    arcs: np.ndarray,
) -> None:
    """For the demands `first` to `end`, the cheapest route within reach where it costs less than their ceiling.

    The routes follow each other in `arcs`. A demand that has none, or finds no room there, gets no `hops`.
    """
    filled, grown = 0, int64(-1)
    for demand in range(first, end):
        hops[demand] = 0
        if ceiling[demand] > 0 and demands.source[demand] != grown:
            grown = int64(demands.source[demand])
            grow_tree(graph, cost, grown, int64(-1), scratch)
        if ceiling[demand] > 0 and scratch.distance[demands.target[demand]] < ceiling[demand]:
            paid, length = route_in_tree(graph, demands, demand, cost, scratch)
            if paid < ceiling[demand] and 0 < length <= len(arcs) - filled:
                for hop in range(length):
                    arcs[filled + hop] = scratch.route[length - 1 - hop]
                hops[demand], filled = length, filled + length
