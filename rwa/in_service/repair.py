"""Planning without a cable or a risk group, and what became of the lightpaths that it carried."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.files.names import Names
from rwa.in_service.matching import Matcher
from rwa.model.cables import cables_of, risk_groups
from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath, Plan
from rwa.model.requests import requests_in, sites_on


class _Hit(NamedTuple):
    """A request that lost a route."""

    was: list[list[str]]
    still_up: bool
    slots: int
    demand: Demand | None

    @property
    def ends(self) -> tuple[str, str]:
        return self.was[0][0], self.was[0][-1]

    def entry(self) -> dict[str, object]:
        return {"source": self.ends[0], "target": self.ends[1], "was": self.was, "still_up": self.still_up}


class Repair:
    """`instance` is the network after the cuts."""

    def __init__(self, whole: Instance, cuts: Sequence[str], names: Names) -> None:
        self._cuts, self._whole, cables = list(cuts), whole, cables_of(whole.fibres)
        gone = {cable for cut in cuts for cable in self._cables(cut, cables, names)}
        left = [at for at, cable in enumerate(cables) if cable not in gone]
        self._new_place = {old: new for new, old in enumerate(left)}
        self.instance = replace(whole, fibres=[whole.fibres[at] for at in left])
        self._hits: list[_Hit] = []

    def _cables(self, cut: str, cables: Sequence[int], names: Names) -> set[int]:
        """A cut between two sites takes every cable that joins them."""
        risks = risk_groups(self._whole.fibres)
        if cut in risks:
            return risks[cut]
        if named := {cable for fibre, cable in zip(self._whole.fibres, cables, strict=True) if fibre.name == cut}:
            return named
        splits = [(cut[:at].strip(), cut[at + 1 :].strip()) for at, mark in enumerate(cut) if mark == ","]
        if not splits:
            missing = f"there is no risk {cut!r}{checks.nearest(cut, risks)}"
            raise InputError(f"--cut takes SITE,SITE, a risk or a cable's name, and {missing}")
        try:
            ends = set(map(names.node, max(splits, key=lambda split: sum(map(names.knows, split)))))
        except InputError as error:
            raise InputError(f"--cut {cut}: {error}") from error
        found = {
            cable
            for fibre, cable in zip(self._whole.fibres, cables, strict=True)
            if {fibre.source, fibre.target} == ends
        }
        if not found:
            raise InputError(f"--cut {cut}: no cable joins these sites")
        return found

    def survivors(self, lightpaths: Sequence[Lightpath], served: Sequence[Demand | None]) -> list[Lightpath]:
        """Of lightpaths on the whole network, the routes that the cuts miss, on the fibres that are left.

        `served` has the demand of each in its own plan, where that names one.
        """
        kept = []
        for request in requests_in(lightpaths):
            routes = [[lightpaths[at] for at in route] for route in request]
            missed = [route for route in routes if all(f in self._new_place for path in route for f in path.fibres)]
            kept += [
                replace(p, fibres=tuple(map(self._new_place.__getitem__, p.fibres))) for route in missed for p in route
            ]
            if was := [list(sites_on(route)) for route in routes if route not in missed]:
                self._hits.append(_Hit(was, bool(missed), routes[0][0].slots, served[request[0][0]]))
        return kept

    def account(self, plan: Plan) -> dict[str, object]:
        """A request that was hit has moved if its demand got new lightpaths, and is lost if not."""
        demands, matcher = plan.instance.demands, Matcher(plan.instance, weighted=False)
        between = [sorted(matcher.between[matcher.ends(*hit.ends)]) for hit in self._hits]
        new, short = _new_requests(plan), {entry.demand for entry in plan.blocked}
        own = list(map(self._demands_of, self._hits, between))
        now = [_take(new, positions, hit) for hit, positions in zip(self._hits, own, strict=True)]
        for at, (hit, positions) in enumerate(zip(self._hits, own, strict=True)):
            # A lightpath that the cut missed may have taken over its demand, and a new one that lightpath's.
            if not now[at] and positions and short.isdisjoint(positions):
                alike = [d for d in between[at] if demands[d].size == demands[positions[0]].size]
                now[at] = _take(new, alike, hit)
        entries = [(hit.entry(), routes) for hit, routes in zip(self._hits, now, strict=True)]
        return {
            "cut": self._cuts,
            "moved": [{**entry, "now": routes} for entry, routes in entries if routes],
            "lost": [entry for entry, routes in entries if not routes],
        }

    def _demands_of(self, hit: _Hit, positions: Sequence[int]) -> Sequence[int]:
        """Of today's demands between its ends, those most like the one that it served."""
        instance, before = self.instance, hit.demand

        def likeness(position: int) -> tuple[bool, ...]:
            demand = instance.demands[position]
            widths = [width for width, _ in instance.widths(demand)] if demand.gbps else [demand.slots]
            if before is None:
                return (hit.slots in widths,)
            same_service = bool(before.service) and before.service == demand.service
            return same_service, replace(before, count=demand.count) == demand, before.size == demand.size

        best = max(map(likeness, positions), default=())
        return [position for position in positions if likeness(position) == best]


class _New(NamedTuple):
    """A request that got new routes."""

    routes: list[list[str]]
    beside_a_lit_route: bool


def _new_requests(plan: Plan) -> dict[int, list[_New]]:
    """By the position of their demand."""
    found = defaultdict(list)
    only = {(demand.source, demand.target): at for at, demand in enumerate(plan.instance.demands)}
    for request in requests_in(plan.lightpaths):
        routes = [[plan.lightpaths[at] for at in route] for route in request]
        if fresh := [list(sites_on(route)) for route in routes if not route[0].existing]:
            first = routes[0][0]
            position = only[first.source, first.target] if first.demand is None else first.demand
            found[position].append(_New(fresh, len(fresh) < len(routes)))
    return found


def _take(new: dict[int, list[_New]], positions: Sequence[int], hit: _Hit) -> list[list[str]]:
    """The routes of one new request of these demands. One that is still up has first call on a new backup."""
    choices = [(position, request) for position in positions for request in new[position]]
    if not choices:
        return []
    position, request = min(choices, key=lambda choice: choice[1].beside_a_lit_route != hit.still_up)
    new[position].remove(request)
    return request.routes
