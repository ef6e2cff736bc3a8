"""A whole instance in one table: its `record` column says whether a row is a node, a fibre, a demand or a setting."""

from collections.abc import Iterator
from typing import Any

from rwa import InputError, Instance, Node
from rwa.formats import Records, Traffic, as_text, from_text, volumes_of
from rwa_formats.tables.cells import Cell, Row
from rwa_formats.tables.links import link_of
from rwa_formats.tables.listing import Listing

_PLACE = ("longitude", "latitude", "x", "y")
_COLUMNS = ("record", "source", "target", "length_km", "count", "unavailable", "weight", "max_hops", "max_km", *_PLACE)
_OF_VOLUMES = ("record", "source", "target", "count", "max_hops")
_ROLES = {*_COLUMNS, "length", "remark", "site", "link_id", "demand_id"}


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
    for row in volumes.rows() if (volumes := volumes_of(instance)) else ():
        yield dict(zip(_OF_VOLUMES, (as_text(cell) if isinstance(cell, str) else cell for cell in row), strict=False))


def _ends(record: Any) -> dict[str, str]:
    return {"source": as_text(record.source), "target": as_text(record.target)}


def read(listing: Listing) -> Records:
    records, volume_rows = Records(), []

    def name(row: Row, role: str) -> str:
        column = listing.column(role) or 0
        return from_text(row.cells[column]) if column < len(row.cells) else ""

    foreign = [at for at, found in listing.meanings.items() if found.role not in _ROLES]
    if odd := listing.unknown() + foreign:
        raise InputError(f"{listing.header.place}: this release cannot honour the column {listing.title(odd[0])!r}")
    for row in listing.all_rows:
        ends = name(row, "source"), name(row, "target")
        match row.cell(listing.column("record")).lower():
            case "node":
                place = [listing.number(row, role) for role in _PLACE]
                try:
                    records.nodes.append(Node(ends[0], place[0], place[1], place[2], place[3]))
                except InputError as error:
                    raise InputError(f"{row.place}: {error}") from error
            case "fibre":
                records.links.append(link_of(listing, row, ends, directed=True, grid=None))
            case "demand":
                records.traffic.append(_traffic(listing, row, ends))
            case "wavelengths":
                records.wavelengths = listing.number(row, "count")  # type: ignore[assignment]
            case "duplex":
                records.duplex = True
            case "line rate" | "unit" | "traffic" as kind:
                volume_rows.append([kind, *ends, listing.number(row, "count"), listing.number(row, "max_hops")])
            case other:
                raise InputError(
                    f"{row.place}: a record is a node, fibre, "
                    f"demand, traffic, unit, line rate, wavelengths or duplex, not {other!r}"
                )
    records.volume_rows = volume_rows
    return records


def _traffic(listing: Listing, row: Row, ends: tuple[str, str]) -> Traffic:
    count, weight, hops = (listing.number(row, role) for role in ("count", "weight", "max_hops"))
    if count is None:
        raise InputError(f"{row.place}: the count is missing")
    return Traffic(
        *ends, count, 1 if weight is None else weight, hops, listing.value(row, "max_km", Cell.km), place=row.place
    )
