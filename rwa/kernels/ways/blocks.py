"""Rip-up and reroute for blocks of slots. A request takes one of its demand's listed ways."""

# The queue and the choice of requests are those of the single solver, which numba accepts by field name.
# mypy: disable-error-code="arg-type"

from typing import NamedTuple

import numpy as np

from rwa.kernels import lanes
from rwa.kernels.jit import below, inlined, int64, kernel
from rwa.kernels.occupancy import FREE, HIGHEST_COST, dequeue, enqueue
from rwa.kernels.reroute import (
    MOVES_PER_DECAY,
    NOWHERE,
    DemandCosts,
    MoveSettings,
    block,
    decay,
    promising,
    unblock,
    weight_of,
)
from rwa.kernels.routes import Demands
from rwa.kernels.scan import cheapest_lane

_FROM_HERE, _STARTING, _EDGE = range(3)
"""Rows of `BlockState.sums`, by first slot."""
_OVERHEAD = 30
_TOKEN_RISE = 4
"""Taking a token raises its history by its hold over this. Few contest it, so it is taken less often than a slot."""
_TOKEN_FADE = 16
"""Each decay takes one part in so many off it."""


class Slots(NamedTuple):
    """As `Channels`, by [row, slot], where a row is a link. The tokens have the same, with no slots."""

    history: np.ndarray
    hold: np.ndarray
    first_hold: np.ndarray
    """The hold, but only on the first slot of its lightpath."""
    edge_toll: np.ndarray
    """By row, the cost of a block's edge where there is none yet. It keeps the free slots in few pieces."""
    owner: np.ndarray
    load: np.ndarray
    limit: np.ndarray
    token_history: np.ndarray
    token_hold: np.ndarray
    token_owner: np.ndarray


class BlockRequests(NamedTuple):
    """As `Requests`, with a way and its first slots in place of a route and a wavelength."""

    demand: np.ndarray
    placed: np.ndarray
    way: np.ndarray
    slots: np.ndarray
    """By [request, segment of its way]."""
    ripups: np.ndarray
    queue: np.ndarray
    blocked: np.ndarray
    counters: np.ndarray
    stream: np.ndarray


class Pool(NamedTuple):
    """Each demand's ways by rising toll, each way's tokens and segments, and each segment's rows."""

    first_way: np.ndarray
    toll: np.ndarray
    first_token: np.ndarray
    tokens: np.ndarray
    first_part: np.ndarray
    parts: np.ndarray
    firmness: np.ndarray
    """By part, what its request's hold is multiplied by there."""
    first_row: np.ndarray
    rows: np.ndarray
    width: np.ndarray
    seen: np.ndarray
    """By segment, the move in which its best `cost` and `slot` were found. Ways that share it look only once."""
    cost: np.ndarray
    slot: np.ndarray


class BlockState(NamedTuple):
    demands: Demands
    pool: Pool
    channels: Slots
    requests: BlockRequests
    costs: DemandCosts
    sums: np.ndarray
    """Wider than the spectrum by the widest lightpath, and closed there."""
    askew: np.ndarray
    """By [width, first slot], what a block pays for lying out of step with others of its kind."""


@inlined
def _add_up_rows(state: BlockState, segment: int, blind: bool) -> None:
    """By slot, along the segment: the cost of its owners, and of those that start there, both with its history."""
    pool, channels, sums = state.pool, state.channels, state.sums
    nothing, closed = lanes.splat(0), lanes.splat(lanes.CLOSED)
    for column in range(0, channels.hold.shape[1], lanes.WIDTH):
        history = covering = starting = edge = last = nothing
        for position in range(pool.first_row[segment], pool.first_row[segment + 1]):
            row = pool.rows[position]
            hold = lanes.load(channels.hold, row, column)
            history = lanes.add(history, lanes.load(channels.history, row, column))
            covering = lanes.add(covering, lanes.if_equal(hold, last, nothing, hold))
            starting = lanes.add(
                starting, lanes.if_equal(hold, last, nothing, lanes.load(channels.first_hold, row, column))
            )
            following = lanes.load(channels.hold, row, column + 1)
            edge = lanes.add(edge, lanes.if_equal(hold, following, lanes.splat(channels.edge_toll[row]), nothing))
            last = hold
        if blind:
            history = covering = starting = edge = nothing
            for position in range(pool.first_row[segment], pool.first_row[segment + 1]):
                history = lanes.if_equal(
                    lanes.load(channels.history, pool.rows[position], column), closed, closed, history
                )
        lanes.store(sums, _FROM_HERE, column, lanes.add(history, covering))
        lanes.store(sums, _STARTING, column, lanes.add(history, starting))
        lanes.store(sums, _EDGE, column + 1, edge)
    sums[_EDGE, 0] = sums[_EDGE, channels.hold.shape[1]] = 0


