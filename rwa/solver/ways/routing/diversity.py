"""Diversity as tokens. Each stands for one hazard within one circle of rivals, of whom only one may touch it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rwa.base import limits
from rwa.model.diversity import shun_sites
from rwa.model.instance import Instance
from rwa.solver.ways.routing.hazards import Hazard, HazardMap

Circle = tuple[int, ...]
"""The positions of some demands, each two of which are rivals."""


class Token(NamedTuple):
    circle: Circle
    hazard: Hazard


class Stakes:
    """What one diverse request has to heed."""

    def __init__(self, tokens: Mapping[Hazard, Sequence[int]], barred: frozenset[Hazard]) -> None:
        self.tokens = tokens
        """By hazard, those that it takes by touching it."""
        self.barred = barred
        """What its rivals in service have."""
        self._numbers = np.array([token for listed in tokens.values() for token in listed], np.int64)
        self._hazards = [hazard for hazard, listed in tokens.items() for _ in listed]

    def tolls(self, prices: np.ndarray) -> dict[Hazard, float]:
        """By hazard, what touching it costs under prices by token, where that is anything."""
        own, tolls = prices[self._numbers], defaultdict[Hazard, float](float)
        for at in np.flatnonzero(own).tolist():
            tolls[self._hazards[at]] += own.item(at)
        return tolls

    def closed_by(self, taken: Container[int]) -> frozenset[Hazard]:
        """All that it has to avoid while others have these tokens."""
        return self.barred.union(hazard for hazard, listed in self.tokens.items() for t in listed if t in taken)


class Diversity:
    """For the diverse demands that are still to be served, by their position in the instance."""

    def __init__(
        self,
        instance: Instance,
        hazards: HazardMap,
        rivals: Mapping[int, set[int]],
        barred: Mapping[int, frozenset[Hazard]],
        first: int,
    ) -> None:
        """`barred` has an entry for just these demands. Their tokens are numbered from `first` on."""
        self.rivals = {at: rivals[at] & barred.keys() for at in barred}
        self.first, self.tokens = first, list(_tokens(instance, hazards.links.keys(), self.rivals))
        by_demand: dict[int, dict[Hazard, list[int]]] = {at: defaultdict(list) for at in barred}
        for number, (circle, hazard) in enumerate(self.tokens, first):
            for at in circle:
                by_demand[at][hazard].append(number)
        self.stakes = {at: Stakes(dict(tokens), barred[at]) for at, tokens in by_demand.items()}

    def hazard_of(self, token: int) -> Hazard:
        return self.tokens[token - self.first].hazard


def _tokens(instance: Instance, hazards: Collection[Hazard], rivals: Mapping[int, set[int]]) -> Iterator[Token]:
    if not rivals:
        return
    demands = instance.demands
    at_sites = {at: {other for other in rivals[at] if shun_sites(demands[at], demands[other])} for at in rivals}
    on_cables, on_sites = list(_circles(rivals)), list(_circles(at_sites))
    sites = {hazard: instance.nodes[int(hazard[1])].id for hazard in hazards if hazard[0] == "site"}
    count = len(on_cables) * (len(hazards) - len(sites)) + len(on_sites) * len(sites)
    limits.check(count, limits.DIVERSE_PLACES, "diversity groups x cables, risks and sites")
    yield from (Token(circle, hazard) for circle in on_cables for hazard in hazards if hazard not in sites)
    for circle in on_sites:
        for hazard, site in sites.items():
            # Those that end at the site may share it, so each has a token of its own with all the others.
            ending = [at for at in circle if site in (demands[at].source, demands[at].target)]
            passing = tuple(at for at in circle if at not in ending)
            smaller = [(*passing, at) for at in ending] or [circle]
            yield from (Token(members, hazard) for members in smaller if len(members) > 1)


def _circles(rivals: Mapping[int, set[int]]) -> Iterator[Circle]:
    """Large ones, which between them hold every two rivals. A group that stands alone is one."""
    left = {at: set(others) for at, others in rivals.items()}
    for first in rivals:
        while left[first]:
            circle = [first]
            for other in [*sorted(left[first]), *sorted(rivals[first] - left[first])]:
                if rivals[other].issuperset(circle):
                    circle.append(other)
            for at in circle:
                left[at].difference_update(circle)
            yield tuple(sorted(circle))
