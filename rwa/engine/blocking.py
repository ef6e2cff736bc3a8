"""Making sure that no blocked request could be added as things stand, and saying why each is blocked."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from itertools import repeat

import numpy as np

from rwa.base.stop import Stop, Stopped, Undecided
from rwa.kernels.continuity import next_opening, spectrum_of
from rwa.kernels.routes import GAVE_UP, Graph, grow_tree, scratch_for
from rwa.model.bulk import records_from_columns
from rwa.model.plan import Blocked
from rwa.problem import Assignment, Problem
from rwa.ways import network

_NAMED_FIBRES = 4
UNDECIDED = "time ran out before the cause was found; there may be room for it", "undecided", ()


def _shortfall(problem: Problem, assignment: Assignment) -> np.ndarray:
    return problem.demands.requests - np.bincount(assignment.demand, minlength=len(problem.positions))


def topped_up(problem: Problem, assignment: Assignment, stop: Stop) -> tuple[Assignment, int]:
    """The lightpaths, and every further one for which some wavelength is free along some route within reach.

    Also returns how many demands were tried before the stop.
    """
    short = _shortfall(problem, assignment)
    if not short.any():
        return assignment, len(short)
    spectrum, scratch = (
        spectrum_of(problem.free_channels(assignment, problem.wavelengths), problem.nodes),
        scratch_for(problem.graph),
    )
    added: list[tuple[int, int, list[int]]] = []
    tried, gave_up = 0, len(short)
    with suppress(Stopped):
        for first, end in network.batches(problem.graph, problem.demands, stop, spectrum.free.shape[1]):
            demand, fresh = first, True
            while True:
                found = next_opening(problem.graph, problem.demands, spectrum, short[:end], demand, fresh, scratch)
                (demand, wavelength, hops), fresh = found, False
                if demand < 0:
                    break
                if hops == GAVE_UP:
                    short[demand], gave_up = 0, min(gave_up, demand)
                    continue
                short[demand] -= 1
                added.append((demand, wavelength, scratch.route[:hops][::-1].tolist()))
                tried = demand
                stop.check()
            tried = end
    return assignment + Assignment.of(added), min(tried, gave_up)


class Reasons:
    """Why requests are blocked in a plan that has been topped up."""

    def __init__(self, problem: Problem, assignment: Assignment, stop: Stop) -> None:
        self._problem, self._assignment, self._stop = problem, assignment, stop
        self._graphs = {False: problem.graph, True: network.turned(problem.graph)}
        self._scratch = scratch_for(problem.graph)
        self._cuts: dict[tuple[int, bool, int], tuple[np.ndarray, tuple[int, ...]]] = {}
        self._texts: dict[tuple[int, ...], str] = {}
        self._connected: dict[int, np.ndarray] = {}

    def blocked(self, tried: int) -> list[Blocked]:
        """`tried` is from `topped_up`."""
        problem, instance, entries = self._problem, self._problem.instance, {}
        for position in problem.unroutable.tolist():
            entries[position] = self.unroutable(position)
        short = _shortfall(problem, self._assignment)
        demands = np.flatnonzero(short).tolist()
        positions = problem.positions[demands].tolist()
        asked = [instance.demands[position] for position in positions]
        whys = [self._why(demand) if demand < tried and not self._stop.due else UNDECIDED for demand in demands]
        blocked = records_from_columns(
            Blocked,
            len(demands),
            source=(demand.source for demand in asked),
            target=(demand.target for demand in asked),
            count=short[demands].tolist(),
            reason=(why[0] for why in whys),
            cause=(why[1] for why in whys),
            fibres=(why[2] for why in whys),
            demand=map(self._named, positions) if problem.shared_pairs else repeat(None),
        )
        entries.update(zip(positions, blocked, strict=True))
        return [entries[position] for position in sorted(entries)]

    def unroutable(self, position: int) -> Blocked:
        """The entry for a demand that has no route within reach even in an empty network."""
        problem, asked, hurried = self._problem, self._problem.instance.demands[position], self._stop.due
        limits = [f"{asked.max_hops} hops"] * bool(asked.max_hops) + [f"{asked.max_km or 0:g} km"] * bool(asked.max_km)
        if limits and (hurried or self._joined(asked.source, asked.target)):
            reason = f"out of reach: no route is within {' and '.join(limits)}"
            cause = "undecided" if hurried else "out-of-reach"
        else:
            over = " over fibres that have a reverse" if problem.instance.duplex else ""
            reason, cause = f"no route leads from {asked.source} to {asked.target}{over}", "no-route"
        return Blocked(
            asked.source,
            asked.target,
            asked.count - int(problem.kept[position]),
            reason,
            cause,
            (),
            self._named(position),
        )

    def _named(self, position: int) -> int | None:
        asked = self._problem.instance.demands[position]
        return position if (asked.source, asked.target) in self._problem.shared_pairs else None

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

    def _free_slots(self) -> np.ndarray:
        """By link."""
        return self._problem.free_channels(self._assignment, self._problem.wavelengths).sum(axis=1)

    def _width(self, demand: int) -> int:
        return 1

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

    def _not_cut_off(self, demand: int) -> tuple[str, str, tuple[int, ...]]:
        demands = self._problem.demands
        limited = min(demands.max_hops[demand], demands.max_km[demand]) < np.inf
        return "no wavelength is free from end to end" + " on a route within reach" * bool(limited), "no-wavelength", ()

    def _why(self, demand: int) -> tuple[str, str, tuple[int, ...]]:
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
        return self._texts[cut], "full-cut", cut
