"""Sharing out supplies among those who can use them, the earlier before the later."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np


def allot(wants: Sequence[int], supply: Sequence[int], fits: Sequence[Sequence[int]]) -> list[Counter[int]]:
    """By row, what it takes of each column that it fits. Each gets the most that costs no earlier row anything."""
    left, taken = list(supply), list[Counter[int]]()
    for wanted, columns in zip(wants, fits, strict=True):
        taken.append(Counter())
        for column in columns:
            taken[-1][column] = amount = min(wanted, left[column])
            left[column] -= amount
            wanted -= amount
        if wanted and any(left) and any(earlier[column] for earlier in taken[:-1] for column in columns):
            _make_room(wanted, taken, left, fits)
    return taken


def _make_room(wanted: int, taken: list[Counter[int]], left: list[int], fits: Sequence[Sequence[int]]) -> None:
    """Let earlier rows move to columns that are left, so that the last row gets more: a maximum flow."""
    from scipy.sparse import csr_array  # slow to import, and seldom needed
    from scipy.sparse.csgraph import maximum_flow

    rows = len(taken)
    source = rows + len(left)
    sink = source + 1
    capacity = {(source, rows - 1): wanted} | {(rows + column, sink): amount for column, amount in enumerate(left)}
    for row, share in enumerate(taken):
        for column in fits[row]:
            capacity[row, rows + column] = wanted
            capacity[rows + column, row] = share[column]  # what the row could give up
    tails, heads = np.array(list(capacity), np.int32).T
    network = csr_array((np.array(list(capacity.values()), np.int32), (tails, heads)), shape=(sink + 1, sink + 1))
    flow = maximum_flow(network, source, sink, method="edmonds_karp").flow.todok()
    for row, share in enumerate(taken):
        for column in fits[row]:
            moved = int(flow[row, rows + column])
            share[column] += moved
            left[column] -= moved
