"""A plan's bill, by item and by site."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from rwa.model.bill import dark_fibres, spare_fibres, total_of
from rwa.model.plan import BillLine, Objective, Plan
from rwa.objectives.wording import counted, money


@dataclass(frozen=True)
class Sum:
    """Some lines of the bill together."""

    name: str
    count: int
    unit_cost: float | None
    """None where they differ."""
    cost: float
    details: str


def transponder_lines(plan: Plan) -> list[BillLine]:
    return [line for line in plan.bill if not line.fibres]


def pair_lines(plan: Plan) -> list[BillLine]:
    return [line for line in plan.bill if line.fibres]


def span_of(plan: Plan, line: BillLine) -> str:
    """By the names that the map gives its ends."""
    fibres, names = plan.instance.fibres, {node.id: node.place or node.id for node in plan.instance.nodes}
    if not 0 <= line.fibres[0] < len(fibres):
        return line.where
    return f"{names[fibres[line.fibres[0]].source]} - {names[fibres[line.fibres[0]].target]}"


def by_item(plan: Plan) -> list[Sum]:
    """The transponders by mode, the dearest first; and then the fibre pairs by span."""
    by_mode = defaultdict(list)
    for line in transponder_lines(plan):
        by_mode[line.item].append(line)
    modes = [_sum(f"{mode} transponder", lines, f"at {counted(len(lines), 'site')}") for mode, lines in by_mode.items()]
    pairs = [_sum(f"fibre pair {span_of(plan, line)}", [line], "") for line in pair_lines(plan)]
    return [*_dearest_first(modes), *_dearest_first(pairs)]


def by_site(plan: Plan) -> list[Sum]:
    """Of the transponders, the dearest site first."""
    at_site, names = defaultdict(list), {node.id: node.place or node.id for node in plan.instance.nodes}
    for line in transponder_lines(plan):
        at_site[line.where].append(line)
    return _dearest_first(
        [
            _sum(names.get(site, site), lines, ", ".join(f"{line.count:,} x {line.item}" for line in lines))
            for site, lines in at_site.items()
        ]
    )


def _sum(name: str, lines: Sequence[BillLine], details: str) -> Sum:
    unit_cost = lines[0].unit_cost if len({line.unit_cost for line in lines}) == 1 else None
    return Sum(name, sum(line.count for line in lines), unit_cost, total_of(lines), details)


def _dearest_first(sums: Sequence[Sum]) -> list[Sum]:
    return sorted(sums, key=lambda each: (-each.cost, each.name))


def in_words(plan: Plan) -> list[str]:
    if not plan.bill:
        return []
    parts = [
        f"{counted(sum(line.count for line in lines), noun)} for {money(total_of(lines), plan.instance)}"
        for noun, lines in (("transponder", transponder_lines(plan)), ("fibre pair", pair_lines(plan)))
        if lines
    ]
    hint = "; --objective min-cost seeks the cheapest plan" * (plan.objective != Objective.MIN_COST)
    return [f"To buy: {' and '.join(parts)}{hint}"]


def fibres_to_light(plan: Plan) -> set[int]:
    """The spare ones, with their reverses, that its lightpaths take."""
    return spare_fibres(plan.instance) - dark_fibres(plan)
