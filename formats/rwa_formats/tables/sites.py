"""Lists of sites."""

from __future__ import annotations

import re
from collections import Counter
from difflib import get_close_matches

from rwa import InputError, Node
from rwa.formats import Choices, Records, could_be_degrees, folded, limits, look_like_degrees, number
from rwa_formats.tables import answers, constraints
from rwa_formats.tables.cells import Cell, Row, Table
from rwa_formats.tables.listing import Listing

_DEGREES = re.compile(
    r"([NSEW])?\s*(-?[\d.,]+)\s*[\u00b0\u00ba]?\s*(?:([\d.,]+)\s*['\u2032]\s*)?(?:([\d.,]+)\s*[\"\u2033]\s*)?([NSEW])?",
    re.I,
)


def listing_of(table: Table, choices: Choices) -> Listing | None:
    def suits(found: Listing) -> bool:
        wide = sum(map(bool, found.header.cells)) > 1 or all(sum(map(bool, row.cells)) == 1 for row in table.rows[:20])
        return wide and bool(found.roles & {"site", "latitude"})

    return Listing.headed_by(table, choices, suits)


def names_in(listing: Listing) -> set[str]:
    """Whatever may be a site's name."""
    return {row.cell(at) for row in listing.all_rows for at, found in listing.meanings.items() if found.role == "site"}


def read(listing: Listing, records: Records) -> None:
    """Replace the nodes that the links' ends gave. The sites are named as in the column that the links use."""
    ends, rows = {folded(node.id): node.id for node in records.nodes}, listing.all_rows
    matches = {at: len(ends.keys() & {folded(row.cell(at)) for row in rows}) for at in range(len(listing.header.cells))}
    naming = [at for at, found in listing.meanings.items() if found.role == "site"]
    key = (
        listing.column("site")
        if listing.is_chosen("site")
        else max(matches, key=lambda at: (matches[at], at in naming))
    )
    if key is None or (ends and not matches[key]):
        raise InputError(
            "no column holds the names that the links use; give --column site=HEADER, or --sheet sites=none"
        )
    listing.used[key] = "site"
    rows = listing.records([key], set(ends.values()))
    remarks = [row for row in rows if _is_remark(row, key, ends, listing)]
    rows = [row for row in rows if row not in remarks]
    limits.check(len(rows), limits.NODES, "nodes")
    nodes = _placed(listing, rows, key)
    listed = {folded(node.id): node.id for node in nodes}
    unlisted = [name for spelling, name in ends.items() if spelling not in listed]
    for name in unlisted[:20]:
        if close := get_close_matches(folded(name), listed, n=1, cutoff=0.85):
            raise InputError(f"a link ends at {name!r}, which is not among the sites (nearest: {listed[close[0]]!r})")
    if unlisted:
        listing.notes.setdefault(
            f"warning: {len(unlisted):,} ends of links are not listed, and are added, such as {unlisted[0]!r}"
        )
    records.nodes = [*nodes, *map(Node, unlisted)]
    for at in naming:
        uses = Counter(row.cell(at) for row in rows)
        records.aliases |= {row.cell(at): row.cell(key) for row in rows if uses[row.cell(at)] == 1}
    records.aliases = {other: name for other, name in records.aliases.items() if other and folded(other) not in listed}
    constraints.refuse_passed_over(listing, "sites")
    listing.report("sites", records)


def _is_remark(row: Row, key: int, ends: dict[str, str], listing: Listing) -> bool:
    alone = sum(map(bool, row.cells)) == 1 and folded(row.cell(key)) not in ends
    if remark := alone and (len(row.cell(key).split()) > 3 or ": " in row.cell(key)):
        listing.notes.setdefault(f"skipped as a remark: {row.place}")
    return remark


def _placed(listing: Listing, rows: list[Row], key: int) -> list[Node]:
    degrees = [(listing.value(row, "longitude", _degrees), listing.value(row, "latitude", _degrees)) for row in rows]
    drawn = [(listing.number(row, "x"), listing.number(row, "y")) for row in rows]
    if "latitude" not in listing.roles and look_like_degrees(drawn):
        listing.notes.setdefault("x and y are taken as longitude and latitude")
        degrees, drawn = drawn, degrees
    elif not could_be_degrees(degrees) and could_be_degrees([point[::-1] for point in degrees]):
        raise InputError(f"{listing.header.place}: a latitude is beyond 90; are longitude and latitude swapped?")
    nodes: dict[str, Node] = {}
    for row, place, point in zip(rows, degrees, drawn, strict=True):
        regenerates = answers.regenerates(listing, row)
        try:
            node = Node(row.cell(key), *place, *point, regenerates)
        except InputError as error:
            raise InputError(f"{row.place}: {error}") from error
        if nodes.setdefault(node.id, node) != node:
            raise InputError(f"{row.place}: {node.id!r} is listed twice, at different places")
    return list(nodes.values())


def _degrees(cell: Cell) -> float:
    """Decimal, or with minutes and seconds and a point of the compass. Degrees have no thousands to mark."""
    if not (parts := _DEGREES.fullmatch(cell.text)):
        return cell.number()
    degrees, minutes, seconds = (
        number((part or "0").replace(",", "."), cell.title, cell.place) for part in parts.group(2, 3, 4)
    )
    negative = parts[2].startswith("-") or (parts[1] or parts[5] or "").upper() in ("S", "W")
    return (abs(degrees) + minutes / 60 + seconds / 3600) * (-1 if negative else 1)
