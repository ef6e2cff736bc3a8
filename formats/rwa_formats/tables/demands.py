"""Lists of demands."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from rwa import Grid, InputError
from rwa.formats import Records, Source, Traffic
from rwa_formats.tables import answers, constraints, rules, services, spectrum
from rwa_formats.tables.amounts import Amounts, state_rates
from rwa_formats.tables.cells import Cell, Row, is_pending
from rwa_formats.tables.listing import ENDS, Listing
from rwa_formats.tables.vocabulary import phrase

_OF_LIGHTPATHS = ("route", "channel", "role", "mode", "fibres", "cable_marks")


def read(listing: Listing, source: Source, records: Records, sites: Collection[str]) -> None:
    rows = listing.records([listing.column(role) for role in ENDS], sites)
    amounts, weights = Amounts(listing, rows), _weights(listing, rows)
    if amounts.unit:
        state_rates(records, amounts.unit)
    records.counted = amounts.are_lightpaths
    has_rules, open_rows = listing.roles & {"max_hops", "max_km", "slots", "protection"}, []
    grid, is_lit = source.grid or records.grid, _set_aside_what_is_lit(listing)
    names = services.names(listing, rows, numbers_too=any(map(listing.distinct, listing.having("diverse_from"))))
    if is_lit and services.repeats(listing, rows, names):  # a service may have several lightpaths
        names = [None] * len(rows)
    route_rules = rules.RuleColumns(listing, names) if listing.roles & rules.ROLES else None
    for row, weight, name in zip(rows, weights, names, strict=True):
        ends, place = listing.ends(row), listing.place(row)
        if (listed := amounts.of(row)) is None:
            open_rows.append(str(row.line))
        for amount in listed or ():
            asked = Traffic(*ends, amount.requests, weight, place=place, unit=amount.size, protection=amount.protection)
            if name:
                asked = asked._replace(service=f"{name} ({amount.kind})" if amount.kind else name)
            asked = _with_rules(listing, row, asked, grid) if has_rules else asked
            records.traffic.append(route_rules.applied(row, asked) if route_rules else asked)
    if open_rows:
        listing.notes.setdefault(
            f"warning: left out {len(open_rows):,} rows whose traffic is not known, from row {open_rows[0]}"
        )
    _warn_of_doubts(listing)
    records.naming, records.unique_names = "either", True
    _refuse_passed_over(listing, with_modes=source.with_modes or bool(records.modes), rated=bool(amounts.unit))
    listing.report("demands", records)


def _with_rules(listing: Listing, row: Row, asked: Traffic, grid: Grid | None) -> Traffic:
    slots, stated = spectrum.slots(listing, row, grid), answers.protection(listing, row)
    if slots is not None and listing.text(row, "rate"):
        raise InputError(f"{row.place}: it has both slots and a rate; give one, or --column ignore=HEADER")
    if asked.protection == "link" and asked.amount and stated == "none":
        raise InputError(f"{row.place}: it counts protected requests, and says that there is no protection")
    return asked._replace(
        max_hops=listing.number(row, "max_hops"),
        max_km=listing.value(row, "max_km", Cell.reach_km),
        slots=slots or 1,
        protection="none" if asked.protection == "none" else stated or asked.protection,
    )


def _warn_of_doubts(listing: Listing) -> None:
    for at in listing.columns("max_km") + listing.columns("max_hops"):
        if any(map(is_pending, listing.distinct(at))):
            listing.notes.setdefault(f"warning: {listing.title(at)!r} is not known in some rows, so they have no limit")
    if any({"bidirectional", "duplex", "direction"} & set(phrase(listing.title(at)).words) for at in listing.idle()):
        listing.notes.setdefault("warning: each demand is one-way as written; for both ways, give --duplex")
    if question := spectrum.doubt_slots(listing):
        listing.notes.setdefault(f"warning: {question}")


def _set_aside_what_is_lit(listing: Listing) -> bool:
    """The same sheet may serve as the traffic and as the lightpaths in service. Returns whether it does."""
    if not {"route", "channel"} <= listing.roles or listing.is_chosen("channel"):
        return False
    for at in (at for role in _OF_LIGHTPATHS for at in listing.having(role)):
        listing.reassign(at, "about")
    listing.notes.setdefault("warning: its routes and channels hold only if it is also given as --existing")
    return True


def _refuse_passed_over(listing: Listing, with_modes: bool, rated: bool) -> None:
    for at in listing.having("channel") + (listing.having("mode") if with_modes else []):
        if listing.distinct(at):
            constraints.refuse(listing, at, "none", "rwa does not apply it to demands")
    counted = listing.roles & {"demand", "bandwidth"} and not rated
    constraints.refuse_passed_over(listing, "demands", filled=["rate"] * rated + ["count"] * bool(counted))


def _weights(listing: Listing, rows: Sequence[Row]) -> list[float]:
    role = next((role for role in ("weight", "rank", "priority") if role in listing.roles), None)
    if role is None:
        return [1] * len(rows)
    title = listing.title(first := listing.having(role)[0])
    if role == "priority" and not listing.has(first, r"^\d"):
        return [1] * len(rows)
    values = [listing.number(row, role) for row in rows]
    if role == "priority":
        listing.notes.setdefault(
            f"warning: {title!r} is taken as a weight, so larger is more important; if 1 comes first, give "
            f"--column rank={title!r}, and if it is right, --column weight={title!r}"
        )
    if role == "rank":
        ranks = sorted({value for value in values if value is not None}, reverse=True)
        weight_of: dict[float | None, float] = {rank: at + 1 for at, rank in enumerate(ranks)}
        listing.notes.setdefault(f"{title!r} is a rank: the first gets the weight {len(ranks)}, and the last 1")
        return [weight_of.get(value, 1) for value in values]
    return [1 if value is None else value for value in values]
