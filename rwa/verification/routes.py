"""The routes of a plan, as arrays with one entry per hop."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from rwa.model.cables import reverse_fibres
from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.model.plan import Plan
from rwa.model.rules import MS_PER_KM

KM_TOLERANCE = 1 + 1e-9
Fault = tuple[int, str]
"""A lightpath's position, and what is wrong with it."""


class Fibres:
    """An instance's fibres by position."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.number = {node.id: position for position, node in enumerate(instance.nodes)}
        self.tail = np.array([self.number[fibre.source] for fibre in instance.fibres], np.int64)
        self.head = np.array([self.number[fibre.target] for fibre in instance.fibres], np.int64)
        self.km = np.array([fibre.length_km or 0 for fibre in instance.fibres], float)
        self.twin = self.partners() if instance.duplex else np.arange(len(self.km))
        """The fibre that is lit with this one: itself, or with duplex its reverse, and -1 where it has none."""

    def __len__(self) -> int:
        return len(self.km)

    def partners(self) -> np.ndarray:
        return np.array([-1 if back is None else back for back in reverse_fibres(self.instance.fibres)], np.int64)

    def beyond_reach(self, route: Sequence[int], demand: Demand) -> str | None:
        """Why a route is too long for a demand, if it is."""
        if demand.max_hops is not None and len(route) > demand.max_hops:
            return f"its {len(route)} hops pass the limit of {demand.max_hops}"
        if demand.max_km is None and demand.max_ms is None:
            return None
        for way, taken in (("", list(route)), (" on the way back", self.twin[list(route)])):
            if (km := math.fsum(self.km[taken])) > (demand.max_km or math.inf) * KM_TOLERANCE:
                return f"its {km:g} km{way} pass the limit of {demand.max_km:g} km"
            if km > (demand.max_ms or math.inf) / MS_PER_KM * KM_TOLERANCE:
                return f"its {km * MS_PER_KM:g} ms{way} pass the limit of {demand.max_ms:g} ms"
        return None

    def name(self, fibre: int) -> str:
        return f"fibre {fibre} ({self.instance.fibres[fibre].source} > {self.instance.fibres[fibre].target})"


class Routes:
    """Call `faults` first: the rest holds only for routes that have none."""

    def __init__(self, plan: Plan, fibres: Fibres) -> None:
        self.paths, self.fibres = plan.lightpaths, fibres
        self.hops = np.array([len(path.fibres) for path in self.paths], np.int64)
        self.owner = np.repeat(np.arange(len(self.paths)), self.hops)
        """By hop, its lightpath."""
        self.fibre = np.fromiter(chain.from_iterable(path.fibres for path in self.paths), np.int64, len(self.owner))

    def faults(self) -> list[Fault]:
        return list(self._shape_faults()) or list(self._hop_faults())

    def _shape_faults(self) -> Iterator[Fault]:
        for at, path in enumerate(self.paths):
            nodes = path.nodes
            if not path.fibres or len(nodes) != len(path.fibres) + 1:
                yield at, f"{len(nodes)} nodes and {len(path.fibres)} fibres make no route"
            elif nodes[0] != path.source or nodes[-1] != path.target:
                yield at, f"its route runs from {nodes[0]} to {nodes[-1]}"
            elif len(set(nodes)) != len(nodes):
                yield at, "its route visits a node twice"
        for hop in np.flatnonzero((self.fibre < 0) | (self.fibre >= len(self.fibres))):
            yield self.owner[hop], f"there is no fibre {self.fibre[hop]}"

    def _hop_faults(self) -> Iterator[Fault]:
        fibres = self.fibres
        names = list(chain.from_iterable(path.nodes for path in self.paths))
        nodes = np.fromiter(map(defaultdict(lambda: -1, fibres.number).__getitem__, names), np.int64, len(names))
        start = np.arange(len(self.owner)) + self.owner  # each route has one node more than it has hops
        astray = (fibres.tail[self.fibre] != nodes[start]) | (fibres.head[self.fibre] != nodes[start + 1])
        for hop in np.flatnonzero(astray):
            ends = f"from {names[start[hop]]} to {names[start[hop] + 1]}"
            yield self.owner[hop], f"{fibres.name(self.fibre[hop])} does not run {ends}"
        for hop in np.flatnonzero(fibres.twin[self.fibre] < 0):
            yield self.owner[hop], f"{fibres.name(self.fibre[hop])} has no reverse, which duplex needs"

    def beyond_reach(self, at: int, demand: Demand) -> str | None:
        return self.fibres.beyond_reach(self.paths[at].fibres, demand)
