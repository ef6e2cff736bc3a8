"""A plan in words, for the terminal and the page alike."""

from __future__ import annotations

from collections import defaultdict

from rwa.model.bill import dark_fibres
from rwa.model.cables import cables_of, reverse_fibres
from rwa.model.ending import INTERRUPTION, TIME_LIMIT, WORK_LIMIT
from rwa.model.plan import FIRST_PLAN, SEARCH, Objective, Plan
from rwa.objectives import GOALS
from rwa.objectives.wording import figure, money
from rwa.verification import Verdict


def result(plan: Plan) -> str:
    return GOALS[plan.objective].result(plan)


def direction(plan: Plan) -> str:
    return "two-way" if plan.instance.duplex else "one-way"


def one_direction_only(plan: Plan) -> str | None:
    """Many files list each pair once and mean both directions."""
    ends = {(demand.source, demand.target) for demand in plan.instance.demands}
    if plan.instance.duplex or any(pair[::-1] in ends for pair in ends) or None in reverse_fibres(plan.instance.fibres):
        return None
    return "The traffic has each pair of sites in one direction only, and is planned one-way; --duplex plans both ways"


def breaches(plan: Plan) -> list[str]:
    return [f"{breach.service}, as it was lit: {breach.reason}" for breach in plan.breaches]


def proof(plan: Plan, verdict: Verdict) -> str:
    """What is known of the plan's quality. Only what the verdict confirms is called proven."""
    if not verdict:
        return f"This plan fails its check, so it proves nothing: {verdict.faults[0]}"
    given = f", given that {verdict.assumes}" if verdict.assumes else ""
    side = "more" if GOALS[plan.objective].maximising else "less"
    limit = f"no plan reaches {side} than {figure(plan.bound)}"
    if plan.objective == Objective.MIN_COST:
        limit = f"no plan costs less than {money(plan.bound, plan.instance)}"
    if not verdict.unchecked:
        claim = "This is optimal" if plan.status == "optimal" else f"The gap is {_percent(plan.gap)}: {limit}"
        basis = "its prices by channel" if plan.proof == "channel prices" else "the flow bound's certificate"
        return f"{claim}, proven by {basis}{given}"
    claim = "to be optimal" if plan.status == "optimal" else f"to have a gap of {_percent(plan.gap)}, as {limit}"
    return f"This is reported {claim}{given}. Not checked: {verdict.unchecked}"


def finder(plan: Plan) -> str | None:
    names = {FIRST_PLAN: "the first plan, with no search", SEARCH: "the search"}
    return f"Found by {names.get(plan.found_by, f'the formulation {plan.found_by}')}" if plan.found_by else None


def ending(plan: Plan) -> str | None:
    """What a planner has to know to get the same plan again, where the same command alone would not give it."""
    if (ended := plan.ending) is None or ended.cause == INTERRUPTION:
        return None
    options = f"--threads {ended.threads} --work-limit {ended.work:.10g}"
    if ended.cause == TIME_LIMIT:
        advice = f"To repeat this one, add {options}" if ended.repeatable else "--work-limit gives one plan every time"
        return f"The time limit ended this solve, so another run may give another plan. {advice}"
    if not ended.repeatable:
        return "The time limit cut a step short, so another run may give another plan; a longer one would prevent that"
    return (
        f"The work limit ended this solve. {options} gives this plan every time" if ended.cause == WORK_LIMIT else None
    )


def standing(plan: Plan, verdict: Verdict) -> str:
    """The status in a word or two."""
    if not verdict:
        return "not valid"
    return "reported optimal" if plan.status == "optimal" and verdict.unchecked else plan.status


def _percent(share: float) -> str:
    return f"{share:.2%}" if share >= 1e-4 or not share else "under 0.01%"


def fibres_taken(plan: Plan) -> list[tuple[int, ...]]:
    """By lightpath, the fibres on which it takes its wavelength: with duplex, the reverse ones too."""
    if not plan.instance.duplex:
        return [path.fibres for path in plan.lightpaths]
    reverse = reverse_fibres(plan.instance.fibres)
    return [
        (*path.fibres, *(back for f in path.fibres if (back := reverse[f]) is not None)) for path in plan.lightpaths
    ]


def shown_as(plan: Plan) -> list[int]:
    """By fibre, the one that stands for it. With duplex both fibres of a cable carry the same, so one is shown."""
    fibres = plan.instance.fibres
    return cables_of(fibres) if plan.instance.duplex else list(range(len(fibres)))


def shown(plan: Plan) -> list[int]:
    """The fibres that stand for others, without the spare ones that stay dark."""
    return sorted(set(shown_as(plan)) - dark_fibres(plan))


def unavailable(plan: Plan) -> list[list[int]]:
    """By fibre; with duplex, those of its way back too."""
    shown, closed = shown_as(plan), defaultdict[int, set[int]](set)
    for fibre, at in zip(plan.instance.fibres, shown, strict=True):
        closed[at].update(fibre.unavailable)
    return [sorted(closed[at]) for at in shown]


def arrow(plan: Plan) -> str:
    """What stands between the ends of a fibre that is shown."""
    return "<>" if plan.instance.duplex else ">"


def loads(plan: Plan) -> list[int]:
    """By fibre, the wavelengths or slots that are lit."""
    load = [0] * len(plan.instance.fibres)
    for path, taken in zip(plan.lightpaths, fibres_taken(plan), strict=True):
        for fibre in taken:
            load[fibre] += path.slots
    return load
