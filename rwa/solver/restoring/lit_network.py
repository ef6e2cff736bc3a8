"""What all failures of one plan share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from rwa.kernels.ways.chains import Modes
from rwa.model.band import slots_outside
from rwa.model.bill import dark_fibres
from rwa.model.diversity import shun_sites
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath, Plan
from rwa.model.restoration import LiveRequest, live_requests
from rwa.solver import network
from rwa.solver.channels.cells import Cells, Stretch
from rwa.solver.channels.windows import Windows
from rwa.solver.ways.routing.router import Router

Arcs = tuple[int, ...]
_LONGEST = 10_000


class LitNetwork:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.paths, instance = plan, plan.lightpaths, plan.instance
        self.fibres = network.usable_fibres(instance)
        self.graph = network.graph_of(instance, self.fibres)
        self.router, self.requests = Router(instance, self.graph, self.fibres), live_requests(plan)
        self._arc_of = {fibre: arc for arc, fibre in enumerate(self.fibres.tolist())}
        self.arcs = [tuple(self._arc_of[fibre] for fibre in path.fibres) for path in self.paths]
        """By lightpath."""
        self._on_fibre: dict[int, list[int]] = defaultdict(list)
        for at, request in enumerate(self.requests):
            for fibre in {fibre for route in request.routes for place in route for fibre in self.paths[place].fibres}:
                self._on_fibre[fibre].append(at)
        self._usable = self._usable_channels()
        self._free = self._usable.copy()
        for at in range(len(self.paths)):
            self._free[self._channels_of(at)] = False
        self.windows = Windows(self.graph, plan.wavelengths, {1, *(path.slots for path in self.paths)})
        self.without_spectrum = Windows(self.graph, 1, [1])
        """For the question of whether there is a route at all."""
        self.without_spectrum.price(Cells(self.graph, np.ones((len(self._usable), 1), bool)), 0)
        self.unlit = self.links_of(dark_fibres(plan))
        km = self.graph.km[:: 1 << self.graph.shift]
        self.lengths = np.rint(km * (_LONGEST / (km.max(initial=0) or 1))).astype(np.int64)
        """By link, in whole numbers."""
        self._by_name = {mode.name: mode for mode in instance.modes}
        self.modes = cache(self._modes)
        self._labelled: dict[tuple[str, str], list[int]] = defaultdict(list)
        for at, request in enumerate(self.requests):
            for label in _labels(request):
                self._labelled[label].append(at)

    def _usable_channels(self) -> np.ndarray:
        plan, shift = self.plan, self.graph.shift
        usable = np.ones((len(self.fibres) >> shift, plan.wavelengths), bool)
        for fibre, arc in self._arc_of.items():
            usable[arc >> shift, [w - 1 for w in plan.instance.fibres[fibre].unavailable if w <= plan.wavelengths]] = 0
        usable[:, [slot - 1 for slot in slots_outside(plan.instance, plan.wavelengths)]] = False
        usable[self.links_of(dark_fibres(plan))] = False
        return usable

    def _channels_of(self, at: int) -> tuple[list[int], slice]:
        first = self.paths[at].wavelength - 1
        return [arc >> self.graph.shift for arc in self.arcs[at]], slice(first, first + self.paths[at].slots)

    def links_of(self, fibres: Sequence[int] | set[int]) -> list[int]:
        return [self._arc_of[fibre] >> self.graph.shift for fibre in fibres if fibre in self._arc_of]

    def hit_by(self, dark: Sequence[int]) -> dict[int, list[list[int]]]:
        """By the place of each request that is hit, and by route, the lightpaths that are."""
        met, fibres = sorted({at for fibre in dark for at in self._on_fibre.get(fibre, ())}), set(dark)
        return {at: self.requests[at].hit_by(self.paths, fibres) for at in met}

    def open_after(self, dark: Sequence[int], hit: Sequence[int]) -> np.ndarray:
        """By [link, slot], once these fibres are dark and these lightpaths gone."""
        is_open = self._free.copy()
        for at in hit:
            is_open[self._channels_of(at)] = True
        is_open[self.links_of(dark)] = False
        return is_open & self._usable

    def rivals_of(self, at: int) -> dict[int, bool]:
        """The requests from which one is to be diverse, and whether in their sites too."""
        request, opposite = self.requests[at], {"group": "group", "named": "names", "names": "named"}
        others = {other for kind, name in _labels(request) for other in self._labelled.get((opposite[kind], name), ())}
        return {other: shun_sites(*request.demands, *self.requests[other].demands) for other in sorted(others - {at})}

    def _modes(self, width: int, name: str | None) -> Modes:
        """Just the one. Its transponders are in place, wherever it could be bought."""
        modes = self.router.reaches.arrays([(width, self._by_name.get(name or ""))])
        return modes._replace(ends=np.ones_like(modes.ends))

    def reaches(self, at: int, arcs: Arcs) -> bool:
        """Whether a lightpath's mode does, along other arcs."""
        mode, reaches = self._by_name.get(self.paths[at].mode or ""), self.router.reaches
        return mode is None or reaches.covers(mode, reaches.sums(arcs))

    def rerouted(self, at: int, stretch: Stretch, first: int) -> Lightpath:
        """A lightpath of the plan, on its new route and slots."""
        path, listed, reaches = self.paths[at], self.plan.instance.fibres, self.router.reaches
        fibres = tuple(self.fibres.item(arc) for arc in stretch[0])
        nodes = (path.source, *(listed[fibre].target for fibre in fibres))
        mode = self._by_name.get(path.mode or "")
        margin = reaches.margin_db(mode, reaches.sums(stretch[0])) if mode else None
        path = replace(path, margin_db=None if margin is None else int(100 * margin) / 100, margin_correction_db=None)
        return replace(path, wavelength=first + 1, nodes=nodes, fibres=fibres, existing=False)


def _labels(request: LiveRequest) -> Iterator[tuple[str, str]]:
    demands: Sequence[Demand] = request.demands
    yield from (("named", name) for name in request.services)
    yield from (("group", demand.diversity) for demand in demands if demand.diversity)
    yield from (("names", name) for demand in demands for name in demand.diverse_from)
