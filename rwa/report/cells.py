"""Users' text in spreadsheet cells."""

_ACTIVE = ("=", "+", "-", "@", "'", "\uff1d", "\uff0b", "\uff0d", "\uff20")


def as_text(text: str) -> str:
    """The text as a CSV cell that no spreadsheet takes for a formula, and from which no space is trimmed."""
    return "'" + text if text.startswith(_ACTIVE) or text != text.strip() else text


def from_text(cell: str) -> str:
    """The inverse of `as_text`."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell.strip()
