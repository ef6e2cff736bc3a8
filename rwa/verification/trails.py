"""The verifier's one compiled search: all routes below a cost, in whole numbers.

A route pays for its cheapest chain among those with the fewest regenerations. Sums run from the source, so a
lightpath's are the difference between those at its two ends.
"""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, int64, kernel, subroutine

NEVER = 1 << 62
"""The cost of what does not exist. Every route costs less than a quarter of it."""
DEPTH, STEPS_LEFT, HOPS = range(3)
"""Of `Trail.state`."""
_MARGIN = 1 + 1e-12


class Lists(NamedTuple):
    """List i is `items[first[i] : first[i + 1]]`."""

    first: np.ndarray
    items: np.ndarray


class Network(NamedTuple):
    leaving: Lists
    entering: Lists
    tail: np.ndarray
    head: np.ndarray
    figures: np.ndarray
    """By [figure, fibre]. The first is one for each hop."""
    hazards: Lists
    """By fibre, its cable and risks."""
    struck: Lists
    """By hazard, its fibres."""
    price: np.ndarray
    fee: np.ndarray
    passing: np.ndarray


class ModeTable(NamedTuple):
    """By mode, narrowest first."""

    width: np.ndarray
    most: np.ndarray
    """By [mode, figure], as is `safe`: within all of those it surely reaches, and may end anywhere."""
    safe: np.ndarray
    ends: np.ndarray
    """By [mode, node]."""
    signal: np.ndarray
    """By mode: bandwidth, own noise and required dB. The bandwidth is 0 where the limits say all."""
    noise: np.ndarray
    """By mode, the figure that is its noise one way."""
    penalties: np.ndarray
    """By [mode, figure, point]: a sum and its dB."""
    each_way: int
    """How many figures each direction has, after the hops."""


class Question(NamedTuple):
    network: Network
    modes: ModeTable
    most: np.ndarray
    """By figure, from end to end."""
    sites: np.ndarray
    """By node, whether a route may be regenerated there."""
    regenerating: bool
    source: int
    target: int


class Trail(NamedTuple):
    """One route as it grows and shrinks."""

    barred: np.ndarray
    cost_to_go: np.ndarray
    """By [mode, node]; and `sums_to_go` by [figure, node]."""
    sums_to_go: np.ndarray
    weight: np.ndarray
    queue: np.ndarray
    queued: np.ndarray
    order: np.ndarray
    """The items of `leaving`, each node's by rising cost to the target."""
    visited: np.ndarray
    route: np.ndarray
    turn: np.ndarray
    """By depth, as are all that follow: the next place in `order`."""
    paid: np.ndarray
    """For one slot, with the passing of the node reached."""
    fees: np.ndarray
    sums: np.ndarray
    earliest: np.ndarray
    """By [depth, mode], the first depth from which it reaches there."""
    lightpaths: np.ndarray
    """The fewest in a chain that ends there; `cost` is the cheapest of those."""
    cost: np.ndarray
    begins: np.ndarray
    """By [depth, mode], whether such a lightpath may begin there."""
    best: np.ndarray
    """The fibres of the cheapest route found."""
    state: np.ndarray


@inlined
def _spread(question: Question, trail: Trail, weight: np.ndarray, to_go: np.ndarray, row: int, never: float) -> None:
    """Distances to the target, by Bellman and Ford's method with a queue."""
    network, size = question.network, len(trail.queue)
    for node in range(len(trail.queued)):
        to_go[row, node], trail.queued[node] = never, False
    to_go[row, question.target], trail.queue[0], taken, added = 0, question.target, 0, 1
    while taken < added:
        node = trail.queue[taken % size]
        trail.queued[node], taken = False, taken + 1
        for place in range(network.entering.first[node], network.entering.first[node + 1]):
            fibre = network.entering.items[place]
            tail, further = network.tail[fibre], to_go[row, node] + weight[fibre]
            if not trail.barred[fibre] and further < to_go[row, tail]:
                to_go[row, tail] = further
                if tail != question.source and not trail.queued[tail]:
                    trail.queue[added % size], trail.queued[tail], added = tail, True, added + 1
    trail.state[STEPS_LEFT] -= taken // 4


@inlined
def _is_nearer(question: Question, trail: Trail, fibre: int, other: int) -> bool:
    """Whether it leads to the target more cheaply than the other, or else in fewer hops."""
    head, other_head = question.network.head[fibre], question.network.head[other]
    lead = trail.weight[other] + trail.cost_to_go[0, other_head] - trail.weight[fibre] - trail.cost_to_go[0, head]
    return lead > 0 or (lead == 0 and trail.sums_to_go[0, head] < trail.sums_to_go[0, other_head])


