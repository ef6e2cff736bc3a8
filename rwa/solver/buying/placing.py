"""Placing the requests of one packing on one choice of pairs, by the search over ways."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop
from rwa.solver.buying.problem import CostProblem
from rwa.solver.grooming.groups import Packing
from rwa.solver.search.costs import typical_price
from rwa.solver.tuning import Tuning
from rwa.solver.ways.placement import Placed, Placement
from rwa.solver.ways.rerouter import WayRerouter
from rwa.solver.ways.straightening import WayStraightener
from rwa.solver.ways.way import Way, moved_to

_SLICES = 8


class Choice(NamedTuple):
    """What the LP suggests."""

    packing: Packing
    pairs: np.ndarray
    prices: np.ndarray
    ways: Sequence[Way]


class Part:
    """The problem of placing just some requests, off the dark links. Its demands have numbers of their own."""

    def __init__(self, whole: CostProblem, requests: np.ndarray, dark: frozenset[int]) -> None:
        self.problem, self._outer = whole.only(requests, dark), np.flatnonzero(requests)
        self._inner = {demand: at for at, demand in enumerate(self._outer.tolist())}

    def ways_within(self, ways: Iterable[Way]) -> list[Way]:
        return [way._replace(demand=self._inner[way.demand]) for way in ways if way.demand in self._inner]

    def within(self, requests: Iterable[Placed]) -> Placement:
        """As many as it has a use for."""
        left, found = self.problem.demands.requests.tolist(), []
        for way, slots in requests:
            at = self._inner.get(way.demand)
            if at is not None and left[at] and self.problem.catalogue.is_lightable(way):
                left[at] -= 1
                found.append((way._replace(demand=at), slots))
        return Placement(found)

    def outside(self, placement: Placement) -> Placement:
        return placement.renumbered(self._outer[placement.demand])


class Placing:
    def __init__(self, whole: CostProblem, choice: Choice, seed: tuple[int, ...], stop: Stop) -> None:
        self._choice, self._stop, dark = choice, stop, whole.spares.dark(choice.pairs)
        self._part = part = Part(whole, whole.requests_for(choice.packing), dark)
        problem = part.problem
        self.rerouter = WayRerouter(problem, problem.wavelengths, seed, stop)
        self._twins = whole.spares.twins(dark)
        self._suggested = [twin for way in part.ways_within(choice.ways) for twin in self._on_twins(way)]
        self._straightener: WayStraightener | None = None

    def _on_twins(self, way: Way) -> Iterator[Way]:
        """The LP does not tell parallel cables apart. So a way is tried on each layer of them, and on some mixes."""
        random = self.rerouter.random
        arcs = [arc for segment in way.segments for arc in segment.arcs if arc in self._twins]
        if not arcs:
            yield way
        elif all(self._twins[arc] for arc in arcs):
            most = max(len(self._twins[arc]) for arc in arcs)
            for turns in [
                *([layer] * len(arcs) for layer in range(most)),
                *random.integers(most, size=(min(len(arcs) - 1, 3), len(arcs))).tolist(),
            ]:
                moved = {
                    arc: self._twins[arc][turn % len(self._twins[arc])] for arc, turn in zip(arcs, turns, strict=True)
                }
                yield moved_to(way, moved)

    def guide(self, tuning: Tuning, thrift: float) -> None:
        """`thrift` is how much more money counts than it does in the LP."""
        problem, prices = self._part.problem, self._choice.prices
        unit = typical_price(prices[: problem.first_token])
        per_money = min(thrift / unit if unit < np.inf else np.inf, 100 * problem.nodes / float(problem.step))
        suggested = Placement((way, ()) for way in self._suggested if problem.catalogue.is_lightable(way))
        self.rerouter.guide(prices, suggested, tuning._replace(thrift=per_money))

    def rip_up_the_dear(self, placed: Placement) -> bool:
        """Go on from these, but for the requests that a cheaper way is known for. False if there are none."""
        problem, least = self._part.problem, self._part.problem.known_costs()
        within = self._part.within(placed)
        cheap = Placement(each for each in within if problem.own_cost(each[0]) <= least[each[0].demand])
        self.rerouter.load(cheap)
        return len(cheap) < len(within)

    def attempt(self, moves: int) -> Generator[None, None, bool]:
        """Returns whether every request is placed."""
        rerouter, began = self.rerouter, self.rerouter.moves
        while (spent := (rerouter.moves - began) / moves) < 1:
            rerouter.heat = rerouter.tuning.cooling**spent
            if not rerouter.advance(moves // _SLICES + 1):
                return True
            yield
        return False

    def placed(self) -> Placement:
        """With each request moved to a cheaper way, where one is free."""
        problem = self._part.problem
        if self._straightener is None:
            self._straightener = WayStraightener(
                problem, problem.wavelengths, problem.plain_prices().link, problem.capacity(), self._stop
            )
        return self._part.outside(self._straightener.straightened(self.rerouter.snapshot()))
