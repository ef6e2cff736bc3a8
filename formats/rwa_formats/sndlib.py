"""What SNDlib's XML and native text have in common."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rwa import InputError, Instance, Node
from rwa.formats import (
    TRAFFIC_VALUES,
    Link,
    Records,
    Traffic,
    great_circle_km,
    look_like_degrees,
    lost,
    number,
    volumes_of,
)

META = ("granularity", "time", "unit", "origin")
_CAPACITIES, _PATHS = "link capacities and costs", "admissible paths"
_ID = re.compile(r"[a-zA-Z0-9][a-zA-Z0-9_.-]*")
# SNDlib leaves direction, line rate and (in text) the kind of coordinates open. We settle them in meta/origin.
_HINT = re.compile(r"\s*\[rwa links=(directed|bidirectional) line-rate=(\S+) coordinates=(geographical|pixel)\]")


def not_a_network(kind: str) -> InputError:
    return InputError(f"this is an SNDlib {kind} file, which holds no network; use the network file that goes with it")


def hinted_coordinates(meta: dict[str, str]) -> str | None:
    return hint[3] if (hint := _HINT.search(meta.get("origin", ""))) else None


class Module(NamedTuple):
    """Numbers stay as they were written."""

    capacity: str
    cost: str


class Capacities(NamedTuple):
    """What SNDlib says of a link beyond its ends."""

    in_place: Module = Module("0", "0")
    routing_cost: str = "0"
    setup_cost: str = "0"
    modules: Sequence[Module] = ()

    @property
    def says_anything(self) -> bool:
        return bool(self.modules or re.search("[1-9]", " ".join([*self.in_place, self.routing_cost, self.setup_cost])))


Paths = Mapping[str, Sequence[str]]
"""A demand's admissible paths: by the id of each, those of its links."""


class Extras(NamedTuple):
    """What no instance holds. It is kept for SNDlib's other form."""

    meta: dict[str, str]
    capacities: Mapping[tuple[str, str, str], Capacities]
    """By the link's id and ends."""
    paths: Mapping[str, Paths]
    """By the demand's id."""


def finished(records: Records, extras: Extras) -> Records:
    """Apply what a file that we wrote says of itself, and note what is not used."""
    meta = extras.meta
    records.line_rate, records.unit, records.are_volumes = None, meta.get("unit") or None, True
    if hint := _HINT.search(meta.get("origin", "")):
        records.links = [link._replace(directed=hint[1] == "directed") for link in records.links]
        records.line_rate = number(hint[2], "the line rate in origin")
        if records.line_rate <= 0:
            raise InputError(f"the line rate in origin must be above 0, not {hint[2]}")
        meta = {**meta, "origin": _HINT.sub("", meta["origin"])}
    if any(each.says_anything for each in extras.capacities.values()):
        records.ignored.append(_CAPACITIES)
    if extras.paths:
        records.ignored.append(_PATHS)
        records.notes.append("admissiblePaths bind only under a model file, and were not applied")
    records.details = {"sndlib": extras._replace(meta=meta)}
    return records


