"""Between an order and a plan's lightpaths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rwa.base.stop import Stop
from rwa.model.plan import Lightpath
from rwa.solver.buying.order import Order
from rwa.solver.buying.problem import CostProblem
from rwa.solver.grooming.manifest import as_released, with_services
from rwa.solver.ways import lightpaths
from rwa.solver.ways.placement import Placement


def lightpaths_of(problem: CostProblem, order: Order) -> list[Lightpath]:
    grooming = problem.grooming
    if not grooming.is_at_work:
        return lightpaths.lightpaths_of(problem, order)
    requests = order.requests
    ways = problem.as_lit([way for way, _ in requests], order.packing)
    waiting, in_room = defaultdict(list), dict[int | None, Sequence[int]]()
    for _, container, members in grooming.bundles(order.packing):
        if container.demand is None:
            in_room[container.room] = members
        else:
            waiting[problem.demand_of(container)].append(members)
    queues = {demand: iter(listed) for demand, listed in waiting.items()}
    members_of = {}
    for way, (_, slots) in zip(ways, requests, strict=True):
        if way.demand in queues:
            members_of[way, slots] = next(queues[way.demand])
    placement = Placement((way, slots) for way, (_, slots) in zip(ways, requests, strict=True))
    found = list[Lightpath]()
    for placed, request in lightpaths.requests_of(problem, placement):
        position = request[0].demand
        if placed in members_of:
            found += with_services(grooming, request, members_of[placed])
        elif position is None and grooming.room_under(request[0]):
            found += with_services(grooming, request, in_room.get(request[0].clients[0].demand, ()))
        else:
            found += as_released(grooming, request, None if position is None else grooming.alone[position])
    return found


def placement_of(paths: Sequence[Lightpath], problem: CostProblem, stop: Stop) -> Placement:
    """Each request of an earlier plan becomes the largest container of its services' group that it can be."""
    grooming, containers = problem.grooming, dict[str | None, tuple[str, ...]]()
    for group in grooming.groups:
        positions = [container.demand or 0 for container in group.packer.containers if container.room is None]
        names = tuple(problem.instance.demands[at].service or "" for at in positions)
        containers |= {grooming.asked.demands[at].service: names for members in group.members for at in members}
    renamed = [replace(p, services=containers.get(p.services[0], p.services)) if p.services else p for p in paths]
    return lightpaths.placement_of(renamed, problem, stop)
