"""Traffic as a file gave it, before it was cut into requests. A conversion hands it on beside the counts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.files.quantities import Unit
from rwa.files.records import Traffic, number

TRAFFIC_VALUES = "the traffic's values and unit"
"""As `convert` names their loss."""
_SPELT_OUT = re.compile(r"([KMGT]?)(BIT|BYTE)S?PERSEC(?:OND)?", re.I)


def gbps_in(unit: str | None) -> float | None:
    """The Gbit/s of a unit such as MBITPERSEC or Mbit/s."""
    if parts := _SPELT_OUT.fullmatch(re.sub(r"[\s_-]", "", unit or "")):
        thousands = ("", "K", "M", "G", "T").index(parts[1].upper())
        return 1000**thousands * (8 if parts[2].upper() == "BYTE" else 1) / 1e9
    found = Unit.named(unit or "")
    return found.factor if found and found.kind == "rate" else None


class Volumes(NamedTuple):
    """The values behind an instance's counts."""

    traffic: Sequence[Traffic]
    """Each with only its ends, its amount and its most hops."""
    line_rate: float
    """What one request carries."""
    unit: str | None

    def rows(self) -> list[list[object]]:
        """Each has what it is, and then as far as needed: two texts, a value and the most hops."""
        settings: list[list[object]] = [["line rate", None, None, self.line_rate]]
        if self.unit:
            settings.append(["unit", self.unit])
        return settings + [["traffic", *each[:3], *filter(None, [each.max_hops])] for each in self.traffic]

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[object]]) -> Volumes | None:
        """None if they have been damaged. The counts beside them are the instance, and need no values."""
        traffic, line_rate, unit = [], None, None
        try:
            for row in rows:
                kind, source, target, value, hops = (
                    "" if cell is None else str(cell) for cell in [*row, *[""] * 5][:5]
                )
                if kind == "line rate":
                    line_rate = checks.positive(number(value, kind), kind)
                elif kind == "unit":
                    unit = source
                elif kind == "traffic":
                    most_hops = number(hops, kind) if hops else None
                    traffic.append(Traffic(source, target, number(value, kind), max_hops=most_hops))
        except (InputError, TypeError):
            return None
        return cls(traffic, line_rate, unit) if line_rate else None
