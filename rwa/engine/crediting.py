"""Which demand each lightpath serves, where a pair has several.

A lightpath in service may serve any demand of its pair whose reach it fits. Usually one way of crediting is plainly
best. Where it is not, `Credits` gives a relaxed instance that covers many ways at once, and ways to split them.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from rwa.model.cables import reverse_fibres
from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath
from rwa.model.rules import KM_TOLERANCE

Pair = tuple[str, ...]
Ranges = Mapping[int, tuple[int, int]]
"""By position of a demand, the least and the most lightpaths in service that serve it."""


def allot(wants: Sequence[int], supply: Sequence[int], fits: Sequence[Sequence[int]]) -> list[Counter[int]]:
    """By row, what it takes of each column that it fits. Each gets the most that costs no earlier row anything."""
    left, taken = list(supply), [Counter[int]() for _ in wants]
    takers: list[list[int]] = [[] for _ in supply]
    for row, wanted in enumerate(wants):
        while wanted:
            # A column is reached by a row that would give up another column for it.
            reached = dict.fromkeys(fits[row], (row, -1))
            queue = deque(reached)
            while queue and not left[queue[0]]:
                given_up = queue.popleft()
                for other in takers[given_up]:
                    for column in fits[other] if taken[other][given_up] else ():
                        if column not in reached:
                            reached[column] = other, given_up
                            queue.append(column)
            if not queue:
                break
            swaps = [(queue[0], *reached[queue[0]])]
            while swaps[-1][2] >= 0:
                swaps.append((swaps[-1][2], *reached[swaps[-1][2]]))
            amount = min(wanted, left[queue[0]], *(taken[other][given_up] for _, other, given_up in swaps[:-1]))
            for column, other, given_up in swaps:
                taken[other][column] += amount
                takers[column].append(other)
                if given_up >= 0:
                    taken[other][given_up] -= amount
            left[queue[0]] -= amount
            wanted -= amount
    return taken


class Demands:
    """An instance's demands by pair, those best served by a lightpath in service first: heavy, then short of reach."""

    def __init__(self, instance: Instance, weighted: bool) -> None:
        self.instance, self._weighted = instance, weighted
        self._reverse = reverse_fibres(instance.fibres) if instance.duplex else []
        self.of_pair: dict[Pair, list[int]] = defaultdict(list)
        for position, demand in enumerate(instance.demands):
            self.of_pair[self.pair(demand)].append(position)
        for positions in self.of_pair.values():
            positions.sort(key=lambda at: (-self.weight(at), *_reach(instance.demands[at])))

    def pair(self, record: Demand | Lightpath) -> Pair:
        ends = record.source, record.target
        return tuple(sorted(ends)) if self.instance.duplex else ends

    def weight(self, position: int) -> float:
        return self.instance.demands[position].weight if self._weighted else 1

    def fitting(self, path: Lightpath) -> tuple[int, ...]:
        """The demands of its pair whose reach a lightpath fits."""
        demands, positions, km = self.instance.demands, self.of_pair.get(self.pair(path), ()), 0.0
        if any(demands[at].max_km for at in positions):
            ways = (path, self._turned(path)) if self.instance.duplex else (path,)
            km = max(math.fsum(self.instance.fibres[fibre].length_km or 0 for fibre in way.fibres) for way in ways)
        limits = ((at, *_reach(demands[at])) for at in positions)
        return tuple(at for at, hops, most_km in limits if len(path.fibres) <= hops and km <= most_km * KM_TOLERANCE)

    def credited(
        self, paths: Sequence[Lightpath], wanted: Sequence[int] | None = None, as_listed: bool = False
    ) -> list[Lightpath]:
        """The lightpaths, each naming the demand that it serves, so that the most weight is served.

        Existing ones are credited before new ones. One that no request is left for names none.
        With `as_listed`, an existing duplex lightpath is not turned round where a demand in its own direction fits.
        """
        wanted = [demand.count for demand in self.instance.demands] if wanted is None else wanted
        kinds: dict[Pair, dict[tuple[bool, tuple[int, ...]], list[int]]] = defaultdict(lambda: defaultdict(list))
        for at, path in enumerate(paths):
            fitting = self.fitting(path)
            if as_listed and path.existing:
                fitting = tuple(d for d in fitting if self.instance.demands[d].source == path.source) or fitting
            kinds[self.pair(path)][not path.existing, fitting].append(at)
        result = list(paths)
        for pair, members in kinds.items():
            positions, order = self.of_pair.get(pair, []), sorted(members)
            supply = [len(members[kind]) for kind in order]
            fits = [[column for column, (_, fitting) in enumerate(order) if at in fitting] for at in positions]
            served = [taken.total() for taken in allot([wanted[at] for at in positions], supply, fits)]
            shares = allot(supply, served, [[positions.index(at) for at in fitting] for _, fitting in order])
            for kind, share in zip(order, shares, strict=True):
                rows = sorted(share.elements())
                for place, at in enumerate(members[kind]):
                    position = positions[rows[place]] if place < len(rows) else None
                    result[at] = self._serving(paths[at], position, kind[1])
        return result

    def _serving(self, path: Lightpath, position: int | None, fitting: Sequence[int]) -> Lightpath:
        """With duplex, a lightpath is listed in the direction of the demand that it serves, or else could serve."""
        sources = [self.instance.demands[at].source for at in (fitting if position is None else [position])]
        return replace(self._turned(path) if sources and path.source not in sources else path, demand=position)

    def _turned(self, path: Lightpath) -> Lightpath:
        back = tuple(fibre for there in reversed(path.fibres) if (fibre := self._reverse[there]) is not None)
        return replace(path, source=path.target, target=path.source, nodes=path.nodes[::-1], fibres=back)

    def served_weight(self, paths: Sequence[Lightpath]) -> dict[Pair, float]:
        total: dict[Pair, float] = defaultdict(float)
        for path in paths:
            total[self.pair(path)] += 0 if path.demand is None else self.weight(path.demand)
        return total


