"""A list whose columns are told by their headers: finding the header, and the rows that are records."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import TypeVar

from rwa import InputError
from rwa.formats import Choices, Records, Unit, folded
from rwa_formats.tables import vocabulary
from rwa_formats.tables.cells import NO_RESULT, Cell, Row, Table, is_failed, is_pending, is_total, is_unknown
from rwa_formats.tables.vocabulary import Meaning

ENDS = ("source", "target")
NAME_THE_ENDS = "name them with --column source=HEADER --column target=HEADER"
_HEADER_ROWS, _MOST_COLUMNS = 50, 200
_NEVER_NOTED = ("remark", "link_id", "demand_id", "site", "ignore", "request")
_MAY_BE_PENDING = ("length", "price", "pair_cost", "currency", "regenerates", "longitude", "latitude", "x", "y")
"""To go without one of these lifts no constraint. A plan that needs a length or a price stops for it later."""
_QUOTED, _WIDEST_GROUP = 12, 3
_ROUNDING = 0.01
"""The share by which two columns of one figure may differ, as km and miles do."""
Value = TypeVar("Value")


def meanings(cells: Sequence[str], choices: Choices) -> dict[int, Meaning]:
    found = {}
    for at, cell in enumerate(cells[:_MOST_COLUMNS]):
        if role := choices.role_of(cell):
            found[at] = vocabulary.chosen(role, cell.strip())
        elif guess := vocabulary.meaning(cell):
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
        self.used: dict[int, str] = {}
        """The columns that have been asked for, with their roles."""
        self.notes: dict[str, None] = {}
        self.scope = ""
        """What stands before a role in --column, for this list."""
        self._columns: dict[str, list[int]] = {}
        self._distinct: dict[int, list[str]] = {}
        self._passes: dict[tuple[int, Callable[[str], object]], bool] = {}

    @property
    def roles(self) -> set[str]:
        return {found.role for found in self.meanings.values()}

    @classmethod
    def with_ends(cls, table: Table, choices: Choices) -> Listing | None:
        """Headed by the first row that names a source and a target column, and does not head a matrix."""
        listing = cls.headed_by(table, choices, lambda found: set(ENDS) <= found.roles and not found._is_a_record())
        return None if listing is None or listing._heads_a_matrix() else listing

    @classmethod
    def headed_by(cls, table: Table, choices: Choices, suits: Callable[[Listing], object]) -> Listing | None:
        candidates = (cls(table, position, choices) for position in range(min(len(table.rows), _HEADER_ROWS)))
        return next(filter(suits, candidates), None)

    def _is_a_record(self) -> bool:
        """Short headers count only beside another known one: `A,B,3` and `Site 1,Site 2,80` are more likely records."""
        ends = [at for at, found in self.meanings.items() if found.role in ENDS]
        if any(self.meanings[at].chosen for at in ends):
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

    def caption(self, column: int) -> str:
        """What stands over a group of columns in the row above the header, such as Protection over Link and Node."""
        above = self.table.rows[self._position - 1]
        if not self._position or above.line != self.header.line - 1:
            return ""
        return next(filter(None, (above.cell(at) for at in range(column, max(column - _WIDEST_GROUP, 1), -1))), "")

    def place(self, row: Row) -> str:
        """For records, whose faults are found later."""
        return f"sheet {self.table.sheet!r}: {row.place}" if self.table.sheet else row.place

    def option(self, role: str, column: int) -> str:
        """How to give a column a role."""
        return f"--column {self.scope}{role}={self.title(column)!r}"

    def having(self, role: str) -> list[int]:
        """The columns with this role; if the user has chosen some, those alone."""
        found = [at for at, meaning in self.meanings.items() if meaning.role == role]
        return [at for at in found if self.meanings[at].chosen] or found

    def columns(self, role: str) -> list[int]:
        """As `having`, and from now on they count as used."""
        if role not in self._columns:
            self._columns[role] = self.having(role)
            self.used |= dict.fromkeys(self._columns[role], role)
        return self._columns[role]

    def column(self, role: str) -> int | None:
        """The one column with this role. Of the names for an end the plainest counts; others must say the same."""
        if role not in self._columns:
            found = self.having(role)
            if role in ENDS:
                plainest = max((self.meanings[at].plainness for at in found), default=0)
                found = [at for at in found if self.meanings[at].plainness == plainest]
            if other := next((at for at in found[1:] if not self._repeats(found[0], at)), None):
                both = f"{self.title(found[0])!r} and {self.title(other)!r} both name the {role}"
                raise InputError(f"{self.header.place}: {both}; choose with --column {self.scope}{role}=HEADER")
            self._columns[role] = found
            self.used |= dict.fromkeys(found, role)
        return next(iter(self._columns[role]), None)

    def _repeats(self, one: int, other: int) -> bool:
        alike = self.meanings[one].unit == self.meanings[other].unit
        return alike and all(row.cell(one) == row.cell(other) for row in self.all_rows)

    def reassign(self, column: int, role: str, form: str = "") -> None:
        """Give a column the role that its cells suggest."""
        self.meanings[column] = Meaning(role, form, vocabulary.phrase(self.title(column)).unit)

    def is_chosen(self, role: str) -> bool:
        return any(found.role == role and found.chosen for found in self.meanings.values())

    def unknown(self) -> list[int]:
        return [at for at in range(len(self.header.cells)) if self.title(at) and at not in self.meanings]

    def idle(self) -> list[int]:
        """The columns that are not read, unless the user has said so, or has chosen another for their role."""
        settled = {found.role for found in self.meanings.values() if found.chosen}
        left = [at for at, found in self.meanings.items() if found.role not in settled]
        return sorted({*left, *self.unknown()} - self.used.keys())

    def distinct(self, column: int) -> list[str]:
        """The texts of a column, without its header."""
        if column not in self._distinct:
            texts = dict.fromkeys(row.cell(column) for row in self.all_rows)
            self._distinct[column] = [text for text in texts if text and text != self.title(column)]
        return self._distinct[column]

    def has(self, column: int, pattern: str) -> bool:
        """Whether some text of the column holds this regular expression."""
        return self.any_passes(column, re.compile(pattern).search)

    def any_passes(self, column: int, test: Callable[[str], object]) -> bool:
        """Whether some text of the column does. The answer is kept, since every row may ask."""
        if (column, test) not in self._passes:
            self._passes[column, test] = any(map(test, self.distinct(column)))
        return self._passes[column, test]

    def cell(self, row: Row, column: int) -> Cell:
        if (text := row.cell(column))[:1] == "#" and is_failed(text):
            raise InputError(
                f"{row.place}: {self.title(column)} comes from a formula that "
                + ("has no stored result; open and save the workbook" if text == NO_RESULT else f"failed with {text}")
            )
        return Cell(self.table, row, column, self.title(column), self.meanings[column])

    def stated(self, row: Row, role: str) -> Iterator[Cell]:
        """The row's cells with this role that have a value."""
        for at in self.columns(role):
            if role not in _MAY_BE_PENDING:
                self.refuse_pending(row, at)
            if (text := row.cell(at)) and not is_unknown(text):
                yield self.cell(row, at)

    def refuse_pending(self, row: Row, column: int) -> None:
        """A cell such as TBD says that there is a constraint, and not which."""
        if is_pending(text := row.cell(column)):
            raise InputError(
                f"{row.place}: {self.title(column)!r} is not known yet ({text[:40]!r}), and the plan depends on it; "
                f"fill it in, or give {self.option('ignore', column)} to plan without that column"
            )

    def value(self, row: Row, role: str, read: Callable[[Cell], Value]) -> Value | None:
        """What the columns with this role agree on. None where none has a value."""
        first: tuple[Cell, Value] | None = None
        for cell in self.stated(row, role):
            value = read(cell)
            if first and not _agree(first[1], value):
                way_out = f"give {self.option('ignore', first[0].column)} or {self.option('ignore', cell.column)}"
                raise InputError(f"{row.place}: {first[0]} and {cell} disagree; {way_out}")
            first = first or (cell, value)
        return first[1] if first else None

    def text(self, row: Row, role: str) -> str:
        return self.value(row, role, lambda cell: cell.text) or ""

    def number(self, row: Row, role: str) -> float | None:
        return self.value(row, role, Cell.number)

    def ends(self, row: Row) -> tuple[str, str]:
        source, target = row.cell(self.column("source")), row.cell(self.column("target"))
        if not source or not target:
            raise InputError(f"{row.place}: the {'target' if source else 'source'} is missing")
        if any(end[0] == "#" and (is_failed(end) or end == "#N/A") for end in (source, target)):
            raise InputError(f"{row.place}: a site's name comes from a formula that has no stored result, or failed")
        return source, target

    @cached_property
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
        rows, kept, skipped = self.all_rows, list[Row](), list[Row]()
        columns = [at for at in keys if at is not None]
        titles = [folded(self.title(at)) for at in columns]
        names = [[row.cell(at) for at in columns] for row in rows]
        by_figures = "rate" in map(self.used.get, columns)
        known = {*sites, *(name for filled in names if all(filled) and len(columns) > 1 for name in filled)}
        for row, filled in zip(rows, names, strict=True):
            if all(filled):
                repeated = filled[0].casefold() == titles[0] and list(map(folded, filled)) == titles
                aside = (repeated and self._repeats_header(row)) or self._is_filled_total(filled, sites)
                aside = aside or (by_figures and self._takes_units_from(row))
            else:
                aside = self._is_aside(row, filled, known, last=row is rows[-1])
            (skipped if aside else kept).append(row)
        if skipped:
            shown = ", ".join(f"{row.line} ({next(filter(str.strip, row.cells)).strip()[:30]})" for row in skipped[:5])
            more = f" and {len(skipped) - 5:,} more" * (len(skipped) > 5)
            self.notes.setdefault(
                f"skipped as headers, units, totals or remarks: row{'s' * (len(skipped) > 1)} {shown}{more}"
            )
        self.all_rows = kept
        self._distinct.clear()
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

    def _takes_units_from(self, row: Row) -> bool:
        """Whether it is a row of units."""
        filled = {at: cell.strip() for at, cell in enumerate(row.cells) if cell.strip()}
        units = {at: Unit.named(cell.strip("()[]")) for at, cell in filled.items()}
        in_brackets = all(cell[0] in "([" for cell in filled.values())
        if not (in_brackets or any(units.values())) or any(cell[0].isdigit() for cell in filled.values()):
            return False
        for at in units.keys() & self.meanings.keys():
            if units[at]:
                self.meanings[at] = self.meanings[at]._replace(unit=units[at])
            elif self.meanings[at].role in ("length", "max_km") and not is_unknown(filled[at]):
                raise InputError(f"{row.place}: the unit {filled[at][:40]!r} is not understood; use km, m or mi")
        return True

    def _is_aside(self, row: Row, names: Sequence[str], known: Collection[str], last: bool) -> bool:
        filled = {at: cell.strip() for at, cell in enumerate(row.cells) if cell.strip()}
        if any(name in known for name in names):
            return False
        if self._takes_units_from(row):
            return True
        words = not any(cell[0].isdigit() for cell in filled.values())
        return (
            any(map(is_total, filled.values())) or (words and len(filled) == 1) or ((words or last) and not any(names))
        )

    def report(self, role: str, records: Records, hint: str = "") -> None:
        """Say what became of the columns. Call this after reading."""
        noted = [at for at, found in self.meanings.items() if found.role not in _NEVER_NOTED]
        if unused := sorted({*noted, *self.unknown()} - self.used.keys()):
            self.notes.setdefault(f"columns not used: {', '.join(map(self.title, unused))}{hint}")
        sheet = self.table.sheet
        records.notes += [f"sheet {sheet!r}: {note}" if sheet else note for note in self.notes]
        columns = {self.title(at): self.used.get(at) for at in range(len(self.header.cells)) if self.title(at)}
        columns |= {self.title(at): role for at, role in self.used.items()}
        records.tables.append({"sheet": sheet or None, "role": role, "columns": columns})


def _agree(one: object, other: object) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float) and float in (type(one), type(other)):
        return math.isclose(one, other, rel_tol=_ROUNDING)
    return one == other
