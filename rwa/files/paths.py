"""Letting a path stand wherever an instance or a plan is expected, and the functions that only look at plans."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.files.lightpaths import LightpathList
from rwa.files.plans import read_lightpaths, read_plan
from rwa.files.reading import read
from rwa.model.instance import Instance
from rwa.model.plan import Plan
from rwa.report.diff import Diff, diff_of
from rwa.report.failures import Failure
from rwa.report.repairs import record_of
from rwa.verification import HARD_SECONDS, Verdict, check

InstanceOrPath = Instance | str | Path
PlanOrPath = Plan | str | Path


def as_plan(given: PlanOrPath) -> Plan:
    if isinstance(given, str | PathLike):
        return read_plan(given)
    if not isinstance(given, Plan):
        raise InputError(f"expected a plan or the path of a plan file, not {type(given).__name__}")
    return given


def as_lightpaths(given: PlanOrPath | LightpathList) -> Plan | LightpathList:
    if isinstance(given, str | PathLike):
        return read_lightpaths(given)
    return given if isinstance(given, LightpathList) else as_plan(given)


def verify(
    plan: PlanOrPath, *, time_limit: float = HARD_SECONDS, failures: Sequence[Failure] | str | Path | None = None
) -> Verdict:
    """Check routes, clashes, constraints, counts, blocking causes, the value, and the bound against its certificate.

    `time_limit` is for the searches that can grow exponentially. What they leave undecided is named as unchecked.
    Given the plan's restored `failures`, or their JSON file, it checks their counts, detours, causes and bounds too.
    """
    seconds = time_limit if time_limit == math.inf else checks.positive(time_limit, "--time-limit")
    verdict = check(plan := as_plan(plan), hard_seconds=seconds)
    if failures is None or not verdict:
        return verdict
    from rwa.files.restorations import verdict_on_restored

    restored = verdict_on_restored(plan, failures, seconds)
    unchecked = "; ".join(filter(None, [verdict.unchecked, restored.unchecked])) or None
    assumes = " and ".join(filter(None, [verdict.assumes, restored.assumes])) or None
    return replace(verdict, faults=restored.faults, unchecked=unchecked, assumes=assumes)


def diff(old: PlanOrPath, new: PlanOrPath) -> Diff:
    """What changed between two plans' lightpaths, and the steps from one to the other.

    `old` may also be a list of lightpaths in service, as for `existing`.
    """
    before, after = as_lightpaths(old), as_plan(new)
    return diff_of(
        before.laid_on(_before_the_work(before, after), {}) if isinstance(before, LightpathList) else before, after
    )


def _before_the_work(listed: LightpathList, plan: Plan) -> Instance:
    """The plan's network, with the cables that its repair lacks if the list's own file has them."""
    if record_of(plan):
        with suppress(InputError):
            own = read(listed.file, "random:1", grid=plan.instance.grid, existing="none")
            return replace(plan.instance, fibres=own.fibres)
    return plan.instance
