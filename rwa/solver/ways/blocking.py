"""Why a wide, protected or regenerated request is blocked."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.model.cables import cable_name
from rwa.model.parts import Demand, without_rules
from rwa.model.plan import Blocked
from rwa.model.rules import ROUTE_RULES
from rwa.solver.blocking import UNDECIDED, BaseReasons, Why
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.hazards import Hazard
from rwa.solver.ways.rule_blocking import RuleReasons
from rwa.solver.ways.topping_up import takes_one_lightpath
from rwa.solver.ways.way import Chain, arcs_of


class WayReasons(BaseReasons):
    def __init__(self, problem: WayProblem, draft: Placement, stop: Stop) -> None:
        super().__init__(problem, draft, stop)
        self.problem, self._prices = problem, problem.plain_prices()
        self._occupancy = Occupancy(problem, problem.wavelengths, draft)
        carried = {*np.flatnonzero(problem.kept).tolist(), *problem.positions[draft.demand].tolist()}
        self._rules = RuleReasons(problem, self._occupancy, carried, stop)

    def _free_slots(self) -> np.ndarray:
        slots, occupancy = self.problem.wavelengths, self._occupancy
        return np.array([slots - (taken & (1 << slots) - 1).bit_count() for taken in occupancy.taken])

    def _width(self, demand: int) -> int:
        return self.problem.size_of(demand).narrowest

    def _named(self, position: int) -> int | None:
        return position

    def unroutable(self, position: int) -> Blocked:
        try:
            asked = self.problem.instance.demands[position]
            why = self._rules.impossible(position) or self._why_impossible(without_rules(asked, *ROUTE_RULES))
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

    def _why(self, demand: int) -> Why:
        try:
            if why := self._rules.crowded_out(demand):
                return why
        except Undecided:
            return UNDECIDED
        why = super()._why(demand)
        return why._replace(reason=why.reason + self._rules.hint(demand))

    def _not_cut_off(self, demand: int) -> Why:
        problem, asked = self.problem, self.problem.catalogue.demands[demand]
        if not problem.catalogue.known[demand]:
            sought = "two routes that protect each other" if asked.protection else "a route within reach"
            return Why(f"the search for {sought} ran out of time", "undecided")
        if not takes_one_lightpath(problem, demand):
            sought = "pair of routes" if asked.protection else "chain of lightpaths"
            return Why(f"no {sought} with free slots was found", "no-way-found")
        if asked.via:
            return Why("no route with free slots was found", "no-way-found")
        closed = self._occupancy.closed_to(demand)
        allowed = " that its rules allow" * bool(closed or any(getattr(asked, rule) for rule in ROUTE_RULES))
        if problem.widest[demand] == 1:
            why = self._no_wavelength(demand)
            return why._replace(reason=f"no wavelength is free along a route{allowed}") if allowed else why
        for width, mode in problem.size_of(demand).useful:
            prices = self._prices._replace(link=np.where(self._free >= width, self._prices.link, math.inf))
            modes = problem.reaches.arrays([(width, mode)])
            if problem.chains.cheapest([asked], problem.hazards.without(prices, closed), self._stop, modes=modes)[0][1]:
                return Why("there is room on a route, but not side by side from end to end", "fragmented")
        return Why(f"every route within reach{allowed} has a fibre with too few free slots", "no-room")
