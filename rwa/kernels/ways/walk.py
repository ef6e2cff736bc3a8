"""The cheapest route, depth first, where each pays for its cheapest chain among those with the fewest regenerations.

Label setting cannot do this: a longer route may need a regenerator, and then be cheaper than a shorter one.
"""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, int64, subroutine
from rwa.kernels.routes import Graph, Scratch, grow_tree
from rwa.kernels.ways.chains import Modes, Query, extend, own_sums_of

BY_SLOT, AT_LEAST, SUMS = range(3)
"""Rows of `Walk.to_go`: the price of one slot, the cost in the narrowest modes, and from there on the sums."""
STEPS, DEPTH = range(2)
"""Of `Walk.counters`."""
_NO_CHAIN = 1 << 30
_ROUNDING = 1 + 1e-12


class Trip(NamedTuple):
    """What one demand asks for."""

    graph: Graph
    backward: Graph
    """Turned round, with each arc a link of its own."""
    modes: Modes
    assured: np.ndarray
    """By [mode, figure]. Within all of these sums, the mode is sure to reach and may end anywhere."""
    outreached: np.ndarray
    """By mode, whether another is sure to reach wherever it does."""
    least_width: np.ndarray
    """By arc, of the modes that can span it; 0 if none can."""
    query: Query
    regenerating: bool
    source: int
    target: int
    tolerance: float
    """A cost has to be lower by this much, and by more than rounding error, to count as lower."""


class Walk(NamedTuple):
    """Working memory. A **stub** is a chain along the route so far, whose last lightpath has not ended yet."""

    scratch: Scratch
    weight: np.ndarray
    to_go: np.ndarray
    """By [row, node], the least that the rest of a route adds."""
    leaving: np.ndarray
    """As the graph's, with the most promising arc of each node first."""
    visited: np.ndarray
    route: np.ndarray
    position: np.ndarray
    """By depth, the next place in `leaving`."""
    first_stub: np.ndarray
    """By depth."""
    ending: np.ndarray
    """By depth, the stub that makes the best chain if it ends there: its mode, and the depth at which it `began`."""
    mode: np.ndarray
    """By stub, as are `began`, `lightpaths`, `cost` and `used`."""
    began: np.ndarray
    lightpaths: np.ndarray
    cost: np.ndarray
    used: np.ndarray
    counters: np.ndarray
    """The steps taken so far, and the depth."""


@inlined
def under(trip: Trip, cost: float) -> float:
    """What counts as lower than this cost is below the result."""
    return cost * (1 - 1e-14) - trip.tolerance


