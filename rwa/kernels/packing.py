"""Heuristic pricing: pack profitable routes that share no link into one wavelength."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import below, inlined, int64, kernel
from rwa.kernels.routes import Demands, Graph, Scratch, grow_tree, route_in_tree

EMPTY = -1
DEMAND, ROUTE, ARC, RANK = range(4)
"""Rows of `Packing.state`, by link: whose route uses it, that route's id, the arc, and its place from the target."""


class Packing(NamedTuple):
    prize: np.ndarray
    """By demand, as are `least` and `most`."""
    least: np.ndarray
    most: np.ndarray
    toll: np.ndarray
    """By link; infinite where it is closed. `length` steers routes but is not paid."""
    length: np.ndarray
    bonus: float
    """The worth of a lightpath that `least` requires, above its prize."""
    state: np.ndarray
    saved: np.ndarray
    """Working memory from here on."""
    packed: np.ndarray
    score: np.ndarray
    luck: np.ndarray
    cost: np.ndarray
    stream: np.ndarray


@inlined
def _appraise(packing: Packing) -> float:
    """Recount the lightpaths per demand, and return the packing's value."""
    state, value = packing.state, 0.0
    for demand in range(len(packing.packed)):
        packing.packed[demand] = 0
    for link in range(len(packing.toll)):
        demand = state[DEMAND, link]
        if demand != EMPTY:
            value -= packing.toll[link]
            if state[RANK, link] == 0:
                value += _offer(packing, demand)
                packing.packed[demand] += 1
    return value


@inlined
def _offer(packing: Packing, demand: int) -> float:
    if packing.packed[demand] >= packing.most[demand]:
        return 0.0
    return packing.prize[demand] + packing.bonus * (packing.packed[demand] < packing.least[demand])


@inlined
def _rescore(graph: Graph, demands: Demands, packing: Packing, demand: int, scratch: Scratch) -> int:
    """Score the live demands that share this one's source. Returns the position after the last of them."""
    source = demands.source[demand]
    grow_tree(graph, packing.cost, int64(source), int64(-1), scratch)
    while demand and demands.source[demand - 1] == source:
        demand -= 1
    while demand < len(packing.score) and demands.source[demand] == source:
        if packing.score[demand] > 0:
            packing.score[demand] = (
                packing.luck[demand] * _offer(packing, demand) / scratch.distance[demands.target[demand]]
            )
        demand += 1
    return demand


@inlined
def _fill(graph: Graph, demands: Demands, packing: Packing, noise: float, scratch: Scratch) -> None:
    """Add the route with the best prize for its cost, again and again. Scores only fall, so they are renewed lazily."""
    state, score = packing.state, packing.score
    for link in range(len(packing.cost)):
        wobble = 1 + noise * below(packing.stream, 1024) / 1024
        packing.cost[link] = (
            packing.toll[link] + packing.length[link] * wobble if state[DEMAND, link] == EMPTY else np.inf
        )
    for demand in range(len(score)):
        packing.luck[demand] = 1 + noise * below(packing.stream, 1024) / 1024
        score[demand] = np.inf if _offer(packing, demand) > 0 else 0.0
    while True:
        best = int64(0)
        for demand in range(len(score)):
            best = demand if score[demand] > score[best] else best
        expected = score[best]
        if expected <= 0:
            return
        _rescore(graph, demands, packing, best, scratch)
        if score[best] < expected:
            continue
        hops, profit = route_in_tree(graph, demands, best, packing.cost, scratch)[1], _offer(packing, best)
        for hop in range(hops):
            profit -= packing.toll[scratch.route[hop] >> graph.shift]
        if hops <= 0 or profit <= 0:
            score[best] = 0
            continue
        for hop in range(hops):
            link = scratch.route[hop] >> graph.shift
            state[DEMAND, link], state[ROUTE, link] = best, scratch.route[0]
            state[ARC, link], state[RANK, link] = scratch.route[hop], hop
            packing.cost[link] = np.inf
        packing.packed[best] += 1


@inlined
def _ruin(graph: Graph, packing: Packing) -> None:
    """Remove the routes met on a short random walk."""
    state, node = packing.state, graph.tail[below(packing.stream, len(graph.tail))]
    for _ in range(2 + below(packing.stream, 5)):
        degree = graph.first[node + 1] - graph.first[node]
        if degree == 0:
            return
        arc = graph.leaving[graph.first[node] + below(packing.stream, degree)]
        node, route = graph.head[arc], state[ROUTE, arc >> graph.shift]
        for link in range(len(packing.toll)):
            if state[ROUTE, link] == route:
                state[DEMAND, link] = EMPTY


@inlined
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for row in range(source.shape[0]):
        for link in range(source.shape[1]):
            target[row, link] = source[row, link]


@kernel
def pack(graph: Graph, demands: Demands, packing: Packing, noise: float, kicks: int, scratch: Scratch) -> None:
    """Fill `packing.state` greedily, then `kicks` times ruin a part and refill it, keeping what is no worse."""
    best = -np.inf
    for kick in range(kicks + 1):
        if kick:
            _ruin(graph, packing)
        _appraise(packing)
        _fill(graph, demands, packing, noise, scratch)
        value = _appraise(packing)
        if value >= best:
            best = value
            _copy(packing.state, packing.saved)
        else:
            _copy(packing.saved, packing.state)
