"""Where a demand's route may run: what it avoids, what it passes, and the route that it gives."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise

from rwa.model.parts import Demand
from rwa.verification.routes import Fibres

_Places = tuple[str, ...]


class RouteRules:
    def __init__(self, fibres: Fibres) -> None:
        self._listed = listed = fibres.instance.fibres
        partners = fibres.partners().tolist()
        self._risks = [
            {*listed[at].risks, *(listed[back].risks if back >= 0 else ())} for at, back in enumerate(partners)
        ]
        self._avoided, self._off_route = cache(self._with_reasons), cache(self._not_along)

    def barred(self, demand: Demand) -> frozenset[int]:
        """The fibres that no route from its source may take."""
        avoided = self._avoided(demand.avoid_sites, demand.avoid_risks, demand.avoid_cables)
        return self._off_route(demand.route).union(avoided)

    def faults(self, demand: Demand, route: Sequence[int]) -> Iterator[str]:
        """For a route from either end."""
        sites = (self._listed[route[0]].source, *(self._listed[fibre].target for fibre in route))
        sites = sites if sites[0] == demand.source else sites[::-1]
        if demand.route and demand.route != sites:
            yield "it leaves the route that its demand gives"
        avoided = self._avoided(demand.avoid_sites, demand.avoid_risks, demand.avoid_cables)
        yield from (f"it takes {avoided[fibre]}, which its demand avoids" for fibre in route if fibre in avoided)
        if demand.via and [site for site in sites if site in demand.via] != list(demand.via):
            yield f"it does not go via {', then '.join(demand.via)}"

    def _with_reasons(self, sites: _Places, risks: _Places, cables: tuple[tuple[str, str], ...]) -> dict[int, str]:
        found: dict[int, str] = {}
        for at, fibre in enumerate(self._listed if sites or risks or cables else ()):
            ends = {fibre.source, fibre.target}
            reasons = [f"the site {site}" for site in sites if site in ends]
            reasons += [f"the risk {risk!r}" for risk in risks if risk in self._risks[at]]
            reasons += [f"the cable {' - '.join(cable)}" for cable in cables if set(cable) == ends]
            found |= {at: reasons[0]} if reasons else {}
        return found

    def _not_along(self, route: _Places) -> frozenset[int]:
        hops = set(pairwise(route))
        return frozenset(
            at for at, fibre in enumerate(self._listed) if hops and (fibre.source, fibre.target) not in hops
        )
