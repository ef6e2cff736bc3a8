"""Between a placement and a plan's lightpaths."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from rwa.base.stop import Stop, Stopped
from rwa.model.modes import Mode
from rwa.model.plan import Lightpath
from rwa.model.requests import ROLES, LitRoute
from rwa.solver.ways.in_service import LitRequest
from rwa.solver.ways.placement import Placed, Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.way import Chain, Segment, Way, arcs_of


def lightpaths_of(problem: WayProblem, placement: Placement) -> list[Lightpath]:
    """The existing ones too, each numbered with its request."""
    return [path for _, paths in requests_of(problem, placement) for path in paths]


def requests_of(problem: WayProblem, placement: Placement) -> Iterator[tuple[Placed | None, list[Lightpath]]]:
    """The same by request, each with its entry of the placement, if it has one."""
    for number, (placed, position, routes) in enumerate(_routes_by_request(problem, placement)):
        # A backup that serves nothing stays a backup, so that no later solve holds it to a demand's reach.
        yield (
            placed,
            [
                replace(
                    path, demand=position, request=number, role=path.role if _is_idle_backup(path, position) else role
                )
                for role, route in zip(ROLES, routes, strict=False)
                for path in route
            ],
        )


def _routes_by_request(
    problem: WayProblem, placement: Placement
) -> Iterator[tuple[Placed | None, int | None, list[LitRoute]]]:
    used = {way.lit for way, _ in placement}
    idle = [(lit, None) for number, lit in enumerate(problem.undecided) if number not in used]
    for lit, served in [*problem.in_service.decided, *idle]:
        yield None, served, _kept(problem, lit, served)
    for way, slots in sorted(placement, key=lambda placed: (placed[0].lit < 0, placed[0].demand, placed[1])):
        position, firsts = int(problem.positions[way.demand]), iter(slots)
        routes = _kept(problem, problem.undecided[way.lit], position) if way.lit >= 0 else []
        for chain, role in zip(way.chains, problem.roles(way), strict=True):
            routes.insert(ROLES.index(role), [_new(problem, segment, next(firsts)) for segment in chain])
        yield (way, slots), position, routes


def _is_idle_backup(path: Lightpath, position: int | None) -> bool:
    return position is None and path.role == "backup"


def _new(problem: WayProblem, segment: Segment, first: int) -> Lightpath:
    fibres = [problem.fibres.item(arc) for arc in segment.arcs]
    listed = problem.instance.fibres
    nodes = (listed[fibres[0]].source, *(listed[fibre].target for fibre in fibres))
    path = Lightpath(nodes[0], nodes[-1], first + 1, nodes, tuple(fibres), slots=segment.width)
    return _in_mode(problem, path, segment, segment.mode) if segment.mode else path


def _in_mode(problem: WayProblem, path: Lightpath, segment: Segment, mode: Mode | None) -> Lightpath:
    """With no mode, it keeps whatever name it has, and has no margin."""
    margin = problem.reaches.margin_db(mode, problem.reaches.sums(segment.arcs)) if mode and mode.signal else None
    name = mode.name if mode else path.mode
    return replace(path, mode=name, margin_db=None if margin is None else math.floor(100 * margin) / 100)


def _kept(problem: WayProblem, lit: LitRequest, position: int | None) -> list[LitRoute]:
    """A request in service, in the direction and the mode of the demand that it serves."""
    demand, routes = None if position is None else problem.instance.demands[position], list[LitRoute]()

    def mode_of(path: Lightpath) -> Mode | None:
        if demand is None:
            return next((mode for mode in problem.instance.modes if mode.name == path.mode), None)
        return problem.in_service.modes(demand, path)[0]

    for paths, chain in zip(*lit, strict=True):
        route = [_in_mode(problem, path, part, mode_of(path)) for path, part in zip(paths, chain, strict=True)]
        as_asked = demand is None or route[0].source == demand.source
        routes.append(route if as_asked else problem.in_service.matcher.turned(route))
    return routes


def placement_of(lightpaths: Sequence[Lightpath], problem: WayProblem, stop: Stop) -> Placement:
    """Those requests of an earlier plan that are a way of some demand as they stand."""
    left, placed, taken = problem.demands.requests.copy(), [], set[int]()
    demand_of = {position: demand for demand, position in enumerate(problem.positions.tolist())}
    for lit in problem.in_service.requests(lightpaths):
        for demand in (demand_of[at] for at in _heaviest_first(problem, lit) if at in demand_of):
            with suppress(Stopped):
                found = _as_way(problem, lit, demand, stop) if left[demand] else None
                if found and taken.isdisjoint(tokens := problem.catalogue.tokens(found[0])):
                    left[demand] -= 1
                    taken.update(tokens)
                    placed.append(found)
                    break
    return Placement(placed)


def _heaviest_first(problem: WayProblem, lit: LitRequest) -> list[int]:
    """The positions of the demands that it fits. Among equals, those in its own direction come first."""
    demands, source = problem.instance.demands, lit.routes[0][0].source
    return sorted(
        problem.in_service.fitting(lit), key=lambda at: (-demands[at].weight, demands[at].source != source, at)
    )


def _as_way(problem: WayProblem, lit: LitRequest, demand: int, stop: Stop) -> Placed | None:
    source, routes = problem.catalogue.demands[demand].source, []
    for paths, chain in zip(lit.routes, lit.chains_from(source), strict=True):
        slots = [path.wavelength - 1 for path in paths]
        routes.append((chain, slots if paths[0].source == source else slots[::-1]))
    return placed_as(problem, demand, routes, stop)


def placed_as(
    problem: WayProblem, demand: int, routes: Sequence[tuple[Chain, Sequence[int]]], stop: Stop, lit: int = -1
) -> Placed | None:
    """These routes and first slots, if they are a way of the demand. That they suit a `lit` request is not checked."""
    asked, policy = problem.catalogue.demands[demand], problem.policy
    if any(chain not in policy.cuts(asked, arcs_of(chain)) for chain, _ in routes):
        return None
    routes = sorted((tuple(policy.segment(asked, *part) or part for part in chain), slots) for chain, slots in routes)
    way = Way(demand, tuple(chain for chain, _ in routes), lit)
    if lit >= 0:
        allowed = True
    elif asked.protection:
        allowed = way in problem.catalogue.recombined(demand, [way], stop)
    else:
        allowed = len(routes) == 1 and bool(problem.catalogue.alone(demand, way.chains, problem.plain_prices(), stop))
    return (way, tuple(slot for _, slots in routes for slot in slots)) if allowed else None
