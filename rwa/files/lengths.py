"""The links' lengths: the file's own, or straight lines in their place."""

from __future__ import annotations

import math
import statistics

from rwa.files.interpretation import counted
from rwa.files.names import Names
from rwa.files.records import Link, Records
from rwa.model.instance import Instance
from rwa.model.parts import Node

_EARTH_RADIUS_KM = 6371.0088
_IMPLAUSIBLE = 30


def great_circle_km(one: Node, other: Node) -> float | None:
    """None unless both have a longitude and a latitude."""
    if one.longitude is None or one.latitude is None or other.longitude is None or other.latitude is None:
        return None
    north, south = math.radians(one.latitude), math.radians(other.latitude)
    east = math.radians(one.longitude - other.longitude)
    haversine = math.sin((north - south) / 2) ** 2 + math.cos(north) * math.cos(south) * math.sin(east / 2) ** 2
    return round(2 * _EARTH_RADIUS_KM * math.asin(min(math.sqrt(abs(haversine)), 1)), 3)


def has_length_limits(instance: Instance) -> bool:
    has_reach = any(mode.reach_km for mode in instance.modes)
    return any(demand.max_km or demand.max_ms or (demand.gbps and has_reach) for demand in instance.demands)


def with_lengths(records: Records, names: Names, route_factor: float | None) -> list[Link]:
    """The great circle stands in for one that is lacking. A `route_factor` makes fibre's lengths of straight ones."""
    circles = _great_circles(records, names)
    held = _lengths_hold(records, circles)
    links = [
        link
        if held and (link.length_km is not None or not link.may_be_measured)
        else link._replace(length_km=circle, is_straight=bool(circle))
        for link, circle in zip(records.links, circles, strict=True)
    ]
    if route_factor is None and (straight := sum(link.is_straight for link in links)):
        records.notes.append(f"the lengths of {counted(straight, 'link')} are great-circle distances")
    links = _with_great_circles_marked(links, circles)
    return links if route_factor is None else _stretched(links, route_factor, records.notes)


def _great_circles(records: Records, names: Names) -> list[float | None]:
    nodes = {node.id: node for node in records.nodes}
    return [
        great_circle_km(nodes[names.node(link.source)], nodes[names.node(link.target)])
        if names.knows(link.source) and names.knows(link.target)
        else None
        for link in records.links
    ]


def _lengths_hold(records: Records, circles: list[float | None]) -> bool:
    """Whether to use the file's lengths. Those that are orders of magnitude off the coordinates are hardly km."""
    if records.lengths == "trusted":
        return True
    ratios = [link.length_km / km for link, km in zip(records.links, circles, strict=True) if link.length_km and km]
    if not ratios or 1 / _IMPLAUSIBLE < (ratio := statistics.median(ratios)) < _IMPLAUSIBLE:
        return True
    outcome = "they are kept, as the file gives their unit" if records.lengths == "stated" else "they are not used"
    records.notes.append(
        f"warning: the lengths disagree with the coordinates by orders of magnitude, at {ratio:.3g} times the "
        f"great circle in km; {outcome}"
    )
    return records.lengths == "stated"


def _with_great_circles_marked(links: list[Link], circles: list[float | None]) -> list[Link]:
    """A conversion writes great circles as lengths. Most then match to the metre, as those of real fibre do not."""
    matches = [bool(circle) and link.length_km == circle for link, circle in zip(links, circles, strict=True)]
    if 2 * sum(matches) <= len(links):
        return links
    return [link._replace(is_straight=True) if match else link for link, match in zip(links, matches, strict=True)]


def _stretched(links: list[Link], route_factor: float, notes: list[str]) -> list[Link]:
    if straight := sum(link.is_straight for link in links):
        notes.append(
            f"the lengths of {counted(straight, 'link')} are {route_factor:g} times their great-circle distances"
        )
    else:
        notes.append("no link has the length of a straight line, so --route-factor changes nothing")
    return [
        link._replace(length_km=round(route_factor * link.length_km, 3), is_straight=False)
        if link.is_straight and link.length_km is not None
        else link
        for link in links
    ]
