"""A groomed plan's clients: their faults, and the same plan with each request's services as one demand."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from rwa.model.grooming import capacity_of, groomable, kind_of, lit_clients, lit_services
from rwa.model.parts import Demand, label_of
from rwa.model.plan import Blocked, Client, Lightpath, Plan
from rwa.model.requests import LitRoute, requests_in
from rwa.verification.requests import RequestServing

_FOR_GROOMING = (Client(),)


def is_groomed(plan: Plan) -> bool:
    has_clients = any(path.clients or len(path.services) > 1 for path in plan.lightpaths)
    return plan.groomed or (has_clients and bool(plan.instance.modes))


def whole_kbps(gbps: float | None) -> int:
    return max(round(gbps * 1e6), 1) if gbps else 0


def served_by(path: Lightpath) -> list[int]:
    return [client.demand for client in path.clients if client.demand is not None]


class Bundles:
    """Where there are no `faults`, `view` is a plan with no grooming, whose lightpaths are in the same order.

    Its first demands are those that stay `alone`.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan, self._demands = plan, plan.instance.demands
        self.groomable = set(
            groomable(plan.instance, [path for path in plan.lightpaths if path.existing], plan.groomed)
        )
        self.alone = [at for at in range(len(self._demands)) if at not in self.groomable]
        self.named: dict[str | None, list[int]] = defaultdict(list)
        for at, demand in enumerate(self._demands):
            self.named[demand.service].append(at)
        self._requests = requests_in(plan.lightpaths)
        self.faults = [
            f"lightpath {request[0][0]} ({routes[0][0].source} > {routes[0][0].target}): {fault}"
            for request in self._requests
            for routes in [self._routes(request)]
            if (fault := next(self._request_faults(routes), None))
        ] or list(self._count_faults())
        if not self.faults:
            self.view = self._view()

    def _routes(self, request: Sequence[Sequence[int]]) -> list[LitRoute]:
        return [[self.plan.lightpaths[at] for at in route] for route in request]

    def _request_faults(self, routes: Sequence[LitRoute]) -> Iterator[str]:
        paths = [path for route in routes for path in route]
        if not all(
            0 <= at < len(self._demands) for path in paths for at in [*served_by(path), path.demand] if at is not None
        ):
            yield "it names a demand that the instance does not have"
        elif not any(path.clients for path in paths):
            if paths[0].demand in self.groomable or (len(paths[0].services) > 1 and not paths[0].existing):
                yield "it lists no clients"
        else:
            for path in paths:
                yield from self._lightpath_faults(path)
            yield from self._member_faults(routes, paths)

    def _lightpath_faults(self, path: Lightpath) -> Iterator[str]:
        demands, names = self._demands, [client.service for client in path.clients if client.service]
        unlisted = [self.named[name][0] for name in path.services if name not in names and name in self.named]
        rates = [c.gbps if c.demand is None else demands[c.demand].gbps for c in path.clients]
        load = sum(map(whole_kbps, [*rates, *(demands[at].gbps for at in unlisted)]))
        is_in_use = not path.existing or served_by(path)
        if is_in_use and any(rates) and load > whole_kbps(capacity := capacity_of(self.plan.instance, path)):
            yield f"it is overfull: its services add up to {load / 1e6:g} Gbit/s, and it holds {capacity or 0:g}"
        if set(names) != set(path.services):
            yield "its services are not those of its clients"
        for client in path.clients:
            if client.demand is None and (client.added or not path.existing):
                yield "a new client names no demand"
            elif client.demand is not None:
                if (client.service, client.gbps) != (demands[client.demand].service, demands[client.demand].gbps):
                    yield f"its client {label_of(demands[client.demand])} differs from its demand in name or rate"
                if path.existing and not (client.service or client.added):
                    yield "an unnamed client of a lightpath in service must be marked as added"
        is_joined = any(client.added for client in path.clients) and len(path.clients) > 1
        if is_joined and not (self.plan.groomed and all(rates)):
            yield "a service was added to it, and it has no room for one"

    def _member_faults(self, routes: Sequence[LitRoute], paths: LitRoute) -> Iterator[str]:
        members, duplex = served_by(paths[0]), self.plan.instance.duplex
        named: set[int | None] = {*members} or {None}
        if any(sorted(served_by(path)) != sorted(members) or path.demand not in named for path in paths):
            yield "the lightpaths of its request differ in their clients, or name another demand"
        ends = routes[0][0].source, routes[0][-1].target
        for demand in map(self._demands.__getitem__, members):
            if (demand.source, demand.target) not in (ends, ends[::-1] if duplex else ends):
                yield f"{label_of(demand)} has other ends"
        if not self.groomable.issuperset(members) and len(paths[0].clients) > 1:
            yield "it carries a service that has to travel alone"
        is_as_it_was = all(path.existing and not any(client.added for client in path.clients) for path in paths)
        if not is_as_it_was and len({kind_of(self._demands[at], duplex) for at in members}) > 1:
            yield "its services differ in their protection or their rules"
        elif not is_as_it_was and members and self._changes_unlisted(routes, self._demands[members[0]]):
            yield "its services differ in their protection from a lit one that the traffic does not list"

    def _changes_unlisted(self, routes: Sequence[LitRoute], demand: Demand) -> bool:
        lit, duplex = [route[0] for route in routes if route[0].existing], self.plan.instance.duplex
        names = {name for path in lit for name in lit_services(path)}
        if names.issubset(self.named) or bool(demand.protection) == (len(lit) == 2):
            return False
        listed = (self._demands[at] for name in names for at in self.named.get(name, ()))
        return all(kind_of(other, duplex) != kind_of(demand, duplex) for other in listed)

    def _count_faults(self) -> Iterator[str]:
        counts = Counter(at for request in self._requests for at in served_by(self.plan.lightpaths[request[0][0]]))
        for entry in self.plan.blocked:
            if entry.demand is None or not 0 <= entry.demand < len(self._demands):
                yield f"a blocked entry for {entry.source} > {entry.target} names no demand"
            elif (demand := self._demands[entry.demand]).services != entry.services or entry.count < 1:
                yield f"a blocked entry for {label_of(demand)} names another service, or no request"
            else:
                counts[entry.demand] += entry.count
        for at in sorted(self.groomable):
            if counts[at] != (demand := self._demands[at]).count:
                yield f"{label_of(demand)} is carried or blocked {counts[at]} times, but asks for {demand.count}"
        for members, _ in self._blocked_bundles():
            if len({kind_of(self._demands[at], self.plan.instance.duplex) for at in members}) > 1:
                yield f"{label_of(self._demands[members[0]])} is blocked with services of other ends or rules"

    def _blocked_bundles(self) -> Iterator[tuple[list[int], Blocked]]:
        together = defaultdict(list)
        for entry in self.plan.blocked:
            if entry.demand in self.groomable and entry.request is None:
                yield from [([entry.demand], entry)] * min(entry.count, self._demands[entry.demand].count)
            elif entry.demand in self.groomable:
                together[entry.request].append(entry)
        for entries in together.values():
            yield (
                [
                    at
                    for e in entries
                    if (at := e.demand) is not None
                    for _ in range(min(e.count, self._demands[at].count))
                ],
                entries[0],
            )

    def is_room(self, routes: Sequence[LitRoute]) -> bool:
        """Whether the lit routes of a request are a place for groomable services."""
        if not all(capacity_of(self.plan.instance, path) for route in routes for path in route):
            return False
        on_the_other = lit_services(routes[-1][0])
        if len(came_with := [c for c in lit_clients(routes[0][0]) if c.service in on_the_other]) != 1:
            return self.plan.groomed or bool(came_with)
        positions = self.named.get(came_with[0].service, ())
        return not self.groomable.isdisjoint(positions) if positions else self.plan.groomed

    def _view(self) -> Plan:
        plan, place = self.plan, {old: new for new, old in enumerate(self.alone)}
        demands = [self._demands[at] for at in self.alone]

        def add(members: list[int], source: str) -> tuple[int, tuple[str, ...]]:
            demands.append(demand := self._as_one(members, source, len(demands)))
            return len(demands) - 1, demand.services

        blocked = [replace(e, demand=place[e.demand]) for e in plan.blocked if e.demand in place]
        for members, entry in self._blocked_bundles():
            position, services = add(members, entry.source)
            blocked.append(replace(entry, count=1, demand=position, services=services))
        paths, idle = list(plan.lightpaths), []
        for request in self._requests:
            positions = [at for route in request for at in route]
            first = paths[positions[0]]
            if (members := served_by(first)) and members[0] in self.groomable:
                position, services = add(members, first.source)
                for at in positions:
                    paths[at] = replace(paths[at], demand=position, services=services + self._strangers(paths[at]))
            elif first.demand is not None:
                for at in positions:
                    paths[at] = replace(paths[at], demand=place[first.demand])
            elif first.existing and self.is_room(self._routes(request)):
                idle.append(request)
        for request in idle:
            is_named = any(lit_clients(route[0]) for route in self._routes(request))
            waiting = ("(no demand)",) if is_named else ()
            for at in (at for route in request for at in route):
                paths[at] = replace(paths[at], services=self._strangers(paths[at]) + waiting, clients=_FOR_GROOMING)
        prices = [
            replace(e, demands=tuple(place.get(at, -1) for at in e.demands)) for e in plan.certificate.diversity_prices
        ]
        instance, certificate = (
            replace(plan.instance, demands=demands),
            replace(plan.certificate, diversity_prices=prices),
        )
        return replace(plan, instance=instance, certificate=certificate, lightpaths=paths, blocked=blocked)

    def _as_one(self, members: Sequence[int], source: str, number: int) -> Demand:
        listed = [self._demands[at] for at in members]
        if (first := listed[0]).source != source:
            first = replace(first, source=source, target=first.source, route=first.route[::-1], via=first.via[::-1])
        weights = Counter(demand.weight for demand in listed)
        weight = float(sum(count * Fraction(repr(each)) for each, count in weights.items()))
        gbps, name = sum(whole_kbps(demand.gbps) for demand in listed) / 1e6, f"{label_of(first)} (bundle {number})"
        return replace(first, count=1, gbps=gbps, weight=weight, service=name, whole=False)

    def _strangers(self, path: Lightpath) -> tuple[str, ...]:
        return tuple(name for name in path.services if name not in self.named)

    def rule_faults(self, serving: RequestServing) -> Iterator[str]:
        """The view holds a bundle to the rules of its first service. Those that were lit together may have others."""
        for request in self._requests:
            routes = self._routes(request)
            for at in served_by(routes[0][0])[1:] if all(route[0].existing for route in routes) else ():
                demand = self._demands[at]
                faults = [fault for route in routes for fault in serving.route_faults(demand, route)]
                for fault in [*faults, *serving.protection_faults(demand, routes)][:1]:
                    yield f"lightpath {request[0][0]}, for {label_of(demand)}: {fault}"
