"""The check of a formulation, against verified plans."""

from __future__ import annotations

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
    """Its plans verify and its bounds hold, for each objective, constraint and ability that it declares."""
    plugin, checked = registry.load(registry.FORMULATIONS, name), 0
    for objective in sorted(map(Objective, plugin.objectives)):
        goal = GOALS[objective]
        for instance, existing, groom in _samples(objective, plugin) if takes(plugin, objective) else ():
            lit = existing.lightpaths if existing else ()
            if goal.needs_lengths and any(fibre.length_km is None for fibre in instance.fibres):
                continue
            if suits(plugin, kind_for(instance, lit, objective).kit(instance, objective, lit, Stop()).problem):
                is_tight = goal.maximising or objective == Objective.MIN_COST
                _check(
                    name, instance if is_tight else replace(instance, wavelengths=_ENOUGH), objective, existing, groom
                )
                checked += 1
    require(checked, f"{name!r} declares too little to be handed any problem; see its `abilities` and `needs`")


def _samples(objective: Objective, plugin: Supporting) -> list[tuple[Instance, Plan | None, bool]]:
    """Each with the plan that is in service, and whether to groom."""
    if objective == Objective.MIN_COST:
        return [(instance, None, groom) for instance, groom in priced_samples()]
    singles = [(instance, None) for instance in single_samples()]
    ways = way_samples() if WAYS in abilities_of(plugin) else ()
    return [(instance, existing, False) for instance, existing in (*singles, *ways)]


def _check(name: str, instance: Instance, objective: Objective, existing: Plan | None, groom: bool) -> None:
    solve = partial(rwa.solve, instance, objective=objective, existing=existing, groom=groom, solver="highs")
    bound = partial(rwa.bound, instance, objective=objective, existing=existing, groom=groom, solver="highs")
    best, case = solve(threads=1).value, f"{objective} on {instance.name}"
    try:
        plan = solve(formulation=name, textbook=True)
        found = bound(formulation=name, textbook=True)
    except rwa.RwaError as error:
        raise AssertionError(f"{case}: {error}") from error
    sign = 1 if GOALS[objective].maximising else -1
    for claim in (plan.bound, found.lp_bound):
        require(sign * (claim - best) > -TOLERANCE, f"{case}: the bound {claim} cuts off the optimum {best}")
