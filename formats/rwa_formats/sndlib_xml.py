"""SNDlib's XML networks and demand matrices."""

from __future__ import annotations

from collections.abc import Iterator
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
        records, capacities, paths = Records(), {}, dict[str, sndlib.Paths]()
        self._read_nodes(root, nodes, records)
        for element in links:
            fields, place = _fields(element, "link", ("source", "target"))
            records.links.append(Link(fields["source"], fields["target"], id=element.get("id", ""), place=place))
            capacities[element.get("id", ""), fields["source"], fields["target"]] = _capacities(element, fields)
        for element in root.iterfind("{*}demands/*"):
            fields, place = _fields(element, "demand", ("source", "target", "demandValue"))
            amount = number(fields["demandValue"], "demandValue", place)
            unit = number(fields["routingUnit"], "routingUnit", place) if "routingUnit" in fields else 1
            record = Traffic(
                fields["source"], fields["target"], amount, id=element.get("id", ""), place=place, unit=unit
            )
            hops = number(fields["maxPathLength"], "maxPathLength", place) if "maxPathLength" in fields else None
            records.traffic.append(record._replace(max_hops=hops))
            if listed := element.findall("{*}admissiblePaths/*"):
                paths[record.id] = {path.get("id", ""): [(link.text or "").strip() for link in path] for path in listed}
        meta = {_tag(element): (element.text or "").strip() for element in root.iterfind("{*}meta/*")}
        return sndlib.finished(records, sndlib.Extras(meta, capacities, paths))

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
        links = [
            make.link(make.source(link.source), make.target(link.target), *_capacity_elements(make, has), id=link.id)
            for link, has in zip(export.links, export.capacities, strict=True)
        ]
        demands = [_demand_element(make, *both) for both in zip(export.demands, export.paths, strict=True)]
        root = make.network(
            make.meta(*(make(key, "".join(filter(str.isprintable, value))) for key, value in export.meta.items())),
            make.networkStructure(make.nodes(*nodes, coordinatesType=export.coordinates), make.links(*links)),
            make.demands(*demands),
            version="1.0",
        )
        return Written(
            etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True),
            export.lost,
            kept=export.kept,
        )


def _capacities(link: Any, fields: dict[str, str]) -> sndlib.Capacities:
    def module(element: Any) -> sndlib.Module:
        return sndlib.Module(*((element.findtext(f"{{*}}{name}") or "0").strip() for name in ("capacity", "cost")))

    in_place = next(map(module, link.iterfind("{*}preInstalledModule")), sndlib.Capacities().in_place)
    further = list(map(module, link.iterfind("{*}additionalModules/*")))
    return sndlib.Capacities(in_place, fields.get("routingCost") or "0", fields.get("setupCost") or "0", further)


def _capacity_elements(make: Any, has: sndlib.Capacities) -> Iterator[Any]:
    def module(tag: str, numbers: sndlib.Module) -> Any:
        return make(tag, make.capacity(numbers.capacity), make.cost(numbers.cost))

    for tag, cost in (("routingCost", has.routing_cost), ("setupCost", has.setup_cost)):
        if cost.strip("0."):
            yield make(tag, cost)
    if any(each.strip("0.") for each in has.in_place):
        yield module("preInstalledModule", has.in_place)
    if has.modules:
        yield make.additionalModules(*(module("addModule", each) for each in has.modules))


def _demand_element(make: Any, record: Traffic, paths: sndlib.Paths) -> Any:
    unit, amount = (record.unit, record.amount) if record.unit % 1 == 0 else (1, record.unit * record.amount)
    demand = make.demand(make.source(record.source), make.target(record.target), id=record.id)
    if unit != 1:
        demand.append(make.routingUnit(str(int(unit))))
    demand.append(make.demandValue(repr(amount)))
    if paths:
        listed = (make.admissiblePath(*map(make.linkId, links), id=name) for name, links in paths.items())
        demand.append(make.admissiblePaths(*listed))
    if record.max_hops:
        demand.append(make.maxPathLength(str(record.max_hops)))
    return demand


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
