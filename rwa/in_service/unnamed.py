"""Lit lightpaths with no name. Only the user knows whether today's traffic lists what they carry."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count

from rwa.base.checks import listing
from rwa.base.errors import InputError
from rwa.base.notes import note
from rwa.model.instance import Instance
from rwa.model.lit_services import KnownServices
from rwa.model.parts import Demand, label_of
from rwa.model.plan import Client, Lightpath, Plan
from rwa.model.requests import Ends, demand_of, ends_in, requests_in, services_of


def _unnamed_between(instance: Instance, lit: Sequence[Lightpath]) -> set[Ends]:
    working = (routes[0] for routes in requests_in(lit) if not lit[routes[0][0]].services)
    return {ends_in(instance, lit[route[0]].source, lit[route[-1]].target) for route in working}


def refuse_doubt(instance: Instance, lit: Sequence[Lightpath]) -> None:
    """Nothing would be built for a new service that was taken to run on a lit lightpath."""
    between = _unnamed_between(instance, lit)
    carried = Counter(name for routes in requests_in(lit) for name in lit[routes[0][0]].services)
    wanting = (demand for demand in instance.demands if demand.service and carried[demand.service] < demand.count)
    if names := [str(d.service) for d in wanting if ends_in(instance, d.source, d.target) in between]:
        raise InputError(
            f"lit lightpaths with no name join the ends of {listing(list(dict.fromkeys(names)))}, and may or may not "
            "carry them; give --unnamed-lit listed if the traffic lists what is lit, or --unnamed-lit others if it "
            "lists only what is new; or name each lightpath's service"
        )


def note_names_taken(lit: Sequence[Lightpath], plan: Plan) -> None:
    known = {name for path in lit for name in path.services}
    were_unnamed = (path for path in plan.lightpaths if path.existing and known.isdisjoint(path.services))
    if names := list(dict.fromkeys(name for path in were_unnamed for name in path.services)):
        note(f"lit lightpaths with no name carry these services, so nothing is built for them: {listing(names, 20)}")


def with_names(plan: Plan, today: Instance) -> Plan:
    """Each lit service with no name gets one, so that its lightpaths serve no other. It keeps its rules."""
    known, paths, stored = KnownServices(plan.instance), list(plan.lightpaths), list[Demand]()
    names = _free_names({*known.named, *(d.service for d in today.demands), *(n for p in paths for n in p.services)})

    def named(client: Client, demand: Demand | None) -> Client:
        name = next(names)
        if demand:
            stored.append(replace(demand, service=name, count=1))
        return replace(client, service=name, demand=None)

    for routes in requests_in(paths):
        first = paths[routes[0][0]]
        idle = known.demand_on([paths[at] for at in routes[0]], None)
        if first.clients:
            demands = plan.instance.demands
            given = [named(c, idle if c.demand is None else demands[c.demand]) for c in first.clients if not c.service]
            for at in chain(*routes):
                paths[at] = _with_clients_named(paths[at], iter(given))
        elif not services_of(plan, first):
            services = (str(named(Client(), demand_of(plan, first) or idle).service),)
            for at in chain(*routes):
                paths[at] = replace(paths[at], services=services)
    instance = replace(plan.instance, lit_services=[*plan.instance.lit_services, *stored])
    return replace(plan, instance=instance, lightpaths=paths)


def _with_clients_named(path: Lightpath, given: Iterator[Client]) -> Lightpath:
    """A named service may be on only one route of its request, so each lightpath keeps its own."""
    clients = tuple(client if client.service else next(given, client) for client in path.clients)
    return replace(path, clients=clients, services=tuple(dict.fromkeys(c.service for c in clients if c.service)))


def _free_names(taken: set[str | None]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"lit-{number}") not in taken)


def refuse_unnamed_rivals(instance: Instance, lit: Sequence[Lightpath]) -> None:
    """A new route is kept clear of a lit one by that one's name, or by a demand that it serves."""
    stored = [d for d in instance.lit_services if not d.service and (d.diversity or d.diverse_from)]
    if not stored:
        return
    listed = {ends_in(instance, d.source, d.target) for d in instance.demands if not d.service}
    unlisted = _unnamed_between(instance, lit) - listed
    for rival in (demand for demand in stored if ends_in(instance, demand.source, demand.target) in unlisted):
        for demand in instance.demands:
            if demand.service in rival.diverse_from or (demand.diversity and demand.diversity == rival.diversity):
                raise InputError(
                    f"{label_of(demand)} is to be diverse from the lit request {label_of(rival)}, which has no name; "
                    "list that in the traffic too, or give --unnamed-lit others"
                )
