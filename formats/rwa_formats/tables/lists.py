"""Lists of links and of demands, whose columns are told by their headers."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rwa import InputError, Node
from rwa.formats import Link, Records, Traffic, limits
from rwa_formats.tables.cells import Row, Table

_ENDS = {
    "source": "source src from origin ingress start a node1 u s aend sitea",
    "target": "target destination dest dst to egress sink end z b node2 v t d zend bend sitez siteb",
}
_OTHERS = {
    "count": "count lightpaths requests connections channels wavelengths lambdas",
    "demand": "demand demands demandvalue traffic volume amount value quantity",
    "bandwidth": "bandwidth width gbps mbps rate bitrate capacity",
    "length": "distance length dist km lengthkm distancekm",
    "weight": "weight priority",
    "max_hops": "maxhops hoplimit",
    "max_km": "maxkm reach reachkm maxlength maxdistance",
    "unavailable": "unavailable",
    "link_id": "linkid link edgeid",
    "demand_id": "pathid demandid requestid",
    "remark": "id name label no nr index comment comments note notes remark remarks description",
    **{name: name for name in ("record", "longitude", "latitude", "x", "y")},
}
_ROLES = {word: role for role, words in _OTHERS.items() for word in words.split()} | {
    f"{before}{word}{after}": role
    for role, words in _ENDS.items()
    for word in words.split()
    for before, after in (("", ""), ("", "id"), ("", "node"), ("", "nodeid"), ("", "name"), ("", "site"), ("node", ""))
}
_UNIT = re.compile(r"(.*?)(?:\s*[(\[](.*)[)\]]|[\s_](?:in[\s_])?(km|m|mi|miles|gbps|mbps))?\s*", re.S)
_KM = {"": 1, "km": 1, "m": 0.001, "mi": 1.609344, "miles": 1.609344}
_HEADER_ROWS, _MOST_COLUMNS = 50, 200


class Header(NamedTuple):
    position: int
    row: Row
    columns: dict[str, int]
    units: dict[str, str]
    unknown: list[int]

    def km(self, role: str) -> float:
        if (unit := self.units.get(role, "")) not in _KM:
            raise InputError(f"{self.row.place}: lengths in {unit!r} are not understood; use km, m or mi")
        return _KM[unit]


def _role(cell: str) -> tuple[str | None, str]:
    text = cell.strip().lower()[:100]
    parts = _UNIT.fullmatch(text)
    assert parts is not None
    role = _ROLES.get(re.sub(r"[\W_]", "", text)) or _ROLES.get(re.sub(r"[\W_]", "", parts[1]))
    return role, (parts[2] or parts[3] or "").strip()


def names_both_ends(cells: Sequence[str]) -> bool:
    return {"source", "target"} <= {_role(cell)[0] for cell in cells[:_MOST_COLUMNS]}


def find_header(table: Table) -> Header | None:
    """The first row that names a source and a target column, and does not head a matrix."""
    for position, row in enumerate(table.rows[:_HEADER_ROWS]):
        if not names_both_ends(row.cells):
            continue
        roles = [_role(cell) for cell in row.cells[:_MOST_COLUMNS]]
        labels = {cell.strip().casefold() for cell in row.cells[1:] if cell.strip()}
        if len(labels) > 1 and labels <= {
            other.cell(0).casefold() for other in table.rows[position + 1 :][: len(row.cells)]
        }:
            return None
        if any(role in _ENDS and len(row.cell(at)) == 1 for at, (role, _) in enumerate(roles)) and not _plain_ends(
            roles
        ):
            continue
        header = Header(position, row, {}, {}, [at for at, (role, _) in enumerate(roles) if not role and row.cell(at)])
        for at, (role, unit) in enumerate(roles):
            if role and role != "remark":
                if header.columns.setdefault(role, at) != at:
                    raise InputError(
                        f"{row.place}: {row.cell(header.columns[role])!r} and {row.cell(at)!r} both name the {role}"
                    )
                header.units[role] = unit
        return header
    return None


def _plain_ends(roles: list[tuple[str | None, str]]) -> bool:
    """Single letters are headers only beside other known headers: `A,B,3` is more likely a record."""
    return all(role for role, _ in roles) and 2 < len(roles) == len({role for role, _ in roles})


def body(table: Table, header: Header) -> Iterator[Row]:
    width = len(header.row.cells)
    for row in table.rows[header.position + 1 :]:
        if len(row.cells) > width and any(map(str.strip, row.cells[width:])):
            raise InputError(f"{row.place}: more cells than the header has; a name or a decimal comma may need quotes")
        if not (row.cells[0].startswith("#") and not any(row.cells[1:])):
            yield row


def _ends(row: Row, header: Header) -> tuple[str, str]:
    source, target = row.cell(header.columns["source"]), row.cell(header.columns["target"])
    if not source or not target:
        raise InputError(f"{row.place}: the {'target' if source else 'source'} is missing")
    return source, target


def optional(table: Table, header: Header, row: Row, role: str) -> float | None:
    if not (text := row.cell(header.columns.get(role))):
        return None
    value = table.number(text, header.row.cell(header.columns[role]), row.place)
    return value * header.km(role) if role in ("length", "max_km") else value


def link_of(table: Table, header: Header, row: Row, ends: tuple[str, str], directed: bool | None) -> Link:
    listed = re.findall(r"[^\s,;]+", row.cell(header.columns.get("unavailable")))
    closed = [table.number(text, "an unavailable wavelength", row.place) for text in listed]
    return Link(*ends, directed, optional(table, header, row, "length"), closed, place=row.place)


def traffic_of(table: Table, header: Header, row: Row, ends: tuple[str, str], amount: str | None) -> Traffic:
    value = 1 if amount is None else optional(table, header, row, amount)
    if value is None:
        raise InputError(f"{row.place}: the {amount} is missing")
    weight, hops, km = (optional(table, header, row, role) for role in ("weight", "max_hops", "max_km"))
    return Traffic(*ends, value, 1 if weight is None else weight, hops, km, place=row.place)


def _note_unused(header: Header, used: set[str], records: Records) -> None:
    unused = sorted(
        [at for role, at in header.columns.items() if role not in {*_ENDS, "link_id", "demand_id", *used}]
        + header.unknown
    )
    if unused:
        records.notes.append(f"columns not used: {', '.join(header.row.cell(at) for at in unused)}")


def read_links(table: Table, header: Header) -> Records:
    if {"demand", "demand_id", "max_hops", "max_km"} & header.columns.keys() or header.columns.keys() == {
        *_ENDS,
        "count",
    }:
        raise InputError(f"{header.row.place}: these are the headers of a traffic list; pass it with --traffic")
    limits.check(len(table.rows) - header.position - 1, limits.FIBRES, "fibres")
    records, spelling = Records(), {}  # type: ignore[var-annotated]
    for row in body(table, header):
        source, target = (spelling.setdefault(" ".join(end.casefold().split()), end) for end in _ends(row, header))
        if (source, target) != _ends(row, header):
            records.notes.append("node names that differ only in case or spacing are one node")
        records.links.append(link_of(table, header, row, (source, target), None))
    names = list(spelling.values())
    numbered = all(name.isascii() and name.isdigit() and len(name) < 10 for name in names)
    records.nodes = [Node(name) for name in (sorted(names, key=int) if numbered else names)]
    _note_unused(header, {"length", "unavailable"}, records)
    return records


def read_traffic(table: Table, header: Header) -> Records:
    amounts = [role for role in ("count", "demand", "bandwidth") if role in header.columns]
    if "link_id" in header.columns or ("length" in header.columns and not {"count", "demand"} & set(amounts)):
        raise InputError(f"{header.row.place}: these are the headers of a link list, not of traffic")
    if len(amounts) > 1 and amounts[0] != "count":
        both = " or ".join(repr(header.row.cell(header.columns[role])) for role in amounts)
        raise InputError(f"{header.row.place}: the traffic could be in {both}; rename one")
    rows = list(body(table, header))
    for at in header.unknown if not amounts else ():
        if rows and re.fullmatch(r"[\d.,eE+ -]+", rows[0].cell(at)):
            raise InputError(
                f"{header.row.place}: is {header.row.cell(at)!r} the traffic? Then call it count, demand or bandwidth"
            )
    amount = amounts[0] if amounts else None
    records = Records(
        traffic=[traffic_of(table, header, row, _ends(row, header), amount) for row in rows], naming="either"
    )
    _note_unused(header, {*amounts[:1], "weight", "max_hops", "max_km"}, records)
    return records
