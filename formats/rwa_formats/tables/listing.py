"""A list whose columns are told by their headers: finding the header, and the rows that are records."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any

from rwa import InputError
from rwa.formats import Choices, Records, Unit, folded
from rwa_formats.tables.cells import NO_RESULT, Row, Table, is_total, is_unknown
from rwa_formats.tables.vocabulary import Meaning, meaning, unit_in

ENDS = ("source", "target")
NAME_THE_ENDS = "name them with --column source=HEADER --column target=HEADER"
_HEADER_ROWS, _MOST_COLUMNS = 50, 200
_NEVER_NOTED = ("remark", "link_id", "demand_id", "site", "ignore", "request")
_CHOSEN = 9
_QUOTED = 12


def meanings(cells: Sequence[str], choices: Choices) -> dict[int, Meaning]:
    found = {}
    for at, cell in enumerate(cells[:_MOST_COLUMNS]):
        if role := choices.role_of(cell):
            found[at] = Meaning(role, _CHOSEN, unit_in(cell)[1])
        elif guess := meaning(cell):
            found[at] = guess
    return found


def names_both_ends(cells: Sequence[str], choices: Choices) -> bool:
    return set(ENDS) <= {found.role for found in meanings(cells, choices).values()}


def quoted_headers(table: Table) -> str:
    """The row that looks most like a header, for a message."""
    rows = [[cell.strip() for cell in row.cells if cell.strip()] for row in table.rows[:_HEADER_ROWS]]
    cells = max(rows, key=len, default=[])
    return ", ".join(repr(cell[:40]) for cell in cells[:_QUOTED]) + ", ..." * (len(cells) > _QUOTED)


class Listing:
    def __init__(self, table: Table, position: int, choices: Choices) -> None:
        self.table, self.header, self._position = table, table.rows[position], position
        self.meanings = meanings(self.header.cells, choices)
        self.roles = {found.role for found in self.meanings.values()}
        self.used: dict[str, int] = {}
        """By role, the columns that have been asked for."""
        self.notes: list[str] = []

    @classmethod
    def with_ends(cls, table: Table, choices: Choices) -> Listing | None:
        """Headed by the first row that names a source and a target column, and does not head a matrix."""
        listing = cls.headed_by(table, choices, lambda found: set(ENDS) <= found.roles and not found._is_a_record())
        return None if listing is None or listing._heads_a_matrix() else listing

    @classmethod
    def headed_by(cls, table: Table, choices: Choices, suits: Callable[[Listing], Any]) -> Listing | None:
        candidates = (cls(table, position, choices) for position in range(min(len(table.rows), _HEADER_ROWS)))
        return next(filter(suits, candidates), None)

    def _is_a_record(self) -> bool:
        """Short headers count only beside another known one: `A,B,3` and `Site 1,Site 2,80` are more likely records."""
        ends = [at for at, found in self.meanings.items() if found.role in ENDS]
        if any(self.meanings[at].certainty == _CHOSEN for at in ends):
            return False
        if any(self.title(at).replace(".", "").isdigit() for at in range(len(self.header.cells))):
            below = self.table.rows[self._position + 1 :][:_HEADER_ROWS]
            if any(row.cell(at) == self.title(other) for row in below for at in ends for other in ends):
                return True
        short = {self.meanings[at].role for at in ends if len(self.title(at)) > 1} != set(ENDS)
        return short and not any(len(self.title(at)) > 1 for at in self.meanings if at not in ends)

    def _heads_a_matrix(self) -> bool:
        labels = {folded(cell) for cell in self.header.cells[1:] if cell.strip() and not is_total(cell)}
        below = self.table.rows[self._position + 1 :][: len(self.header.cells)]
        return len(labels) > 1 and labels <= {folded(row.cell(0)) for row in below}

    def title(self, column: int | None) -> str:
        return self.header.cell(column)

    def place(self, row: Row) -> str:
        """For records, whose faults are found later."""
        return f"sheet {self.table.sheet!r}: {row.place}" if self.table.sheet else row.place

    def column(self, role: str) -> int | None:
        """The column with this role, which from now on counts as used."""
        if role not in self.used and role in self.roles:
            certainty = {at: found.certainty for at, found in self.meanings.items() if found.role == role}
            first, *others = (at for at in certainty if certainty[at] == max(certainty.values()))
            if others:
                both = f"{self.title(first)!r} and {self.title(others[0])!r}"
                raise InputError(
                    f"{self.header.place}: {both} both name the {role}; choose with --column {role}=HEADER"
                )
            self.used[role] = first
        return self.used.get(role)

    def reassign(self, column: int, role: str) -> None:
        """Give a column the role that its cells suggest."""
        self.meanings[column] = Meaning(role)
        self.roles.add(role)

    def is_chosen(self, role: str) -> bool:
        return any(found.role == role and found.certainty == _CHOSEN for found in self.meanings.values())

    def unknown(self) -> list[int]:
        return [at for at in range(len(self.header.cells)) if self.title(at) and at not in self.meanings]

    def unit(self, role: str) -> Unit | None:
        return None if (at := self.column(role)) is None else self.meanings[at].unit

    def text(self, row: Row, role: str) -> str:
        """A cell's text; empty where it says that the value is not known."""
        text = row.cell(self.column(role))
        return "" if text and is_unknown(text) else text

    def number(self, row: Row, role: str) -> float | None:
        text = self.text(row, role)
        return self.table.number(text, self.title(self.used[role]), row.place) if text else None

    def km(self, row: Row, role: str) -> float | None:
        if not (text := self.text(row, role)):
            return None
        title, header = self.title(self.used[role]), self.meanings[self.used[role]]
        length = self.table.quantity(text, title, row.place)
        if header.odd_unit and not length.unit and len(header.odd_unit) < 5:
            raise InputError(f"{self.header.place}: lengths in {header.odd_unit!r} are not understood; use km, m or mi")
        return length.measured("length", header.unit, title, row.place) * length.times

    def ends(self, row: Row) -> tuple[str, str]:
        source, target = row.cell(self.column("source")), row.cell(self.column("target"))
        if not source or not target:
            raise InputError(f"{row.place}: the {'target' if source else 'source'} is missing")
        if NO_RESULT in (source, target) or (source[0] == "#" and source[-1] in "!?") or "#N/A" in (source, target):
            raise InputError(f"{row.place}: a site's name comes from a formula that has no stored result, or failed")
        return source, target

    def all_rows(self) -> list[Row]:
        width, rows = len(self.header.cells), self.table.rows[self._position + 1 :]
        for row in rows:
            if len(row.cells) > width and any(map(str.strip, row.cells[width:])):
                raise InputError(
                    f"{row.place}: more cells than the header has; a name or a decimal comma may need quotes"
                )
        return [row for row in rows if not (row.cells[0].startswith("#") and not any(row.cells[1:]))]

    def records(self, keys: Sequence[int | None], sites: Collection[str] = ()) -> list[Row]:
        """The rows without repeated headers, units, totals and remarks. `keys` are the columns that a record fills."""
        rows, kept, skipped = self.all_rows(), list[Row](), list[Row]()
        columns = [at for at in keys if at is not None]
        titles = [folded(self.title(at)) for at in columns]
        names = [[row.cell(at) for at in columns] for row in rows]
        known = {*sites, *(name for filled in names if all(filled) and len(columns) > 1 for name in filled)}
        for row, filled in zip(rows, names, strict=True):
            if all(filled):
                repeated = filled[0].casefold() == titles[0] and list(map(folded, filled)) == titles
                aside = (repeated and self._repeats_header(row)) or self._is_filled_total(filled, sites)
            else:
                aside = self._is_aside(row, filled, known, last=row is rows[-1])
            (skipped if aside else kept).append(row)
        if skipped:
            shown = ", ".join(f"{row.line} ({next(filter(str.strip, row.cells)).strip()[:30]})" for row in skipped[:5])
            more = f" and {len(skipped) - 5:,} more" * (len(skipped) > 5)
            self.notes.append(
                f"skipped as headers, units, totals or remarks: row{'s' * (len(skipped) > 1)} {shown}{more}"
            )
        return kept

    def _repeats_header(self, row: Row) -> bool:
        cells = [(folded(row.cell(at)), folded(self.title(at))) for at in range(len(self.header.cells))]
        return all(cell == title or not cell[:1].isdigit() for cell, title in cells)

    @staticmethod
    def _is_filled_total(names: Sequence[str], sites: Collection[str]) -> bool:
        """As in `Total, 4 links`. A site may be called Total, so the other end must look like no site."""
        first = names[0]
        if first[0] not in "TtSsGg" or first in sites or not is_total(first):
            return False
        return all(
            name[0].isdigit() or is_total(name) or is_unknown(name) or name.lower() == "all" for name in names[1:]
        )

    def _is_aside(self, row: Row, names: Sequence[str], known: Collection[str], last: bool) -> bool:
        filled = {at: cell.strip() for at, cell in enumerate(row.cells) if cell.strip()}
        if any(name in known for name in names):
            return False
        units = {at: unit for at, cell in filled.items() if (unit := Unit.named(cell.strip("()[]")))}
        if units and not any(cell[0].isdigit() for cell in filled.values()):
            for at, unit in units.items():
                if at in self.meanings:
                    self.meanings[at] = self.meanings[at]._replace(unit=unit)
            return True
        words = not any(cell[0].isdigit() for cell in filled.values())
        return (
            any(map(is_total, filled.values())) or (words and len(filled) == 1) or ((words or last) and not any(names))
        )

    def report(self, role: str, records: Records, hint: str = "") -> None:
        """Say what became of the columns. Call this after reading."""
        idle = [at for at, found in self.meanings.items() if found.role not in _NEVER_NOTED]
        if unused := sorted({*idle, *self.unknown()} - set(self.used.values())):
            self.notes.append(f"columns not used: {', '.join(map(self.title, unused))}{hint}")
        sheet = self.table.sheet
        records.notes += [f"sheet {sheet!r}: {note}" if sheet else note for note in self.notes]
        roles = {at: role for role, at in self.used.items()}
        columns = {self.title(at): roles.get(at) for at in range(len(self.header.cells)) if self.title(at)}
        columns |= {self.title(at): role for at, role in roles.items()}
        records.tables.append({"sheet": sheet or None, "role": role, "columns": columns})
