"""Adding every blocked request for which a free way can be found."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.kernels.continuity import Spectrum, spectrum_of
from rwa.kernels.ways.openings import spread_blocks
from rwa.solver.blocking import shortfall
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placed, Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.way import Way


def topped_up(problem: WayProblem, placement: Placement, stop: Stop) -> tuple[Placement, int]:
    """The placement with every further request that `Openings` finds room for, and how many demands were tried."""
    short = shortfall(problem, placement)
    openings, added = Openings(problem, Occupancy(problem, problem.useful_wavelengths, placement), stop), []
    for demand in np.flatnonzero(short).tolist():
        try:
            while short[demand] and (placed := openings.find(demand)):
                openings.take(placed)
                added.append(placed)
                short[demand] -= 1
        except Undecided:
            return placement + Placement(added), demand
    return placement + Placement(added), len(short)


class Openings:
    """Finds a free way for a request. For one that takes a single lightpath, none is missed."""

    def __init__(self, problem: WayProblem, occupancy: Occupancy, stop: Stop) -> None:
        self._problem, self._occupancy, self._prices, self._stop = problem, occupancy, problem.plain_prices(), stop
        self._blocks: dict[int, tuple[np.ndarray, Spectrum]] = {}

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
        if not takes_one_lightpath(problem, demand):
            return None
        asked = problem.catalogue.demands[demand]
        for width, mode in problem.size_of(demand).useful:
            modes = problem.reaches.arrays([(width, mode)])
            for free in self._free_links(width, demand):
                if self._stop.due:
                    raise Undecided
                prices = self._prices._replace(link=np.where(free, self._prices.link, math.inf))
                if chain := problem.chains.cheapest([asked], prices, self._stop, modes=modes)[0][1]:
                    segment = problem.segment(demand, chain[0].arcs) or chain[0]
                    return self._occupancy.fit(Way(demand, ((segment,),)))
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
        spread_blocks(problem.graph, spectrum, int(problem.demands.source[demand]))
        reached = spectrum.reached[problem.demands.target[demand]]
        firsts = np.flatnonzero(np.unpackbits(reached.view(np.uint8), bitorder="little")[: blocks.shape[1]])
        return list({column.tobytes(): column for column in blocks[:, firsts].T}.values())


def takes_one_lightpath(problem: WayProblem, demand: int) -> bool:
    """Whether each of its requests is one new lightpath."""
    asked = problem.catalogue.demands[demand]
    chains = [way.chains[0] for way in list(problem.catalogue.known[demand]) if way.chains]
    return not asked.protection and bool(chains) and len(chains[0]) == 1
