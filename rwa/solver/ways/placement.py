"""This solver's form of a draft: ways with their slots."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from rwa.solver.ways.way import Segment, Way

Placed = tuple[Way, tuple[int, ...]]
"""A request's way, and the first slot of each of its segments, counted from 0."""


def end_of(placed: Placed) -> int:
    """Its highest slot, counted from 1; 0 if it has no new lightpath."""
    way, slots = placed
    return max((first + segment.width for segment, first in zip(way.segments, slots, strict=True)), default=0)


class Placement:
    def __init__(self, requests: Iterable[Placed] = ()) -> None:
        self.requests = tuple(requests)

    def __len__(self) -> int:
        return len(self.requests)

    def __iter__(self) -> Iterator[Placed]:
        return iter(self.requests)

    def __add__(self, other: Placement) -> Placement:
        return Placement(self.requests + other.requests)

    def renumbered(self, demand: np.ndarray) -> Placement:
        """With a new demand for each request."""
        numbered = zip(self.requests, demand.tolist(), strict=True)
        return Placement((way._replace(demand=new), slots) for (way, slots), new in numbered)

    @cached_property
    def demand(self) -> np.ndarray:
        return np.array([way.demand for way, _ in self.requests], np.int32)

    @cached_property
    def _segments(self) -> list[Segment]:
        return [segment for way, _ in self.requests for segment in way.segments]

    @property
    def arcs(self) -> np.ndarray:
        return np.array([arc for segment in self._segments for arc in segment.arcs], np.int64)

    @property
    def widths(self) -> np.ndarray:
        hops = np.array([len(segment.arcs) for segment in self._segments], np.int64)
        return np.repeat([segment.width for segment in self._segments], hops)

    @cached_property
    def wavelengths_used(self) -> int:
        return max(map(end_of, self.requests), default=0)
