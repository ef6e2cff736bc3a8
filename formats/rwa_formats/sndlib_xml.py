"""SNDlib's XML networks and demand matrices."""

from __future__ import annotations

from typing import Any

from rwa import InputError, Instance
from rwa.formats import Link, Records, Source, Traffic, Written, could_be_degrees, limits, located, number
from rwa_formats import sndlib

_NAMESPACE = "http://sndlib.zib.de/network"


class SndlibXml:
    """SNDlib XML: networks, and demand matrices as traffic."""

    extensions = (".xml",)

    def recognises(self, source: Source) -> float:
        root, attributes = source.xml_root
        return 1 if "sndlib.zib.de" in attributes else 0.9 * (root == "network" and "<networkStructure" in source.head)

    def read(self, source: Source) -> Records:
        root = source.xml()
        if _tag(root) != "network":
            if "sndlib.zib.de" in root.tag:
                raise sndlib.not_a_network(_tag(root))
            raise InputError(f"the root is <{_tag(root)}>, not SNDlib's <network>")
        if root.find("{*}networkStructure") is None:
            raise InputError(f"line {root.sourceline}: <network> has no <networkStructure>")
        nodes, links = (root.findall(f"{{*}}networkStructure/{{*}}{kind}s/*") for kind in ("node", "link"))
        limits.check(len(nodes), limits.NODES, "nodes")
        limits.check(len(links), limits.FIBRES, "fibres")
        records, costed, limited = Records(), False, False
        self._read_nodes(root, nodes, records)
        for element in links:
            fields, place = _fields(element, "link", ("source", "target"))
            records.links.append(Link(fields["source"], fields["target"], id=element.get("id", ""), place=place))
            costed |= len(fields) > 2
        for element in root.iterfind("{*}demands/*"):
            fields, place = _fields(element, "demand", ("source", "target", "demandValue"))
            amount = number(fields["demandValue"], "demandValue", place)
            unit = number(fields["routingUnit"], "routingUnit", place) if "routingUnit" in fields else 1
            record = Traffic(
                fields["source"], fields["target"], amount, id=element.get("id", ""), place=place, unit=unit
            )
            hops = number(fields["maxPathLength"], "maxPathLength", place) if "maxPathLength" in fields else None
            records.traffic.append(record._replace(max_hops=hops))
            limited |= "admissiblePaths" in fields
        meta = {_tag(element): (element.text or "").strip() for element in root.iterfind("{*}meta/*")}
        return sndlib.finished(records, meta, limited, costed)

    def _read_nodes(self, root: Any, elements: list[Any], records: Records) -> None:
        points: list[tuple[float | None, float | None]] = []
        for element in elements:
            place = _fields(element, "node", ())[1]
            given = element.find("{*}coordinates")
            x, y = (None if given is None else number(given.findtext(f"{{*}}{axis}"), axis, place) for axis in "xy")
            points.append((x, y))
        holder = root.find("{*}networkStructure/{*}nodes")
        geographic = holder is not None and holder.get("coordinatesType", "").strip().lower() == "geographical"
        if geographic and not could_be_degrees([(x and x / 2, y) for x, y in points]):
            records.notes.append("the coordinates are marked geographical but are out of range; used for drawing only")
            geographic = False
        for element, point in zip(elements, points, strict=True):
            records.nodes.append(
                located(element.get("id", "").strip(), *point, geographic, f"line {element.sourceline}")
            )

    def write(self, instance: Instance, origin: Records | None) -> Written:
        from lxml import etree
        from lxml.builder import ElementMaker

        export, make = sndlib.Export(instance, origin), ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})
        nodes = [
            make.node(*([make.coordinates(make.x(repr(point[0])), make.y(repr(point[1])))] if point else []), id=name)
            for name, point in export.nodes
        ]
        links = [make.link(make.source(link.source), make.target(link.target), id=link.id) for link in export.links]
        demands = []
        for record in export.demands:
            unit, amount = (record.unit, record.amount) if record.unit % 1 == 0 else (1, record.unit * record.amount)
            value = [make.routingUnit(str(int(unit)))] * (unit != 1) + [make.demandValue(repr(amount))]
            demands.append(make.demand(make.source(record.source), make.target(record.target), *value, id=record.id))
        root = make.network(
            make.meta(*(make(key, "".join(filter(str.isprintable, value))) for key, value in export.meta.items())),
            make.networkStructure(make.nodes(*nodes, coordinatesType=export.coordinates), make.links(*links)),
            make.demands(*demands),
            version="1.0",
        )
        return Written(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True), export.lost)


def _tag(element: Any) -> str:
    return element.tag.rpartition("}")[2]


def _fields(element: Any, kind: str, required: tuple[str, ...]) -> tuple[dict[str, str], str]:
    place = f"line {element.sourceline}"
    if _tag(element) != kind:
        raise InputError(f"{place}: expected <{kind}>, not <{_tag(element)}>")
    fields = {_tag(child): (child.text or "").strip() for child in element}
    if len(fields) < len(element):
        raise InputError(f"{place}: <{kind}> repeats one of its fields")
    for name in required:
        if not fields.get(name):
            raise InputError(f"{place}: <{kind}> has no <{name}>")
    return fields, place
