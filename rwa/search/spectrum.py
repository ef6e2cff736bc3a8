"""Placing ways on free slots, without ripping anything up."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from rwa.base import limits
from rwa.base.stop import Stop, Stopped, Undecided
from rwa.kernels.continuity import spectrum_of
from rwa.kernels.flexible.openings import spread_blocks
from rwa.problem.flexible import FlexibleProblem
from rwa.problem.placement import Placed, Placement
from rwa.ways.way import Segment, Way

_SHORT_ROUNDS = 3
_REFITS, _HIGH = 8, 0.95


class Occupancy:
    """The taken slots of each link, as the bits of an integer."""

    def __init__(
        self, problem: FlexibleProblem, slots: int, placement: Placement | None = None, limit: np.ndarray | None = None
    ) -> None:
        """`limit` is on each link's new load."""
        self.problem, self.slots, self._shift = problem, slots, problem.graph.shift
        self.taken, self._lit_used = [0] * problem.links, set[int]()
        self._spare = [math.inf] * problem.links if limit is None else limit.tolist()
        for link, slot in problem.closed.tolist():
            self.taken[link] |= 1 << slot
        for placed in placement or ():
            self.toggle(placed)

    def toggle(self, placed: Placed) -> None:
        """Take a request's slots, or give them back."""
        way, slots = placed
        self._lit_used ^= {way.lit} - {-1}
        for (arcs, width), first in zip(way.segments, slots, strict=True):
            for arc in arcs:
                self.taken[arc >> self._shift] ^= (1 << width) - 1 << first
                self._spare[arc >> self._shift] -= width if self.taken[arc >> self._shift] >> first & 1 else -width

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

    def fit(self, way: Way) -> Placed | None:
        slots = [self.lowest(segment) for segment in way.segments]
        return None if None in slots or way.lit in self._lit_used else (way, tuple(slots))  # type: ignore[arg-type]

    def lowest_ending(self, ways: Iterable[Way]) -> Placed | None:
        fitting = (placed for way in ways if (placed := self.fit(way)))
        return min(
            fitting,
            key=lambda placed: max(
                (f + s.width for s, f in zip(placed[0].segments, placed[1], strict=True)), default=0
            ),
            default=None,
        )

    def free(self) -> np.ndarray:
        """By [link, slot]."""
        size = (self.slots + 7) // 8
        rows = b"".join((taken & (1 << self.slots) - 1).to_bytes(size, "little") for taken in self.taken)
        bits = np.unpackbits(np.frombuffer(rows, np.uint8).reshape(-1, size), axis=1, bitorder="little")
        return bits[:, : self.slots] == 0