@subroutine
def _start(question: Question, trail: Trail) -> None:
    network, modes = question.network, question.modes
    for figure in range(len(question.most)):
        if not figure or question.most[figure] < np.inf or not question.regenerating:
            _spread(question, trail, network.figures[figure], trail.sums_to_go, figure, np.inf)
        trail.sums[0, figure] = 0
    for mode in range(0 if question.regenerating else len(modes.width) - 1, -1, -1):
        for fibre in range(len(trail.weight)):
            head = network.head[fibre]
            passing = 0 if head == question.target or question.sites[head] else network.passing[head]
            trail.weight[fibre] = modes.width[mode] * (network.price[fibre] + passing) + network.fee[fibre]
        _spread(question, trail, trail.weight, trail.cost_to_go, mode, NEVER)
    for node in range(len(trail.visited)):
        trail.visited[node] = node == question.source
        for end in range(network.leaving.first[node], network.leaving.first[node + 1]):
            fibre, place = network.leaving.items[end], int64(end)
            while place > network.leaving.first[node] and _is_nearer(question, trail, fibre, trail.order[place - 1]):
                trail.order[place] = trail.order[place - 1]
                place -= 1
            trail.order[place] = fibre
    for mode in range(len(modes.width)):
        trail.earliest[0, mode], trail.begins[0, mode] = 0, modes.ends[mode, question.source]
    trail.paid[0] = trail.fees[0] = trail.lightpaths[0] = trail.cost[0] = trail.state[DEPTH] = 0
    trail.turn[0] = network.leaving.first[question.source]


@inlined
def _penalty(modes: ModeTable, mode: int, figure: int, amount: float) -> float:
    points = modes.penalties[mode, figure]
    lost = points[0, 1]
    for at in range(1, len(points)):
        low, high = points[at - 1, 0], points[at, 0]
        if low < min(amount, high):
            lost += (min(amount, high) - low) / (high - low) * (points[at, 1] - points[at - 1, 1])
    return lost


@inlined
def _reaches(modes: ModeTable, sums: np.ndarray, mode: int, start: int, end: int) -> bool:
    for figure in range(1, sums.shape[1]):
        if sums[end, figure] - sums[start, figure] > modes.most[mode, figure]:
            return False
    for side in range(0, sums.shape[1] - 1 if modes.signal[mode, 0] else 0, modes.each_way):
        noise = sums[end, side + modes.noise[mode]] - sums[start, side + modes.noise[mode]]
        margin = -10 * np.log10(np.expm1(noise) / modes.signal[mode, 0] + modes.signal[mode, 1])
        for figure in range(side + 1, side + 1 + modes.each_way):
            margin -= _penalty(modes, mode, figure, sums[end, figure] - sums[start, figure])
        if margin < modes.signal[mode, 2]:
            return False
    return True


@inlined
def _may_arrive(question: Question, trail: Trail, most: np.ndarray, depth: int, node: int) -> bool:
    """Whether no sum from the source has to pass these limits on the way to the target."""
    for figure in range(len(most)):
        if most[figure] < np.inf:
            used = trail.sums[depth, figure]
            if used > most[figure] or used + trail.sums_to_go[figure, node] > most[figure] * _MARGIN:
                return False
    return True


@inlined
def _is_premature(modes: ModeTable, trail: Trail, mode: int, start: int, depth: int) -> bool:
    """Whether a lightpath from the earlier `start` surely gets as far as one that begins here in this mode."""
    for other in range(len(modes.width)):
        is_safe = trail.begins[start, other]
        for figure in range(1, trail.sums.shape[1]):
            used = trail.sums[depth, figure] - trail.sums[start, figure]
            is_safe &= used + modes.most[mode, figure] <= modes.safe[other, figure]
        if is_safe:
            return True
    return False


