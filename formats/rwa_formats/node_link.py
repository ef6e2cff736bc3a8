"""JSON with a list of nodes and a list of links, as networkx, TopoHub and Flex Net Sim write it."""

from __future__ import annotations

from typing import Any

from rwa import InputError
from rwa.formats import Choices, Records, Source, Traffic, could_be_degrees, number
from rwa_formats import attributed
from rwa_formats.attributed import Element, element_of
from rwa_formats.tables.vocabulary import meaning


class NodeLink:
    """Node-link JSON: networkx, TopoHub, XLRON and Flex Net Sim."""

    extensions = (".json",)

    def recognises(self, source: Source) -> float:
        if source.head.startswith("{") and "nodes" in source.json and {"links", "edges"} & set(source.json):
            return 0.7
        return 0.3 * bool(source.network is None and source.head.startswith(("{", "[")) and _bare_links(source.json))

    def read(self, source: Source) -> Records:
        document = source.json if isinstance(source.json, dict) else {}
        if "nodes" not in document and (links := _bare_links(source.json)):
            ends = (str(link[name]).strip() for link in links for name in _ends(link))
            document = {"nodes": list(dict.fromkeys(ends)), "links": links}
        graph = document.get("graph")
        planar = isinstance(graph, dict) and "gabriel" in str(graph.get("name"))
        return records_of(document, source.columns, planar)


def records_of(document: dict[str, Any], columns: Choices, planar: bool) -> Records:
    """`planar` says that `pos` is in km, not in degrees."""
    key = "links" if "links" in document else "edges"
    raw = [node if isinstance(node, dict) else {"id": node} for node in _list(document, "nodes")]
    points = [_point(node, f"nodes[{at}]") for at, node in enumerate(raw)]
    geographic = could_be_degrees(points)
    axes = ("lon", "lat") if geographic and not planar else ("x", "y")
    nodes = [
        element_of({"id": node.get("name", at), **dict(zip(axes, point, strict=True)), **node}, f"nodes[{at}]")
        for at, (node, point) in enumerate(zip(raw, points, strict=True))
    ]
    # TopoHub computes `dist` from any coordinates, also from a drawing's, where it means nothing.
    of_topohub = isinstance(graph := document.get("graph"), dict) and "stats" in graph
    meaningless = {"dist": None} if of_topohub and not (geographic or planar) else {}
    edges = [_edge(edge, meaningless, f"{key}[{at}]") for at, edge in enumerate(_list(document, key))]
    directed = document.get("directed")
    records = attributed.records_of(
        Element({}, ""), nodes, edges, None if directed is None else bool(directed), columns
    )

    names = {element.attributes["id"].strip(): node.id for element, node in zip(nodes, records.nodes, strict=False)}
    records.are_volumes = True
    records.aliases, records.line_rate = {key: name for key, name in names.items() if key not in names.values()}, None
    demands = graph.get("demands") if isinstance(graph, dict) else None
    for origin, row in demands.items() if isinstance(demands, dict) else ():
        if not isinstance(row, dict):
            raise InputError(f"the demands from {origin} must map each target to its traffic")
        ends = [(names.get(str(origin), str(origin)), names.get(str(target), str(target))) for target in row]
        records.traffic += [
            Traffic(*pair, amount, place="demands") for pair, amount in zip(ends, row.values(), strict=True)
        ]
    records.notes += ["`dist` is measured on a drawing, and is not used as the length"] * bool(meaningless)
    if any("slots" in edge.attributes for edge in edges):
        records.notes.append("the links' slot counts are not used; give -W")
    return records


def _bare_links(document: object) -> list[dict[str, Any]]:
    """Links with no list of nodes: in a list, or in an object under their numbers."""
    if isinstance(document, dict):
        document = document.get("links", document.get("edges", document))
    listed = list(document.values()) if isinstance(document, dict) else document if isinstance(document, list) else []
    are_links = all(isinstance(link, dict) and sorted(_ends(link).values()) == ["source", "target"] for link in listed)
    return listed if are_links else []


def _ends(edge: dict[str, Any]) -> dict[str, str]:
    return {name: found.role for name in edge if (found := meaning(name)) and found.role in ("source", "target")}


def _list(document: dict[str, Any], name: str) -> list[Any]:
    if not isinstance(document.get(name), list):
        raise InputError(f'"{name}" must be a list')
    return document[name]


def _point(node: dict[str, Any], place: str) -> tuple[float | None, float | None]:
    if (
        not isinstance(pos := node.get("pos"), list | tuple)
        or len(pos) < 2
        or not all(v is not None and v == v for v in pos)
    ):
        return None, None
    return number(str(pos[0]), "pos", place), number(str(pos[1]), "pos", place)


def _edge(edge: Any, overrides: dict[str, Any], place: str) -> Element:
    if not isinstance(edge, dict):
        raise InputError(f"{place}: must be an object")
    ends = _ends(edge)
    renamed = {name if ends.get(name, name) in edge else ends[name]: value for name, value in edge.items()}
    return element_of(renamed | overrides, place)
