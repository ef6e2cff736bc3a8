"""The rules that turn any format's records into fibres and demands. docs/formats.md states them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from rwa import limits
from rwa.errors import InputError
from rwa.files.names import Names
from rwa.files.records import Link, Records
from rwa.model import checks
from rwa.model.instance import Demand, Fibre, Node

_EARTH_RADIUS_KM = 6371.0088
_MEAN_LIGHTPATHS = 10
_NEARLY_WHOLE = 1e-9


def great_circle_km(one: Node, other: Node) -> float | None:
    if one.longitude is None or one.latitude is None or other.longitude is None or other.latitude is None:
        return None
    north, south = math.radians(one.latitude), math.radians(other.latitude)
    east = math.radians(one.longitude - other.longitude)
    haversine = math.sin((north - south) / 2) ** 2 + math.cos(north) * math.cos(south) * math.sin(east / 2) ** 2
    return round(2 * _EARTH_RADIUS_KM * math.asin(min(math.sqrt(abs(haversine)), 1)), 3)


def directed_links(links: Sequence[Link], choice: str, notes: list[str]) -> list[Link]:
    """The links, each saying whether it is one fibre or a pair."""
    if choice != "auto":
        return [link._replace(directed=choice == "directed") for link in links]
    unsaid = {link[:2] for link in links if link.directed is None and link.source != link.target}
    mirrored = all(ends[::-1] in unsaid for ends in unsaid)
    if unsaid and mirrored:
        notes.append("every link is listed in both directions, so each is read as one fibre (see --links)")
    elif unsaid:
        notes.append("each link is read as one fibre each way (see --links)")
    return [link._replace(directed=mirrored) if link.directed is None else link for link in links]


def fibres_of(records: Records, names: Names, notes: list[str]) -> list[Fibre]:
    limits.check(
        sum(2 - bool(link.directed) for link in records.links if link.source != link.target), limits.FIBRES, "fibres"
    )
    nodes = {node.id: node for node in records.nodes}
    fibres, loops, measured = [], 0, 0
    for link in records.links:
        try:
            source, target = names.node(link.source), names.node(link.target)
            if source == target:
                loops += 1
                continue
            length = great_circle_km(nodes[source], nodes[target]) if link.length_km is None else link.length_km
            measured += length is not None and link.length_km is None
            for ends in [(source, target), (target, source)][: 1 if link.directed else 2]:
                fibres.append(Fibre(*ends, length, link.unavailable))  # type: ignore[arg-type]
        except InputError as error:
            raise _placed(link, error) from error
    if loops:
        notes.append(f"dropped {_counted(loops, 'self-loop')}")
    if measured:
        notes.append(f"the lengths of {_counted(measured, 'link')} are great-circle distances")
    return fibres


def demands_of(records: Records, names: Names, line_rate: float | None, notes: list[str]) -> tuple[list[Demand], float]:
    """The demands, and the line rate that made them."""
    totals: dict[tuple, float] = defaultdict(float)
    loops = counted = 0
    for record in records.traffic:
        try:
            source, target = names.node(record.source), names.node(record.target)
            amount = checks.real(record.amount, "a demand", 0, 1e30) * checks.real(record.unit, "the routing unit", 0)
            if record[3:6] != (1, None, None):
                Demand("a", "b", 1, *record[3:6])  # so that a bad weight or reach is reported with its place
        except InputError as error:
            raise _placed(record, error) from error
        if source == target:
            loops += amount > 0
        elif amount > 0:
            totals[source, target, *record[3:6]] += amount
            counted += 1
    if loops:
        notes.append(f"dropped {_counted(loops, 'demand')} from a node to itself")

    rate = line_rate or records.line_rate or _automatic_rate(sum(totals.values()) / max(counted, 1))
    at_least = sum(totals.values()) / rate - _NEARLY_WHOLE * len(totals)
    limits.check(at_least, limits.REQUESTS, "requests", "a higher --line-rate gives fewer")
    counts = [max(math.ceil(total / rate - _NEARLY_WHOLE), 1) for total in totals.values()]
    if line_rate is None and totals:
        if records.line_rate != 1:
            notes.append(
                f"line rate {rate:,.15g} assumed, which gives {_counted(sum(counts), 'request')} (see --line-rate)"
            )
        elif rounded := sum(
            count - total > _NEARLY_WHOLE for count, total in zip(counts, totals.values(), strict=True)
        ):
            notes.append(f"rounded up {_counted(rounded, 'fractional count')} (if they are traffic, give --line-rate)")
    return [Demand(key[0], key[1], count, *key[2:]) for key, count in zip(totals, counts, strict=True)], rate


def _automatic_rate(mean: float) -> int:
    rate = 1
    while mean > _MEAN_LIGHTPATHS * rate * (1 + _NEARLY_WHOLE):
        rate *= 10
    return rate


def _placed(record: Any, error: InputError) -> InputError:
    return InputError(f"{record.place}: {error}" if record.place else str(error))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