@inlined
def _arrive(question: Question, trail: Trail, depth: int, fibre: int) -> int:
    """Fill in the depth that this fibre leads to. Returns the least cost of any route that begins so."""
    network, modes, node = question.network, question.modes, question.network.head[fibre]
    for figure in range(len(question.most)):
        trail.sums[depth, figure] = trail.sums[depth - 1, figure] + network.figures[figure, fibre]
    if not _may_arrive(question, trail, question.most, depth, node):
        return NEVER
    paid, fees = trail.paid[depth - 1] + network.price[fibre], trail.fees[depth - 1] + network.fee[fibre]
    fewest, cheapest, least, last_start = NEVER, NEVER, NEVER, int64(0)
    for mode in range(len(modes.width)):
        earliest = trail.earliest[depth - 1, mode]
        while earliest < depth and not _reaches(modes, trail.sums, mode, earliest, depth):
            earliest += 1
        trail.earliest[depth, mode] = earliest
        if not (question.regenerating or _may_arrive(question, trail, modes.most[mode], depth, node)):
            continue
        to_go = trail.cost_to_go[0 if question.regenerating else mode, node]
        if not question.sites[node] and node != question.target:
            to_go += modes.width[mode] * network.passing[node]
        for start in range(earliest, depth if question.regenerating else 1):
            if trail.begins[start, mode]:
                cost = trail.cost[start] + modes.width[mode] * (paid - trail.paid[start]) + fees - trail.fees[start]
                least, count = min(least, cost + to_go), trail.lightpaths[start] + 1
                if modes.ends[mode, node] and count <= fewest:
                    cheapest = cost if count < fewest else min(cheapest, cost)
                    last_start = start if count < fewest else max(last_start, start)
                    fewest = count
    trail.paid[depth], trail.fees[depth] = paid + network.passing[node], fees
    trail.lightpaths[depth], trail.cost[depth] = fewest, cheapest
    for mode in range(len(modes.width)):
        may_begin = question.sites[node] and fewest < NEVER and modes.ends[mode, node]
        trail.begins[depth, mode] = may_begin and not _is_premature(modes, trail, mode, last_start, depth)
    return cheapest if node == question.target else least


@subroutine
def _next_route(question: Question, trail: Trail, limit: int) -> int:
    """The cost of the next route below the limit; NEVER once there is none, or no step is left."""
    network, depth, found = question.network, trail.state[DEPTH], NEVER
    while depth >= 0 and found == NEVER and trail.state[STEPS_LEFT] >= 0:
        node = network.head[trail.route[depth - 1]] if depth else question.source
        if trail.turn[depth] == network.leaving.first[node + 1]:
            trail.visited[node], depth = False, depth - 1
            continue
        fibre = trail.order[trail.turn[depth]]
        trail.turn[depth] += 1
        head = network.head[fibre]
        if trail.barred[fibre] or trail.visited[head]:
            continue
        trail.state[STEPS_LEFT] -= 1
        trail.route[depth], cost = fibre, _arrive(question, trail, depth + 1, fibre)
        if cost < limit and head == question.target:
            found = cost
        elif cost < limit:
            depth += 1
            trail.visited[head], trail.turn[depth] = True, network.leaving.first[head]
    trail.state[DEPTH] = depth
    return found


@kernel
def cheapest_route(question: Question, trail: Trail, floor: int, limit: int) -> int:
    """Its cost, or the limit if that is lower; the route is then in `best`. One at the `floor` ends the search.

    The answer holds only if STEPS_LEFT is not below 0 afterwards.
    """
    _start(question, trail)
    while limit > floor:
        cost = _next_route(question, trail, limit)
        if cost == NEVER:
            break
        limit, trail.state[HOPS] = cost, trail.state[DEPTH] + 1
        for hop in range(trail.state[HOPS]):
            trail.best[hop] = trail.route[hop]
    return limit


@inlined
def _bar_all(lists: Lists, which: int, barred: np.ndarray) -> None:
    for place in range(lists.first[which], lists.first[which + 1]):
        barred[lists.items[place]] = True


@kernel
def cheapest_pair(question: Question, with_sites: bool, first: Trail, second: Trail, floor: int, limit: int) -> int:
    """The same for two routes: each that could be the cheaper one is tried with its cheapest partner.

    The trails share their STEPS_LEFT, which is that of the first.
    """
    network = question.network
    _start(question, first)
    while limit > floor:
        cost = _next_route(question, first, (limit + 1) // 2)
        if cost == NEVER:
            break
        for fibre in range(len(second.barred)):
            second.barred[fibre] = first.barred[fibre]
        for hop in range(first.state[DEPTH] + 1):
            fibre = first.route[hop]
            for place in range(network.hazards.first[fibre], network.hazards.first[fibre + 1]):
                _bar_all(network.struck, network.hazards.items[place], second.barred)
            if with_sites and hop:
                _bar_all(network.entering, network.tail[fibre], second.barred)
        second.state[STEPS_LEFT] = first.state[STEPS_LEFT]
        limit = cost + cheapest_route(question, second, cost, limit - cost)
        first.state[STEPS_LEFT] = second.state[STEPS_LEFT]
    return limit
