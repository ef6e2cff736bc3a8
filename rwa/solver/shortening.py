"""Among plans of equal value, seeking the fewest km; or the fewest hops, where lengths are unknown."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from rwa.base.stop import Stop, Stopped
from rwa.model.draft import D, Draft
from rwa.objectives import Goal
from rwa.objectives.min_length import MinLength
from rwa.objectives.min_load import MinLoad
from rwa.solver.incumbent import Incumbent
from rwa.solver.interface import ReroutingKit
from rwa.solver.problem import BaseProblem
from rwa.solver.search.strategies import Search

_NEAR_ENOUGH = 0.012
"""The share by which the total may stay above its bound."""
_MOST_MOVES = 2_000_000
_MOVES_FOR_HOPS, _SWEEPS_FOR_HOPS = 20_000, 1 / 16
"""Hops matter less to a planner than km, so they get a small fixed effort."""
_SLICES, _SLICES_FOR_HOPS = 400, 8
"""Where attempts succeed in a few moves, the time goes into preparing them, so their number is limited too."""
_SEARCH_SHARE = 0.7
"""The rest is for straightening."""


def time_to_reserve(problem: BaseProblem, time_limit: float) -> float:
    return min(time_limit * (0.05 if _measured(problem) else 0.015), 30)


def _measured(problem: BaseProblem) -> bool:
    return all(fibre.length_km is not None for fibre in problem.instance.fibres)


def measure_of(problem: BaseProblem) -> type[MinLength | MinLoad]:
    return MinLength if _measured(problem) else MinLoad


def shortened(kit: ReroutingKit[D], draft: D, seed: int, stop: Stop) -> D:
    """Lightpaths whose value is at least as good. Unless the stop came first, none has a shorter free route."""
    if not len(draft):
        return draft
    problem = kit.problem
    measure, value = measure_of(problem), problem.value(draft)
    wavelengths = max(problem.useful_wavelengths if problem.wavelengths else int(value), draft.wavelengths_used)
    length = measure(problem).link_cost
    with suppress(Stopped):
        straightener = kit.straightener(wavelengths, length, problem.capacity(value), stop)
        draft = straightener.straightened(draft)
        if problem.goal.shape != "cost" and _has_detours(problem, draft, length, straightener.least):
            draft = straightener.straightened(_searched(kit, draft, wavelengths, measure, seed, stop))
        draft = straightener.tidied(draft)
        # A move may have made room for a blocked request, which may in turn have a shorter route.
        while problem.maximising and len(more := kit.topped_up(draft, stop)[0]) > len(draft):
            draft = straightener.tidied(straightener.straightened(more))
    return draft


def _has_detours(problem: BaseProblem, draft: Draft, length: np.ndarray, least: np.ndarray) -> bool:
    uses = problem.load(draft, per_slot=False)
    return bool((1 - _NEAR_ENOUGH / 4) * uses @ length > least[draft.demand].sum())


def _searched(whole: ReroutingKit[D], draft: D, wavelengths: int, measure: type[Goal], seed: int, stop: Stop) -> D:
    """The search for the least length, on the requests that are carried and within the plan's value."""
    problem = whole.problem
    carried = np.bincount(draft.demand, minlength=len(problem.positions))
    kept, value = np.flatnonzero(carried).astype(np.int32), problem.value(draft)
    kit = whole.narrowed(carried, wavelengths, measure)
    narrow = kit.problem
    narrow.goal.most_load = problem.capacity(value) if problem.goal.limits_load else None
    incumbent = Incumbent[D](narrow, stop.portion(_SEARCH_SHARE), _NEAR_ENOUGH)
    start = incumbent.start = draft.renumbered(np.searchsorted(kept, draft.demand))
    incumbent.offer(start)

    if measure is MinLength:
        moves = min(kit.pace.shortening_moves * len(draft), _MOST_MOVES)
        share, slices = kit.pace.shortening_sweeps, _SLICES
    else:
        moves, share, slices = _MOVES_FOR_HOPS, _SWEEPS_FOR_HOPS, _SLICES_FOR_HOPS
    with suppress(Stopped):
        sweeps = int(share * kit.flow.first_sweeps)
        kit.flow.improve(incumbent.stop, sweeps, lambda bound, proof: incumbent.prove(narrow.rounded(bound), proof))
        search = Search(kit, incumbent, seed, 0)
        for _ in range(slices):
            if search.rerouter.moves < moves:
                search.advance()
    best = incumbent.best or start
    return best.renumbered(kept[best.demand])
