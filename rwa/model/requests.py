"""A plan's lightpaths, gathered into the requests that they carry."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rwa.model.instance import Instance
from rwa.model.plan import Lightpath

ROLES = ("working", "backup")

LitRoute = Sequence[Lightpath]
"""The lightpaths of one route, from source to target. There are several where it is regenerated."""


def requests_in(lightpaths: Sequence[Lightpath]) -> list[list[list[int]]]:
    """By request and then by route, the positions of its lightpaths. The working route comes first."""
    found: dict[object, dict[bool, list[int]]] = defaultdict(dict)
    for at, path in enumerate(lightpaths):
        found[("alone", at) if path.request is None else path.request].setdefault(path.role == "backup", []).append(at)
    return [[routes[role] for role in sorted(routes)] for routes in found.values()]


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
