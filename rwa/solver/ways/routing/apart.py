"""Routes for rivals that keep their diversity all together, whatever the spectrum."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.solver.ways.routing.catalogue import Catalogue
from rwa.solver.ways.routing.hazards import Hazard
from rwa.solver.ways.way import Prices, Way, arcs_of

_MOST_CASES = 400
Case = tuple[frozenset[Hazard], ...]
"""By member, what it avoids."""


def families(catalogue: Catalogue) -> Iterator[list[int]]:
    """The diverse demands, with those together that rivalries join."""
    left = {position: at for at, position in enumerate(catalogue.positions) if at in catalogue.stakes}
    while left:
        family = [next(iter(left))]
        for position in family:
            family += sorted(catalogue.diversity.rivals[position].intersection(left).difference(family))
        yield [left.pop(position) for position in family]


def one_by_one(catalogue: Catalogue, order: Sequence[int], prices: Prices, stop: Stop) -> list[Way]:
    """Each takes the cheapest route that those before it leave, if there is one."""
    taken, ways = set[int](), []
    for at in order:
        with suppress(Undecided):
            if way := catalogue.avoiding(at, prices, catalogue.stakes[at].closed_by(taken), stop):
                taken.update(catalogue.tokens(way))
                ways.append(way)
    return ways


def at_random(catalogue: Catalogue, prices: Prices, random: np.random.Generator, stop: Stop) -> list[Way]:
    orders = (random.permutation(family).tolist() for family in families(catalogue))
    return [way for order in orders for way in one_by_one(catalogue, order, prices, stop)]


def all_together(catalogue: Catalogue, family: Sequence[int], prices: Prices, stop: Stop) -> list[Way] | None:
    """None if it is proven that there are none. Two that share a hazard give two cases: one avoids it, or the other."""

    @cache
    def route(at: int, avoided: frozenset[Hazard]) -> Way | None:
        return catalogue.avoiding(at, prices, avoided, stop)

    def cost(case: Case) -> float:
        return sum(catalogue.cost(way, prices) if way else math.inf for way in map(route, family, case))

    cases, seen = [tuple(catalogue.stakes[at].barred for at in family)], set[Case]()
    while cases:
        if len(seen) > _MOST_CASES or stop.is_due_after():
            raise Undecided
        if len(ways := list(filter(None, map(route, family, case := cases.pop())))) < len(family):
            continue
        if (clash := _clash(catalogue, ways)) is None:
            return ways
        hazard, members = clash
        halves = [(*case[:member], case[member] | {hazard}, *case[member + 1 :]) for member in members]
        cases += sorted((half for half in halves if half not in seen), key=cost, reverse=True)
        seen.update(halves)
    return None


def _clash(catalogue: Catalogue, ways: Sequence[Way]) -> tuple[Hazard, tuple[int, int]] | None:
    """A hazard, and two members that may not share it. The nearest to an end comes first: there the choice is least."""
    owners, clashes = dict[int, int](), []
    for member, way in enumerate(ways):
        for token in catalogue.tokens(way):
            if (other := owners.setdefault(token, member)) != member:
                along = catalogue.hazards.along(arcs_of(way.chains[0]))
                place = along.index(hazard := catalogue.diversity.token(token).hazard)
                clashes.append((min(place, len(along) - 1 - place), hazard, (other, member)))
    return min(clashes)[1:] if clashes else None
