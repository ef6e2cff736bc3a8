"""The LP with a row for each channel, by an augmented Lagrangian method over a pool of claims.

A cell is one row on one slot, numbered `row * slots + slot`. The tokens are further cells, after those.
"""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import below, inlined, int64, kernel, subroutine

REFUSED = -1
"""In place of a claim. It is each lot's first share."""
TAKEN = 1e30
_LEAST_AMOUNT = 1e-9


class ClaimPool(NamedTuple):
    """Each demand's claims, each claim's tokens and segments, and each segment's rows and open runs of slots."""

    first_listed: np.ndarray
    listed: np.ndarray
    own_cost: np.ndarray
    first_token: np.ndarray
    tokens: np.ndarray
    """As cells, each with its `token_amount`."""
    token_amount: np.ndarray
    first_part: np.ndarray
    parts: np.ndarray
    first_row: np.ndarray
    rows: np.ndarray
    """Each as its first cell. Those of the nodes begin with `first_node_cell`."""
    first_node_cell: int
    width: np.ndarray
    first_run: np.ndarray
    runs: np.ndarray
    """By run, its first slot and its end."""
    seen: np.ndarray
    """By segment, the turn in which its best `cost` and `slot` were found. Claims that share it look only once."""
    cost: np.ndarray
    slot: np.ndarray
    turn: np.ndarray
    sums: np.ndarray
    """By slot: working memory."""


class Shares(NamedTuple):
    """Each lot, a few requests of one demand, shared out among a few claims on certain slots."""

    demand: np.ndarray
    """By lot."""
    amount: np.ndarray
    """By [lot, share], as is `claim`."""
    claim: np.ndarray
    slots: np.ndarray
    """By [lot, share, part], its first slot."""
    refusal: np.ndarray
    """By lot, what leaving one request out costs."""


class Strain(NamedTuple):
    """By cell."""

    price: np.ndarray
    pressure: np.ndarray
    """Its price, plus its stiffness times its overload. Where that is positive, it is what the cell costs."""
    stiffness: np.ndarray


@inlined
def _appraise(pool: ClaimPool, cost: np.ndarray, segment: int) -> None:
    """Find its cheapest first slot."""
    width, lowest = pool.width[segment], np.inf
    for run in range(pool.first_run[segment], pool.first_run[segment + 1]):
        first, end = pool.runs[run, 0], pool.runs[run, 1]
        sums = pool.sums[: end - first]
        for slot in range(len(sums)):
            sums[slot] = 0
        for position in range(pool.first_row[segment], pool.first_row[segment + 1]):
            cells = cost[pool.rows[position] + first : pool.rows[position] + end]
            for slot in range(len(sums)):
                sums[slot] += max(cells[slot], 0.0)
        total, free = 0.0, 0
        for slot in range(len(sums)):
            total, free = (total + sums[slot], free + 1) if sums[slot] < TAKEN else (0.0, 0)
            if free > width:
                total -= sums[slot - width]
            if free >= width and total < lowest:
                lowest, pool.slot[segment] = total, first + slot - width + 1
    pool.cost[segment] = lowest


@inlined
def _cost_beside_slots(pool: ClaimPool, cost: np.ndarray, claim: int) -> float:
    total = pool.own_cost[claim]
    for place in range(pool.first_token[claim], pool.first_token[claim + 1]):
        total += pool.token_amount[place] * max(cost[pool.tokens[place]], 0.0)
    return total


@subroutine
def _cheapest(pool: ClaimPool, cost: np.ndarray, demand: int, ceiling: float) -> tuple[int, float]:
    """The cheapest claim below the ceiling, or REFUSED; and its cost. Its slots are left in `pool.slot`."""
    best = int64(REFUSED)
    pool.turn[0] += 1
    for claim in pool.listed[pool.first_listed[demand] : pool.first_listed[demand + 1]]:
        total = _cost_beside_slots(pool, cost, claim)
        for segment in pool.parts[pool.first_part[claim] : pool.first_part[claim + 1]]:
            if total >= ceiling:
                break
            if pool.seen[segment] != pool.turn[0]:
                pool.seen[segment] = pool.turn[0]
                _appraise(pool, cost, segment)
            total += pool.cost[segment]
        if total < ceiling:
            best, ceiling = claim, total
    return best, ceiling


