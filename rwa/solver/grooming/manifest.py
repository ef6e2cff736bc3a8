"""Writing on a request's lightpaths which services it carries."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rwa.model.plan import Client, Lightpath
from rwa.solver.grooming.groups import Grooming
from rwa.solver.grooming.rooms import Room, staying


def with_services(grooming: Grooming, request: Sequence[Lightpath], members: Sequence[int]) -> Iterator[Lightpath]:
    """`members` are the positions of the demands that it serves. Those that its room serves anyway are left out."""
    demands, room = grooming.asked.demands, next(filter(None, map(grooming.room_under, request)), None)
    is_lit = any(path.existing for path in request)
    aboard = (
        _aboard(grooming, room, members)
        if room
        else [Client(demands[at].gbps, demands[at].service, at, added=is_lit) for at in members]
    )
    served = [Client(client.gbps, client.service, client.demand) for client in aboard if client.demand is not None]
    positions = [client.demand or 0 for client in served]
    position = next((at for at in positions if demands[at].source == request[0].source), next(iter(positions), None))
    is_switched = served and all(path.role == "backup" for path in request)
    for path in request:
        clients = (*aboard, *path.clients[1:]) if path.existing else tuple(served)
        names = tuple(dict.fromkeys(client.service for client in clients if client.service))
        yield replace(
            path, demand=position, clients=clients, services=names, role="working" if is_switched else path.role
        )


def as_released(grooming: Grooming, request: Sequence[Lightpath], position: int | None) -> Iterator[Lightpath]:
    """For a request that serves one of the demands that stay alone, or none."""
    if any(map(grooming.room_under, request)):
        return with_services(grooming, request, [] if position is None else [position])
    own = () if position is None else grooming.asked.demands[position].services
    return (replace(path, demand=position, services=path.services or own) for path in request)


def _aboard(grooming: Grooming, room: Room, members: Sequence[int]) -> list[Client]:
    demands, clients = grooming.asked.demands, list(room.clients)
    stay, joining = room.split(members)
    for place, tenant in stay.items():
        clients[place] = staying(clients[place], demands, tenant.position)
    return clients + [Client(demands[at].gbps, demands[at].service, at, added=True) for at in joining]
