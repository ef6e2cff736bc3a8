"""Networks from the optional topohub package."""

import re
from importlib import import_module

from rwa import InputError
from rwa.formats import Records, Source, Traffic, could_be_degrees
from rwa_formats import attributed
from rwa_formats.attributed import Element

_KEY = re.compile(r"\w[\w.-]*(/\w[\w.-]*)+")


class TopoHub:
    """topohub:sndlib/germany50 and the like, from the topohub package."""

    extensions = ()

    def recognises(self, source: Source) -> float:
        return float(source.scheme == "topohub")

    def read(self, source: Source) -> Records:
        try:
            library = import_module("topohub")
        except ImportError as error:
            raise InputError("this needs the topohub package: pip install topohub") from error
        try:
            found = library.get(source.address) if _KEY.fullmatch(source.address) else None
        except (KeyError, OSError):
            found = None
        if found is None:
            raise InputError(
                "TopoHub has no such network; names look like topohub:sndlib/germany50 or topohub:topozoo/Abilene"
            )

        # TopoHub computes lengths from any coordinates, also from a drawing's, where they mean nothing.
        points = [tuple(node.get("pos", (None, None))) for node in found["nodes"]]
        geographic, planar = could_be_degrees(points), source.address.startswith("gabriel/")
        axes = ("lon", "lat") if geographic and not planar else ("x", "y")
        nodes = [
            _element({**node, **dict(zip(axes, point, strict=True))})
            for node, point in zip(found["nodes"], points, strict=True)
        ]
        edges = [
            _element(edge if geographic or planar else {**edge, "dist": None})
            for edge in found.get("edges", found.get("links"))
        ]
        records = attributed.records_of(Element({}, ""), nodes, edges, bool(found.get("directed")))
        names = {str(raw["id"]): node.id for raw, node in zip(found["nodes"], records.nodes, strict=True)}
        for origin, row in found["graph"].get("demands", {}).items():
            records.traffic += [
                Traffic(names[str(origin)], names[str(target)], amount) for target, amount in row.items()
            ]
        records.line_rate, records.name = None, source.address.partition("/")[2]
        return records


def _element(attributes: dict) -> Element:
    return Element({name: str(value) for name, value in attributes.items() if value is not None}, "")
