"""Stopping at a column that looks as if it constrains the plan, and is not read."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from rwa import InputError
from rwa_formats.tables.cells import is_blank
from rwa_formats.tables.listing import Listing
from rwa_formats.tables.vocabulary import VOCABULARY, Patterns, meaning, phrase, value_of

_MOST_TEXTS = 100
"""A column with more different texts holds names or remarks, and no choice."""
_HARMLESS = ("about", "remark", "link_id", "demand_id", "site", "source", "target", "length", "request")


def role_suggested_by(header: str, table: str, section: str = "constraints") -> str | None:
    """For a header that looks like a constraint, the role that it may have, or "none"."""
    words, patterns = frozenset(phrase(header).words), _section(section, table)
    if words & VOCABULARY.group("ABOUT"):
        return None
    return next((role for role, listed in patterns.items() if any(each.is_within(words) for each in listed)), None)


def _section(name: str, table: str) -> Patterns:
    return VOCABULARY.sections.get((name, table), {})


def refuse_passed_over(listing: Listing, table: str, filled: Collection[str] = ()) -> None:
    """Call this after reading. `filled` are the roles that columns of other roles stand in for."""
    doubts = [(at, *doubt) for at in listing.idle() if (doubt := _doubt(listing, at, table, filled))]
    if doubts:
        refuse(listing, *doubts[0], likewise=[at for at, _, _ in doubts[1:]])


def _doubt(listing: Listing, column: int, table: str, filled: Collection[str]) -> tuple[str, str] | None:
    """The role to suggest, and why the column is not read."""
    cells, caption = listing.distinct(column), listing.caption(column)
    if all(map(_says_nothing, cells)):
        return None
    if role := _role_by_header(listing, column, table, filled):
        return role, _why_not_read(listing, column, role, table)
    if meaning(caption) and (role := role_suggested_by(caption, table)):
        return role, f"it stands under {caption!r}, which is not read as part of its header"
    if telling := next((cell for cell in cells[:_MOST_TEXTS] if value_of("constraining", cell) == table), None):
        return "protection" if table == "demands" else "none", f"it holds {telling!r}"
    return None


def _role_by_header(listing: Listing, column: int, table: str, filled: Collection[str]) -> str | None:
    found, title = listing.meanings.get(column), listing.title(column)
    if found:
        return None if found.role in _HARMLESS else role_suggested_by(title, table)
    stand_in = role_suggested_by(title, table, "stand_ins")
    is_needed = stand_in not in filled and stand_in not in listing.used.values()
    return role_suggested_by(title, table) or (stand_in if is_needed else None)


def refuse(listing: Listing, column: int, role: str, why: str, likewise: Sequence[int] = ()) -> None:
    remedies = [f"to plan without it, give {listing.option('ignore', column)}"]
    if role in VOCABULARY.holds:
        remedies.insert(0, f"if it holds {VOCABULARY.holds[role]}, give {listing.option(role, column)}")
    if likewise:
        remedies.append(f"likewise {' '.join(listing.option('ignore', at) for at in likewise)}")
    raise InputError(
        f"{listing.header.place}: the column {listing.title(column)!r} looks as if it constrains the plan, and {why}; "
        + "; ".join(remedies)
    )


def _says_nothing(cell: str) -> bool:
    return is_blank(cell) or cell == "0" or value_of("risk", cell) in ("none", "rating")


def _why_not_read(listing: Listing, column: int, role: str, table: str) -> str:
    if column in listing.meanings or role == "none":
        return f"rwa does not apply it to {table}"
    keys = [key for key in VOCABULARY.headers if key.partition(":")[0] == role]
    usual = frozenset().union(*(pattern.allowed for key in keys for pattern in VOCABULARY.headers[key]))
    odd = " ".join(word for word in phrase(listing.title(column)).words if word not in usual and word[0] != "<")
    return f"{odd!r} in its header is not understood" if odd else "its header is not understood"
