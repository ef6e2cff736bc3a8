"""Where a way fits without ripping anything up."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from rwa.kernels.ways.openings import FreeSlots
from rwa.solver.ways.placement import Placed, Placement, end_of
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.hazards import Hazard
from rwa.solver.ways.way import Segment, Way, arcs_of


class Occupancy:
    """The taken slots of each link, as the bits of an integer."""

    def __init__(
        self, problem: WayProblem, slots: int, placement: Placement | None = None, limit: np.ndarray | None = None
    ) -> None:
        """`limit` is on each link's new load."""
        self.problem, self.slots, self._shift = problem, slots, problem.graph.shift
        self.taken, self._tokens = [0] * problem.links, set[int]()
        self._spare = [math.inf] * problem.links if limit is None else limit.tolist()
        self._free = FreeSlots(np.empty((problem.links, slots // 64 + 1), np.uint64), np.empty(problem.links))
        self._changed = set(range(problem.links))
        for link, slot in problem.closed.tolist():
            self.taken[link] |= 1 << slot
        for placed in placement or ():
            self.toggle(placed)

    def toggle(self, placed: Placed) -> None:
        """Take a request's slots and tokens, or give them back."""
        way, slots = placed
        self._tokens.symmetric_difference_update(self.problem.catalogue.tokens(way))
        for (arcs, width), first in zip(way.segments, slots, strict=True):
            block = (1 << width) - 1 << first
            change = width if self.taken[arcs[0] >> self._shift] & block else -width
            for arc in arcs:
                link = arc >> self._shift
                self.taken[link] ^= block
                self._spare[link] += change
                self._changed.add(link)

    def lowest(self, segment: Segment) -> int | None:
        """The lowest first slot on which it fits."""
        taken, covered = 0, 1
        for arc in segment.arcs:
            if self._spare[arc >> self._shift] < segment.width:
                return None
            taken |= self.taken[arc >> self._shift]
        while covered < segment.width:
            shift = min(covered, segment.width - covered)
            taken, covered = taken | taken >> shift, covered + shift
        first = (~taken & taken + 1).bit_length() - 1
        return first if first + segment.width <= self.slots else None

    def firsts(self, arc: int, width: int) -> int:
        """The slots on which a block could begin, as bits."""
        free, covered = ~self.taken[arc >> self._shift] & (1 << self.slots) - 1, 1
        while covered < width:
            shift = min(covered, width - covered)
            free, covered = free & free >> shift, covered + shift
        return free

    def fit(self, way: Way) -> Placed | None:
        """The way on its lowest free slots."""
        slots = [first for segment in way.segments if (first := self.lowest(segment)) is not None]
        fits = len(slots) == len(way.segments) and self._tokens.isdisjoint(self.problem.catalogue.tokens(way))
        return (way, tuple(slots)) if fits else None

    def closed_to(self, demand: int) -> frozenset[Hazard]:
        """What a demand's rivals keep it from."""
        stakes = self.problem.catalogue.stakes.get(demand)
        return stakes.closed_by(self._tokens) if stakes else frozenset()

    def closed_to_route(self, way: Way, side: int) -> frozenset[Hazard]:
        """What one of a way's new routes has to avoid, while its other route and its rivals stay."""
        catalogue = self.problem.catalogue
        if len(way.chains) == 2:
            return catalogue.pairs.hazards(catalogue.demands[way.demand], arcs_of(way.chains[1 - side]))
        return (way.lit >= 0 and catalogue.credit_of(way).backup_avoids) or self.closed_to(way.demand)

    def lowest_ending(self, ways: Iterable[Way]) -> Placed | None:
        return min(filter(None, map(self.fit, ways)), key=end_of, default=None)

    def free(self) -> FreeSlots:
        """For the kernel. The arrays are used again, so they hold until the next call."""
        words, every_slot = self._free.words, (1 << self.slots) - 1
        for link in self._changed:
            words[link] = np.frombuffer((~self.taken[link] & every_slot).to_bytes(8 * words.shape[1], "little"), "<u8")
            self._free.spare[link] = self._spare[link]
        self._changed.clear()
        return self._free
