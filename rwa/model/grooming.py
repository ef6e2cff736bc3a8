"""Which services may share a lightpath, and what one carries."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from rwa.model.diversity import diverse_among
from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.model.plan import Client, Lightpath
from rwa.model.requests import carriers_of


def kind_of(demand: Demand, duplex: bool) -> Hashable:
    """Services may share a request where this agrees: their ends, protection, rules and modes."""
    step = -1 if duplex and demand.target < demand.source else 1
    ordered = (demand.source, demand.target), demand.route, demand.via, demand.transceivers
    named = demand.avoid_sites, demand.avoid_risks, map(frozenset, demand.avoid_cables), demand.modes
    limits = demand.protection, demand.max_hops, demand.max_km, demand.max_ms
    return *(sites[::step] for sites in ordered), *map(frozenset, named), *limits


def groomable(instance: Instance, lit: Sequence[Lightpath], groomed: bool) -> list[int]:
    """The positions of the demands with a rate and no diversity; unless `groomed`, of those that share a lit path."""
    diverse = diverse_among(instance.demands)
    sharing = {name for path in lit if len(names := lit_services(path)) > 1 for name in names}
    return [
        at
        for at, demand in enumerate(instance.demands)
        if demand.gbps and at not in diverse and (groomed or demand.service in sharing)
    ]


def lit_clients(path: Lightpath) -> list[Client]:
    """The named services that a lightpath in service came with."""
    if not path.clients:
        return [Client(service=name) for name in path.services]
    return [client for client in path.clients if client.service and not client.added]


def lit_services(path: Lightpath) -> list[str]:
    return [client.service or "" for client in lit_clients(path)]


def capacity_of(instance: Instance, path: Lightpath) -> float | None:
    """In Gbit/s. None where its mode is not known."""
    mode = next((mode for mode in instance.modes if mode.name == path.mode), None)
    return carriers_of(instance, path) * mode.gbps if mode else None


def load_of(instance: Instance, path: Lightpath) -> float | None:
    """The Gbit/s that it is known to carry."""
    if path.clients:
        return round(sum(client.gbps or 0 for client in path.clients), 6) or None
    is_served = path.demand is not None and 0 <= path.demand < len(instance.demands)
    return instance.demands[path.demand or 0].gbps if is_served else None


def served_demands(path: Lightpath) -> list[int]:
    """The position of the demand of each request that it serves."""
    positions = [client.demand for client in path.clients] or [path.demand]
    return [at for at in positions if at is not None]
