"""The cheapest chain of lightpaths under prices by channel, over all routes and all first slots at once."""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from functools import cache, lru_cache
from itertools import count
from operator import le
from typing import NamedTuple

import numpy as np

from rwa.model.modes import Mode
from rwa.verification.chains import ExactChain, ExactChains
from rwa.verification.channels import ChannelTable
from rwa.verification.distances import Reach
from rwa.verification.modes import Sums
from rwa.verification.routes import KM_TOLERANCE

_TABLES_KEPT = 32
_STEPS_PER_LABEL = 10


class Journey(NamedTuple):
    """What is sought."""

    source: int
    target: int
    widths: tuple[tuple[int, Mode | None], ...]
    reach: Reach
    barred: frozenset[int] = frozenset()
    via: tuple[int, ...] = ()
    lightpaths: float = 1
    """At most so many."""
    used: tuple[int, float, float] = (0, 0.0, 0.0)
    """Of the reach, by the rest of its route."""
    is_equipped: bool = False
    """Whether its transponders are in place, wherever their mode could be bought."""


class _Label(NamedTuple):
    node: int
    mode: int
    cost: np.ndarray
    """By first slot of its last lightpath."""
    has_arrived: bool
    """False where that lightpath has just begun."""
    lightpaths: int
    sums: Sums
    used: tuple[int, float, float]
    entered: frozenset[int]
    """Of the nodes that are watched."""
    km: float
    route: tuple[int, ...]


class ExactWindows:
    def __init__(self, chains: ExactChains, table: ChannelTable) -> None:
        self.chains, self._fibres, self.blocks = chains, chains.fibres, cache(table.blocks)
        self.to_go, self.roughly = lru_cache(_TABLES_KEPT)(self._by_slot), cache(self._on_any_slots)
        self._least = cache(lambda width: self.blocks(width).on_fibre.min(axis=1, initial=math.inf))
        self._entering: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for tail, arcs in chains.arcs.items():
            for arc in arcs:
                self._entering[arc.head].append((arc.fibre, tail))

    def cheapest(self, journey: Journey, ceiling: float) -> ExactChain | None:
        """On an elementary route, if any costs less than the ceiling. Call it within `Clock.ask`."""
        if not journey.widths:
            return None
        once = frozenset(journey.via)
        while found := _Search(self, journey, once, ceiling).run():
            visits = Counter(self.chains.heads[fibre] for fibre in found.route)
            # Only a regenerator or a site to pass can make a loop worth its cost.
            if max(visits.values()) == 1 or not (journey.via or found.regenerations):
                break
            once |= {node for node, times in visits.items() if times > 1}
        return found

    def _on_any_slots(self, target: int, width: int) -> tuple[list[float], list[float]]:
        """By node, the least cost and the least km to the target, if the slots could change at every node."""
        least = self._least(width)
        km = np.where(least < math.inf, self._fibres.km / KM_TOLERANCE, math.inf)
        return self._distances(target, least.tolist()), self._distances(target, km.tolist())

    def _distances(self, target: int, cost: list[float]) -> list[float]:
        found, heap = [math.inf] * len(self._fibres.number), [(0.0, target)]
        while heap:
            spent, node = heapq.heappop(heap)
            if spent < found[node]:
                found[node] = spent
                for fibre, tail in self._entering[node]:
                    heapq.heappush(heap, (spent + cost[fibre], tail))
        return found

    def _by_slot(self, target: int, width: int) -> np.ndarray:
        """By [node, first slot], the least cost of passing through it to the target, with no regard to reach."""
        (on_fibre, passing), is_open = self.blocks(width), (self._least(width) < math.inf).tolist()
        to_go, changed = np.full(passing.shape, math.inf), {target: None}
        to_go[target] = 0
        while changed:
            del changed[node := next(iter(changed))]
            self.chains.clock.spend(_STEPS_PER_LABEL)
            for fibre, tail in self._entering[node]:
                if is_open[fibre] and ((cost := to_go[node] + on_fibre[fibre] + passing[tail]) < to_go[tail]).any():
                    np.minimum(to_go[tail], cost, out=to_go[tail])
                    changed[tail] = None
        return to_go


