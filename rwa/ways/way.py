"""One way to serve a request that may be wide, protected or regenerated."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Segment(NamedTuple):
    """A lightpath that has no slots yet."""

    arcs: tuple[int, ...]
    width: int


Chain = tuple[Segment, ...]
"""A route, cut where the signal is regenerated."""


class Way(NamedTuple):
    demand: int
    chains: tuple[Chain, ...]
    """Its new routes: one, or two where it is protected; fewer where a request in service has the others."""
    lit: int = -1
    """That request, if any, by its place in the problem's `undecided`."""

    @property
    def segments(self) -> tuple[Segment, ...]:
        return self.chains[0] if len(self.chains) == 1 else sum(self.chains, ())


class Prices(NamedTuple):
    link: np.ndarray
    """For each slot; infinite where a link is barred."""
    fee: np.ndarray
    """By link, for each lightpath whatever its width."""
    passing: np.ndarray
    """By node, for each slot that passes through it."""
    lit: np.ndarray
    """By undecided request in service."""


def arcs_of(chain: Chain) -> tuple[int, ...]:
    return chain[0].arcs if len(chain) == 1 else sum((segment.arcs for segment in chain), ())
