"""Requests that are wide, protected or regenerated: widths, modes, reach, regeneration and disjointness."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from rwa.model.parts import Demand
from rwa.model.plan import Lightpath, Plan
from rwa.verification.chains import Chains
from rwa.verification.modes import widths_of
from rwa.verification.pairs import Pairs
from rwa.verification.service import Service

Route = Sequence[Lightpath]
_MARGIN_TOLERANCE = 0.011


def is_flexible(plan: Plan) -> bool:
    numbers = [path.request for path in plan.lightpaths if path.request is not None]
    if len(set(numbers)) < len(numbers) or not all(demand.is_plain for demand in plan.instance.demands):
        return True
    return any(path.slots != 1 or path.role not in (None, "working") for path in plan.lightpaths)


def fibres_of(route: Route) -> list[int]:
    return [fibre for path in route for fibre in path.fibres]


class Requests(Service):
    def _credit(self) -> None:
        self.chains = Chains(self.routes.fibres)
        self.pairs = Pairs(self.chains)
        self.in_service: list[list[Route]] = []
        """The existing routes of each request that has any."""
        members: dict[object, list[int]] = defaultdict(list)
        for at, path in enumerate(self.plan.lightpaths):
            members[("alone", at) if path.request is None else path.request].append(at)
        for positions in members.values():
            paths = [self.plan.lightpaths[at] for at in positions]
            routes = [[path for path in paths if path.role in roles] for roles in ((None, "working"), ("backup",))]
            if fault := next(self._request_faults(paths, routes), None):
                self.faults.append((positions[0], fault))
            elif lit := [route for route in routes if route and route[0].existing]:
                self.in_service.append(list(lit))

    def _request_faults(self, paths: Route, routes: Sequence[Route]) -> Iterator[str]:
        if sum(map(len, routes)) < len(paths) or not routes[0]:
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
        candidates, position = self.of_pair.get((routes[0][0].source, routes[0][-1].target), []), paths[0].demand
        if position is None and all(path.existing for path in paths):
            return
        if position is None and len(candidates) == 1:
            position = candidates[0]
        if position is None or position not in candidates:
            yield "its request names no demand of its pair" if candidates else "nothing asks for it"
            return
        self.served[position] += 1
        yield from self._demand_faults(self.demands[position], routes)

    def _demand_faults(self, demand: Demand, routes: Sequence[Route]) -> Iterator[str]:
        for route in routes:
            yield from self.route_faults(demand, route)
        if demand.protection and len(routes) == 1:
            yield "its demand is protected, and it has no backup"
        elif demand.protection and (shared := self.shared(demand, *routes)):
            yield f"its working and backup routes share {min(shared)}"
        elif not demand.protection and len(routes) == 2 and not all(route[0].existing for route in routes):
            yield "it has a backup, and its demand is not protected"
        for route in routes:
            if len(route) > 1 and not route[0].existing:
                best = None if demand.protection else self.chains.cheapest(demand)
                fewest = best.regenerations if best else self.chains.fewest_on(demand, fibres_of(route)) or 0
                if len(route) - 1 > fewest:
                    yield f"it is regenerated {len(route) - 1} times where {fewest} suffice"

    def shared(self, demand: Demand, one: Route, other: Route) -> set[str]:
        return self.pairs.hazards(demand, fibres_of(one)) & self.pairs.hazards(demand, fibres_of(other))

    def route_faults(self, demand: Demand, route: Route, as_named: bool = True) -> Iterator[str]:
        """Without `as_named`, a lightpath that names no listed mode may have any."""
        if fault := self.routes.fibres.beyond_reach(fibres_of(route), demand):
            yield fault
        nodes = (route[0].source, *(node for path in route for node in path.nodes[1:]))
        if demand.route and demand.route not in (nodes, nodes[::-1]):
            yield "it leaves the route that its demand gives"
        for path in route[1:]:
            if self.routes.fibres.number[path.source] not in self.chains.sites:
                yield f"it is regenerated at {path.source}, which does not allow that"
        for path in route:
            unnamed = not as_named and all(mode.name != path.mode for mode in self.plan.instance.modes)
            widths = widths_of(self.plan.instance, demand)
            faults = [
                self._mode_fault(path, width, mode, as_named)
                for width, mode in widths
                if not mode or mode.name == path.mode or unnamed
            ]
            if all(faults):
                yield next(filter(None, faults), f"its mode {path.mode!r} is not one that its demand may use")

    def _mode_fault(self, path: Lightpath, width: int, mode: object, check_margin: bool) -> str | None:
        span = self.chains.span(mode)  # type: ignore[arg-type]
        if path.slots != width:
            return (
                f"it has {path.slots} slots where {f'the mode {path.mode!r}' if mode else 'its demand'} needs {width}"
            )
        if (sums := span.along(path.fibres)) is None:
            return f"the mode {path.mode!r} does not reach from {path.source} to {path.target}"
        if check_margin and path.margin_db is not None:
            margin = span.margin_db(sums) if getattr(mode, "signal", None) else None
            if margin is None or abs(margin - path.margin_db) > _MARGIN_TOLERANCE:
                actual = "unknown" if margin is None else round(margin, 2)
                return f"its margin is given as {path.margin_db} dB, but is {actual}"
        return None
