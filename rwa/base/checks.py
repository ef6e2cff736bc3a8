"""Checks on single values, with messages that name the field."""

import math
import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

from rwa.base.errors import InputError

_LARGEST, _DEAREST = 1e15, 1e12
_SURROGATE = re.compile("[\ud800-\udfff]")


def brief(value: Any) -> str:
    """A value as an error message quotes it."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listing(names: Sequence[str], most: int = 5) -> str:
    """The first few names, as a message gives them."""
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def whole(value: Any, field: str, least: int = 0) -> int:
    """`value` as an int of at least `least`."""
    if type(value) is int and value >= least:
        return value
    integral = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not integral or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{field} must be a whole number of at least {least}, not {brief(value)}")
    return int(value)


def real(value: Any, field: str, least: float = -_LARGEST, most: float = _LARGEST) -> float:
    """`value` as a finite number within the range; ints stay ints, so that documents read back as written."""
    if type(value) not in (int, float):
        if not isinstance(value, Real) or isinstance(value, bool):
            raise InputError(f"{field} must be a number, not {brief(value)}")
        value = int(value) if isinstance(value, Integral) else float(value)
    if least <= value <= most:
        return value
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{field} must be finite, not {value}")
    side = f"at least {least:g}" if value < least else f"at most {most:g}"
    raise InputError(f"{field} must be {side}, not {brief(value)}")


def positive(value: Any, field: str) -> float:
    """`value` as a finite number above zero."""
    number = real(value, field)
    if number <= 0:
        raise InputError(f"{field} must be above 0, not {number}")
    return number


def price(value: Any, field: str) -> float:
    """`value` as an amount of money, in millionths at the finest."""
    if (amount := real(value, field, most=_DEAREST)) < 0:
        raise InputError(f"{field} is negative ({amount:g}); a price must be at least 0")
    return round(amount, 6)


def text(value: Any, field: str) -> str:
    """`value` as a string that can be written to a file."""
    if not isinstance(value, str) or (not value.isascii() and _SURROGATE.search(value)):
        raise InputError(f"{field} must be text, not {brief(value)}")
    return value


def nearest(name: str, known: Iterable[str]) -> str:
    """A hint at the closest of the `known` names, to end an error message with."""
    folded = {other.casefold(): other for other in known}
    close = get_close_matches(name.casefold()[:200], folded, n=1, cutoff=0.4)
    return f" (nearest: {brief(folded[close[0]])})" if close else ""
