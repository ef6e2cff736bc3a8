"""Checks a plan from its document alone. Nothing is shared with the solver, so that no fault can hide in both."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from rwa.model.plan import Objective, Plan


@dataclass(frozen=True)
class Verdict:
    """The result of `verify`. It is true if the plan has no faults."""

    faults: tuple[str, ...]
    certified_bound: float | None = None
    """The bound recomputed from the certificate, rounded to a value that a plan can have."""
    unchecked: str | None = None
    """What the plan claims that its certificate cannot show."""

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


def verify(plan: Plan) -> Verdict:
    """Check routes, continuity, clashes, constraints, counts, the value, and the bound against its certificate."""
    from rwa.verification.certificate import certified_bound, price_faults
    from rwa.verification.lightpaths import Audit

    audit = Audit(plan)
    if audit.faults:
        return Verdict(tuple(audit.faults))
    faults = [*_claim_faults(plan, audit.value()), *price_faults(plan)]
    if faults:
        return Verdict(tuple(faults))
    certified = certified_bound(plan, audit)
    if _beats(plan, certified, plan.bound):
        if plan.proof in ("", "certificate") or _beats(plan, plan.value, certified):
            return Verdict((f"the bound is {plan.bound}, but the certificate proves only {certified}",), certified)
        return Verdict(
            (), certified, f"the certificate proves {certified}; the bound {plan.bound} rests on {plan.proof}"
        )
    return Verdict((), certified)


def _same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=2e-9)


def _beats(plan: Plan, one: float, other: float) -> bool:
    return not _same(one, other) and (one > other) == (plan.objective == Objective.MAX_ACCEPTED)


def _claim_faults(plan: Plan, value: float) -> Iterator[str]:
    if not _same(plan.value, value):
        yield f"the value is given as {plan.value}, but the lightpaths make it {value}"
    if _beats(plan, plan.value, plan.bound):
        yield f"the value {plan.value} is better than the bound {plan.bound}"
    if plan.status not in ("optimal", "feasible"):
        yield f"the status must be optimal or feasible, not {plan.status!r}"
    if plan.status == "optimal" and not _same(plan.value, plan.bound):
        yield f"the status is optimal, but the value {plan.value} differs from the bound {plan.bound}"
    gap = abs(plan.value - plan.bound) / (max(plan.value, plan.bound) or 1)
    if abs(plan.gap - gap) > 1e-4:
        yield f"the gap is given as {plan.gap}, but value and bound make it {gap:.6f}"
