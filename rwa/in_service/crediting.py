"""Which demand each lightpath serves, where every request is one lightpath and two sites have several demands.

Usually one crediting is plainly best. Where it is not, `Creditings` gives a relaxed instance that covers many at once,
and splits them for a branch and bound.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from rwa.in_service.allotting import allot
from rwa.in_service.matching import Matcher
from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath
from rwa.model.requests import Ends

Ranges = Mapping[int, tuple[int, int]]
"""By position of a demand, the least and the most lightpaths in service that serve it."""


class _Sort(NamedTuple):
    """Lightpaths of one sort can stand in for each other."""

    is_new: bool
    is_unnamed: bool
    fitting: tuple[int, ...]


def credited(
    matcher: Matcher, paths: Sequence[Lightpath], wanted: Sequence[int] | None = None, as_listed: bool = False
) -> list[Lightpath]:
    """The lightpaths, each naming the demand that it serves, so that the most weight is served.

    Existing ones are credited before new ones, and named ones before others. One that no request is left for names
    none. With `as_listed`, an existing duplex lightpath is not turned round where a demand in its direction fits.
    """
    demands = matcher.instance.demands
    wanted = [demand.count for demand in demands] if wanted is None else wanted
    sorts: dict[Ends, dict[_Sort, list[int]]] = defaultdict(lambda: defaultdict(list))
    for at, path in enumerate(paths):
        fitting = matcher.fitting([path])
        if as_listed and path.existing:
            fitting = tuple(position for position in fitting if demands[position].source == path.source) or fitting
        sorts[matcher.ends_of([path])][_Sort(not path.existing, not path.services, fitting)].append(at)
    result = list(paths)
    for ends, members in sorts.items():
        for sort, served in _shared_out(matcher.between.get(ends, []), wanted, members):
            for place, at in enumerate(members[sort]):
                result[at] = _serving(matcher, paths[at], served[place] if place < len(served) else None, sort)
    return result


def _shared_out(
    positions: Sequence[int], wanted: Sequence[int], members: Mapping[_Sort, Sequence[int]]
) -> Iterator[tuple[_Sort, list[int]]]:
    """Each sort of lightpath between two sites, with the demand of each request that it serves."""
    order = sorted(members)
    supply = [len(members[sort]) for sort in order]
    # First the demands take their turns, which settles how many of each are served; then the lightpaths take theirs.
    fits = [[column for column, sort in enumerate(order) if at in sort.fitting] for at in positions]
    served = [taken.total() for taken in allot([wanted[at] for at in positions], supply, fits)]
    shares = allot(supply, served, [[positions.index(at) for at in sort.fitting] for sort in order])
    for sort, share in zip(order, shares, strict=True):
        yield sort, [positions[row] for row in sorted(share.elements())]


def _serving(matcher: Matcher, path: Lightpath, position: int | None, sort: _Sort) -> Lightpath:
    """With duplex, a lightpath is listed in the direction of the demand that it serves, or else could serve."""
    sources = [matcher.instance.demands[at].source for at in (sort.fitting if position is None else [position])]
    if sources and path.source not in sources:
        [path] = matcher.turned([path])
    return replace(path, demand=position)


class Creditings:
    """All that the lightpaths in service allow. Only those that credit as many as possible need be tried."""

    def __init__(self, matcher: Matcher, lit: Sequence[Lightpath]) -> None:
        self.matcher, self.as_listed, self.lit = matcher, lit, credited(matcher, lit)
        self._fitting: dict[Ends, Counter[tuple[int, ...]]] = defaultdict(Counter)
        """Where two sites have several demands, how many lightpaths fit each choice of them."""
        self._usable: Counter[Ends] = Counter()
        for path in self.lit:
            ends = matcher.ends_of([path])
            if path.demand is not None:
                self._usable[ends] += 1
            if len(matcher.between.get(ends, ())) > 1:
                self._fitting[ends][matcher.fitting([path])] += 1
        self.widest: dict[int, tuple[int, int]] = {}
        """The ranges that hold every crediting."""
        for ends, counts in self._fitting.items():
            most = {
                at: min(matcher.instance.demands[at].count, sum(n for fitting, n in counts.items() if at in fitting))
                for at in matcher.between[ends]
            }
            spare = sum(most.values()) - self._usable[ends]
            self.widest |= {at: (max(count - spare, 0), count) for at, count in most.items()}

    def idle(self) -> list[int]:
        """The positions of the lightpaths that serve no demand."""
        return [at for at, path in enumerate(self.lit) if path.demand is None]

    def too_long(self) -> list[int]:
        """The positions of those that only their length keeps from a demand that still wants one."""
        served, demands = Counter(path.demand for path in self.lit), self.matcher.instance.demands

        def is_wanting(position: int) -> bool:
            return served[position] < demands[position].count

        return [at for at in self.idle() if self.matcher.is_too_long([self.lit[at]], is_wanting)]

    def undecided(self, ranges: Ranges) -> list[Ends]:
        """Where no one crediting within the ranges is plainly best."""
        return [ends for ends in self._fitting if not self._is_plain(ends, ranges)]

    def _at_stake(self, ends: Ends, ranges: Ranges) -> list[int]:
        return [at for at in self.matcher.between[ends] if ranges[at][0] < ranges[at][1]]

    def _is_plain(self, ends: Ends, ranges: Ranges) -> bool:
        """If no heavier demand has a longer reach, crediting in order leaves the lightest and easiest requests."""
        reaches = [self.matcher.rules[at].reach for at in self._at_stake(ends, ranges)]
        return all(one[0] <= other[0] and one[1] <= other[1] for one, other in pairwise(reaches))

    def _in_order(self, ends: Ends, ranges: Ranges) -> dict[int, int] | None:
        """By demand, its credits when each takes what it can in turn; None if no crediting lies within the ranges."""
        positions, counts = self.matcher.between[ends], self._fitting[ends]
        least, beyond = [ranges[at][0] for at in positions], [ranges[at][1] - ranges[at][0] for at in positions]
        fits = [[column for column, fitting in enumerate(counts) if at in fitting] for at in positions]
        got = [taken.total() for taken in allot(least + beyond, list(counts.values()), fits * 2)]
        if got[: len(positions)] != least or sum(got) < self._usable[ends]:
            return None
        return {at: got[row] + got[row + len(positions)] for row, at in enumerate(positions)}

    def relaxed(self, ranges: Ranges) -> tuple[Instance, list[Lightpath]]:
        """An instance and its existing lightpaths, whose optimum no crediting within the ranges beats.

        Credits go in order. A request that another crediting would have served gets the longest reach of those at
        stake. Where nothing is undecided, it is the instance itself.
        """
        instance = self.matcher.instance
        if not self._fitting:
            return instance, list(self.lit)
        credits = [demand.count for demand in instance.demands]
        for ends in self._fitting:
            for at, count in (self._in_order(ends, ranges) or {}).items():
                credits[at] = count
        existing = credited(self.matcher, self.lit, credits)
        if not (undecided := self.undecided(ranges)):
            return instance, existing

        demands = list(instance.demands)
        for ends in undecided:
            at_stake = self._at_stake(ends, ranges)
            rivals = [demands[at] for at in at_stake]
            for at in at_stake:
                loosened = ranges[at][1] - credits[at]
                demands.append(_with_longest_reach(replace(demands[at], count=loosened), rivals))
                demands[at] = replace(demands[at], count=demands[at].count - loosened)
        relaxed = replace(instance, demands=demands)
        place = {replace(demand, count=1): at for at, demand in enumerate(relaxed.demands)}
        moved = [place.get(replace(demand, count=1)) for demand in instance.demands]
        return relaxed, [replace(path, demand=None if path.demand is None else moved[path.demand]) for path in existing]

    def halves(self, ends: Ends, ranges: Ranges) -> Iterator[Ranges]:
        """Narrower ranges that together hold the same creditings."""
        at = self._at_stake(ends, ranges)[0]
        (least, most), middle = ranges[at], sum(ranges[at]) // 2
        for half in ((least, middle), (middle + 1, most)):
            if self._in_order(ends, narrower := {**ranges, at: half}) is not None:
                yield narrower

    def only(self, existing: Sequence[Lightpath]) -> Ranges:
        """The ranges that hold this one crediting."""
        counts = Counter(path.demand for path in existing)
        return {at: (counts[at], counts[at]) for at in self.widest}


def _with_longest_reach(demand: Demand, rivals: Sequence[Demand]) -> Demand:
    by_hops = max(rivals, key=lambda rival: rival.max_hops or math.inf)
    by_km = max(rivals, key=lambda rival: rival.max_km or math.inf)
    return replace(demand, max_hops=by_hops.max_hops, max_km=by_km.max_km)
