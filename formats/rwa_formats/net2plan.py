"""Net2Plan's .n2p designs."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from rwa import InputError
from rwa.formats import Link, Records, Source, Traffic, Unit, limits, located, look_like_degrees, number

_HELPERS = ("ANYCASTORIGIN,", "ANYCASTDESTINATION,")
_ENDS = ("originNodeId", "destinationNodeId", "ingressNodeId", "egressNodeId")


class Net2Plan:
    """Net2Plan .n2p, versioned or not; of several layers, the default one."""

    extensions = (".n2p",)

    def recognises(self, source: Source) -> float:
        root, attributes = source.xml_root
        return 0.8 * (root == "network" and "xmlns=" not in attributes)

    def read(self, source: Source) -> Records:
        root, records = source.xml(), Records(line_rate=None, are_volumes=True)
        if root.tag != "network":
            raise InputError(f"the root is <{root.tag}>, not Net2Plan's <network>")
        nodes = root.findall("node") or root.findall("physicalTopology/node")
        limits.check(len(nodes), limits.NODES, "nodes")
        helpers = {node.get("id") for node in nodes if node.get("name", "").startswith(_HELPERS)}
        nodes = [node for node in nodes if node.get("id") not in helpers]
        names = _read_nodes(nodes, records)
        layer = _default_layer(root, records.notes)
        if layer is None:
            links, demands = root.findall("physicalTopology/link"), root.findall("demandSet/demandEntry")
        else:
            links, demands = layer.findall("link"), layer.findall("demand")
        links, demands = _in_use(links, demands, nodes, helpers, records.notes)
        if not nodes and not demands:
            raise InputError(f"line {root.sourceline}: <network> has neither Net2Plan's nodes nor SNDlib's namespace")
        if (
            source.network is not None
            and not set(names.values()) <= set(source.network)
            and _placeholders(records, layer)
        ):
            names, records.nodes, records.naming = {key: str(at) for at, key in enumerate(names)}, [], "positions"

        def end(element: Any, attribute: str) -> str:
            key = element.get(attribute, "").strip()
            if nodes and key not in names:
                raise InputError(f"line {element.sourceline}: {attribute} names the unknown node {key!r}")
            return names.get(key, key)

        risks = _risks(root, links, records.notes)
        in_gbps = layer is not None and Unit.named(layer.get("demandTrafficUnitsName", "")) == Unit.named("Gbps")
        records.gbps = 1 if in_gbps else None
        for link in links:
            place, length = f"line {link.sourceline}", link.get("lengthInKm", link.get("linkLengthInKm"))
            km = None if length is None else number(length, "lengthInKm", place)
            records.links.append(
                Link(
                    end(link, "originNodeId"),
                    end(link, "destinationNodeId"),
                    True,
                    km,
                    place=place,
                    risks=risks.get(link.get("id"), ()),
                )
            )
        for demand, name in zip(demands, _names(demands), strict=True):
            place = f"line {demand.sourceline}"
            amount = number(
                demand.get("offeredTraffic", demand.get("offeredTrafficInErlangs")), "offeredTraffic", place
            )
            records.traffic.append(
                Traffic(
                    end(demand, "ingressNodeId"),
                    end(demand, "egressNodeId"),
                    1 if in_gbps and amount > 0 else amount,
                    place=place,
                    unit=amount if in_gbps and amount > 0 else 1,
                    service=name,
                )
            )
        if layer is not None and layer.find("multicastDemand") is not None:
            records.notes.append("multicast demands were dropped")
        return records


def _names(demands: list[Any]) -> list[str | None]:
    """Those that a person gave. Net2Plan's own only number the demands, and it lets names repeat."""
    given = [demand.get("name", "").strip() for demand in demands]
    uses = Counter(given)
    return [name if name and uses[name] == 1 and not re.fullmatch(r"Demand[- ]?\d+", name) else None for name in given]


def _risks(root: Any, links: list[Any], notes: list[str]) -> dict[str, tuple[str, ...]]:
    """By link id. A group that holds just one cable says nothing that protection does not heed anyway."""
    ends = {link.get("id"): (link.get("originNodeId"), link.get("destinationNodeId")) for link in links}
    risks: dict[str, tuple[str, ...]] = {}
    for group in root.findall("srg"):
        listed = [
            *group.get("links", "").split(),
            *(entry.get("linkId", entry.get("id")) for entry in group.findall("link")),
        ]
        failing = set(group.get("nodes", "").split())
        members = [key for key, pair in ends.items() if key in listed or failing & set(pair)]
        if failing or len({frozenset(ends[key]) for key in members}) > 1 or len(members) > 2:
            for key in members:
                risks[key] = (*risks.get(key, ()), group.get("name") or f"SRG {group.get('id')}")
    if risks:
        notes.append(f"{len(risks)} links are in shared risk groups")
    return risks


def _in_use(
    links: list[Any], demands: list[Any], nodes: list[Any], helpers: set[str], notes: list[str]
) -> tuple[list[Any], list[Any]]:
    """Without what ends at a helper node, and without the links that are down."""

    def ends(element: Any) -> set[str]:
        return {element.get(name) for name in _ENDS} - {None}

    def is_down(element: Any) -> bool:
        return element.get("isUp", "").lower() == "false"

    real = [demand for demand in demands if not ends(demand) & helpers]
    if helpers:
        notes.append(
            f"dropped {len(helpers)} anycast helper nodes, with their links and {len(demands) - len(real)} demands"
        )
    links, down = [link for link in links if not ends(link) & helpers], {n.get("id") for n in nodes if is_down(n)}
    up = [link for link in links if not is_down(link) and not ends(link) & down]
    if len(up) < len(links):
        notes.append(f"dropped {len(links) - len(up)} links that are down, or end at a node that is")
    return up, real


def _placeholders(records: Records, layer: Any) -> bool:
    """Whether the file's nodes stand for positions: in the unversioned form, and under made-up names."""
    return layer is None or all(node.id.lower() == f"node {at}" for at, node in enumerate(records.nodes))


def _read_nodes(nodes: list[Any], records: Records) -> dict[str, str]:
    keys = [node.get("id", str(at)).strip() for at, node in enumerate(nodes)]
    if len(set(keys)) < len(keys):
        raise InputError(f"the node id {Counter(keys).most_common(1)[0][0]!r} is used twice")
    labels = [node.get("name", "").strip() or key for node, key in zip(nodes, keys, strict=True)]
    uses = Counter(labels)
    names = {key: label if uses[label] == 1 else f"{label} ({key})" for key, label in zip(keys, labels, strict=True)}
    points = []
    for node in nodes:
        x, y = (
            number(node.get(axis), axis, f"line {node.sourceline}") if node.get(axis) else None
            for axis in ("xCoord", "yCoord")
        )
        points.append((x, y))
    geographic = look_like_degrees(points)
    records.nodes = [located(name, *point, geographic) for name, point in zip(names.values(), points, strict=True)]
    return names


def _default_layer(root: Any, notes: list[str]) -> Any:
    layers = root.findall("layer")
    if not layers:
        return None
    chosen = next((layer for layer in layers if layer.get("isDefaultLayer", "").lower() == "true"), layers[0])
    if len(layers) > 1:
        notes.append(f"of {len(layers)} layers, read the default one, {chosen.get('name', '')!r}")
    return chosen