class Export:
    """An instance as SNDlib records: those that it was read from, if they were SNDlib's, else made from its traffic."""

    def __init__(self, instance: Instance, origin: Records | None) -> None:
        is_own = origin is not None and "sndlib" in origin.details
        raw = origin if origin is not None and is_own else _from_instance(instance)
        extras = raw.details["sndlib"]
        assert isinstance(extras, Extras)
        ids = dict(zip((node.id for node in raw.nodes), _valid((node.id for node in raw.nodes), "N"), strict=True))
        self.geographic = any(node.longitude is not None for node in raw.nodes)
        self.nodes = [(ids[node.id], self._point(node)) for node in raw.nodes]
        self.links = _renamed(raw.links, ids, "L")
        self.capacities = [
            extras.capacities.get((link.id, link.source, link.target), Capacities()) for link in raw.links
        ]
        """By link."""
        traffic, meta = [record for record in raw.traffic if record.amount * record.unit > 0], extras.meta
        self.demands = _renamed(traffic, ids, "D")
        link_ids = {old.id: link.id for old, link in zip(raw.links, self.links, strict=True)}
        self.paths = [
            {name: [link_ids.get(link, link) for link in links] for name, links in extras.paths.get(d.id, {}).items()}
            for d in traffic
        ]
        """By demand."""
        self.kept = [_CAPACITIES, _PATHS, TRAFFIC_VALUES] if is_own else [TRAFFIC_VALUES] * bool(volumes_of(instance))
        direction = "directed" if raw.links and raw.links[0].directed else "bidirectional"
        self.coordinates = "geographical" if self.geographic else "pixel"
        hint = f"[rwa links={direction} line-rate={raw.line_rate!r} coordinates={self.coordinates}]"
        meta = {**meta, "origin": f"{meta.get('origin', '')} {hint}"}
        self.meta = {key: " ".join(meta[key].split()) for key in META if meta.get(key)}

        held = ["coordinates"]
        if _lengths_follow_from_places(instance):
            held.append("fibre lengths")
        if not any(demand.max_km for demand in instance.demands):
            held.append("reach limits")
        self.lost = lost(instance, held)
        if self.geographic and any(node.x is not None for node in raw.nodes):
            self.lost.append("drawing coordinates")
        if renamed := [name for name, valid in ids.items() if name != valid]:
            self.lost.append(f"the spelling of {len(renamed)} node names ({renamed[0]!r} became {ids[renamed[0]]!r})")

    def _point(self, node: Node) -> tuple[float, float] | None:
        x, y = (node.longitude, node.latitude) if self.geographic else (node.x, node.y)
        return None if x is None or y is None else (x, y)


def untyped_are_degrees(meta: dict[str, str], points: Sequence[tuple[float | None, float | None]]) -> bool:
    said = hinted_coordinates(meta)
    return said == "geographical" if said else look_like_degrees(points)


def _from_instance(instance: Instance) -> Records:
    fibres = instance.fibres
    paired = len(fibres) % 2 == 0 and all(
        back == replace(there, source=there.target, target=there.source)
        for there, back in zip(fibres[::2], fibres[1::2], strict=True)
    )
    links = [Link(fibre.source, fibre.target, not paired) for fibre in fibres[:: 2 if paired else 1]]
    counts = [Traffic(d.source, d.target, d.count, max_hops=d.max_hops) for d in instance.demands]
    traffic, line_rate, unit = volumes_of(instance) or (counts, 1, None)
    extras = Extras({"unit": unit} if unit else {}, {}, {})
    return Records(list(instance.nodes), links, list(traffic), line_rate, details={"sndlib": extras})


def _lengths_follow_from_places(instance: Instance) -> bool:
    nodes = {node.id: node for node in instance.nodes}
    return all(f.length_km in (None, great_circle_km(nodes[f.source], nodes[f.target])) for f in instance.fibres)


def _renamed(records: Sequence, ids: dict[str, str], prefix: str) -> list:
    loose = {name.casefold(): valid for name, valid in ids.items()}
    own = _valid((record.id for record in records), prefix)
    return [
        record._replace(
            id=name,
            **{end: ids.get(at := getattr(record, end)) or loose[at.casefold()] for end in ("source", "target")},
        )
        for record, name in zip(records, own, strict=True)
    ]


def _valid(names: Iterable[str], prefix: str) -> list[str]:
    """Distinct ids that the schema allows, each as near to its name as can be. Valid names are kept."""
    listed = list(names)
    taken, seen, valid = {name for name in listed if _ID.fullmatch(name)}, set(), []
    for position, name in enumerate(listed, 1):
        if name in seen or not _ID.fullmatch(name):
            plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
            name = re.sub(r"[^a-zA-Z0-9_.-]+", "_", plain).strip("_.-") or f"{prefix}{position}"
            while name in taken:
                name += f"_{position}"
        taken.add(name)
        seen.add(name)
        valid.append(name)
    return valid
