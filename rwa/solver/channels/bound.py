"""The bound that prices by channel prove for a solve on a network where some slots are reserved or lit."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Generic, Protocol

import numpy as np

from rwa.base import limits
from rwa.base.stop import Stop
from rwa.model.draft import D
from rwa.model.plan import Certificate
from rwa.solver.channels.ascent import Ascent
from rwa.solver.channels.cells import Cells, Claim, Seated
from rwa.solver.channels.relaxation import ChannelRelaxation, Wants
from rwa.solver.channels.rounding import roundings
from rwa.solver.channels.tariff import Tariff
from rwa.solver.channels.windows import Windows
from rwa.solver.incumbent import Incumbent
from rwa.solver.interface import GuidingBound
from rwa.solver.prices import CHANNEL_PRICES, ChannelGuide, ChannelProof
from rwa.solver.problem import BaseProblem

_MOST_ROUNDS, _ROUNDINGS = 60, 125
_MOST_DEMANDS = 20_000
_WORK_PER_DEMAND = 2e-4
_MUST_CARRY = 100
"""What leaving a request out costs, where all must be carried, in the longest routes that there could be."""


class ClaimFinder(Protocol[D]):
    """A solver's routes, as claims on channels."""

    @property
    def widths(self) -> Collection[int]:
        """All that a lightpath can have."""

    @property
    def tokens(self) -> int:
        """How many there are. Each has room for one claim."""

    def claims(self, routes: D) -> Iterable[Claim]: ...

    def draft(self, seated: Sequence[Seated], stop: Stop) -> D:
        """Of those that the solver could have chosen, and whatever else then fits."""

    def cheapest(self, at: int, windows: Windows, tolls: np.ndarray, ceiling: float) -> tuple[float, list[Claim]]:
        """At most what a demand's cheapest claim costs, and any that were found below the ceiling.

        `tolls` are by token.
        """


