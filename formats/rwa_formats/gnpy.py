"""GNPy's topologies and service requests."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from rwa import InputError, Node
from rwa.formats import Link, Records, Source, could_be_degrees, limits, located, number
from rwa_formats.gnpy_services import GnpyService, add_services

_LINE_RATE = 100e9
_SPANS, _INLINE = ("Fiber", "RamanFiber"), ("Edfa", "Fused", "Multiband_amplifier")
_KM = {"km": 1, "m": 0.001}


class Gnpy:
    """GNPy JSON: topologies, and service files as traffic."""

    extensions = (".json",)

    def recognises(self, source: Source) -> float:
        return 0.9 * (
            source.head.startswith("{") and bool({"elements", "path-request", "Edfa"} & _content(source).keys())
        )

    def read(self, source: Source) -> Records:
        document = _content(source)
        if "Edfa" in document and not {"elements", "path-request"} & document.keys():
            raise InputError("this is a GNPy equipment file, which holds no network; use the topology file")
        records = (
            _Topology(document).records() if "elements" in document or "path-request" not in document else Records()
        )
        if "path-request" in document and "demands" in source.wanted:
            _add_services(document, records)
        return records


def _content(source: Source) -> dict[str, Any]:
    if not isinstance(document := source.json, dict):
        raise InputError("a GNPy file is a JSON object")
    return _unwrapped(document)


def _unwrapped(document: dict[str, Any]) -> dict[str, Any]:
    """The YANG forms wrap a file in its module's name, and the API's bundle wraps several such."""
    members = dict(document)
    for key, value in document.items():
        if (key.startswith("gnpy-") or key in ("request", "topology", "service", "services")) and isinstance(
            value, dict
        ):
            members |= _unwrapped(value)
    return members


def _type(element: dict[str, Any]) -> str:
    return str(element.get("type")).rpartition(":")[2]


def _objects(document: dict[str, Any], name: str) -> Iterator[tuple[dict[str, Any], str]]:
    if not isinstance(document.get(name), list):
        raise InputError(f'"{name}" must be a list')
    for at, entry in enumerate(document[name]):
        if not isinstance(entry, dict):
            raise InputError(f"{name}[{at}]: must be an object")
        yield entry, f"{name}[{at}]"


def _dig(entry: Any, *path: str) -> Any:
    for key in path:
        entry = entry.get(key) if isinstance(entry, dict) else None
    return None if entry == [None] else entry  # YANG's way to write null


def _name(entry: dict[str, Any], key: str, place: str) -> str:
    if not isinstance(entry.get(key), str | int):
        raise InputError(f'{place}: "{key}" is missing or is no name')
    return str(entry[key])


def _number(value: Any, what: str, place: str) -> float:
    return number(None if value is None else str(value), what, place)


class _Topology:
    def __init__(self, document: dict[str, Any]) -> None:
        self.elements: dict[str, tuple[dict[str, Any], str]] = {}
        for element, place in _objects(document, "elements"):
            if (uid := _name(element, "uid", place)) in self.elements:
                raise InputError(f"{place}: the uid {uid!r} is used twice")
            if _type(element) not in ("Roadm", "Transceiver", *_SPANS, *_INLINE):
                raise InputError(f"{place}: unknown type {element.get('type')!r}")
            self.elements[uid] = element, place
        self.next: dict[str, list[str]] = defaultdict(list)
        self.aliases: dict[str, str] = {}
        self.lines: dict[str, tuple[tuple[str, str]]] = {}
        """By each element between two sites, the ends of its line."""
        self.shared: dict[str, str] = {}
        """The transceivers that are on several ROADMs, each with its first."""
        for connection, place in _objects(document, "connections"):
            ends = [_name(connection, key, place) for key in ("from_node", "to_node")]
            if unknown := [end for end in ends if end not in self.elements]:
                raise InputError(f"{place}: unknown element {unknown[0]!r}")
            if ends[1] not in self.next[ends[0]]:
                self.next[ends[0]].append(ends[1])
            for one, other in (ends, ends[::-1]):
                if (self.kind(one), self.kind(other)) == ("Transceiver", "Roadm"):
                    first = self.aliases.setdefault(one, other)
                    if first != other:
                        self.shared[one] = first
        # A transceiver with no ROADM ends a point-to-point line, and is a node itself.
        self.sites = {
            uid: None for uid in self.elements if self.kind(uid) in ("Roadm", "Transceiver") and uid not in self.aliases
        }

    def kind(self, uid: str) -> str:
        return _type(self.elements[uid][0])

    def records(self) -> Records:
        limits.check(len(self.sites), limits.NODES, "nodes")
        records, dangling = Records(self._nodes(), aliases=self.aliases, details={"gnpy elements": self.lines}), 0
        for site in self.sites:
            for first in self.next[site]:
                if link := self._follow(site, first):
                    records.links.append(link)
                dangling += link is None and first not in self.aliases
        if dangling:
            records.notes.append(f"dropped {dangling} chains of elements that end at no node")
        if self.shared:
            listed = ", ".join(f"{end!r} at {roadm!r}" for end, roadm in list(self.shared.items())[:5])
            records.unapplied.append(f"warning: transceivers on several ROADMs are put at the first: {listed}")
        cities = {site: city for site in self.sites if isinstance(city := self._location(site, "city"), str)}
        uses = Counter(cities.values())
        records.aliases = {city: site for site, city in cities.items() if uses[city] == 1} | self.aliases
        records.ignored = ["amplifiers and other equipment"]
        return records

    def _location(self, uid: str, key: str) -> Any:
        return _dig(self.elements[uid][0], "metadata", "location", key)

    def _nodes(self) -> list[Node]:
        points = []
        for site in self.sites:
            given = {key: self._location(site, key) for key in ("longitude", "latitude")}
            x, y = (
                None if value is None else _number(value, key, self.elements[site][1]) for key, value in given.items()
            )
            points.append((x, y))
        geographic = could_be_degrees(points)
        return [
            located(site, *point, geographic, self.elements[site][1])
            for site, point in zip(self.sites, points, strict=True)
        ]

    def _follow(self, site: str, uid: str) -> Link | None:
        place, km, passed = self.elements[uid][1], 0.0, set()
        while uid not in self.sites:
            element, at = self.elements[uid]
            if uid in self.aliases or not self.next[uid]:
                return None
            if uid in passed or len(self.next[uid]) > 1:
                raise InputError(
                    f"{at}: the line through {uid!r} {'loops' if uid in passed else 'forks'} outside a ROADM"
                )
            if _type(element) in _SPANS:
                unit = str(_dig(element, "params", "length_units") or "km").rpartition(":")[2]
                if unit.lower() not in _KM:
                    raise InputError(f"{at}: length_units must be km or m, not {unit!r}")
                if (length := _number(_dig(element, "params", "length"), "the span's length", at)) < 0:
                    raise InputError(f"{at}: the span's length is negative")
                km += length * _KM[unit.lower()]
            passed.add(uid)
            uid = self.next[uid][0]
        self.lines |= dict.fromkeys(passed, ((site, uid),))
        return Link(site, uid, True, round(km, 6), place=place)


def _in_order(hops: list[Any], place: str) -> list[Any]:
    """By their index, if each has one."""
    if any(_dig(hop, "index") is None for hop in hops):
        return hops
    return sorted(hops, key=lambda hop: _number(hop["index"], "a hop's index", place))


def _hop(hop: object) -> tuple[str, bool]:
    """The element, and whether it is strict."""
    return str(_dig(hop, "num-unnum-hop", "node-id")), _dig(hop, "num-unnum-hop", "hop-type") == "STRICT"


def _is_exclusion(hop: object) -> bool:
    return "exclude" in str(_dig(hop, "explicit-route-usage"))


def _add_services(document: dict[str, Any], records: Records) -> None:
    records.line_rate, records.gbps, services = _LINE_RATE, 1e-9, []
    for request, place in _objects(document, "path-request"):
        ends = _name(request, "source", place), _name(request, "destination", place)
        wanted = _dig(request, "path-constraints", "te-bandwidth")
        bandwidth = _number(_dig(wanted, "path_bandwidth"), "path_bandwidth", place)
        if not isinstance(both := request.get("bidirectional", False), bool):
            raise InputError(f"{place}: bidirectional must be true or false")
        slots = _dig(wanted, "effective-freq-slot")
        hops = _dig(request, "explicit-route-objects", "route-object-include-exclude")
        hops = _in_order(hops if isinstance(hops, list) else [], place)
        wishes = {
            "transceiver": _dig(wanted, "trx_type"),
            "mode": _dig(wanted, "trx_mode"),
            "spacing": _dig(wanted, "spacing"),
            "fixed_slot": any(_dig(slot, "N") is not None for slot in (slots if isinstance(slots, list) else [slots])),
            "hops": [_hop(hop) for hop in hops if not _is_exclusion(hop)],
            "avoided": [_hop(hop) for hop in hops if _is_exclusion(hop)],
        }
        services.append(GnpyService(str(request.get("request-id", place)), *ends, bandwidth, place, both, wishes))
    groups = (
        [_dig(entry, "svec") for entry, _ in _objects(document, "synchronization")]
        if document.get("synchronization")
        else []
    )
    listed = [(_dig(group, "request-id-number"), "node" in str(_dig(group, "disjointness"))) for group in groups]
    add_services(
        services, [(list(map(str, ids)), by_node) for ids, by_node in listed if isinstance(ids, list)], records
    )
