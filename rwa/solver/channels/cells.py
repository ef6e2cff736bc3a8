"""What has a price by channel: each link, and each node that can be passed less often than its links suggest."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from rwa.kernels.routes import Graph

Stretch = tuple[tuple[int, ...], int]
"""A lightpath with no slots yet: its arcs and its width."""


class Claim(NamedTuple):
    """What one request would take, on whichever slots."""

    demand: int
    stretches: tuple[Stretch, ...]
    tokens: tuple[int, ...] = ()


Seated = tuple[Claim, tuple[int, ...]]
"""A claim, and the first slot of each of its stretches."""


class Cells:
    """The rows are the links, and then the nodes. A column is a slot, or a class of wavelengths."""

    def __init__(self, graph: Graph, is_open: np.ndarray, by_class: bool = False) -> None:
        """`is_open` is by [link, slot]. Classes will do where every lightpath takes one wavelength."""
        self.graph, self.links, nodes = graph, len(is_open), len(graph.first) - 1
        self.column_of, sizes = np.arange(is_open.shape[1]), np.ones(is_open.shape[1], np.int64)
        """By slot."""
        if by_class:
            is_open, self.column_of, sizes = np.unique(is_open, axis=1, return_inverse=True, return_counts=True)
        self._by_class, self.is_open = by_class, is_open
        """By [link, column]."""
        degree = np.zeros((nodes, len(sizes)), np.int64)
        for arc, tail in enumerate(graph.tail.tolist() if graph.shift else ()):
            degree[tail] += is_open[arc >> 1]
        self.is_even = degree % 2 == 0
        """By [node, column], the number of its open links."""
        self.is_priced = np.concatenate([is_open, (degree % 2 == 1) & (degree > 1)])
        """By [row, column], as is `capacity`."""
        self.capacity = np.concatenate([is_open, degree // 2]) * sizes * self.is_priced
        self._hubs = set(np.flatnonzero(self.is_priced[self.links :].any(axis=1)).tolist())
        self._heads: list[int] = graph.head.tolist()
        packed = np.packbits(is_open, axis=1, bitorder="little")
        self._open_bits = [int.from_bytes(row.tobytes(), "little") for row in packed]

    @property
    def columns(self) -> int:
        return self.capacity.shape[1]

    def onto_links(self, by_node: np.ndarray) -> np.ndarray:
        """By [link, column], half the prices of its two ends."""
        tails, heads = (ends[:: 1 << self.graph.shift] for ends in (self.graph.tail, self.graph.head))
        return (by_node[tails] + by_node[heads]) / 2

    def on_wavelengths(self, seated: Iterable[Seated]) -> Iterator[Seated]:
        """Where columns are classes, each lightpath takes the lowest free wavelength of its own, if there is one."""
        if not self._by_class:
            yield from seated
            return
        free = np.ones((self.links, len(self.column_of)), bool)
        for claim, columns in seated:
            slots = []
            for (arcs, _), column in zip(claim.stretches, columns, strict=True):
                links = [arc >> self.graph.shift for arc in arcs]
                for slot in np.flatnonzero(free[links].all(axis=0) & (self.column_of == column))[:1].tolist():
                    free[links, slot] = False
                    slots.append(slot)
            if len(slots) == len(columns):
                yield claim, tuple(slots)

    def rows_of(self, arcs: tuple[int, ...]) -> list[int]:
        passed = [self._heads[arc] for arc in arcs[:-1]]
        return [arc >> self.graph.shift for arc in arcs] + [self.links + v for v in passed if v in self._hubs]

    def runs_of(self, stretch: Stretch) -> list[tuple[int, int]]:
        """The first column and the end of each run that is open along it, and wide enough."""
        (arcs, width), bits, runs = stretch, -1, []
        for arc in arcs:
            bits &= self._open_bits[arc >> self.graph.shift]
        while bits:
            first = (bits & -bits).bit_length() - 1
            bits += 1 << first
            end = (bits & -bits).bit_length() - 1
            bits -= 1 << end
            runs += [(first, end)] * (end - first >= width)
        return runs
