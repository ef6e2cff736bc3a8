"""Lists of demands."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import Any

from rwa import InputError
from rwa.formats import NO_RATE, Quantity, Records, Traffic, Unit, folded
from rwa_formats.tables.cells import Row, is_unknown
from rwa_formats.tables.listing import ENDS, Listing

AMOUNTS = ("demand", "bandwidth", "rate")
_LINE_RATE_GBPS = 100
_GBPS = Unit("rate", 1)
_NUMERIC = re.compile(r"[\d.,eE+ -]+")
_LIGHTPATHS = re.compile("lightpath|wave|lambda|channel")
_PROTECTION = {
    word: kind
    for kind, words in {
        "link": "link,1+1,1:1,yes,y,true,1,x,protected,link disjoint,link-disjoint,1+1 link,srlg",
        "node": "node,site,node disjoint,node-disjoint,1+1 node",
        "none": "none,no,n,false,0,1+0,unprotected",
    }.items()
    for word in words.split(",")
}
_ROW_NUMBERS = 4
"""From this many rows on, amounts that count up are taken for row numbers."""


def state_rates(records: Records, unit: Unit) -> None:
    records.gbps, records.line_rate = unit.factor, _LINE_RATE_GBPS / unit.factor


def read(listing: Listing, records: Records, sites: Collection[str] = ()) -> None:
    rows = listing.records([listing.column(role) for role in ENDS], sites)
    amounts = _Amounts(listing, rows)
    if amounts.unit:
        state_rates(records, amounts.unit)
    records.counted = amounts.are_lightpaths
    weights = _weights(listing, rows)
    limited = listing.roles & {"max_hops", "max_km"}
    further, open_rows = listing.roles & {"slots", "protection"}, []
    for row, weight in zip(rows, weights, strict=True):
        ends = listing.ends(row)
        if (amount := amounts.of(row)) is None:
            open_rows.append(str(row.line))
            continue
        reach = (listing.number(row, "max_hops"), listing.km(row, "max_km")) if limited else (None, None)
        records.traffic.append(
            Traffic(
                *ends,
                amount[0],
                weight,
                *reach,
                place=listing.place(row),
                unit=amount[1],
                **(_extras(listing, row) if further else {}),
            )
        )
    if open_rows:
        listing.notes.append(
            f"warning: left out {len(open_rows):,} rows whose traffic is not known, from row {open_rows[0]}"
        )
    records.naming = "either"
    listing.report("demands", records)


def _extras(listing: Listing, row: Row) -> dict[str, Any]:
    slots, text = listing.number(row, "slots"), folded(row.cell(listing.column("protection"))).strip("-")
    if slots is not None and (listing.unit("slots") or listing.text(row, "rate")):
        both = (
            "a width in GHz is not read; give it in slots"
            if listing.unit("slots")
            else "it has both slots and a rate; give one"
        )
        raise InputError(f"{row.place}: {both}, or --column ignore=HEADER")
    if text and text not in _PROTECTION:
        raise InputError(f"{row.place}: the protection must be link, node or none, not {text[:40]!r}")
    return {"slots": 1 if slots is None else slots, "protection": _PROTECTION.get(text)}


class _Amounts:
    """A count, a size, or both. `unit` is set where the sizes are rates."""

    def __init__(self, listing: Listing, rows: Sequence[Row]) -> None:
        self._listing, self._rows = listing, rows
        self._count = listing.column("count")
        role = self._size_role()
        if self._count is not None and self._has_rates(self._count):  # as in Circuits: 4x100G
            role, self._count = "count", None
        self.unit = None
        if role and (role == "rate" or listing.unit(role) or self._has_rates(listing.column(role))):
            self.unit = listing.unit(role) or _GBPS
            if self.unit.kind != "rate":
                title = listing.title(listing.column(role))
                raise InputError(f"{listing.header.place}: {title!r} is a {self.unit.kind}, not traffic")
        if role and self._count is not None and not self.unit:
            listing.used.pop(role, None)
            role = None
        self.are_lightpaths = bool(role) and self._count is not None and not self._multiplies()
        self._size = listing.column(role) if role else None
        if role and not self.unit and not listing.is_chosen(role):
            self._doubt_counts(listing.column(role))

    def _size_role(self) -> str | None:
        listing = self._listing
        present = [role for role in AMOUNTS if role in listing.roles]
        present = (
            [role for role in present if listing.is_chosen(role)]
            or [role for role in present if self._has_numbers(role)]
            or present
        )
        if len(present) > 1 and self._count is None:
            both = " or ".join(repr(listing.title(listing.column(role))) for role in present)
            raise InputError(
                f"{listing.header.place}: the traffic could be in {both}; choose with --column demand=HEADER, "
                "or give --column count=HEADER if one counts the other"
            )
        if present:
            return present[-1]
        others = [at for at in range(len(listing.header.cells)) if at not in listing.used.values()]
        others = [at for at in others if at not in listing.meanings or listing.meanings[at].role == "site"]
        for at in filter(self._has_rates, others):
            listing.reassign(at, "rate")
            return "rate"
        for at in others if self._count is None else ():
            first = next((row.cell(at) for row in self._rows if row.cell(at)), "")
            if at not in listing.meanings and listing.title(at) and _NUMERIC.fullmatch(first):
                title = listing.title(at)
                raise InputError(
                    f"{listing.header.place}: is {title!r} the traffic? Then give --column count={title!r}, or "
                    f"rate={title!r} for Gbit/s; if not, --column ignore={title!r}"
                )
        return None

    def _has_numbers(self, role: str) -> bool:
        columns = [at for at, found in self._listing.meanings.items() if found.role == role]
        return any(row.cell(at)[:1].isdigit() for at in columns for row in self._rows[:100])

    def _has_rates(self, column: int | None) -> bool:
        for text in {row.cell(column) for row in self._rows}:
            if text[:1].isdigit() and not text.isdigit():
                unit = Quantity.read(text, "", plain=lambda *_: 0).unit
                if unit and unit.kind == "rate":
                    return True
        return False

    def _multiplies(self) -> bool:
        """A count of lightpaths is the answer already, whatever their rate. A count of circuits is not."""
        return not _LIGHTPATHS.search(folded(self._listing.title(self._count))) or self._listing.is_chosen("rate")

    def _doubt_counts(self, column: int | None) -> None:
        listing, cells = self._listing, [row.cell(column) for row in self._rows]
        title, counting = listing.title(column), [str(at + 1) for at in range(len(cells))]
        if cells == counting and len(cells) >= _ROW_NUMBERS and column == 0:
            raise InputError(
                f"{listing.header.place}: does {title!r} number the rows, or is it the traffic? "
                f"Give --column ignore={title!r} or --column count={title!r}"
            )
        if cells and set(cells) <= {"10", "25", "40", "100", "200", "300", "400", "600", "800"}:
            listing.notes.append(f"{title!r} states no unit, so without --line-rate its values are lightpath counts")

    def of(self, row: Row) -> tuple[float, float] | None:
        """How many of what size; None where the row says that it is not known."""
        if (
            not row.cell(self._size)
            and (self.are_lightpaths or self._listing.text(row, "slots"))
            and self._size is not None
        ):
            count = self._read(row, self._count)
            return count and (count.value, NO_RATE)
        count, size = self._read(row, self._count), self._read(row, self._size)
        if count is None or size is None:
            return None
        if self.unit is None:
            if unit := count.unit or size.unit:
                raise InputError(f"{row.place}: the traffic is given as a {unit.kind}")
            return count.value * size.value, 1
        rate = size.measured("rate", self.unit, self._listing.title(self._size), row.place) / self.unit.factor
        if rate < 0:
            raise InputError(f"{row.place}: a demand must be at least 0, not {size.value}")
        return count.value * size.times, rate

    def _read(self, row: Row, column: int | None) -> Quantity | None:
        if column is None:
            return Quantity(1)
        if not (text := row.cell(column)):
            raise InputError(f"{row.place}: the {self._listing.meanings[column].role} is missing")
        if is_unknown(text):
            return None
        return self._listing.table.quantity(text, self._listing.title(column), row.place)


def _weights(listing: Listing, rows: Sequence[Row]) -> list[float]:
    role = next((role for role in ("weight", "rank", "priority") if role in listing.roles), None)
    if role is None:
        return [1] * len(rows)
    title = listing.title(listing.column(role))
    if role == "priority" and not any(listing.text(row, role)[:1].isdigit() for row in rows):
        del listing.used[role]
        return [1] * len(rows)
    values = [listing.number(row, role) for row in rows]
    if role == "priority":
        listing.notes.append(
            f"warning: {title!r} is taken as a weight, so larger is more important; if 1 comes first, give "
            f"--column rank={title!r}, and if it is right, --column weight={title!r}"
        )
    if role == "rank":
        ranks = sorted({value for value in values if value is not None}, reverse=True)
        weight_of: dict[float | None, float] = {rank: at + 1 for at, rank in enumerate(ranks)}
        listing.notes.append(f"{title!r} is a rank: the first gets the weight {len(ranks)}, and the last 1")
        return [weight_of.get(value, 1) for value in values]
    return [1 if value is None else value for value in values]
