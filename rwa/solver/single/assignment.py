"""This solver's form of a draft: lightpaths as arrays."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True, eq=False)
class Assignment:
    """Routes and wavelengths for some requests of a `Problem`, in its numbering: wavelengths count from 0."""

    demand: np.ndarray
    wavelength: np.ndarray
    hops: np.ndarray
    arcs: np.ndarray
    """All routes, one after the other, each from source to target."""

    @classmethod
    def of(cls, lightpaths: Iterable[tuple[int, int, Sequence[int]]]) -> Assignment:
        """Make one of (demand, wavelength, arcs) triples."""
        listed = list(lightpaths)
        return cls(
            np.array([demand for demand, _, _ in listed], np.int32),
            np.array([wavelength for _, wavelength, _ in listed], np.int32),
            np.array([len(route) for _, _, route in listed], np.int32),
            np.array([arc for _, _, route in listed for arc in route], np.int32),
        )

    def renumbered(self, demand: np.ndarray) -> Assignment:
        """With a new demand for each lightpath."""
        return replace(self, demand=demand.astype(np.int32))

    @staticmethod
    def places(rows: np.ndarray, hops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where `arcs` lie in a matrix whose `rows` hold the routes backward, as kernels keep them."""
        return np.repeat(rows, hops), np.repeat(np.cumsum(hops) - 1, hops) - np.arange(hops.sum())

    @property
    def widths(self) -> None:
        return None

    @property
    def wavelengths_used(self) -> int:
        return int(self.wavelength.max(initial=-1)) + 1

    def __len__(self) -> int:
        return len(self.demand)

    def __iter__(self) -> Iterator[tuple[int, int, tuple[int, ...]]]:
        arcs, start = self.arcs.tolist(), 0
        for demand, wavelength, hops in zip(
            self.demand.tolist(), self.wavelength.tolist(), self.hops.tolist(), strict=True
        ):
            yield demand, wavelength, tuple(arcs[start : start + hops])
            start += hops

    def __add__(self, other: Assignment) -> Assignment:
        names = ("demand", "wavelength", "hops", "arcs")
        return Assignment(*(np.concatenate([getattr(self, name), getattr(other, name)]) for name in names))

    def where(self, keep: np.ndarray) -> Assignment:
        """The lightpaths that a mask selects."""
        return Assignment(
            self.demand[keep], self.wavelength[keep], self.hops[keep], self.arcs[np.repeat(keep, self.hops)]
        )
