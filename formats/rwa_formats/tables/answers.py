"""Cells that hold one of a few answers: yes or no, a protection, a direction."""

from __future__ import annotations

from rwa import InputError
from rwa_formats.tables.cells import Cell, Row, is_blank
from rwa_formats.tables.listing import Listing
from rwa_formats.tables.vocabulary import value_of

_STRENGTH = {"none": 0, "link": 1, "node": 2}


def yes_or_no(cell: Cell) -> bool:
    if (answer := value_of("answer", cell.text)) is None:
        raise cell.refused("yes or no")
    return answer == "yes"


def is_in_service(listing: Listing, row: Row) -> bool:
    """For a link."""
    if listing.value(row, "up", yes_or_no) is False:
        return False
    for cell in listing.stated(row, "status"):
        status = _status(cell.text)
        if status is None and not _is_a_region(listing, cell):
            way_out = f"write in service or down, or give {listing.option('ignore', cell.column)} to plan on it"
            raise InputError(f"{row.place}: it is not clear whether the link is in service ({cell}); {way_out}")
        if status == "planned":
            way_out = f"remove the link, or give {listing.option('ignore', cell.column)} to plan on it"
            raise InputError(f"{row.place}: the link is not in service yet ({cell}); {way_out}")
        if status == "dead":
            return False
    return True


def _status(text: str) -> str | None:
    return value_of("status", text) or {"yes": "live", "no": "dead"}.get(value_of("answer", text) or "")


def _is_a_region(listing: Listing, cell: Cell) -> bool:
    """A bare State may be Texas."""
    return cell.title.lower() == "state" and not listing.any_passes(cell.column, _status)


def is_one_way(cell: Cell) -> bool | None:
    """None where the cell is not understood."""
    if direction := value_of("direction", cell.text):
        return direction == "one_way"
    answer = value_of("answer", cell.text) if cell.form == "one_way" else None
    return None if answer is None else answer == "yes"


def runs_both_ways(listing: Listing, row: Row) -> bool | None:
    """For a demand or a lightpath. None where its row does not say."""
    if (one_way := listing.value(row, "direction", is_one_way)) is not None:
        return not one_way
    return listing.value(row, "duplex", is_two_way)


def is_two_way(cell: Cell) -> bool:
    direction = value_of("direction", cell.text)
    return direction == "both" if direction else yes_or_no(cell)


def role(cell: Cell) -> str:
    if (found := value_of("role", cell.text)) is None:
        raise cell.refused("working or backup")
    return found


def regenerates(listing: Listing, row: Row) -> bool:
    stated = listing.value(row, "regenerates", _regenerates)
    return _is_left_unmarked(listing, "regenerates") if stated is None else stated


def _regenerates(cell: Cell) -> bool:
    if cell.form == "negated":
        return not yes_or_no(cell)
    return found == "yes" if (found := value_of("regeneration", cell.text)) else yes_or_no(cell)


def protection(listing: Listing, row: Row) -> str | None:
    """Each column leaves some kinds possible. The weakest that all of them leave is meant."""
    cells = [cell for at in listing.columns("protection") if not is_blank((cell := listing.cell(row, at)).text)]
    if not cells:
        return "link" if _is_left_unmarked(listing, "protection") else None
    possible = set(_STRENGTH).intersection(*map(_kinds_left, cells))
    if not possible:
        raise InputError(f"{row.place}: {' and '.join(map(str, cells))} disagree on the protection")
    return min(possible, key=_STRENGTH.__getitem__)


def _kinds_left(cell: Cell) -> set[str]:
    if answer := value_of("answer", cell.text):
        if (answer == "yes") != (cell.form == "negated"):
            return {"node"} if cell.form == "node" else {"link", "node"}
        return {"node": {"none", "link"}, "link": {"none", "node"}}.get(cell.form, {"none"})
    if cell.form == "negated" or (kind := value_of("protection", cell.text)) is None:
        raise cell.refused("yes or no" if cell.form == "negated" else "link, node or none; protection is 1+1")
    if kind == "none":
        return {"none", "link"} if cell.form == "node" else {"none"}
    return {"node"} if "node" in (kind, cell.form) else {"link", "node"}


def _is_left_unmarked(listing: Listing, role: str) -> bool:
    """Whether an empty cell means yes, as under No regen where only the exceptions are marked."""
    columns = listing.columns(role)
    if not columns or any(listing.meanings[at].form != "negated" for at in columns):
        return False
    answers = {value_of("answer", text) for at in columns for text in listing.distinct(at) if not is_blank(text)}
    if answers == {"yes"}:
        listing.notes.setdefault(f"{listing.title(columns[0])!r} marks the exceptions; the other rows get the opposite")
    return answers == {"yes"}
