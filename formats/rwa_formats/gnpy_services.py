"""GNPy's services, from its JSON or its workbooks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import permutations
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
    """A dict of hops and avoided; and for use with GNPy's equipment, of transceiver, mode, spacing and fixed slot."""


def add_services(services: Sequence[GnpyService], disjoint: Sequence[tuple[list[str], bool]], records: Records) -> None:
    """`disjoint` has groups of ids, and whether sites count too. A service whose id is its place has no name."""
    by_id, partners = {service.id: service for service in services}, defaultdict[str, dict[str, None]](dict)
    for one, other in (pair for ids, _ in disjoint for pair in permutations(dict.fromkeys(ids), 2)):
        partners[one][other] = None
    by_node = {key for ids, sites_too in disjoint if sites_too for key in ids}
    backups: dict[str, GnpyService] = {}
    """By the id of the working service."""
    for ids, _ in disjoint:
        group = [by_id[key] for key in dict.fromkeys(ids) if key in by_id]
        is_a_pair = len(group) == 2 and all(len(partners[service.id]) == 1 for service in group)
        if is_a_pair and group[1].id not in backups and _are_alike(*group):
            backups[group[0].id] = group[1]
    wishes, spare = list[Any](), {backup.id for backup in backups.values()}
    for service in (service for service in services if service.id not in spare):
        level, backup = "node" if service.id in by_node else "link", backups.get(service.id)
        amount, unit = (1, service.rate) if service.rate > 0 else (service.rate, 1)
        name = None if service.id == service.place and service.id not in partners else service.id
        record = Traffic(
            service.source, service.target, amount, id=service.id, place=service.place, unit=unit, service=name
        )
        if backup:
            record = record._replace(protection=level, backup_service=backup.id)
        elif partners.get(service.id):
            record = record._replace(diverse_from=tuple(partners[service.id]), diversity_level=level)
        records.traffic += [record, record._replace(source=record.target, target=record.source)][
            : 1 + service.bidirectional
        ]
        its_backup = backup and (backup.id, backup.wishes or {})
        wishes += [
            {**(service.wishes or {}), "way_back": back, "backup": its_backup}
            for back in (False, True)[: 1 + service.bidirectional]
        ]
    records.details["gnpy wishes"], records.separate, records.unique_names = wishes, True, True
    if backups:
        records.notes.append(
            f"{len(backups)} pairs of disjoint services with the same ends are read as protected requests"
        )
    if any((service.wishes or {}).get("fixed_slot") for service in services):
        records.unapplied.append("the services' fixed frequency slots were not applied")


def _are_alike(one: GnpyService, other: GnpyService) -> bool:
    """Whether two disjoint services can be the routes of one protected request."""
    first, second = one.wishes or {}, other.wishes or {}
    has_own_route = first.get("hops") or second.get("hops") or first.get("avoided") != second.get("avoided")
    return (one.source, one.target, one.rate) == (other.source, other.target, other.rate) and not has_own_route
