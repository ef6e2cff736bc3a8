"""Rip-up and reroute: a waiting request takes its cheapest channels, and those it rips up wait in turn."""

from typing import NamedTuple

import numpy as np

from rwa.kernels import lanes
from rwa.kernels.corridors import Corridors
from rwa.kernels.jit import below, inlined, int64, kernel
from rwa.kernels.occupancy import (
    HIGHEST_COST,
    Channels,
    Requests,
    dequeue,
    enqueue,
    fade,
    place,
    rip_up,
)
from rwa.kernels.routes import Demands, Graph, Scratch, within_reach
from rwa.kernels.scan import Labels, cheapest_lane, flood, relax, route_on, trace

NOWHERE = 1 << 40
MOVES_PER_DECAY = 512
_OVERHEAD = 30
"""What a proposal or a move costs apart from its relaxation, in vector steps."""
_FLOOD_WORK, _ROUTE_WORK = 2, 4
"""Vector steps per arc of a scan of the whole network, and of an exact route on one wavelength."""
_WIDE_ODDS = 256
"""One proposal in this many looks beyond its corridor unprompted."""
_WIDE_REWARD, _WIDE_MOST = 6, 24
"""The further such looks that a success earns its demand, and the most that it can save up."""


class MoveSettings(NamedTuple):
    target: float
    """The weight to keep placed or waiting. Infinite where every request must be carried."""
    rise: float
    """History added to a channel for each rip-up from it."""
    fade: float
    """History taken off every free channel, per move."""
    ripup_growth: float
    """How much each of its recent ripups adds to a lightpath's hold, as a share."""
    forgetting: float
    """Per move, the rate at which ripups stop being recent."""
    voluntary: int
    """Of 1024 moves, those that reroute a placed lightpath."""
    rivals: int
    """The blocked requests that may take a waiting one's turn, if they are cheaper to place."""
    draws: int
    """Each rival is the most promising of up to this many."""
    surcharge: int
    window: int
    greedy_from: int
    """-1, or for a first plan with no ripups the first wavelength to fill."""


class DemandCosts(NamedTuple):
    """By demand."""

    hold: np.ndarray
    gain: np.ndarray
    """What its weight is worth in route cost."""
    least_cost: np.ndarray
    wide_credit: np.ndarray
    """Positive while looking beyond its corridor has been paying off."""


class SearchState(NamedTuple):
    """Everything that a move reads or writes."""

    graph: Graph
    demands: Demands
    corridors: Corridors
    channels: Channels
    requests: Requests
    costs: DemandCosts
    labels: Labels
    scratch: Scratch


@inlined
def _adopt(state: SearchState, request: int, wavelength: int, hops: int) -> None:
    requests = state.requests
    requests.wavelength[request], requests.hops[request] = wavelength, hops
    for hop in range(hops):
        requests.route[request, hop] = state.scratch.route[hop]


@inlined
def _window(state: SearchState, settings: MoveSettings) -> tuple[int, int]:
    """The first wavelength that this move looks at, and how many."""
    columns, low = state.channels.hold.shape[1], max(settings.greedy_from, 0)
    span = min(columns - low, settings.window)
    if settings.greedy_from < 0 and span < columns:
        low = min(max(below(state.requests.stream, columns + span) - span, 0), columns - span) & -lanes.WIDTH
    return low, span


@inlined
def _scan_corridor(state: SearchState, demand: int, low: int, span: int, greedy: bool) -> tuple[int, int]:
    """The least cost within the demand's corridor, and its place in the window."""
    corridors, requests = state.corridors, state.requests
    slot = relax(state.channels, corridors, state.labels, demand, state.graph.shift, low, span)
    requests.counters[0].work += (
        _OVERHEAD + (corridors.start[demand + 1] - corridors.start[demand]) * span // lanes.WIDTH
    )
    return cheapest_lane(state.labels.distance, slot, span, 0 if greedy else below(requests.stream, span))


@inlined
def _worth_leaving_corridor(state: SearchState, demand: int) -> bool:
    counters = state.requests.counters[0]
    if 2 * counters.wide_work >= counters.work:
        return False
    return state.costs.wide_credit[demand] > 0 or below(state.requests.stream, _WIDE_ODDS) == 0


