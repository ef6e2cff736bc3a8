"""A request that takes one wavelength on one route within its reach."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rwa.base import limits
from rwa.base.stop import Stop
from rwa.kernels.enumeration import TOO_MANY, RouteList, list_routes
from rwa.kernels.routes import Demands, Graph, cheapest_route, grow_tree, route_costs, routes_below, scratch_for
from rwa.solver import network

_STEPS_PER_ROUTE = 200
_MOST_HOPS = 4_000_000


@dataclass(frozen=True, eq=False)
class SingleRoutes:
    """A `cost` is by link, and at least 0. A route is its arcs from source to target."""

    graph: Graph
    demands: Demands

    def costs(self, cost: np.ndarray, stop: Stop | None = None) -> np.ndarray:
        """By demand, the cost of its cheapest route; never an overestimate."""
        out, cost = np.empty(len(self.demands.source)), np.ascontiguousarray(cost, float)
        scratch = scratch_for(self.graph)
        for first, end in network.batches(self.graph, self.demands, stop or Stop()):
            route_costs(self.graph, self.demands, cost, first, end, scratch, out)
        return out

    def cheapest(self, demand: int, cost: np.ndarray) -> tuple[int, ...]:
        """Empty if it has no route."""
        scratch = scratch_for(self.graph)
        hops = cheapest_route(self.graph, self.demands, int(demand), cost, scratch)[1]
        return tuple(scratch.route[: max(hops, 0)][::-1].tolist())

    def cheapest_below(self, cost: np.ndarray, ceiling: np.ndarray, stop: Stop) -> list[tuple[int, tuple[int, ...]]]:
        """The demands whose cheapest route costs less than their ceiling, with that route. Some may be missing."""
        demands, scratch, found = self.demands, scratch_for(self.graph), list[tuple[int, tuple[int, ...]]]()
        hops, arcs = np.zeros(len(ceiling), np.int64), np.empty(min(len(ceiling) * len(scratch.route), _MOST_HOPS), int)
        for first, end in network.batches(self.graph, demands, stop):
            routes_below(self.graph, demands, cost, ceiling, first, end, scratch, hops, arcs)
            routed = first + np.flatnonzero(hops[first:end])
            found += zip(routed.tolist(), _split(arcs, hops[routed]), strict=True)
        return found

    def allows(self, demand: int, arcs: Sequence[int]) -> bool:
        """Whether a route is within a demand's reach; with duplex, both ways."""
        graph, route = self.graph, np.asarray(arcs, np.int64)
        km = max(graph.km[route].sum(), graph.km[route ^ graph.shift].sum())
        return bool(len(route) <= self.demands.max_hops[demand] and km <= self.demands.max_km[demand])

    def all_up_to(self, cost: np.ndarray, ceilings: Mapping[int, float]) -> list[tuple[int, tuple[int, ...]]] | None:
        """Each given demand's elementary routes that cost at most its ceiling; None if there are too many."""
        graph, nodes = self.graph, len(self.graph.first) - 1
        backward, scratch, hops = network.turned(graph), scratch_for(graph), np.empty(limits.PATHS, np.int32)
        listing = RouteList(
            cost=cost,
            to_go=scratch.distance,
            hops=hops,
            arcs=np.empty(limits.PATHS * min(nodes, 100), np.int32),
            next_position=np.empty(nodes, np.int32),
            taken=np.empty(nodes, np.int32),
            spent=np.empty(nodes),
            km=np.empty(nodes),
            visited=np.zeros(nodes, bool),
        )
        found: list[tuple[int, tuple[int, ...]]] = []
        for demand, ceiling in ceilings.items():
            grow_tree(backward, cost, int(self.demands.target[demand]), -1, scratch)
            listing, steps = listing._replace(hops=hops[len(found) :]), _STEPS_PER_ROUTE * limits.PATHS
            count = list_routes(graph, self.demands, int(demand), float(ceiling), steps, listing)
            if count == TOO_MANY:
                return None
            found += [(int(demand), route) for route in _split(listing.arcs, listing.hops[:count])]
        return found


def _split(arcs: np.ndarray, hops: np.ndarray) -> list[tuple[int, ...]]:
    ends = np.cumsum(hops).tolist()
    flat = arcs[: ends[-1] if ends else 0].tolist()
    return [tuple(flat[start:end]) for start, end in zip([0, *ends], ends, strict=False)]
