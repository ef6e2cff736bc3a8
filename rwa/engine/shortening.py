"""Among plans of equal value, seeking the fewest km; or the fewest hops, where lengths are unknown."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from rwa.base.stop import Stop, Stopped
from rwa.engine.kinds import kind_of
from rwa.objectives import Goal
from rwa.objectives.min_length import MinLength
from rwa.objectives.min_load import MinLoad
from rwa.problem import Assignment, Problem
from rwa.problem.incumbent import CERTIFICATE, Incumbent
from rwa.search.kits import kit_for
from rwa.search.strategies import Search

_NEAR_ENOUGH = 0.012
"""The share by which the total may stay above its bound."""
_MOVES_PER_REQUEST, _MOST_MOVES = 600, 2_000_000
_MOVES_PER_FLEXIBLE_REQUEST = 20
"""Fewer, since new ways are priced after every attempt."""
_MOVES_FOR_HOPS = 20_000
"""Hops matter less to a planner than km, so they get a small fixed effort."""
_SLICES, _SLICES_FOR_HOPS = 400, 8
"""Where attempts succeed in a few moves, the time goes into preparing them, so their number is limited too."""
_SEARCH_SHARE = 0.7
"""Of the time that is left; the rest is for straightening."""


def time_to_reserve(problem: Problem, time_limit: float) -> float:
    return min(time_limit * (0.05 if _measured(problem) else 0.015), 30)


def _measured(problem: Problem) -> bool:
    return all(fibre.length_km is not None for fibre in problem.instance.fibres)


def shortened(problem: Problem, assignment: Assignment, seed: int, stop: Stop) -> Assignment:
    """Lightpaths whose value is at least as good. Unless the stop came first, none has a shorter free route."""
    if not len(assignment):
        return assignment
    measure, value = MinLength if _measured(problem) else MinLoad, problem.value(assignment)
    wavelengths = problem.useful_wavelengths if problem.wavelengths else int(value)
    wavelengths = max(wavelengths, assignment.wavelengths_used)
    length, limit = measure(problem).link_cost, problem.capacity(value)
    if problem.goal.shape == "cost" and not problem.flexible:
        # Its own cost comes first, and the length only breaks ties.
        length = problem.link_cost + length * (float(problem.step) / (2 * problem.nodes * length.max() or 1))
    with suppress(Stopped):
        straightener = kit_for(problem).straightener(problem, wavelengths, length, limit, stop)
        assignment = straightener.straightened(assignment)
        if problem.goal.shape != "cost" and _has_detours(problem, assignment, length, straightener.least):
            searched = _searched(problem, assignment, wavelengths, measure, seed, stop)
            assignment = straightener.straightened(searched)
        # A move may have made room for a blocked request, which may in turn have a shorter route.
        while problem.maximising and len(
            more := kind_of(problem.flexible).topped_up(problem, assignment, stop)[0]
        ) > len(assignment):
            assignment = straightener.straightened(more)
        if problem.flexible:
            assignment = straightener.lowered(assignment)
    return assignment


def _has_detours(problem: Problem, assignment: Assignment, length: np.ndarray, least: np.ndarray) -> bool:
    uses = problem.load(assignment, per_slot=False)
    return bool((1 - _NEAR_ENOUGH / 4) * uses @ length > least[assignment.demand].sum())


def _searched(
    problem: Problem, assignment: Assignment, wavelengths: int, measure: type[Goal], seed: int, stop: Stop
) -> Assignment:
    """The search for the least length, on the requests that are carried and within the plan's value."""
    carried = np.bincount(assignment.demand, minlength=len(problem.positions))
    kept, value = np.flatnonzero(carried).astype(np.int32), problem.value(assignment)
    narrow = problem.narrowed(carried, wavelengths, measure)
    narrow.goal.most_load = problem.capacity(value) if problem.goal.limits_load else None
    incumbent = Incumbent(narrow, stop.branch(), _NEAR_ENOUGH)
    incumbent.stop.deadline -= (1 - _SEARCH_SHARE) * min(stop.left, 1e6)
    incumbent.start = assignment.renumbered(np.searchsorted(kept, assignment.demand))
    incumbent.offer(incumbent.start)
    with suppress(Stopped):
        flow, measured = kit_for(narrow).flow(narrow), measure is MinLength
        sweeps = flow.first_sweeps // (2 if measured and not problem.flexible else 16)
        flow.improve(incumbent.stop, sweeps, lambda found: incumbent.prove(narrow.rounded(found.bound), CERTIFICATE))
        search = Search(incumbent, flow, seed, 0)
        each = _MOVES_PER_FLEXIBLE_REQUEST if problem.flexible else _MOVES_PER_REQUEST
        moves = min(each * len(assignment), _MOST_MOVES) if measured else _MOVES_FOR_HOPS
        for _ in range(_SLICES if measured else _SLICES_FOR_HOPS):
            if search.rerouter.moves < moves:
                search.advance()
    best = incumbent.best or incumbent.start
    return best.renumbered(kept[best.demand])
