"""Moving requests to shorter ways that are free, and to lower slots."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from rwa.base.stop import Stop, Stopped
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.way import Way

_SHORT_ROUNDS = 3
_REFITS, _HIGH = 8, 0.95


class WayStraightener:
    """A `Straightener` that moves among the known ways, after finding some short ones."""

    def __init__(
        self, problem: WayProblem, slots: int, length: np.ndarray | None, limit: np.ndarray, stop: Stop
    ) -> None:
        length = problem.link_cost if length is None else length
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

    def straightened(self, draft: Placement) -> Placement:
        occupancy, requests = Occupancy(self._problem, self._slots, draft, self._limit), list(draft)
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

    def lowered(self, draft: Placement) -> Placement:
        best = self._settled(draft)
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
