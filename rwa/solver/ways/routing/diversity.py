"""Diversity as tokens. Each stands for one hazard within one circle of rivals, of whom only one may touch it."""

from __future__ import annotations

from bisect import bisect_right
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


class _Series(NamedTuple):
    """One circle's tokens for some hazards, numbered in a row. There may be a million, so none is kept by itself."""

    circle: Circle
    first: int
    hazards: Sequence[Hazard]
    places: Mapping[Hazard, int]
    """Of each among the `hazards`."""


class Stakes:
    """What one diverse request has to heed."""

    def __init__(self, series: Sequence[_Series], barred: frozenset[Hazard]) -> None:
        self._series = series
        self.barred = barred
        """What its rivals in service have."""

    def tokens_for(self, hazard: Hazard) -> list[int]:
        """Those that it takes by touching it."""
        return [each.first + each.places[hazard] for each in self._series if hazard in each.places]

    def tolls(self, prices: np.ndarray) -> dict[Hazard, float]:
        """By hazard, what touching it costs under prices by token, where that is anything."""
        tolls = defaultdict[Hazard, float](float)
        for _, first, hazards, _ in self._series:
            for at in np.flatnonzero(prices[first : first + len(hazards)]).tolist():
                tolls[hazards[at]] += prices.item(first + at)
        return tolls

    def closed_by(self, taken: Container[int]) -> frozenset[Hazard]:
        """All that it has to avoid while others have these tokens."""
        own = (enumerate(each.hazards, each.first) for each in self._series)
        return self.barred.union(hazard for tokens in own for token, hazard in tokens if token in taken)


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
        """`barred` has an entry for just these demands. Their `count` tokens are numbered from `first` on."""
        self.rivals = {at: {other for other in rivals[at] if other in barred} for at in barred}
        self.first, self.count, self._series = first, 0, list[_Series]()
        by_demand = {at: list[_Series]() for at in barred}
        for circle, listed, places in _hazards_by_circle(instance, hazards.links.keys(), self.rivals):
            self._series.append(series := _Series(circle, first + self.count, listed, places))
            self.count += len(listed)
            for at in circle:
                by_demand[at].append(series)
        self.stakes = {at: Stakes(series, barred[at]) for at, series in by_demand.items()}

    def token(self, number: int) -> Token:
        series = self._series[bisect_right(self._series, number, key=lambda each: each.first) - 1]
        return Token(series.circle, series.hazards[number - series.first])


def _hazards_by_circle(
    instance: Instance, hazards: Collection[Hazard], rivals: Mapping[int, set[int]]
) -> Iterator[tuple[Circle, Sequence[Hazard], Mapping[Hazard, int]]]:
    if not rivals:
        return
    demands = instance.demands
    at_sites = {at: {other for other in rivals[at] if shun_sites(demands[at], demands[other])} for at in rivals}
    on_cables, on_sites = list(_circles(rivals)), list(_circles(at_sites))
    sites = {instance.nodes[int(hazard[1])].id: hazard for hazard in hazards if hazard[0] == "site"}
    lines = _numbered([hazard for hazard in hazards if hazard[0] != "site"])
    count = len(on_cables) * (len(hazards) - len(sites)) + len(on_sites) * len(sites)
    limits.check(count, limits.DIVERSE_PLACES, "diversity groups x cables, risks and sites")
    yield from ((circle, *lines) for circle in on_cables)
    for circle in on_sites:
        ending = defaultdict(list)
        for at in circle:
            ending[demands[at].source].append(at)
            ending[demands[at].target].append(at)
        yield circle, *_numbered([hazard for site, hazard in sites.items() if site not in ending])
        # Those that end at a site may share it, so each has a token of its own with all the others.
        for site, members in ending.items():
            if site in sites and (passing := [at for at in circle if at not in members]):
                yield from (((*passing, at), *_numbered([sites[site]])) for at in members)


def _numbered(hazards: Sequence[Hazard]) -> tuple[Sequence[Hazard], Mapping[Hazard, int]]:
    return hazards, dict(zip(hazards, range(len(hazards)), strict=True))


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
