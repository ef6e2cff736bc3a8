"""Why a wide, protected or regenerated request is blocked."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.model.cables import cable_name
from rwa.model.parts import Demand
from rwa.model.plan import Blocked
from rwa.solver.blocking import BaseReasons, Why
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.pair import Hazard
from rwa.solver.ways.topping_up import takes_one_lightpath
from rwa.solver.ways.way import Chain, arcs_of


class WayReasons(BaseReasons):
    def __init__(self, problem: WayProblem, draft: Placement, stop: Stop) -> None:
        super().__init__(problem, draft, stop)
        self.problem, self._draft, self._prices = problem, draft, problem.plain_prices()

    def _free_slots(self) -> np.ndarray:
        slots, occupancy = self.problem.wavelengths, Occupancy(self.problem, 0, self._draft)
        return np.array([slots - (taken & (1 << slots) - 1).bit_count() for taken in occupancy.taken])

    def _width(self, demand: int) -> int:
        return self.problem.size_of(demand).narrowest

    def _named(self, position: int) -> int | None:
        return position

    def unroutable(self, position: int) -> Blocked:
        try:
            why = self._why_impossible(self.problem.instance.demands[position])
        except Undecided:
            why = Why(
                "it is proven that nothing can serve it, but time ran out before the cause was found", "undecided"
            )
        return super().unroutable(position) if why is None else self._left_out(position, why)

    def _why_impossible(self, asked: Demand) -> Why | None:
        """None where it has no route within reach at all."""
        bare = replace(asked, slots=1, gbps=None, modes=(), protection=None)
        if (shortest := self._shortest(bare)) is None:
            if not asked.route:
                return None
            if self._shortest(replace(bare, max_hops=None, max_km=None)):
                return Why("out of reach: the route that it gives is too long", "out-of-reach")
            return Why("no fibres follow the route that it gives", "no-route")
        if self._shortest(asked) is None:
            return Why(self._stretch(asked, arcs_of(shortest)), "no-mode")
        return Why(self._shared(asked), "unprotectable")

    def _shortest(self, demand: Demand) -> Chain | None:
        by_km = self._prices._replace(link=self.problem.graph.km[:: self.problem.hop_load] + 1e-6)
        return self.problem.policy.cheapest([demand], by_km, self._stop)[0][1]

    def _stretch(self, asked: Demand, route: tuple[int, ...]) -> str:
        problem, size = self.problem, self.problem.reaches.size_of(asked)
        for site in (asked.source, asked.target):
            if all(mode and site in mode.not_at for _, mode in size.widths):
                return f"none of its modes can start or end at {site}"
        sites = [at for at in range(1, len(route)) if problem.chains.sites[problem.graph.head[route[at - 1]]]]
        parts = (route[start:end] for start, end in pairwise([0, *sites, len(route)]))
        part = next((part for part in parts if not size.narrowest_on(part)), route)
        ends = (problem.instance.nodes[node].id for node in (problem.graph.tail[part[0]], problem.graph.head[part[-1]]))
        km = f", {problem.graph.km[list(part)].sum():,.0f} km" * bool(problem.graph.km.any())
        return f"no mode reaches on any route; on the shortest, none spans {' > '.join(ends)}{km}"

    def _shared(self, asked: Demand) -> str:
        pairs, within = self.problem.pairs, " within reach" * bool(asked.gbps or asked.max_hops or asked.max_km)
        if unavoidable := pairs.unavoidable(asked, self._prices, self._stop):
            return f"it cannot be protected: every route{within} shares {self._hazard(unavoidable[0])}"
        chain = pairs.avoiding(asked, self._prices, (), self._stop)[1]
        hazards = pairs.hazards(asked, arcs_of(chain or ()))
        risks = [self._hazard(hazard) for hazard in sorted(hazards, key=lambda h: (h[0] != "risk", h))[:3]]
        return f"it cannot be protected: every two routes{within} share something, such as {' or '.join(risks)}"

    def _hazard(self, hazard: Hazard) -> str:
        instance, (kind, which) = self.problem.instance, hazard
        if isinstance(which, str):
            return f"the risk {which}"
        return (
            f"the cable {cable_name(instance.fibres, which)}"
            if kind == "cable"
            else f"the site {instance.nodes[which].id}"
        )

    def _not_cut_off(self, demand: int) -> Why:
        problem, asked = self.problem, self.problem.catalogue.demands[demand]
        if not problem.catalogue.known[demand]:
            sought = "two routes that protect each other" if asked.protection else "a route within reach"
            return Why(f"the search for {sought} ran out of time", "undecided")
        if not takes_one_lightpath(problem, demand):
            sought = "pair of routes" if asked.protection else "chain of lightpaths"
            return Why(f"no {sought} with free slots was found", "no-way-found")
        if problem.widest[demand] == 1:
            return self._no_wavelength(demand)
        for width, mode in problem.size_of(demand).useful:
            prices = self._prices._replace(link=np.where(self._free >= width, self._prices.link, math.inf))
            modes = problem.reaches.arrays([(width, mode)])
            if problem.chains.cheapest([asked], prices, self._stop, modes=modes)[0][1]:
                return Why("there is room on a route, but not side by side from end to end", "fragmented")
        return Why("every route within reach has a fibre with too few free slots", "no-room")