class Credits:
    """The ways to credit the lightpaths in service. Only those that credit as many as possible need be tried."""

    def __init__(self, demands: Demands, lit: Sequence[Lightpath]) -> None:
        self.demands, self.as_listed, self.lit = demands, lit, demands.credited(lit)
        self._kinds: dict[Pair, Counter[tuple[int, ...]]] = defaultdict(Counter)
        self._usable: Counter[Pair] = Counter()
        for path in self.lit:
            if path.demand is not None:
                self._usable[demands.pair(path)] += 1
            if len(demands.of_pair.get(demands.pair(path), ())) > 1:
                self._kinds[demands.pair(path)][demands.fitting(path)] += 1
        self.all_ways: dict[int, tuple[int, int]] = {}
        for pair, kinds in self._kinds.items():
            most = {
                at: min(demands.instance.demands[at].count, sum(n for fitting, n in kinds.items() if at in fitting))
                for at in demands.of_pair[pair]
            }
            spare = sum(most.values()) - self._usable[pair]
            self.all_ways |= {at: (max(count - spare, 0), count) for at, count in most.items()}

    def undecided(self, ranges: Ranges) -> list[Pair]:
        """The pairs on which no one way within the ranges is plainly best."""
        return [pair for pair in self._kinds if not self._plain(pair, ranges)]

    def _open(self, pair: Pair, ranges: Ranges) -> list[int]:
        return [at for at in self.demands.of_pair[pair] if ranges[at][0] < ranges[at][1]]

    def _plain(self, pair: Pair, ranges: Ranges) -> bool:
        """If no heavier demand has a longer reach, crediting in order leaves the lightest and easiest requests."""
        reaches = [_reach(self.demands.instance.demands[at]) for at in self._open(pair, ranges)]
        return all(one[0] <= other[0] and one[1] <= other[1] for one, other in pairwise(reaches))

    def _in_order(self, pair: Pair, ranges: Ranges) -> dict[int, int] | None:
        """By demand, its credits when each takes what it can in turn; None if no way lies within the ranges."""
        positions, kinds = self.demands.of_pair[pair], self._kinds[pair]
        wants = [ranges[at][0] for at in positions] + [ranges[at][1] - ranges[at][0] for at in positions]
        fits = [[column for column, fitting in enumerate(kinds) if at in fitting] for at in positions]
        got = [taken.total() for taken in allot(wants, list(kinds.values()), fits * 2)]
        if got[: len(positions)] != wants[: len(positions)] or sum(got) < self._usable[pair]:
            return None
        return {at: got[row] + got[row + len(positions)] for row, at in enumerate(positions)}

    def relaxed(self, ranges: Ranges) -> tuple[Instance, list[Lightpath]]:
        """An instance and its existing lightpaths, whose optimum no way within the ranges beats.

        Credits go in order. A request that another way would have credited gets the longest reach of those at stake.
        Where nothing is undecided, it is the instance itself.
        """
        instance = self.demands.instance
        if not self._kinds:
            return instance, list(self.lit)
        credits = [demand.count for demand in instance.demands]
        for pair in self._kinds:
            for at, count in (self._in_order(pair, ranges) or {}).items():
                credits[at] = count
        existing = self.demands.credited(self.lit, credits)
        if not (undecided := self.undecided(ranges)):
            return instance, existing
        demands = list(instance.demands)
        for pair in undecided:
            at_stake = self._open(pair, ranges)
            hops, km = (max(limit) for limit in zip(*(_reach(demands[at]) for at in at_stake), strict=True))
            longest = {"max_hops": None if hops == math.inf else hops, "max_km": None if km == math.inf else km}
            for at in at_stake:
                loosened = ranges[at][1] - credits[at]
                demands.append(replace(demands[at], count=loosened, **longest))  # type: ignore[arg-type]
                demands[at] = replace(demands[at], count=demands[at].count - loosened)
        relaxed = replace(instance, demands=demands)
        place = {replace(demand, count=1): at for at, demand in enumerate(relaxed.demands)}
        moved = [place.get(replace(demand, count=1)) for demand in instance.demands]
        return relaxed, [replace(path, demand=None if path.demand is None else moved[path.demand]) for path in existing]

    def halves(self, pair: Pair, ranges: Ranges) -> Iterator[Ranges]:
        """Narrower ranges that together hold all the ways."""
        at = self._open(pair, ranges)[0]
        (least, most), middle = ranges[at], sum(ranges[at]) // 2
        for half in ((least, middle), (middle + 1, most)):
            if self._in_order(pair, narrower := {**ranges, at: half}) is not None:
                yield narrower

    def only(self, existing: Sequence[Lightpath]) -> Ranges:
        """The ranges that hold this one way."""
        counts = Counter(path.demand for path in existing)
        return {at: (counts[at], counts[at]) for at in self.all_ways}


def _reach(demand: Demand) -> tuple[float, float]:
    return demand.max_hops or math.inf, demand.max_km or math.inf
