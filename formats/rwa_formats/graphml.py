"""GraphML."""

from __future__ import annotations

import re
from typing import Any

from rwa import InputError, Instance
from rwa.formats import Records, Source, Written, limits
from rwa_formats import attributed
from rwa_formats.attributed import Element

_NAMESPACE = "http://graphml.graphdrawing.org/xmlns"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_TYPES = {str: "string", float: "double", int: "int"}


class GraphMl:
    """GraphML: Topology Zoo, networkx, yEd and Gephi."""

    extensions = (".graphml",)

    def recognises(self, source: Source) -> float:
        return float(source.xml_root[0] == "graphml")

    def read(self, source: Source) -> Records:
        root = source.xml()
        graphs = root.findall("{*}graph")
        if len(graphs) != 1:
            raise InputError(f"expected one <graph>, and found {len(graphs)}")
        if (hyperedge := root.find(".//{*}hyperedge")) is not None:
            raise InputError(f"line {hyperedge.sourceline}: a <hyperedge> is no fibre")
        keys = root.findall("{*}key")
        names = {key.get("id"): key.get("attr.name", key.get("id", "")).strip().lower() for key in keys}

        def elements(found: list[Any], kind: str) -> list[Element]:
            applying = (key for key in keys if key.get("for", "all") in (kind, "all"))
            defaults = {names[key.get("id")]: text for key in applying if (text := key.findtext("{*}default"))}
            return [_element(element, names, defaults) for element in found]

        nodes, edges = (list(graphs[0].iter(f"{{*}}{kind}")) for kind in ("node", "edge"))
        limits.check(len(nodes), limits.NODES, "nodes")
        limits.check(len(edges), limits.FIBRES, "fibres")
        directed = graphs[0].get("edgedefault", "").strip().lower() == "directed"
        return attributed.records_of(
            elements(graphs, "graph")[0], elements(nodes, "node"), elements(edges, "edge"), directed, source.columns
        )

    def write(self, instance: Instance, origin: Records | None) -> Written:
        from lxml import etree
        from lxml.builder import ElementMaker

        make, keys = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE}), {}

        def data(kind: str, attributes: dict[str, Any]) -> list[Any]:
            for name, value in attributes.items():
                keys[name] = {"id": name, "for": kind, "attr.name": name, "attr.type": _TYPES[type(value)]}
            return [make.data(_NOT_XML.sub("\ufffd", str(value)), key=name) for name, value in attributes.items()]

        graph = make.graph(
            *data("graph", attributed.own_attributes(instance)),
            *(
                make.node(*data("node", node), id=f"n{at}")
                for at, node in enumerate(attributed.node_attributes(instance))
            ),
            *(
                make.edge(*data("edge", edge), source=f"n{u}", target=f"n{v}")
                for u, v, edge in attributed.edge_attributes(instance)
            ),
            edgedefault="directed",
        )
        root = make.graphml(*map(make.key, keys.values()), graph)
        lost = ["control characters in node names"] * any(_NOT_XML.search(node.id) for node in instance.nodes)
        return Written(
            etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True),
            lost,
            kept=attributed.kept(instance),
        )


def _element(element: Any, names: dict[str, str], defaults: dict[str, str]) -> Element:
    attributes = dict(defaults)
    for data in element.iterfind("{*}data"):
        if len(data) == 0:
            attributes[names.get(data.get("key"), data.get("key", ""))] = data.text or ""
        # yEd keeps the label and the place inside its own elements.
        if label := data.findtext(".//{*}NodeLabel"):
            attributes.setdefault("label", label)
        if (geometry := data.find(".//{*}Geometry")) is not None:
            attributes.update({axis: geometry.get(axis, "") for axis in "xy"})
    if element.get("yfiles.foldertype") or element.find("{*}graph") is not None:
        attributes["isgroup"] = "1"
    found = Element({**attributes, **element.attrib}, f"line {element.sourceline}")
    if element.get("source") and (arrows := element.find("{*}data/*/{*}Arrows")) is not None:
        return attributed.oriented(found, *(arrows.get(end, "none") != "none" for end in ("source", "target")))
    return found
