"""What a format hands over: the file's records as written, before any rule is applied."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol

from rwa.base.checks import brief
from rwa.base.errors import InputError
from rwa.files.source import Source
from rwa.model.grid import Grid
from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.parts import Node

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[+-]?(nan|inf|infinity)", re.I | re.A)
NO_RATE = -1
"""The `unit` of a record that counts requests, among records in Gbit/s."""


class Link(NamedTuple):
    """A span as the file has it: one fibre, or one each way."""

    source: str
    target: str
    directed: bool | None = None
    """None where the file does not say."""
    length_km: float | None = None
    unavailable: Sequence[float | str] = ()
    """Numbers, or ITU channels and frequencies as text."""
    id: str = ""
    place: str = ""
    """Where the record is, for error messages: "line 12"."""
    risks: Sequence[str] = ()
    impairments: Any = ()
    section: str | None = None
    name: str | None = None
    """Its cable's. The `id` stands in for it where links are parallel."""
    cost: float | None = None
    """Makes it a spare pair, which costs this to light."""
    cable_id: str = ""
    """What the file calls its cable. Parallel links with different ones do not fail together."""
    may_be_measured: bool = True
    """Whether the great circle stands in for a length that it lacks."""
    is_straight: bool = False
    """Whether its length is that of a straight line, and so less than its fibre's."""


class Traffic(NamedTuple):
    """One record of traffic. The fields from `weight` on that `Demand` has too mean the same there."""

    source: str
    target: str
    amount: float = 1
    weight: float = 1
    max_hops: Any = None
    max_km: float | None = None
    id: str = ""
    place: str = ""
    unit: float = 1
    """The traffic is `amount` times `unit`. Where traffic is in Gbit/s, `unit` is the rate of one request."""
    slots: int = 1
    gbps: float | None = None
    protection: str | None = None
    """None where the file does not say, and "none" where it says that there is none."""
    modes: Sequence[str] = ()
    route: Sequence[str] = ()
    service: str | None = None
    backup_service: str | None = None
    transceivers: Sequence[str] = ()
    avoid_sites: Sequence[str] = ()
    avoid_risks: Sequence[str] = ()
    avoid_cables: Sequence[Sequence[str]] = ()
    via: Sequence[str] = ()
    max_ms: float | None = None
    diversity: str | None = None
    diversity_level: str | None = None
    diverse_from: Sequence[str] = ()
    typed: Sequence[tuple[str, str]] = ()
    """Rules that only the network can make sense of, as a person typed them. Each is "avoid", or the name of a field
    that lists sites, risks or cables, and then the text."""
    whole: bool = False


class Lit(NamedTuple):
    """A lightpath in service, as a list has it. Its ends may be empty where the route names them."""

    source: str
    target: str
    route: str
    """Site names with any separator. It may leave out the ends."""
    channel: str
    fibres: Sequence[int] = ()
    """Positions that tell parallel fibres apart, where the list has them."""
    place: str = ""
    slots: int | None = None
    mode: str | None = None
    request: str | None = None
    role: str | None = None
    cables: Sequence[str] = ()
    """By hop, the marks of its cable, where the list has them. They outlast a cut, as positions do not."""
    channels: Sequence[tuple[str, str, str]] = ()
    """In place of `channel`, where several cells tell it: each one's header, its form and its text. The form is "last"
    for a last slot, "lower_edge" or "upper_edge" for a frequency that is no centre, and empty where it is in doubt."""
    ghz: float | None = None
    """Its width."""
    gbps: float | None = None
    service: str | None = None
    """The name of the one that it carries."""
    two_way: bool = False
    """Whether it holds its way back too."""