@inlined
def _added(trip: Trip, row: int, arc: int) -> float:
    """The least that an arc adds to a row of `to_go`."""
    query, link, head = trip.query, arc >> trip.graph.shift, trip.graph.head[arc]
    if query.price[link] == np.inf or head == trip.source or not trip.least_width[arc]:
        return np.inf
    if row < SUMS:
        is_passed = head != trip.target and not query.regenerates[head]
        by_slot = query.price[link] + query.passing[head] * is_passed
        return by_slot if row == BY_SLOT else trip.least_width[arc] * by_slot + query.fee[link]
    place, figures = row - SUMS, trip.modes.limits.shape[1]
    if place < own_sums_of(trip.modes):
        return trip.modes.figures[arc, place // figures, place % figures]
    return query.totals[arc, place - own_sums_of(trip.modes)]


@inlined
def _look_ahead(trip: Trip, walk: Walk) -> None:
    """Fill `to_go` and `leaving`. Each arc's `weight` is then the least cost from its tail on."""
    graph, own_sums = trip.graph, own_sums_of(trip.modes)
    for row in range(SUMS + own_sums + len(trip.query.most)):
        # Only a single lightpath has to reach the target in its mode, and at its width.
        if trip.regenerating and (row == BY_SLOT or SUMS <= row < SUMS + own_sums):
            continue
        for arc in range(len(walk.weight)):
            walk.weight[arc] = _added(trip, row, arc)
        grow_tree(trip.backward, walk.weight, trip.target, int64(-1), walk.scratch)
        for node in range(len(walk.visited)):
            walk.to_go[row, node] = walk.scratch.distance[node]
        walk.counters[STEPS] += len(walk.visited) // 4
    for node in range(len(walk.visited)):
        for position in range(graph.first[node], graph.first[node + 1]):
            arc, place = int64(graph.leaving[position]), int64(position)
            walk.weight[arc] = _added(trip, int64(AT_LEAST), arc) + walk.to_go[AT_LEAST, graph.head[arc]]
            while place > graph.first[node] and walk.weight[walk.leaving[place - 1]] > walk.weight[arc]:
                walk.leaving[place] = walk.leaving[place - 1]
                place -= 1
            walk.leaving[place] = arc


@inlined
def _can_arrive(trip: Trip, walk: Walk, stub: int, mode: int, node: int) -> bool:
    """Whether each sum by itself leaves a way to the target. Those ways were added up in another order."""
    own_sums, figures = own_sums_of(trip.modes), trip.modes.limits.shape[1]
    for place in range(own_sums if trip.regenerating else 0, own_sums + len(trip.query.most)):
        most = trip.modes.limits[mode, place % figures] if place < own_sums else trip.query.most[place - own_sums]
        if walk.used[stub, place] + walk.to_go[SUMS + place, node] > most * _ROUNDING:
            return False
    return True


@inlined
def _least_cost(trip: Trip, walk: Walk, mode: int, spent: float, node: int) -> float:
    """Of a whole chain that leaves this node in this mode."""
    rest = walk.to_go[AT_LEAST, node]
    return spent + (rest if trip.regenerating else max(rest, trip.modes.width[mode] * walk.to_go[BY_SLOT, node]))


@inlined
def _is_needless(trip: Trip, walk: Walk, mode: int, spent: float, node: int, limit: float) -> bool:
    """A stub that costs too much may still be needed, to show that a route takes fewer regenerations."""
    return (trip.outreached[mode] or not trip.regenerating) and _least_cost(trip, walk, mode, spent, node) >= limit


@inlined
def _is_outlasted(trip: Trip, walk: Walk, mode: int, lightpaths: int, start: int, end: int) -> bool:
    """Whether a stub with fewer lightpaths is sure to reach wherever one that begins here in this mode does."""
    figures, sums = trip.modes.limits.shape[1], own_sums_of(trip.modes)
    for stub in range(start, end):
        place = 0
        while walk.lightpaths[stub] < lightpaths and place < sums:
            figure = place if place < figures else place - figures
            if walk.used[stub, place] + trip.modes.limits[mode, figure] > trip.assured[walk.mode[stub], figure]:
                break
            place += 1
        if place == sums:
            return True
    return False


@inlined
def _begin_stub(
    trip: Trip, walk: Walk, depth: int, mode: int, lightpaths: int, cost: float, start: int, end: int
) -> int:
    """Add one that begins where those from `start` to `end` are. Returns their new end."""
    new, own_sums = end, own_sums_of(trip.modes)
    for stub in range(start, end):
        if walk.mode[stub] == mode and walk.lightpaths[stub] >= lightpaths and walk.cost[stub] >= cost:
            new = stub  # it has come further and is no cheaper, so it gives way
    walk.mode[new], walk.began[new], walk.lightpaths[new], walk.cost[new] = mode, depth, lightpaths, cost
    for place in range(own_sums + len(trip.query.most)):
        walk.used[new, place] = walk.used[start, place] if place >= own_sums and lightpaths > 1 else 0.0
    return end + (new == end)


@inlined
def _follow(trip: Trip, walk: Walk, depth: int, arc: int, limit: float) -> float:
    """Make the stubs of the next depth. Returns the least cost of a route that begins so; at the target, its cost."""
    modes, query, link, head = trip.modes, trip.query, arc >> trip.graph.shift, int64(trip.graph.head[arc])
    start = end = int64(walk.first_stub[depth + 1])
    fewest, cheapest = int64(_NO_CHAIN), np.inf
    for stub in range(walk.first_stub[depth], start):
        mode, lightpaths = walk.mode[stub], walk.lightpaths[stub]
        cost = walk.cost[stub] + modes.width[mode] * query.price[link] + query.fee[link]
        if _is_needless(trip, walk, mode, cost, head, limit):
            continue
        if extend(modes, query, walk.used, stub, end, mode, arc) and _can_arrive(trip, walk, end, mode, head):
            if modes.ends[head, mode] and (lightpaths < fewest or (lightpaths == fewest and cost < cheapest)):
                fewest, cheapest = lightpaths, cost
                walk.ending[depth + 1, 0], walk.ending[depth + 1, 1] = mode, walk.began[stub]
            walk.mode[end], walk.began[end], walk.lightpaths[end] = mode, walk.began[stub], lightpaths
            walk.cost[end] = cost + modes.width[mode] * query.passing[head]
            end += 1
    if head == trip.target:
        return cheapest
    for mode in range(len(modes.width) if query.regenerates[head] and fewest < _NO_CHAIN else 0):
        is_useful = modes.ends[head, mode] and not _is_needless(trip, walk, mode, cheapest, head, limit)
        if is_useful and not _is_outlasted(trip, walk, mode, fewest + 1, start, end):
            end = _begin_stub(trip, walk, depth + 1, mode, fewest + 1, cheapest, start, end)
    walk.first_stub[depth + 2], least = end, np.inf
    for stub in range(start, end):
        least = min(least, _least_cost(trip, walk, walk.mode[stub], walk.cost[stub], head))
    return least


@subroutine
def set_out(trip: Trip, walk: Walk) -> None:
    """Begin a walk, under the prices as they are now."""
    _look_ahead(trip, walk)
    stubs = int64(0)
    for mode in range(len(trip.modes.width)):
        if trip.modes.ends[trip.source, mode]:
            stubs = _begin_stub(trip, walk, int64(0), mode, int64(1), 0.0, int64(0), stubs)
    for node in range(len(walk.visited)):
        walk.visited[node] = node == trip.source
    walk.first_stub[0], walk.first_stub[1], walk.position[0] = 0, stubs, trip.graph.first[trip.source]
    walk.counters[DEPTH] = 0


@subroutine
def next_route(trip: Trip, walk: Walk, limit: float, last_step: int) -> float:
    """Go on to the next route below `limit`, which then is `route[: DEPTH + 1]`.

    Returns its cost; or else infinity, where DEPTH is below 0 unless the steps ran out.
    """
    graph, depth, limit, found = trip.graph, walk.counters[DEPTH], under(trip, limit), np.inf
    while depth >= 0 and found == np.inf:
        node = graph.head[walk.route[depth - 1]] if depth else trip.source
        if walk.position[depth] == graph.first[node + 1]:
            walk.visited[node] = False
            depth -= 1
            continue
        most_stubs = 2 * walk.first_stub[depth + 1] - walk.first_stub[depth] + len(trip.modes.width)
        if walk.counters[STEPS] > last_step or most_stubs >= len(walk.cost):
            break
        arc = int64(walk.leaving[walk.position[depth]])
        walk.position[depth] += 1
        head = graph.head[arc]
        if walk.visited[head] or walk.weight[arc] == np.inf:
            continue
        walk.counters[STEPS] += 1
        walk.route[depth], cost = arc, _follow(trip, walk, depth, arc, limit)
        if cost < limit and head == trip.target:
            found = cost
        elif cost < limit:
            depth += 1
            walk.visited[head], walk.position[depth] = True, graph.first[head]
    walk.counters[DEPTH] = depth
    return found
