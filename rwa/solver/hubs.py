"""Nodes through which fewer lightpaths can pass than their links suggest.

With duplex, passing through a node takes two of its links. A node with d links open on a wavelength therefore
passes at most d // 2 on it, which the flow LP does not know where d is odd.
"""

from __future__ import annotations

import numpy as np

from rwa.kernels.routes import Graph


class Hubs:
    def __init__(self, graph: Graph, closed: np.ndarray) -> None:
        """`closed` has rows of (link, wavelength)."""
        degree = np.diff(graph.first)
        self._ends = np.column_stack([graph.tail, graph.head])[:: 1 << graph.shift]
        at_nodes = (
            np.column_stack([self._ends[closed[:, 0]].ravel(), np.repeat(closed[:, 1], 2)])
            if graph.shift
            else closed[:0]
        )
        uneven = degree % 2 == 1
        uneven[at_nodes[:, 0]] = True
        self.nodes = np.flatnonzero(uneven & (degree > 1) & bool(graph.shift))
        self.number = np.full(len(degree), -1)
        """By node, its place among the hubs."""
        self.number[self.nodes] = np.arange(len(self.nodes))
        self.passes = degree[self.nodes] // 2
        """By hub, on a wavelength that is open everywhere."""
        places, shut = np.unique(at_nodes[self.number[at_nodes[:, 0]] >= 0], axis=0, return_counts=True)
        self._hub, self._wavelength = self.number[places[:, 0]], places[:, 1]
        self._lost = degree[places[:, 0]] // 2 - (degree[places[:, 0]] - shut) // 2

    def __len__(self) -> int:
        return len(self.nodes)

    def room(self, wavelengths: int) -> np.ndarray:
        """By hub, the passes on so many wavelengths."""
        lost = np.bincount(self._hub, self._lost * (self._wavelength < wavelengths), len(self))
        return wavelengths * self.passes - lost.astype(np.int64)

    def by_node(self, prices: np.ndarray) -> np.ndarray:
        """The hubs' part of prices by resource."""
        found = np.zeros(len(self.number))
        found[self.nodes] = prices[len(self._ends) :][: len(self)]
        return found

    def spread(self, prices: np.ndarray) -> np.ndarray:
        """Prices by resource as prices by link: each link pays half the price of each of its ends.

        A route then pays once for each node that it passes, and half for each of its own ends.
        """
        return (
            prices[: len(self._ends)] + self.by_node(prices)[self._ends].sum(axis=1) / 2
            if len(self)
            else prices[: len(self._ends)]
        )
