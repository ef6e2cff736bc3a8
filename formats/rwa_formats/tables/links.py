"""Lists of links."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from rwa import Grid, InputError, Node
from rwa.formats import Link, Records, are_row_numbers, folded, limits, refuse_misspelt
from rwa_formats.tables import answers, constraints, prices, risks, spectrum
from rwa_formats.tables.cells import Cell, Row, is_blank, is_pending, is_unknown
from rwa_formats.tables.listing import ENDS, Listing
from rwa_formats.tables.vocabulary import phrase


def link_of(listing: Listing, row: Row, ends: tuple[str, str], directed: bool | None, grid: Grid | None) -> Link:
    length, closed = listing.value(row, "length", Cell.km), spectrum.closed_channels(listing, row, grid)
    return Link(*ends, directed, length, closed, place=listing.place(row))


def read(listing: Listing, records: Records, sites: Collection[str] = ()) -> None:
    """Add the links, and a node for each of their ends. Names in `sites` stay apart, however alike they are."""
    rows = listing.records([listing.column(role) for role in ENDS], sites)
    limits.check(len(rows), limits.FIBRES, "fibres")
    _take_weight_as_length(listing, rows)
    _set_aside_rough_lengths(listing)
    refuse_counted_channels(listing)
    links = _with_risks(listing, rows, _links(listing, rows, sites, records.grid))
    down, beside = 0, list[Link]()
    _take_price_as_pair_cost(listing)
    for row, link in zip(rows, links, strict=True):
        is_down = not answers.is_in_service(listing, row)
        down += is_down
        lit, spare = (0, []) if is_down else _pairs(listing, row, link, records)
        records.links += [link] * lit or spare
        beside += spare if lit else []
        limits.check(len(records.links) + len(beside), limits.FIBRES, "fibres")
    records.links += beside  # last, so that the fibres in place are numbered alike with and without them
    records.nodes = nodes_named(end for link in records.links for end in link[:2])
    refuse_misspelt(links, sites)
    if down:
        listing.notes.setdefault(f"dropped {down:,} link{'s' * (down > 1)} marked as down")
    _note_lengths(listing, records)
    constraints.refuse_passed_over(listing, "links")
    numeric = [at for at in listing.idle() if rows and rows[0].cell(at)[:1].isdigit()]
    hint = "; to use one as the length, give --column length=HEADER" * bool(numeric and not listing.having("length"))
    listing.report("links", records, hint)


def _links(listing: Listing, rows: Sequence[Row], sites: Collection[str], grid: Grid | None) -> list[Link]:
    spelling, links, ids = dict[str, str](), [], next(iter(listing.having("link_id")), None)
    cables = _cable_ids(listing, rows)
    # A straight line is shorter than any fibre, so it stands in only where the list gives no length at all.
    lengths = (text for at in listing.having("length") for text in listing.distinct(at))
    may_be_measured = all(map(is_blank, lengths))
    are_straight = any(listing.meanings[at].form == "straight" for at in listing.having("length"))
    for row, cable in zip(rows, cables, strict=True):
        written = listing.ends(row)
        source, target = (end if end in sites else spelling.setdefault(folded(end), end) for end in written)
        if (source, target) != written:
            listing.notes.setdefault("node names that differ only in case, spacing or Unicode form are one node")
        link = link_of(listing, row, (source, target), _directed(listing, row), grid)
        link = link._replace(is_straight=are_straight and link.length_km is not None)
        links.append(link._replace(id=row.cell(ids), cable_id=cable, may_be_measured=may_be_measured))
    return links


def _cable_ids(listing: Listing, rows: Sequence[Row]) -> list[str]:
    """By row. A cable's own id goes before its link's, and a bare ID counts unless it numbers the rows."""
    columns = sorted(listing.having("link_id"), key=lambda at: listing.meanings[at].form != "cable")
    bare = (at for at in listing.having("remark") if not listing.meanings[at].form)
    columns += [at for at in bare if not are_row_numbers([row.cell(at) for row in rows])]
    return ["" if not columns or is_unknown(text := row.cell(columns[0])) else text for row in rows]


def _with_risks(listing: Listing, rows: Sequence[Row], links: Sequence[Link]) -> list[Link]:
    columns = [
        risks.RiskColumn(
            listing.title(at), [listing.cell(row, at).text for row in rows], listing.meanings[at].form == "with"
        )
        for at in listing.columns("risks")
    ]
    for at in (at for at in listing.having("link_id") if listing.meanings[at].form == "cable"):
        if any(shared := _shared_cables([row.cell(at) for row in rows], links, listing.title(at))):
            columns.append(risks.RiskColumn(listing.title(at), shared))
            listing.used[at] = "risks"
            listing.notes.setdefault(f"links with the same {listing.title(at)!r} share a risk")
    notes: list[str] = []
    found = risks.risks_of(links, columns, notes) if columns else [()] * len(links)
    listing.notes |= dict.fromkeys(notes)
    # A bare number may be no more than that of its row, which does not outlast an edit.
    return [
        link._replace(risks=own, id="" if link.id.isdigit() else link.id) if own or link.id else link
        for link, own in zip(links, found, strict=True)
    ]


def _shared_cables(cables: Sequence[str], links: Sequence[Link], title: str) -> list[str]:
    """By link, its cable, if that also joins other sites. Under a bare Cable, few values are kinds, such as G.652."""
    joins = defaultdict(set)
    for cable, link in zip(cables, links, strict=True):
        joins[folded(cable)].add(frozenset(link[:2]))
    varied = 2 * len(joins) > len({frozenset(link[:2]) for link in links})
    if not (varied or {"id", "name", "code"} & set(phrase(title).words)):
        return []
    return [cable if len(joins[folded(cable)]) > 1 else "" for cable in cables]


def _set_aside_rough_lengths(listing: Listing) -> None:
    """A straight line gives way to a duct's length, and both to the fibre's own."""
    for form in ("straight", "rough"):
        rough = [at for at in listing.having("length") if listing.meanings[at].form == form]
        for at in rough if rough != listing.having("length") else ():
            listing.reassign(at, "about")


def refuse_counted_channels(listing: Listing) -> None:
    """Lone numbers under Used channels may well be counts."""
    for at in listing.having("unavailable"):
        if listing.meanings[at].form == "taken" and not listing.has(at, r"\d\D+\d|^[A-Za-z]+ ?\d"):
            if any(text.strip("0") and not is_unknown(text) for text in listing.distinct(at)):
                constraints.refuse(listing, at, "unavailable", "it seems to count channels, not to say which")
            if not any(map(is_pending, listing.distinct(at))):
                listing.reassign(at, "about")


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
        listing.notes.setdefault(
            f"{title!r} is taken as the length in km; if it is none, give --column ignore={title!r}"
        )


def nodes_named(ends: Iterable[str]) -> list[Node]:
    """In order of appearance, or of their numbers."""
    names = list(dict.fromkeys(ends))
    numbered = all(name.isascii() and name.isdigit() and len(name) < 10 for name in names)
    return [Node(name) for name in (sorted(names, key=int) if numbered else names)]


def _directed(listing: Listing, row: Row) -> bool | None:
    if (two_way := listing.value(row, "duplex", answers.is_two_way)) is not None:
        return not two_way
    if (one_way := listing.value(row, "direction", answers.is_one_way)) is None and listing.text(row, "direction"):
        listing.notes.setdefault("directions other than one-way and both are not understood, and not used")
    return one_way


def _take_price_as_pair_cost(listing: Listing) -> None:
    """Beside spare pairs, a bare Cost is theirs. Anywhere else it is more likely a routing metric."""
    if (
        "spare_pairs" in listing.roles
        and "pair_cost" not in listing.roles
        and len(found := listing.having("price")) == 1
    ):
        listing.reassign(found[0], "pair_cost")
        listing.notes.setdefault(f"{listing.title(found[0])!r} is taken as the cost of lighting one spare pair")


def _pairs(listing: Listing, row: Row, link: Link, records: Records) -> tuple[int, list[Link]]:
    """How many are in place, and the spare ones."""
    lit, cost = _whole(listing, row, "pairs"), prices.price(listing, row, "pair_cost", records)
    try:
        spare = _whole(listing, row, "spare_pairs")
        if spare and cost is None:
            raise InputError(f"{row.place}: the spare pairs have no Cost per pair")
    except InputError as error:
        prices.add_fault(records, listing, str(error))
        spare = 0
    if lit is None and spare and listing.having("pairs"):
        listing.notes.setdefault("a link with spare pairs and an empty cell of fibre pairs is a new build")
        lit = 0
    if spare is None and lit == 0 and cost is not None:
        spare = 1
    if spare and lit != 0 and link.unavailable:
        listing.notes.setdefault("the unavailable channels are those of the pairs in place; a spare pair has all")
        link = link._replace(unavailable=())
    return 1 if lit is None else lit, [link._replace(cost=cost)] * (spare or 0)


def _whole(listing: Listing, row: Row, role: str) -> int | None:
    pairs = listing.number(row, role)
    if pairs is not None and (pairs < 0 or pairs % 1 or pairs > limits.FIBRES):
        what = "fibre pairs" if role == "pairs" else "spare pairs"
        raise InputError(f"{row.place}: the {what} must be a whole number from 0 to {limits.FIBRES:,}, not {pairs}")
    return None if pairs is None else int(pairs)


def _note_lengths(listing: Listing, records: Records) -> None:
    at = next(iter(listing.columns("length")), None)
    cells = [] if at is None else [row.cell(at) for row in listing.all_rows]
    if unknown := sum(map(is_unknown, cells)):
        listing.notes.setdefault(f"{unknown:,} of {len(cells):,} lengths are marked as not known")
    in_header = at is not None and (listing.meanings[at].unit or listing.meanings[at].chosen)
    in_cells = any(cell[-1:].isalpha() and cell[0].isdigit() for cell in cells)
    records.lengths = "stated" if in_header or in_cells else "assumed"