@kernel
def cheapest_claims(pool: ClaimPool, cost: np.ndarray, out: np.ndarray) -> None:
    """Lower each demand's entry of `out` to what its cheapest claim costs."""
    for demand in range(len(out)):
        out[demand] = _cheapest(pool, cost, demand, out[demand])[1]


@subroutine
def _cost_of(pool: ClaimPool, shares: Shares, cost: np.ndarray, lot: int, share: int) -> float:
    claim = shares.claim[lot, share]
    if claim == REFUSED:
        return shares.refusal[lot]
    total = _cost_beside_slots(pool, cost, claim)
    for part in range(pool.first_part[claim], pool.first_part[claim + 1]):
        segment, first = pool.parts[part], shares.slots[lot, share, part - pool.first_part[claim]]
        for row in pool.rows[pool.first_row[segment] : pool.first_row[segment + 1]]:
            for price in cost[row + first : row + first + pool.width[segment]]:
                total += max(price, 0.0)
    return total


@subroutine
def _carry(pool: ClaimPool, shares: Shares, strain: Strain, lot: int, share: int, amount: float) -> None:
    claim = shares.claim[lot, share]
    shares.amount[lot, share] += amount
    if claim == REFUSED:
        return
    for place in range(pool.first_token[claim], pool.first_token[claim + 1]):
        token = pool.tokens[place]
        strain.pressure[token] += amount * pool.token_amount[place] * strain.stiffness[token]
    for part in range(pool.first_part[claim], pool.first_part[claim + 1]):
        segment, first = pool.parts[part], shares.slots[lot, share, part - pool.first_part[claim]]
        for row in pool.rows[pool.first_row[segment] : pool.first_row[segment + 1]]:
            pressure = strain.pressure[row + first : row + first + pool.width[segment]]
            stiffness = strain.stiffness[row + first : row + first + pool.width[segment]]
            for slot in range(len(pressure)):
                pressure[slot] += amount * stiffness[slot]


@inlined
def _saving(pool: ClaimPool, shares: Shares, strain: Strain, lot: int, old: int, new: int) -> float:
    cost = strain.pressure
    return _cost_of(pool, shares, cost, lot, old) - _cost_of(pool, shares, cost, lot, new)


@inlined
def _move(pool: ClaimPool, shares: Shares, strain: Strain, lot: int, old: int, new: int, amount: float) -> None:
    _carry(pool, shares, strain, lot, old, -amount)
    _carry(pool, shares, strain, lot, new, amount)


@inlined
def _shift(pool: ClaimPool, shares: Shares, strain: Strain, lot: int, old: int, new: int, cling: float) -> None:
    """Move from one share to another until they cost about the same. A share is `cling` cheaper for each request."""
    amount = shares.amount[lot]
    most = min(amount[old], 1.0) if cling else amount[old]
    before = _saving(pool, shares, strain, lot, old, new) + cling * (amount[new] - amount[old])
    if before <= 0:
        return
    _move(pool, shares, strain, lot, old, new, most)
    after = _saving(pool, shares, strain, lot, old, new) + cling * (amount[new] - amount[old])
    too_much = most * after / (after - before) if after < 0 else 0.0
    if too_much > _LEAST_AMOUNT:
        _move(pool, shares, strain, lot, new, old, too_much)


