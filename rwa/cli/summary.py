"""A plan on the terminal."""

from collections import Counter

from rwa.cli import terminal
from rwa.model.plan import Plan
from rwa.objectives import GOALS
from rwa.objectives.wording import counted, unit_of
from rwa.report import equipment, words
from rwa.report.lengths import lengths_in_words
from rwa.verification import verdict_on

_RANKED = 5
_CAUSES = {
    "no-route": "with no route",
    "out-of-reach": "out of reach",
    "full-cut": "cut off by full fibres",
    "no-wavelength": "with no wavelength free from end to end",
    "no-mode": "that no mode reaches",
    "unprotectable": "that cannot be protected",
    "fragmented": "with room, but not side by side",
    "no-room": "with too few free slots within reach",
    "no-way-found": "for which no free routes were found",
    "undecided": "for a cause that there was no time to find",
}


def summarise(plan: Plan) -> None:

    instance = plan.instance
    size = f"{counted(len(instance.nodes), 'node')}, {counted(len(instance.fibres), 'fibre')}"
    terminal.say(f"{instance.name}: {size}, {plan.objective}, {plan.seconds:.2f} s")
    terminal.say(f"{words.result(plan)}.", "bold")
    verdict = verdict_on(plan)
    terminal.say(f"{words.proof(plan, verdict)}.", "bold blue" if plan.status == "optimal" else "yellow")
    if kept := sum(path.existing for path in plan.lightpaths):
        terminal.say(f"Kept {counted(kept, 'existing lightpath')} in place.")
    causes: Counter[str] = Counter()
    for entry in plan.blocked:
        causes[entry.cause] += entry.count
    if causes:
        terminal.say(
            "Blocked: " + ", ".join(f"{count:,} {_CAUSES[cause]}" for cause, count in causes.most_common()) + "."
        )
    elif not GOALS[plan.objective].maximising:
        terminal.say(f"Accepted {instance.requests:,}, blocked 0.")
    if lengths := lengths_in_words(plan):
        terminal.say(f"{lengths}.")
    for sentence in equipment.in_words(plan):
        terminal.say(f"{sentence}.")
    for at, line in enumerate(equipment.repair_in_words(plan)):
        terminal.say(f"  {line}" if at else f"{line}.")
    if bottlenecks := words.bottlenecks(plan):
        which = f" (the {_RANKED} scarcest of {len(bottlenecks)})" if len(bottlenecks) > _RANKED else ""
        terminal.say(f"Bottleneck fibres, where more capacity would help most{which}:")
        rows = [
            (entry.name, f"{entry.load} of {plan.wavelengths}", f"{entry.scarcity:.3g}")
            for entry in bottlenecks[:_RANKED]
        ]
        terminal.table(("fibre", ">slots" if unit_of(plan) == "slot" else ">lightpaths", ">scarcity"), rows)
    if sites := words.bottleneck_sites(plan):
        terminal.say("Bottleneck sites, where passing through takes two links and leaves an odd one idle:")
        rows = [(entry.name, f"{entry.load:,}", f"{entry.scarcity:.3g}") for entry in sites[:_RANKED]]
        terminal.table(("site", ">passing through", ">scarcity"), rows)
