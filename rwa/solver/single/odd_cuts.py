"""Cuts that lightpaths cannot fill.

With duplex, a route whose ends lie on one side of a cut crosses it an even number of times. If an odd number of the
cut's links is open on a wavelength, one of them is therefore idle, unless some route ends on both sides. A hub is the
case in which one side is a single node.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from rwa.base.stop import Stop
from rwa.solver.problem import BaseProblem

_WHOLE = 100_000
"""One wavelength, for maximum flows in whole numbers."""
_BROKEN = 0.999
_WORK_PER_FLOW = 6e-4


class OddCuts:
    """Each says: its links' load, less the lightpaths that end on both sides, is at most its `room`."""

    def __init__(self, problem: BaseProblem, layers: Sequence[tuple[np.ndarray, int]]) -> None:
        """A layer is the links that are open on some wavelengths, and the number of those."""
        graph = problem.graph
        self._problem, self._ends = problem, np.column_stack([graph.tail, graph.head])[:: 1 << graph.shift]
        self._open, self._copies = np.array([links for links, _ in layers]), np.array([count for _, count in layers])
        self.capacity = self._copies @ self._open
        """By link."""
        self.crossing, self.parted = np.zeros((0, problem.links)), np.zeros((0, len(problem.positions)))
        """By [cut, link] whether it is one of the cut's, and by [cut, demand] whether it ends on both sides."""
        self.room = np.zeros(0)
        commonest = self._open[np.argmax(self._copies)]
        degree = np.bincount(self._ends[commonest].ravel(), minlength=problem.nodes)
        self._odd = np.flatnonzero(degree % 2 * graph.shift)

    def add_broken(self, load: np.ndarray, carried: np.ndarray, stop: Stop) -> bool:
        """Add the cuts that a routing breaks, given its load by link and its lightpaths by demand. False if none."""
        if not len(self._odd):
            return False
        problem, demands = self._problem, self._problem.demands
        alone = np.arange(problem.nodes) == self._odd[:, None]
        if self._add(alone, load, carried):
            return True
        # Idle channels and lightpaths, drawn straight from end to end, have to cross each odd cut once a wavelength.
        ends = np.concatenate([self._ends, np.column_stack([demands.source, demands.target])])
        amounts = np.concatenate([self.capacity - load, carried]) / self._copies.sum()
        sides = list(_least_cuts(problem.nodes, ends, amounts, self._odd, stop))
        return bool(sides) and self._add(np.unique(sides, axis=0), load, carried)

    def _add(self, sides: np.ndarray, load: np.ndarray, carried: np.ndarray) -> bool:
        demands = self._problem.demands
        crossing = (sides[:, self._ends[:, 0]] != sides[:, self._ends[:, 1]]).astype(float)
        parted = (sides[:, demands.source] != sides[:, demands.target]).astype(float)
        room = (crossing @ self._open.T) // 2 * 2 @ self._copies
        broken = crossing @ load - parted @ carried > room + 1 - _BROKEN
        self.crossing = np.concatenate([self.crossing, crossing[broken]])
        self.parted = np.concatenate([self.parted, parted[broken]])
        self.room = np.concatenate([self.room, room[broken]])
        return bool(broken.any())


def _least_cuts(
    nodes: int, ends: np.ndarray, amounts: np.ndarray, among: np.ndarray, stop: Stop
) -> Iterator[np.ndarray]:
    """One side of each cut below 1 in Gusfield's tree on some nodes. The least odd cut is nearly always one of them."""
    from scipy.sparse import csr_array  # most solves never need it, and it is slow to import
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    whole = np.round(np.clip(amounts, 0, 1) * _WHOLE).astype(np.int32)
    one_way = csr_array((whole[whole > 0], tuple(ends[whole > 0].T.astype(np.int32))), shape=(nodes, nodes))
    graph, parent = one_way + one_way.T, np.full(nodes, among[0])
    for node in among[1:].tolist():
        stop.check(_WORK_PER_FLOW)
        found = maximum_flow(graph, node, parent[node])
        left = graph - found.flow
        left.eliminate_zeros()
        side = np.zeros(nodes, bool)
        side[breadth_first_order(left, node, return_predecessors=False)] = True
        parent[side & (parent == parent[node])] = node
        if found.flow_value < _BROKEN * _WHOLE:
            yield side