@inlined
def _scan_network(state: SearchState, demand: int, low: int, limit: int) -> tuple[int, int]:
    """As `_scan_corridor` over all routes, on one vector of wavelengths and up to a `limit` on the cost."""
    source, target = int64(state.demands.source[demand]), int64(state.demands.target[demand])
    flood(state.graph, state.channels, state.labels, source, target, low, limit)
    state.costs.wide_credit[demand] = max(state.costs.wide_credit[demand] - 1, 0)
    return cheapest_lane(state.labels.wide, target, lanes.WIDTH, below(state.requests.stream, lanes.WIDTH))


@inlined
def _propose(state: SearchState, settings: MoveSettings, request: int, ceiling: int) -> int:
    """Give the request its cheapest route and wavelength if that costs at most `ceiling`; returns the cost."""
    graph, demands, corridors, channels, requests, costs, labels, scratch = state
    demand, greedy, counters = int64(requests.demand[request]), settings.greedy_from >= 0, requests.counters[0]
    low, span = _window(state, settings)
    cost, column = _scan_corridor(state, demand, low, span, greedy)
    best, needs_route = NOWHERE, False
    if cost <= min(ceiling, lanes.CLOSED - 1):
        hops = trace(channels, corridors, labels, demand, graph.shift, low, column, scratch.route)
        if hops <= requests.route.shape[1] and within_reach(graph, demands, demand, scratch.route, hops):
            _adopt(state, request, low + column, hops)
            best = cost
        else:
            needs_route = True
    ceiling = min(ceiling, best - 1)

    shut_out = cost == lanes.CLOSED and (not greedy or corridors.start[demand] == corridors.start[demand + 1])
    wide = shut_out or (not greedy and _worth_leaving_corridor(state, demand))
    if wide and not needs_route:
        low, limit = (low + below(requests.stream, span) * (not greedy)) & -lanes.WIDTH, min(ceiling, lanes.CLOSED)
        cost, column = _scan_network(state, demand, low, limit)
        needs_route = cost < limit or shut_out
    counters.work += len(graph.tail) * (_FLOOD_WORK * wide + _ROUTE_WORK * needs_route)
    counters.wide_work += len(graph.tail) * (_FLOOD_WORK + _ROUTE_WORK * needs_route) * wide

    if needs_route:
        found, hops = route_on(graph, demands, channels, labels, demand, low + column, scratch)
        if 0 < hops <= requests.route.shape[1] and found <= ceiling:
            _adopt(state, request, low + column, hops)
            best = int(found)
            costs.wide_credit[demand] = min(costs.wide_credit[demand] + _WIDE_REWARD * wide, _WIDE_MOST)
    return best


@inlined
def weight_of(state: SearchState, request: int) -> float:
    return state.demands.weight[state.requests.demand[request]]


@inlined
def block(state: SearchState, request: int) -> None:
    requests = state.requests
    requests.blocked[requests.counters[0].blocked] = request
    requests.counters[0].blocked += 1
    requests.counters[0].unblocked_weight -= weight_of(state, request)


@inlined
def unblock(state: SearchState, position: int) -> int:
    requests = state.requests
    request = requests.blocked[position]
    requests.counters[0].blocked -= 1
    requests.blocked[position] = requests.blocked[requests.counters[0].blocked]
    requests.counters[0].unblocked_weight += weight_of(state, request)
    return request


@inlined
def promising(state: SearchState, ceiling: float, draws: int) -> int:
    """The position of the cheapest for its weight among some blocked requests; -1 if none may beat `ceiling`."""
    requests, costs, best = state.requests, state.costs, -1
    for _ in range(draws if requests.counters[0].blocked else 0):
        position = below(requests.stream, requests.counters[0].blocked)
        demand = requests.demand[requests.blocked[position]]
        if costs.least_cost[demand] - costs.gain[demand] < ceiling:
            best, ceiling = position, costs.least_cost[demand] - costs.gain[demand]
    return best


