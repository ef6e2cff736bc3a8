"""Lists of links."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from rwa import InputError, Node
from rwa.formats import Link, Records, folded, limits, wavelengths_in
from rwa_formats.tables.cells import Row, is_unknown
from rwa_formats.tables.listing import ENDS, Listing

_ONE_WAY = dict.fromkeys(("one-way", "one way", "oneway", "directed", "unidirectional", "uni", "simplex"), True)
_TWO_WAY = dict.fromkeys(("both", "two-way", "two way", "bidirectional", "bi", "bidi", "duplex", "undirected"), False)
_TRUTH = dict.fromkeys(("yes", "y", "true", "1", "x", "up"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "down"), False
)


def truth(listing: Listing, row: Row, role: str) -> bool | None:
    text = listing.text(row, role)
    if text and folded(text) not in _TRUTH:
        raise InputError(f"{row.place}: {listing.title(listing.used[role])} must be yes or no, not {text[:40]!r}")
    return _TRUTH.get(folded(text))


def link_of(listing: Listing, row: Row, ends: tuple[str, str], directed: bool | None) -> Link:
    closed = wavelengths_in(listing.text(row, "unavailable"), "an unavailable wavelength", row.place)
    risks = tuple(filter(None, map(str.strip, re.split("[,;|]", listing.text(row, "risks")))))
    return Link(*ends, directed, listing.km(row, "length"), closed, place=listing.place(row), risks=risks)


def read(listing: Listing, records: Records, sites: Collection[str] = ()) -> None:
    """Add the links, and a node for each of their ends. Names in `sites` stay apart, however alike they are."""
    rows = listing.records([listing.column(role) for role in ENDS], sites)
    limits.check(len(rows), limits.FIBRES, "fibres")
    _take_weight_as_length(listing, rows)
    spelling: dict[str, str] = {}
    down = 0
    for row in rows:
        written = listing.ends(row)
        source, target = (end if end in sites else spelling.setdefault(folded(end), end) for end in written)
        if (source, target) != written:
            listing.notes.append("node names that differ only in case, spacing or Unicode form are one node")
        link = link_of(listing, row, (source, target), _directed(listing, row))
        is_down = truth(listing, row, "up") is False
        down += is_down
        records.links += [link] * (0 if is_down else _pairs(listing, row))
        limits.check(len(records.links), limits.FIBRES, "fibres")
    records.nodes = nodes_named(end for link in records.links for end in link[:2])
    if down:
        listing.notes.append(f"dropped {down:,} links that are marked as down")
    _note_lengths(listing, rows, records)
    numeric = [at for at in range(len(listing.header.cells)) if at not in listing.used.values() and listing.title(at)]
    numeric = [at for at in numeric if rows and rows[0].cell(at)[:1].isdigit()]
    hint = "; to use one as the length, give --column length=HEADER" * bool(numeric and "length" not in listing.used)
    listing.report("links", records, hint)


def _take_weight_as_length(listing: Listing, rows: list[Row]) -> None:
    """Graph tools call the length `weight`. Small values are more likely costs, and are left alone."""
    if (
        "length" in listing.roles
        or (column := next((at for at, m in listing.meanings.items() if m.role == "weight"), None)) is None
    ):
        return
    if not listing.is_chosen("weight") and all(
        re.fullmatch(r"[1-9]\d+(\.\d+)?(e0)?", row.cell(column)) for row in rows
    ):
        listing.reassign(column, "length")
        title = listing.title(column)
        listing.notes.append(f"{title!r} is taken as the length in km; if it is none, give --column ignore={title!r}")


def nodes_named(ends: Iterable[str]) -> list[Node]:
    """In order of appearance, or of their numbers."""
    names = list(dict.fromkeys(ends))
    numbered = all(name.isascii() and name.isdigit() and len(name) < 10 for name in names)
    return [Node(name) for name in (sorted(names, key=int) if numbered else names)]


def _directed(listing: Listing, row: Row) -> bool | None:
    if not (text := folded(listing.text(row, "direction"))):
        return None
    known = _ONE_WAY | _TWO_WAY | ({} if folded(listing.title(listing.used["direction"])) == "direction" else _TRUTH)
    if text not in known:
        listing.notes.append("directions other than one-way and both are not understood, and not used")
    return known.get(text)


def _pairs(listing: Listing, row: Row) -> int:
    pairs = listing.number(row, "pairs")
    if pairs is not None and (pairs < 0 or pairs % 1 or pairs > limits.FIBRES):
        raise InputError(
            f"{row.place}: the fibre pairs must be a whole number from 0 to {limits.FIBRES:,}, not {pairs}"
        )
    return 1 if pairs is None else int(pairs)


def _note_lengths(listing: Listing, rows: list[Row], records: Records) -> None:
    cells = [row.cell(listing.used["length"]) for row in rows] if "length" in listing.used else []
    if unknown := sum(map(is_unknown, cells)):
        listing.notes.append(f"{unknown:,} of {len(cells):,} lengths are marked as not known")
    stated = listing.unit("length") or any(cell[-1:].isalpha() and cell[0].isdigit() for cell in cells)
    records.lengths = "stated" if stated or listing.is_chosen("length") else "assumed"
