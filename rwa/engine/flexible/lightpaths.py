"""Between a placement and a plan's lightpaths."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from rwa.base.stop import Stop, Stopped
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath
from rwa.model.requests import ROLES
from rwa.problem.flexible import FlexibleProblem
from rwa.problem.in_service import Lit
from rwa.problem.placement import Placed, Placement
from rwa.ways.cutting import Cuts
from rwa.ways.way import Segment, Way, arcs_of

Route = Sequence[Lightpath]


def lightpaths_of(problem: FlexibleProblem, placement: Placement) -> list[Lightpath]:
    """The existing ones too, each numbered with its request."""
    used = {way.lit for way, _ in placement}
    idle = [(lit, None) for number, lit in enumerate(problem.undecided) if number not in used]
    requests = [(position, _kept(problem, lit, position)) for lit, position in [*problem.decided, *idle]]
    for way, slots in sorted(placement, key=lambda placed: (placed[0].lit < 0, placed[0].demand, placed[1])):
        position, firsts = int(problem.positions[way.demand]), iter(slots)
        demand = problem.instance.demands[position]
        routes = _kept(problem, problem.undecided[way.lit], position) if way.lit >= 0 else []
        routes += [[_new(problem, demand, segment, next(firsts)) for segment in chain] for chain in way.chains]
        requests.append((position, sorted(routes, key=lambda route: _length(problem, route)) if way.chains else routes))
    return [
        # A backup that serves nothing stays a backup, so that no later solve holds it to a demand's reach.
        replace(path, demand=position, request=number, role=path.role if _is_idle_backup(path, position) else role)
        for number, (position, routes) in enumerate(requests)
        for role, route in zip(ROLES, routes, strict=False)
        for path in route
    ]


def _is_idle_backup(path: Lightpath, position: int | None) -> bool:
    return position is None and path.role == "backup"


def _length(problem: FlexibleProblem, route: Route) -> tuple[float, int]:
    fibres = [problem.instance.fibres[fibre] for path in route for fibre in path.fibres]
    return round(sum(fibre.length_km or 0 for fibre in fibres), 6), len(fibres)


def _new(problem: FlexibleProblem, demand: Demand, segment: Segment, first: int) -> Lightpath:
    fibres = [problem.fibres.item(arc) for arc in segment.arcs]
    listed = problem.instance.fibres
    nodes = (listed[fibres[0]].source, *(listed[fibre].target for fibre in fibres))
    path = Lightpath(nodes[0], nodes[-1], first + 1, nodes, tuple(fibres), slots=segment.width)
    fit = problem.reaches.size_of(demand).on(segment.arcs)
    return _in_mode(problem, path, segment, fit[1].name) if fit and fit[1] else path


def _in_mode(problem: FlexibleProblem, path: Lightpath, segment: Segment, name: str | None) -> Lightpath:
    mode = next((mode for mode in problem.instance.modes if mode.name == name), None)
    margin = problem.reaches.margin_db(mode, problem.reaches.sums(segment.arcs)) if mode and mode.signal else None
    return replace(path, mode=name, margin_db=None if margin is None else math.floor(100 * margin) / 100)


def _kept(problem: FlexibleProblem, lit: Lit, position: int | None) -> list[Route]:
    """A request in service, in the direction and the mode of the demand that it serves."""
    if position is None:
        return [
            [_in_mode(problem, path, part, path.mode) for path, part in zip(paths, chain, strict=True)]
            for paths, chain in zip(*lit, strict=True)
        ]
    demand, routes = problem.instance.demands[position], list[Route]()
    for paths, chain in zip(*lit, strict=True):
        route = [
            _in_mode(problem, path, part, problem.in_service.modes(demand, path)[0])
            if demand.gbps
            else replace(path, margin_db=None)
            for path, part in zip(paths, chain, strict=True)
        ]
        if paths[0].source != demand.source:
            back = [tuple(problem.fibres.item(arc ^ 1) for arc in reversed(part.arcs)) for part in chain]
            turned = zip(route[::-1], back[::-1], strict=True)
            route = [
                replace(p, source=p.target, target=p.source, nodes=p.nodes[::-1], fibres=fibres) for p, fibres in turned
            ]
        routes.append(route)
    return routes


def placement_of(lightpaths: Sequence[Lightpath], problem: FlexibleProblem, stop: Stop) -> Placement:
    """Those requests of an earlier plan that are a way of some demand as they stand."""
    demand_of = {position: demand for demand, position in enumerate(problem.positions.tolist())}
    left, placed = problem.demands.requests.copy(), []
    for lit in problem.in_service.requests(lightpaths):
        candidates = [demand_of[at] for at in problem.in_service.demands_between(lit) if at in demand_of]
        for demand in sorted(candidates, key=lambda demand: -problem.demands.weight[demand]):
            with suppress(Stopped):
                if left[demand] and (found := next(_as_way(problem, lit, demand, stop), None)):
                    left[demand] -= 1
                    placed.append(found)
                    break
    return Placement(placed)


def _as_way(problem: FlexibleProblem, lit: Lit, demand: int, stop: Stop) -> Iterator[Placed]:
    asked, routes = problem.catalogue.demands[demand], []
    for paths, chain in zip(*lit, strict=True):
        slots = [path.wavelength - 1 for path in paths]
        if not problem.in_service.carries(asked, paths, chain):
            return
        if paths[0].source != asked.source:
            chain, slots = (
                tuple(Segment(tuple(a ^ 1 for a in arcs[::-1]), width) for arcs, width in chain[::-1]),
                slots[::-1],
            )
        if chain not in Cuts(problem.chains, asked, arcs_of(chain)):
            return
        routes.append((chain, slots))
    routes.sort()
    way = Way(demand, tuple(chain for chain, _ in routes))
    if asked.protection:
        allowed = way in problem.catalogue.recombined(demand, [way], stop)
    else:
        own = way.chains[0]
        fewest = problem.chains.cheapest([asked], problem.plain_prices(), stop)[0][1] if len(own) > 1 else own
        allowed = len(routes) == 1 and len(own) == len(fewest or ())
    if allowed:
        yield way, tuple(slot for _, slots in routes for slot in slots)