@inlined
def decay(state: SearchState, settings: MoveSettings) -> None:
    """Let history and rip-up counts fade, in whole steps once enough is owed."""
    requests = state.requests
    requests.counters[0].fade_owed += MOVES_PER_DECAY * settings.fade
    if requests.counters[0].fade_owed >= 1:
        fade(state.channels, int(requests.counters[0].fade_owed))
        requests.counters[0].fade_owed %= 1
    requests.counters[0].forgetting_owed += MOVES_PER_DECAY * settings.forgetting
    if requests.counters[0].forgetting_owed >= 0.05:
        kept, requests.counters[0].forgetting_owed = np.exp(-requests.counters[0].forgetting_owed), 0
        for request in range(len(requests.ripups)):
            requests.ripups[request] *= kept


@inlined
def _settle(state: SearchState, settings: MoveSettings, request: int) -> None:
    requests = state.requests
    hold = state.costs.hold[requests.demand[request]] * (1 + settings.ripup_growth * requests.ripups[request])
    # The random part tells apart the holds of neighbours that are worth the same.
    signed = int(min(hold, HIGHEST_COST)) + 1 + below(requests.stream, 32)
    rise = int(settings.rise + below(requests.stream, 1024) / 1024)
    signed = lanes.CLOSED if settings.greedy_from >= 0 else signed
    place(state.channels, requests, request, state.graph.shift, signed, rise, settings.surcharge)


@kernel
def reroute(state: SearchState, settings: MoveSettings, moves: int, work: int) -> None:
    """Move until the queue is empty, or so many `moves` or vector steps of `work` are spent."""
    requests, costs, counters = state.requests, state.costs, state.requests.counters[0]
    choosing, greedy, refused = settings.target < np.inf, settings.greedy_from >= 0, -1
    end = counters.work + work
    for _ in range(moves):
        while choosing and counters.blocked and requests.counters[0].unblocked_weight < settings.target:
            enqueue(requests, unblock(state, below(requests.stream, counters.blocked)))
        counters.moves += 1
        counters.work += _OVERHEAD
        if counters.queued == counters.taken or counters.work > end:
            return
        if counters.moves % MOVES_PER_DECAY == 0:
            decay(state, settings)

        request, cost = below(requests.stream, len(requests.demand)), NOWHERE
        if below(requests.stream, 1024) < settings.voluntary and requests.placed[request]:
            cost = rip_up(state.channels, requests, request, state.graph.shift)
        else:
            request = dequeue(requests)
            surplus = choosing and requests.counters[0].unblocked_weight - weight_of(state, request) >= settings.target
            if surplus or (greedy and requests.demand[request] == refused):
                block(state, request)
                continue

        # One loop, so that the proposal's code is compiled once: first the request, then its blocked rivals.
        candidate, position, ceiling = request, -1, cost
        for turn in range(1 + settings.rivals):
            offer = _propose(state, settings, candidate, ceiling)
            if turn == 0:
                cost = min(cost, offer)
            elif offer < NOWHERE:
                unblock(state, position)
                block(state, request)
                request, cost = candidate, offer
            net = cost - costs.gain[requests.demand[request]]
            position = promising(state, net, 1 + below(requests.stream, settings.draws)) if choosing else -1
            if position < 0:
                break
            candidate = requests.blocked[position]
            ceiling = int(net + costs.gain[requests.demand[candidate]])

        if cost < NOWHERE:
            _settle(state, settings, request)
        elif greedy or (choosing and counters.blocked):
            block(state, request)
            refused = requests.demand[request]
        else:
            enqueue(requests, request)


@kernel
def place_all(state: SearchState, settings: MoveSettings, chosen: np.ndarray) -> None:
    """Place the chosen requests on the routes and wavelengths written for them."""
    for request in chosen:
        _settle(state, settings, request)


@kernel
def rip_up_all(channels: Channels, requests: Requests, shift: int, chosen: np.ndarray) -> None:
    """Send the chosen lightpaths to the queue."""
    for request in chosen:
        rip_up(channels, requests, request, shift)
        enqueue(requests, request)
