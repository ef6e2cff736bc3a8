"""Prices in a list. Most plans do without them, so a fault is kept for min-cost and does not stop the reading."""

from __future__ import annotations

import re
from fractions import Fraction

from rwa import InputError
from rwa.formats import Choices, Records, one_currency
from rwa_formats.tables.cells import Cell, Row, Table, is_total
from rwa_formats.tables.currencies import currency_in
from rwa_formats.tables.listing import Listing

HEADERS = "the headers of a price list: mode and price"
_AMOUNT = re.compile(r"(.*\d) ?([kK])|(.*\d)[.,][-\u2013]")
"""As in 6k and 6.000,-"""
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


def price(listing: Listing, row: Row, role: str, records: Records) -> float | None:
    """None where there is none, or none that can be read."""
    try:
        found = {_amount(cell, records) for cell in listing.stated(row, role)}
        if found and (text := listing.text(row, "currency")):
            add_currency(records, currency_in(text).name or text)
        if len(found) > 1:
            titles = " and ".join(repr(listing.title(at)) for at in listing.columns(role))
            raise InputError(f"{row.place}: {titles} differ; choose with --column {role}=HEADER")
    except InputError as error:
        add_fault(records, listing, str(error))
        return None
    return next(iter(found), None)


def add_fault(records: Records, listing: Listing, fault: str) -> None:
    """The first is enough."""
    if not records.price_faults:
        records.price_faults.append(f"sheet {listing.table.sheet!r}: {fault}" if listing.table.sheet else fault)


def add_currency(records: Records, name: str | None) -> None:
    records.currency = one_currency([records.currency, name])


def _amount(cell: Cell, records: Records) -> float:
    header, own = currency_in(cell.title), currency_in(cell.text)
    text, multiple = own.rest.replace("- ", "-"), own.multiple if own.name else header.multiple
    if short := _AMOUNT.fullmatch(text):
        text, multiple = short[1] or short[3], multiple * (1000 if short[2] else 1)
    # No price has three decimals, unless it is in thousands or in no currency.
    if (grouped := _THOUSANDS.fullmatch(text)) and multiple == 1 and (own.name or header.name):
        text = text.replace(grouped[1], "")
    if not any(map(str.isdigit, text)):
        raise cell.refused("a price")
    amount = Fraction(repr(cell.table.number(text, cell.title, cell.place))) * multiple
    if amount < 0:
        raise InputError(f"{cell.place}: {cell} is negative; a price must be at least 0")
    if amount > 10**12:
        raise cell.refused("at most 10^12")
    try:
        add_currency(records, header.name)
        add_currency(records, own.name)
    except InputError as error:
        raise InputError(f"{cell.place}: {error}") from error
    return int(amount) if amount.denominator == 1 else float(amount)


def listing_of(table: Table, choices: Choices) -> Listing | None:
    return Listing.headed_by(table, choices, lambda found: "price" in found.roles and _names(found) is not None)


def _names(listing: Listing) -> int | None:
    """The column of the modes."""
    named = [at for role in ("mode", "site") for at in listing.having(role)]
    return next(iter(named), 0 if 0 in listing.unknown() else None)


def read(listing: Listing, records: Records) -> None:
    names = _names(listing) or 0
    listing.used[names] = "mode"
    for row in listing.records([names]):
        name = row.cell(names).replace("\u00a0", " ")
        cost = None if is_total(name) else price(listing, row, "price", records)
        if cost is not None and records.prices.setdefault(name, cost) != cost:
            raise InputError(f"{row.place}: {name!r} has a price already")
    listing.report("prices", records)
