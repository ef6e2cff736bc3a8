"""OpenROADM topologies, as a controller such as TransportPCE exports them in JSON or XML."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from rwa import InputError, Node
from rwa.formats import Link, Records, Source, limits, number

if TYPE_CHECKING:
    from lxml.etree import _Element

_MARK = re.compile(r"ietf-network\b|org-openroadm|org/openroadm|openroadm-topology")
_DEGREE = re.compile(r"-DEG\d+$")
_STATES = {"", "inservice", "outofservice", "maintenance", "degraded"}
_IN_USE = ("used-wavelengths", "avail-freq-maps")


class OpenRoadm:
    """OpenROADM topologies: ROADM-to-ROADM links with their lengths and shared risks."""

    extensions = (".json", ".xml")

    def recognises(self, source: Source) -> float:
        is_model = source.head.startswith(("{", "<")) and "network-id" in source.head
        return 0.8 * bool(is_model and _MARK.search(source.head))

    def read(self, source: Source) -> Records:
        document = _Tree.of_xml(source.xml()) if source.head.startswith("<") else _Tree.of_json(source.json)
        networks = [network for network in document.with_leaf("network-id") if any(_spans_of(network))]
        networks = [each for each in networks if each.leaf("network-id") == "openroadm-topology"] or networks
        if not networks:
            raise InputError("this network model has no ROADM-TO-ROADM links; export the network openroadm-topology")
        if len(networks) > 1:
            names = ", ".join(repr(network.leaf("network-id")) for network in networks[:5])
            raise InputError(f"several networks have ROADM-TO-ROADM links ({names}); export one of them")
        return _records(networks[0])


class _Tree:
    """Data of a YANG model, whichever way it was written. Names are without their modules, in lower case."""

    def __init__(self, text: str = "") -> None:
        self.text, self._members = text, dict[str, list[_Tree]]()

    @classmethod
    def of_json(cls, value: object) -> _Tree:
        if not isinstance(value, dict):
            return cls("" if value is None else str(value).strip().removesuffix(".0" * isinstance(value, float)))
        tree = cls()
        for name, member in value.items():
            for entry in member if isinstance(member, list) else [member]:
                tree._add(name.rpartition(":")[2], cls.of_json(entry))
        return tree

    @classmethod
    def of_xml(cls, element: _Element) -> _Tree:
        tree = cls((element.text or "").strip())
        for child in element:
            tree._add(str(child.tag).rpartition("}")[2], cls.of_xml(child))
        return tree

    def _add(self, name: str, member: _Tree) -> None:
        self._members.setdefault(name.lower(), []).append(member)

    def all(self, name: str) -> list[_Tree]:
        return self._members.get(name, [])

    def leaf(self, name: str, *below: str) -> str:
        return next((member.leaf(*below) if below else member.text for member in self.all(name)), "")

    def with_leaf(self, name: str) -> Iterator[_Tree]:
        """The outermost trees, at any depth, that have this member."""
        if name in self._members:
            yield self
            return
        for members in self._members.values():
            for member in members:
                yield from member.with_leaf(name)


def _spans_of(network: _Tree) -> Iterator[_Tree]:
    return (link for link in network.all("link") if link.leaf("link-type").upper().endswith("ROADM-TO-ROADM"))


def _records(network: _Tree) -> Records:
    site_of = {node.leaf("node-id"): _site(node) for node in network.all("node")}
    spans, records = list(_spans_of(network)), Records(ignored=["transponders, ports and other equipment"])
    limits.check(len(spans), limits.FIBRES, "fibres")
    links = [_link(span, site_of) for span in spans]
    records.nodes = list(map(Node, dict.fromkeys(end for link in links for end in link[:2])))
    records.links = [link for link, span in zip(links, spans, strict=True) if _is_in_service(span)]
    if down := len(links) - len(records.links):
        records.notes.append(f"dropped {down:,} links that are not in service")
    directions = {link[:2] for link in records.links}
    if lonely := [
        f"{source} > {target}" for source, target in sorted(directions) if (target, source) not in directions
    ]:
        records.notes.append(f"warning: {len(lonely):,} links have no way back, such as {lonely[0]} (see --links)")
    if unknown := sum(link.length_km is None for link in records.links):
        records.notes.append(f"{unknown:,} of {len(records.links):,} links state no length")
    if 0 < max((link.length_km or 0 for link in links), default=0) < 1:
        records.notes.append("warning: no link is as long as 1 km; SRLG-length is read in metres")
    if any(any(network.with_leaf(name)) for name in _IN_USE):
        records.notes.append("warning: the spectrum in use is not read; list the lit lightpaths with --existing")
    return records


def _site(node: _Tree) -> str:
    """A degree belongs to the ROADM that supports it."""
    supports = {each.leaf("network-ref"): each.leaf("node-ref") for each in node.all("supporting-node")}
    return supports.get("openroadm-network") or _DEGREE.sub("", node.leaf("node-id"))


def _link(span: _Tree, site_of: dict[str, str]) -> Link:
    place = f"link {span.leaf('link-id')!r}"
    degrees = span.leaf("source", "source-node"), span.leaf("destination", "dest-node")
    if not all(degrees):
        raise InputError(f"{place}: its source-node or dest-node is missing")
    source, target = (site_of.get(degree) or _DEGREE.sub("", degree) for degree in degrees)
    # A link may repeat the sections that its spans list.
    holders = [each for oms in span.all("oms-attributes") for each in oms.with_leaf("link-concatenation")]
    sections, own = (
        [each for holder in holders for each in holder.all("link-concatenation")],
        span.all("link-concatenation"),
    )
    risks = dict.fromkeys(f"SRLG {group}" for section in [*sections, *own] if (group := section.leaf("srlg-id")))
    # The two ways of a cable join the same two degrees.
    name = " - ".join(sorted(degrees))
    return Link(source, target, True, _km(span, sections or own, place), id=name, place=place, risks=tuple(risks))


def _km(span: _Tree, sections: list[_Tree], place: str) -> float | None:
    """Sections are in metres, and the whole link is in km."""
    metres = [section.leaf("srlg-length") for section in sections]
    if metres and all(metres):
        return round(sum(number(text, "SRLG-length", place) for text in metres) / 1000, 6)
    return number(text, "link-length", place) if (text := span.leaf("link-length")) else None


def _is_in_service(span: _Tree) -> bool:
    states = {span.leaf(name).rpartition(":")[2].lower() for name in ("administrative-state", "operational-state")}
    if odd := states - _STATES:
        raise InputError(f"link {span.leaf('link-id')!r}: the state {odd.pop()[:40]!r} is not known")
    return "outofservice" not in states
