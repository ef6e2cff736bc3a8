"""The cheapest route and wavelength for one request, sought on all wavelengths at once."""

from typing import NamedTuple

import numpy as np

from rwa.kernels import lanes
from rwa.kernels.corridors import SOURCE, Corridors, unpack
from rwa.kernels.jit import inlined, int64, subroutine
from rwa.kernels.occupancy import Channels
from rwa.kernels.routes import Demands, Graph, Scratch, cheapest_route

WINDOW = 256
"""The most wavelengths that one move looks at."""


class Labels(NamedTuple):
    """Working memory by [slot, wavelength in the window]."""

    distance: np.ndarray
    last_hold: np.ndarray
    """The hold on the last channel of the best route so far."""
    wide: np.ndarray
    """Distances over the whole network, by [node, wavelength in a block]."""
    stale: np.ndarray
    cost: np.ndarray
    """By link, the costs on one wavelength."""


@inlined
def relax(
    channels: Channels, corridors: Corridors, labels: Labels, demand: int, shift: int, low: int, span: int
) -> int:
    """Relax the demand's corridor on `span` wavelengths from `low`. Returns the target's slot.

    A lightpath in the way is paid for once, however many consecutive channels it shares with the route.
    """
    head, nothing = 0, lanes.splat(0)
    for position in range(corridors.start[demand], corridors.start[demand + 1]):
        arc, tail, head, best = unpack(corridors.entries[position])
        link = arc >> shift
        toll = lanes.splat(channels.toll[link])
        for column in range(0, span, lanes.WIDTH):
            hold = lanes.load(channels.hold, link, low + column)
            ripup = lanes.if_equal(hold, lanes.load(labels.last_hold, tail, column), nothing, hold)
            cost = lanes.add(lanes.add(lanes.load(channels.history, link, low + column), toll), ripup)
            old, new = (
                lanes.load(labels.distance, best, column),
                lanes.add(lanes.load(labels.distance, tail, column), cost),
            )
            lanes.store(
                labels.last_hold,
                head,
                column,
                lanes.if_less(new, old, hold, lanes.load(labels.last_hold, best, column)),
            )
            lanes.store(labels.distance, head, column, lanes.minimum(old, new))
    return head


@inlined
def cheapest_lane(distance: np.ndarray, row: int, span: int, start: int) -> tuple[int, int]:
    """The least cost in a row, and the first column from `start` on, going round, that has it."""
    lowest = lanes.load(distance, row, 0)
    for column in range(lanes.WIDTH, span, lanes.WIDTH):
        lowest = lanes.minimum(lowest, lanes.load(distance, row, column))
    cost, lane = lanes.least(lowest), start % lanes.WIDTH
    column = start - lane
    while True:
        further = lanes.find(lanes.load(distance, row, column), lanes.splat(cost), lane)
        if further < lanes.WIDTH:
            return cost, column + (lane + further) % lanes.WIDTH
        column = column + lanes.WIDTH if column + lanes.WIDTH < span else 0


@inlined
def trace(
    channels: Channels,
    corridors: Corridors,
    labels: Labels,
    demand: int,
    shift: int,
    low: int,
    column: int,
    out: np.ndarray,
) -> int:
    """Walk back through the relaxed corridor on one wavelength. Returns the hops written to `out`."""
    position, hops = corridors.start[demand + 1] - 1, 0
    slot = unpack(corridors.entries[position])[2]
    while slot != SOURCE:
        arc, tail, head, _ = unpack(corridors.entries[position])
        position -= 1
        if head == slot:
            link = arc >> shift
            hold = int64(channels.hold[link, low + column])
            cost = int64(channels.history[link, low + column]) + int64(channels.toll[link])
            cost += hold if hold != labels.last_hold[tail, column] else 0
            if labels.distance[tail, column] + cost == labels.distance[head, column]:
                out[hops], hops, slot = arc, hops + 1, tail
    return hops


@subroutine
def flood(graph: Graph, channels: Channels, labels: Labels, source: int, target: int, low: int, ceiling: int) -> None:
    """Fill `labels.wide` for one block of wavelengths over the whole network, as far as costs stay under `ceiling`."""
    for node in range(len(labels.stale)):
        lanes.store(labels.wide, node, 0, lanes.splat(0 if node == source else ceiling))
        labels.stale[node] = node == source
    changed = True
    while changed:
        changed = False
        for node in range(len(labels.stale)):
            if not labels.stale[node] or node == target:
                continue
            labels.stale[node], here = False, lanes.load(labels.wide, node, 0)
            for position in range(graph.first[node], graph.first[node + 1]):
                arc = graph.leaving[position]
                link, head = arc >> graph.shift, graph.head[arc]
                cost = lanes.add(lanes.load(channels.history, link, low), lanes.load(channels.hold, link, low))
                old, new = (
                    lanes.load(labels.wide, head, 0),
                    lanes.add(here, lanes.add(cost, lanes.splat(channels.toll[link]))),
                )
                if lanes.least(lanes.if_less(new, old, lanes.splat(0), lanes.splat(1))) == 0:
                    lanes.store(labels.wide, head, 0, lanes.minimum(old, new))
                    labels.stale[head] = changed = True


@subroutine
def route_on(
    graph: Graph, demands: Demands, channels: Channels, labels: Labels, demand: int, wavelength: int, scratch: Scratch
) -> tuple[float, int]:
    """The cheapest of all routes within reach on one wavelength, left in `scratch.route`."""
    for link in range(len(labels.cost)):
        history, hold = channels.history[link, wavelength], channels.hold[link, wavelength]
        closed = history == lanes.CLOSED or hold == lanes.CLOSED
        labels.cost[link] = np.inf if closed else float(history) + float(hold) + float(channels.toll[link])
    return cheapest_route(graph, demands, demand, labels.cost, scratch)
