"""A plan's lightpaths, gathered into the requests that they carry."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rwa.base.errors import InputError
from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.model.plan import Blocked, Lightpath, Plan

ROLES = ("working", "backup")

LitRoute = Sequence[Lightpath]
"""The lightpaths of one route, from source to target. There are several where it is regenerated."""
Ends = tuple[str, str]
"""Source and target; with duplex, the two in alphabetical order."""


def ends_in(instance: Instance, source: str, target: str) -> Ends:
    return (target, source) if instance.duplex and target < source else (source, target)


def requests_in(lightpaths: Sequence[Lightpath]) -> list[list[list[int]]]:
    """By request and then by route, the positions of its lightpaths. The working route comes first."""
    found: dict[object, dict[bool, list[int]]] = defaultdict(dict)
    for at, path in enumerate(lightpaths):
        found[("alone", at) if path.request is None else path.request].setdefault(path.role == "backup", []).append(at)
    return [[routes[role] for role in sorted(routes)] for routes in found.values()]


def demand_of(plan: Plan, entry: Lightpath | Blocked) -> Demand | None:
    """The one that a lightpath or a blocked entry names."""
    demands = plan.instance.demands
    return demands[entry.demand] if entry.demand is not None and 0 <= entry.demand < len(demands) else None


def positions_by_ends(instance: Instance) -> dict[tuple[str, str], int]:
    """Of the demands. A plan's entry need not name the only demand between its ends."""
    return {(demand.source, demand.target): at for at, demand in enumerate(instance.demands)}


def services_of(plan: Plan, entry: Lightpath | Blocked) -> tuple[str, ...]:
    """Plans of earlier releases name them only in their demands."""
    return entry.services or (demand.services if (demand := demand_of(plan, entry)) else ())


def check_fibres(plan: Plan) -> None:
    """For what is shown without a verdict."""
    for number, path in enumerate(plan.lightpaths):
        if not path.fibres or not 0 <= min(path.fibres) <= max(path.fibres) < len(plan.instance.fibres):
            raise InputError(f"lightpath {number} names a fibre that the network does not have")


def carriers_of(instance: Instance, path: Lightpath) -> int:
    """Each takes a transponder at either end. It is 1 where the lightpath's mode is not known."""
    mode = next((mode for mode in instance.modes if mode.name == path.mode), None)
    return max((path.slots - instance.guard_slots) // mode.slots, 1) if mode else 1


def label_of_route(route: LitRoute) -> str:
    """Its services, or else its ends."""
    return ", ".join(route[0].services) or f"{route[0].source} > {route[-1].target}"


def transceivers_of(instance: Instance, path: Lightpath) -> tuple[str | None, str | None]:
    """GNPy's names for those at its two ends: its service's own, or else the site's."""
    if "_transceivers" not in vars(instance):
        vars(instance)["_transceivers"] = {node.id: node.transceiver for node in instance.nodes}
    demand, at_site = None if path.demand is None else instance.demands[path.demand], vars(instance)["_transceivers"]
    own = dict(zip((demand.source, demand.target), demand.transceivers, strict=False)) if demand else {}
    return own.get(path.source) or at_site[path.source], own.get(path.target) or at_site[path.target]


def turned(route: LitRoute, reverse: Sequence[int | None]) -> LitRoute:
    """The same duplex route, listed from its other end; or as it is, if one of its fibres has no reverse."""
    paths = []
    for path in route[::-1]:
        back = [other for at in path.fibres[::-1] if 0 <= at < len(reverse) and (other := reverse[at]) is not None]
        if len(back) < len(path.fibres):
            return route
        paths.append(replace(path, source=path.target, target=path.source, nodes=path.nodes[::-1], fibres=tuple(back)))
    return paths


def sites_on(route: LitRoute) -> tuple[str, ...]:
    return (route[0].source, *(node for path in route for node in path.nodes[1:]))
