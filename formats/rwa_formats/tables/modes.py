"""Tables of transponder modes."""

from __future__ import annotations

import math

from rwa import Grid, InputError, Mode
from rwa.formats import Choices, Records, Unit
from rwa_formats.tables.cells import Row, Table, is_total
from rwa_formats.tables.listing import ENDS, Listing

HEADERS = "the headers of a table of modes: name, Gbit/s, slots or GHz, and reach"
_RATES = ("rate", "bandwidth", "demand")
_USUAL_SLOT_GHZ = 12.5


def listing_of(table: Table, choices: Choices) -> Listing | None:
    def suits(found: Listing) -> bool:
        wide = "slots" in found.roles or {"rate", "bandwidth"} <= found.roles
        return wide and bool(found.roles & set(_RATES)) and not set(ENDS) <= found.roles

    return Listing.headed_by(table, choices, suits)


def read(listing: Listing, grid: Grid | None, records: Records) -> None:
    rate, width = (
        next(role for role in _RATES if role in listing.roles),
        "slots" if "slots" in listing.roles else "bandwidth",
    )
    reach = next((role for role in ("max_km", "length") if role in listing.roles), "max_km")
    names = [at for role in ("site", "mode", "remark") for at, found in listing.meanings.items() if found.role == role]
    if names:
        listing.used["mode"] = listing.column("mode") if listing.is_chosen("mode") else min(names)  # type: ignore[assignment]
    for row in listing.records([listing.column(rate), listing.column(width)]):
        if is_total(row.cell(listing.used.get("mode"))):
            listing.notes.append(f"skipped as a total: {row.place}")
            continue
        title = listing.title(listing.column(rate))
        gbps = listing.table.quantity(listing.text(row, rate), title, row.place).measured(
            "rate", listing.unit(rate), title, row.place
        )
        slots, km = _slots(listing, row, width, grid), listing.km(row, reach)
        try:
            records.modes.append(
                Mode(row.cell(listing.used.get("mode")) or f"{gbps:g}G in {slots} slots", gbps, slots, km)
            )
        except InputError as error:
            raise InputError(f"{row.place}: {error}") from error
    if reach not in listing.used:
        listing.notes.append(
            "warning: no column gives the modes' reach, so it is unlimited (see --column max_km=HEADER)"
        )
    listing.report("modes", records)


def _slots(listing: Listing, row: Row, role: str, grid: Grid | None) -> int:
    title = listing.title(listing.column(role))
    width = listing.table.quantity(listing.text(row, role), title, row.place)
    unit: Unit | None = width.unit or listing.unit(role)
    if unit is None:
        return width.value  # type: ignore[return-value]
    if grid is None:
        listing.notes.append(f"widths in GHz are counted in slots of {_USUAL_SLOT_GHZ} GHz (see --grid)")
    return math.ceil(
        width.measured("frequency", unit, title, row.place) / (grid.slot_ghz if grid else _USUAL_SLOT_GHZ) - 1e-9
    )
