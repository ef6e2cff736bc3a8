"""From the points and lines of a map to sites and links."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from rwa import InputError
from rwa.formats import Choices, Records, great_circle_km, limits, located
from rwa_formats import attributed
from rwa_formats.attributed import Element, element_of
from rwa_formats.tables import answers, spectrum
from rwa_formats.tables.cells import Row, Table, is_pending
from rwa_formats.tables.links import refuse_counted_channels
from rwa_formats.tables.listing import Listing
from rwa_formats.tables.vocabulary import meaning

Point = tuple[float, float]
"""Longitude and latitude."""
_DECIMALS = 5
"""Ends that agree to this many decimals of a degree, about a metre, are at one place."""
_NEAR_KM, _NEAR_SHARE = 1, 0.1
"""A line is drawn by hand. It joins what is within both this distance and this share of its own length."""
_DEGREE_KM = 111.2


class Feature(NamedTuple):
    """A site, as one part of one point, or a span in one or more parts."""

    parts: Sequence[Sequence[Point]]
    properties: Mapping[str, object]
    place: str
    id: object = None


def records_of(points: Sequence[Feature], lines: Sequence[Feature], columns: Choices) -> Records:
    limits.check(len(points) + len(lines), limits.NODES + limits.FIBRES, "features")
    sites, notes = _Sites(), list[str]()
    for point in points:
        sites.add(point)
    edges, lengths, are_straight = [], [], True
    for line in lines:
        roles = {name: columns.role_of(name) or ((found := meaning(name)) and found.role) for name in line.properties}
        named = {role: line.properties[name] for name, role in roles.items() if role in ("source", "target")}
        course = _joined(line, notes if len(named) == 2 else None)
        lengths.append(km := _along(course, line.place))
        are_straight &= len(set(course)) <= 2
        ends = {
            role: sites.at_end(named.get(role), course[at], min(_NEAR_KM, _NEAR_SHARE * km))
            for role, at in (("source", 0), ("target", -1))
        }
        others = {name: value for name, value in line.properties.items() if roles[name] not in (*ends, "unavailable")}
        edges.append(element_of(others | ends, line.place))
    records = attributed.records_of(Element({}, ""), sites.elements(), edges, None, columns)
    records.notes += [*notes, *sites.notes()]
    records.typed = True
    listing = _attributes(lines, columns)
    refuse_counted_channels(listing)
    links, measured = [], 0
    for link, row, km in zip(records.links, listing.all_rows, lengths, strict=True):
        if not answers.is_in_service(listing, row):
            continue
        if any(is_pending(row.cell(at)) for at in listing.having("length")):
            link = link._replace(may_be_measured=False)
        elif link.length_km is None:
            link, measured = link._replace(length_km=km, is_straight=are_straight), measured + 1
        cable = next((row.cell(at) for at in listing.having("link_id")), "")
        links.append(link._replace(unavailable=spectrum.closed_channels(listing, row, None), cable_id=cable))
    if dropped := len(records.links) - len(links):
        records.notes.append(f"dropped {dropped:,} link{'s' * (dropped > 1)} marked as down")
    if measured and not are_straight:
        records.notes.append(f"the lengths of {measured:,} spans are measured along their lines")
    records.links = links
    return records


class _LineRow(Row):
    """The attributes of a line. Its last cell says where the file has it."""

    @property
    def place(self) -> str:
        return self.cells[-1]


def _attributes(lines: Sequence[Feature], columns: Choices) -> Listing:
    """As a list of links, so that they mean what they do in a table."""
    names = list(dict.fromkeys(name for line in lines for name in line.properties))
    table = Table([], decimal_comma=False)
    table.rows.append(_LineRow(0, [*names, "the attributes"]))
    for number, line in enumerate(lines, 1):
        table.rows.append(_LineRow(number, [*(_as_cell(line.properties.get(name)) for name in names), line.place]))
    return Listing(table, 0, columns)


def _as_cell(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return "" if value is None or isinstance(value, dict) else str(value)


class _Sites:
    """A site is known by its id or name, or else by its place."""

    def __init__(self) -> None:
        self._labels: list[str] = []
        self._points: list[Point] = []
        self._known: dict[object, list[int]] = {}
        self._by_band: dict[int, list[int]] = {}
        """The drawn points, by their latitude in steps of `_NEAR_KM`."""
        self._moved_km: list[float] = []
        self._loose: list[int] = []

    def add(self, feature: Feature) -> None:
        """Points of one name are one site only if they are at one place."""
        point, names = feature.parts[0][0], _names(feature.properties)
        spellings = [*names, *([] if feature.id is None else [str(feature.id)])]
        twins = self._known.get(names[0] if names else _place(point), ())
        site = next((site for site in twins if _km(self._points[site], point) < _NEAR_KM), None)
        if site is None:
            self._by_band.setdefault(_band(point), []).append(site := self._new(names or spellings, point))
        self._learn(site, [*spellings, _place(point)])

    def at_end(self, given: object, point: Point, near_km: float) -> int:
        names = _names(given if isinstance(given, dict) else {"name": given})
        if found := self._known.get(names[0] if names else _place(point)):
            site = min(found, key=lambda site: _km(self._points[site], point))
        elif not names and (near := self._nearest(point, near_km)) is not None:
            self._moved_km.append(_km(self._points[near], point))
            return near
        else:
            site = self._new(names, point)
            if not names:
                self._loose.append(site)
        self._learn(site, [*names, _place(point)])
        return site

    def _nearest(self, point: Point, near_km: float) -> int | None:
        around = (site for step in (-1, 0, 1) for site in self._by_band.get(_band(point) + step, ()))
        km, site = min(((_km(self._points[site], point), site) for site in around), default=(math.inf, None))
        return site if km <= near_km else None

    def _new(self, names: Sequence[str], point: Point) -> int:
        self._labels.append(names[-1] if names else "{1} {0}".format(*_place(point)))
        self._points.append(point)
        return len(self._points) - 1

    def _learn(self, site: int, spellings: Sequence[object]) -> None:
        for spelling in spellings:
            if site not in self._known.setdefault(spelling, []):
                self._known[spelling].append(site)

    def elements(self) -> list[Element]:
        sites = enumerate(zip(self._labels, self._points, strict=True))
        return [element_of({"id": at, "label": label, "lon": x, "lat": y}) for at, (label, (x, y)) in sites]

    def notes(self) -> list[str]:
        notes = []
        if self._moved_km:
            furthest = f"{1000 * max(self._moved_km):,.0f} m"
            notes.append(
                f"{len(self._moved_km):,} ends of lines are joined to the nearest site, at most {furthest} off"
            )
        if self._loose and self._by_band:
            notes.append(
                f"warning: lines end at {len(self._loose):,} places with no site, which become sites of their own, "
                f"such as {self._labels[self._loose[0]]!r}"
            )
        return notes


def _names(properties: Mapping[str, object]) -> list[str]:
    named = {name.lower(): value for name, value in properties.items()}
    return [str(named[field]) for field in ("id", "name") if named.get(field) not in (None, "")]


def _place(point: Point) -> Point:
    return round(point[0], _DECIMALS), round(point[1], _DECIMALS)


def _band(point: Point) -> int:
    return math.floor(point[1] * _DEGREE_KM / _NEAR_KM)


def _km(one: Point, other: Point) -> float:
    """Good for short distances."""
    east = ((one[0] - other[0] + 180) % 360 - 180) * math.cos(math.radians(one[1]))
    return _DEGREE_KM * math.hypot(east, one[1] - other[1])


def _joined(line: Feature, notes: list[str] | None) -> list[Point]:
    """The parts as one line, in whatever order and direction they were drawn. With `notes`, a gap is no error."""
    parts = [list(part) for part in line.parts if part]
    if sum(map(len, parts)) < 2:
        raise InputError(f"{line.place}: a line needs two points")
    course, widest = parts.pop(0), 0.0
    while parts:
        gap, at, turned, in_front = _next_part(course, parts)
        part, widest = parts.pop(at)[:: -1 if turned else 1], max(widest, gap)
        if in_front:
            course[:0] = part
        else:
            course += part
    if widest > max(_NEAR_KM, _NEAR_SHARE / 2 * _along(course, line.place)):
        apart = f"{line.place}: the parts of the line do not join, by {widest:,.1f} km"
        if notes is None:
            raise InputError(f"{apart}; close the gap, or draw each branch as a line of its own")
        notes.append(f"warning: {apart}")
    return course


def _next_part(course: Sequence[Point], parts: Sequence[Sequence[Point]]) -> tuple[float, int, bool, bool]:
    """The nearest: its gap, its position, whether it runs backward, and whether it goes in front."""
    if _place(parts[0][0]) == _place(course[-1]):
        return 0, 0, False, False
    return min(
        (_km(course[0 if in_front else -1], part[-(turned != in_front)]), at, turned, in_front)
        for at, part in enumerate(parts)
        for turned in (False, True)
        for in_front in (False, True)
    )


def _along(points: Sequence[Point], place: str) -> float:
    corners = [located("corner", *point, True, place) for point in points]
    return round(sum(great_circle_km(one, other) or 0 for one, other in pairwise(corners)), 3)
