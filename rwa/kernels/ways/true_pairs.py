"""The cheapest two routes that share no hazard, each at the cost of the chain that it really takes."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, int64, kernel, subroutine
from rwa.kernels.routes import drop_top, push
from rwa.kernels.ways.walk import DEPTH, STEPS, Trip, Walk, next_route, set_out, under

NONE = -1
_ROUTE_SHARE, _PARTNER_SHARE = 6, 40
"""The search for one side may take this part of all steps; that for a partner, which proves nothing, less."""


class Hazards(NamedTuple):
    first: np.ndarray
    on_arc: np.ndarray
    """Those of arc a are `on_arc[first[a] : first[a + 1]]`. The site at its head comes last."""
    first_link: np.ndarray
    links: np.ndarray
    """Likewise by hazard, those that it takes down."""
    with_sites: bool


class Sides(NamedTuple):
    """Working memory. A **side** is the cheapest route that avoids some hazards, and a **case** has two."""

    cost: np.ndarray
    least: np.ndarray
    """By side, what is proven of its cost."""
    first: np.ndarray
    arcs: np.ndarray
    """Those of side s are `arcs[first[s] : first[s + 1]]`."""
    widths: np.ndarray
    """Beside each arc, the width of the lightpath that begins with it; 0 where none does."""
    parent: np.ndarray
    """By side, the one that avoids all the same but for its `hazard`."""
    hazard: np.ndarray
    key: np.ndarray
    heap: np.ndarray
    """The open cases. Each is one side times the most sides, plus the other."""
    price: np.ndarray
    """By link, with nothing barred."""
    own: np.ndarray
    """The hazards of one side."""
    marked: np.ndarray
    """By hazard."""
    pair: np.ndarray
    """The two sides of the best pair found."""


@inlined
def _gather(hazards: Hazards, sides: Sides, side: int) -> int:
    """Write the side's hazards to `own`. Returns how many."""
    count = 0
    for place in range(sides.first[side], sides.first[side + 1]):
        arc = sides.arcs[place]
        passes_a_site = hazards.with_sites and place + 1 < sides.first[side + 1]
        for at in range(hazards.first[arc], hazards.first[arc + 1] - 1 + passes_a_site):
            sides.own[count] = hazards.on_arc[at]
            count += 1
    return count


@inlined
def _dearest_shared(hazards: Hazards, sides: Sides, one: int, other: int) -> int:
    """The hazard whose links cost the most, and of those the one with the most links."""
    for hazard in range(len(sides.marked)):
        sides.marked[hazard] = False
    for at in range(_gather(hazards, sides, one)):
        sides.marked[sides.own[at]] = True
    chosen, highest, most = int64(NONE), -1.0, 0
    for at in range(_gather(hazards, sides, other)):
        hazard, price = sides.own[at], np.inf
        start, end = hazards.first_link[hazard], hazards.first_link[hazard + 1]
        for place in range(start, end):
            price = min(price, sides.price[hazards.links[place]])
        if sides.marked[hazard] and (price > highest or (price == highest and end - start > most)):
            chosen, highest, most = hazard, price, end - start
    return chosen


@inlined
def _bar(trip: Trip, hazards: Hazards, hazard: int) -> None:
    for place in range(hazards.first_link[hazard], hazards.first_link[hazard + 1]):
        trip.query.price[hazards.links[place]] = np.inf


@inlined
def _write_side(trip: Trip, walk: Walk, sides: Sides, new: int, cost: float) -> None:
    """The route at which the walk stands."""
    start, end = sides.first[new], walk.counters[DEPTH] + 1
    sides.cost[new], sides.first[new + 1] = cost, start + end
    for hop in range(end):
        sides.arcs[start + hop], sides.widths[start + hop] = walk.route[hop], 0
    while end:
        mode, end = walk.ending[end, 0], walk.ending[end, 1]
        sides.widths[start + end] = trip.modes.width[mode]


@subroutine
def _find_side(trip: Trip, walk: Walk, sides: Sides, new: int, floor: float, limit: float, steps: int) -> bool:
    """Write the cheapest route below `limit` as the `new` side, and lift all bars. False if none was found."""
    set_out(trip, walk)
    cheapest, last_step = limit, walk.counters[STEPS] + steps
    while floor < under(trip, cheapest):
        cost = next_route(trip, walk, cheapest, last_step)
        if cost == np.inf:
            break
        _write_side(trip, walk, sides, new, cost)
        cheapest = cost
    sides.cost[new] = cheapest
    sides.least[new] = cheapest if walk.counters[DEPTH] < 0 else min(floor, cheapest)
    for link in range(len(sides.price)):
        trip.query.price[link] = sides.price[link]
    return cheapest < limit


