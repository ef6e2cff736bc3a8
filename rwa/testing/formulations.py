"""The check of a formulation, against verified plans."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import product

import rwa
from rwa.base import registry
from rwa.base.stop import Stop
from rwa.model.instance import Instance
from rwa.model.plan import Objective, Plan
from rwa.objectives import GOALS
from rwa.solver.abilities import WAYS, abilities_of, suits
from rwa.solver.choice import kind_for
from rwa.testing.claims import TOLERANCE, require
from rwa.testing.samples import single_samples, way_samples

_ENOUGH = 16
"""Wavelengths on which every sample carries all of its requests."""


def check_formulation(name: str) -> None:
    """Its plans verify and its bounds hold, for each objective, constraint and ability that it declares."""
    plugin, checked = registry.load(registry.FORMULATIONS, name), 0
    samples = [
        *((instance, None) for instance in single_samples()),
        *(way_samples() if WAYS in abilities_of(plugin) else ()),
    ]
    for (instance, existing), objective in product(samples, sorted(map(Objective, plugin.objectives))):
        goal, lit = GOALS[objective], existing.lightpaths if existing else ()
        if goal.needs_lengths and any(fibre.length_km is None for fibre in instance.fibres):
            continue
        if suits(plugin, kind_for(instance, lit).kit(instance, objective, lit, Stop()).problem):
            _check(name, instance if goal.maximising else replace(instance, wavelengths=_ENOUGH), objective, existing)
            checked += 1
    require(checked, f"{name!r} declares too little to be handed any problem; see its `abilities` and `needs`")


def _check(name: str, instance: Instance, objective: Objective, existing: Plan | None) -> None:
    solve = partial(rwa.solve, instance, objective=objective, existing=existing, solver="highs")
    best, case = solve(threads=1).value, f"{objective} on {instance.name}"
    try:
        plan = solve(formulation=name, textbook=True)
        found = rwa.bound(
            instance, objective=objective, existing=existing, formulation=name, solver="highs", textbook=True
        )
    except rwa.RwaError as error:
        raise AssertionError(f"{case}: {error}") from error
    sign = 1 if GOALS[objective].maximising else -1
    for bound in (plan.bound, found.lp_bound):
        require(sign * (bound - best) > -TOLERANCE, f"{case}: the bound {bound} cuts off the optimum {best}")
