"""Ways with their slots."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from rwa.ways.way import Segment, Way

Placed = tuple[Way, tuple[int, ...]]
"""A request's way, and the first slot of each of its segments, counted from 0."""


class Placement:
    """What an `Assignment` is on the fixed grid."""

    def __init__(self, requests: Iterable[Placed] = ()) -> None:
        self.requests = tuple(requests)

    def __len__(self) -> int:
        return len(self.requests)

    def __iter__(self) -> Iterator[Placed]:
        return iter(self.requests)

    def renumbered(self, demand: np.ndarray) -> Placement:
        """With a new demand for each request."""
        numbered = zip(self.requests, demand.tolist(), strict=True)
        return Placement((way._replace(demand=new), slots) for (way, slots), new in numbered)

    def blocks(self) -> Iterator[tuple[Segment, int]]:
        """Each lightpath, with its first slot."""
        return (block for way, slots in self.requests for block in zip(way.segments, slots, strict=True))

    @cached_property
    def demand(self) -> np.ndarray:
        return np.array([way.demand for way, _ in self.requests], np.int32)

    @cached_property
    def wavelengths_used(self) -> int:
        return max((first + segment.width for segment, first in self.blocks()), default=0)
