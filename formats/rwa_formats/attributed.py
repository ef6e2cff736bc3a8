"""Graphs whose nodes and edges carry free attributes, as GML, GraphML and TopoHub have them."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from rwa import InputError, Instance
from rwa.formats import (
    LENGTH_NAMES,
    TRAFFIC_VALUES,
    Choices,
    Link,
    Quantity,
    Records,
    Traffic,
    Unit,
    could_be_degrees,
    limits,
    located,
    number,
    volumes_of,
    wavelengths_in,
)
from rwa_formats.tables import risks
from rwa_formats.tables.cells import is_unknown
from rwa_formats.tables.vocabulary import meaning, phrase

_LONGITUDE, _LATITUDE = ("longitude", "lon", "long", "lng"), ("latitude", "lat")
_STRUCTURE = frozenset({"id", "key", "source", "target", "directed", "unavailable", "label"})
_BY_ARROW = "one arrowhead"
_NO_NAME = frozenset({"", "None", "?"})
_DEMAND_FIELDS = ("source", "target", "count", "weight", "max_hops", "max_km")


class Element(NamedTuple):
    """A node or an edge. Attribute names are in lower case, and values are text."""

    attributes: Mapping[str, str]
    place: str

    def number(self, *names: str) -> float | None:
        for name in names:
            if (text := self.attributes.get(name, "").strip()) not in _NO_NAME and not is_unknown(text):
                return number(text, name, self.place)
        return None

    def required(self, name: str, kind: str) -> str:
        if name not in self.attributes:
            raise InputError(f"{self.place}: the {kind} has no {name}")
        return self.attributes[name]


def records_of(
    graph: Element, nodes: Sequence[Element], edges: Sequence[Element], directed: bool | None, columns: Choices
) -> Records:
    limits.check(len(nodes), limits.NODES, "nodes")
    limits.check(len(edges), limits.FIBRES, "fibres")
    records, own = Records(), "rwa_demands" in graph.attributes
    nodes = _without_groups(nodes, edges, records.notes)
    names = _names(nodes, own, records.notes)
    lengths = _Lengths(edges, columns, records, own)
    degrees = [(node.number(*_LONGITUDE), node.number(*_LATITUDE)) for node in nodes]
    geographic = own or could_be_degrees(degrees)
    if not geographic:
        records.notes.append("longitudes and latitudes are out of range; used for drawing only")
    for node, name, point in zip(nodes, names.values(), degrees, strict=True):
        placed = None not in point
        records.nodes.append(
            located(
                name, *(point if placed else (node.number("x"), node.number("y"))), placed and geographic, node.place
            )
        )

    for edge in edges:
        ends = [edge.required(end, "edge").strip() for end in ("source", "target")]
        if unknown := [end for end in ends if end not in names]:
            raise InputError(f"{edge.place}: unknown node {unknown[0]!r}")
        closed = wavelengths_in(edge.attributes.get("unavailable", ""), "an unavailable wavelength", edge.place)
        one_way = is_true(edge.attributes["directed"]) if "directed" in edge.attributes else directed
        records.links.append(Link(names[ends[0]], names[ends[1]], one_way, lengths.km(edge), closed, place=edge.place))
    _add_risks(edges, columns, records)
    if arrows := sum(is_true(edge.attributes.get(_BY_ARROW, "")) for edge in edges):
        records.notes.append(
            f"warning: {arrows:,} of {len(edges):,} lines have one arrowhead, and so are one-way; "
            "for a fibre each way, give --links bidirectional"
        )
    if own:
        _read_own(graph, records)
    return records


def _add_risks(edges: Sequence[Element], columns: Choices, records: Records) -> None:
    listed = []
    for name in dict.fromkeys(name for edge in edges for name in edge.attributes if name not in _STRUCTURE):
        found = meaning(name)
        if (columns.role_of(name) or (found and found.role)) == "risks":
            cells = [edge.attributes.get(name, "").strip() for edge in edges]
            listed.append(risks.RiskColumn(name, cells, bool(found and found.form == "with")))
    if listed:
        shared = risks.risks_of(records.links, listed, records.notes)
        records.links = [link._replace(risks=own) for link, own in zip(records.links, shared, strict=True)]


def element_of(attributes: Mapping[str, Any], place: str = "") -> Element:
    """From a JSON object. A list of risks becomes one text."""
    plain = {name: value for name, value in attributes.items() if isinstance(value, str | int | float)}
    for name, value in attributes.items():
        if isinstance(value, list) and holds_risks(name):
            plain[name] = risks.as_cell(list(map(str, value)))
    return Element({name.lower(): str(value) for name, value in plain.items()}, place)


def holds_risks(name: str) -> bool:
    return (found := meaning(name)) is not None and found.role == "risks"


def oriented(edge: Element, at_source: bool, at_target: bool) -> Element:
    """An edge of a drawing is one-way only if it has exactly one arrowhead."""
    ends = {"source": edge.required("target", "edge"), "target": edge.required("source", "edge")}
    turned = ends if at_source and not at_target else {}
    one_way = dict.fromkeys(("directed", _BY_ARROW), str(at_source != at_target))
    return Element({**edge.attributes, **turned, **one_way}, edge.place)


def _without_groups(nodes: Sequence[Element], edges: Sequence[Element], notes: list[str]) -> list[Element]:
    """A box around nodes is no site, unless a line ends at it."""
    ends = {edge.attributes.get(end, "").strip() for edge in edges for end in ("source", "target")}
    groups = [is_true(node.attributes.get("isgroup", "")) for node in nodes]
    kept = [node for node, group in zip(nodes, groups, strict=True) if not group or node.attributes.get("id") in ends]
    if any(groups):
        dropped = len(nodes) - len(kept)
        linked = f", but for {sum(groups) - dropped} that lines end at" * (sum(groups) > dropped)
        notes.append(f"group boxes are no sites, and are dropped{linked}")
    return kept


class _Lengths:
    """The edge attributes that hold lengths, with their units."""

    def __init__(self, edges: Sequence[Element], columns: Choices, records: Records, own: bool) -> None:
        present = dict.fromkeys(name for edge in edges for name in edge.attributes if name not in _STRUCTURE)
        roles = {name: columns.role_of(name) for name in present}
        chosen = [name for name, role in roles.items() if role == "length"]
        free = [name for name in present if not roles[name]]
        self._units: dict[str, Unit | None] = {name: phrase(name).unit for name in chosen or _guessed_lengths(free)}
        if self._units and not own:
            records.lengths = "stated" if chosen or all(self._units.values()) else "assumed"
        if not self._units and (unused := _with_numbers(free, edges)):
            records.notes.append(f"edge attributes not used: {', '.join(unused[:8])} (see --column length=NAME)")

    def km(self, edge: Element) -> float | None:
        for name, unit in self._units.items():
            if (text := edge.attributes.get(name, "").strip()) and not is_unknown(text):
                return Quantity.read(text, name, edge.place).measured("length", unit, name, edge.place)
        return None


def _guessed_lengths(names: Sequence[str]) -> list[str]:
    """The attributes whose names mean a length. Several are taken only if they are among the usual ones."""
    forms = {name: found.form for name in names if (found := meaning(name)) and found.role == "length"}
    meant = [name for name, form in forms.items() if not form] or list(forms)
    usual = [name for name in LENGTH_NAMES if name in meant]
    if len(meant) > 1 and not usual:
        raise InputError(f"the length could be in {' or '.join(map(repr, meant))}; give --column length=NAME")
    return usual or meant


def _with_numbers(names: Sequence[str], edges: Sequence[Element]) -> list[str]:
    """Of these attributes, those that might hold a length."""
    numeric = {name for edge in edges[:100] for name, text in edge.attributes.items() if text[:1].isdigit()}
    return [name for name in names if name in numeric and not holds_risks(name)]


def is_true(text: str) -> bool:
    return text.strip().lower() in ("1", "true", "1.0")


def _names(nodes: Sequence[Element], own: bool, notes: list[str]) -> dict[str, str]:
    """By id, a unique readable name: the label, with the id added where labels repeat."""
    labels = {}
    for node in nodes:
        key = node.required("id", "node").strip()
        if key in labels:
            raise InputError(f"{node.place}: the node id {key!r} is used twice")
        given = [node.attributes.get(name, "") for name in ("label", "name")]
        tidy = [label for label in (" ".join(text.split()) for text in given) if label not in _NO_NAME]
        labels[key] = given[0] if own and given[0] else tidy[0] if tidy else None
    uses = Counter(label or key for key, label in labels.items())
    taken, names = set(uses), {}
    for key, label in labels.items():
        name = label or key
        if uses[name] > 1 and label:
            while name in taken:
                name = f"{name} ({key})"
            taken.add(name)
        names[key] = name
    if renamed := sum(label not in (None, names[key]) for key, label in labels.items()):
        notes.append(f"{renamed} nodes share a label, and have their id added to it")
    return names


def own_attributes(instance: Instance) -> dict[str, str | int]:
    """The graph's attributes that carry what a plain graph cannot."""
    position = {node.id: at for at, node in enumerate(instance.nodes)}
    rows = [[position[d.source], position[d.target], d.count, d.weight, d.max_hops, d.max_km] for d in instance.demands]
    demands = json.dumps([row[:3] if row[3:] == [1, None, None] else row for row in rows], separators=(",", ":"))
    volumes = volumes_of(instance)
    settings = {
        "rwa_traffic": volumes and json.dumps(volumes.rows()),
        "rwa_wavelengths": instance.wavelengths,
        "rwa_duplex": int(instance.duplex),
    }
    return {"name": instance.name, "rwa_demands": demands, **{name: value for name, value in settings.items() if value}}


