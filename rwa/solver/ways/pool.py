"""The ways among which the search moves, and their form for the kernel."""

from __future__ import annotations

from collections.abc import Container, Sequence

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels.ways.blocks import Pool
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.way import Segment, Way

_MOST_WAYS, _MOST_PAIRS = 14, 40
"""For each demand, beyond those that are needed."""
_OLDEST, _NEWEST = 4, 8
"""The known pairs whose routes are tried in all other combinations."""
_LUCK = 0.1


def candidates(problem: WayProblem, stop: Stop) -> list[Way]:
    """All that are known, and for a protected demand further pairs of their routes; in order of demand."""
    catalogue, found = problem.catalogue, []
    for demand, asked in enumerate(catalogue.demands):
        ways = list(catalogue.known[demand])
        if asked.protection:
            mixed = catalogue.recombined(demand, ways[:_OLDEST] + ways[_OLDEST:][-_NEWEST:], stop)
            ways = list(dict.fromkeys([*ways, *mixed]))
        found += ways
    return found


def chosen(
    problem: WayProblem, ways: Sequence[Way], toll: np.ndarray, needed: Container[Way], random: np.random.Generator
) -> np.ndarray:
    """The places of the needed candidates and, with some luck, of each demand's cheapest; by demand and then toll."""
    demand = np.array([way.demand for way in ways], int)
    order = np.lexsort((toll * random.lognormal(0, _LUCK, len(toll)), demand))
    rank = np.arange(len(order)) - np.searchsorted(demand, demand)
    most = np.where(problem.catalogue.protected, _MOST_PAIRS, _MOST_WAYS)
    is_needed = np.array([way.lit >= 0 or way in needed for way in ways], bool)
    kept = order[(rank < most[demand]) | is_needed[order]]
    return kept[np.lexsort((toll[kept], demand[kept]))]


def pool_of(problem: WayProblem, ways: Sequence[Way], toll: np.ndarray, length: np.ndarray, hold_split: float) -> Pool:
    """`length` is by link, and gives each lightpath its size."""
    number: dict[Segment, int] = {}
    by_way = [[number.setdefault(part, len(number)) for part in way.segments] for way in ways]
    parts, counts = np.array([part for listed in by_way for part in listed], np.int64), [len(each) for each in by_way]
    rows, hops = problem.links_of([arc for arcs, _ in number for arc in arcs]), [len(arcs) for arcs, _ in number]
    width = np.array([width for _, width in number], np.int64)
    size = (width * _sums(length[rows], hops))[parts]
    tokens = list(map(problem.catalogue.tokens, ways))
    return Pool(
        first_way=np.searchsorted([way.demand for way in ways], np.arange(len(problem.positions) + 1)),
        toll=np.round(toll).astype(np.int64),
        first_token=np.cumsum([0, *map(len, tokens)]),
        tokens=np.array([token for listed in tokens for token in listed], np.int64),
        first_part=np.cumsum([0, *counts]),
        parts=parts,
        firmness=(size / np.repeat(_sums(size, counts) / np.maximum(counts, 1), counts)) ** hold_split,
        first_row=np.cumsum([0, *hops]),
        rows=rows,
        width=width,
        seen=np.full(len(number), -1),
        cost=np.zeros(len(number), np.int64),
        slot=np.zeros(len(number), np.int64),
    )


def _sums(values: np.ndarray, counts: Sequence[int]) -> np.ndarray:
    """Of each run of so many."""
    return np.bincount(np.repeat(np.arange(len(counts)), counts), values, len(counts))