class _Search:
    """Walks in order of their cost plus the least that the rest could add. The nodes in `once` are watched."""

    def __init__(self, windows: ExactWindows, journey: Journey, once: frozenset[int], ceiling: float) -> None:
        self._windows, self._journey, self._once, self._ceiling = windows, journey, once, ceiling
        self._chains, self._widths = windows.chains, [width for width, _ in journey.widths]
        self._spans = [self._chains.span(mode) for _, mode in journey.widths]
        self._rough, self._km_to_go = windows.roughly(journey.target, self._widths[0])
        self._heap, self._order = list[tuple[float, float, int, _Label]](), count()

    def run(self) -> ExactChain | None:
        journey = self._journey
        settled: dict[tuple[int, int, bool, int], list[_Label]] = defaultdict(list)
        self._begin(_Label(journey.source, 0, np.zeros(1), False, 0, (), journey.used, frozenset(), 0.0, ()))
        while self._heap:
            key, _, _, label = heapq.heappop(self._heap)
            node, passed = label.node, len(label.entered.intersection(journey.via))
            if node == journey.target:
                return ExactChain(label.lightpaths - 1, int(key), label.route)
            others = settled[node, label.mode, label.has_arrived, passed]
            self._chains.clock.spend(_STEPS_PER_LABEL + len(others))
            label = _where_undominated(label, others, counts_lightpaths=journey.lightpaths < math.inf)
            if label.cost.min() == math.inf:
                continue
            others.append(label)
            may_regenerate = label.has_arrived and label.lightpaths < journey.lightpaths and node in self._chains.sites
            if may_regenerate and self._may_end(node, label.mode):
                self._begin(label)
            self._extend(label, next_stop=(*journey.via, journey.target)[passed])
        return None

    def _may_end(self, node: int, mode: int) -> bool:
        return self._journey.is_equipped or node not in self._spans[mode].not_at

    def _begin(self, after: _Label) -> None:
        """A lightpath in each mode, on any slots."""
        begun = after._replace(has_arrived=False, lightpaths=after.lightpaths + 1)
        for mode, width in enumerate(self._widths):
            if self._may_end(after.node, mode):
                cost = np.full(self._windows.blocks(width).passing.shape[1], after.cost.min())
                self._push(begun._replace(mode=mode, cost=cost, sums=self._spans[mode].start))

    def _extend(self, label: _Label, next_stop: int) -> None:
        journey, mode, (on_fibre, passing) = self._journey, label.mode, self._windows.blocks(self._widths[label.mode])
        leaving = label.cost + passing[label.node] * label.has_arrived
        for arc in self._chains.arcs.get(label.node, ()):
            is_out_of_turn = arc.head != next_stop and (arc.head == journey.target or arc.head in journey.via)
            if is_out_of_turn or arc.head == journey.source or arc.head in label.entered:
                continue
            if arc.fibre in journey.barred or (arc.head == journey.target and not self._may_end(arc.head, mode)):
                continue
            sums, used = self._spans[mode].after(label.sums, arc.fibre), journey.reach.after(label.used, arc)
            if sums is not None and used is not None:
                cost, entered = leaving + on_fibre[arc.fibre], label.entered | (self._once & {arc.head})
                km, route = label.km + arc.km, (*label.route, arc.fibre)
                self._push(_Label(arc.head, mode, cost, True, label.lightpaths, sums, used, entered, km, route))

    def _push(self, label: _Label) -> None:
        journey, node, km_to_go = self._journey, label.node, self._km_to_go[label.node]
        is_last = label.lightpaths == journey.lightpaths
        if label.used[1] + km_to_go > journey.reach.km:
            return
        if is_last and self._spans[label.mode].falls_short(label.sums, km_to_go):
            return
        key = label.cost.min(initial=math.inf) + self._rough[node]
        if key < self._ceiling and is_last and label.has_arrived:
            key = (label.cost + self._windows.to_go(journey.target, self._widths[label.mode])[node]).min()
        if key < self._ceiling:
            heapq.heappush(self._heap, (key, label.km + km_to_go, next(self._order), label))


def _where_undominated(label: _Label, others: list[_Label], counts_lightpaths: bool) -> _Label:
    """Without the first slots on which an earlier walk to the same place is as good in every way."""
    cost, both = label.cost, label.sums + label.used
    for other in others:
        has_no_more = other.lightpaths <= label.lightpaths or not counts_lightpaths
        if has_no_more and other.entered <= label.entered and all(map(le, other.sums + other.used, both)):
            cost = np.where(other.cost <= cost, math.inf, cost)
    return label._replace(cost=cost)
