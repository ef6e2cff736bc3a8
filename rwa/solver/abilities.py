"""Whether a plugin may be handed a problem. It gets only what it has declared."""

from __future__ import annotations

from collections.abc import Collection
from typing import Protocol

from rwa.base.errors import PluginError
from rwa.model.plan import Objective
from rwa.objectives import GOALS
from rwa.solver.problem import BaseProblem, Constraint
from rwa.solver.run import BaseFormulation

WAYS = "ways"


class Supporting(Protocol):
    """A formulation or a pricer."""

    supports: Collection[Constraint]


def abilities_of(plugin: Supporting) -> frozenset[str]:
    """What a plugin says that it can do beyond the first release's problems. Unless it says so, that is nothing."""
    return frozenset(getattr(plugin, "abilities", ()))


def needs_of(plugin: Supporting) -> frozenset[str]:
    """The abilities that a problem must call for, if the plugin is to take it. `only_flexible` is the older form."""
    return frozenset(getattr(plugin, "needs", [WAYS] if getattr(plugin, "only_flexible", False) else []))


def takes(formulation: BaseFormulation, objective: Objective) -> bool:
    ability = GOALS[objective].ability
    return objective in formulation.objectives and (ability is None or ability in abilities_of(formulation))


def suits(plugin: Supporting, problem: BaseProblem) -> bool:
    return _objection(plugin, problem) is None


def require_support(role: str, name: str, plugin: Supporting, problem: BaseProblem) -> None:
    """Refuse a plugin that would ignore part of the problem."""
    if objection := _objection(plugin, problem):
        raise PluginError(f"{role} {name!r} {objection}")


def _objection(plugin: Supporting, problem: BaseProblem) -> str | None:
    if missing := sorted(problem.constraints.difference(plugin.supports)):
        return f"does not support these constraints: {', '.join(missing)}"
    unmet, lacking = needs_of(plugin) - problem.abilities, problem.abilities - abilities_of(plugin)
    if WAYS in unmet:
        return "is for wide, protected or regenerated demands, and these are none"
    if unmet:
        return f"is only for problems with {' and '.join(sorted(unmet))}"
    if WAYS in lacking:
        return (
            "gives each request one wavelength on one route, so it cannot plan wide, protected or "
            "regenerated demands, or those with route rules; the default formulation can"
        )
    return f"does not declare these abilities: {', '.join(sorted(lacking))}" if lacking else None
