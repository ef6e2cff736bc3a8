"""A demand's rules as the searches take them: sums along a route, each with its limit."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rwa.kernels.routes import Graph
from rwa.model.parts import Demand, rules_of
from rwa.model.rules import KM_TOLERANCE, Rules
from rwa.solver.ways.routing.hazards import Hazard, HazardMap

_REMEMBERED_ARCS = 5_000_000


class Limits(NamedTuple):
    """The fields of the kernels' `Query` with these names, and by arc whether it is `barred`, if any is."""

    totals: np.ndarray
    most: np.ndarray
    turn: np.ndarray
    barred: np.ndarray | None

    def allow(self, route: Sequence[int]) -> bool:
        """Whether a route, or the beginning of one, keeps them."""
        if not len(self.most):
            return True
        turns = [turn for turn in self.turn.take(route).tolist() if turn] if len(self.turn) else []
        in_order = turns == list(range(1, len(turns) + 1))
        return in_order and bool((self.totals.take(route, axis=0).sum(axis=0) <= self.most).all())


class Rulebook:
    def __init__(self, graph: Graph, hazards: HazardMap, number: Mapping[str, int]) -> None:
        """`number` is by site."""
        self._graph, self._hazards, self._number = graph, hazards, number
        self._km = graph.km, graph.km[np.arange(len(graph.km)) ^ graph.shift]
        self._limits = lru_cache(_REMEMBERED_ARCS // (len(graph.km) + 1))(self._stated)

    def limits(self, demand: Demand) -> Limits:
        return self._limits(rules_of(demand), (*demand.via, demand.target) if demand.via else ())

    def _stated(self, rules: Rules, stops: tuple[str, ...]) -> Limits:
        """`stops` are the sites to enter in turn, if there is a `via`."""
        graph, (hops, km), barred = self._graph, rules.reach, self._barred_by(rules)
        turn, sums = np.zeros(len(graph.km) if stops else 0), list[tuple[np.ndarray, float]]()
        for place, site in enumerate(stops, 1):
            turn[graph.head == self._number[site]] = place
        if stops:  # counted both up and down, so that a label only stands in for those that have come as far
            sums += [(np.sign(turn), len(stops)), (-np.sign(turn), 0)]
        if hops < math.inf:
            sums.append((np.ones(len(graph.km)), hops))
        if km < math.inf:
            sums += [(one_way, km * KM_TOLERANCE) for one_way in self._km]
        if barred is not None:
            sums.append((barred, 0))
        totals = np.array([added for added, _ in sums], float).reshape(len(sums), len(graph.km))
        return Limits(np.ascontiguousarray(totals.T), np.array([most for _, most in sums], float), turn, barred)

    def _barred_by(self, rules: Rules) -> np.ndarray | None:
        if not (rules.route or rules.avoids):
            return None
        graph, number = self._graph, self._number

        def leading(tail: str, head: str) -> np.ndarray:
            return (graph.tail == number[tail]) & (graph.head == number[head])

        avoided: list[Hazard] = [("site", number[site]) for site in rules.avoid_sites]
        avoided += [("risk", risk) for risk in rules.avoid_risks]
        links = [link for hazard in avoided for link in self._hazards.links.get(hazard, ())]
        barred = np.isin(np.arange(len(graph.km)) >> graph.shift, links)
        for one, other in rules.avoid_cables:
            barred |= leading(one, other) | leading(other, one)
        if rules.route:
            barred |= ~np.logical_or.reduce([leading(*hop) for hop in pairwise(rules.route)])
        return barred
