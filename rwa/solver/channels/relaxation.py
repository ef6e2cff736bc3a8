"""The LP over routes and slots, in which leaving a request out has a cost. It is solved sweep by sweep."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from rwa.base import work
from rwa.base.stop import Stop
from rwa.kernels.channels.shares import REFUSED, Shares, Strain, balance_shares, cheapest_claims, round_shares
from rwa.kernels.jit import seeded
from rwa.solver.channels.cells import Cells, Claim, Seated
from rwa.solver.channels.pool import ClaimList

_STIFFNESS = 0.1
"""How far the price of a block moves in one sweep, in units, for an overload of 100%."""
_FEWEST_SHARES, _MOST_SHARES = 12, 64
_WORK_PER_CELL, _MOST_WORK_PER_TURN = 1e-9, 1e-5
_MOST_TURNS = 4
"""Of one lot in one sweep."""
_LOT, _MOST_LOTS = 2, 20_000
"""The requests in a lot, for each wavelength that a column stands for; unless there would be more lots than this."""


class Wants(NamedTuple):
    """What is asked of the channels."""

    requests: np.ndarray
    """By demand, as is `refusal`: what leaving one request out costs."""
    refusal: np.ndarray
    unit: float
    """About what a full link costs the average request."""
    width: float
    """Of that request."""
    tokens: np.ndarray
    """The capacity of each."""
    own_cost: Callable[[Claim], float] = lambda _: 0.0
    first_load: int | None = None
    """As for `ClaimList`."""
    dearest_hop: float = 0
    """The most that one link adds to a claim's own cost. If there is any, costs get all the digits that fit."""


class ChannelRelaxation:
    """Prices are by cell: row after row, and then the tokens."""

    def __init__(self, cells: Cells, wants: Wants, seed: int = 0) -> None:
        self.cells, self.wants, demands = cells, wants, len(wants.requests)
        self.known = ClaimList(cells, demands, wants.own_cost, wants.first_load)
        self.capacity = np.concatenate([cells.capacity.ravel(), wants.tokens]).astype(float)
        self._is_priced = np.concatenate([cells.is_priced.ravel(), np.ones(len(wants.tokens), bool)])
        self._block = np.where(np.arange(len(self.capacity)) < cells.capacity.size, wants.width, 1.0)
        self._strain = Strain(*np.zeros((3, len(self.capacity))))
        self._strain.stiffness[:] = self._stiffness()
        self._strain.pressure[:] = -self._strain.stiffness * self.capacity
        demand, self._lots = _lots(wants.requests, float(np.median(np.bincount(cells.column_of))))
        shares = min(_FEWEST_SHARES + 3 * int(self._lots.max()), _MOST_SHARES)
        self._shares = Shares(
            demand=demand,
            amount=np.zeros((len(demand), shares)),
            claim=np.full((len(demand), shares), REFUSED),
            slots=np.zeros((len(demand), shares, 1), np.int64),
            refusal=wants.refusal[demand].astype(float),
        )
        self._shares.amount[:, 0] = self._lots
        self._turns = np.repeat(np.arange(len(demand)), np.minimum(self._lots, _MOST_TURNS))
        self._stream, self._pool = seeded(seed), self.known.arrays()

    @property
    def prices(self) -> np.ndarray:
        return self._strain.price

    def begin_at(self, prices: np.ndarray) -> None:
        strain = self._strain
        strain.pressure[:] += prices * self._is_priced - strain.price
        strain.price[:] = prices * self._is_priced

    def _stiffness(self) -> np.ndarray:
        """A price moves in proportion to itself, so that it can reach a heavy weight and still settle on a light."""
        scale = np.maximum(self.wants.unit / self._block, self._strain.price)
        return _STIFFNESS * scale / np.maximum(self.capacity, 1) * self._is_priced

    def _overload(self) -> np.ndarray:
        price, pressure, stiffness = self._strain
        return np.divide(pressure - price, stiffness, out=np.zeros(len(price)), where=stiffness > 0)

    def learn(self, claims: Iterable[Claim]) -> None:
        shares, strain = self._shares, self._strain
        self.known.note_use(shares.claim[:, 1:][shares.amount[:, 1:] > 0].tolist())
        self.known.add(claims)
        self._pool = self.known.arrays()
        if (more := int(np.diff(self._pool.first_part).max(initial=0)) - shares.slots.shape[2]) > 0:
            self._shares = shares._replace(slots=np.pad(shares.slots, ((0, 0), (0, 0), (0, more))))
        overload = self._overload()
        strain.stiffness[:] = self._stiffness()
        strain.pressure[:] = strain.price + strain.stiffness * overload

    def sweep(self, sweeps: int, stop: Stop, cling: float = 0) -> np.ndarray:
        """Returns the mean prices. They circle their limit, so that is often closer than the latest."""
        total = np.zeros(len(self.capacity))
        for _ in range(sweeps):
            stop.check()
            with work.apart(len(self._turns) * min(_WORK_PER_CELL * len(self.capacity), _MOST_WORK_PER_TURN)):
                balance_shares(self._pool, self._shares, self._strain, self._turns, float(cling), self._stream)
            total += self._strain.price
        return total / sweeps

    def cheapest(self, prices: np.ndarray) -> np.ndarray:
        """By demand, what its cheapest known claim costs, or its refusal."""
        least = self.wants.refusal.astype(float)
        cheapest_claims(self._pool, prices, least)
        return least

    def estimate(self, prices: np.ndarray) -> float:
        """The least cost that these prices would prove, if no other claims existed."""
        return float(self.wants.requests @ self.cheapest(prices) - np.sum(prices * self.capacity))

    def attained(self) -> float:
        """About the cost of the present shares once they are made to fit. The LP's value lies below."""
        amount, claim = self._shares.amount, self._shares.claim
        own = np.sum(amount[:, 1:] * np.append(self._pool.own_cost, 0)[claim[:, 1:]])
        return float(amount[:, 0] @ self._shares.refusal + own + np.sum(self.prices * np.maximum(self._overload(), 0)))

    def carried(self) -> np.ndarray:
        """By demand."""
        return np.bincount(self._shares.demand, np.clip(self._lots - self._shares.amount[:, 0], 0, None))

    def rounded(self) -> list[Seated]:
        """Whole requests that fit together: the largest shares first, and then whatever else is free."""
        shares, left = self._shares, self._lots.copy()
        rank = shares.amount.copy()
        rank[:, 0] = -1 / shares.refusal
        order = np.argsort(-rank.ravel())
        order = order[rank.ravel()[order] != 0]
        out = np.empty((left.sum(), 1 + shares.slots.shape[2]), np.int64)
        count = round_shares(self._pool, shares, order, self.prices.copy(), left, out)
        claims = self.known.claims
        return [(claims[at], tuple(slots[: len(claims[at].stretches)])) for at, *slots in out[:count].tolist()]


def _lots(requests: np.ndarray, per_column: float) -> tuple[np.ndarray, np.ndarray]:
    """Each lot's demand and size. A demand with many requests needs many slots, and a lot finds one in a turn."""
    largest = math.ceil(max(_LOT * per_column, requests.sum() / _MOST_LOTS))
    counts = -(-requests // largest)
    demand = np.repeat(np.arange(len(requests)), counts)
    rank = np.arange(len(demand)) - np.searchsorted(demand, demand)
    return demand, (requests[demand] + rank) // counts[demand]
