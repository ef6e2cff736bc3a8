"""One way to serve a request that may be wide, protected or regenerated."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rwa.model.modes import Mode


class _Block(NamedTuple):
    arcs: tuple[int, ...]
    """From source to target."""
    width: int
    """In slots."""


class Segment(_Block):
    """A lightpath that has no slots yet. It compares and unpacks as `(arcs, width)`: all that the spectrum sees."""

    mode: Mode | None = None
    """None where the demand has a fixed width."""
    carriers: int = 1
    """Of that mode, side by side."""

    @property
    def cost(self) -> float:
        """Of its transponders, one at each end of every carrier; 0 where they have no price."""
        return 2 * self.carriers * (self.mode.cost or 0) if self.mode else 0


def segment_in(mode: Mode, carriers: int, arcs: tuple[int, ...], width: int) -> Segment:
    segment = Segment(arcs, width)
    segment.mode, segment.carriers = mode, carriers
    return segment


Chain = tuple[Segment, ...]
"""A route, cut where the signal is regenerated."""


class Way(NamedTuple):
    """All the new lightpaths that one request takes."""

    demand: int
    chains: tuple[Chain, ...]
    """Its new routes: one, or two where it is protected; fewer where a request in service has the others."""
    lit: int = -1
    """That request, by its place among those whose demand is undecided; -1 if there is none."""

    @property
    def segments(self) -> tuple[Segment, ...]:
        """Those of all its chains, in order."""
        return self.chains[0] if len(self.chains) == 1 else sum(self.chains, ())

    @property
    def transponders(self) -> int:
        """Those that it buys: one at each end of every carrier."""
        return sum(2 * segment.carriers for segment in self.segments)


class Prices(NamedTuple):
    link: np.ndarray
    """For each slot; infinite where a link is barred."""
    fee: np.ndarray
    """By link, for each lightpath whatever its width."""
    passing: np.ndarray
    """By node, for each slot that passes through it."""
    token: np.ndarray
    """By token: first the undecided requests in service, then those of diversity."""
    money: float = 0.0
    """What the cost of transponders is multiplied by."""


def arcs_of(chain: Chain) -> tuple[int, ...]:
    return chain[0].arcs if len(chain) == 1 else sum((segment.arcs for segment in chain), ())


def reversed_chain(chain: Chain) -> Chain:
    """The same duplex route, from its other end."""
    return tuple(Segment(tuple(arc ^ 1 for arc in arcs[::-1]), width) for arcs, width in chain[::-1])


def moved_to(way: Way, twins: Mapping[int, int]) -> Way:
    """With some of its arcs replaced by parallel ones."""

    def moved(segment: Segment) -> Segment:
        arcs = tuple(twins.get(arc, arc) for arc in segment.arcs)
        if segment.mode:
            return segment_in(segment.mode, segment.carriers, arcs, segment.width)
        return Segment(arcs, segment.width)

    return way._replace(chains=tuple(sorted(tuple(map(moved, chain)) for chain in way.chains)))
