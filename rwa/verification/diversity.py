"""Whether diverse requests keep apart, what they leave each other, and which prices may be set on that."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

from rwa.model.parts import Demand
from rwa.model.plan import DiversityPrice
from rwa.model.requests import LitRoute
from rwa.verification.pairs import ExactPairs


class Carried(NamedTuple):
    """A request in the plan."""

    first: int
    """The position of its first lightpath."""
    routes: Sequence[LitRoute]

    @property
    def is_lit_by_name(self) -> bool:
        return bool(self.routes[0][0].services) and all(route[0].existing for route in self.routes)


class ExactDiversity:
    def __init__(self, pairs: ExactPairs, demands: Sequence[Demand], lit_services: Sequence[Demand]) -> None:
        self._stored = {demand.service: demand for demand in lit_services if demand.service}
        self._pairs, self._demands = pairs, demands
        self._asked = {demand.service for demand in demands}
        self._by_label: dict[tuple[str, str], list[int]] = defaultdict(list)
        for at, demand in enumerate(demands):
            labels = [
                ("group", demand.diversity),
                ("named", demand.service),
                *(("names", n) for n in demand.diverse_from),
            ]
            for kind, name in labels:
                if name:
                    self._by_label[kind, name].append(at)
        self.carried: dict[int, Carried] = {}
        """By the position of each diverse demand that is served."""
        self._strangers: dict[str, list[Carried]] = defaultdict(list)
        """By the name of each of their services, the requests that have some which are not in the traffic."""
        self._lit: dict[str | None, list[Carried]] = defaultdict(list)
        self.is_settled = cache(self._is_settled)

    def holds_for(self, position: int) -> bool:
        demand = self._demands[position]
        return bool(demand.diversity or demand.diverse_from) or ("names", demand.service) in self._by_label

    def take_in(self, position: int | None, request: Carried) -> None:
        """Each request of the plan, with the demand that it serves, if any."""
        names = request.routes[0][0].services
        for name in names if request.is_lit_by_name else ():
            self._lit[name].append(request)
        if position is not None and self.holds_for(position):
            self.carried[position] = request
        elif not self._asked.issuperset(names):
            for name in names:
                self._strangers[name].append(request)

    def rivals(self, position: int) -> set[int]:
        demand = self._demands[position]
        labels = [("group", demand.diversity), ("names", demand.service), *(("named", n) for n in demand.diverse_from)]
        return {other for kind, name in labels for other in self._by_label.get((kind, name or ""), ())} - {position}

    def faults(self) -> Iterator[tuple[int, str]]:
        for name, requests in self._strangers.items():
            for lit in requests if name in self._stored and name not in self._asked else ():
                labels = [
                    ("group", self._stored[name].diversity),
                    *(("named", n) for n in self._stored[name].diverse_from),
                ]
                rivals = (self._demands[at] for kind, n in labels for at in self._by_label.get((kind, n or ""), ()))
                if rival := next((demand for demand in rivals if name not in demand.diverse_from), None):
                    yield lit.first, f"{rival.service or 'a demand'} is to be diverse from {name}, and does not say so"
        for position, request in self.carried.items():
            for other, hazards in self._held_against(position, self.rivals(position) & self.carried.keys()):
                if shared := hazards & self.touched(request.routes):
                    yield (
                        request.first,
                        f"it shares {min(shared)} with lightpath {other.first}, from which it is to be diverse",
                    )

    def _is_settled(self, position: int) -> bool:
        """Whether it is lit under its own name, with no other lit request in dispute. The rule is that it stays."""
        own, name = self.carried.get(position), self._demands[position].service
        if own is None or not own.is_lit_by_name or len(self._lit[name]) > len(self._by_label["named", name or ""]):
            return False
        touched = self.touched(own.routes)
        return all(
            other is own or touched.isdisjoint(self._not_to_share(position, other, self._demands[at].diversity_level))
            for at in self.rivals(position)
            for other in self._lit.get(self._demands[at].service, ())
        )

    def closed_to(self, position: int, by_all: bool = False) -> set[str]:
        """What its settled rivals keep it from; or else all that are carried."""
        rivals = [at for at in self.rivals(position) if at in self.carried and (by_all or self.is_settled(at))]
        return {hazard for _, hazards in self._held_against(position, rivals) for hazard in hazards}

    def _held_against(self, position: int, among: Iterable[int]) -> Iterator[tuple[Carried, set[str]]]:
        """These rivals, and those lit outside the traffic, each with what it may not share with them."""
        others = [(self.carried[at], self._demands[at].diversity_level) for at in among]
        for name in self._demands[position].diverse_from:
            level = self._stored[name].diversity_level if name in self._stored else None
            others += [(lit, level) for lit in self._strangers.get(name, ())]
        return ((other, self._not_to_share(position, other, level)) for other, level in others)

    def _not_to_share(self, position: int, other: Carried, its_level: str | None) -> set[str]:
        demand, sites = self._demands[position], {site for r in other.routes for path in r for site in path.nodes}
        if "node" in (its_level, demand.diversity_level):
            sites = {other.routes[0][0].source, other.routes[0][-1].target} & {demand.source, demand.target}
        return self.touched(other.routes) - {f"the site {site}" for site in sites}

    def touched(self, routes: Sequence[LitRoute]) -> set[str]:
        return self._pairs.touched([fibre for route in routes for path in route for fibre in path.fibres])

    def price_faults(self, prices: Iterable[DiversityPrice]) -> Iterator[str]:
        """A price is in order only where no plan lets two of its demands touch its hazard."""
        for entry in prices:
            members = entry.demands
            if not 0 <= entry.price < math.inf:
                yield "the certificate has a price that is negative or not finite"
            elif self._pairs.named(entry.kind, entry.which) is None:
                yield f"the certificate prices the {entry.kind} {entry.which!r}, which the network does not have"
            elif not all(0 <= at < len(self._demands) and self.holds_for(at) for at in members):
                yield "the certificate has a diversity price for a demand that is not diverse"
            elif not all(self._may_not_share(entry, *two) for two in combinations(members, 2)):
                yield f"the certificate prices the {entry.kind} {entry.which!r} among demands that may share it"

    def _may_not_share(self, entry: DiversityPrice, one: int, other: int) -> bool:
        if other not in self.rivals(one):
            return False
        both = self._demands[one], self._demands[other]
        is_shunned = any(demand.diversity_level == "node" for demand in both)
        return entry.kind != "site" or (is_shunned and not all(entry.which in (d.source, d.target) for d in both))
