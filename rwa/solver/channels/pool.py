"""The claims that are known so far, and their form for the kernels."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import chain

import numpy as np

from rwa.kernels.channels.shares import ClaimPool
from rwa.solver.channels.cells import Cells, Claim, Stretch

_MOST_LISTED = 24
"""For each demand. The kernels pass over those that have gone unused for longest."""


class ClaimList:
    def __init__(self, cells: Cells, demands: int, own_cost: Callable[[Claim], float], first_load: int | None) -> None:
        """From the token `first_load` on, there is one for each link, of which a claim takes its width."""
        self._cells, self._demands, self._own_cost, self._first_load = cells, demands, own_cost, first_load
        self.claims: list[Claim] = []
        self._number: dict[Claim, int] = {}
        self._segments: dict[Stretch, int] = {}
        self._rows, self._runs = list[list[int]](), list[list[tuple[int, int]]]()
        self._parts, self._tokens, self._costs = list[list[int]](), list[dict[int, int]](), list[float]()
        self._last_used: list[int] = []
        self._now = 0

    def add(self, claims: Iterable[Claim]) -> list[int]:
        """Returns their numbers. One that is known counts as just used."""
        numbers = [self._number[claim] if claim in self._number else self._added(claim) for claim in claims]
        self.note_use(numbers)
        return numbers

    def note_use(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            self._last_used[number] = self._now

    def _added(self, claim: Claim) -> int:
        tokens = dict.fromkeys(claim.tokens, 1)
        for stretch in claim.stretches:
            if stretch not in self._segments:
                self._segments[stretch] = len(self._rows)
                self._rows.append(self._cells.rows_of(stretch[0]))
                self._runs.append(self._cells.runs_of(stretch))
            if self._first_load is not None:
                tokens |= {self._first_load + (arc >> self._cells.graph.shift): stretch[1] for arc in stretch[0]}
        self._number[claim] = len(self.claims)
        self.claims.append(claim)
        self._parts.append([self._segments[stretch] for stretch in claim.stretches])
        self._tokens.append(tokens)
        self._costs.append(self._own_cost(claim))
        self._last_used.append(self._now)
        return self._number[claim]

    def arrays(self) -> ClaimPool:
        cells, segments, self._now = self._cells, len(self._rows), self._now + 1
        demand = np.array([claim.demand for claim in self.claims], np.int64)
        order = np.lexsort((-np.array(self._last_used, np.int64), demand))
        listed = order[np.arange(len(order)) - np.searchsorted(demand[order], demand[order]) < _MOST_LISTED]
        return ClaimPool(
            first_listed=np.searchsorted(demand[listed], np.arange(self._demands + 1)),
            listed=listed,
            own_cost=np.array(self._costs, float),
            first_token=_starts(map(len, self._tokens)),
            tokens=cells.capacity.size + _joined(self._tokens),
            token_amount=_joined(tokens.values() for tokens in self._tokens),
            first_part=_starts(map(len, self._parts)),
            parts=_joined(self._parts),
            first_row=_starts(map(len, self._rows)),
            rows=_joined(self._rows) * cells.columns,
            first_node_cell=cells.links * cells.columns,
            width=np.array([width for _, width in self._segments], np.int64),
            first_run=_starts(map(len, self._runs)),
            runs=_joined(chain.from_iterable(self._runs)).reshape(-1, 2),
            seen=np.full(segments, -1),
            cost=np.empty(segments),
            slot=np.zeros(segments, np.int64),
            turn=np.zeros(1, np.int64),
            sums=np.empty(cells.columns),
        )


def _joined(lists: Iterable[Iterable[int]]) -> np.ndarray:
    return np.fromiter(chain.from_iterable(lists), np.int64)


def _starts(lengths: Iterable[int]) -> np.ndarray:
    return np.cumsum([0, *lengths])
