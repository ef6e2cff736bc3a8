"""How one route of a lost request can be mended: each lightpath that was hit takes a detour between its own ends."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from rwa.kernels.ways.chains import Query
from rwa.model.parts import Demand, rules_of, without_rules
from rwa.solver.channels.windows import Window, WindowTrip
from rwa.solver.restoring.lit_network import Arcs, LitNetwork
from rwa.solver.ways.routing.hazards import Hazard

_LENGTH_RULES = ("max_hops", "max_km", "max_ms")


class Mending:
    """The mended route keeps its demands' rules from end to end, and passes no site twice."""

    def __init__(
        self, lit: LitNetwork, demands: Sequence[Demand], route: Sequence[int], hit: Sequence[int], shunned: set[Hazard]
    ) -> None:
        """`route` and `hit` are positions of lightpaths. `shunned` is what its rivals have."""
        self._lit, self._route, self.hit, self._shunned = lit, route, hit, shunned
        self._demands = list({rules_of(demand): demand for demand in demands}.values())
        self._kept = tuple(arc for at in route if at not in hit for arc in lit.arcs[at])
        paths = [lit.paths[at] for at in route]
        self._own_sites = {
            site for at, path in zip(route, paths, strict=True) for site in (path.nodes, path.nodes[:1])[at in hit]
        }
        self._own_sites |= {path.target for path in paths}
        self._windows, self._with_reach = lit.windows, True
        self.trips = [self._trip(at) for at in hit]
        """By lightpath that was hit. Where there are several, each takes no notice of the others' detours."""

    def without_spectrum(self, with_reach: bool) -> Mending:
        """As if every slot were free, on dark fibres too."""
        other = copy.copy(self)
        other._windows, other._with_reach = self._lit.without_spectrum, with_reach
        other.trips = [other._trip(at) for at in self.hit]
        return other

    def _trip(self, at: int, beside: Arcs = (), via_as_before: bool = False) -> WindowTrip:
        """`beside` are the arcs of the detours that are chosen already."""
        lit, path, chains = self._lit, self._lit.paths[at], self._lit.router.chains
        places = [self._part_of(demand, at, via_as_before or len(self.hit) == 1) for demand in self._demands]
        places.sort(key=lambda part: not part.via)  # a search can count the sites of one via only
        limits = [chains.rulebook.limits(without_rules(p, "via") if n else p) for n, p in enumerate(places)]
        for demand in self._demands if self._with_reach else ():
            length = Demand(demand.source, demand.target, **{rule: getattr(demand, rule) for rule in _LENGTH_RULES})
            whole = chains.rulebook.limits(length)
            limits.append(whole._replace(most=whole.most - whole.totals[[*self._kept, *beside]].sum(axis=0)))
        sites = {chains.number[site] for site in self._own_sites - {path.source, path.target}}
        sites |= {chains.heads[arc] for arc in beside} - {chains.number[path.source], chains.number[path.target]}
        links = len(lit.fibres) >> lit.graph.shift
        query = Query(
            price=np.zeros(links),
            fee=np.zeros(links),
            passing=np.zeros(0),
            regenerates=chains.sites,
            fewest=False,
            totals=np.column_stack([np.empty((len(lit.fibres), 0)), *(each.totals for each in limits)]),
            most=np.concatenate([np.empty(0), *(each.most for each in limits)]),
            turn=limits[0].turn if limits else np.empty(0),
            money=0.0,
        )
        modes = lit.modes(path.slots if self._windows is lit.windows else 1, path.mode if self._with_reach else None)
        trip = WindowTrip(chains.number[path.source], chains.number[path.target], modes, query)
        return trip.without(self.links_of({*self._shunned, *(("site", site) for site in sites)}))

    def links_of(self, hazards: Collection[Hazard]) -> list[int]:
        return [link for hazard in hazards for link in self._lit.router.hazards.links.get(hazard, ())]

    def _part_of(self, demand: Demand, at: int, with_via: bool) -> Demand:
        """Where it says that one lightpath's detour may run."""
        path = self._lit.paths[at]
        via = [site for site in demand.via if site in path.nodes[1:-1] and with_via]
        avoided = {rule: getattr(demand, rule) for rule in ("avoid_sites", "avoid_risks", "avoid_cables")}
        part = Demand(path.source, path.target, via=tuple(via), **avoided)
        return replace(part, route=path.nodes) if demand.route else part

    def whole_route(self, detours: Sequence[Arcs]) -> Arcs:
        new = dict(zip(self.hit, detours, strict=True))
        return tuple(arc for at in self._route for arc in new.get(at, self._lit.arcs[at]))

    def allows(self, detours: Sequence[Arcs]) -> bool:
        """Whether detours that keep to their own trips also make a route together."""
        if len(self.hit) == 1 and len(self._demands) <= 1:
            return True
        route, chains = self.whole_route(detours), self._lit.router.chains
        demands = self._demands if self._with_reach else [without_rules(d, *_LENGTH_RULES) for d in self._demands]
        return chains.is_elementary(route) and all(chains.rulebook.limits(demand).allow(route) for demand in demands)

    def cheapest(self, ceiling: float = math.inf, barred: Sequence[int] = ()) -> Window:
        """Under the network's present windows. Its cost is a lower bound, and its stretches are allowed."""
        windows, found = self._windows, list[Window]()
        for trip in self.trips:
            spent = sum(each.cost for each in found)
            found.append(windows.cheapest(trip.without(barred) if barred else trip, ceiling - spent))
            if not found[-1].stretches:
                return Window(spent + found[-1].cost)
        least = sum(each.cost for each in found)
        if not self.allows([each.arcs for each in found]):
            found = self._in_turn(self.hit, barred) or self._in_turn(self.hit[::-1], barred)
        return Window(least, tuple(each.stretches[0] for each in found), tuple(each.slots[0] for each in found))

    def _in_turn(self, order: Sequence[int], barred: Sequence[int]) -> list[Window]:
        """Each detour keeps clear of those before it."""
        found: dict[int, Window] = {}
        for at in order:
            beside = tuple(arc for each in found.values() for arc in each.arcs)
            found[at] = self._windows.cheapest(self._trip(at, beside, via_as_before=True).without(barred))
            if not found[at].stretches:
                return []
        return [found[at] for at in self.hit] * self.allows([found[at].arcs for at in self.hit])
