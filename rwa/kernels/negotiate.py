"""Negotiated congestion: a waiting request takes its cheapest channels, and those it ejects wait in turn."""

from typing import NamedTuple

import numpy as np

from rwa.kernels import lanes
from rwa.kernels.board import (
    BLOCKED,
    CLOCK,
    FADE_OWED,
    FORGET_OWED,
    HELD,
    HIGHEST_COST,
    QUEUED,
    TAKEN,
    WIDE_WORK,
    WORK,
    Channels,
    Requests,
    dequeue,
    enqueue,
    fade,
    lift,
    place,
)
from rwa.kernels.corridors import Corridors
from rwa.kernels.jit import below, int64, kernel, step
from rwa.kernels.routes import Demands, Graph, Scratch, within_reach
from rwa.kernels.scan import Front, cheapest_lane, flood, relax, route_on, trace

_NOWHERE = 1 << 40
_MOVES_PER_DECAY = 512
_OVERHEAD = 30
"""What a proposal or a move costs apart from its relaxation, in vector steps."""
_WIDE_ODDS = 256
_WIDE_REWARD, _WIDE_MOST = 6, 24


class Rules(NamedTuple):
    target: float
    """The weight to keep placed or waiting. Infinite where every request must be carried."""
    rise: float
    """History added to a channel for each ejection from it."""
    fade: float
    """History taken off every free channel, per move."""
    stubbornness: float
    """How much each of its recent ejections adds to a lightpath's hold, as a share."""
    forgetting: float
    """Per move, the rate at which ejections stop being recent."""
    restless: int
    """Of 1024 moves, those that reroute a placed lightpath."""
    rivals: int
    """The blocked requests that may take a waiting one's turn, if they are cheaper to place."""
    draws: int
    """Each rival is the most promising of up to this many."""
    surcharge: int
    window: int
    greedy_from: int
    """-1, or for a first plan with no ejections the first wavelength to fill."""


class Worth(NamedTuple):
    """By demand."""

    hold: np.ndarray
    gain: np.ndarray
    """What its weight is worth in route cost."""
    least_cost: np.ndarray
    wide_credit: np.ndarray
    """Positive while looking beyond its corridor has been paying off."""


class Table(NamedTuple):
    """Everything that a move reads or writes."""

    graph: Graph
    demands: Demands
    corridors: Corridors
    channels: Channels
    requests: Requests
    worth: Worth
    front: Front
    scratch: Scratch


@step
def _adopt(table: Table, request: int, wavelength: int, hops: int) -> None:
    requests = table.requests
    requests.wavelength[request], requests.hops[request] = wavelength, hops
    for hop in range(hops):
        requests.route[request, hop] = table.scratch.route[hop]


@step
def _propose(table: Table, rules: Rules, request: int, ceiling: int) -> int:
    """Give the request its cheapest route and wavelength if that costs at most `ceiling`; returns the cost."""
    graph, demands, corridors, channels, requests, worth, front, scratch = table
    demand, greedy, columns = requests.demand[request], rules.greedy_from >= 0, channels.hold.shape[1]
    low, best = max(rules.greedy_from, 0), _NOWHERE
    span = min(columns - low, rules.window)
    if not greedy and span < columns:
        low = min(max(below(requests.stream, columns + span) - span, 0), columns - span) & -lanes.WIDTH
    slot = relax(channels, corridors, front, demand, graph.shift, low, span)
    cost, column = cheapest_lane(front.distance, slot, span, 0 if greedy else below(requests.stream, span))
    requests.tally[WORK] += _OVERHEAD + (corridors.start[demand + 1] - corridors.start[demand]) * span // lanes.WIDTH
    exact = False
    if cost <= min(ceiling, lanes.CLOSED - 1):
        hops = trace(channels, corridors, front, demand, graph.shift, low, column, scratch.route)
        if hops <= requests.route.shape[1] and within_reach(graph, demands, demand, scratch.route, hops):
            _adopt(table, request, low + column, hops)
            best = cost
        else:
            exact = True
    ceiling = min(ceiling, best - 1)
    lost = cost == lanes.CLOSED and (not greedy or corridors.start[demand] == corridors.start[demand + 1])
    affordable = not greedy and 2 * requests.tally[WIDE_WORK] < requests.tally[WORK]
    wide = lost or (affordable and (worth.wide_credit[demand] > 0 or below(requests.stream, _WIDE_ODDS) == 0))
    if wide and not exact:
        low = (low + below(requests.stream, span) * (not greedy)) & -lanes.WIDTH
        target, limit = int64(demands.target[demand]), min(ceiling, lanes.CLOSED)
        flood(graph, channels, front, int64(demands.source[demand]), target, low, limit)
        cost, column = cheapest_lane(front.wide, target, lanes.WIDTH, below(requests.stream, lanes.WIDTH))
        exact = cost < limit or lost
        worth.wide_credit[demand] = max(worth.wide_credit[demand] - 1, 0)
    requests.tally[WORK] += len(graph.tail) * (2 * wide + 4 * exact)
    requests.tally[WIDE_WORK] += len(graph.tail) * (2 + 4 * exact) * wide
    if exact:
        found, hops = route_on(graph, demands, channels, front, int64(demand), low + column, scratch)
        if 0 < hops <= requests.route.shape[1] and found <= ceiling:
            _adopt(table, request, low + column, hops)
            best = int(found)
            worth.wide_credit[demand] = min(worth.wide_credit[demand] + _WIDE_REWARD * wide, _WIDE_MOST)
    return best


