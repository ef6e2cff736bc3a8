"""Under any objective but min-cost, services are packed once, and each bundle is then an ordinary request."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rwa.base.checks import listing
from rwa.base.exact import as_number, exactly
from rwa.base.stop import Stop
from rwa.model.instance import Instance
from rwa.model.parts import Demand, label_of
from rwa.model.plan import Blocked, Lightpath, Plan
from rwa.model.requests import positions_by_ends, requests_in
from rwa.solver import network
from rwa.solver.grooming.groups import Grooming, Packing
from rwa.solver.grooming.manifest import as_released, with_services
from rwa.solver.grooming.packer import Container
from rwa.solver.grooming.rates import gbps_of, kbps
from rwa.solver.grooming.rooms import Room
from rwa.solver.ways.routing.catalogue import Catalogue
from rwa.solver.ways.routing.diversity import Diversity
from rwa.solver.ways.routing.router import Router
from rwa.solver.ways.way import Prices

_PER_TRANSPONDER, _TOLERANCE = 1e-3, 1e-9
"""Of two packings that take the same spectrum, the one with fewer transponders is the better."""
_TOO_WIDE = 1e6


class Prepacked:
    """`instance` and `existing` are what is then solved. The packing takes the least spectrum on short routes."""

    def __init__(self, asked: Instance, lit: Sequence[Lightpath], shared: bool, stop: Stop) -> None:
        # Many carriers side by side would save a few guard slots, and be hard to place.
        grooming = self._grooming = Grooming(asked, lit, shared, stop, max(kbps(mode.gbps) for mode in asked.modes))
        demands = [asked.demands[at] for at in grooming.alone]
        self._members: list[Sequence[int]] = [[at] for at in grooming.alone]
        """By position in `instance`, the services that it stands for."""
        self._whole = list(self._members)
        """The same, with those that stay in its room."""
        serving, joined = defaultdict[int, list[str]](list), dict[int, Sequence[int]]()
        bundles_of = defaultdict[int, list[tuple[str, Sequence[int]]]](list)

        def add(members: Sequence[int], staying: Sequence[int] = ()) -> str:
            self._members.append(members)
            self._whole.append([*staying, *members])
            demands.append(demand := self._demand(self._whole[-1]))
            return demand.service or ""

        for _, container, members in grooming.bundles(_least_spectrum(grooming, stop)):
            if container.room is None or _lacks_backup(grooming, container):
                name = add(members)
                for at in set(members):
                    bundles_of[at].append((name, members))
            else:
                joined[container.room] = members
        for number, room in enumerate(grooming.rooms):
            if room.settled or number in joined:
                serving[number].append(add(joined.get(number, ()), room.settled))
                continue
            offered = dict(each for t in room.tenants.values() if t.lacks_backup for each in bundles_of[t.position])
            serving[number] += [name for name, members in offered.items() if self._fits(room, members)]
        self.instance, self.existing = replace(asked, demands=demands), grooming.lit_paths(serving)

    def _fits(self, room: Room, members: Sequence[int]) -> bool:
        tenants, joining = room.split(members)
        stay, demands = tuple(tenants.values()), self._grooming.asked.demands
        if joining and not (self._grooming.shared and room.may_be_joined(stay)):
            return False
        return sum(tenant.growth for tenant in stay) + sum(kbps(demands[at].gbps) for at in joining) <= room.free

    def _demand(self, members: Sequence[int]) -> Demand:
        listed = [self._grooming.asked.demands[at] for at in members]
        name = f"{listing(list(dict.fromkeys(map(label_of, listed))))} (bundle {len(self._whole)})"
        gbps, weight = gbps_of(sum(kbps(d.gbps) for d in listed)), as_number(sum(exactly(d.weight) for d in listed))
        return replace(listed[0], count=1, gbps=gbps, weight=weight, service=name, backup_service=None, whole=False)

    def restored(self, plan: Plan) -> Plan:
        """For the instance that was asked."""
        grooming, alone, lightpaths = self._grooming, len(self._grooming.alone), list[Lightpath]()
        for routes in requests_in(plan.lightpaths):
            request = [plan.lightpaths[at] for route in routes for at in route]
            if (position := request[0].demand) is None or position < alone:
                lightpaths += as_released(grooming, request, None if position is None else grooming.alone[position])
            else:
                is_lit = any(map(grooming.room_under, request))
                lightpaths += with_services(grooming, request, (self._members if is_lit else self._whole)[position])
        prices = [
            replace(e, demands=tuple(grooming.alone[at] for at in e.demands)) for e in plan.certificate.diversity_prices
        ]
        return replace(
            plan,
            instance=replace(plan.instance, demands=grooming.asked.demands),
            certificate=replace(plan.certificate, diversity_prices=tuple(prices)),
            lightpaths=tuple(lightpaths),
            blocked=tuple(sorted(self._blocked(plan), key=lambda entry: entry.demand or 0)),
        )

    def _blocked(self, plan: Plan) -> Iterator[Blocked]:
        demands, only = self._grooming.asked.demands, positions_by_ends(plan.instance)
        for number, entry in enumerate(plan.blocked):
            position = only[entry.source, entry.target] if entry.demand is None else entry.demand
            request = number if position >= len(self._grooming.alone) else None
            for at, count in Counter(self._whole[position]).items():
                asked = demands[at]
                own = replace(entry, source=asked.source, target=asked.target, services=asked.services)
                yield replace(own, count=count * entry.count, demand=at, request=request)


def _lacks_backup(grooming: Grooming, container: Container) -> bool:
    if container.room is None or container.demand is None:
        return False
    is_protected = bool(grooming.instance.demands[container.demand].protection)
    return is_protected and len(grooming.rooms[container.room].routes) == 1


def _least_spectrum(grooming: Grooming, stop: Stop) -> Packing:
    """Group by group, so that a room goes to the first that has a use for it. No service leaves just to make room."""
    one_route, taken, packing = _spectrum_of_one_route(grooming, stop), set[int | None](), []

    def cost(container: Container) -> float:
        if container.room is None:
            demand = grooming.instance.demands[container.demand or 0]
            return one_route[container.demand or 0] * (2 if demand.protection else 1)
        if not (container.space or container.tenants):
            return 0
        if container.room in taken or not container.keeps_all:
            return math.inf
        if not _lacks_backup(grooming, container):
            return 0
        is_for_others = grooming.rooms[container.room].is_named and not container.tenants
        return math.inf if is_for_others else one_route[container.demand or 0]

    for group in grooming.groups:
        found = group.packer.cheapest(np.array(list(map(cost, group.packer.containers)), float), _TOLERANCE)
        assert found.fillings is not None  # every service has a container of its own
        packing.append(found.fillings)
        taken.update(filling.container.room for filling in found.fillings)
    return packing


def _spectrum_of_one_route(grooming: Grooming, stop: Stop) -> dict[int, float]:
    """By the position of each container's demand."""
    first, slots = len(grooming.alone), grooming.asked.wavelengths or math.inf
    instance = replace(
        grooming.instance, demands=[replace(d, protection=None) for d in grooming.instance.demands[first:]]
    )
    fibres = network.usable_fibres(instance)
    router = Router(instance, graph := network.graph_of(instance, fibres), fibres)
    diversity, nothing = Diversity(instance, router.hazards, {}, {}, 0), [()] * len(instance.demands)
    catalogue = Catalogue(router, diversity, nothing, range(len(instance.demands)))
    links = len(fibres) >> graph.shift
    by_hops = Prices(np.ones(links), np.zeros(links), np.zeros(len(instance.nodes)), np.zeros(0))
    found = catalogue.cheapest(by_hops, stop)

    def spectrum(at: int) -> float:
        if not found.ways[at]:
            return router.reaches.size_of(instance.demands[at]).narrowest
        way = found.ways[at][0]
        is_too_wide = any(segment.width > slots for segment in way.segments)
        return (found.found.item(at) + _PER_TRANSPONDER * way.transponders) * (_TOO_WIDE if is_too_wide else 1)

    return {first + at: spectrum(at) for at in range(len(instance.demands))}
