"""A whole instance in one table: its `record` column says whether a row is a node, a fibre, a demand or a setting."""

from collections.abc import Iterator
from typing import Any

from rwa import InputError, Instance, Node
from rwa.formats import Records, as_text, from_text
from rwa_formats.tables import lists
from rwa_formats.tables.cells import Row, Table

_PLACE = ("longitude", "latitude", "x", "y")
_COLUMNS = ("record", "source", "target", "length_km", "count", "unavailable", "weight", "max_hops", "max_km", *_PLACE)


def rows_of(instance: Instance) -> list[list[Any]]:
    entries = list(_entries(instance))
    used = [name for name in _COLUMNS if name in _COLUMNS[:3] or any(entry.get(name) is not None for entry in entries)]
    return [used, *([entry.get(name) for name in used] for entry in entries)]


def _entries(instance: Instance) -> Iterator[dict[str, Any]]:
    if instance.wavelengths:
        yield {"record": "wavelengths", "count": instance.wavelengths}
    if instance.duplex:
        yield {"record": "duplex"}
    for node in instance.nodes:
        yield {"record": "node", "source": as_text(node.id), **{name: getattr(node, name) for name in _PLACE}}
    for fibre in instance.fibres:
        closed = " ".join(map(str, fibre.unavailable)) or None
        yield {"record": "fibre", **_ends(fibre), "length_km": fibre.length_km, "unavailable": closed}
    for demand in instance.demands:
        limits = {
            "weight": None if demand.weight == 1 else demand.weight,
            "max_hops": demand.max_hops,
            "max_km": demand.max_km,
        }
        yield {"record": "demand", **_ends(demand), "count": demand.count, **limits}


def _ends(record: Any) -> dict[str, str]:
    return {"source": as_text(record.source), "target": as_text(record.target)}


def read(table: Table, header: lists.Header) -> Records:
    records = Records()

    def name(row: Row, role: str) -> str:
        return from_text(row.cells[header.columns[role]]) if header.columns[role] < len(row.cells) else ""

    if header.unknown:
        raise InputError(
            f"{header.row.place}: this release cannot honour the column {header.row.cell(header.unknown[0])!r}"
        )
    for row in lists.body(table, header):
        ends = name(row, "source"), name(row, "target")
        match row.cell(header.columns["record"]).lower():
            case "node":
                place = [lists.optional(table, header, row, role) for role in _PLACE]
                try:
                    records.nodes.append(Node(ends[0], *place))
                except InputError as error:
                    raise InputError(f"{row.place}: {error}") from error
            case "fibre":
                records.links.append(lists.link_of(table, header, row, ends, directed=True))
            case "demand":
                records.traffic.append(lists.traffic_of(table, header, row, ends, "count"))
            case "wavelengths":
                records.wavelengths = lists.optional(table, header, row, "count")  # type: ignore[assignment]
            case "duplex":
                records.duplex = True
            case other:
                raise InputError(
                    f"{row.place}: a record is a node, fibre, demand, wavelengths or duplex, not {other!r}"
                )
    return records
