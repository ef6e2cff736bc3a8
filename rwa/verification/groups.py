"""The groomable services of a plan, group by group, and every use that each could make of a lit request.

It goes by what was lit before the plan, and takes no notice of who the plan lets stay.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

from rwa.model.grooming import capacity_of, kind_of, lit_clients
from rwa.model.parts import Demand
from rwa.model.plan import Client
from rwa.model.requests import LitRoute
from rwa.verification.bundles import Bundles, served_by, whole_kbps
from rwa.verification.requests import RequestServing

_NEXT_TO_NOTHING = 1e-6
_MOST_USES = 2000


class ServiceSort(NamedTuple):
    """Services that no packing can tell apart."""

    rate: int
    kind: Hashable
    """Where services are lit more often than they are asked for, the places that they have to give up are a sort too,
    with a rate of 0. A request takes those that it does not keep."""


class Use(NamedTuple):
    """Of a request in service."""

    kind: Hashable
    """That of the services that may join, or that a new backup would be for."""
    taken: Counter[ServiceSort]
    space: int
    lacks_backup: bool


class _Lit(NamedTuple):
    """A listed service on a request whose routes keep its rules."""

    position: int
    before: int
    """Its rate, or 0 where that was unknown."""
    now: int

    @property
    def growth(self) -> int:
        return self.now - self.before


@dataclass
class Vacancy:
    """A request in service."""

    routes: Sequence[LitRoute]
    lacks_backup: dict[Hashable, bool]
    """By each kind that it suits."""
    capacity: int
    free: int
    unknown_rates: int
    undecided: list[_Lit]
    open_to: set[Hashable]
    settled: set[Hashable] = field(default_factory=set)
    """The kinds of those that have to stay."""


@dataclass
class ServiceGroup:
    kinds: dict[Hashable, Demand] = field(default_factory=dict)
    """Each with one of its demands."""
    waiting: Counter[ServiceSort] = field(default_factory=Counter)
    """The services that need not stay where they are lit."""
    weights: dict[ServiceSort, list[float]] = field(default_factory=lambda: defaultdict(list))
    """Of each that is waiting."""
    vacancies: list[Vacancy] = field(default_factory=list)


class ServiceGroups:
    def __init__(self, bundles: Bundles, serving: RequestServing) -> None:
        """`serving` is that of the view."""
        self.bundles, self._serving, self._instance = bundles, serving, bundles.plan.instance
        original = {id(path): own for path, own in zip(bundles.view.lightpaths, bundles.plan.lightpaths, strict=True)}
        lit = [[[original[id(path)] for path in route] for route in routes] for routes in serving.in_service]
        demands = self._instance.demands
        self._kind = {at: kind_of(demands[at], self._instance.duplex) for at in sorted(bundles.groomable)}
        self._first: dict[Hashable, Demand] = {}
        self._between: dict[frozenset[str], list[Hashable]] = defaultdict(list)
        for at, kind in self._kind.items():
            if kind not in self._first:
                self._first[kind] = demands[at]
                self._between[frozenset((demands[at].source, demands[at].target))].append(kind)
        self._wanted = Counter({at: demands[at].count for at in self._kind})
        vacancies = [self._vacancy(routes) for routes in lit if bundles.is_room(routes)]
        self._settle(vacancies)
        self._to_give_up = Counter[ServiceSort]()
        self._places = self._lit_too_often(vacancies)
        self.groups = self._grouped(vacancies)

    @property
    def have_one_packing(self) -> bool:
        """Whether each service has to stay where it is lit or to travel alone, and does so in the plan."""
        if any(group.waiting.total() > (0 if group.vacancies else 1) for group in self.groups):
            return False
        elsewhere = [at for path in self.bundles.plan.lightpaths if not path.existing for at in served_by(path)]
        elsewhere += [entry.demand for entry in self.bundles.plan.blocked if entry.demand is not None]
        return all(self._wanted[at] for at in elsewhere if at in self._kind)

    def _vacancy(self, routes: Sequence[LitRoute]) -> Vacancy:
        instance, suited = self._instance, dict(self._suited(routes))
        by_route = [Counter((c.service, _rate_before(c)) for c in lit_clients(route[0])) for route in routes]
        capacities = [min(whole_kbps(capacity_of(instance, path)) for path in route) for route in routes]
        loads = [sum(rate for _, rate in aboard.elements()) for aboard in by_route]
        free = min(capacity - load for capacity, load in zip(capacities, loads, strict=True))
        on_all, on_any, listed = by_route[0] & by_route[-1], by_route[0] | by_route[-1], []
        for name, before in on_all.elements():
            named = (at for at in self.bundles.named.get(name, ()) if self._kind.get(at) in suited)
            found = [_Lit(at, before, whole_kbps(instance.demands[at].gbps)) for at in named]
            listed += sorted(found, key=lambda lit: abs(lit.growth))[:1]
        open_to = set(suited) if self.bundles.plan.groomed else set()
        if any(name not in self.bundles.named for name, _ in on_any):
            own = {self._kind[lit.position] for lit in listed}
            open_to = {k for k in open_to if k in own or bool(self._first[k].protection) == (len(routes) == 2)}
        unknown = sum(not rate for _, rate in on_any.elements())
        capacity = free + sum(rate for _, rate in on_all.elements())
        return Vacancy(routes, suited, capacity, free, unknown, listed, open_to)

    def _suited(self, routes: Sequence[LitRoute]) -> Iterator[tuple[Hashable, bool]]:
        """Each kind whose rules the routes keep, and whether it would need a new backup."""
        serving, source = self._serving, routes[0][0].source
        roomy = [[replace(path, clients=(Client(),)) for path in route] for route in routes]
        for kind in self._between[frozenset((source, routes[0][-1].target))]:
            demand = replace(self._first[kind], gbps=_NEXT_TO_NOTHING)
            if demand.source != source and not self._instance.duplex:
                continue
            fits = not any(next(serving.route_faults(demand, route, as_named=False), None) for route in roomy)
            if fits and (len(routes) == 1 or not any(serving.protection_faults(demand, routes))):
                yield kind, bool(demand.protection) and len(routes) == 1

    def _served_as_it_is(self, vacancy: Vacancy) -> list[_Lit]:
        """The services that need no backup, where their rates ask for nothing more."""
        suited = [lit for lit in vacancy.undecided if not vacancy.lacks_backup[self._kind[lit.position]]]
        all_fit = sum(lit.growth for lit in suited) <= vacancy.free
        served = [lit for lit in suited if lit.now <= lit.before or (all_fit and not lit.before)]
        return served if sum(lit.growth for lit in served) <= vacancy.free else []

    def _settle(self, vacancies: Sequence[Vacancy]) -> None:
        """The rule is that those stay, if they are asked for as often as they are served."""
        served = list(map(self._served_as_it_is, vacancies))
        too_often = Counter(lit.position for found in served for lit in found) - self._wanted
        for vacancy, found in zip(vacancies, served, strict=True):
            for lit in (lit for lit in found if lit.position not in too_often):
                vacancy.undecided.remove(lit)
                vacancy.settled.add(self._kind[lit.position])
                vacancy.free -= lit.growth
                vacancy.unknown_rates -= not lit.before
                self._wanted[lit.position] -= 1
        for vacancy in vacancies:
            vacancy.undecided = [lit for lit in vacancy.undecided if self._wanted[lit.position]]
            if vacancy.settled:
                vacancy.open_to &= vacancy.settled if len(vacancy.settled) == 1 else set()
                vacancy.undecided = [e for e in vacancy.undecided if not vacancy.lacks_backup[self._kind[e.position]]]

    def _lit_too_often(self, vacancies: Sequence[Vacancy]) -> dict[int, ServiceSort]:
        """By position, the sort of a demand's places. Single services that are lit alike have the same."""
        places, sorts = defaultdict(list), {}
        for number, vacancy in enumerate(vacancies):
            for lit in vacancy.undecided:
                places[lit.position].append((number, lit.before))
        for at, found in places.items():
            if len(found) > self._wanted[at]:
                sorts[at] = ServiceSort(0, (self._sort(at), *found) if self._wanted[at] == 1 else at)
                self._to_give_up[sorts[at]] += len(found) - self._wanted[at]
        return sorts

    def given_up(self, vacancy: Vacancy, staying: Sequence[_Lit] = ()) -> Counter[ServiceSort]:
        lit, kept = (
            [self._places[e.position] for e in each if e.position in self._places]
            for each in (vacancy.undecided, staying)
        )
        return Counter(lit) - Counter(kept)

    def _sort(self, position: int) -> ServiceSort:
        return ServiceSort(whole_kbps(self._instance.demands[position].gbps), self._kind[position])

    def _kinds_in(self, vacancy: Vacancy) -> set[Hashable]:
        return {self._kind[lit.position] for lit in vacancy.undecided}

    def _grouped(self, vacancies: Sequence[Vacancy]) -> list[ServiceGroup]:
        """Kinds that could stay in one request together make one group."""
        group_of = {kind: ServiceGroup({kind: first}) for kind, first in self._first.items()}
        for vacancy in vacancies:
            if (kinds := self._kinds_in(vacancy)) and len(kinds | vacancy.settled) > 1:
                joined = ServiceGroup()
                for kind in kinds | vacancy.open_to:
                    joined.kinds |= group_of[kind].kinds
                group_of |= dict.fromkeys(joined.kinds, joined)
        for at, kind in self._kind.items():
            group_of[kind].waiting[self._sort(at)] += self._wanted[at]
            group_of[kind].weights[self._sort(at)] += [self._instance.demands[at].weight] * self._wanted[at]
        for at, sort in self._places.items():
            group_of[self._kind[at]].waiting[sort] = self._to_give_up[sort]
        for vacancy in vacancies:
            for group in {id(group_of[k]): group_of[k] for k in self._kinds_in(vacancy) | vacancy.open_to}.values():
                group.vacancies.append(vacancy)
        return list({id(group): group for group in group_of.values()}.values())

    def uses(self, vacancy: Vacancy, group: ServiceGroup) -> list[Use] | None:
        """None if there are too many."""
        kinds, uses = self._kinds_in(vacancy), list[Use]()
        cases = [
            (kind, kind in vacancy.open_to, [lit for lit in vacancy.undecided if self._kind[lit.position] == kind])
            for kind in group.kinds
            if kind in kinds or kind in vacancy.open_to
        ]
        if len(kinds) > 1:  # services of several kinds may stay as they are lit, if none joins them
            suited = [lit for lit in vacancy.undecided if not vacancy.lacks_backup[self._kind[lit.position]]]
            cases.append((None, False, suited))
        for kind, is_open, candidates in cases:
            alike = defaultdict(list)
            for lit in sorted(candidates, key=lambda lit: lit.growth):
                alike[self._sort(lit.position), self._places.get(lit.position), lit.before == 0].append(lit)
            if math.prod(len(listed) + 1 for listed in alike.values()) > _MOST_USES:
                return None
            for parts in product(*([listed[:n] for n in range(len(listed) + 1)] for listed in alike.values())):
                staying = [lit for part in parts for lit in part]
                if (space := vacancy.free - sum(lit.growth for lit in staying)) >= 0:
                    now_known = sum(not lit.before for lit in staying)
                    space = space if is_open and now_known == vacancy.unknown_rates else 0
                    sorts = Counter(self._sort(lit.position) for lit in staying) + self.given_up(vacancy, staying)
                    uses.append(Use(kind, sorts, space, vacancy.lacks_backup.get(kind, False)))
        return uses


def _rate_before(client: Client) -> int:
    return whole_kbps(client.gbps if client.was_gbps is None else client.was_gbps)
