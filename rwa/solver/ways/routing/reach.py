"""Which modes reach along a route, and so how wide a lightpath is."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from functools import cache, cached_property

import numpy as np

from rwa.kernels.routes import Graph
from rwa.kernels.ways.chains import Modes
from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.parts import Demand
from rwa.model.rules import KM_TOLERANCE
from rwa.solver.ways.way import Segment, segment_in


class Reaches:
    """The figures that add up along a route: km first, then the impairments."""

    def __init__(self, instance: Instance, graph: Graph, fibres: np.ndarray, by_price: bool = False) -> None:
        """`by_price` says that price decides among modes and regenerations."""
        self.instance, self.by_price = instance, by_price
        self._column = {
            name: 1 + at for at, name in enumerate(sorted({n for m in instance.modes for n in m.impairments}))
        }
        stated = [dict(instance.fibres[fibre].impairments) for fibre in fibres.tolist()]
        there = np.column_stack([graph.km, *([figures[name] for figures in stated] for name in self._column)])
        back = there[np.arange(len(there)) ^ graph.shift]
        self.figures = np.stack([there] if np.array_equal(there, back) else [there, back], axis=1)
        into = np.zeros((len(graph.first) - 1, there.shape[1]))
        np.maximum.at(into, graph.head, self.figures.max(axis=1))
        self.longest: np.ndarray = into.sum(axis=0)
        """By figure, at least the sum along any route, since it enters each node once."""
        self._limits = {mode.name: self._limits_of(mode) for mode in instance.modes}
        self._graph, self._sizes = graph, dict[Hashable, Size]()
        self._ends = {mode: _ends_of(instance, mode) for mode in (None, *instance.modes)}

    def _limits_of(self, mode: Mode, penalty_db: float = 0) -> list[float]:
        """What each figure may reach by itself, where the signal has lost so much."""
        most = dict(mode.limits)
        if signal := mode.signal:
            tolerated = 10 ** (-(signal.required_db + penalty_db) / 10) - signal.own_noise
            noise = math.log1p(max(signal.bandwidth * tolerated, -0.5))
            for name, limit in [(signal.noise, noise), *((name, points[-1][0]) for name, points in signal.penalties)]:
                most[name] = min(limit, most.get(name, math.inf))
        return [
            limit * KM_TOLERANCE
            for limit in (mode.reach_km or math.inf, *(most.get(n, math.inf) for n in self._column))
        ]

    def assured(self, mode: Mode | None) -> np.ndarray:
        """By figure, sums within all of which the mode is sure to reach, and may end anywhere."""
        if mode is None or mode.not_at:
            return np.full(1 + len(self._column), math.inf if mode is None else -math.inf)
        worst = sum(points[-1][1] for _, points in mode.signal.penalties) if mode.signal else 0
        return np.array(self._limits_of(mode, min(worst, 200))) / KM_TOLERANCE**2

    def sums(self, arcs: Sequence[int]) -> list[list[float]]:
        """By side and figure."""
        return self.figures.take(arcs, axis=0).sum(axis=0).tolist()

    def may_end(self, mode: Mode, arcs: Sequence[int]) -> bool:
        """Whether the mode can be used at both ends of these arcs."""
        if not mode.not_at:
            return True
        ends, graph = self._ends[mode], self._graph
        return bool(ends[graph.tail[arcs[0]]] and ends[graph.head[arcs[-1]]])

    def covers(self, mode: Mode, sums: list[list[float]]) -> bool:
        within = all(used <= limit for side in sums for used, limit in zip(side, self._limits[mode.name], strict=True))
        return within and (mode.signal is None or (self.margin_db(mode, sums) or 0) >= 0)

    def margin_db(self, mode: Mode, sums: list[list[float]]) -> float | None:
        """Of the worse direction."""
        if (signal := mode.signal) is None:
            return None
        margins = []
        for side in sums:
            noise = math.expm1(min(side[self._column[signal.noise]], 100)) / signal.bandwidth + signal.own_noise
            lost = sum(np.interp(side[self._column[name]], *np.transpose(points)) for name, points in signal.penalties)
            margins.append(float(-10 * math.log10(noise) - lost - signal.required_db))
        return min(margins)

    def size_of(self, demand: Demand) -> Size:
        if (size := self._sizes.get(demand.size)) is None:
            size = self._sizes[demand.size] = Size(self, demand)
        return size

    def arrays(self, widths: Sequence[tuple[int, Mode | None]], costs: Sequence[float] | None = None) -> Modes:
        count = 1 + len(self._column)
        signals = [mode.signal if mode else None for _, mode in widths]
        points = max((len(table) for signal in signals if signal for _, table in signal.penalties), default=1)
        penalties = np.zeros((len(widths), count, points, 2))
        for at, signal in enumerate(signals):
            for name, table in signal.penalties if signal else ():
                penalties[at, self._column[name]] = [*table, *table[-1:] * (points - len(table))]
        return Modes(
            width=np.array([width for width, _ in widths], np.int64),
            figures=self.figures,
            limits=np.array([self._limits[mode.name] if mode else [math.inf] * count for _, mode in widths], float),
            noise=np.array([self._column[signal.noise] if signal else -1 for signal in signals], np.int64),
            signal=np.array([(s.bandwidth, s.own_noise, s.required_db) if s else (0, 0, 0) for s in signals], float),
            penalties=penalties,
            ends=np.column_stack([self._ends[mode] for _, mode in widths]),
            cost=np.zeros(len(widths)) if costs is None else np.array(costs, float),
        )

    def outreaches(self, one: Mode, other: Mode) -> bool:
        """Whether it is plain that `one` reaches wherever `other` does."""
        further = all(
            mine >= theirs for mine, theirs in zip(self._limits[one.name], self._limits[other.name], strict=True)
        )
        return further and one.signal in (None, other.signal) and set(one.not_at) <= set(other.not_at)


def _ends_of(instance: Instance, mode: Mode | None) -> np.ndarray:
    barred = set(mode.not_at if mode else ())
    return np.array([node.id not in barred for node in instance.nodes], bool)


class Size:
    """The widths of all demands with one rate, or one fixed width."""

    def __init__(self, reaches: Reaches, demand: Demand) -> None:
        self._reaches = reaches
        self.widths: Sequence[tuple[int, Mode | None]] = (
            reaches.instance.widths(demand) if demand.gbps else [(demand.slots, None)]
        )
        self._carriers = {mode.name: mode.carriers(demand.gbps or 0) for _, mode in self.widths if mode}
        self.useful: list[tuple[int, Mode | None]] = []
        """Without the modes that a narrower one outreaches, at no higher cost where that counts."""
        for width, mode in sorted(self.widths, key=lambda entry: (entry[0], self._cost(entry[1]))):
            if not any(self._stands_in(other, mode) for _, other in self.useful):
                self.useful.append((width, mode))
        self.modes = reaches.arrays(self.useful, [self._cost(mode) for _, mode in self.useful])
        self.spans_all = cache(self._spans_all)
        self.narrowest, self.widest = self.useful[0][0], self.useful[-1][0]
        all_end = (np.isfinite(self.modes.limits).any(axis=1) | ~self.modes.ends.all(axis=0)).all()
        self.may_gain_by_regeneration = bool(demand.gbps if reaches.by_price else all_end)
        self._ends_anywhere = not any(mode and mode.not_at for _, mode in self.widths)
        narrowest = [mode for width, mode in self.useful if width == self.narrowest]
        self._narrowest_mode = narrowest[0] if len(narrowest) == 1 else None
        """Where only one is that narrow."""
        self._known: dict[tuple[int, ...], Segment | None] = {}
        self.choices_on = cache(self._choices_on)

    def _cost(self, mode: Mode | None) -> float:
        return 2 * self._carriers[mode.name] * (mode.cost or 0) if mode and self._reaches.by_price else 0

    def _stands_in(self, one: Mode | None, other: Mode | None) -> bool:
        return bool(one and other and self._cost(one) <= self._cost(other) and self._reaches.outreaches(one, other))

    @cached_property
    def assured(self) -> np.ndarray:
        """By [useful mode, figure], as `Reaches.assured`."""
        return np.array([self._reaches.assured(mode) for _, mode in self.useful])

    @cached_property
    def outreached(self) -> np.ndarray:
        """By useful mode, whether a wider one is sure to reach wherever it does."""
        return np.triu((self.modes.limits[:, None] <= self.assured).all(axis=2), 1).sum(axis=1) > 0

    @cached_property
    def least_width(self) -> np.ndarray:
        """By arc, of the modes that can span it; 0 if none can."""
        spanned = (self._reaches.figures.max(axis=1)[:, None] <= self.modes.limits).all(axis=2)
        return np.where(spanned.any(axis=1), self.modes.width[spanned.argmax(axis=1)], 0)

    def _spans_all(self, max_km: float) -> bool:
        """Whether one mode is sure to reach along every route of at most this length."""
        longest = self._reaches.longest.copy()
        longest[0] = min(longest[0], max_km * KM_TOLERANCE)
        return bool((longest <= self.assured).all(axis=1).any())

    def narrowest_on(self, arcs: tuple[int, ...]) -> Segment | None:
        """The lightpath on these arcs in the narrowest mode that reaches, if any does."""
        if not self._carriers:
            return Segment(arcs, self.narrowest)
        if arcs not in self._known:
            self._known[arcs] = self._first_that_reaches(arcs)
        return self._known[arcs]

    def narrowed(self, found: Segment) -> Segment:
        """The same, for a lightpath that is known to reach at its width."""
        if found.width == self.narrowest and self._narrowest_mode and found.arcs not in self._known:
            self._known[found.arcs] = self._segment(found.arcs, found.width, self._narrowest_mode)
        return self._known.get(found.arcs) or self.narrowest_on(found.arcs) or found

    def _first_that_reaches(self, arcs: tuple[int, ...]) -> Segment | None:
        reaches, sums = self._reaches, self._reaches.sums(arcs)
        for width, mode in self.useful:
            if mode and reaches.may_end(mode, arcs) and reaches.covers(mode, sums):
                return self._segment(arcs, width, mode)
        return None

    def _choices_on(self, arcs: tuple[int, ...]) -> list[Segment]:
        """The lightpaths on these arcs, from the narrowest on, each wider and cheaper than the one before."""
        if not self._carriers:
            return [Segment(arcs, self.narrowest)]
        reaches, sums, found = self._reaches, self._reaches.sums(arcs), list[Segment]()
        for width, mode in self.useful:
            is_cheaper = not found or self._cost(mode) < found[-1].cost
            if mode and is_cheaper and reaches.may_end(mode, arcs) and reaches.covers(mode, sums):
                found.append(self._segment(arcs, width, mode))
        return found

    def _segment(self, arcs: tuple[int, ...], width: int, mode: Mode) -> Segment:
        return segment_in(mode, self._carriers[mode.name], arcs, width)

    def spans(self, arcs: tuple[int, ...]) -> bool:
        """Whether these arcs can be part of a lightpath."""
        if self._ends_anywhere:
            return self.narrowest_on(arcs) is not None
        sums = self._reaches.sums(arcs)
        return any(mode and self._reaches.covers(mode, sums) for _, mode in self.useful)
