"""A worksheet's values as the text that tables are read from."""

from __future__ import annotations

import re
from typing import Any

from rwa.formats import Unit

MOST_CELLS = 20_000_000
Rows = list[tuple[int, list[str]]]
"""Each row's number, and its cells."""
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


def text_of(value: Any) -> str:
    if type(value) is not float:
        return str(value)
    # With an exponent, a stored number cannot be mistaken for one with a thousands mark.
    return str(int(value)) if value.is_integer() else repr(value) + "e0" * ("e" not in repr(value))


def unit_shown(number_format: str) -> str:
    """The unit that a format such as 0.0 "mi" shows after the number."""
    first = number_format.partition(";")[0]
    shown = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(first)).strip()
    scaled = re.search(r"[0#],+(?![0#])", _LITERAL.sub("", first))  # a trailing comma shows thousands
    return shown if Unit.named(shown) and not scaled else ""


def fill_down(cells: list[list[str]], top: int, bottom: int, column: int) -> None:
    """Cells that are merged over several rows hold for each of them."""
    for row in cells[top + 1 : bottom + 1]:
        if column < len(row) and any(row):
            row[column] = cells[top][column]
