"""Traffic matrices, bare or with headers. Rows are sources."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from rwa import InputError, Node
from rwa.formats import Records, Traffic
from rwa_formats.tables.cells import Row, Table

_NOTHING = frozenset({"", "-", "\u2013", "\u2014", "0"})
_AS_A_LIST = "as a list, it needs the headers source and target"
_NUMERIC = re.compile(r"[\d.,eE+ '\u00a0\u202f-]*")


def read(table: Table, network: Sequence[str]) -> Records:
    rows = _without_margins(table.rows)
    if len(rows) < 2:
        raise InputError("found neither a matrix nor a row with the headers source and target")
    first, count = rows[0], len(network)
    width = max(_extent(row) for row in rows)
    numbers = sum(bool(_NUMERIC.fullmatch(cell.strip())) for cell in first.cells)
    numeric = numbers == len(first.cells)
    # One bad cell is reported as such, and does not make the first row a header.
    if numbers >= max(len(first.cells) - 1, 2) and len(rows) == count >= width and not _mirrors_labels(rows):
        labels = [str(position) for position in range(count)]
        _check_width(rows, count)
        return Records(traffic=_traffic(table, rows, labels, labels, 0), naming="positions")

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
    nodes = [Node(label) for label in across]
    return Records(nodes, traffic=_traffic(table, body, down, across, offset), naming="either")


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
    return sorted(map(_folded, across)) == sorted(map(_folded, down))


def _folded(label: str) -> str:
    return unicodedata.normalize("NFC", label).casefold()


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
        odd = sorted({*map(_folded, across)} ^ {*map(_folded, down)}) or across
        raise InputError(
            f"{first.place}: as a matrix, its {len(body)} rows and {len(across)} columns must have the same labels, "
            f"and {odd[0]!r} is on one side only; {_AS_A_LIST}"
        )


def _check_width(rows: Sequence[Row], width: int) -> None:
    for row in rows:
        if _extent(row) > width or len(row.cells) < width:
            found = max(_extent(row), min(len(row.cells), width))
            raise InputError(
                f"{row.place}: {found} cells where the matrix has {width}" + "; it may be cut off" * (found < width)
            )


def _traffic(
    table: Table, rows: Sequence[Row], down: Sequence[str], across: Sequence[str], offset: int
) -> list[Traffic]:
    traffic = []
    for row, source in zip(rows, down, strict=True):
        for column, target in enumerate(across, offset):
            if (text := row.cell(column)) not in _NOTHING and not (source == target and text.lower() == "x"):
                place = f"{row.place}, column {column + 1}"
                traffic.append(Traffic(source, target, table.number(text, "the traffic", place), place=place))
    return traffic