@inlined
def _add_up_window(sums: np.ndarray, askew: np.ndarray, columns: int, width: int) -> None:
    """Add to each first slot what starts on the further slots of its block, by doubling, and its two edges."""
    for column in range(0, columns, lanes.WIDTH):
        edges = lanes.add(lanes.load(sums, _EDGE, column), lanes.load(sums, _EDGE, column + width))
        edges = lanes.add(edges, lanes.load(askew, width, column))
        lanes.store(sums, _FROM_HERE, column, lanes.add(lanes.load(sums, _FROM_HERE, column), edges))
    left, offset, span = width - 1, 1, 1
    while left:
        for column in range(0, columns if left & 1 else 0, lanes.WIDTH):
            more = lanes.load(sums, _STARTING, column + offset)
            lanes.store(sums, _FROM_HERE, column, lanes.add(lanes.load(sums, _FROM_HERE, column), more))
        offset, left = offset + span * (left & 1), left >> 1
        for column in range(0, columns if left else 0, lanes.WIDTH):
            more = lanes.load(sums, _STARTING, column + span)
            lanes.store(sums, _STARTING, column, lanes.add(lanes.load(sums, _STARTING, column), more))
        span *= 2


@inlined
def _appraise(state: BlockState, settings: MoveSettings, segment: int, blind: bool) -> None:
    """Find the segment's cheapest first slot. `blind` heeds only what is closed."""
    pool, channels, columns = state.pool, state.channels, state.channels.hold.shape[1]
    width, surcharge = pool.width[segment], 0
    for position in range(pool.first_row[segment], pool.first_row[segment + 1]):
        row = pool.rows[position]
        if channels.load[row] + width > channels.limit[row]:
            surcharge += settings.surcharge if width <= channels.limit[row] else NOWHERE
    _add_up_rows(state, segment, blind)
    _add_up_window(state.sums, state.askew, columns, width)
    cost, pool.slot[segment] = cheapest_lane(
        state.sums, int64(_FROM_HERE), columns, below(state.requests.stream, columns)
    )
    pool.cost[segment] = NOWHERE if cost == lanes.CLOSED else cost + surcharge
    hops = pool.first_row[segment + 1] - pool.first_row[segment]
    state.requests.counters[0].work += _OVERHEAD // 3 + (hops + 3) * columns // lanes.WIDTH


@inlined
def _cost_of_tokens(state: BlockState, way: int) -> int:
    """Their history, and the hold of their owners. One that has several in a row counts once."""
    pool, channels, cost, last = state.pool, state.channels, int64(0), int64(FREE)
    for place in range(pool.first_token[way], pool.first_token[way + 1]):
        token = pool.tokens[place]
        cost += channels.token_history[token]
        if channels.token_owner[token] != FREE and channels.token_owner[token] != last:
            cost, last = cost + channels.token_hold[token], channels.token_owner[token]
    return cost


@inlined
def _propose(state: BlockState, settings: MoveSettings, request: int, ceiling: int) -> int:
    """Give the request its cheapest way and slots if they cost at most `ceiling`; returns the cost."""
    pool, requests = state.pool, state.requests
    demand, best = requests.demand[request], int64(NOWHERE)
    # Where every sum has overflowed, a second look takes any open place.
    for look in range(1 + (ceiling >= NOWHERE)):
        now = 2 * requests.counters[0].moves + look
        for way in range(pool.first_way[demand], pool.first_way[demand + 1]):
            total, limit = pool.toll[way] + _cost_of_tokens(state, way), min(ceiling, best - 1)
            for part in range(pool.first_part[way], pool.first_part[way + 1]):
                segment = pool.parts[part]
                if total > limit:
                    break
                if pool.seen[segment] != now:
                    pool.seen[segment] = now
                    _appraise(state, settings, segment, look == 1)
                total += pool.cost[segment]
            if total <= limit:
                best, requests.way[request] = total, way
                for part in range(pool.first_part[way], pool.first_part[way + 1]):
                    requests.slots[request, part - pool.first_part[way]] = pool.slot[pool.parts[part]]
            elif pool.toll[way] > limit:
                break
        if best < NOWHERE:
            break
    return best


@inlined
def _mark(state: BlockState, request: int, owner: int, whole_hold: int) -> int:
    """Write an owner, or FREE, on the request's slots and tokens. Returns the most that they cost, if free."""
    pool, channels, way, history = state.pool, state.channels, state.requests.way[request], 0
    for part in range(pool.first_part[way], pool.first_part[way + 1]):
        segment, first = pool.parts[part], state.requests.slots[request, part - pool.first_part[way]]
        hold = int64(np.ceil(min(whole_hold * pool.firmness[part], HIGHEST_COST + 32)))
        for position in range(pool.first_row[segment], pool.first_row[segment + 1]):
            row = pool.rows[position]
            channels.first_hold[row, first], history = hold, history + 2 * int64(channels.edge_toll[row])
            channels.load[row] += pool.width[segment] if owner != FREE else -pool.width[segment]
            for slot in range(first, first + pool.width[segment]):
                channels.owner[row, slot], channels.hold[row, slot] = owner, hold
                history += int64(channels.history[row, slot])
    for place in range(pool.first_token[way], pool.first_token[way + 1]):
        token = pool.tokens[place]
        channels.token_owner[token], channels.token_hold[token] = owner, whole_hold
        history += channels.token_history[token]
    state.requests.placed[request] = owner != FREE
    return history


