"""Requests in service as places for groomed services: who stays in each, and who may join."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from rwa.base.checks import listing
from rwa.base.notes import note
from rwa.in_service.earlier import note_idle_services
from rwa.model.diversity import diverse_among
from rwa.model.grooming import capacity_of, lit_clients
from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.model.plan import Client, Lightpath
from rwa.model.requests import LitRoute, requests_in
from rwa.solver import network
from rwa.solver.grooming.rates import gbps_of, kbps
from rwa.solver.grooming.stays import Stay, Surplus, Tenant
from rwa.solver.ways.in_service import InService, LitRequest
from rwa.solver.ways.routing.router import Router


class Room(NamedTuple):
    routes: Sequence[LitRoute]
    clients: Sequence[Client]
    """The named services that all its routes came with. Those that stay in any case name their demand."""
    strays: Sequence[Sequence[Client]]
    """By route, the services that have left the request, or never had its other route."""
    capacity: int
    """In kbit/s, less what the strays take."""
    suits: Mapping[int, bool]
    """By each kind whose rules its routes keep, whether that needs a new backup."""
    open_to: Sequence[int] = ()
    """The kinds that may join."""
    tenants: Mapping[int, Tenant] = {}
    """By their place among the clients."""
    settled_kinds: frozenset[int] = frozenset()

    @property
    def settled(self) -> list[int]:
        return [client.demand for client in self.clients if client.demand is not None]

    @property
    def free(self) -> int:
        return self.capacity - sum(map(_rate, self.clients))

    @property
    def is_named(self) -> bool:
        return bool(self.clients or any(self.strays))

    @property
    def is_mixed(self) -> bool:
        """Whether it has tenants, and services of several kinds could stay."""
        kinds = {tenant.kind for tenant in self.tenants.values()}
        return bool(kinds) and len(kinds | self.settled_kinds) > 1

    def split(self, members: Sequence[int]) -> tuple[dict[int, Tenant], list[int]]:
        """Of the services with these positions: the tenants, by their place, and those that would join."""
        stay, joining = {}, Counter(members)
        for place, tenant in sorted(self.tenants.items(), key=lambda each: (bool(each[1].old_rate), each[1].growth)):
            if joining[tenant.position]:
                joining[tenant.position] -= 1
                stay[place] = tenant
        return stay, list(joining.elements())

    def may_be_joined(self, stay: Stay) -> bool:
        """Only if the rates of all that it would hold are known."""
        unknown = sum(not client.gbps for client in chain(self.clients, *self.strays))
        return unknown == sum(not tenant.old_rate for tenant in stay)


def _rate(client: Client) -> int:
    return kbps(client.gbps) if client.gbps else 0


def staying(client: Client, demands: Sequence[Demand], position: int) -> Client:
    gbps = demands[position].gbps
    return Client(gbps, client.service, position, was_gbps=None if gbps == client.gbps else client.gbps or 0)


class Rooms:
    """`others` are the lightpaths in service that grooming leaves to the released rules."""

    def __init__(
        self, instance: Instance, lit: Sequence[Lightpath], kinds: Sequence[Sequence[int]], shared: bool
    ) -> None:
        """`kinds` has the positions of the demands that may share, kind by kind."""
        self.rooms, self.others = list[Room](), list[Lightpath]()
        if not lit:
            return
        self._instance, self._shared, demands = instance, shared, instance.demands
        self._kind = {at: kind for kind, members in enumerate(kinds) for at in members}
        self._named = defaultdict[str | None, list[int]](list)
        for at, demand in enumerate(demands):
            self._named[demand.service].append(at)
        # One demand for each kind, so small that any lit path could hold it, shows which routes keep its rules.
        probes = [replace(demands[members[0]], gbps=gbps_of(1), service=str(at)) for at, members in enumerate(kinds)]
        probed, fibres = replace(instance, demands=probes), network.usable_fibres(instance)
        self._router = Router(probed, network.graph_of(instance, fibres), fibres)
        self._service = InService(probed, fibres, self._router, ())
        self._rates = [{demands[at].gbps or 0 for at in members} for members in kinds]
        self._ends_alone = {frozenset((d.source, d.target)) for at, d in enumerate(demands) if at not in self._kind}
        self._guessed = 0
        self.rooms = self._with_tenants([self._room(request) for request in self._requests(lit)])
        self._say_what_was_assumed()

    def _requests(self, lit: Sequence[Lightpath]) -> Iterator[LitRequest]:
        for positions in requests_in(lit):
            yield from self._places([[lit[at] for at in route] for route in positions])

    def _places(self, routes: Sequence[LitRoute]) -> Iterator[LitRequest]:
        paths = [path for route in routes for path in route]
        clients = _on_all(routes)
        with_modes = [self._with_mode(path, clients) for path in paths] if self._is_for_grooming(clients) else []
        # The two routes of a service that the traffic does not list still protect each other.
        may_part = not clients or any(self._named.get(client.service) for client in clients)
        if with_modes and all(capacity_of(self._instance, path) for path in with_modes):
            probing = [replace(path, services=(), clients=(Client(), *lit_clients(path))) for path in with_modes]
            yield from self._service.requests(probing, may_part)
        elif (
            may_part and with_modes and len(routes) == 2 and {paths[0].source, paths[-1].target} not in self._ends_alone
        ):
            for route in routes:  # no mode fits one of them, and the other may still be a place
                yield from self._places([route])
        else:
            self.others += [replace(path, clients=()) for path in paths]

    def _is_for_grooming(self, clients: Sequence[Client]) -> bool:
        if len(clients) != 1:
            return self._shared or bool(clients)
        positions = self._named.get(clients[0].service, ())
        return any(at in self._kind for at in positions) if positions else self._shared

    def _with_mode(self, path: Lightpath, clients: Sequence[Client]) -> Lightpath:
        """Where it names none: the slowest of its width that holds its services, or the largest between its ends."""
        instance, service = self._instance, self._service
        if capacity_of(instance, path):
            return path
        tried = (replace(path, mode=mode.name, services=(), clients=(Client(),)) for mode in instance.modes)
        probes = [service.matcher.instance.demands[at] for at in self._kinds_at(path, clients)]
        fitting = [each for each in tried if any(service.modes(probe, each) for probe in probes)]
        if not fitting:
            return path
        fitting.sort(key=lambda each: capacity_of(instance, each) or 0)
        most = capacity_of(instance, fitting[-1]) or 0
        named = (self._named[client.service][0] for client in clients if self._named.get(client.service))
        rates = [rate for at in self._kinds_at(path, clients) for rate in self._rates[at] if rate <= most]
        needed = sum(instance.demands[at].gbps or 0 for at in named) if clients else max(rates, default=0)
        self._guessed += 1
        return replace(
            path, mode=next((p for p in fitting if (capacity_of(instance, p) or 0) >= needed), fitting[-1]).mode
        )

    def _kinds_at(self, path: Lightpath, clients: Sequence[Client]) -> Sequence[int]:
        """Those of its services, or else those between its ends."""
        named = {self._kind[at] for client in clients for at in self._named.get(client.service, ()) if at in self._kind}
        return sorted(named) or self._service.matcher.between.get(self._service.matcher.ends_of([path]), ())

    def _room(self, request: LitRequest) -> Room:
        clients, routes = _on_all(request.routes), request.routes
        strays = [list((Counter(_came_with(route[0])) - Counter(clients)).elements()) for route in routes]
        capacity = min(
            kbps(capacity_of(self._instance, path)) - sum(map(_rate, own))
            for route, own in zip(routes, strays, strict=True)
            for path in route
        )
        suits = {kind: credit.backup_avoids is not None for kind, credit in self._service.credits_of(request)}
        return Room(routes, clients, strays, capacity, suits)

    def _tenants_of(self, room: Room) -> dict[int, Tenant]:
        """Its listed services whose rules the routes keep."""
        demands, tenants = self._instance.demands, {}
        for place, client in enumerate(room.clients):
            named = [at for at in self._named.get(client.service, ()) if self._kind.get(at) in room.suits]
            if named:
                _, at = min((abs(kbps(demands[at].gbps) - _rate(client)), at) for at in named)
                kind = self._kind[at]
                tenants[place] = Tenant(at, kind, kbps(demands[at].gbps), _rate(client), room.suits[kind])
        return tenants

    def _with_tenants(self, rooms: Sequence[Room]) -> list[Room]:
        """A service that needs nothing more stays where it is, unless it has more such places than it asks for."""
        demands, rooms = self._instance.demands, [room._replace(tenants=self._tenants_of(room)) for room in rooms]
        content = list(map(_content, rooms))
        claims = Counter(tenant.position for found in content for tenant in found.values())
        left = {at: demands[at].count - (n if n <= demands[at].count else 0) for at, n in claims.items()}
        for number, (room, found) in enumerate(zip(rooms, content, strict=True)):
            settled = {at: t for at, t in found.items() if claims[t.position] <= demands[t.position].count}
            clients = [
                staying(client, demands, settled[at].position) if at in settled else client
                for at, client in enumerate(room.clients)
            ]
            # A new backup would be for all that the request serves.
            tenants = {
                at: tenant
                for at, tenant in room.tenants.items()
                if at not in settled and left.get(tenant.position, 1) and not (settled and tenant.lacks_backup)
            }
            kinds = frozenset(tenant.kind for tenant in settled.values())
            open_to = self._open_to(room, kinds)
            rooms[number] = room._replace(clients=clients, tenants=tenants, open_to=open_to, settled_kinds=kinds)
        return _with_surpluses(rooms, lambda at: left.get(at, demands[at].count))

    def _open_to(self, room: Room, settled: frozenset[int]) -> list[int]:
        """Nothing changes the number of routes of a service that the traffic does not list."""
        if not self._shared or len(settled) > 1:
            return []
        if settled:
            return list(settled)
        if all(self._named.get(client.service) for client in chain(room.clients, *room.strays)):
            return list(room.suits)
        probes, own = self._service.matcher.instance.demands, {tenant.kind for tenant in room.tenants.values()}
        return [k for k in room.suits if k in own or bool(probes[k].protection) == (len(room.routes) == 2)]

    def _say_what_was_assumed(self) -> None:
        idle = [
            client
            for room in self.rooms
            for at, client in enumerate(room.clients)
            if client.demand is None and at not in room.tenants
        ]
        names = dict.fromkeys(client.service or "" for client in idle)
        diverse = {self._instance.demands[at].service for at in diverse_among(self._instance.demands)}
        if moved := [name for name in names if name in diverse]:
            note(f"warning: a diverse service travels alone, so these leave a shared lightpath: {listing(moved)}")
        note_idle_services([name for name in names if name not in diverse], self._named.keys())
        if unknown := [client.service or "" for client in idle if client.gbps is None and self._shared]:
            note(f"no service joins these lit ones, whose rate is unknown or which travel alone: {listing(unknown)}")
        if self._guessed:
            note(f"{self._guessed} lit paths name no known mode; each is taken to have the slowest that would do")


def _came_with(path: Lightpath) -> list[Client]:
    return [Client(client.gbps, client.service) for client in lit_clients(path)]


def _on_all(routes: Sequence[LitRoute]) -> list[Client]:
    return list((Counter(_came_with(routes[0][0])) & Counter(_came_with(routes[-1][0]))).elements())


def _content(room: Room) -> dict[int, Tenant]:
    """The tenants that need no backup and have not grown. One whose rate was unknown has not, if all fit."""
    suited = {at: tenant for at, tenant in room.tenants.items() if not tenant.lacks_backup}
    all_fit = sum(tenant.growth for tenant in suited.values()) <= room.free
    found = {at: tenant for at, tenant in suited.items() if (tenant.growth <= 0 if tenant.old_rate else all_fit)}
    return found if sum(tenant.growth for tenant in found.values()) <= room.free else {}


def _with_surpluses(rooms: Sequence[Room], wanted: Callable[[int], int]) -> list[Room]:
    """`wanted` gives the requests of a demand that are still to be served."""
    places, alike = defaultdict(list), defaultdict(list)
    for number, room in enumerate(rooms):
        for tenant in room.tenants.values():
            places[tenant.position].append((number, tenant.sort, tenant.old_rate))
    for at, own in places.items():
        if len(own) > wanted(at):
            alike[tuple(own) if wanted(at) == 1 else at].append(at)
    surpluses = (Surplus(tuple(found), sum(len(places[at]) - wanted(at) for at in found)) for found in alike.values())
    surplus_of = {at: surplus for surplus in surpluses for at in surplus.positions}
    return [
        room._replace(tenants={at: t._replace(surplus=surplus_of.get(t.position)) for at, t in room.tenants.items()})
        for room in rooms
    ]