class ChannelBound(Generic[D]):
    """A `SpectrumBound`."""

    def __init__(self, problem: BaseProblem, flow: GuidingBound[D], finder: Callable[[], ClaimFinder[D]]) -> None:
        self._problem, self._flow, self._finder = problem, flow, finder
        self.best: ChannelProof | None = None
        self.guide: ChannelGuide | None = None

    def tighten(self, incumbent: Incumbent[D], between: Callable[[], None]) -> None:
        problem = self._problem
        closed_links = np.bincount(problem.closed[:, 1])
        is_uneven = ((closed_links > 0) & (closed_links < problem.links)).any()
        if not (is_uneven and 0 < len(problem.positions) <= _MOST_DEMANDS):
            return
        by_shape = self._rule_out_levels if problem.goal.shape == "level" else self._raise_cost
        for _ in by_shape(self._finder(), incumbent):
            between()

    def _raise_cost(self, finder: ClaimFinder[D], incumbent: Incumbent[D]) -> Iterator[None]:
        """Where requests are chosen, the cost is the weight that is left out."""
        problem = self._problem
        if not self._has_room_for(finder, problem.wavelengths):
            return
        lp = _ChannelLp(problem, finder, self._flow.routes, problem.wavelengths)
        lp.begin_at(self._flow.guide, incumbent.stop)
        for _ in lp.rounds(incumbent.stop):
            cost = -lp.ascent.least if problem.maximising else lp.ascent.least * (1 - 1e-12)
            self._prove(problem.rounded(problem.goal.trivial_bound + cost), lp, incumbent)
            yield
        if problem.maximising:
            self.guide = lp.guide(self._flow.guide)
            for draft in lp.drafts(incumbent.stop):
                if draft is not None:
                    incumbent.offer(draft)
                yield

    def _rule_out_levels(self, finder: ClaimFinder[D], incumbent: Incumbent[D]) -> Iterator[None]:
        """A level is too low where some request has to be left out. The steps up double, and then halve."""
        problem, stride = self._problem, 1
        highest = problem.enough_wavelengths
        while (lowest := incumbent.bound) <= (highest := int(min(highest, incumbent.value - 1))):
            level = int(min(lowest + stride - 1, (lowest + highest + 1) // 2))
            if not self._has_room_for(finder, problem.wavelengths or level):
                return
            lp = _ChannelLp(problem, finder, self._flow.routes, problem.wavelengths or level, level)
            for _ in lp.rounds(incumbent.stop):
                yield
                if lp.ascent.steps(lp.ascent.least) or incumbent.value <= level:
                    break
            if lp.ascent.steps(lp.ascent.least):
                self._prove(math.inf if level == problem.enough_wavelengths else level + 1, lp, incumbent)
                stride *= 2
            else:
                highest = level - 1

    def _has_room_for(self, finder: ClaimFinder[D], wavelengths: int) -> bool:
        channels = wavelengths * len(self._problem.instance.fibres)
        return channels * max(len(finder.widths) / 4, 1) <= limits.PRICED_CHANNELS

    def _prove(self, bound: float, lp: _ChannelLp[D], incumbent: Incumbent[D]) -> None:
        if self._problem.better(incumbent.bound, bound):
            self.best = ChannelProof(bound, lp.certificate())
            incumbent.prove(bound, CHANNEL_PRICES)


class _ChannelLp(Generic[D]):
    """On so many wavelengths. For a `level`, each request that is left out costs 1."""

    def __init__(
        self, problem: BaseProblem, finder: ClaimFinder[D], routes: D, wavelengths: int, level: int | None = None
    ) -> None:
        self._problem, self._finder, self._level = problem, finder, level
        self._cells = Cells(problem.graph, problem.open_channels(wavelengths), by_class=max(finder.widths) == 1)
        self._windows = Windows(problem.graph, self._cells.columns, finder.widths)
        self._by_target = np.argsort(problem.demands.target, kind="stable")  # such searches share their tables
        self._relaxation = ChannelRelaxation(self._cells, self._wants())
        self._relaxation.learn(finder.claims(routes))
        self.ascent = Ascent(self._relaxation, self._windows, self._priced, float(problem.step))

    def _wants(self) -> Wants:
        problem, goal, demands = self._problem, self._problem.goal, self._problem.demands
        width = float(np.average(np.broadcast_to(problem.widest, len(demands.weight)), weights=demands.requests))
        wants = Wants(demands.requests, np.ones(len(demands.weight)), 1.0, width, np.ones(self._finder.tokens))
        if goal.limits_load:
            loads = problem.capacity(self._level)
            return wants._replace(tokens=np.concatenate([wants.tokens, loads]), first_load=self._finder.tokens)
        if goal.shape == "cost":
            hop = problem.link_cost * (width if goal.per_slot else 1)
            refusal = wants.refusal * _MUST_CARRY * problem.nodes * (hop.max() or 1)
            unit, dearest = float(hop.mean()) or 1.0, float(problem.link_cost.max())
            return wants._replace(refusal=refusal, unit=unit, own_cost=self._own_cost, dearest_hop=dearest)
        if goal.maximising:
            return wants._replace(refusal=demands.weight, unit=float(np.median(demands.weight)))
        return wants

    def _own_cost(self, claim: Claim) -> float:
        problem, per_slot = self._problem, self._problem.goal.per_slot
        return sum(problem.link_cost[problem.links_of(arcs)].sum() * width**per_slot for arcs, width in claim.stretches)

    def begin_at(self, by_resource: np.ndarray, stop: Stop) -> None:
        """With the flow bound's prices on every channel."""
        problem = self._problem
        cells, at_node = self._cells, problem.hubs.by_node(by_resource)[:, None]
        by_node = at_node * cells.is_priced[cells.links :]
        # Where a node has no price of its own, half of it on each of its links proves as much.
        by_link = by_resource[: cells.links, None] + cells.onto_links(at_node * cells.is_even)
        by_token = by_resource[problem.links + len(problem.hubs) :][: self._finder.tokens]
        self._relaxation.begin_at(np.concatenate([by_link.ravel(), by_node.ravel(), by_token]))
        self.ascent.try_prices(self._relaxation.prices, stop)

    def rounds(self, stop: Stop) -> Iterator[None]:
        for _ in range(_MOST_ROUNDS):
            self.ascent.advance(stop)
            yield
            if self.ascent.is_settled:
                return

    def _with_loads(self, tariff: Tariff) -> Tariff:
        """The price of a link's load goes onto each of its channels."""
        if not self._problem.goal.limits_load:
            return tariff
        by_cell = tariff.by_cell.copy()
        by_cell[: self._cells.links] += tariff.by_token[self._finder.tokens :, None] * self._cells.is_open
        return tariff._replace(by_cell=by_cell)

    def _priced(self, tariff: Tariff, ceilings: np.ndarray, stop: Stop) -> tuple[np.ndarray, list[Claim]]:
        problem, costs, claims = self._problem, ceilings.copy(), list[Claim]()
        # Rounded down, and further if floating point may have lifted it to a whole number.
        own = np.floor(problem.link_cost * tariff.scale * (1 - 1e-15 * problem.goal.needs_lengths)).astype(np.int64)
        per_slot = np.pad(own * problem.goal.per_slot, (0, problem.nodes))[:, None]
        self._windows.price(self._cells, self._with_loads(tariff).by_cell + per_slot, own * (not problem.goal.per_slot))
        for at in self._by_target[ceilings[self._by_target] > 0].tolist():
            stop.check(_WORK_PER_DEMAND)
            cost, found = self._finder.cheapest(at, self._windows, tariff.by_token, ceilings.item(at))
            costs[at] = min(cost, costs[at])
            claims += found
        return costs, claims

    def drafts(self, stop: Stop) -> Iterator[D | None]:
        """For each rounding of the LP that has more weight than those before it."""
        weight, most = self._problem.demands.weight, 0.0
        for seated in roundings(self.ascent, _ROUNDINGS, stop):
            placed = sum(weight.item(claim.demand) for claim, _ in seated)
            yield self._finder.draft(list(self._cells.on_wavelengths(seated)), stop) if placed > most else None
            most = max(most, placed)

    def guide(self, by_resource: np.ndarray) -> ChannelGuide:
        """The tokens keep the prices that they have there. Those of nodes go onto their links."""
        problem, cells, tariff, prices = self._problem, self._cells, self.ascent.tariff, by_resource.copy()
        by_link, by_node = np.split(tariff.by_cell / tariff.scale, [cells.links])
        by_link, capacity = by_link + cells.onto_links(by_node), cells.capacity[: cells.links]
        prices[: cells.links + len(problem.hubs)] = 0
        prices[: cells.links] = (by_link * capacity).sum(axis=1) / np.maximum(capacity.sum(axis=1), 1)
        return ChannelGuide(prices, self._relaxation.carried())

    def certificate(self) -> Certificate:
        listed = self._with_loads(self.ascent.tariff).added_to(Certificate(()), self._problem.fibres)
        return replace(listed, level_ruled_out=self._level)
