"""GNPy's services, from its JSON or its workbooks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from rwa.formats import Records, Traffic


class GnpyService(NamedTuple):
    id: str
    source: str
    target: str
    rate: float
    place: str
    bidirectional: bool = False
    wishes: Any = None
    """What only counts with GNPy's equipment: a dict of transceiver, mode, spacing, hops, avoided and fixed slot."""


def add_services(services: Sequence[GnpyService], disjoint: Sequence[tuple[list[str], bool]], records: Records) -> None:
    """`disjoint` has groups of ids, and whether sites count too. Two with the same ends are a protected request."""
    by_id, backups, protection, apart = {service.id: service for service in services}, set(), {}, []
    backup_of: dict[str, tuple[str, Any]] = {}
    for ids, by_node in disjoint:
        group = [by_id[key] for key in dict.fromkeys(ids) if key in by_id]
        free = len(group) == 2 and not any(s.id in protection or s.id in backups for s in group)
        if free and group[0][1:4] == group[1][1:4]:
            protection[group[0].id] = "node" if by_node else "link"
            backups.add(group[1].id)
            backup_of[group[0].id] = group[1].id, group[1].wishes or {}
        elif not (len(group) == 2 and any(s.id in protection for s in group) and any(s.id in backups for s in group)):
            apart.append(" and ".join(ids))
    wishes: list[Any] = []
    for service in services:
        for turn, ends in enumerate(
            [service[1:3], service[2:0:-1]][: 0 if service.id in backups else 1 + service.bidirectional]
        ):
            amount, unit = (1, service.rate) if service.rate > 0 else (service.rate, 1)
            protected = protection.get(service.id)
            records.traffic.append(
                Traffic(*ends, amount, id=service.id, place=service.place, unit=unit, protection=protected)
            )
            wishes.append({**(service.wishes or {}), "way_back": bool(turn), "backup": backup_of.get(service.id)})
    records.details["gnpy wishes"], records.separate = wishes, True
    if protection:
        records.notes.append(
            f"{len(protection)} pairs of disjoint services with the same ends are read as protected requests"
        )
    if apart:
        records.notes.append(
            f"warning: disjointness is not applied to the services {'; '.join(apart[:10])}, which are no such pairs"
        )
    for wish, what in (("hops", "explicit routes"), ("avoided", "exclusions"), ("fixed_slot", "fixed frequency slots")):
        if any((service.wishes or {}).get(wish) for service in services):
            records.unapplied.append(f"the services' {what} were not applied")
