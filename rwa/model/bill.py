"""Prices, and what a plan has to buy. Sums are exact: each price counts as the decimal that was written."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from rwa.base.exact import as_number, exactly
from rwa.model.cables import cable_labels, cable_name, cables_of, paired_as, reverse_fibres
from rwa.model.instance import Instance
from rwa.model.parts import Fibre
from rwa.model.plan import BillLine, Lightpath, Plan, Transponders
from rwa.model.planning import with_only_fibres
from rwa.model.requests import carriers_of

FIBRE_PAIR = "fibre pair"


def total_of(bill: Iterable[BillLine]) -> float:
    return as_number(sum(line.count * exactly(line.unit_cost) for line in bill))


def cost_step(instance: Instance) -> Fraction:
    """The largest amount of which every bill is a multiple."""
    prices = {2 * exactly(mode.cost or 0) for mode in instance.modes} | {exactly(f.cost or 0) for f in instance.fibres}
    return Fraction(math.gcd(*(p.numerator for p in prices)) or 1, math.lcm(*(p.denominator for p in prices)))


BySite = Counter[tuple[str, str | None]]
"""Transponders by site and mode."""


def transponders_of(instance: Instance, paths: Iterable[Lightpath]) -> BySite:
    found = BySite()
    for path in paths:
        found.update(dict.fromkeys([(path.source, path.mode), (path.target, path.mode)], carriers_of(instance, path)))
    return found


def worth_of(instance: Instance, transponders: Iterable[Transponders]) -> Fraction:
    prices = {mode.name: exactly(mode.cost or 0) for mode in instance.modes}
    return sum((each.count * prices.get(each.mode or "", Fraction(0)) for each in transponders), Fraction(0))


def bill_of(
    instance: Instance, lightpaths: Sequence[Lightpath], freed: Iterable[Transponders] = ()
) -> tuple[BillLine, ...]:
    """Transponders beyond the `freed` by site and mode, then fibre pairs. Empty if a mode in use has no price."""
    costs = {mode.name: mode.cost for mode in instance.modes if mode.cost is not None}
    if not (costs or has_spare(instance)):
        return ()
    new = [path for path in lightpaths if not path.existing]
    if costs and any(path.mode and path.mode not in costs for path in new):
        return ()
    counts = transponders_of(instance, (path for path in new if path.mode in costs))
    counts -= BySite({(each.site, each.mode): each.count for each in freed})
    lines = [_line(mode, site, counts[site, mode], costs[mode]) for site, mode in sorted(counts) if mode]
    return (*lines, *_pairs(instance, _spare_under(instance, new)))


def _pairs(instance: Instance, cables: Iterable[int]) -> list[BillLine]:
    alike = defaultdict(list)
    for cable in sorted(cables):
        alike[cable_name(instance.fibres, cable), instance.fibres[cable].cost or 0].append(cable)
    return [_line(FIBRE_PAIR, span, len(found), cost, tuple(found)) for (span, cost), found in sorted(alike.items())]


def _line(item: str, where: str, count: int, price: float, fibres: tuple[int, ...] = ()) -> BillLine:
    return BillLine(item, where, count, price, as_number(count * exactly(price)), fibres)


def has_spare(instance: Instance) -> bool:
    return any(fibre.cost is not None for fibre in instance.fibres)


def _spare_under(instance: Instance, lightpaths: Iterable[Lightpath]) -> set[int]:
    """The spare cables that these use."""
    cables = cables_of(instance.fibres)
    return {cables[at] for path in lightpaths for at in path.fibres if instance.fibres[at].cost is not None}


def pairs_bought(instance: Instance, lit: Sequence[Lightpath], before: Iterable[str]) -> tuple[str, ...]:
    """The labels of the spare cables that a lightpath in service uses, after those that were bought `before`."""
    in_use = sorted(_spare_under(instance, lit)) if has_spare(instance) else []
    labels = cable_labels(instance.fibres) if in_use else []
    return tuple(dict.fromkeys([*before, *(labels[cable] for cable in in_use)]))


def with_pairs_in_place(instance: Instance, labels: Iterable[str]) -> Instance:
    """The spare cables with these labels cost nothing more."""
    if not (has_spare(instance) and (bought := set(labels))):
        return instance
    both = zip(instance.fibres, cable_labels(instance.fibres), strict=True)
    return _keeping_pairs(instance, [replace(fibre, cost=None) if label in bought else fibre for fibre, label in both])


def _keeping_pairs(instance: Instance, fibres: Sequence[Fibre]) -> Instance:
    """A cost may have been all that told two parallel cables apart."""
    return replace(instance, fibres=paired_as(fibres, reverse_fibres(instance.fibres)))


def without_spare(instance: Instance, lit: Sequence[Lightpath]) -> tuple[Instance, list[Lightpath]]:
    """The network that is in place, and the lightpaths in service on its fibres."""
    place = {old: new for new, old in enumerate(at for at, fibre in enumerate(instance.fibres) if fibre.cost is None)}
    moved = [replace(path, fibres=tuple(place[at] for at in path.fibres)) for path in lit]
    return with_only_fibres(instance, list(place)), moved


def spare_fibres(instance: Instance) -> set[int]:
    return {at for at, fibre in enumerate(instance.fibres) if fibre.cost is not None}


def dark_fibres(plan: Plan) -> set[int]:
    """The spare ones that stay unlit, and so are no part of the network that it builds."""
    if not (spare := spare_fibres(plan.instance)):
        return spare
    cables = cables_of(plan.instance.fibres)
    lit = {cables[at] for path in plan.lightpaths for at in path.fibres}
    return {at for at in spare if cables[at] not in lit}
