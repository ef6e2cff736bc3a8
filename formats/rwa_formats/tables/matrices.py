"""Traffic matrices, bare or with headers. Rows are sources."""

from __future__ import annotations

import re
from collections.abc import Sequence

from rwa import InputError, Node
from rwa.formats import Records, Traffic, Unit, folded
from rwa_formats.tables.amounts import state_rates
from rwa_formats.tables.cells import Row, Table, is_total
from rwa_formats.tables.listing import NAME_THE_ENDS, quoted_headers
from rwa_formats.tables.words import unit_in

Cell = tuple[str, str, str, str]
"""Source, target, text and place."""

_NOTHING = frozenset({"", "-", "\u2013", "\u2014", "0"})
_REMARKS = ("remark", "remarks", "note", "notes", "comment", "comments")
_MOST_ROWS = 2000
_AS_A_LIST = f"as a list, it needs the headers source and target, or {NAME_THE_ENDS}"
_NUMERIC = re.compile(r"[\d.,eE+ '\u00a0\u202f-]*")


def looks_like_one(table: Table) -> bool:
    rows = _without_totals(_without_margins(table.rows[:_MOST_ROWS]), ())
    if len(rows) < 2:
        return False
    across, down = [rows[0].cell(at) for at in range(_extent(rows[0]))], [row.cell(0) for row in rows[1:]]
    shared = {*map(folded, across)} & {*map(folded, down)} - {""}
    numbers = all(_NUMERIC.fullmatch(cell.strip()) for row in rows[1:] for cell in row.cells)
    square = abs(max(map(_extent, rows)) - len(rows)) <= 1
    return (len(shared) > 1 and 2 * len(shared) >= len(across) - 1) or (numbers and square)


def read(table: Table, network: Sequence[str], records: Records) -> None:
    rows = _without_totals(_without_margins(table.rows), network)
    if len(rows) < 2:
        raise InputError(f"found no matrix, and the two ends are not among {quoted_headers(table)}; {NAME_THE_ENDS}")
    captions = [
        table.sheet,
        *(cell for row in table.rows if row.line < rows[0].line for cell in row.cells),
        rows[0].cell(0),
    ]
    unit = next((unit for caption in captions if (unit := unit_in(caption.strip())[1])), None)
    if unit and unit.kind != "rate":
        raise InputError(f"{rows[0].place}: this matrix holds a {unit.kind} for each pair, not traffic")
    cells = _cells(rows, network, records)
    amounts = [table.quantity(text, "the traffic", place) for _, _, text, place in cells]
    if unit := unit or next((Unit("rate", 1) for amount in amounts if amount.unit), None):
        state_rates(records, unit)
    for (source, target, _, place), amount in zip(cells, amounts, strict=True):
        where = f"sheet {table.sheet!r}: {place}" if table.sheet else place
        if unit and amount.value > 0:
            rate = amount.measured("rate", unit, "the traffic", place) / unit.factor
            records.traffic.append(Traffic(source, target, amount.times, place=where, unit=rate))
        else:
            records.traffic.append(Traffic(source, target, amount.value, place=where))
    records.tables.append({"sheet": table.sheet or None, "role": "demands", "columns": {}})


def _without_totals(rows: list[Row], network: Sequence[str]) -> list[Row]:
    """Drop the rows and columns of totals and remarks."""

    def is_aside(label: str) -> bool:
        return label not in network and (is_total(label) or folded(label) in _REMARKS)

    while len(rows) > 2 and sum(map(bool, rows[-1].cells)) == 1 and len(rows[-1].cell(0).split()) > 1:
        if rows[-1].cell(0) in map(str.strip, rows[0].cells):
            break
        rows = rows[:-1]
    dropped = {at for at in range(1, len(rows[0].cells)) if is_aside(rows[0].cell(at))} if rows else set()
    return [
        kept
        for row in rows
        if row is rows[0] or not is_aside(row.cell(0))
        if any((kept := Row(row.line, [cell for at, cell in enumerate(row.cells) if at not in dropped])).cells)
    ]


