"""The cheapest packing of some services into requests, by dynamic programming over how many of each rate are left."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, int64, kernel

NO_LOAD = -1


class Loads(NamedTuple):
    """What one request can take. Those of the first stage may be used often, and of each further stage one, once."""

    taken: np.ndarray
    """By [load, rate]."""
    cost: np.ndarray
    first: np.ndarray
    """By stage, its first load; and then the number of loads."""


@inlined
def _count_up(left: np.ndarray, counts: np.ndarray) -> None:
    """To the next state. The last rate runs fastest."""
    rate = len(counts) - 1
    while rate >= 0 and left[rate] == counts[rate]:
        left[rate] = 0
        rate -= 1
    if rate >= 0:
        left[rate] += 1


@inlined
def _state_after(left: np.ndarray, counts: np.ndarray, taken: np.ndarray, load: int) -> int:
    state = int64(0)
    for rate in range(len(counts)):
        state = state * (counts[rate] + 1) + max(left[rate] - taken[load, rate], 0)
    return state


@kernel
def pack(
    counts: np.ndarray, loads: Loads, tolerance: float, left: np.ndarray, least: np.ndarray, chosen: np.ndarray
) -> float:
    """Fill `chosen`, by [stage, state], with the load to take there. Returns the cost of packing all.

    A load gives way only to one that is cheaper by more than `tolerance`. `left` starts at 0. `least` has two rows,
    and the second starts with what it costs to leave out the services of each state.
    """
    for stage in range(len(loads.first) - 1):
        now = stage % 2
        before = 1 - now if stage else now
        for state in range(least.shape[1]):
            best, choice = np.inf, int64(NO_LOAD)
            for load in range(loads.first[stage], loads.first[stage + 1]):
                rest = _state_after(left, counts, loads.taken, load)
                if rest < state and loads.cost[load] + least[before, rest] < best - tolerance:
                    best, choice = loads.cost[load] + least[before, rest], load
            if least[1 - now, state] < best - tolerance:
                best, choice = least[1 - now, state], int64(NO_LOAD)
            least[now, state], chosen[stage, state] = best if state else 0.0, choice
            _count_up(left, counts)
    return least[len(loads.first) % 2, least.shape[1] - 1]
