"""Users' text in spreadsheet cells."""

from collections.abc import Sequence
from itertools import accumulate

from rwa.base.checks import listing

_LONG_CELL = 30_000
"""Characters. Excel holds few more."""
_ACTIVE = ("=", "+", "-", "@", "'", "\uff1d", "\uff0b", "\uff0d", "\uff20")


def as_text(text: str) -> str:
    """The text as a CSV cell that no spreadsheet takes for a formula, and from which no space is trimmed."""
    return "'" + text if text.startswith(_ACTIVE) or text != text.strip() else text


def from_text(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell.strip()


def fitting_a_cell(names: Sequence[str]) -> str | None:
    lengths = accumulate(len(name) + 2 for name in names)
    return listing(names, sum(length < _LONG_CELL for length in lengths)) or None
