"""The problem as a formulation over ways sees it. This is public, and all that such a plugin may rely on."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels.routes import Demands, Graph
from rwa.lp.program import Program
from rwa.model.instance import Instance
from rwa.model.plan import Objective
from rwa.solver.ways.way import Segment, Way


class WayView(Protocol):
    """A problem whose requests each take a `Way`. Demands, arcs, links and slots count from 0.

    A resource is whatever has a capacity: first the links, then some nodes, then some requests in service. With
    diversity there are more: each is a cable, risk or site that only one of some requests may touch.
    Prices are by resource, and at least 0.
    """

    instance: Instance
    objective: Objective
    graph: Graph
    """By arc: its `tail` and `head`, which are places in `instance.nodes`, and its `km`."""
    demands: Demands
    """By demand: its `source` and `target`, the `requests` that are still to be carried, and their `weight`."""
    positions: np.ndarray
    """By demand, its place in `instance.demands`."""
    links: int
    """How many there are. A link is a fibre, or with duplex a fibre and its reverse."""
    resources: int
    """How many there are, with the links."""
    link_cost: np.ndarray
    """By link, what each use of it adds to the value. It is 0 unless the objective adds up costs."""
    existing_load: np.ndarray
    """By link, the slots that the lightpaths in service take."""

    @property
    def maximising(self) -> bool:
        """Whether requests may be left out, and a higher value is better."""

    @property
    def base_value(self) -> float:
        """The value of the lightpaths in service alone."""

    @property
    def spare_cables(self) -> Sequence[tuple[Sequence[int], float]]:
        """Under min-cost, the links of each, and what it adds to the value if any way uses one of them."""

    def demand_rows(self, program: Program) -> np.ndarray:
        """Add rows, by demand, that ask for the traffic. Each chosen way is to count 1 in its demand's row.

        Under min-cost, nothing else says how many requests a demand has: with grooming, these rows choose that too.
        """

    def links_of(self, arcs: Sequence[int] | np.ndarray) -> np.ndarray:
        """The link under each arc."""

    def open_channels(self, wavelengths: int) -> np.ndarray:
        """By [link, slot], whether a new lightpath may use it."""

    def room(self, wavelengths: int) -> np.ndarray:
        """By resource, what is open among so many slots."""

    def room_within(self, value: float) -> np.ndarray:
        """By resource, what the new lightpaths may take in a plan of this value."""

    def cheapest(self, prices: np.ndarray, with_cost: bool = False, stop: Stop | None = None) -> np.ndarray:
        """By demand, a lower bound on what its ways pay for their `usage`; `with_cost`, also their `own_cost`."""

    def paid(self, costs: np.ndarray) -> float:
        """What all requests pay, where one of each demand costs so much."""

    def ways_up_to(self, prices: np.ndarray, ceilings: Sequence[float], most: int, stop: Stop) -> list[Way] | None:
        """Every way whose priced `usage` plus `own_cost` is at most its demand's ceiling; None past about `most`."""

    def segment(self, demand: int, arcs: Sequence[int], width: float = math.inf) -> Segment | None:
        """The lightpath that a demand takes on these arcs, with its mode and width; None if no mode reaches.

        Under min-cost, it is the cheapest of at most this `width`.
        """

    def usage(self, way: Way) -> Mapping[int, int]:
        """By resource, what a way takes of it."""

    def own_cost(self, way: Way) -> float:
        """What a way adds to an objective that adds up costs; 0 under any other."""

    def roles(self, way: Way) -> tuple[str, ...]:
        """By chain, "working" or "backup". The shorter route of a pair works, also where one is in service."""
