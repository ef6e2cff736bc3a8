"""What a demand asks of its routes, as one value."""

from __future__ import annotations

import math
from typing import NamedTuple

KM_TOLERANCE = 1 + 1e-9
"""Lets a route whose lengths add up to exactly the limit pass, whatever the order of summation."""


class Rules(NamedTuple):
    """The fields of `Demand` with these names. Demands are searched or combined together only where they agree."""

    max_hops: int | None = None
    max_km: float | None = None
    route: tuple[str, ...] = ()
    protection: str | None = None

    @property
    def reach(self) -> tuple[float, float]:
        """The most hops and km; infinite where there is no limit."""
        return self.max_hops or math.inf, self.max_km or math.inf

    def at_any_length(self) -> Rules:
        return self._replace(max_hops=None, max_km=None)

    def allow(self, sites: tuple[str, ...], km: float) -> bool:
        """Whether one route, listed from either end, keeps them."""
        most_hops, most_km = self.reach
        within_reach = len(sites) - 1 <= most_hops and km <= most_km * KM_TOLERANCE
        return within_reach and self.route in ((), sites, sites[::-1])


BEYOND_REACH = tuple(name for name in Rules._fields if name not in ("max_hops", "max_km"))
"""The rules that the first release did not have."""
