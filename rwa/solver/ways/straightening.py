"""Moving requests to shorter ways that are free, and to lower slots."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rwa.base import work
from rwa.base.stop import Stop, Stopped, Undecided
from rwa.solver.ways.free_ways import FreeWays
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.catalogue import Effort
from rwa.solver.ways.way import Prices, Way

_SHORT_ROUNDS = 3
_CLEARLY_SHORTER = 1 - 1e-12
_REFITS, _HIGH = 8, 0.95
_WORK_PER_RANK = 5e-6


class _Rank(NamedTuple):
    own_cost: float
    is_new: bool
    """For a named service, whether it does without anything that is lit."""
    length: float


class WayStraightener:
    """A `Straightener` that moves among the known ways, after finding some short ones. `tidied` looks at all routes."""

    def __init__(
        self, problem: WayProblem, slots: int, length: np.ndarray | None, limit: np.ndarray, stop: Stop
    ) -> None:
        length = problem.link_cost if length is None else length
        self._problem, self._slots, self._limit, self._stop = problem, slots, limit, stop
        self._length, self._ranks = length.tolist(), dict[Way, _Rank]()
        random, plain = np.random.default_rng(0), problem.plain_prices()
        self._prices = _after_own_cost(problem, length)
        with suppress(Stopped):
            for turn in range(_SHORT_ROUNDS):
                fee = (length + 1e-9) * random.lognormal(0, 0.25 * bool(turn), problem.links)
                problem.catalogue.learn(
                    problem.catalogue.cheapest(plain._replace(link=1e-9 * plain.link, fee=fee), stop).ways
                )

    @property
    def least(self) -> np.ndarray:
        """By demand, the length of its shortest known way; 0 where none is known."""
        lengths = ([self._rank(way).length for way in known.copy()] for known in self._problem.catalogue.known)
        return np.array([min(listed, default=0) for listed in lengths])

    def _rank(self, way: Way) -> _Rank:
        if way not in self._ranks:
            length = sum(self._length[arc >> self._problem.graph.shift] for s in way.segments for arc in s.arcs)
            is_new = way.lit < 0 and bool(self._problem.catalogue.demands[way.demand].service)
            self._ranks[way] = _Rank(round(self._problem.own_cost(way), 7), is_new, round(length, 7))
        return self._ranks[way]

    def straightened(self, draft: Placement) -> Placement:
        occupancy, requests = Occupancy(self._problem, self._slots, draft, self._limit), list(draft)
        ranked = [sorted(known.copy(), key=self._rank) for known in self._problem.catalogue.known]
        moved = True
        while moved and not self._stop.is_due_after():
            moved = False
            for at, placed in enumerate(requests):
                work.spend(_WORK_PER_RANK * len(ranked[placed[0].demand]))
                own = self._rank(placed[0])
                if shorter := [way for way in ranked[placed[0].demand] if self._rank(way) < own]:
                    occupancy.toggle(placed)
                    requests[at] = next(filter(None, map(occupancy.fit, shorter)), placed)
                    occupancy.toggle(requests[at])
                    moved |= requests[at] is not placed
        return Placement(requests)

    def tidied(self, draft: Placement) -> Placement:
        draft = self._lowered(draft)
        with suppress(Stopped):
            least = self._problem.catalogue.cheapest(self._prices, self._stop, Effort(steps=0)).relaxed
            while (shorter := self._rerouted(draft, least)).requests != draft.requests:
                draft = self._settled(shorter)
        return draft

    def _rerouted(self, draft: Placement, least: np.ndarray) -> Placement:
        """Each route in turn moves to the shortest that is free. `least` is by demand, in an empty network."""
        occupancy, requests = Occupancy(self._problem, self._slots, draft, self._limit), list(draft)
        free_ways = FreeWays(self._problem, occupancy, self._prices, self._stop)
        for at, placed in enumerate(requests):
            way = placed[0]
            is_detour = _CLEARLY_SHORTER * self._problem.catalogue.cost(way, self._prices) > least[way.demand]
            if is_detour and not self._stop.is_due_after():
                occupancy.toggle(placed)
                if (shorter := self._shorter(way, free_ways, occupancy)) != way:
                    requests[at] = occupancy.fit(shorter) or placed
                occupancy.toggle(requests[at])
        return Placement(requests)

    def _shorter(self, way: Way, free_ways: FreeWays, occupancy: Occupancy) -> Way:
        """While one route of a pair moves, the other stays."""
        problem, demand, chains = self._problem, self._problem.catalogue.demands[way.demand], list(way.chains)
        for at, chain in enumerate(chains):
            avoided = occupancy.closed_to_route(way._replace(chains=tuple(chains)), at)
            ceiling = _CLEARLY_SHORTER * problem.chains.cost(chain, self._prices)
            with suppress(Undecided):
                found = free_ways.chain(demand, len(chain), avoided, ceiling)
                chains[at] = found if found and problem.chains.cost(found, self._prices) < ceiling else chain
        return way._replace(chains=tuple(sorted(chains))) if tuple(chains) != way.chains else way

    def _lowered(self, draft: Placement) -> Placement:
        best = self._settled(draft)
        order = sorted(best, key=lambda placed: -sum(len(s.arcs) * s.width for s in placed[0].segments))
        for _ in range(_REFITS):
            occupancy, fitted = Occupancy(self._problem, self._slots), []
            for way, _ in order:
                if self._stop.is_due_after() or not (placed := occupancy.fit(way)):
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
        while moved and not self._stop.is_due_after():
            requests.sort(key=lambda placed: placed[1])
            moved = False
            for at, placed in enumerate(requests):
                occupancy.toggle(placed)
                requests[at] = occupancy.fit(placed[0]) or placed
                occupancy.toggle(requests[at])
                moved |= requests[at] != placed
        return Placement(requests)


def _after_own_cost(problem: WayProblem, length: np.ndarray) -> Prices:
    """The length; where the objective has a cost, that with the length at so small a scale that it only breaks ties."""
    own = problem.prices(np.zeros(problem.resources), with_cost=True)
    scale = float(problem.step) / (2 * problem.nodes * length.max() or 1) if problem.goal.shape == "cost" else 1
    return own._replace(fee=own.fee + scale * length)