@inlined
def _share_for(pool: ClaimPool, shares: Shares, strain: Strain, lot: int, claim: int) -> int:
    """That of the claim on the slots just found. A new one takes over the emptiest share, with its amount."""
    parts, emptiest = pool.parts[pool.first_part[claim] : pool.first_part[claim + 1]], 1
    for share in range(1, shares.amount.shape[1]):
        is_same = shares.claim[lot, share] == claim
        for part in range(len(parts) if is_same else 0):
            is_same &= shares.slots[lot, share, part] == pool.slot[parts[part]]
        if is_same:
            return share
        if shares.amount[lot, share] < shares.amount[lot, emptiest]:
            emptiest = share
    amount = shares.amount[lot, emptiest]
    if amount > 0:
        _carry(pool, shares, strain, lot, emptiest, -amount)
    shares.claim[lot, emptiest] = claim
    for part in range(len(parts)):
        shares.slots[lot, emptiest, part] = pool.slot[parts[part]]
    if amount > 0:
        _carry(pool, shares, strain, lot, emptiest, amount)
    return emptiest


@kernel
def balance_shares(
    pool: ClaimPool, shares: Shares, strain: Strain, turns: np.ndarray, cling: float, stream: np.ndarray
) -> None:
    """One sweep: each lot in `turns`, in a new order, moves toward its cheapest claim; then the prices move."""
    for turn in range(len(turns)):
        other = turn + below(stream, len(turns) - turn)
        lot = turns[other]
        turns[other], turns[turn] = turns[turn], lot
        claim, lowest = _cheapest(pool, strain.pressure, shares.demand[lot], shares.refusal[lot])
        best = int64(0) if claim == REFUSED else int64(-1)
        for share in range(shares.amount.shape[1] if cling else 0):
            if shares.amount[lot, share] > 0:
                cost = _cost_of(pool, shares, strain.pressure, lot, share) - cling * shares.amount[lot, share]
                best, lowest = (share, cost) if cost < lowest else (best, lowest)
        if best < 0:
            best = _share_for(pool, shares, strain, lot, claim)
        for share in range(shares.amount.shape[1]):
            if share != best and shares.amount[lot, share] > 0:
                _shift(pool, shares, strain, lot, share, best, cling)
    for cell in range(len(strain.price)):
        price = max(strain.pressure[cell], 0.0)
        strain.pressure[cell] += price - strain.price[cell]
        strain.price[cell] = price


@inlined
def _take(pool: ClaimPool, cost: np.ndarray, claim: int, slots: np.ndarray) -> None:
    for place in range(pool.first_token[claim], pool.first_token[claim + 1]):
        cost[pool.tokens[place]] = TAKEN
    for part in range(pool.first_part[claim], pool.first_part[claim + 1]):
        segment, first = pool.parts[part], slots[part - pool.first_part[claim]]
        for row in pool.rows[pool.first_row[segment] : pool.first_row[segment + 1]]:
            for cell in range(row + first, row + first + pool.width[segment] * (row < pool.first_node_cell)):
                cost[cell] = TAKEN


@kernel
def round_shares(
    pool: ClaimPool, shares: Shares, order: np.ndarray, cost: np.ndarray, left: np.ndarray, out: np.ndarray
) -> int:
    """Take each share in `order` whose cells are still free. A first share stands for any claim that is.

    Each channel and token has room for one. `left` is by lot. The rows of `out` get a claim and its slots.
    Returns how many do.
    """
    count = 0
    for place in order:
        lot, share = divmod(place, shares.amount.shape[1])
        while left[lot]:
            claim, slots = shares.claim[lot, share], out[count, 1:]
            if claim == REFUSED:
                claim = _cheapest(pool, cost, shares.demand[lot], TAKEN)[0]
                for part in range(0 if claim == REFUSED else pool.first_part[claim + 1] - pool.first_part[claim]):
                    slots[part] = pool.slot[pool.parts[pool.first_part[claim] + part]]
            elif _cost_of(pool, shares, cost, lot, share) < TAKEN:
                for part in range(len(slots)):
                    slots[part] = shares.slots[lot, share, part]
            else:
                break
            if claim == REFUSED:
                break
            _take(pool, cost, claim, slots)
            out[count, 0], left[lot], count = claim, left[lot] - 1, count + 1
    return count
