"""Branch and price on how many of each spare pair are lit. Unlike the flow MILP, it knows every rule and mode."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from rwa.base.stop import Stop
from rwa.solver.buying.relaxation import CostRelaxation

_SWEEPS, _SWEEPS_IN_A_DIVE, _STEPS_IN_A_DIVE = 100, 4, 12


def bounds(
    relaxation: CostRelaxation, stop: Stop, cutoff: Callable[[], float], found: Callable[[np.ndarray], None]
) -> Iterator[float]:
    """Ever higher ones, until the weakest case has whole pairs. `found` is told of such choices."""
    spares, order = relaxation.problem.spares, count(0, -1)
    cases = [(0.0, next(order), False, np.zeros_like(spares.most), spares.most)]
    while not cases[0][2]:
        inherited, _, _, fewest, most = cases[0]
        relaxation.hold_to(fewest, most)
        relaxation.solve(stop, _SWEEPS, cutoff())
        heapq.heappop(cases)
        bound, pairs = max(inherited, relaxation.bound), relaxation.pairs
        doubt = (spares.cost + 1e-9) * np.abs(pairs - np.round(pairs))
        if bound >= cutoff() or not doubt.any():
            heapq.heappush(cases, (bound, next(order), True, fewest, most))
            if bound < cutoff() and relaxation.carries_all:
                found(pairs.astype(np.int64))
        else:
            is_split = np.arange(len(pairs)) == doubt.argmax()
            heapq.heappush(cases, (bound, next(order), False, fewest, np.where(is_split, np.floor(pairs), most)))
            heapq.heappush(cases, (bound, next(order), False, np.where(is_split, np.ceil(pairs), fewest), most))
        yield cases[0][0]


def dive(
    relaxation: CostRelaxation, fewest: np.ndarray, most: np.ndarray, caution: int | None, stop: Stop
) -> Iterator[None]:
    """Light the pairs that the LP wants most, until it has no fractions left or cannot carry everything."""
    fewest = fewest.copy()
    while True:
        relaxation.hold_to(fewest, most, caution)
        relaxation.solve(stop, _SWEEPS_IN_A_DIVE)
        if not relaxation.carries_all and not relaxation.is_solved:
            relaxation.solve(stop, _SWEEPS)
        yield
        if not relaxation.carries_all or not (shares := relaxation.pairs % 1).any():
            return
        at_once = np.count_nonzero(shares) // _STEPS_IN_A_DIVE + 1
        wanted = shares >= min(np.sort(shares)[-at_once], 0.8)
        fewest[wanted] = np.ceil(relaxation.pairs[wanted])
