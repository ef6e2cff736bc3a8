"""Whether the lightpaths of each request in an earlier plan join into its routes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from rwa.base.errors import InputError
from rwa.model.cables import reverse_fibres
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath, Plan
from rwa.model.requests import LitRoute, demand_of, requests_in, sites_on, turned


def joined(plan: Plan) -> Plan:
    """The plan with each route listed from source to target. Requests that do not join are an error."""
    lightpaths, faults, reverse = list(plan.lightpaths), [], reverse_fibres(plan.instance.fibres)
    for request in requests_in(plan.lightpaths):
        if len(request) == len(request[0]) == 1 and plan.lightpaths[request[0][0]].request is None:
            continue
        routes = [_in_order([plan.lightpaths[at] for at in route]) for route in request]
        if plan.instance.duplex and _ends(routes[-1]) == _ends(routes[0])[::-1]:
            routes[-1] = turned(routes[-1], reverse)
        if fault := next(faults_of(routes, demand_of(plan, routes[0][0])), None):
            faults.append(f"the request of existing lightpath {request[0][0]} is not whole: {fault}")
        for positions, route in zip(request, routes, strict=True):
            for at, path in zip(positions, route, strict=True):
                lightpaths[at] = path
    if faults:
        raise InputError("; ".join(faults))
    return replace(plan, lightpaths=lightpaths)


def faults_of(routes: Sequence[LitRoute], demand: Demand | None = None) -> Iterator[str]:
    for route in routes:
        for one, other in pairwise(route):
            if _ends([one]) == _ends([other]):
                yield f"it has two lightpaths from {one.source} to {one.target} in one role"
            elif one.target != other.source:
                yield _missing(one.target, other.source)
        if len(set(sites := sites_on(route))) < len(sites):
            yield "its route passes a site twice"
    source, target = (demand.source, demand.target) if demand else _ends(max(routes, key=len))
    for start, end in map(_ends, routes):
        if start == source and end != target:
            yield _missing(end, target)
        elif end == target and start != source:
            yield _missing(source, start)
    if _ends(routes[0]) != _ends(routes[-1]):
        yield "its working and backup routes have different ends"


def _missing(source: str, target: str) -> str:
    return f"the lightpath from {source} to {target} is missing"


def _ends(route: LitRoute) -> tuple[str, str]:
    return route[0].source, route[-1].target


def _in_order(route: LitRoute) -> LitRoute:
    """As listed, unless they join in another order."""
    starting = {path.source: path for path in route}
    firsts, ordered = starting.keys() - {path.target for path in route}, list[Lightpath]()
    site = firsts.pop() if len(firsts) == 1 else ""
    while site in starting:
        ordered.append(starting.pop(site))
        site = ordered[-1].target
    return ordered if len(ordered) == len(route) else route
