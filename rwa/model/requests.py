"""A plan's lightpaths, gathered into the requests that they carry."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from rwa.model.plan import Lightpath

ROLES = ("working", "backup")


def requests_in(lightpaths: Sequence[Lightpath]) -> list[list[list[int]]]:
    """By request and then by route, the positions of its lightpaths. The working route comes first."""
    found: dict[object, dict[bool, list[int]]] = defaultdict(dict)
    for at, path in enumerate(lightpaths):
        found[("alone", at) if path.request is None else path.request].setdefault(path.role == "backup", []).append(at)
    return [[routes[role] for role in sorted(routes)] for routes in found.values()]


def sites_on(route: Sequence[Lightpath]) -> tuple[str, ...]:
    return (route[0].source, *(node for path in route for node in path.nodes[1:]))
