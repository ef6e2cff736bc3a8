"""Each demand's corridor: an acyclic graph of its near-shortest routes, laid out for a single relaxation pass."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import below, inlined, int64, kernel
from rwa.kernels.routes import Demands, Graph

UNREACHED, SOURCE = 0, 1
"""Slots with fixed meaning. The corridor's other nodes follow in the order of relaxation, and a corridor's last
entry leads to the target."""
EXTRA_SLOTS = 256


class Corridors(NamedTuple):
    start: np.ndarray
    """Demand d's entries are `entries[start[d] : start[d + 1]]`."""
    entries: np.ndarray


class Survey(NamedTuple):
    """What corridors are cut from."""

    length: np.ndarray
    distance_from: np.ndarray
    """By [from, to], and `distance_to` by [to, from]."""
    distance_to: np.ndarray
    slack: np.ndarray
    """By demand, how much longer than the shortest a route may be."""
    most_nodes: int
    """Nodes allowed in a corridor beyond those of one shortest route."""
    first_extra: np.ndarray
    """Demand d's corridor also gets the routes `first_extra[d]` up to `first_extra[d + 1]`, if it misses them."""
    extra_start: np.ndarray
    extra_arcs: np.ndarray
    nodes: np.ndarray
    """Working memory by node, as are `rank` and `slot`."""
    rank: np.ndarray
    slot: np.ndarray


@inlined
def unpack(entry: int) -> tuple[int, int, int, int]:
    """An entry's arc, the slots of its tail and head, and the slot with the head's best distance so far."""
    head = entry >> 1 & 0x7FFF
    return entry >> 32, entry >> 16 & 0xFFFF, head, head * (entry & 1)


@inlined
def _gather(graph: Graph, survey: Survey, source: int, target: int, slack: float, tilt: float) -> int:
    """List the nodes within `slack` of a shortest route by their progress from source to target."""
    ahead, behind = survey.distance_to[target], survey.distance_from[source]
    limit, count = (behind[target] + slack) * (1 + 1e-5), 0
    for node in range(len(ahead)):
        if behind[node] + ahead[node] <= limit:
            rank = np.inf if node == target else -np.inf if node == source else behind[node] - tilt * ahead[node]
            place = count
            while place and survey.rank[place - 1] > rank:
                survey.rank[place], survey.nodes[place] = survey.rank[place - 1], survey.nodes[place - 1]
                place -= 1
            survey.rank[place], survey.nodes[place] = rank, node
            count += 1
    return count


@inlined
def _affordable_slack(survey: Survey, source: int, target: int, slack: float) -> float:
    """Narrow the slack until few enough nodes lie off the shortest routes."""
    ahead, behind = survey.distance_to[target], survey.distance_from[source]
    for _ in range(20):
        count, shortest = 0, behind[target] * (1 + 1e-5)
        for node in range(len(ahead)):
            count += (shortest < behind[node] + ahead[node]) & (behind[node] + ahead[node] <= shortest + slack)
        if count <= survey.most_nodes:
            break
        slack *= 0.7
    return slack


@inlined
def _may_be_in_reach(demands: Demands, demand: int, tail: int, head: int, km: float) -> bool:
    if len(demands.km_to) == 0:
        return True
    source, target = demands.source[demand], demands.target[demand]
    hops = demands.hops_to[tail, source] + 1 + demands.hops_to[target, head]
    km += demands.km_to[tail, source] + demands.km_to[target, head]
    return hops <= demands.max_hops[demand] and km <= demands.max_km[demand]


@inlined
def _add_extras(
    backward: Graph, survey: Survey, entries: np.ndarray, filled: int, demand: int, target: int, slots: int
) -> int:
    """Append each missing route as a chain of slots of its own. Returns the new end of the entries."""
    last, room = int64(survey.slot[target]), filled + EXTRA_SLOTS
    for route in range(survey.first_extra[demand], survey.first_extra[demand + 1]):
        start, end = survey.extra_start[route], survey.extra_start[route + 1]
        covered = True
        for position in range(start, end):
            arc = survey.extra_arcs[position]
            covered &= UNREACHED < survey.slot[backward.head[arc]] < survey.slot[backward.tail[arc]]
        if covered or filled + end - start > room:
            continue
        tail = int64(SOURCE)
        for position in range(start, end):
            seen = position == end - 1 and last != UNREACHED
            head, slots = last if seen else slots, slots + (not seen)
            entries[filled] = int64(survey.extra_arcs[position]) << 32 | tail << 16 | head << 1 | seen
            filled, tail = filled + 1, head
        last = tail
    return filled


@kernel
def cut_corridors(
    backward: Graph, demands: Demands, survey: Survey, corridors: Corridors, first: int, end: int, stream: np.ndarray
) -> int:
    """Cut the corridors of demands `first` to `end`; returns where it stopped, short of `end` if `entries` is full.

    `backward` is the graph with every arc turned round.
    """
    filled = corridors.start[first]
    for demand in range(first, end):
        if filled + len(backward.tail) + EXTRA_SLOTS > len(corridors.entries):
            return demand
        source, target = demands.source[demand], demands.target[demand]
        slack = _affordable_slack(survey, source, target, survey.slack[demand])
        # The tilt decides which way sideways fibres run, so it differs from one cut to the next.
        count = _gather(backward, survey, source, target, slack, 0.3 + below(stream, 1000) / 1000)
        limit = (survey.distance_from[source, target] + slack) * (1 + 1e-5)
        survey.slot[source], slots = SOURCE, SOURCE + 1
        for place in range(1, count):
            node, seen = survey.nodes[place], 0
            for position in range(backward.first[node], backward.first[node + 1]):
                arc = int64(backward.leaving[position])
                tail = backward.head[arc]
                through = survey.distance_from[source, tail] + survey.length[arc >> backward.shift]
                near = survey.slot[tail] != UNREACHED and through + survey.distance_to[target, node] <= limit
                if near and _may_be_in_reach(demands, demand, tail, node, backward.km[arc]):
                    corridors.entries[filled] = arc << 32 | int64(survey.slot[tail]) << 16 | slots << 1 | seen
                    filled, seen = filled + 1, 1
            if seen:
                survey.slot[node], slots = slots, slots + 1
        filled = filled if survey.slot[target] != UNREACHED else corridors.start[demand]
        corridors.start[demand + 1] = filled = _add_extras(
            backward, survey, corridors.entries, filled, demand, target, slots
        )
        for place in range(count):
            survey.slot[survey.nodes[place]] = UNREACHED
    return end
