"""One packing, whose bundles are then solved as ordinary requests."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rwa.base.checks import listing
from rwa.base.exact import as_number, exactly
from rwa.model.parts import Demand, label_of
from rwa.model.plan import Blocked, Lightpath, Plan
from rwa.model.requests import positions_by_ends, requests_in
from rwa.solver.grooming.groups import Grooming, Packing
from rwa.solver.grooming.manifest import as_released, with_services
from rwa.solver.grooming.packer import Container
from rwa.solver.grooming.rates import gbps_of, kbps
from rwa.solver.grooming.rooms import Room


class Prepacked:
    """`instance` and `existing` are what is then solved."""

    def __init__(self, grooming: Grooming, packing: Packing) -> None:
        self._grooming, asked = grooming, grooming.asked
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

        for _, container, members in grooming.bundles(packing):
            if container.room is None or _lacks_backup(grooming, container):
                name = add(members)
                for at in set(members):
                    bundles_of[at].append((name, members))
                if container.room is not None:
                    serving[container.room].append(name)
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
