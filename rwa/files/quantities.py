"""Quantities as people write them: 85 km, 100G, 4x100G."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from rwa.base.checks import brief
from rwa.base.errors import InputError
from rwa.files.records import number


class Unit(NamedTuple):
    """A unit of length, rate or frequency."""

    kind: str
    """One of length, rate and frequency."""
    factor: float
    """In km, Gbit/s or GHz."""

    @staticmethod
    def named(text: str) -> Unit | None:
        return _UNITS.get(re.sub(r"[\s./_-]", "", text.casefold()))


def _rates(prefix: str) -> str:
    return " ".join(prefix + ending for ending in ("bps", "bs", "bits", "bit", "bitps", "bitsec", "b", "be", "e"))


_UNITS = {
    spelling: Unit(kind, factor)
    for kind, factor, spellings in (
        ("length", 1, "km kms kilometre kilometres kilometer kilometers"),
        ("length", 0.001, "m metre metres meter meters"),
        ("length", 1.609344, "mi mile miles"),
        ("length", 0.0003048, "ft feet"),
        ("rate", 1e-9, "bps bits"),
        ("rate", 1e-6, "kbps kbits kbs"),
        ("rate", 1e-3, "mbps mbs mbits mbit mb"),
        ("rate", 1, f"g gig gige {_rates('g')}"),
        ("rate", 1000, "t tbps tbs tbits tbit tb"),
        ("frequency", 1, "ghz"),
        ("frequency", 1000, "thz"),
    )
    for spelling in spellings.split()
}
_QUANTITY = re.compile(
    r"(?:(\d{1,9})\s*[x*\u00d7]\s*)?[~\u2248]?\s*(.*?\d)\s*([a-z][a-z/. ]*?)(?:\s*[x*\u00d7]\s*(\d{1,9}))?", re.I
)


class Quantity(NamedTuple):
    """A number as it was typed, perhaps with a unit."""

    value: float
    unit: Unit | None = None
    times: int = 1
    """The 4 of 4x100G."""

    @classmethod
    def read(cls, text: str, what: str, place: str = "", plain: Callable[[str, str, str], float] = number) -> Quantity:
        """`plain` reads the number itself."""
        parts = _QUANTITY.fullmatch(text.strip()) if len(text) < 100 else None
        if parts and (unit := Unit.named(parts[3])):
            return cls(plain(parts[2], what, place), unit, int(parts[1] or 1) * int(parts[4] or 1))
        return cls(plain(text, what, place))

    def measured(self, kind: str, default: Unit | None, what: str, place: str = "") -> float:
        """In km, Gbit/s or GHz. `default` is the unit of a bare number."""
        unit = self.unit or default
        if unit and unit.kind != kind:
            raise InputError(
                f"{place}{': ' * bool(place)}{brief(what)} must be a {kind}, and its unit is a {unit.kind}'s"
            )
        return self.value if unit is None or unit.factor == 1 else self.value * unit.factor
