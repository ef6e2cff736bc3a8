"""Requests in service, which may be wide, protected or regenerated, and the demands that they serve."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa.in_service.matching import Matcher
from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath
from rwa.model.requests import LitRoute, requests_in
from rwa.solver.ways.routing.catalogue import Credit
from rwa.solver.ways.routing.router import Router
from rwa.solver.ways.way import Chain, Segment, arcs_of, reversed_chain


class LitRequest(NamedTuple):
    """Its routes, as lightpaths and as chains."""

    routes: Sequence[LitRoute]
    chains: Sequence[Chain]

    def chains_from(self, source: str) -> list[Chain]:
        """With duplex, it may be listed from the other end."""
        both = zip(self.routes, self.chains, strict=True)
        return [chain if route[0].source == source else reversed_chain(chain) for route, chain in both]


class InService:
    """A request is decided at once where it can serve one demand at most, and needs no backup for that."""

    def __init__(self, instance: Instance, fibres: np.ndarray, router: Router, existing: Sequence[Lightpath]) -> None:
        """`fibres` are by arc."""
        self._instance, self._router = instance, router
        self._arc_of = {fibre: arc for arc, fibre in enumerate(fibres.tolist())}
        self.decided: list[tuple[LitRequest, int | None]] = []
        """Each with the position of the demand that it serves, if any."""
        self.undecided: list[LitRequest] = []
        self.kept = np.zeros(len(instance.demands), np.int64)
        """By position of a demand, the decided requests that serve it; and `credits` the undecided that could."""
        self.credits = [list[Credit]() for _ in instance.demands]
        for request in self.requests(existing):
            self._take_in(request)

    @cached_property
    def matcher(self) -> Matcher:
        return Matcher(self._instance, weighted=False, carries=self._carries)

    def _take_in(self, request: LitRequest) -> None:
        choices = list(self._credits(request, len(self.undecided)))
        if len(choices) > 1 or any(credit.backup_avoids is not None for _, credit in choices):
            self.undecided.append(request)
            for position, credit in choices:
                self.credits[position].append(credit)
            return
        served = next((at for at, _ in choices if self.kept[at] < self._instance.demands[at].count), None)
        self.decided.append((request, served))
        if served is not None:
            self.kept[served] += 1

    def requests(self, lightpaths: Sequence[Lightpath]) -> Iterator[LitRequest]:
        """Two routes that no longer protect each other are two requests."""
        for positions in requests_in(lightpaths):
            routes = [[lightpaths[at] for at in route] for route in positions]
            request = LitRequest(routes, [tuple(map(self._segment, route)) for route in routes])
            if len(routes) == 2 and not any(self._credits(request, 0)):
                yield from (LitRequest([route], [chain]) for route, chain in zip(*request, strict=True))
            else:
                yield request

    def fitting(self, request: LitRequest) -> list[int]:
        """The positions of the demands that each of its routes fits."""
        first, *others = map(self.matcher.fitting, request.routes)
        return [position for position in first if all(position in other for other in others)]

    def _credits(self, request: LitRequest, number: int) -> Iterator[tuple[int, Credit]]:
        for position in self.fitting(request):
            demand = self._instance.demands[position]
            hazards = [self._router.pairs.hazards(demand, arcs_of(chain)) for chain in request.chains]
            if not demand.protection or (len(hazards) == 2 and hazards[0].isdisjoint(hazards[1])):
                yield position, Credit(number, None)
            elif len(hazards) == 1:
                yield position, Credit(number, hazards[0])

    def idle(self) -> list[LitRequest]:
        """The decided requests that serve no demand."""
        return [request for request, served in self.decided if served is None]

    def too_long(self) -> list[Lightpath]:
        """The first lightpath of each working route that only its length keeps from a demand that still wants one."""

        def is_wanting(position: int) -> bool:
            return self.kept[position] + len(self.credits[position]) < self._instance.demands[position].count

        working = (request.routes[0] for request in self.idle() if request.routes[0][0].role != "backup")
        return [route[0] for route in working if self.matcher.is_too_long(route, is_wanting)]

    def _segment(self, path: Lightpath) -> Segment:
        return Segment(tuple(self._arc_of[fibre] for fibre in path.fibres), path.slots)

    def _carries(self, demand: Demand, route: LitRoute) -> bool:
        chains = self._router.chains
        at_sites = all(chains.sites[chains.number[path.source]] for path in route[1:])
        return at_sites and all(self.modes(demand, path) for path in route)

    def modes(self, demand: Demand, path: Lightpath) -> list[Mode | None]:
        """Those in which a lightpath of its width carries the demand: its own, if it names one that is still listed."""
        reaches, arcs = self._router.reaches, self._segment(path).arcs
        named = any(mode.name == path.mode for mode in self._instance.modes)

        def fits(mode: Mode) -> bool:
            within = reaches.may_end(mode, arcs) and reaches.covers(mode, reaches.sums(arcs))
            return within and (mode.name == path.mode or not named)

        as_wide = [mode for width, mode in reaches.size_of(demand).widths if width == path.slots]
        return [mode for mode in as_wide if mode is None or fits(mode)]
