"""Lists of lightpaths in service."""

from __future__ import annotations

from rwa import InputError
from rwa.formats import Choices, Lit, Records, from_text, limits
from rwa_formats.tables.cells import Row, Table
from rwa_formats.tables.links import truth
from rwa_formats.tables.listing import ENDS, Listing

_ROLES = dict.fromkeys(("working", "main", "primary"), "working") | dict.fromkeys(
    ("backup", "protection", "protect"), "backup"
)
HEADERS = "the headers of a list of lightpaths: source, target, route and channel"


def listing_of(table: Table, choices: Choices) -> Listing | None:
    def suits(found: Listing) -> bool:
        return "channel" in found.roles and ("route" in found.roles or set(ENDS) <= found.roles)

    return Listing.headed_by(table, choices, suits)


def read(listing: Listing, records: Records) -> None:
    keys = ENDS if set(ENDS) <= listing.roles else ("route",)
    ours = "fibres" in listing.roles
    for row in listing.records([listing.column(role) for role in keys]):
        source, target, route = (row.cell(listing.column(role)) for role in (*ENDS, "route"))
        if ours and not listing.table.sheet:
            source, target, route = map(from_text, (source, target, route))
        if not (channel := listing.text(row, "channel")):
            raise InputError(f"{row.place}: the channel is missing")
        fibres = [int(word) for word in listing.text(row, "fibres").split() if word.isdecimal() and len(word) < 10]
        route = "" if route.casefold() in ("direct", "-") else route
        cables = [marks.strip() for marks in from_text(listing.text(row, "cable_marks")).split(">")]
        records.lightpaths.append(
            Lit(source, target, route, channel, fibres, listing.place(row), *_extras(listing, row), cables)
        )
        records.duplex |= bool(truth(listing, row, "duplex"))
    if not ours:
        listing.report("lightpaths", records)


def _extras(listing: Listing, row: Row) -> tuple[int | None, str | None, str | None, str | None]:
    """Width, mode, request and role. Rows belong together only where the list has roles."""
    slots, role = None if listing.unit("slots") else listing.number(row, "slots"), listing.text(row, "role").casefold()
    if role and role not in _ROLES:
        raise InputError(f"{row.place}: the role must be working or backup, not {role[:40]!r}")
    if slots is not None and not (1 <= slots <= limits.WIDTH and slots % 1 == 0):
        raise InputError(f"{row.place}: the slots must be a whole number from 1 to {limits.WIDTH:,}, not {slots}")
    request = (listing.text(row, "request") or listing.text(row, "demand_id")) if role else None
    return (
        None if slots is None else int(slots),
        from_text(listing.text(row, "mode")) or None,
        request or None,
        _ROLES.get(role),
    )
