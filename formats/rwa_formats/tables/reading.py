"""Reading a table, or the sheets of a workbook, by the role of each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rwa import InputError
from rwa.formats import Records, Source
from rwa_formats.tables import (
    demands,
    edges,
    lightpaths,
    links,
    matrices,
    modes,
    prices,
    settings,
    sheets,
    sites,
    whole,
)
from rwa_formats.tables.cells import Table
from rwa_formats.tables.listing import NAME_THE_ENDS, Listing, quoted_headers
from rwa_formats.tables.vocabulary import VOCABULARY


def read_table(table: Table, source: Source) -> Records:
    """One table by itself: it holds what the file is read for, unless its headers say otherwise."""
    source.columns.check_roles(VOCABULARY.roles)
    records, listing = Records(grid=source.grid), Listing.with_ends(table, source.columns)
    if "lightpaths" in source.wanted:
        _lightpaths(table, source, records)
    elif "prices" in source.wanted:
        _prices([table], source, records)
    elif "modes" in source.wanted:
        _modes(table, source, records)
    elif listing and "record" in listing.roles:
        return whole.read(listing)
    elif source.network is not None:
        if listing and _is_surely_links(listing):
            raise InputError(f"{listing.header.place}: these are the headers of a link list, not of traffic")
        _demands(table, source, records, source.network)
    elif listing is None:
        return edges.read(table) or _no_links(table)
    elif _is_surely_demands(listing):
        raise InputError(f"{listing.header.place}: these are the headers of a traffic list; pass it with --traffic")
    else:
        links.read(listing, records)
    return records


def read_sheets(tables: Sequence[Table], source: Source) -> Records:
    """A workbook as one document."""
    source.columns.check_roles(VOCABULARY.roles)
    if "prices" in source.wanted:
        _prices(tables, source, records := Records())
        return records
    if len(tables) == 1 and not source.sheets.pairs and sheets.named_role(tables[0].sheet) is None:
        with _naming(tables[0]):
            return read_table(tables[0], source)
    chosen = sheets.assign(tables, source.wanted, source.sheets, source.columns)
    needed = next(role for role in ("links", "demands", "lightpaths", "modes") if role in source.wanted)
    if needed not in chosen:
        found = "; ".join(f"{table.sheet!r} has {quoted_headers(table)}" for table in tables[:20])
        as_traffic = "; if the workbook is traffic, pass it with --traffic" * (needed == "links")
        raise InputError(f"no sheet holds the {needed} ({found}); name one with --sheet {needed}=NAME{as_traffic}")
    records = Records(grid=source.grid)
    if "links" in chosen:
        _network(chosen, source, records)
    if "modes" in chosen:
        with _naming(chosen["modes"]):
            _modes(chosen["modes"], source, records)
    if "demands" in chosen:
        with _naming(chosen["demands"]):
            _demands(chosen["demands"], source, records, source.network or [node.id for node in records.nodes])
    if "lightpaths" in chosen:
        with _naming(chosen["lightpaths"]):
            _lightpaths(chosen["lightpaths"], source, records)
    if "links" in chosen and not any(link.risks for link in records.links):
        sheets.refuse_unread_risks([table for table in tables if table not in chosen.values()], source.sheets)
    if idle := [repr(table.sheet) for table in tables if table not in chosen.values()]:
        roles = ", ".join(f"{table.sheet!r} as the {role}" for role, table in chosen.items())
        records.notes.append(f"read the sheet {roles}; not read: {', '.join(idle)} (see --sheet)")
    return records


@contextmanager
def _naming(table: Table) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"sheet {table.sheet!r}: {error}") from error


def _network(chosen: dict[str, Table], source: Source, records: Records) -> None:
    listed, names = None, set[str]()
    if "settings" in chosen:
        with _naming(chosen["settings"]):
            settings.read(chosen["settings"], records)
    if "sites" in chosen:
        with _naming(chosen["sites"]):
            if (listed := sites.listing_of(chosen["sites"], source.columns)) is None:
                raise InputError(f"none of {quoted_headers(chosen['sites'])} names a site; give --column site=HEADER")
            names = sites.names_in(listed)
    with _naming(chosen["links"]):
        if listing := Listing.with_ends(chosen["links"], source.columns):
            links.read(listing, records, names)
        else:
            raise InputError(
                f"the two ends are not among the headers {quoted_headers(chosen['links'])}; {NAME_THE_ENDS}"
            )
    if listed:
        with _naming(listed.table):
            sites.read(listed, records)


def _demands(table: Table, source: Source, records: Records, network: Sequence[str]) -> None:
    if listing := Listing.with_ends(table, source.columns):
        demands.read(listing, source, records, set(network))
    else:
        matrices.read(table, network, records)


def _modes(table: Table, source: Source, records: Records) -> None:
    if (listing := modes.listing_of(table, source.columns)) is None:
        raise InputError(f"{quoted_headers(table)} are not {modes.HEADERS}")
    modes.read(listing, source.grid or records.grid, records)


def _prices(tables: Sequence[Table], source: Source, records: Records) -> None:
    found = list(filter(None, (prices.listing_of(table, source.columns) for table in tables)))
    if not found:
        raise InputError(f"{quoted_headers(tables[0])} are not {prices.HEADERS}")
    if len(found) > 1:
        raise InputError(
            f"the sheets {' and '.join(repr(each.table.sheet) for each in found)} all have prices; keep one"
        )
    prices.read(found[0], records)


def _lightpaths(table: Table, source: Source, records: Records) -> None:
    if (listing := lightpaths.listing_of(table, source.columns)) is None:
        raise InputError(f"this is no plan, and {quoted_headers(table)} are not {lightpaths.HEADERS}")
    lightpaths.read(listing, records)


def _is_surely_links(listing: Listing) -> bool:
    roles = listing.roles
    return bool(roles & {"link_id", "pairs", "spare_pairs"}) or (
        "length" in roles and not roles & {"count", "demand", "demand_id", "rate"}
    )


def _is_surely_demands(listing: Listing) -> bool:
    sure = listing.roles & {"demand", "demand_id", "max_hops", "max_km"} or not listing.roles & {"bandwidth"}
    return bool(sure) and sheets.by_headers(listing) == "demands"


def _no_links(table: Table) -> Records:
    if matrices.looks_like_one(table):
        raise InputError("this is a matrix, not a list of links; if it is traffic, pass it with --traffic")
    raise InputError(
        f"the two ends of a link are not among the headers {quoted_headers(table)}; "
        f"add a header line such as source, target, km, or {NAME_THE_ENDS}"
    )
