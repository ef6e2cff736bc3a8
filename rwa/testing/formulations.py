"""The check of a formulation, against verified plans."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import rwa
from rwa.base import registry
from rwa.base.stop import Stop
from rwa.model.instance import Instance
from rwa.model.plan import Objective, Plan
from rwa.objectives import GOALS
from rwa.solver.abilities import WAYS, Supporting, abilities_of, suits, takes
from rwa.solver.choice import kind_for
from rwa.testing.claims import TOLERANCE, require
from rwa.testing.samples import priced_samples, single_samples, way_samples

_ENOUGH = 16
"""Wavelengths on which every sample carries all of its requests."""


def check_formulation(name: str) -> None:
    """Its plans verify and its bounds hold, for each objective, constraint and ability that it declares.

    One that does not use the search has to make a plan of its own for each objective.
    """
    plugin, checked = registry.load(registry.FORMULATIONS, name), 0
    for objective in sorted(map(Objective, plugin.objectives)):
        goal, made = GOALS[objective], list[bool]()
        for instance, existing, groom in _samples(objective, plugin) if takes(plugin, objective) else ():
            lit = existing.lightpaths if existing else ()
            if goal.needs_lengths and any(fibre.length_km is None for fibre in instance.fibres):
                continue
            if suits(plugin, kind_for(instance, lit, objective).kit(instance, objective, lit, Stop()).problem):
                is_tight = goal.maximising or objective == Objective.MIN_COST
                roomy = instance if is_tight else replace(instance, wavelengths=_ENOUGH)
                made.append(_check(name, roomy, objective, existing, groom))
        require(plugin.uses_search or any(made) or not made, f"{objective}: {name!r} made no plan for any sample")
        checked += len(made)
    require(checked, f"{name!r} declares too little to be handed any problem; see its `abilities` and `needs`")


def _samples(objective: Objective, plugin: Supporting) -> list[tuple[Instance, Plan | None, bool]]:
    """Each with the plan that is in service, and whether to groom."""
    if objective == Objective.MIN_COST:
        return [(instance, None, groom) for instance, groom in priced_samples()]
    singles = [(instance, None) for instance in single_samples()]
    ways = way_samples() if WAYS in abilities_of(plugin) else ()
    return [(instance, existing, False) for instance, existing in (*singles, *ways)]


def _check(name: str, instance: Instance, objective: Objective, existing: Plan | None, groom: bool) -> bool:
    """Whether the formulation lit anything itself."""
    solve = partial(rwa.solve, instance, objective=objective, existing=existing, groom=groom, solver="highs")
    bound = partial(rwa.bound, instance, objective=objective, existing=existing, groom=groom, solver="highs")
    best, case = solve(threads=1).value, f"{objective} on {instance.name}"
    try:
        plan = _unless_none_is_found(partial(solve, formulation=name, textbook=True))
        found = bound(formulation=name, textbook=True)
    except rwa.RwaError as error:
        raise AssertionError(f"{case}: {error}") from error
    sign = 1 if GOALS[objective].maximising else -1
    for claim in (found.lp_bound, *([plan.bound] if plan else ())):
        require(sign * (claim - best) > -TOLERANCE, f"{case}: the bound {claim} cuts off the optimum {best}")
    return plan is not None and plan.found_by == name and not all(path.existing for path in plan.lightpaths)


def _unless_none_is_found(solve: Callable[[], Plan]) -> Plan | None:
    """A heuristic may find none. It may not claim that none exists."""
    try:
        return solve()
    except rwa.NoPlanError as refusal:
        if refusal.proven:
            raise
        return None
