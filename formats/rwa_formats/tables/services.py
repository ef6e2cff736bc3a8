"""The column that names a list's services, if one does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from rwa.formats import are_row_numbers, first_repeat, folded
from rwa_formats.tables.cells import Row, is_unknown
from rwa_formats.tables.listing import ENDS, Listing
from rwa_formats.tables.vocabulary import phrase

_OF_A_SERVICE = frozenset({"service", "circuit", "connection"})


def names(listing: Listing, rows: Sequence[Row], numbers_too: bool, may_repeat: bool = False) -> list[str | None]:
    """By row. With `numbers_too`, row numbers will do as names. With `may_repeat`, no column has to be unique."""
    for column, is_sure in _candidates(listing):
        texts = ["" if is_unknown(text := row.cell(column)) else text for row in rows]
        is_chosen = column in listing.having("service")
        if not any(texts) or (are_row_numbers([*filter(None, texts)]) and not (numbers_too or is_chosen)):
            continue
        if is_sure or may_repeat or not repeats(listing, rows, texts):
            listing.reassign(column, "service")
            listing.used[column] = "service"
            return [(text and listing.cell(row, column).text) or None for row, text in zip(rows, texts, strict=True)]
    return [None] * len(rows)


def repeats(listing: Listing, rows: Sequence[Row], texts: Sequence[str | None]) -> bool:
    source, target = map(listing.column, ENDS)
    listed = [(t, folded(row.cell(source)), folded(row.cell(target))) for row, t in zip(rows, texts, strict=True) if t]
    return first_repeat(listed) is not None


def _candidates(listing: Listing) -> Iterator[tuple[int, bool]]:
    """The likeliest first, each with whether its header is sure. Under Order or Name, texts may rightly repeat."""
    words = {at: set(phrase(listing.title(at)).words) for at in range(len(listing.header.cells))}
    ids = [at for at in listing.having("demand_id") if listing.meanings[at].form != "rows"]
    bare = [at for at in listing.having("remark") if not listing.meanings[at].form]
    yield from ((at, True) for at in listing.having("service"))
    for at in sorted(ids, key=lambda at: (words[at].isdisjoint(_OF_A_SERVICE), "name" in words[at])):
        yield at, words[at].isdisjoint(("order", "name", "label"))
    yield from ((at, "label" not in words[at]) for at in bare if words[at].isdisjoint(("index", "idx")))
    yield from ((at, False) for at in listing.unknown() if len(words[at]) == 1 and words[at] <= _OF_A_SERVICE)
    yield from ((at, False) for at in listing.having("site") if words[at] == {"name"})
