"""Checking a solve's options, before any time is spent."""

from __future__ import annotations

import math
import os
from dataclasses import replace

from rwa import limits, registry
from rwa.engine.blocking import Reasons
from rwa.engine.earlier import in_service
from rwa.engine.squeeze import Method
from rwa.errors import InputError, NoPlanError, PluginError
from rwa.lp.backends import Backends
from rwa.model import checks
from rwa.model.instance import Instance
from rwa.model.plan import Objective, Plan
from rwa.model.planning import constrained
from rwa.problem import Assignment, Problem
from rwa.run import require_support

_DEFAULT_THREADS, _MOST_THREADS = 4, 256


def seconds(time_limit: float) -> float:
    return time_limit if time_limit == math.inf else checks.positive(time_limit, "--time-limit")


def threads(asked: int | None) -> int:
    if asked is not None:
        return min(checks.whole(asked, "--threads", least=1), _MOST_THREADS)
    return min(cores(), _DEFAULT_THREADS)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def as_solved(
    instance: Instance,
    wavelengths: int | None,
    objective: str | None,
    duplex: bool,
    max_hops: int | None,
    max_km: float | None,
) -> tuple[Instance, Objective]:
    """The instance with the options folded in, and the objective."""
    if not instance.fibres:
        raise InputError(f"{instance.name or 'the network'} has no links; if it is traffic, pass it with --traffic")
    if not instance.demands:
        raise InputError(f"{instance.name or 'the network'} has no demands; give some with --traffic")
    if objective is not None and objective not in list(Objective):
        raise InputError(f"unknown objective {objective!r}; choose from {', '.join(Objective)}")
    wavelengths = (
        instance.wavelengths if wavelengths is None else checks.whole(wavelengths, "-W (wavelengths)", least=1)
    )
    goal = Objective(objective or (Objective.MAX_ACCEPTED if wavelengths else Objective.MIN_WAVELENGTHS))
    if goal == Objective.MIN_WAVELENGTHS:
        wavelengths = None
    elif wavelengths is None:
        raise InputError(f"the objective {goal} needs a number of wavelengths; give -W")
    if wavelengths != instance.wavelengths:
        instance = replace(instance, wavelengths=wavelengths)
    if goal == Objective.MAX_ACCEPTED:
        _check_weights([demand.weight for demand in instance.demands])
    return constrained(instance, duplex, max_hops, max_km), goal


def _check_weights(weights: list[float]) -> None:
    least, most = min(weights), max(weights)
    if least < limits.LEAST_WEIGHT or most > limits.WEIGHT_RATIO * least:
        allowed = f"at least {limits.LEAST_WEIGHT:g}, and within a factor of {limits.WEIGHT_RATIO:,} of each other"
        raise InputError(f"weights from {least:g} to {most:g} are beyond an LP solver's precision; keep them {allowed}")


def method(formulation: str, objective: Objective, pricing: str, solver: str, textbook: bool, seed: int) -> Method:
    plugin = registry.load(registry.FORMULATIONS, formulation)
    if objective not in plugin.objectives:
        raise PluginError(f"formulation {formulation!r} does not support the objective {objective}")
    return Method(formulation, plugin, pricing, textbook, Backends(solver), checks.whole(seed, "--seed"))


def problem(instance: Instance, objective: Objective, existing: Plan | None, chosen: Method) -> Problem:
    made = Problem(instance, objective, () if existing is None else in_service(existing, instance))
    require_support("formulation", chosen.name, chosen.formulation, made)
    if chosen.pricing != "auto":
        from rwa.colgen.chain import Chain

        registry.load(registry.PRICING, chosen.pricing)
        if hasattr(chosen.formulation, "priced_as"):
            Chain(chosen.pricing, chosen.formulation.priced_as, made)
    if len(made.unroutable) and not made.maximising:
        first = Reasons(made, Assignment.of([])).unroutable(int(made.unroutable[0]))
        others = f", nor can {len(made.unroutable) - 1} more demands" if len(made.unroutable) > 1 else ""
        why = f"{first.source} > {first.target} cannot be served ({first.reason}){others}"
        raise NoPlanError(f"it is proven that no plan carries every request: {why}; -W plans the rest", proven=True)
    return made


def finishing_time(made: Problem) -> float:
    """About the seconds that building, checking and writing the plan will take."""
    return 12e-6 * (made.requests + len(made.positions)) + 1e-6 * float(made.demands.requests @ made.fewest_hops)