@step
def _weight(table: Table, request: int) -> float:
    return table.demands.weight[table.requests.demand[request]]


@step
def _block(table: Table, request: int) -> None:
    requests = table.requests
    requests.blocked[requests.tally[BLOCKED]] = request
    requests.tally[BLOCKED] += 1
    requests.balance[HELD] -= _weight(table, request)


@step
def _unblock(table: Table, position: int) -> int:
    requests = table.requests
    request = requests.blocked[position]
    requests.tally[BLOCKED] -= 1
    requests.blocked[position] = requests.blocked[requests.tally[BLOCKED]]
    requests.balance[HELD] += _weight(table, request)
    return request


@step
def _promising(table: Table, ceiling: float, draws: int) -> int:
    """The position of the cheapest for its weight among some blocked requests; -1 if none may beat `ceiling`."""
    requests, worth, best = table.requests, table.worth, -1
    for _ in range(draws if requests.tally[BLOCKED] else 0):
        position = below(requests.stream, requests.tally[BLOCKED])
        demand = requests.demand[requests.blocked[position]]
        if worth.least_cost[demand] - worth.gain[demand] < ceiling:
            best, ceiling = position, worth.least_cost[demand] - worth.gain[demand]
    return best


@step
def _decay(table: Table, rules: Rules) -> None:
    """Let history and ejection counts fade, in whole steps once enough is owed."""
    requests = table.requests
    requests.balance[FADE_OWED] += _MOVES_PER_DECAY * rules.fade
    if requests.balance[FADE_OWED] >= 1:
        fade(table.channels, int(requests.balance[FADE_OWED]))
        requests.balance[FADE_OWED] %= 1
    requests.balance[FORGET_OWED] += _MOVES_PER_DECAY * rules.forgetting
    if requests.balance[FORGET_OWED] >= 0.05:
        kept, requests.balance[FORGET_OWED] = np.exp(-requests.balance[FORGET_OWED]), 0
        for request in range(len(requests.ejections)):
            requests.ejections[request] *= kept


@step
def _settle(table: Table, rules: Rules, request: int) -> None:
    requests = table.requests
    hold = table.worth.hold[requests.demand[request]] * (1 + rules.stubbornness * requests.ejections[request])
    # The random part tells apart the holds of neighbours that are worth the same.
    signed = int(min(hold, HIGHEST_COST)) + 1 + below(requests.stream, 32)
    rise = int(rules.rise + below(requests.stream, 1024) / 1024)
    signed = lanes.CLOSED if rules.greedy_from >= 0 else signed
    place(table.channels, requests, request, table.graph.shift, signed, rise, rules.surcharge)


@kernel
def negotiate(table: Table, rules: Rules, moves: int, work: int) -> None:
    """Move until the queue is empty, or so many `moves` or vector steps of `work` are spent."""
    requests, worth, tally = table.requests, table.worth, table.requests.tally
    choosing, greedy, refused = rules.target < np.inf, rules.greedy_from >= 0, -1
    end = tally[WORK] + work
    for _ in range(moves):
        while choosing and tally[BLOCKED] and requests.balance[HELD] < rules.target:
            enqueue(requests, _unblock(table, below(requests.stream, tally[BLOCKED])))
        tally[CLOCK] += 1
        tally[WORK] += _OVERHEAD
        if tally[QUEUED] == tally[TAKEN] or tally[WORK] > end:
            return
        if tally[CLOCK] % _MOVES_PER_DECAY == 0:
            _decay(table, rules)

        request, cost = below(requests.stream, len(requests.demand)), _NOWHERE
        if below(requests.stream, 1024) < rules.restless and requests.placed[request]:
            cost = lift(table.channels, requests, request, table.graph.shift)
        else:
            request = dequeue(requests)
            surplus = choosing and requests.balance[HELD] - _weight(table, request) >= rules.target
            if surplus or (greedy and requests.demand[request] == refused):
                _block(table, request)
                continue

        # One loop, so that the proposal's code is compiled once: first the request, then its blocked rivals.
        candidate, position, ceiling = request, -1, cost
        for turn in range(1 + rules.rivals):
            offer = _propose(table, rules, candidate, ceiling)
            if turn == 0:
                cost = min(cost, offer)
            elif offer < _NOWHERE:
                _unblock(table, position)
                _block(table, request)
                request, cost = candidate, offer
            net = cost - worth.gain[requests.demand[request]]
            position = _promising(table, net, 1 + below(requests.stream, rules.draws)) if choosing else -1
            if position < 0:
                break
            candidate = requests.blocked[position]
            ceiling = int(net + worth.gain[requests.demand[candidate]])

        if cost < _NOWHERE:
            _settle(table, rules, request)
        elif greedy or (choosing and tally[BLOCKED]):
            _block(table, request)
            refused = requests.demand[request]
        else:
            enqueue(requests, request)


@kernel
def seat(table: Table, rules: Rules, chosen: np.ndarray) -> None:
    """Place the chosen requests on the routes and wavelengths written for them."""
    for request in chosen:
        _settle(table, rules, request)


@kernel
def unseat(table: Table, chosen: np.ndarray) -> None:
    """Send the chosen lightpaths to the queue."""
    for request in chosen:
        lift(table.channels, table.requests, request, table.graph.shift)
        enqueue(table.requests, request)
