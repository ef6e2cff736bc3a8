"""A plan on the terminal."""

from collections import Counter
from collections.abc import Sequence

from rwa.cli import terminal
from rwa.model.parts import label_of
from rwa.model.plan import Objective, Plan
from rwa.objectives import GOALS
from rwa.objectives.wording import amount, counted, figure, unit_of
from rwa.report import bill, bottlenecks, equipment, mismatches, repairs, services, words
from rwa.report.lengths import lengths_in_words
from rwa.verification import verdict_on

_RANKED, _LISTED, _BILLED = 5, 20, 30
_CAUSES = {
    "no-route": "with no route",
    "out-of-reach": "out of reach",
    "full-cut": "cut off by full fibres",
    "no-wavelength": "with no wavelength free from end to end",
    "no-mode": "that no mode reaches",
    "unprotectable": "that cannot be protected",
    "rules": "by their own rules",
    "diversity": "by diversity",
    "fragmented": "with room, but not side by side",
    "no-room": "with too few free slots within reach",
    "no-way-found": "for which no free routes were found",
    "not-whole": "whose service does not fit whole",
    "unprotected": "up, but with no backup",
    "set-aside": "that the repair cannot carry",
    "undecided": "for which there may be room",
}


def summarise(plan: Plan) -> None:
    instance = plan.instance
    size = f"{counted(len(instance.nodes), 'node')}, {counted(len(instance.fibres), 'fibre')}"
    terminal.say(
        f"{instance.name or 'network'}: {size}, {words.direction(plan)}, {plan.objective}, {plan.seconds:.2f} s"
    )
    terminal.say(f"{words.result(plan)}.", "bold")
    verdict = verdict_on(plan)
    terminal.say(f"{words.proof(plan, verdict)}.", "bold blue" if plan.status == "optimal" else "yellow")
    for sentence in filter(None, [words.finder(plan), words.one_direction_only(plan)]):
        terminal.say(f"{sentence}.")
    if ending := words.ending(plan):
        terminal.say(f"{ending}.", "yellow")
    if kept := sum(path.existing for path in plan.lightpaths):
        terminal.say(f"Kept {counted(kept, 'existing lightpath')} in place.")
    if breaches := words.breaches(plan):
        terminal.say("Lit services that broke their protection or a rule already:", "yellow")
        _say_some(breaches)
    causes: Counter[str] = Counter()
    for entry in plan.blocked:
        causes[entry.cause] += entry.count
    if causes:
        terminal.say(
            "Blocked: " + ", ".join(f"{count:,} {_CAUSES[cause]}" for cause, count in causes.most_common()) + "."
        )
        _say_blocked_services(plan)
    elif not GOALS[plan.objective].maximising:
        terminal.say(f"Accepted {instance.requests:,}, blocked 0.")
    if lengths := lengths_in_words(plan):
        terminal.say(f"{lengths}.")
    for sentence in equipment.in_words(plan):
        terminal.say(f"{sentence}.")
    if plan.objective == Objective.MIN_COST and plan.bill:
        _say_bill(plan)
    _say_repair(plan)
    if sentences := mismatches.in_words(plan):
        terminal.say(f"These fibres have room, but not on the same {unit_of(plan)}s:")
        _say_some(sentences)
    if scarce := bottlenecks.of_fibres(plan):
        which = f" (the {_RANKED} scarcest of {len(scarce)})" if len(scarce) > _RANKED else ""
        terminal.say(f"Bottleneck fibres, where more capacity would help most{which}:")
        rows = [
            (entry.name, f"{entry.load} of {plan.wavelengths}", f"{entry.scarcity:.3g}") for entry in scarce[:_RANKED]
        ]
        terminal.table(("fibre", ">slots" if unit_of(plan) == "slot" else ">lightpaths", ">scarcity"), rows)
    if sites := bottlenecks.of_sites(plan):
        terminal.say("Bottleneck sites, where passing through takes two links and leaves an odd one idle:")
        rows = [(entry.name, f"{entry.load:,}", f"{entry.scarcity:.3g}") for entry in sites[:_RANKED]]
        terminal.table(("site", ">passing through", ">scarcity"), rows)


def _say_bill(plan: Plan) -> None:
    cost, items, sites = f">cost {plan.instance.currency or ''}".strip(), bill.by_item(plan), bill.by_site(plan)
    rows = [(row.name, f"{row.count:,}", amount(row.unit_cost or 0), amount(row.cost)) for row in items[:_BILLED]]
    terminal.table(("item", ">count", ">each", cost), [*rows, ("total", "", "", amount(plan.value))])
    if sites:
        terminal.table(
            ("site", cost, "transponders"), [(row.name, amount(row.cost), row.details) for row in sites[:_BILLED]]
        )
    if max(len(items), len(sites)) > _BILLED:
        terminal.say(f"Each table has at most {_BILLED} lines; the workbook and the page have all.")


def _say_blocked_services(plan: Plan) -> None:
    """Those with a name, and those that a rule blocks."""
    lines = []
    for entry, demand in zip(plan.blocked, services.blocked_demands(plan), strict=True):
        if demand and (demand.service or entry.cause in ("rules", "diversity")):
            rate = f", {figure(demand.gbps)} Gbit/s" if demand.gbps else ""
            ends = f" ({entry.source} > {entry.target}{rate})" if demand.service else rate
            lines.append(f"{label_of(demand)}{ends}: {entry.reason}")
    _say_some(lines)


def _say_repair(plan: Plan) -> None:
    for sentence in repairs.in_words(plan):
        terminal.say(f"{sentence}.")
    if record := repairs.record_of(plan):
        fates = sorted(record.fates, key=lambda fate: bool(fate.now and not fate.needs))
        _say_some(
            [
                f"{f.outcome}: {f.label}" + f", new route {f.now}" * bool(f.now) + f"; needs {f.needs}" * bool(f.needs)
                for f in fates
            ]
        )


def _say_some(listed: Sequence[str]) -> None:
    lines = [line + f" ({times:,} times)" * (times > 1) for line, times in Counter(listed).items()]
    for line in lines[:_LISTED]:
        terminal.say(f"  {line}")
    if len(lines) > _LISTED:
        terminal.say(f"  and {len(lines) - _LISTED:,} more, which the workbook and the page list")
