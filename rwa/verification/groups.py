"""The groomable services of a min-cost plan, group by group, and the lit requests that each could use."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rwa.model.grooming import capacity_of, kind_of, lit_clients
from rwa.model.parts import Demand
from rwa.model.plan import Client
from rwa.model.requests import LitRoute
from rwa.verification.bundles import Bundles, whole_kbps
from rwa.verification.requests import RequestServing

_NEXT_TO_NOTHING = 1e-6


class Vacancy(NamedTuple):
    """A request in service, as one group sees it."""

    routes: Sequence[LitRoute]
    space: int
    pinned: Counter[int]
    """By rate, the services that it serves once it has a backup."""
    lacks_backup: bool


@dataclass
class ServiceGroup:
    first: Demand
    waiting: Counter[int] = field(default_factory=Counter)
    """By rate, the services that no lit request serves as it is."""
    vacancies: list[Vacancy] = field(default_factory=list)


class ServiceGroups:
    def __init__(self, bundles: Bundles, serving: RequestServing, lit: Sequence[Sequence[LitRoute]]) -> None:
        """`lit` has the routes of the requests in service, as the plan itself lists them."""
        self._bundles, self._serving, self._instance = bundles, serving, bundles.plan.instance
        self._kind = {
            at: kind_of(self._instance.demands[at], self._instance.duplex) for at in sorted(bundles.groomable)
        }
        self.groups: dict[Hashable, ServiceGroup] = {}
        self._between: dict[frozenset[str], list[Hashable]] = defaultdict(list)
        for at, kind in self._kind.items():
            demand = self._instance.demands[at]
            if kind not in self.groups:
                self.groups[kind] = ServiceGroup(demand)
                self._between[frozenset((demand.source, demand.target))].append(kind)
            self.groups[kind].waiting[whole_kbps(demand.gbps)] += demand.count
        rooms = [routes for routes in lit if bundles.is_room([path for route in routes for path in route])]
        self._unclaimed = Counter({at: self._instance.demands[at].count for at in self._kind})
        self._unclaimed.subtract(
            c.demand for routes in rooms for c in lit_clients(routes[0][0]) if c.demand is not None
        )
        for routes in sorted(rooms, key=len, reverse=True):
            self._take_in(routes)

    def _take_in(self, routes: Sequence[LitRoute]) -> None:
        lacks_backup, demands = dict(self._suited(routes)), self._instance.demands
        capacity = min(whole_kbps(capacity_of(self._instance, path)) for route in routes for path in route)
        clients = self._with_all_that_could_stay(lit_clients(routes[0][0]), lacks_backup, capacity)
        staying = [at for client in clients if (at := client.demand) in self._kind and at is not None]
        space = capacity - sum(whole_kbps(client.gbps) for client in clients)
        space = max(space, 0) if self._bundles.plan.groomed and all(client.gbps for client in clients) else 0
        pinned, kinds = Counter[int](), {self._kind[at] for at in staying}
        for at in staying:
            if lacks_backup.get(self._kind[at]):
                pinned[whole_kbps(demands[at].gbps)] += 1
            else:
                self.groups[self._kind[at]].waiting[whole_kbps(demands[at].gbps)] -= 1
        for kind, lacks in lacks_backup.items():
            is_protected_alike = bool(self.groups[kind].first.protection) == (len(routes) == 2)
            if kinds == {kind} or (not kinds and (is_protected_alike or not clients)):
                self.groups[kind].vacancies.append(Vacancy(routes, space, pinned, lacks))

    def _suited(self, routes: Sequence[LitRoute]) -> Iterator[tuple[Hashable, bool]]:
        """Each group whose rules the routes keep, and whether it would need a new backup."""
        serving, source = self._serving, routes[0][0].source
        roomy = [[replace(path, clients=(Client(),)) for path in route] for route in routes]
        for kind in self._between[frozenset((source, routes[0][-1].target))]:
            demand = replace(self.groups[kind].first, gbps=_NEXT_TO_NOTHING)
            if demand.source != source and not self._instance.duplex:
                continue
            fits = not any(next(serving.route_faults(demand, route, as_named=False), None) for route in roomy)
            if fits and (len(routes) == 1 or not any(serving.protection_faults(demand, routes))):
                yield kind, bool(demand.protection) and len(routes) == 1

    def _with_all_that_could_stay(
        self, clients: Sequence[Client], lacks_backup: dict[Hashable, bool], capacity: int
    ) -> list[Client]:
        """A plan that serves a lit service anew, though it could have stayed, gets no credit for that in its bound."""
        demands, settled = self._instance.demands, list(clients)

        def position(client: Client, kinds: Sequence[Hashable]) -> int | None:
            if client.demand is not None:
                return client.demand if self._kind.get(client.demand) in kinds else None
            named = self._bundles.named.get(client.service, ())
            return next((at for at in named if self._unclaimed[at] > 0 and self._kind[at] in kinds), None)

        kinds = [kind for kind, lacks in lacks_backup.items() if not lacks]
        if all(position(client, kinds) is None for client in clients):
            kinds = [self._kind[at] for client in clients if (at := position(client, list(lacks_backup))) is not None][
                :1
            ]
        growths = [
            (whole_kbps(demands[at].gbps) - whole_kbps(client.gbps), place)
            for place, client in enumerate(clients)
            if client.demand is None and (at := position(client, kinds)) is not None
        ]
        load = sum(whole_kbps(client.gbps) for client in clients)
        for growth, place in sorted(growths):
            if load + growth <= capacity and (at := position(clients[place], kinds)) is not None:
                load, self._unclaimed[at] = load + growth, self._unclaimed[at] - 1
                settled[place] = Client(demands[at].gbps, demands[at].service, at)
        return settled
