"""Requests in service, and the demands that each could serve."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.parts import Demand
from rwa.model.plan import Lightpath
from rwa.model.requests import requests_in, sites_on
from rwa.ways.catalogue import Credit
from rwa.ways.chain import Chains
from rwa.ways.pair import Pairs
from rwa.ways.way import Chain, Segment, arcs_of


class Lit(NamedTuple):
    """One request in service: its routes, as lightpaths and as chains."""

    lightpaths: Sequence[Sequence[Lightpath]]
    chains: Sequence[Chain]


class InService:
    def __init__(self, instance: Instance, arc_of: dict[int, int], chains: Chains, pairs: Pairs) -> None:
        self._instance, self._arc_of, self._chains, self._pairs = instance, arc_of, chains, pairs
        self._of_pair: dict[tuple[str, str], list[int]] = defaultdict(list)
        for position, demand in enumerate(instance.demands):
            self._of_pair[demand.source, demand.target].append(position)

    def requests(self, lightpaths: Sequence[Lightpath]) -> Iterator[Lit]:
        """Two routes that no longer protect each other are two requests."""
        for routes in requests_in(lightpaths):
            paths = [[lightpaths[at] for at in route] for route in routes]
            lit = Lit(paths, [tuple(self._segment(path) for path in route) for route in paths])
            if len(paths) == 2 and not any(credit.backup_avoids is None for _, credit in self.credits(lit, 0)):
                yield from (Lit([route], [chain]) for route, chain in zip(paths, lit.chains, strict=True))
            else:
                yield lit

    def _segment(self, path: Lightpath) -> Segment:
        return Segment(tuple(self._arc_of[fibre] for fibre in path.fibres), path.slots)

    def demands_between(self, lit: Lit) -> list[int]:
        ends = lit.lightpaths[0][0].source, lit.lightpaths[0][-1].target
        return self._of_pair.get(ends, []) + self._of_pair.get(ends[::-1], []) * self._instance.duplex

    def credits(self, lit: Lit, number: int) -> Iterator[tuple[int, Credit]]:
        """The demands that it can serve, by position."""
        for position in self.demands_between(lit):
            demand = self._instance.demands[position]
            if all(self.carries(demand, paths, chain) for paths, chain in zip(*lit, strict=True)):
                hazards = [self._pairs.hazards(demand, arcs_of(chain)) for chain in lit.chains]
                if not demand.protection or (len(hazards) == 2 and hazards[0].isdisjoint(hazards[1])):
                    yield position, Credit(number, None)
                elif len(hazards) == 1:
                    yield position, Credit(number, hazards[0])

    def is_too_long(self, lit: Lit, demand: Demand) -> bool:
        """Whether only the demand's own limits keep the first route from serving it."""
        unlimited, route = replace(demand, max_hops=None, max_km=None), (lit.lightpaths[0], lit.chains[0])
        return self.carries(unlimited, *route) and not self.carries(demand, *route)

    def carries(self, demand: Demand, paths: Sequence[Lightpath], chain: Chain) -> bool:
        nodes = sites_on(paths)
        if (demand.route and demand.route not in (nodes, nodes[::-1])) or not self._chains.within_limits(
            demand, arcs_of(chain)
        ):
            return False
        sites = all(self._chains.sites[self._chains.number[path.source]] for path in paths[1:])
        return sites and all(self.modes(demand, path) for path in paths)

    def modes(self, demand: Demand, path: Lightpath) -> list[str | None]:
        """Those in which a lightpath of its width carries the demand: its own, if it names one that is still listed."""
        reaches, segment = self._chains.reaches, self._segment(path)
        named = any(mode.name == path.mode for mode in self._instance.modes)

        def fits(mode: Mode) -> bool:
            within = reaches.may_end(mode, segment.arcs) and reaches.covers(mode, reaches.sums(segment.arcs))
            return within and (mode.name == path.mode or not named)

        as_wide = [mode for width, mode in reaches.size_of(demand).widths if width == path.slots]
        return [mode.name if mode else None for mode in as_wide if mode is None or fits(mode)]