def kept(instance: Instance) -> list[str]:
    return [TRAFFIC_VALUES] * bool(volumes_of(instance))


def node_attributes(instance: Instance) -> list[dict[str, Any]]:
    names = {"Longitude": "longitude", "Latitude": "latitude", "x": "x", "y": "y"}
    return [
        {
            "label": node.id,
            **{key: float(value) for key, name in names.items() if (value := getattr(node, name)) is not None},
        }
        for node in instance.nodes
    ]


def edge_attributes(instance: Instance) -> list[tuple[int, int, dict[str, Any]]]:
    position, edges = {node.id: at for at, node in enumerate(instance.nodes)}, []
    for fibre in instance.fibres:
        attributes: dict[str, Any] = {} if fibre.length_km is None else {"length_km": float(fibre.length_km)}
        if fibre.unavailable:
            attributes["unavailable"] = " ".join(map(str, fibre.unavailable))
        edges.append((position[fibre.source], position[fibre.target], attributes))
    return edges


def _read_own(graph: Element, records: Records) -> None:
    records.name = graph.attributes.get("name")
    records.wavelengths = graph.number("rwa_wavelengths")  # type: ignore[assignment]
    records.duplex = bool(graph.number("rwa_duplex"))
    with suppress(ValueError, RecursionError):
        records.volume_rows = json.loads(graph.attributes.get("rwa_traffic", "[]"))
    ids = dict(enumerate(node.id for node in records.nodes))
    try:
        for at, (source, target, *rest) in enumerate(json.loads(graph.attributes["rwa_demands"])):
            records.traffic.append(Traffic(ids[source], ids[target], *rest[:4])._replace(place=f"rwa_demands[{at}]"))
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError(f"{graph.place}: rwa_demands must be a JSON list of [{', '.join(_DEMAND_FIELDS)}]") from error
