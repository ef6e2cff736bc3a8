"""GeoJSON."""

from __future__ import annotations

from typing import Any

from rwa import InputError
from rwa.formats import Records, Source, number
from rwa_formats.maps import drawing
from rwa_formats.maps.drawing import Feature


class GeoJson:
    """GeoJSON spans, such as those of the Open Fibre Data Standard."""

    extensions = (".geojson",)

    def recognises(self, source: Source) -> float:
        return 0.9 * (source.head.startswith("{") and source.json.get("type") == "FeatureCollection")

    def read(self, source: Source) -> Records:
        features = source.json.get("features") if isinstance(source.json, dict) else None
        if not isinstance(features, list):
            raise InputError('"features" must be a list')
        shapes = [_shape(feature, f"features[{at}]") for at, feature in enumerate(features)]
        points = [feature for kind, feature in shapes if kind == "Point"]
        lines = [feature for kind, feature in shapes if kind in ("LineString", "MultiLineString")]
        return drawing.records_of(points, lines, source.columns)


def _shape(feature: Any, place: str) -> tuple[str, Feature]:
    try:
        geometry = feature["geometry"] or {}
        kind, nested = geometry.get("type", ""), geometry.get("coordinates")
        lines: Any = {"Point": [[nested]], "LineString": [nested], "MultiLineString": nested}.get(kind) or []
        parts = [
            [(number(str(x), "a longitude", place), number(str(y), "a latitude", place)) for x, y, *_ in line]
            for line in lines
        ]
        return kind, Feature(parts, dict(feature.get("properties") or {}), place, feature.get("id"))
    except InputError:
        raise
    except (TypeError, KeyError, ValueError, AttributeError) as error:
        raise InputError(f"{place}: not a feature with a geometry and properties") from error
