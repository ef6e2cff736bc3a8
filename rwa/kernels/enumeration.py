"""All elementary routes of a demand up to a cost."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import kernel
from rwa.kernels.routes import Demands, Graph, within_reach

TOO_MANY = -1


class RouteList(NamedTuple):
    cost: np.ndarray
    """By link; infinite where it is closed."""
    to_go: np.ndarray
    """By node, the least cost from there to the target."""
    hops: np.ndarray
    """The result: each route's hops, and all their `arcs`."""
    arcs: np.ndarray
    next_position: np.ndarray
    """Working memory by depth, except `visited`, which is by node."""
    taken: np.ndarray
    spent: np.ndarray
    km: np.ndarray
    visited: np.ndarray


@kernel
def list_routes(graph: Graph, demands: Demands, demand: int, ceiling: float, steps: int, listing: RouteList) -> int:
    """Depth-first search. Returns the number of routes, or TOO_MANY if they or the `steps` do not fit."""
    source, target = demands.source[demand], demands.target[demand]
    count, filled, depth = 0, 0, 0
    listing.next_position[0], listing.spent[0], listing.km[0], listing.visited[source] = graph.first[source], 0, 0, True
    while depth >= 0:
        node = graph.head[listing.taken[depth - 1]] if depth else source
        if listing.next_position[depth] == graph.first[node + 1]:
            listing.visited[node], depth = False, depth - 1
            continue
        arc = graph.leaving[listing.next_position[depth]]
        listing.next_position[depth] += 1
        steps -= 1
        if steps < 0:
            return TOO_MANY
        head, spent, km = (
            graph.head[arc],
            listing.spent[depth] + listing.cost[arc >> graph.shift],
            listing.km[depth] + graph.km[arc],
        )
        least = spent + listing.to_go[head]
        if listing.visited[head] or least == np.inf or least > ceiling:
            continue
        if len(demands.km_to) and (
            depth + 1 + demands.hops_to[target, head] > demands.max_hops[demand]
            or km + demands.km_to[target, head] > demands.max_km[demand]
        ):
            continue
        listing.taken[depth] = arc
        if head != target:
            depth += 1
            listing.next_position[depth], listing.spent[depth], listing.km[depth] = graph.first[head], spent, km
            listing.visited[head] = True
        elif not within_reach(graph, demands, demand, listing.taken, depth + 1):
            continue
        elif count == len(listing.hops) or filled + depth >= len(listing.arcs):
            return TOO_MANY
        else:
            for hop in range(depth + 1):
                listing.arcs[filled + hop] = listing.taken[hop]
            listing.hops[count], count, filled = depth + 1, count + 1, filled + depth + 1
    return count
