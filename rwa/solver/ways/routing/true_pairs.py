"""The cheapest pair by the chains that its routes really take: the kernel's arguments and working memory."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rwa.base import work
from rwa.kernels.routes import scratch_for
from rwa.kernels.ways.true_pairs import NONE, Hazards, Sides, cheapest_side, split_cases, try_routes
from rwa.kernels.ways.walk import STEPS, SUMS, Trip, Walk
from rwa.model.parts import Demand
from rwa.solver.ways.routing.chain import Chains, sum_count
from rwa.solver.ways.way import Chain, Prices, Segment

_MOST_SIDES, _MOST_ARCS, _MOST_STUBS = 1 << 15, 1 << 20, 1 << 15
_WORK_PER_STEP = 2e-7


class Searched(NamedTuple):
    least: float
    """No pair costs less. It equals `cost` unless the steps ran out."""
    cost: float
    """Of the best pair found, or else the ceiling."""
    chains: tuple[Chain, ...]
    """Its own, with no modes yet; empty if there is none."""


class TruePairs:
    def __init__(self, chains: Chains, on_arc: Sequence[Sequence[int]], links: Sequence[Sequence[int]]) -> None:
        """Hazards are numbered. `on_arc` has each arc's, with the site at its head last; `links` are by hazard."""
        self._chains, self._graph = chains, chains.graph
        self._backward = chains.backward._replace(shift=0)
        self._hazards = Hazards(*_packed(on_arc), *_packed(links), with_sites=False)
        self._memory = threading.local()

    def cheapest(
        self, demand: Demand, prices: Prices, floor: float, ceiling: float, steps: int, tolerance: float
    ) -> Searched:
        """Below `ceiling`. A pair that costs no more than the `floor` ends the search."""
        trip = self._trip(demand, prices, tolerance)
        hazards, sides = self._hazards._replace(with_sites=demand.protection == "node"), self._sides()
        limits = float(floor), float(ceiling), steps
        walks = [self._walk(trip, 1), self._walk(trip)] if trip.regenerating else [self._walk(trip)]
        with self._searching(walks, steps):
            if trip.regenerating:
                least, cost = try_routes(trip, hazards, *limits, walks[0], walks[1], sides)
            else:
                least, cost = split_cases(trip, hazards, *limits, walks[0], sides)
        found = sides.pair.tolist() if sides.pair[0] != NONE else []
        return Searched(least - 4 * tolerance, cost, tuple(_chain_of(sides, side) for side in found))

    def single(self, demand: Demand, prices: Prices, floor: float, steps: int, tolerance: float) -> Searched:
        """The same for one route of a pair."""
        trip, sides = self._trip(demand, prices, tolerance), self._sides()
        walk = self._walk(trip)
        with self._searching([walk], steps):
            is_found = cheapest_side(trip, float(floor), steps, walk, sides)
        return Searched(sides.least.item(0) - tolerance, sides.cost.item(0), (_chain_of(sides, 0),) if is_found else ())

    @contextmanager
    def _searching(self, walks: Sequence[Walk], most: int) -> Iterator[None]:
        """Around a kernel. It is expected to take as many steps as this thread's last few did."""
        usual = getattr(self._memory, "usual_steps", 0.0)
        for walk in walks:
            walk.counters[STEPS] = 0
        with work.apart(_WORK_PER_STEP * (expected := min(usual, most))):
            yield
        steps = sum(walk.counters.item(STEPS) for walk in walks)
        work.owe(_WORK_PER_STEP * (steps - expected))
        self._memory.usual_steps = (3 * usual + steps) / 4

    def _trip(self, demand: Demand, prices: Prices, tolerance: float) -> Trip:
        chains, size = self._chains, self._chains.reaches.size_of(demand)
        regenerating = chains.may_need_regeneration(demand)
        return Trip(
            graph=self._graph,
            backward=self._backward,
            modes=size.modes,
            assured=size.assured,
            outreached=size.outreached,
            least_width=size.least_width,
            query=chains.query(demand, prices._replace(link=prices.link.copy()), regenerating),
            regenerating=regenerating,
            source=chains.number[demand.source],
            target=chains.number[demand.target],
            tolerance=float(tolerance),
        )

    def _walk(self, trip: Trip, number: int = 0) -> Walk:
        """One of this thread's, with room for the trip's sums."""
        sums = sum_count(trip.modes, trip.query)
        walks: dict[int, Walk] = vars(self._memory).setdefault("walks", {})
        if number not in walks or walks[number].used.shape[1] < sums:
            nodes, arcs = len(self._graph.first) - 1, len(self._graph.tail)
            walks[number] = Walk(
                scratch=scratch_for(self._graph),
                weight=np.empty(arcs),
                to_go=np.empty((SUMS + sums, nodes)),
                leaving=np.empty(arcs, np.int64),
                visited=np.empty(nodes, bool),
                route=np.empty(nodes, np.int64),
                position=np.empty(nodes, np.int64),
                first_stub=np.empty(nodes + 2, np.int64),
                ending=np.empty((nodes + 1, 2), np.int64),
                mode=np.empty(_MOST_STUBS, np.int64),
                began=np.empty(_MOST_STUBS, np.int64),
                lightpaths=np.empty(_MOST_STUBS, np.int64),
                cost=np.empty(_MOST_STUBS),
                used=np.empty((_MOST_STUBS, sums)),
                counters=np.zeros(2, np.int64),
            )
        return walks[number]

    def _sides(self) -> Sides:
        if not hasattr(self._memory, "sides"):
            self._memory.sides = Sides(
                cost=np.empty(_MOST_SIDES),
                least=np.empty(_MOST_SIDES),
                first=np.zeros(_MOST_SIDES + 1, np.int64),
                arcs=np.empty(_MOST_ARCS, np.int32),
                widths=np.empty(_MOST_ARCS, np.int16),
                parent=np.empty(_MOST_SIDES, np.int64),
                hazard=np.empty(_MOST_SIDES, np.int64),
                key=np.empty(_MOST_SIDES + 1),
                heap=np.empty(_MOST_SIDES + 1, np.int64),
                price=np.empty(len(self._graph.tail) >> self._graph.shift),
                own=np.empty(len(self._hazards.on_arc), np.int64),
                marked=np.empty(len(self._hazards.first_link) - 1, bool),
                pair=np.empty(2, np.int64),
            )
        return self._memory.sides


def _chain_of(sides: Sides, side: int) -> Chain:
    places = slice(sides.first[side], sides.first[side + 1])
    arcs, widths = tuple(sides.arcs[places].tolist()), sides.widths[places].tolist()
    starts = [at for at, width in enumerate(widths) if width]
    return tuple(Segment(arcs[start:end], widths[start]) for start, end in pairwise([*starts, len(arcs)]))


def _packed(lists: Sequence[Sequence[int]]) -> tuple[np.ndarray, np.ndarray]:
    """Where each list starts, and all of them in a row."""
    return np.cumsum([0, *map(len, lists)]), np.array([item for listed in lists for item in listed], np.int64)
