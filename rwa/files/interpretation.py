"""The rules that turn any format's records into fibres and demands. docs/formats.md states them."""

from __future__ import annotations

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from rwa.base import checks, limits
from rwa.base.errors import InputError
from rwa.files.folding import look_alikes
from rwa.files.names import Names
from rwa.files.quantities import Quantity
from rwa.files.records import Link, Records
from rwa.model.parts import Demand, Fibre, Node

_EARTH_RADIUS_KM = 6371.0088
_MEAN_LIGHTPATHS = 10
_NEARLY_WHOLE = 1e-9
_IMPLAUSIBLE = 30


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
    unsaid = dict.fromkeys(link[:2] for link in links if link.directed is None and link.source != link.target)
    lonely = [f"{source} > {target}" for source, target in unsaid if (target, source) not in unsaid]
    twice = (len(unsaid) - len(lonely)) // 2
    one_way = twice > len(lonely)
    if one_way and lonely:
        notes.append(
            f"warning: all links but {len(lonely):,} are listed in both directions, so each is read as one fibre; "
            f"there is no reverse of {listing(lonely)} (see --links)"
        )
    elif one_way:
        notes.append("every link is listed in both directions, so each is read as one fibre (see --links)")
    elif unsaid:
        doubled = f", also the {twice:,} listed in both directions, which so count twice" * bool(twice)
        notes.append(f"each link is read as one fibre each way{doubled} (see --links)")
    return [link._replace(directed=one_way) if link.directed is None else link for link in links]


def listing(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def _lengths_hold(records: Records, names: Names, notes: list[str]) -> bool:
    """Whether to use the file's lengths. Those that are orders of magnitude off the coordinates are hardly km."""
    nodes, ratios = {node.id: node for node in records.nodes}, []
    for link in records.links if records.lengths != "trusted" else ():
        if link.length_km and names.knows(link.source) and names.knows(link.target):
            direct = great_circle_km(nodes[names.node(link.source)], nodes[names.node(link.target)])
            ratios += [link.length_km / direct] if direct else []
    if not ratios or 1 / _IMPLAUSIBLE < (ratio := statistics.median(ratios)) < _IMPLAUSIBLE:
        return True
    outcome = "they are kept, as the file gives their unit" if records.lengths == "stated" else "they are not used"
    notes.append(
        f"warning: the lengths disagree with the coordinates by orders of magnitude, at {ratio:.3g} times the "
        f"great circle in km; {outcome}"
    )
    return records.lengths == "stated"


def note_odd_sites(nodes: Sequence[Node], fibres: Sequence[Fibre], notes: list[str]) -> None:
    linked = {end for fibre in fibres for end in (fibre.source, fibre.target)}
    if fibres and (isolated := [node.id for node in nodes if node.id not in linked]):
        notes.append(f"warning: no link reaches {_counted(len(isolated), 'isolated site')}: {listing(isolated)}")
    if alike := [f"{one!r} and {other!r}" for one, other in look_alikes([node.id for node in nodes])]:
        notes.append(f"warning: nearly identical names are read as different sites: {listing(alike)}")


def fibres_of(records: Records, names: Names, notes: list[str]) -> list[Fibre]:
    limits.check(
        sum(2 - bool(link.directed) for link in records.links if link.source != link.target), limits.FIBRES, "fibres"
    )
    nodes = {node.id: node for node in records.nodes}
    fibres, loops, measured = [], 0, 0
    held = _lengths_hold(records, names, notes)
    for link in records.links if held else (link._replace(length_km=None) for link in records.links):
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


def demands_of(records: Records, names: Names, given: Quantity | None, notes: list[str]) -> tuple[list[Demand], float]:
    """The demands, and the line rate that made them."""
    totals: dict[tuple, float] = defaultdict(float)
    loops = counted = 0
    for number, record in enumerate(records.traffic):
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
            totals[source, target, *record[3:6], number * records.separate] += amount
            counted += 1
    if loops:
        notes.append(f"dropped {_counted(loops, 'demand')} from a node to itself")

    if given and records.counted:
        notes.append("the lightpaths are counted in the file, so --line-rate is not applied")
    line_rate = _in_file_units(given, records, notes) if given and totals and not records.counted else None
    rate = line_rate or records.line_rate or _automatic_rate(sum(totals.values()) / max(counted, 1))
    at_least = sum(totals.values()) / rate - _NEARLY_WHOLE * len(totals)
    limits.check(at_least, limits.REQUESTS, "requests", "a higher --line-rate gives fewer")
    counts = [max(math.ceil(total / rate - _NEARLY_WHOLE), 1) for total in totals.values()]
    if line_rate is None and totals:
        if records.line_rate != 1 or records.gbps:
            shown = f"{rate * records.gbps:,.12g} Gbit/s" if records.gbps else f"{rate:,.15g}"
            notes.append(f"line rate {shown} assumed, which gives {_counted(sum(counts), 'request')} (see --line-rate)")
        elif rounded := sum(
            count - total > _NEARLY_WHOLE for count, total in zip(counts, totals.values(), strict=True)
        ):
            notes.append(f"rounded up {_counted(rounded, 'fractional count')} (if they are traffic, give --line-rate)")
    return [Demand(key[0], key[1], count, *key[2:5]) for key, count in zip(totals, counts, strict=True)], rate


def line_rate_of(given: float | str) -> Quantity:
    """A number in the file's own unit, or a rate such as 100G."""
    rate = Quantity.read(given, "--line-rate") if isinstance(given, str) else Quantity(given)
    checks.positive(rate.value, "--line-rate")
    rate.measured("rate", None, "--line-rate")
    return rate


def _in_file_units(rate: Quantity, records: Records, notes: list[str]) -> float:
    if rate.unit is None:
        return rate.value
    if records.gbps is None:
        notes.append("the traffic states no unit, and is taken to be in Gbit/s")
    return rate.times * rate.value * rate.unit.factor / (records.gbps or 1)


def _automatic_rate(mean: float) -> int:
    rate = 1
    while mean > _MEAN_LIGHTPATHS * rate * (1 + _NEARLY_WHOLE):
        rate *= 10
    return rate


def _placed(record: Any, error: InputError) -> InputError:
    return InputError(f"{record.place}: {error}" if record.place else str(error))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
