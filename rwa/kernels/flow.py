"""One pass of the augmented Lagrangian method on the multicommodity flow LP, with routes generated as it goes."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, int64, kernel
from rwa.kernels.routes import Demands, Graph, Scratch, grow_tree, route_in_tree


class Flows(NamedTuple):
    """A fractional routing. The cells are the links, and perhaps the hubs. A route lists its links first."""

    amount: np.ndarray
    """By [demand, slot]. Slot 0 is the empty route: requests that are turned away."""
    hops: np.ndarray
    cells: np.ndarray
    """By [demand, slot, hop]."""
    refusal: np.ndarray
    """By demand, the cost of turning one request away."""
    length: np.ndarray
    """By cell, the cost of using it apart from its price."""
    load: np.ndarray
    pressure: np.ndarray
    """By cell, multiplier + stiffness * (load - capacity). Its positive part is the price."""
    stiffness: np.ndarray
    cost: np.ndarray
    """Working memory by link, as `shared` is by cell."""
    shared: np.ndarray
    hub: np.ndarray
    """By node, its cell; -1 where it has none."""
    new_cells: np.ndarray


@inlined
def _slot_cost(flows: Flows, demand: int, slot: int) -> float:
    total = flows.refusal[demand] if slot == 0 else 0.0
    for hop in range(flows.hops[demand, slot]):
        cell = flows.cells[demand, slot, hop]
        total += flows.length[cell] + max(flows.pressure[cell], 0.0)
    return total


@inlined
def _carry(flows: Flows, demand: int, slot: int, amount: float) -> None:
    flows.amount[demand, slot] += amount
    for hop in range(flows.hops[demand, slot]):
        cell = flows.cells[demand, slot, hop]
        flows.load[cell] += amount
        flows.pressure[cell] += flows.stiffness[cell] * amount


@inlined
def _shift(flows: Flows, demand: int, old: int, new: int) -> None:
    """Move flow from one route to a cheaper one by a Newton step that cannot overshoot."""
    saving, most = _slot_cost(flows, demand, old) - _slot_cost(flows, demand, new), flows.amount[demand, old]
    if saving <= 0:
        return
    curvature = 1e-300
    for hop in range(flows.hops[demand, old]):
        cell = flows.cells[demand, old, hop]
        flows.shared[cell] = True
        curvature += flows.stiffness[cell] * (flows.pressure[cell] > 0)
    for hop in range(flows.hops[demand, new]):
        cell = flows.cells[demand, new, hop]
        if flows.shared[cell]:
            curvature -= flows.stiffness[cell] * (flows.pressure[cell] > 0)
        elif flows.pressure[cell] + flows.stiffness[cell] * most > 0:
            curvature += flows.stiffness[cell]
    for hop in range(flows.hops[demand, old]):
        flows.shared[flows.cells[demand, old, hop]] = False
    amount = most if saving >= most * curvature else saving / curvature
    _carry(flows, demand, old, -amount)
    _carry(flows, demand, new, amount)


@inlined
def _take_in(flows: Flows, demand: int, hops: int) -> int:
    """Store `new_cells` in the emptiest slot, whose flow it takes over."""
    slot = 1
    for other in range(2, flows.amount.shape[1]):
        if flows.amount[demand, other] < flows.amount[demand, slot]:
            slot = other
    amount = flows.amount[demand, slot]
    _carry(flows, demand, slot, -amount)
    flows.hops[demand, slot] = hops
    for hop in range(hops):
        flows.cells[demand, slot, hop] = flows.new_cells[hop]
    _carry(flows, demand, slot, amount)
    return slot


@inlined
def _half_price(flows: Flows, node: int) -> float:
    return max(flows.pressure[flows.hub[node]], 0.0) / 2 if flows.hub[node] >= 0 else 0.0


@inlined
def _list_cells(graph: Graph, flows: Flows, route: np.ndarray, hops: int) -> int:
    """Put a route's cells into `new_cells`, and return their number."""
    count = hops
    for hop in range(hops):
        flows.new_cells[hop] = route[hop] >> graph.shift
        if hop and flows.hub[graph.head[route[hop]]] >= 0:
            flows.new_cells[count], count = flows.hub[graph.head[route[hop]]], count + 1
    return count


@kernel
def balance(graph: Graph, demands: Demands, flows: Flows, runs: np.ndarray, scratch: Scratch) -> None:
    """Move each demand's flow toward its cheapest route.

    Each row of `runs` is the first and the end of a run of demands with one source.
    """
    for run in range(len(runs)):
        for link in range(len(flows.cost)):
            flows.cost[link] = flows.length[link] + max(flows.pressure[link], 0.0)
            if graph.shift:
                flows.cost[link] += _half_price(flows, graph.tail[2 * link]) + _half_price(flows, graph.head[2 * link])
        grow_tree(graph, flows.cost, int64(demands.source[runs[run, 0]]), int64(-1), scratch)
        for demand in range(runs[run, 0], runs[run, 1]):
            best, lowest = 0, flows.refusal[demand]
            for slot in range(1, flows.amount.shape[1]):
                cost = _slot_cost(flows, demand, slot) if flows.amount[demand, slot] > 0 else np.inf
                if cost < lowest:
                    best, lowest = slot, cost
            ends = _half_price(flows, demands.source[demand]) + _half_price(flows, demands.target[demand])
            if scratch.distance[demands.target[demand]] - ends < lowest:
                hops, cost = route_in_tree(graph, demands, demand, flows.cost, scratch)[1], 0.0
                hops = _list_cells(graph, flows, scratch.route, hops)
                for hop in range(hops):
                    cost += flows.length[flows.new_cells[hop]] + max(flows.pressure[flows.new_cells[hop]], 0.0)
                if 0 < hops <= flows.cells.shape[2] and cost < lowest * (1 - 1e-12):
                    best = _take_in(flows, demand, hops)
            for slot in range(flows.amount.shape[1]):
                if slot != best and flows.amount[demand, slot] > 0:
                    _shift(flows, demand, slot, best)