@inlined
def _has_room(sides: Sides, count: int, walk: Walk) -> bool:
    """For three more."""
    return count + 3 <= len(sides.cost) and sides.first[count] + 3 * len(walk.visited) <= len(sides.arcs)


@inlined
def _note_prices(trip: Trip, sides: Sides) -> None:
    for link in range(len(sides.price)):
        sides.price[link] = trip.query.price[link]


@kernel
def cheapest_side(trip: Trip, floor: float, steps: int, walk: Walk, sides: Sides) -> bool:
    """Write the cheapest route as the first side. False if none was found."""
    _note_prices(trip, sides)
    return _find_side(trip, walk, sides, int64(0), floor, np.inf, steps)


@kernel
def split_cases(
    trip: Trip, hazards: Hazards, floor: float, ceiling: float, steps: int, walk: Walk, sides: Sides
) -> tuple[float, float]:
    """A lower bound on the cheapest pair, and the cost of the best found; both at most `ceiling`.

    They are equal unless the steps ran out, or a pair at the `floor` ended the search. Where two cheapest routes share
    a hazard, one or the other has to avoid it; the cheapest open case is split next. It writes on the query's prices.
    """
    most, best, each = len(sides.cost), ceiling, steps // _ROUTE_SHARE
    walk.counters[STEPS], sides.pair[0], sides.parent[0] = 0, NONE, NONE
    _note_prices(trip, sides)
    if not _find_side(trip, walk, sides, int64(0), 0.0, best / 2, 2 * each):
        return min(2 * sides.least[0], best), best
    sides.key[0], sides.heap[0], size, count = 2 * sides.cost[0], 0, int64(1), int64(1)
    doubt = np.inf  # the least cost in any case that was given up
    while size and floor < under(trip, best):
        one, other = sides.heap[0] // most, sides.heap[0] % most
        cost, least = sides.key[0], sides.least[one] + sides.least[other]
        size -= 1
        drop_top(sides.key, sides.heap, size)
        hazard = _dearest_shared(hazards, sides, one, other) if cost < under(trip, best) else NONE
        if hazard == NONE and cost < under(trip, best):
            best, sides.pair[0], sides.pair[1] = cost, one, other
        if hazard == NONE or not _has_room(sides, count, walk) or walk.counters[STEPS] > steps:
            doubt = min(doubt, least)
            continue

        for at in range(_gather(hazards, sides, other)):
            _bar(trip, hazards, sides.own[at])
        if _find_side(trip, walk, sides, count, sides.least[0], best - sides.cost[other], steps // _PARTNER_SHARE):
            best, sides.pair[0], sides.pair[1] = sides.cost[other] + sides.cost[count], other, count
            count += 1
        for turn in range(1 if one == other else 2):
            kept, changed = (one, other) if turn else (other, one)
            sides.parent[count], sides.hazard[count], side = changed, hazard, count
            while sides.parent[side] != NONE:
                _bar(trip, hazards, sides.hazard[side])
                side = sides.parent[side]
            if _find_side(trip, walk, sides, count, sides.least[changed], best - sides.least[kept], each):
                push(sides.key, sides.heap, size, sides.cost[kept] + sides.cost[count], kept * most + count)
                size, count = size + 1, count + 1
            else:
                doubt = min(doubt, sides.least[kept] + sides.least[count])
    if size:
        return 0.0, best
    return (doubt if doubt < under(trip, best) else best), best


@kernel
def try_routes(
    trip: Trip, hazards: Hazards, floor: float, ceiling: float, steps: int, outer: Walk, walk: Walk, sides: Sides
) -> tuple[float, float]:
    """The same, by trying each route that could be the cheaper of a pair with its cheapest partner.

    Where regeneration makes the search for one side slow, this is sooner: a whole route in the way leaves few others.
    """
    best, count, is_sure = ceiling, int64(0), True
    walk.counters[STEPS], outer.counters[STEPS], sides.pair[0] = 0, 0, NONE
    _note_prices(trip, sides)
    set_out(trip, outer)
    while floor < under(trip, best) and _has_room(sides, count, walk):
        cost = next_route(trip, outer, best / 2, steps - walk.counters[STEPS])
        if cost == np.inf:
            break
        _write_side(trip, outer, sides, count, cost)
        for at in range(_gather(hazards, sides, count)):
            _bar(trip, hazards, sides.own[at])
        # A partner that is cheaper than this route has a turn of its own.
        is_found = _find_side(trip, walk, sides, count + 1, cost, best - cost, steps // 2)
        is_sure &= sides.least[count + 1] >= under(trip, sides.cost[count + 1])
        if is_found:
            best, sides.pair[0], sides.pair[1] = cost + sides.cost[count + 1], count, count + 1
            count += 2
    return best if is_sure and outer.counters[DEPTH] < 0 else 0.0, best
