"""From the solver's arrays to a `Plan`."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Generic, NamedTuple

import numpy as np

from rwa.base.errors import RwaError
from rwa.base.exact import as_number, exactly
from rwa.base.stop import Budget, Stop
from rwa.base.version import __version__
from rwa.in_service.repair import Repair
from rwa.model.bill import bill_of, total_of, worth_of
from rwa.model.draft import D
from rwa.model.ending import Ending
from rwa.model.plan import FIRST_PLAN, SEARCH, Milestone, Objective, Plan, Transponders
from rwa.solver.blocking import UNDECIDED
from rwa.solver.certificate import with_channels
from rwa.solver.incumbent import relative_gap
from rwa.solver.interface import Kit
from rwa.solver.prices import BestPrices, ChannelProof
from rwa.solver.task import PackingProof, Task
from rwa.verification import check

_SECONDS_TO_CHECK = 5


class Outcome(NamedTuple, Generic[D]):
    """What a solve has found so far."""

    kit: Kit[D]
    draft: D
    found_by: str
    bound: float
    proof: str
    prices: BestPrices
    by_channel: ChannelProof | None
    history: Sequence[Milestone]


def plan_of(outcome: Outcome[D], task: Task[D], clock: Stop, ending: Ending, patience: float) -> Plan:
    """A verified plan. `patience` is the seconds that filling gaps, and again explaining them, may take."""
    kit, draft, found_by, bound, proof, prices, by_channel, history = outcome
    problem, method, blocked = kit.problem, task.method, []
    budget = Budget()

    def in_a_while() -> Stop:
        stop = Stop(patience)
        stop.budget = budget
        return stop

    if task.repair:
        draft = _on_freed_transponders(kit, draft, task, task.repair, in_a_while())
    if problem.maximising:
        fuller, tried = kit.topped_up(draft, in_a_while())
        if problem.value(fuller) == problem.value(draft):
            draft = fuller
        elif method.searches or found_by == FIRST_PLAN:
            draft, found_by = fuller, FIRST_PLAN if found_by == FIRST_PLAN else SEARCH
        blocked = kit.reasons(draft, Stop(patience)).blocked(tried if draft is fuller else 0)
        if draft is not fuller:
            reason = f"{method.name} left it out; there may be room for it"
            blocked = [replace(e, reason=reason) if e.reason == UNDECIDED.reason else e for e in blocked]
    value = problem.value(draft)

    seconds = round(clock.elapsed, 3)
    plan = Plan(
        instance=task.instance,
        objective=problem.objective,
        wavelengths=problem.wavelengths or int(value),
        status="optimal" if value == bound else "feasible",
        value=value,
        bound=bound,
        gap=relative_gap(value, bound),
        certificate=with_channels(kit.certificate(prices), by_channel),
        lightpaths=tuple(kit.lightpaths(draft)),
        blocked=tuple(blocked),
        formulation=method.name,
        found_by=found_by,
        solver=method.backends.last_used,
        seconds=seconds,
        proof=proof,
        history=(*_thinned(history), Milestone(seconds, value, bound)),
        seed=method.seed,
        pricing=method.pricing,
        rwa_version=__version__,
        groomed=task.groomed,
        ending=replace(ending, repeatable=False) if budget.was_hurried else ending,
    )
    if task.pooling:
        plan = task.pooling.restored(plan)
    if task.prepacked:
        plan = task.prepacked(plan)
    if task.for_every_packing:
        plan = under(plan, task.for_every_packing)
    if task.repair and plan.objective == Objective.MIN_COST:
        plan = _left_to_pay(plan, task.repair.freed)
    return completed(plan, task.repair, 2 * patience)


def _on_freed_transponders(kit: Kit[D], draft: D, task: Task[D], repair: Repair, stop: Stop) -> D:
    down = repair.down
    if task.prepacked or task.groomed:  # bundles that were packed anew have other names than the routes that are down
        down = [[replace(path, services=()) for path in route] for route in down]
    reseatings = kit.reseatings(draft, down, stop)
    if task.objective != Objective.MIN_COST:
        return reseatings[0]
    freed = repair.freed
    return min(draft, *reseatings, key=lambda each: total_of(bill_of(task.instance, kit.lightpaths(each), freed)))


def _left_to_pay(plan: Plan, freed: Sequence[Transponders]) -> Plan:
    """The solver prices every transponder. No plan saves more than all those that the cut has freed."""
    if not (worth := worth_of(plan.instance, freed)):
        return plan
    bound = as_number(max(exactly(plan.bound) - worth, Fraction(0)))
    return valued(plan, total_of(bill_of(plan.instance, plan.lightpaths, freed)), bound)


def under(plan: Plan, proof: PackingProof) -> Plan:
    """With the bound for every packing, in its history too."""
    history = tuple(moment._replace(bound=proof.bound) for moment in plan.history)
    plan = valued(plan, plan.value, proof.bound)
    return replace(plan, proof=proof.name, certificate=proof.certificate, history=history)


def valued(plan: Plan, value: float, bound: float) -> Plan:
    """With other figures than its solve had, whose history no longer leads to them."""
    status, history = "optimal" if value == bound else "feasible", (Milestone(plan.seconds, value, bound),)
    return replace(plan, value=value, bound=bound, status=status, gap=relative_gap(value, bound), history=history)


def completed(plan: Plan, repair: Repair | None, seconds: float = _SECONDS_TO_CHECK) -> Plan:
    """With its bill and the account of its repair, and verified."""
    freed = repair.freed if repair else ()
    plan = replace(plan, bill=bill_of(plan.instance, plan.lightpaths, freed), freed=freed)
    if repair:
        plan = replace(plan, extras={"repair": repair.account(plan)})
    verdict = check(plan, seconds)
    if not verdict:
        raise RwaError(f"the plan from {plan.found_by!r} failed its own check, which is a bug: {verdict.faults[0]}")
    vars(plan)["_verdict"] = verdict
    return plan


def _thinned(history: Sequence[Milestone], most: int = 200) -> Sequence[Milestone]:
    return (
        history if len(history) <= most else [history[at] for at in np.linspace(0, len(history) - 1, most).astype(int)]
    )
