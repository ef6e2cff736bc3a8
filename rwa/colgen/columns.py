"""Configurations as columns, and the groups of wavelengths that they are generated for."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem

Route = tuple[int, ...]
"""Arcs from source to target."""
Configuration = tuple[tuple[int, Route], ...]
"""The lightpaths, as (demand, route), on one wavelength. No two share a link."""


class Column(NamedTuple):
    lightpaths: Configuration
    features: np.ndarray
    """The lightpaths per demand (the paper's vector a), then by link whether it is used."""
    hops: int

    @classmethod
    def of(cls, problem: Problem, lightpaths: Iterable[tuple[int, Route]]) -> Column:
        listed, demands = tuple(sorted(lightpaths)), len(problem.positions)
        links = [demands + (arc >> problem.graph.shift) for _, route in listed for arc in route]
        features = np.bincount(
            [demand for demand, _ in listed] + links or np.empty(0, int), minlength=demands + problem.links
        )
        return cls(listed, features.astype(np.int16), len(links))


Entry = tuple[int, Column]
"""The position of a group, and one of its columns."""


def columns_of(problem: Problem, assignment: Assignment) -> list[Column]:
    """A plan's wavelengths."""
    by_wavelength: dict[int, list[tuple[int, Route]]] = {}
    for demand, wavelength, route in assignment:
        by_wavelength.setdefault(wavelength, []).append((demand, route))
    return [Column.of(problem, lightpaths) for lightpaths in by_wavelength.values()]


@dataclass(frozen=True, eq=False)
class Group:
    """`size` wavelengths of one class, whose columns' features lie between `low` and `high`.

    A low of 1 on a link means that the link is counted as used, whether or not a route takes it.
    """

    kind: int
    size: int
    low: np.ndarray
    high: np.ndarray
    demands: int

    def features(self, column: Column) -> np.ndarray:
        """The column's features as this group counts them."""
        return np.maximum(column.features, self.low)

    def admits(self, column: Column) -> bool:
        enough = (column.features[: self.demands] >= self.low[: self.demands]).all()
        return bool(enough and (column.features <= self.high).all())

    @property
    def may_idle(self) -> bool:
        """Whether a wavelength may stay dark without a column saying so."""
        return not self.low.any()

    def split(self, feature: int, threshold: int, count: int, above: bool) -> list[Group]:
        """Hold `count` of the wavelengths at `threshold` or above in one feature, or else below it."""
        low, high = self.low.copy(), self.high.copy()
        if above:
            low[feature] = threshold
        else:
            high[feature] = threshold - 1
        parts = (replace(self, size=count, low=low, high=high), replace(self, size=self.size - count))
        return [part for part in parts if part.size]


def root_groups(problem: Problem, wavelengths: int, capped: bool) -> list[Group]:
    """One group per wavelength class. `capped` keeps each demand's lightpaths within its count."""
    graph, demands = problem.graph, problem.demands
    leaving, entering = np.diff(graph.first), np.bincount(graph.head, minlength=problem.nodes)
    most = np.minimum(leaving[demands.source], entering[demands.target])
    most = np.minimum(most, demands.requests) if capped else most
    groups = []
    for kind, (links, members) in enumerate(problem.classes(wavelengths)):
        high = np.concatenate([most, links]).astype(np.int16)
        groups.append(Group(kind, len(members), np.zeros_like(high), high, len(most)))
    return groups


def deciding_features(problem: Problem) -> int:
    """How many leading features fix a column's place in the master: links count only where their load does."""
    return len(problem.positions) + problem.links * problem.goal.limits_load