@dataclass
class Records:
    """All that a format found in a file."""

    nodes: list[Node] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    traffic: list[Traffic] = field(default_factory=list)
    line_rate: float | None = 1
    """Traffic per lightpath unless the user says otherwise: 1 for counts, None to have one chosen."""
    naming: Literal["names", "positions", "either"] = "names"
    """How traffic for another file's network refers to its nodes. Positions count from 0."""
    aliases: dict[str, str] = field(default_factory=dict)
    """Other names by which a traffic file may call these nodes."""
    name: str | None = None
    wavelengths: int | None = None
    duplex: bool | None = None
    """None where the file does not say."""
    companion: str | None = None
    """A file that holds this network's traffic, read unless other traffic is given."""
    notes: list[str] = field(default_factory=list)
    details: dict[str, object] = field(default_factory=dict)
    """Anything that the format's own writer may want back."""
    ignored: list[str] = field(default_factory=list)
    """What the file holds that no instance does."""
    gbps: float | None = None
    """The Gbit/s of one unit of traffic, where the file says."""
    counted: bool = False
    """Whether the amounts are lightpaths whatever the line rate."""
    separate: bool = False
    """Whether each traffic record is rounded up on its own."""
    lengths: Literal["trusted", "stated", "assumed"] = "trusted"
    """Lengths that are `assumed` to be km give way to coordinates that contradict them; `stated` ones get a note."""
    unapplied: list[str] = field(default_factory=list)
    """Notes on what only counts with GNPy's equipment."""
    modes: list[Mode] = field(default_factory=list)
    guard_slots: int = 0
    grid: Grid | None = None
    lightpaths: list[Lit] = field(default_factory=list)
    tables: list[dict[str, Any]] = field(default_factory=list)
    """For `rwa info`: each table's `sheet`, its `role`, and by header the role of its `columns`."""
    unique_names: bool = False
    """Whether to refuse a service that is listed twice, other than in its two directions."""
    currency: str | None = None
    prices: dict[str, float] = field(default_factory=dict)
    """From a price list: that of one transponder, by the name of its mode."""
    price_faults: list[str] = field(default_factory=list)
    """Why some prices were not read. Only min-cost needs them, so only that is refused."""
    typed: bool = False
    """Whether people keep this file, as they do a table or a map. What it leaves unsaid is then read the safe way."""
    whole_services: bool | None = None
    """Whether a named service is carried whole or not at all. Unless the file says, it is in a `typed` one."""
    ranked: bool = False
    """Whether the weights number classes from 1, each of which goes before all lower ones."""
    line_rate_needed: str | None = None
    """Why the traffic cannot be read unless the user gives a line rate."""
    doubts: list[str] = field(default_factory=list)
    """What leaves the file readable, and unsafe to plan on."""
    lit_services: Records | None = None
    """The traffic that states the rules of the services in `lightpaths`, where the file has it."""
    are_volumes: bool = False
    """Whether the traffic is measured and not ordered, so that a conversion keeps its values."""
    unit: str | None = None
    """That of the traffic, as the file spells it. It says what a line rate means, and gives no request a rate."""
    volume_rows: Sequence[Sequence[object]] = ()
    """The `Volumes.rows` that a conversion wrote beside the counts."""


class Written(NamedTuple):
    """What a writer made."""

    data: bytes
    lost: Sequence[str] = ()
    """What the format could not hold."""
    companions: Sequence[tuple[str, bytes]] = ()
    """Further files to write beside it, as (extension, data)."""
    kept: Sequence[str] = ()
    """Of what no instance holds, what it has written all the same: some of `Records.ignored`, or `TRAFFIC_VALUES`."""


class Format(Protocol):
    """A plugin of the group `rwa.formats`. It may also be a `Writer`."""

    extensions: Sequence[str]

    def recognises(self, source: Source) -> float:
        """From 0, not this format, to 1, surely this format. The extension only breaks ties."""

    def read(self, source: Source) -> Records: ...


class Writer(Protocol):
    """A format that can also write."""

    def write(self, instance: Instance, origin: Records | None) -> Written:
        """`origin` holds the records that the instance was read from, with direction and line rate filled in."""


def number(text: str | None, what: str, place: str = "") -> float:
    """A finite decimal number, read strictly; whole numbers come as int."""
    where = f"{place}: " if place else ""
    text = (text or "").strip()
    if not _NUMBER.fullmatch(text):
        raise InputError(f"{where}{what} must be a number, not {brief(text)}" if text else f"{where}{what} is missing")
    if not math.isfinite(value := float(text)):
        raise InputError(f"{where}{what} must be finite, not {brief(text)}")
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def located(name: str, x: float | None, y: float | None, geographic: bool, place: str = "") -> Node:
    """A node at longitude and latitude, or at a point of a drawing."""
    try:
        if x is None or y is None:
            return Node(name)
        return Node(name, longitude=x, latitude=y) if geographic else Node(name, x=x, y=y)
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from error


def could_be_degrees(points: Sequence[tuple[float | None, float | None]]) -> bool:
    """Whether all points lie within the range of longitudes and latitudes."""
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in points if x is not None and y is not None)


def look_like_degrees(points: Sequence[tuple[float | None, float | None]]) -> bool:
    """For untyped coordinates: in range, and not all whole numbers, as those of a drawing are."""
    return could_be_degrees(points) and any(value is not None and value % 1 for point in points for value in point)


def features(instance: Instance) -> dict[str, bool]:
    """What an instance holds beyond nodes, fibres and counts, by the names that `lost` uses."""
    nodes, fibres, demands = instance.nodes, instance.fibres, instance.demands
    return {
        "coordinates": any(node.longitude is not None or node.x is not None for node in nodes),
        "fibre lengths": any(fibre.length_km is not None for fibre in fibres),
        "unavailable wavelengths": any(fibre.unavailable for fibre in fibres),
        "weights": any(demand.weight != 1 for demand in demands),
        "reach limits": any(demand.max_hops or demand.max_km for demand in demands),
        "the number of wavelengths": instance.wavelengths is not None,
        "duplex": instance.duplex,
    }


def lost(instance: Instance, kept: Sequence[str] = ()) -> list[str]:
    """The instance's features apart from the `kept` ones."""
    return [name for name, present in features(instance).items() if present and name not in kept]