def _cells(rows: list[Row], network: Sequence[str], records: Records) -> list[Cell]:
    first, count = rows[0], len(network)
    width = max(_extent(row) for row in rows)
    numbers = sum(bool(_NUMERIC.fullmatch(cell.strip())) for cell in first.cells)
    numeric = numbers == len(first.cells)
    # One bad cell is reported as such, and does not make the first row a header.
    if numbers >= max(len(first.cells) - 1, 2) and len(rows) == count >= width and not _mirrors_labels(rows):
        labels = [str(position) for position in range(count)]
        _check_width(rows, count)
        records.naming = "positions"
        return _filled(rows, network, network, 0) if records.nodes else _filled(rows, labels, labels, 0)

    body, across = rows[1:], [first.cell(at) for at in range(_extent(first))]
    down = [row.cell(0) for row in body]
    if (
        len(across) == len(body) == width
        and not _NUMERIC.fullmatch("".join(across))
        and _NUMERIC.fullmatch("".join(down))
        and across[0]
    ):
        down, offset = across, 0  # names across the top only
    else:
        across, offset = across if len(across) == len(body) and _same(across, down) else across[1:], 1
        if numeric and (first.cell(0) or not _same(across, down)) and len(across) < _extent(first):
            shape = f"{len(rows)} rows and {width} columns of numbers with no headers"
            raise InputError(f"{first.place}: {shape} do not fit a network of {count} nodes; a list needs headers")
    _check_labels(first, across, body, down)
    _check_width(body, len(across) + offset)
    records.nodes, records.naming = records.nodes or [Node(label) for label in across], "either"
    return _filled(body, down, across, offset)


def _extent(row: Row) -> int:
    return max(at for at, cell in enumerate(row.cells) if cell.strip()) + 1


def _without_margins(rows: list[Row]) -> list[Row]:
    """Drop titles and comments above, and empty columns to the left."""
    widest = max((sum(bool(cell.strip()) for cell in row.cells) for row in rows), default=0)

    def is_title(row: Row) -> bool:
        filled = [cell.strip() for cell in row.cells if cell.strip()]
        return filled[0].startswith("#") or (len(filled) <= max(widest // 3, 1) and not _NUMERIC.fullmatch(filled[0]))

    rows = rows[next((at for at, row in enumerate(rows) if not is_title(row)), len(rows)) :]
    margin = min((next(at for at, cell in enumerate(row.cells) if cell.strip()) for row in rows), default=0)
    # In a square of numbers, an empty first column is a node that nothing is sent to.
    if max(map(_extent, rows), default=0) <= len(rows):
        margin = 0
    return [Row(row.line, row.cells[margin:]) for row in rows]


def _same(across: Sequence[str], down: Sequence[str]) -> bool:
    return sorted(map(folded, across)) == sorted(map(folded, down))


def _mirrors_labels(rows: list[Row]) -> bool:
    """Whether the top row and the left column count up from an empty corner, as headers do."""
    across, down = [rows[0].cell(at) for at in range(1, len(rows))], [row.cell(0) for row in rows[1:]]
    counting = any(across == [str(first + at) for at in range(len(across))] for first in (0, 1))
    return not rows[0].cell(0) and across == down and counting and len(rows) > 3


def _check_labels(first: Row, across: Sequence[str], body: Sequence[Row], down: Sequence[str]) -> None:
    for labels, side in ((across, "column"), (down, "row")):
        if not all(labels) or len(set(labels)) < len(labels):
            raise InputError(f"{first.place}: as a matrix, a {side} has no label or repeats one; {_AS_A_LIST}")
    if not _same(across, down):
        odd = sorted({*map(folded, across)} ^ {*map(folded, down)}) or across
        raise InputError(
            f"{first.place}: as a matrix, its {len(body)} rows and {len(across)} columns must have the same labels, "
            f"and {odd[0]!r} is on one side only; the headers are {', '.join(map(repr, first.cells[:8]))}; {_AS_A_LIST}"
        )


def _check_width(rows: Sequence[Row], width: int) -> None:
    for row in rows:
        if _extent(row) > width or len(row.cells) < width:
            found = max(_extent(row), min(len(row.cells), width))
            raise InputError(
                f"{row.place}: {found} cells where the matrix has {width}" + "; it may be cut off" * (found < width)
            )


def _filled(rows: Sequence[Row], down: Sequence[str], across: Sequence[str], offset: int) -> list[Cell]:
    return [
        (source, target, text, f"{row.place}, column {column + 1}")
        for row, source in zip(rows, down, strict=True)
        for column, target in enumerate(across, offset)
        if (text := row.cell(column)) not in _NOTHING and not (source == target and text.lower() in ("x", "n/a"))
    ]
