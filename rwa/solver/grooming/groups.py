"""The services that may share requests, group by group, and the containers on offer to each."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from rwa.base import limits
from rwa.base.stop import Stop
from rwa.model.grooming import groomable, kind_of
from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.model.plan import Client, Lightpath, Objective
from rwa.solver.grooming.choices import RoomChoices
from rwa.solver.grooming.packer import Container, Counts, Filling, Packer
from rwa.solver.grooming.rates import gbps_of, kbps, modes_for, tiers_between, useful_tiers
from rwa.solver.grooming.rooms import Room, Rooms
from rwa.solver.grooming.stays import Sort

Packing = Sequence[Sequence[Filling]]
"""By group."""


class GroomingGroup(NamedTuple):
    """Services that are packed together: those of one kind, or of several that one lit request came with."""

    ends: tuple[str, str]
    members: Sequence[Sequence[int]]
    """By sort, the position of each request's demand; without those that a lit request serves as it is."""
    packer: Packer


class Bundle(NamedTuple):
    """The services of one request."""

    group: int
    container: Container
    members: Sequence[int]
    """The position of each one's demand."""


class Grooming:
    """`instance` has the demands that stay `alone`, and then one for each container that may need lightpaths."""

    def __init__(
        self, asked: Instance, objective: Objective, lit: Sequence[Lightpath], shared: bool, stop: Stop
    ) -> None:
        """Unless requests are `shared` freely, only lit ones carry several services."""
        self.asked, self.objective, self.shared, self._stop = asked, objective, shared, stop
        self.has_choice = False
        """Whether the services can be packed in more than one way."""
        by_kind: dict[Hashable, list[int]] = defaultdict(list)
        for at in (groomed := groomable(asked, lit, shared)):
            by_kind[kind_of(asked.demands[at], asked.duplex)].append(at)
        self.alone = sorted(set(range(len(asked.demands))).difference(groomed))
        self._demands = [asked.demands[at] for at in self.alone]
        self._ends_of_others = {frozenset((demand.source, demand.target)) for demand in self._demands}
        self.is_at_work = shared or any(path.clients for path in lit)
        self._kinds = list(by_kind.values())
        found = Rooms(asked, lit, self._kinds, shared) if self.is_at_work else None
        self.rooms, self._other_lit = (found.rooms, found.others) if found else ([], list(lit))
        self._served = Counter(at for room in self.rooms for at in room.settled)
        self._wanted_by_several = set[int]()
        self.groups = self._groups()
        self.instance = replace(asked, demands=self._demands) if self.groups else asked

    def _groups(self) -> list[GroomingGroup]:
        group_of = _joined_by_rooms(len(self._kinds), self.rooms)
        kinds_of, rooms_of = defaultdict(list), defaultdict(list)
        for kind, group in enumerate(group_of):
            kinds_of[group].append(kind)
        for number, room in enumerate(self.rooms):
            groups = {group_of[kind] for kind in _kinds_in(room)}
            for group in groups:
                rooms_of[group].append(number)
            if len(groups) > 1:
                self._wanted_by_several.add(number)
        return [self._group(kinds, rooms_of[group]) for group, kinds in kinds_of.items()]

    def _first(self, kind: int) -> Demand:
        return self.asked.demands[self._kinds[kind][0]]

    def _waiting(self, kind: int) -> dict[Sort, list[int]]:
        demands, positions, waiting = self.asked.demands, self._kinds[kind], defaultdict[Sort, list[int]](list)
        between = f"to be groomed between {self._first(kind).source} and {self._first(kind).target}"
        limits.check(sum(demands[at].count for at in positions), limits.GROOMED_SERVICES, f"services {between}")
        for at in sorted(positions, key=lambda at: -demands[at].weight):
            waiting[Sort(kbps(demands[at].gbps), kind)] += [at] * (demands[at].count - self._served[at])
        limits.check(len(waiting), limits.GROOMED_RATES, f"distinct rates {between}")
        # One rate is kept even where all are served, so that the kind's modes still count toward the band.
        return {sort: members for sort, members in waiting.items() if members} or {min(waiting): []}

    def _group(self, kinds: Sequence[int], rooms: Sequence[int]) -> GroomingGroup:
        waiting = {sort: members for kind in kinds for sort, members in self._waiting(kind).items()}
        tenants = (tenant for number in rooms for tenant in self.rooms[number].tenants.values() if tenant.kind in kinds)
        sizes = {sort: len(members) for sort, members in waiting.items()}
        sizes |= {Sort(0, tenant.surplus): tenant.surplus.places for tenant in tenants if tenant.surplus}
        sorts = sorted(sizes, key=lambda sort: -sort.rate)
        rates, counts = tuple(sort.rate for sort in sorts), tuple(sizes[sort] for sort in sorts)
        containers = [container for kind in kinds for container in self._new(kind, sorts, counts)]
        untried = dict[int | None, int]()
        self.has_choice |= sum(counts) > (0 if rooms else 1)
        for number in rooms if any(counts) else ():
            self._stop.check()
            choices = RoomChoices(self.rooms[number], kinds, sorts)
            containers += self._in_room(number, choices)
            if not choices.are_all:
                untried[number] = self.rooms[number].capacity
        first, packer = self._first(kinds[0]), Packer(rates, counts, containers, self.shared, untried)
        return GroomingGroup((first.source, first.target), [waiting.get(sort, []) for sort in sorts], packer)

    def _new(self, kind: int, sorts: Sequence[Sort], counts: Counts) -> Iterator[Container]:
        first, by_rate = self._first(kind), defaultdict[int, int](int)
        for sort, count in zip(sorts, counts, strict=True):
            if sort.kind == kind:
                by_rate[sort.rate] += count
        rates, total = list(by_rate), sum(by_rate.values())
        tiers = rates[::-1]
        if self.shared and total:
            may_split = not self.asked.guard_slots and self.objective != Objective.MIN_LENGTH
            tiers = useful_tiers(self.asked, modes_for(self.asked, first), rates, [*by_rate.values()], may_split)
        barred = tuple(at for at, sort in enumerate(sorts) if sort.kind != kind)
        volume = sum(rate * count for rate, count in by_rate.items())
        for below, tier in pairwise([0, *tiers]):
            most = min(total, volume // (below + 1))  # a request with less in it could be of the tier below
            yield Container(self._add(first, tier, most or 1), tier, (0,) * len(sorts), barred=barred)

    def _in_room(self, number: int, choices: RoomChoices) -> list[Container]:
        """Those that keep the most tenants come first, and so win a tie."""
        room, demands, found = self.rooms[number], dict[tuple[int, int], int](), list[Container]()

        def demand(kind: int, tier: int) -> int:
            if (kind, tier) not in demands:
                demands[kind, tier] = self._add(self._first(kind), tier, 1)
            return demands[kind, tier]

        for choice in choices:
            first, container = self._first(choice.kind), choice.container._replace(room=number)
            modes, most = modes_for(self.asked, first), choice.held + container.space
            is_open_to_others = not room.is_named and frozenset((first.source, first.target)) in self._ends_of_others
            if room.suits[choice.kind]:
                for tier in tiers_between(modes, choice.held or choice.least_rate, most):
                    if choice.is_needed_at(tier):
                        space = min(tier - choice.held, container.space)
                        found.append(container._replace(demand=demand(choice.kind, tier), space=space))
            elif not choice.is_needed_at(math.inf):
                continue
            elif number in self._wanted_by_several or is_open_to_others:  # a demand makes them take turns
                found.append(container._replace(demand=demand(choice.kind, tiers_between(modes, most, most)[0])))
            else:
                found.append(container)
        found.sort(key=lambda container: (not container.keeps_all, -len(container.tenants)))
        return [*found, *(container._replace(room=number) for container in choices.left_alone())]

    def _add(self, first: Demand, rate: int, count: int) -> int:
        """Its name keeps it from being merged. Its weight makes an earlier plan's request the largest it can be."""
        name, gbps = f"container {len(self._demands)}", gbps_of(rate)
        self._demands.append(
            replace(first, count=count, gbps=gbps, weight=gbps, service=name, backup_service=None, whole=False)
        )
        return len(self._demands) - 1

    def lit_paths(self, serving: Mapping[int, Sequence[str]] | None = None) -> list[Lightpath]:
        """For the solve. The first client of a room's lightpaths has the room's number as its demand; strays follow.

        `serving` gives some rooms the names of the demands that they may serve. Any other serves none, unless it came
        unnamed.
        """
        paths, asked = list(self._other_lit), {demand.service for demand in self.asked.demands}
        first = 1 + max((path.request or 0 for path in paths), default=0)
        for number, room in enumerate(self.rooms):
            aboard = (client.service for client in chain(room.clients, *room.strays))
            names = [name for name in aboard if name and name not in asked]
            names += (serving or {}).get(number) or [f"room {number}"] * room.is_named
            for route, strays in zip(room.routes, room.strays, strict=True):
                clients = (Client(demand=number), *strays)
                paths += [replace(p, services=tuple(names), clients=clients, request=first + number) for p in route]
        return paths

    def room_under(self, path: Lightpath) -> Room | None:
        """For one of the `lit_paths`."""
        return self.rooms[path.clients[0].demand or 0] if path.existing and path.clients else None

    def only_packing(self) -> Packing:
        """Where it has no choice."""
        return [group.packer.cheapest(np.zeros(len(group.packer.containers))).fillings or () for group in self.groups]

    def bundles(self, packing: Packing) -> Iterator[Bundle]:
        """Tenants stay in their own rooms, and the others join by weight, so that the heavy travel together."""
        for number, (group, fillings) in enumerate(zip(self.groups, packing, strict=True)):
            waiting = list(map(Counter, group.members))
            stayed = [list(_staying(filling.container, waiting)) for filling in fillings]
            queues = [left.elements() for left in waiting]
            for (container, joining), members in zip(fillings, stayed, strict=True):
                joined = [next(queue) for queue, count in zip(queues, joining, strict=True) for _ in range(count)]
                yield Bundle(number, container, [*members, *sorted(joined)])


def _staying(container: Container, waiting: Sequence[Counter[int]]) -> Iterator[int]:
    """Takes them from those that wait."""
    for sort, positions in container.tenants:
        position = next(at for at in positions if waiting[sort][at])
        waiting[sort][position] -= 1
        yield position


def _kinds_in(room: Room) -> set[int]:
    return {*room.open_to, *(tenant.kind for tenant in room.tenants.values())}


def _joined_by_rooms(kinds: int, rooms: Sequence[Room]) -> list[int]:
    """By kind, the first of its group. Kinds that could stay side by side in one room are packed together."""
    together = {kind: [kind] for kind in range(kinds)}
    for room in rooms:
        if room.is_mixed:
            joined = sorted({other for kind in _kinds_in(room) for other in together[kind]})
            together |= dict.fromkeys(joined, joined)
    return [together[kind][0] for kind in range(kinds)]
