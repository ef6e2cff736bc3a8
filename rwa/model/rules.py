"""What a demand asks of its routes, as one value."""

from __future__ import annotations

import math
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

KM_TOLERANCE = 1 + 1e-9
"""Lets a route whose lengths add up to exactly the limit pass, whatever the order of summation."""
MS_PER_KM = 0.0049
DIVERSITY_LEVELS = ("link", "node")
"""The weakest first."""


class Rules(NamedTuple):
    """The fields of `Demand` with these names. Demands are searched or combined together only where they agree."""

    max_hops: int | None = None
    max_km: float | None = None
    route: tuple[str, ...] = ()
    protection: str | None = None
    avoid_sites: tuple[str, ...] = ()
    avoid_risks: tuple[str, ...] = ()
    avoid_cables: tuple[tuple[str, str], ...] = ()
    via: tuple[str, ...] = ()
    max_ms: float | None = None
    diversity: str | None = None
    diversity_level: str | None = None
    diverse_from: tuple[str, ...] = ()

    @property
    def reach(self) -> tuple[float, float]:
        """The most hops and km, latency included; infinite where there is no limit."""
        return self.max_hops or math.inf, min(self.max_km or math.inf, (self.max_ms or math.inf) / MS_PER_KM)

    @property
    def avoids(self) -> bool:
        return bool(self.avoid_sites or self.avoid_risks or self.avoid_cables)

    @property
    def limit_length(self) -> bool:
        return bool(self.max_hops or self.max_km or self.max_ms)

    def at_any_length(self) -> Rules:
        return self._replace(max_hops=None, max_km=None)

    def bar(self, tail: str, head: str, risks: Collection[str]) -> bool:
        """Whether they say to avoid a fibre. The risks are those of its cable."""
        at_a_site = tail in self.avoid_sites or head in self.avoid_sites
        listed = (tail, head) in self.avoid_cables or (head, tail) in self.avoid_cables
        return at_a_site or listed or any(risk in risks for risk in self.avoid_risks)

    def allow(self, sites: tuple[str, ...], km: float, risks: Collection[str] = ()) -> bool:
        """Whether one route, listed from the demand's source, keeps those that do not depend on other routes."""
        most_hops, most_km = self.reach
        if len(sites) - 1 > most_hops or km > most_km * KM_TOLERANCE or self.route not in ((), sites):
            return False
        if self.via and tuple(site for site in sites if site in self.via) != self.via:
            return False
        return not (self.avoids and any(self.bar(*hop, risks) for hop in pairwise(sites)))

    def in_words(self) -> dict[str, str]:
        """By field, those that single out a service: all but its reach and its protection."""
        sites_too = ", sites too" * (self.diversity_level == "node")
        said = {
            "route": f"follow {' > '.join(self.route)}",
            "avoid_sites": f"avoid {', '.join(self.avoid_sites)}",
            "avoid_risks": f"avoid the risk {', '.join(self.avoid_risks)}",
            "avoid_cables": f"avoid the cable {', '.join(map(' - '.join, self.avoid_cables))}",
            "via": f"go via {', then '.join(self.via)}",
            "max_ms": f"stay within {self.max_ms or 0:g} ms of latency",
            "diversity": f"be diverse within the group {self.diversity}{sites_too}",
            "diverse_from": f"be diverse from {', '.join(self.diverse_from)}{sites_too}",
        }
        return {name: words for name, words in said.items() if getattr(self, name)}


BEYOND_REACH = tuple(name for name in Rules._fields if name not in ("max_hops", "max_km"))
"""The rules that the first release did not have."""
ROUTE_RULES = ("avoid_sites", "avoid_risks", "avoid_cables", "via", "max_ms")
"""The rules of version 3 that one route keeps or breaks by itself."""