@inlined
def _send_away(state: BlockState, request: int) -> None:
    _mark(state, request, int64(FREE), int64(0))
    enqueue(state.requests, request)
    state.requests.ripups[request] += 1


@inlined
def _clear(state: BlockState, request: int, rise: int) -> None:
    """Rip up whatever is in the request's way, or keeps a link of it above its limit."""
    pool, channels, requests = state.pool, state.channels, state.requests
    way, columns = requests.way[request], channels.owner.shape[1]
    for place in range(pool.first_token[way], pool.first_token[way + 1]):
        token = pool.tokens[place]
        if channels.token_owner[token] != FREE:
            channels.token_history[token] += channels.token_hold[token] // _TOKEN_RISE
            _send_away(state, channels.token_owner[token])
    for ripping in range(2):
        for part in range(pool.first_part[way], pool.first_part[way + 1]):
            segment, first = pool.parts[part], requests.slots[request, part - pool.first_part[way]]
            for position in range(pool.first_row[segment], pool.first_row[segment + 1]):
                row, slot = pool.rows[position], int64(first)
                while slot < first + pool.width[segment] or (
                    ripping and channels.load[row] > max(channels.limit[row] - pool.width[segment], 0)
                ):
                    at = slot if slot < first + pool.width[segment] else below(requests.stream, columns)
                    if channels.owner[row, at] != FREE and ripping:
                        _send_away(state, int64(channels.owner[row, at]))
                    elif channels.owner[row, at] != FREE:
                        channels.history[row, at] = min(channels.history[row, at] + rise, HIGHEST_COST)
                    slot += 1


@inlined
def _settle(state: BlockState, settings: MoveSettings, request: int) -> None:
    requests = state.requests
    hold = state.costs.hold[requests.demand[request]] * (1 + settings.ripup_growth * requests.ripups[request])
    _clear(state, request, int(settings.rise + below(requests.stream, 1024) / 1024))
    _mark(state, request, request, int(min(hold, HIGHEST_COST)) + 1 + below(requests.stream, 32))


@inlined
def _fade_tokens(history: np.ndarray) -> None:
    for token in range(len(history)):
        history[token] -= (history[token] + _TOKEN_FADE - 1) // _TOKEN_FADE


@kernel
def reroute_blocks(state: BlockState, settings: MoveSettings, moves: int, work: int) -> None:
    """Move until the queue is empty, or so many `moves` or vector steps of `work` are spent."""
    requests, gain, counters = state.requests, state.costs.gain, state.requests.counters[0]
    choosing, end = settings.target < np.inf, counters.work + work
    for _ in range(moves):
        while choosing and counters.blocked and counters.unblocked_weight < settings.target:
            enqueue(requests, unblock(state, below(requests.stream, counters.blocked)))
        counters.moves, counters.work = counters.moves + 1, counters.work + _OVERHEAD
        if counters.queued == counters.taken or counters.work > end:
            return
        if counters.moves % MOVES_PER_DECAY == 0:
            decay(state, settings)
            _fade_tokens(state.channels.token_history)

        request, cost = below(requests.stream, len(requests.demand)), int64(NOWHERE)
        if below(requests.stream, 1024) < settings.voluntary and requests.placed[request]:
            cost = _mark(state, request, int64(FREE), int64(0)) + state.pool.toll[requests.way[request]]
        else:
            request = int64(dequeue(requests))
            if choosing and counters.unblocked_weight - weight_of(state, request) >= settings.target:
                block(state, request)
                continue
        candidate, position, ceiling = request, int64(-1), cost
        for turn in range(1 + settings.rivals):
            offer = _propose(state, settings, candidate, ceiling)
            if turn and offer < NOWHERE:
                unblock(state, position)
                block(state, request)
                request = candidate
            cost = offer if offer < NOWHERE else cost
            net = cost - gain[requests.demand[request]]
            position = promising(state, net, 1 + below(requests.stream, settings.draws)) if choosing else -1
            if position < 0:
                break
            candidate = int64(requests.blocked[position])
            ceiling = int(net + gain[requests.demand[candidate]])
        if cost < NOWHERE:
            _settle(state, settings, request)
        elif choosing and counters.blocked:
            block(state, request)
        else:
            enqueue(requests, request)


@kernel
def move_all(state: BlockState, chosen: np.ndarray, placing: bool) -> None:
    """Place the chosen requests on the free slots that are written for them, or send them to the queue."""
    for request in chosen:
        hold = int(min(state.costs.hold[state.requests.demand[request]], HIGHEST_COST)) + 1 + request % 32
        _mark(state, request, request if placing else FREE, hold if placing else 0)
        if not placing:
            enqueue(state.requests, request)
