"""Lightpaths of an earlier plan in today's network: those in service, and those to start from."""

from __future__ import annotations

import logging
import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from rwa.errors import InputError
from rwa.model.instance import Demand, Instance, fibres_between, reverse_fibres
from rwa.model.plan import Lightpath, Plan
from rwa.problem import Assignment, Problem

log = logging.getLogger("rwa")


class _Misfit(Exception):
    pass


class _Mover:
    """Moves lightpaths by node names: the k-th fibre between two nodes stays the k-th."""

    def __init__(self, old: Instance, new: Instance) -> None:
        self._old, self._new = old, new
        self._old_between, self._between = fibres_between(old.fibres), fibres_between(new.fibres)
        self._reverse = reverse_fibres(new.fibres)
        self._users: dict[tuple[int, int], Lightpath] = {}
        self._served: Counter[int] = Counter()
        self._demands = defaultdict(list)
        for position, demand in sorted(enumerate(new.demands), key=lambda entry: -entry[1].weight):
            self._demands[demand.source, demand.target].append(position)

    def move(self, path: Lightpath) -> Lightpath:
        """The lightpath on the new fibres, with the demand that it serves, if any."""
        if not 0 < len(path.fibres) == len(path.nodes) - 1 == len(set(path.nodes)) - 1:
            raise _Misfit("its nodes and fibres make no route")
        if (path.nodes[0], path.nodes[-1]) != (path.source, path.target):
            raise _Misfit("its route does not join its ends")
        if path.wavelength < 1 or path.wavelength > (self._new.wavelengths or math.inf):
            raise _Misfit(
                f"its wavelength is {'below 1' if path.wavelength < 1 else f'above W = {self._new.wavelengths}'}"
            )
        fibres = tuple(map(self._fibre, path.nodes, path.nodes[1:], path.fibres))
        taken = [*fibres, *map(self._partner, fibres)] if self._new.duplex else fibres
        for fibre in taken:
            self._check_channel(fibre, path.wavelength)
        moved = self._with_demand(replace(path, fibres=fibres), path.demand)
        self.reserve(moved)
        return moved

    def reserve(self, path: Lightpath) -> None:
        for fibre in [*path.fibres, *(map(self._partner, path.fibres) if self._new.duplex else ())]:
            self._users[fibre, path.wavelength] = path
        if path.demand is not None:
            self._served[path.demand] += 1

    def _fibre(self, source: str, target: str, old: int) -> int:
        parallel = self._old_between.get((source, target), [])
        if old not in parallel:
            raise _Misfit(f"in its own plan, fibre {old} does not run from {source} to {target}")
        if parallel.index(old) >= len(self._between.get((source, target), ())):
            raise _Misfit(f"its fibre {source} > {target} is gone")
        return self._between[source, target][parallel.index(old)]

    def _partner(self, fibre: int) -> int:
        if (partner := self._reverse[fibre]) is None:
            raise _Misfit(f"the fibre {self._name(fibre)} has no reverse, which duplex needs")
        return partner

    def _name(self, fibre: int) -> str:
        return f"{self._new.fibres[fibre].source} > {self._new.fibres[fibre].target}"

    def _check_channel(self, fibre: int, wavelength: int) -> None:
        if wavelength in self._new.fibres[fibre].unavailable:
            raise _Misfit(f"its wavelength is unavailable on {self._name(fibre)}")
        if other := self._users.get((fibre, wavelength)):
            raise _Misfit(f"it clashes with the lightpath {other.source} > {other.target} on {self._name(fibre)}")

    def _with_demand(self, path: Lightpath, old_demand: int | None) -> Lightpath:
        ways = [path]
        if self._new.duplex:
            back = tuple(map(self._partner, reversed(path.fibres)))
            ways.append(replace(path, source=path.target, target=path.source, nodes=path.nodes[::-1], fibres=back))
        wanting = [
            (way, at)
            for way in ways
            for at in self._demands.get((way.source, way.target), ())
            if self._served[at] < self._new.demands[at].count
        ]
        fitting = [(way, at) for way, at in wanting if self._in_reach(way, self._new.demands[at])]
        if wanting and not fitting:
            raise _Misfit("its route is beyond the reach limit of its demand")
        if old_demand is not None and 0 <= old_demand < len(self._old.demands):
            was = replace(self._old.demands[old_demand], count=1)
            fitting.sort(key=lambda entry: replace(self._new.demands[entry[1]], count=1) != was)
        return replace(fitting[0][0], demand=fitting[0][1]) if fitting else replace(path, demand=None)

    def _in_reach(self, path: Lightpath, demand: Demand) -> bool:
        km = math.fsum(self._new.fibres[fibre].length_km or 0 for fibre in path.fibres) if demand.max_km else 0
        return len(path.fibres) <= (demand.max_hops or math.inf) and km <= (demand.max_km or math.inf) * (1 + 1e-10)


def in_service(plan: Plan, instance: Instance) -> list[Lightpath]:
    """All of the plan's lightpaths, marked as existing. One that does not fit is an error."""
    if plan.instance.duplex and not instance.duplex:
        raise InputError("the existing plan is duplex and this one is not; add --duplex")
    mover, kept = _Mover(plan.instance, instance), []
    for number, path in enumerate(plan.lightpaths):
        try:
            kept.append(replace(mover.move(path), existing=True))
        except _Misfit as misfit:
            name = f"existing lightpath {number} ({path.source} > {path.target}, wavelength {path.wavelength})"
            raise InputError(f"{name} no longer fits: {misfit}") from None
    if surplus := sum(path.demand is None for path in kept):
        log.warning(
            "%d existing lightpaths go beyond their pair's demand; they stay, and do not count as accepted", surplus
        )
    return kept


def starting_point(plan: Plan, problem: Problem) -> Assignment:
    """Those of the plan's lightpaths that fit the problem."""
    if not problem.existing and any(path.existing for path in plan.lightpaths):
        raise InputError("the start plan has lightpaths in service; pass their plan with --existing, so that they stay")
    mover = _Mover(plan.instance, problem.instance)
    for path in problem.existing:
        mover.reserve(path)
    arc_of = np.zeros(len(problem.instance.fibres), int)
    arc_of[problem.fibres] = np.arange(len(problem.fibres))
    demand_of = {position: demand for demand, position in enumerate(problem.positions.tolist())}
    candidates, fitting = [path for path in plan.lightpaths if not path.existing], []
    for path in candidates:
        try:
            moved = mover.move(path)
        except _Misfit:
            continue
        if moved.demand in demand_of:
            fitting.append((demand_of[moved.demand], moved.wavelength - 1, arc_of[list(moved.fibres)].tolist()))
    if candidates and not fitting:
        raise InputError("no lightpath of the start plan fits this instance; is it a plan for another network?")
    if len(fitting) < len(candidates):
        log.warning("%d lightpaths of the start plan do not fit, and are planned anew", len(candidates) - len(fitting))
    return Assignment.of(fitting)
