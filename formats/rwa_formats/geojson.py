"""GeoJSON: lines are spans, and points are sites."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from rwa import InputError, Node
from rwa.formats import Records, Source, great_circle_km, limits, located, number
from rwa_formats import attributed
from rwa_formats.attributed import Element, element_of
from rwa_formats.tables.vocabulary import meaning

Point = tuple[float, float]
_DECIMALS = 5
"""Ends that agree to this many decimals of a degree, about a metre, are at one place."""


class GeoJson:
    """GeoJSON spans, such as those of the Open Fibre Data Standard."""

    extensions = (".geojson",)

    def recognises(self, source: Source) -> float:
        return 0.9 * (source.head.startswith("{") and source.json.get("type") == "FeatureCollection")

    def read(self, source: Source) -> Records:
        features = source.json.get("features") if isinstance(source.json, dict) else None
        if not isinstance(features, list):
            raise InputError('"features" must be a list')
        limits.check(len(features), limits.NODES + limits.FIBRES, "features")
        shapes = [_shape(feature, f"features[{at}]") for at, feature in enumerate(features)]
        sites = _Sites()
        for kind, points, properties, _ in shapes:
            if kind == "Point":
                sites.key(properties, points[0])
        spans = [shape for shape in shapes if shape[0] in ("LineString", "MultiLineString")]
        edges = [_edge(points, properties, place, sites, source) for _, points, properties, place in spans]
        records = attributed.records_of(Element({}, ""), sites.elements(), edges, None, source.columns)
        if unmeasured := [at for at, link in enumerate(records.links) if link.length_km is None]:
            records.notes.append(f"the lengths of {len(unmeasured):,} spans are measured along their lines")
        for at in unmeasured:
            records.links[at] = records.links[at]._replace(length_km=_along(spans[at][1], spans[at][3]))
        return records


class _Sites:
    """A site is known by its id or name, or else by its place."""

    def __init__(self) -> None:
        self._sites: list[dict[str, Any]] = []
        self._known: dict[object, int] = {}

    def key(self, given: Any, point: Point) -> int:
        named = {name.lower(): value for name, value in given.items()} if isinstance(given, dict) else {"name": given}
        names = [str(named[field]) for field in ("id", "name") if named.get(field) not in (None, "")]
        place = round(point[0], _DECIMALS), round(point[1], _DECIMALS)
        key = self._known.get(names[0] if names else place, len(self._sites))
        if key == len(self._sites):
            label = names[-1] if names else f"{place[1]} {place[0]}"
            self._sites.append({"id": key, "label": label, "lon": point[0], "lat": point[1]})
        for spelling in (*names, place):
            self._known.setdefault(spelling, key)
        return key

    def elements(self) -> list[Element]:
        return [element_of(site) for site in self._sites]


def _shape(feature: Any, place: str) -> tuple[str, list[Point], dict[str, Any], str]:
    try:
        geometry = feature["geometry"] or {}
        kind, nested = geometry.get("type", ""), geometry.get("coordinates")
        lines: Any = {"Point": [[nested]], "LineString": [nested], "MultiLineString": nested}.get(kind) or []
        points = [
            (number(str(x), "a longitude", place), number(str(y), "a latitude", place))
            for line in lines
            for x, y, *_ in line
        ]
        properties = dict(feature.get("properties") or {})
    except InputError:
        raise
    except (TypeError, KeyError, ValueError, AttributeError) as error:
        raise InputError(f"{place}: not a feature with a geometry and properties") from error
    if "Line" in kind and len(points) < 2:
        raise InputError(f"{place}: a line needs two points")
    return kind, points, properties, place


def _edge(points: list[Point], properties: dict[str, Any], place: str, sites: _Sites, source: Source) -> Element:
    roles = {name: source.columns.role_of(name) or ((found := meaning(name)) and found.role) for name in properties}
    given = {role: properties[name] for name, role in roles.items()}
    ends = {"source": sites.key(given.get("source"), points[0]), "target": sites.key(given.get("target"), points[-1])}
    others = {name: value for name, value in properties.items() if roles[name] not in ends}
    return element_of(others | ends, place)


def _along(points: list[Point], place: str) -> float:
    corners: list[Node] = [located("corner", *point, True, place) for point in points]
    return round(sum(great_circle_km(one, other) or 0 for one, other in pairwise(corners)), 3)
