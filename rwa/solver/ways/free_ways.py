"""The cheapest ways that fit into the free slots, over all routes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import islice

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.kernels.routes import scratch_for
from rwa.kernels.ways.chains import ChainLabels
from rwa.kernels.ways.openings import NONE_FREE, OUT_OF_ROOM, Openings, cheapest_opening
from rwa.model.parts import Demand
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.hazards import Hazard
from rwa.solver.ways.way import Chain, Prices, Way, arcs_of

_FIRST_LABELS, _MOST_WORDS = 1 << 13, 1 << 22
_CUTS_TRIED = 50


class FreeWays:
    """Where one lightpath can take a route, none is missed. Its searches raise `Undecided` if they run out."""

    def __init__(self, problem: WayProblem, occupancy: Occupancy, prices: Prices, stop: Stop) -> None:
        self._problem, self._occupancy, self._prices, self._stop = problem, occupancy, prices, stop
        self._scratch = scratch_for(problem.graph)
        self._memory: Openings | None = None

    def way(self, at: int) -> Way | None:
        chains = self.chains(
            self._problem.catalogue.demands[at], self.most_lightpaths(at), self._occupancy.closed_to(at)
        )
        return Way(at, chains) if chains else None

    def most_lightpaths(self, at: int) -> int:
        """On one route of the demand's known ways."""
        known = self._problem.catalogue.known[at].copy()
        return max((len(chain) for way in known if way.lit < 0 for chain in way.chains), default=0)

    def chains(self, demand: Demand, most: int, avoided: Iterable[Hazard] = ()) -> tuple[Chain, ...]:
        """For one request, if there is room. If it is protected, the cheapest route with its cheapest partner."""
        if not most or (first := self.chain(demand, most, avoided)) is None:
            return ()
        if not demand.protection:
            return (first,)
        second = self.chain(demand, most, self._problem.pairs.hazards(demand, arcs_of(first)))
        return (min(first, second), max(first, second)) if second else ()

    def chain(
        self, demand: Demand, most: int, avoided: Iterable[Hazard] = (), ceiling: float = math.inf
    ) -> Chain | None:
        """Of at most so many lightpaths. Unless it is protected or diverse, that must be as few as any route takes."""
        prices = self._problem.hazards.without(self._prices, avoided) if avoided else self._prices
        for lightpaths in dict.fromkeys((most, 1)):
            if (found := self._without_loops(demand, prices, lightpaths, ceiling)) is None:
                return None
            if len(found) == 1:
                return self._problem.policy.with_modes(demand, found)
            if not self._problem.chains.is_elementary(route := arcs_of(found)):
                continue
            if self._problem.policy.allows_any_cut:
                return self._problem.policy.with_modes(demand, found)
            # The search lets a chain be regenerated anywhere, and the policy does not.
            cuts = self._problem.policy.cuts(demand, route)
            for chain in islice(cuts, _CUTS_TRIED):
                if len(chain) <= most and all(self._occupancy.lowest(segment) is not None for segment in chain):
                    return chain
        return None

    def _without_loops(self, demand: Demand, prices: Prices, most: int, ceiling: float) -> Chain | None:
        """Those that go out to a site to pass, and back."""
        once: list[int] = []
        while (found := self._cheapest(demand, prices, most, ceiling, once)) and demand.via:
            if not (repeated := self._problem.chains.repeated(found)):
                break
            if self._stop.is_due_after():
                raise Undecided
            once += repeated
        return found

    def _cheapest(self, demand: Demand, prices: Prices, most: int, ceiling: float, once: list[int]) -> Chain | None:
        chains, free = self._problem.chains, self._occupancy.free()
        modes, ends = chains.reaches.size_of(demand).modes, (chains.number[demand.source], chains.number[demand.target])
        query, count = chains.query(demand, prices, most > 1, once=once), _FIRST_LABELS
        while True:
            memory = self._openings(chains.labels(count, modes, query), count, free.words.shape[1])
            label = cheapest_opening(chains.graph, modes, query, free, ends, most, float(ceiling), memory)
            if label != OUT_OF_ROOM:
                return None if label == NONE_FREE else chains.traced(memory.labels, np.array([label]), modes)[0][1]
            count = 4 * len(memory.lightpaths)
            if self._stop.is_due_after() or count * free.words.shape[1] > _MOST_WORDS:
                raise Undecided

    def _openings(self, labels: ChainLabels, count: int, words: int) -> Openings:
        kept, links, modes = self._memory, self._problem.links, labels.settled.shape[1]
        if kept is None or kept.labels is not labels or len(kept.lightpaths) < count:
            kept = self._memory = Openings(
                labels=labels,
                lightpaths=np.empty(count, np.int64),
                firsts=np.empty((count, words), np.uint64),
                blocks=np.empty((links, modes, words), np.uint64),
                known=np.empty((links, modes), bool),
                backward=self._problem.chains.backward,
                least=np.empty(links),
                to_go=self._scratch,
            )
        return kept