def first_placement(problem: FlexibleProblem, stop: Stop) -> Placement:
    """Each request takes, of its known ways, the one that ends lowest. Some may be left out."""
    most = min(problem.useful_wavelengths, limits.CHANNELS // len(problem.instance.fibres), limits.WAVELENGTHS)
    occupancy, placed = Occupancy(problem, most), []
    area = problem.fewest_hops * problem.widest
    for demand in np.argsort(area / problem.demands.weight if problem.maximising else -area, kind="stable").tolist():
        stop.check()
        for _ in range(problem.demands.requests[demand]):
            if not (found := occupancy.lowest_ending(list(problem.catalogue.known[demand]))):
                break
            occupancy.toggle(found)
            placed.append(found)
    return Placement(placed)


class Openings:
    """Finds a free way for a request. For one that takes a single lightpath, none is missed."""

    def __init__(self, problem: FlexibleProblem, occupancy: Occupancy, stop: Stop) -> None:
        self._problem, self._occupancy, self._prices, self._stop = problem, occupancy, problem.plain_prices(), stop
        self._blocks: dict[int, tuple[np.ndarray, object]] = {}

    def take(self, placed: Placed) -> None:
        self._occupancy.toggle(placed)
        self._blocks.clear()

    def find(self, demand: int) -> Placed | None:
        """Raises `Undecided` once the stop is due."""
        problem = self._problem
        if self._stop.due:
            raise Undecided
        if placed := self._occupancy.lowest_ending(list(problem.catalogue.known[demand])):
            return placed
        if not is_single(problem, demand):
            return None
        asked, size = problem.catalogue.demands[demand], problem.reaches.size_of(problem.catalogue.demands[demand])
        for width, mode in size.useful:
            modes = problem.reaches.arrays([(width, mode)])
            for free in self._free_links(width, demand):
                if self._stop.due:
                    raise Undecided
                prices = self._prices._replace(link=np.where(free, self._prices.link, math.inf))
                if chain := problem.chains.cheapest([asked], prices, self._stop, modes=modes)[0][1]:
                    narrowest = size.on(chain[0].arcs) or (width, mode)
                    return self._occupancy.fit(Way(demand, ((Segment(chain[0].arcs, narrowest[0]),),)))
        return None

    def _free_links(self, width: int, demand: int) -> Sequence[np.ndarray]:
        """For each first slot on which the ends are joined, the links that have the block free."""
        problem = self._problem
        if width > self._occupancy.slots:
            return []
        if width not in self._blocks:
            free = np.cumsum(np.pad(self._occupancy.free(), ((0, 0), (1, 0))), axis=1, dtype=np.int32)
            blocks = free[:, width:] - free[:, :-width] == width
            self._blocks[width] = blocks, spectrum_of(blocks, problem.nodes)
        blocks, spectrum = self._blocks[width]
        spread_blocks(problem.graph, spectrum, int(problem.demands.source[demand]))  # type: ignore[arg-type]
        reached = spectrum.reached[problem.demands.target[demand]]  # type: ignore[attr-defined]
        firsts = np.flatnonzero(np.unpackbits(reached.view(np.uint8), bitorder="little")[: blocks.shape[1]])
        return list({column.tobytes(): column for column in blocks[:, firsts].T}.values())


def is_single(problem: FlexibleProblem, demand: int) -> bool:
    """Whether each of its requests is one new lightpath."""
    asked = problem.catalogue.demands[demand]
    chains = [way.chains[0] for way in list(problem.catalogue.known[demand]) if way.chains]
    return not asked.protection and bool(chains) and len(chains[0]) == 1


def topped_up(problem: FlexibleProblem, placement: Placement, stop: Stop) -> tuple[Placement, int]:
    """The placement with every further request that `Openings` finds room for, and how many demands were tried."""
    short = problem.demands.requests - np.bincount(placement.demand, minlength=len(problem.positions))
    openings, added = Openings(problem, Occupancy(problem, problem.useful_wavelengths, placement), stop), []
    for demand in np.flatnonzero(short).tolist():
        try:
            while short[demand] and (placed := openings.find(demand)):
                openings.take(placed)
                added.append(placed)
                short[demand] -= 1
        except Undecided:
            return Placement([*placement, *added]), demand
    return Placement([*placement, *added]), len(short)


class Straightener:
    """Moves requests to known ways that are shorter and free, until none is left. A way is as long as its `rank`."""

    def __init__(self, problem: FlexibleProblem, slots: int, length: np.ndarray, limit: np.ndarray, stop: Stop) -> None:
        self._problem, self._slots, self._limit, self._stop = problem, slots, limit, stop
        self._length, self._ranks = length.tolist(), dict[Way, tuple[float, float]]()
        random, plain = np.random.default_rng(0), problem.plain_prices()
        with suppress(Stopped):
            for turn in range(_SHORT_ROUNDS):
                fee = (length + 1e-9) * random.lognormal(0, 0.25 * bool(turn), problem.links)
                problem.catalogue.learn(
                    problem.catalogue.cheapest(plain._replace(link=1e-9 * plain.link, fee=fee), stop).ways
                )

    @property
    def least(self) -> np.ndarray:
        """By demand, the length of its shortest known way; 0 where none is known."""
        lengths = ([self._rank(way)[1] for way in known.copy()] for known in self._problem.catalogue.known)
        return np.array([min(listed, default=0) for listed in lengths])

    def _rank(self, way: Way) -> tuple[float, float]:
        if way not in self._ranks:
            length = sum(self._length[arc >> self._problem.graph.shift] for s in way.segments for arc in s.arcs)
            self._ranks[way] = round(self._problem.own_cost(way), 7), round(length, 7)
        return self._ranks[way]

    def straightened(self, placement: Placement) -> Placement:
        occupancy, requests = Occupancy(self._problem, self._slots, placement, self._limit), list(placement)
        ranked = [sorted(known.copy(), key=self._rank) for known in self._problem.catalogue.known]
        moved = True
        while moved and not self._stop.due:
            moved = False
            for at, placed in enumerate(requests):
                own = self._rank(placed[0])
                if shorter := [way for way in ranked[placed[0].demand] if self._rank(way) < own]:
                    occupancy.toggle(placed)
                    requests[at] = next(filter(None, map(occupancy.fit, shorter)), placed)
                    occupancy.toggle(requests[at])
                    moved |= requests[at] is not placed
        return Placement(requests)

    def lowered(self, placement: Placement) -> Placement:
        """The same ways on low slots, so that the spare spectrum is in one piece."""
        best = self._settled(placement)
        order = sorted(best, key=lambda placed: -sum(len(s.arcs) * s.width for s in placed[0].segments))
        for _ in range(_REFITS):
            occupancy, fitted = Occupancy(self._problem, self._slots), []
            for way, _ in order:
                if self._stop.due or not (placed := occupancy.fit(way)):
                    return best
                occupancy.toggle(placed)
                fitted.append(placed)
            best = min(best, Placement(fitted), key=lambda each: each.wavelengths_used)
            # Whatever ended highest goes first next time.
            top = max((max(slots, default=0) for _, slots in fitted), default=0)
            order = sorted(fitted, key=lambda placed: max(placed[1], default=0) < _HIGH * top)
        return best

    def _settled(self, placement: Placement) -> Placement:
        """Each request in turn moves to its lowest free slots, until none can."""
        occupancy = Occupancy(self._problem, self._slots, placement)
        requests, moved = list(placement), True
        while moved and not self._stop.due:
            requests.sort(key=lambda placed: placed[1])
            moved = False
            for at, placed in enumerate(requests):
                occupancy.toggle(placed)
                requests[at] = occupancy.fit(placed[0]) or placed
                occupancy.toggle(requests[at])
                moved |= requests[at] != placed
        return Placement(requests)
