"""Requests that are wide, protected or regenerated: widths, modes, reach, regeneration and disjointness."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from rwa.model.modes import Mode
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath, Objective, Plan
from rwa.model.requests import LitRoute
from rwa.verification.chains import ExactChains
from rwa.verification.clock import Clock
from rwa.verification.diversity import Carried, ExactDiversity
from rwa.verification.modes import widths_of
from rwa.verification.pairs import ExactPairs
from rwa.verification.routes import Routes
from rwa.verification.serving import Serving

_MARGIN_TOLERANCE = 0.011
_KM_ROUNDING = 2e-6


def has_whole_requests(plan: Plan) -> bool:
    if plan.objective == Objective.MIN_COST or not all(demand.is_plain for demand in plan.instance.demands):
        return True
    return any(
        path.request is not None or path.slots != 1 or path.role not in (None, "working") for path in plan.lightpaths
    )


def fibres_of(route: LitRoute) -> list[int]:
    return [fibre for path in route for fibre in path.fibres]


class RequestServing(Serving):
    def __init__(self, plan: Plan, routes: Routes, clock: Clock) -> None:
        self.chains = ExactChains(routes.fibres, clock)
        self.pairs = ExactPairs(self.chains)
        self.diversity = ExactDiversity(self.pairs, plan.instance.demands, plan.instance.lit_services)
        super().__init__(plan, routes)

    def _credit(self) -> None:
        self.in_service: list[list[LitRoute]] = []
        """The existing routes of each request that has any, unless its diversity has settled it."""
        members: dict[object, list[int]] = defaultdict(list)
        found = list[tuple[int | None, list[list[Lightpath]]]]()
        for at, path in enumerate(self.plan.lightpaths):
            members[("alone", at) if path.request is None else path.request].append(at)
        for positions in members.values():
            paths = [self.plan.lightpaths[at] for at in positions]
            routes = [[path for path in paths if path.role in roles] for roles in ((None, "working"), ("backup",))]
            if fault := next(self._request_faults(paths, routes), None):
                self.faults.append((positions[0], fault))
                continue
            position = self._position(paths, routes := [route for route in routes if route])
            self.diversity.take_in(position, Carried(positions[0], routes))
            found.append((position, routes))
        for position, routes in found:
            is_settled = position is not None and self.diversity.is_settled(position)
            if (lit := [route for route in routes if route[0].existing]) and not is_settled:
                self.in_service.append(list(lit))
        self.faults += self.diversity.faults()

    def _position(self, paths: LitRoute, routes: Sequence[LitRoute]) -> int | None:
        """Of the demand that a request claims to serve. A new one need not name the only one between its ends."""
        candidates = self.between.get((routes[0][0].source, routes[0][-1].target), [])
        if paths[0].demand is None and len(candidates) == 1 and not all(path.existing for path in paths):
            return candidates[0]
        return paths[0].demand

    def _request_faults(self, paths: LitRoute, routes: Sequence[LitRoute]) -> Iterator[str]:
        idle = all(path.existing and path.demand is None for path in paths)
        if sum(map(len, routes)) < len(paths) or not (routes[0] or idle):
            yield "the roles of its request must be working, or working and backup"
        routes = [route for route in routes if route]
        for route in routes:
            nodes = [route[0].source, *(node for path in route for node in path.nodes[1:])]
            if any(one.target != other.source for one, other in pairwise(route)) or len(set(nodes)) < len(nodes):
                yield "the lightpaths of its request do not join into one route that visits each node once"
            if len({path.existing for path in route}) > 1:
                yield "only part of a route of its request is existing"
        if len({(route[0].source, route[-1].target) for route in routes}) > 1 or len({p.demand for p in paths}) > 1:
            yield "the lightpaths of its request differ in their ends or their demand"
        if idle:
            return
        candidates = self.between.get((routes[0][0].source, routes[0][-1].target), [])
        position = self._position(paths, routes)
        if position is None or position not in candidates:
            yield "its request names no demand of its pair" if candidates else "nothing asks for it"
            return
        self.served[position] += 1
        yield from filter(None, (self.name_fault(path, self.demands[position]) for path in paths))
        yield from self._demand_faults(position, routes)

    def _demand_faults(self, position: int, routes: Sequence[LitRoute]) -> Iterator[str]:
        demand = self.demands[position]
        for route in routes:
            yield from self.route_faults(demand, route)
        yield from self.protection_faults(demand, routes)
        if not demand.protection and len(routes) == 2 and not all(route[0].existing for route in routes):
            yield "it has a backup, and its demand is not protected"
        if len(routes) == 2 and not all(route[0].existing for route in routes) and self._is_longer(*routes):
            yield "its backup is shorter than its working route"
        for route in routes if self.plan.objective != Objective.MIN_COST else ():
            if len(route) > 1 and not route[0].existing:
                by_itself = demand.protection or self.diversity.holds_for(position)
                best = None if by_itself else self.chains.clock.ask(partial(self.chains.cheapest, demand), None)
                fewest = best.regenerations if best else self.chains.fewest_on(demand, fibres_of(route)) or 0
                if len(route) - 1 > fewest:
                    yield f"it is regenerated {len(route) - 1} times where {fewest} suffice"

    def protection_faults(self, demand: Demand, routes: Sequence[LitRoute]) -> Iterator[str]:
        if demand.protection and len(routes) == 1:
            yield "its demand is protected, and it has no backup"
        elif demand.protection and (shared := self.shared(demand, *routes)):
            yield f"its working and backup routes share {min(shared)}"

    def _is_longer(self, one: LitRoute, other: LitRoute) -> bool:
        """In km, or where those are equal in hops."""
        lead = math.fsum(self.routes.fibres.km[fibres_of(one)]) - math.fsum(self.routes.fibres.km[fibres_of(other)])
        return lead > _KM_ROUNDING or (lead == 0 and len(fibres_of(one)) > len(fibres_of(other)))

    def shared(self, demand: Demand, one: LitRoute, other: LitRoute) -> set[str]:
        return self.pairs.hazards(demand, fibres_of(one)) & self.pairs.hazards(demand, fibres_of(other))

    def route_faults(self, demand: Demand, route: LitRoute, as_named: bool = True) -> Iterator[str]:
        """Without `as_named`, a lightpath that names no listed mode may have any."""
        if fault := self.routes.fibres.beyond_reach(fibres_of(route), demand):
            yield fault
        if not demand.is_plain:
            yield from self.chains.rules.faults(demand, fibres_of(route))
        for path in route[1:]:
            if self.routes.fibres.number[path.source] not in self.chains.sites:
                yield f"it is regenerated at {path.source}, which does not allow that"
        for path in route:
            if demand.gbps is None and path.mode is not None and not path.existing:
                yield f"it names the mode {path.mode!r}, and its demand has a fixed width"
            unnamed = not as_named and all(mode.name != path.mode for mode in self.plan.instance.modes)
            widths = widths_of(self.plan.instance, demand)
            faults = [
                self._mode_fault(path, width, mode, as_named)
                for width, mode in widths
                if not mode or mode.name == path.mode or unnamed
            ]
            if all(faults):
                yield next(filter(None, faults), f"its mode {path.mode!r} is not one that its demand may use")

    def _mode_fault(self, path: Lightpath, width: int, mode: Mode | None, check_margin: bool) -> str | None:
        span = self.chains.span(mode)
        # A groomed lightpath in service may have more carriers than it needs.
        is_roomy = (
            mode and path.existing and path.clients and path.slots > width and not (path.slots - width) % mode.slots
        )
        if path.slots != width and not is_roomy:
            return (
                f"it has {path.slots} slots where {f'the mode {path.mode!r}' if mode else 'its demand'} needs {width}"
            )
        if (sums := span.along(path.fibres)) is None:
            return f"the mode {path.mode!r} does not reach from {path.source} to {path.target}"
        if barred := [site for site in (path.source, path.target) if mode and site in mode.not_at]:
            return f"the mode {path.mode!r} cannot start or end at {barred[0]}"
        if check_margin and path.margin_db is not None:
            margin = span.margin_db(sums) if mode and mode.signal else None
            if margin is None or abs(margin + (path.margin_correction_db or 0) - path.margin_db) > _MARGIN_TOLERANCE:
                actual = "unknown" if margin is None else round(margin, 2)
                return f"its margin is given as {path.margin_db} dB, but is {actual}"
            if path.margin_db < 0 and not path.existing:
                return f"its margin is {path.margin_db} dB"
        return None
