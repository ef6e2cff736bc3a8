"""Requests in service, which may be wide, protected or regenerated, and the demands that they serve."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rwa.in_service.matching import Matcher
from rwa.model.diversity import rivals_among, shun_sites
from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath
from rwa.model.requests import LitRoute, requests_in
from rwa.solver.ways.routing.catalogue import Credit
from rwa.solver.ways.routing.hazards import Hazard
from rwa.solver.ways.routing.router import Router
from rwa.solver.ways.way import Chain, Segment, arcs_of, reversed_chain


class LitRequest(NamedTuple):
    """Its routes, as lightpaths and as chains."""

    routes: Sequence[LitRoute]
    chains: Sequence[Chain]

    @property
    def services(self) -> tuple[str, ...]:
        return self.routes[0][0].services

    def chains_from(self, source: str) -> list[Chain]:
        """With duplex, it may be listed from the other end."""
        both = zip(self.routes, self.chains, strict=True)
        return [chain if route[0].source == source else reversed_chain(chain) for route, chain in both]


class InService:
    """A request is decided at once where it can serve one demand at most, and needs no backup for that.

    A diverse demand is the exception, since its rivals may need the route. Only a request of its name is sure of it,
    and only where no other lit request disputes that.
    """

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
        self.rivals = rivals_among(instance.demands)
        requests, asked = list(self.requests(existing)), {demand.service for demand in instance.demands}
        self._barred = {at: set[Hazard]() for at in self.rivals}
        stored = {demand.service: demand for demand in instance.lit_services}
        self._named, naming = defaultdict[str | None, list[LitRequest]](list), defaultdict(list)
        self._places = Counter(instance.demands[at].service for at in self.rivals)
        for at in self.rivals:
            for name in instance.demands[at].diverse_from:
                naming[name].append(at)
        for request in requests:
            for name in request.services:
                self._named[name].append(request)
                for at in () if asked.issuperset(request.services) else naming.get(name, ()):
                    self._barred[at] |= self._shunned(at, request, *([stored[name]] if name in stored else []))
        for request in sorted(requests, key=lambda request: not request.services):
            self._take_in(request)
        for at in self.rivals:
            self.credits[at] = [credit for credit in self.credits[at] if self._is_clear(at, credit)]

    @cached_property
    def matcher(self) -> Matcher:
        return Matcher(self._instance, weighted=False, carries=self._carries)

    def _take_in(self, request: LitRequest) -> None:
        choices = list(self.credits_of(request, len(self.undecided)))
        is_diverse = any(at in self.rivals for at, _ in choices)
        if is_diverse and request.services and not any(self._is_disputed(at, request) for at, _ in choices):
            choices = [(at, credit) for at, credit in choices if self._is_clear(at, credit)]
        elif is_diverse or self._is_open(choices):
            self.undecided.append(request)
            for position, credit in choices:
                self.credits[position].append(credit)
            return
        served = next((at for at, _ in choices if self.kept[at] < self._instance.demands[at].count), None)
        self.decided.append((request, served))
        if served is not None:
            self.kept[served] += 1
            for rival in self.rivals.get(served, ()):
                self._barred[rival] |= self._shunned(rival, request, self._instance.demands[served])

    def _is_disputed(self, position: int, request: LitRequest) -> bool:
        """Whether its service is lit more often than it is asked for, or a rival is lit too close to it."""
        demands, touched = self._instance.demands, self._touched(request)
        if len(self._named[demands[position].service]) > self._places[demands[position].service]:
            return True
        return any(
            other is not request and not touched.isdisjoint(self._shunned(position, other, demands[rival]))
            for rival in self.rivals.get(position, ())
            for other in self._named.get(demands[rival].service, ())
        )

    def _touched(self, request: LitRequest) -> set[Hazard]:
        return {hazard for chain in request.chains for hazard in self._router.hazards.along(arcs_of(chain))}

    def _is_open(self, choices: Sequence[tuple[int, Credit]]) -> bool:
        """Whether the solve has to decide if it serves a demand, and which."""
        return len(choices) > 1 or any(credit.backup_avoids is not None for _, credit in choices)

    def _shunned(self, position: int, request: LitRequest, *its_demand: Demand) -> set[Hazard]:
        """What a demand may not share with a rival in service."""
        demand, first, number = self._instance.demands[position], request.routes[0], self._router.chains.number
        if not shun_sites(demand, *its_demand):
            return {hazard for hazard in self._touched(request) if hazard[0] != "site"}
        both_end = {demand.source, demand.target} & {first[0].source, first[-1].target}
        return self._touched(request) - {("site", number[site]) for site in both_end}

    def _is_clear(self, position: int, credit: Credit) -> bool:
        return all(self._barred[position].isdisjoint(self._router.hazards.along(route)) for route in credit.routes)

    def barred(self) -> dict[int, frozenset[Hazard]]:
        """For each diverse demand that is still to be served, what its rivals in service have."""
        return {at: frozenset(hazards) for at, hazards in self._barred.items() if not self.kept[at]}

    def requests(self, lightpaths: Sequence[Lightpath], may_part: bool = True) -> Iterator[LitRequest]:
        """Two routes that no longer protect each other are two requests."""
        for positions in requests_in(lightpaths):
            routes = [[lightpaths[at] for at in route] for route in positions]
            request = LitRequest(routes, [tuple(map(self._segment, route)) for route in routes])
            singles = [LitRequest([route], [chain]) for route, chain in zip(*request, strict=True)]
            is_broken = may_part and len(routes) == 2 and not any(self.credits_of(request))
            yield from singles if is_broken and any(any(self.credits_of(one)) for one in singles) else [request]

    def fitting(self, request: LitRequest) -> list[int]:
        """The positions of the demands that each of its routes fits."""
        first, *others = map(self.matcher.fitting, request.routes)
        return [position for position in first if all(position in other for other in others)]

    def credits_of(self, request: LitRequest, number: int = 0) -> Iterator[tuple[int, Credit]]:
        """Each demand that it could serve, by position. `number` is its place among the undecided."""
        routes = tuple(map(arcs_of, request.chains))
        for position in self.fitting(request):
            demand = self._instance.demands[position]
            hazards = [self._router.pairs.hazards(demand, route) for route in routes]
            if not demand.protection or (len(hazards) == 2 and hazards[0].isdisjoint(hazards[1])):
                yield position, Credit(number, None, routes)
            elif len(hazards) == 1:
                yield position, Credit(number, hazards[0], routes)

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
        """Those in which a lightpath of its width carries the demand: its own, if it names one that is still listed.

        A groomed one may have more carriers than the demand needs.
        """
        reaches, arcs = self._router.reaches, self._segment(path).arcs
        named = any(mode.name == path.mode for mode in self._instance.modes)

        def fits(mode: Mode) -> bool:
            within = reaches.may_end(mode, arcs) and reaches.covers(mode, reaches.sums(arcs))
            return within and (mode.name == path.mode or not named)

        def is_roomy(width: int, mode: Mode | None) -> bool:
            return bool(path.clients and mode and width < path.slots and (path.slots - width) % mode.slots == 0)

        widths = reaches.size_of(demand).widths
        as_wide = [mode for width, mode in widths if width == path.slots or is_roomy(width, mode)]
        return [mode for mode in as_wide if mode is None or fits(mode)]
