"""Why a request is blocked: the causes that both solvers know."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

import numpy as np

from rwa.base.errors import NoPlanError
from rwa.base.stop import Stop, Undecided
from rwa.kernels.routes import Graph, grow_tree, scratch_for
from rwa.model.bulk import records_from_columns
from rwa.model.draft import Draft
from rwa.model.plan import Blocked
from rwa.solver import network
from rwa.solver.problem import BaseProblem

_NAMED_FIBRES = 4


class Why(NamedTuple):
    """The fields of `Blocked` with these names."""

    reason: str
    cause: str
    fibres: tuple[int, ...] = ()


UNDECIDED = Why("time ran out before the cause was found; there may be room for it", "undecided")


def none_carries_all(problem: BaseProblem, why: str) -> NoPlanError:
    way_out = "--objective max-accepted" if problem.wavelengths else "-W"
    return NoPlanError(f"it is proven that no plan carries every request: {why}; {way_out} plans the rest", True)


def shortfall(problem: BaseProblem, draft: Draft) -> np.ndarray:
    """By demand, the requests that are not carried."""
    return problem.demands.requests - np.bincount(draft.demand, minlength=len(problem.positions))


class BaseReasons(ABC):
    """Part of `Reasons`, whose protocol describes the public members."""

    def __init__(self, problem: BaseProblem, draft: Draft, stop: Stop) -> None:
        self._problem, self._short, self._stop = problem, shortfall(problem, draft), stop
        self._graphs = {False: problem.graph, True: network.turned(problem.graph)}
        self._scratch = scratch_for(problem.graph)
        self._cuts: dict[tuple[int, bool, int], tuple[np.ndarray, tuple[int, ...]]] = {}
        self._texts: dict[tuple[int, ...], str] = {}
        self._connected: dict[int, np.ndarray] = {}

    def blocked(self, tried: int) -> list[Blocked]:
        problem, instance, entries = self._problem, self._problem.instance, {}
        for position in problem.unroutable.tolist():
            entries[position] = self.unroutable(position)
        demands = np.flatnonzero(self._short).tolist()
        positions = problem.positions[demands].tolist()
        asked = [instance.demands[position] for position in positions]
        whys = [self._why(demand) if demand < tried and not self._stop.due else UNDECIDED for demand in demands]
        blocked = records_from_columns(
            Blocked,
            len(demands),
            source=(demand.source for demand in asked),
            target=(demand.target for demand in asked),
            count=self._short[demands].tolist(),
            reason=(why.reason for why in whys),
            cause=(why.cause for why in whys),
            fibres=(why.fibres for why in whys),
            demand=map(self._named, positions) if problem.shared_pairs else repeat(None),
        )
        entries.update(zip(positions, blocked, strict=True))
        return [entries[position] for position in sorted(entries)]

    def unroutable(self, position: int) -> Blocked:
        problem, asked, hurried = self._problem, self._problem.instance.demands[position], self._stop.due
        limits = [f"{asked.max_hops} hops"] * bool(asked.max_hops) + [f"{asked.max_km or 0:g} km"] * bool(asked.max_km)
        if limits and (hurried or self._joined(asked.source, asked.target)):
            reason = f"out of reach: no route is within {' and '.join(limits)}"
            cause = "undecided" if hurried else "out-of-reach"
        else:
            over = " over fibres that have a reverse" if problem.instance.duplex else ""
            reason, cause = f"no route leads from {asked.source} to {asked.target}{over}", "no-route"
        return self._left_out(position, Why(reason, cause))

    def _left_out(self, position: int, why: Why) -> Blocked:
        asked, kept = self._problem.instance.demands[position], int(self._problem.kept[position])
        return Blocked(asked.source, asked.target, asked.count - kept, *why, self._named(position))

    @abstractmethod
    def _named(self, position: int) -> int | None:
        """The position, if an entry has to name its demand."""

    def _joined(self, source: str, target: str) -> bool:
        problem, node = self._problem, self._numbers[source]
        if node not in self._connected:
            self._connected[node] = self._reached(problem.graph, np.zeros(problem.links), node)
        return bool(self._connected[node][self._numbers[target]])

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {node.id: number for number, node in enumerate(self._problem.instance.nodes)}

    @cached_property
    def _free(self) -> np.ndarray:
        return self._free_slots()

    @abstractmethod
    def _free_slots(self) -> np.ndarray:
        """By link."""

    @abstractmethod
    def _width(self, demand: int) -> int:
        """The fewest slots that one of its lightpaths takes."""

    @abstractmethod
    def _not_cut_off(self, demand: int) -> Why:
        """Where some route has that many free slots on each fibre."""

    def _reached(self, graph: Graph, cost: np.ndarray, node: int) -> np.ndarray:
        grow_tree(graph, cost, node, -1, self._scratch)
        return self._scratch.distance < np.inf

    def _cut(self, node: int, backward: bool, width: int) -> tuple[np.ndarray, tuple[int, ...]]:
        """The nodes that fibres with room join to this one, and the full fibres that hem them in."""
        if (node, backward, width) not in self._cuts:
            graph = self._graphs[backward]
            inside = self._reached(graph, np.where(self._free >= width, 0, np.inf), node)
            self._cuts[node, backward, width] = (
                inside,
                tuple(self._problem.fibres[inside[graph.tail] & ~inside[graph.head]].tolist()),
            )
        return self._cuts[node, backward, width]

    def _no_wavelength(self, demand: int) -> Why:
        demands = self._problem.demands
        limited = min(demands.max_hops[demand], demands.max_km[demand]) < np.inf
        return Why(
            "no wavelength is free from end to end" + " on a route within reach" * bool(limited), "no-wavelength"
        )

    def _why(self, demand: int) -> Why:
        demands, width = self._problem.demands, self._width(demand)
        inside, cut = self._cut(int(demands.source[demand]), False, width)
        if inside[demands.target[demand]]:
            try:
                return self._not_cut_off(demand)
            except Undecided:
                return UNDECIDED
        cut = min(cut, self._cut(int(demands.target[demand]), True, width)[1], key=len)
        if cut not in self._texts:
            fibres = self._problem.instance.fibres
            names = ", ".join(f"{fibres[fibre].source} > {fibres[fibre].target}" for fibre in cut[:_NAMED_FIBRES])
            more = f" and {len(cut) - _NAMED_FIBRES} more" if len(cut) > _NAMED_FIBRES else ""
            self._texts[cut] = f"full fibres separate its ends: {names}{more}"
        return Why(self._texts[cut], "full-cut", cut)
