"""A plan as a solver holds it."""

from __future__ import annotations

from typing import Protocol, Self, TypeVar

import numpy as np


class Draft(Protocol):
    """Routes and spectrum for some requests of a problem, in its numbering. Each solver has a form of its own."""

    @property
    def demand(self) -> np.ndarray:
        """By request."""

    @property
    def arcs(self) -> np.ndarray:
        """Of all lightpaths, one after the other."""

    @property
    def widths(self) -> np.ndarray | None:
        """By entry of `arcs`, the slots of its lightpath; None where each takes one."""

    @property
    def wavelengths_used(self) -> int:
        """The highest, counted from 1."""

    def renumbered(self, demand: np.ndarray) -> Self:
        """With a new demand for each request."""

    def __len__(self) -> int:
        """The requests that it carries."""

    def __add__(self, other: Self) -> Self: ...


D = TypeVar("D", bound=Draft)
"""One solver's form of draft. Code that is written for any `D` cannot hand a solver the other's."""
