"""Services that are lit and are not in today's traffic. They keep their rules, and others keep theirs toward them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.base.notes import note
from rwa.in_service.fates import Hit
from rwa.model.grooming import capacity_of
from rwa.model.instance import Instance
from rwa.model.landmarks import Landmarks
from rwa.model.lit_services import KnownServices
from rwa.model.parts import Demand, label_of, rules_of
from rwa.model.plan import Client, Lightpath
from rwa.model.planning import with_two_way_services, without_the_gone
from rwa.model.requests import Ends, LitRoute, ends_in, requests_in
from rwa.model.rules import Rules


def with_lit_services(instance: Instance, earlier: Instance, lit: Sequence[Lightpath]) -> Instance:
    """With all that the earlier plan knew of the lit services that the traffic does not list."""
    asked, known = {demand.service for demand in instance.demands}, KnownServices(earlier).named
    names = dict.fromkeys(name for path in lit for name in path.services if name not in asked)
    stored = [demand for name in names for demand in known.get(name, ())]
    ends = {path.source for path in lit if not path.services}
    unnamed = (d for d in (*earlier.lit_services, *earlier.demands) if not d.service and {d.source, d.target} & ends)
    # Only one that asks for something has anything to remember.
    asking = dict.fromkeys(replace(d, count=1) for d in unnamed if d.weight != 1 or rules_of(d) != Rules())
    if asking:
        listed = {replace(demand, count=1) for demand in instance.demands}
        stored += [demand for demand in asking if demand not in listed]
    return replace(instance, lit_services=stored) if stored or instance.lit_services else instance


def with_rules_in_full(instance: Instance, before: Sequence[Demand]) -> Instance:
    """A rule that names what this plan lacks, such as a duct that is cut, holds again once that is back."""
    avoiding = [demand for demand in before if demand.service and rules_of(demand).avoids]
    if not avoiding:
        return instance
    left, stored = Landmarks(instance.nodes, instance.fibres), {demand.service for demand in instance.lit_services}
    names = {demand.service for demand in avoiding if without_the_gone(demand, left) != demand} - stored
    return replace(instance, lit_services=[*instance.lit_services, *(d for d in before if d.service in names)])


def kept_apart(instance: Instance) -> Instance:
    """Each demand names the lit services of its diversity group, and those that are to be diverse from it."""
    asked = {demand.service for demand in instance.demands}
    rivals = defaultdict[tuple[str, str | None], list[str]](list)
    for lit in instance.lit_services:
        if lit.service and lit.service not in asked:
            for name in lit.diverse_from:
                rivals["service", name].append(lit.service)
            if lit.diversity:
                rivals["group", lit.diversity].append(lit.service)
    if not rivals:
        return instance
    demands, named = [], dict[str, None]()
    for demand in instance.demands:
        own = [*rivals["service", demand.service], *rivals["group", demand.diversity]]
        if own and demand.protection:
            raise InputError(
                f"the lit service {own[0]!r} is to be diverse from {demand.service!r}, which so cannot be protected; "
                "list it in the traffic without that rule"
            )
        demands.append(replace(demand, diverse_from=(*demand.diverse_from, *own)) if own else demand)
        named |= dict.fromkeys(own)
    if not named:
        return instance
    note(f"diversity also holds toward these lit services, as their rules ask: {checks.listing(list(named))}")
    return replace(instance, demands=demands)


def check_named(instance: Instance, lit: Sequence[Lightpath], places: Mapping[str, str]) -> None:
    """Refuse diversity from a service that is neither asked for nor lit. `places` say where a file names each."""
    if not (asking := [demand for demand in instance.demands if demand.diverse_from]):
        return
    known = {name for entry in (instance.demands, lit) for each in entry for name in each.services}
    for demand in asking:
        for name in (name for name in demand.diverse_from if name not in known):
            place = f"{places[name]}: " if name in places else ""
            raise InputError(
                f"{place}{label_of(demand)} is to be diverse from the unknown service {checks.brief(name)}"
                f"{checks.nearest(name, known)}; it is neither in the traffic nor in --existing"
            )


def with_those_that_are_hit(instance: Instance, lit: Sequence[Lightpath], hits: Sequence[Hit]) -> Instance:
    """A repair plans each service that the cut hits, in the traffic or not. `lit` is all that was lit before it."""
    requests = [[[lit[at] for at in route] for route in routes] for routes in requests_in(lit)]
    added = [*_named(instance, requests, hits), *_unnamed(instance, requests, hits)]
    hit = {name for each in hits for name in each.services}
    # Half a service is better than none, once it is in use.
    between = {frozenset(each.ends) for each in hits if not each.services}
    demands = [
        replace(d, whole=False) if d.whole and (d.service in hit or frozenset((d.source, d.target)) in between) else d
        for d in (*instance.demands, *added)
    ]
    rivals = {name for demand in (*demands, *instance.lit_services) for name in demand.diverse_from}
    for at in range(len(instance.demands), len(demands)):
        if demands[at].protection and demands[at].service in rivals:
            demands[at] = replace(demands[at], protection=None)
    if added:
        labels = checks.listing(list(dict.fromkeys(map(label_of, added))))
        note(f"the cut hits lit services that are not in the traffic, so they are added to it: {labels}")
    instance = replace(instance, demands=demands)
    return with_two_way_services(instance) if instance.duplex and added else instance


def _named(instance: Instance, requests: Sequence[Sequence[LitRoute]], hits: Sequence[Hit]) -> Iterator[Demand]:
    asked, known = {demand.service for demand in instance.demands}, KnownServices(instance)
    landmarks, carrying = Landmarks(instance.nodes, instance.fibres), defaultdict(list)
    for routes in requests:
        for name in routes[0][0].services:
            carrying[name].append(routes)
    for name in dict.fromkeys(name for hit in hits for name in hit.services if name not in asked):
        if name not in known.named:
            yield from (_as_lit(instance, routes, name) for routes in carrying[name])
        for demand in known.named.get(name, ()):
            count = min(demand.count, len(carrying[name]))
            yield _with_todays_modes(
                instance, replace(without_the_gone(demand, landmarks), count=count), carrying[name][0]
            )


def _unnamed(instance: Instance, requests: Sequence[Sequence[LitRoute]], hits: Sequence[Hit]) -> Iterator[Demand]:
    """Between the ends of each that is hit, the unnamed requests beyond those that the traffic has."""
    hit_between = {ends_in(instance, *hit.ends) for hit in hits if not hit.services}
    lit_names = {name for routes in requests for name in routes[0][0].services}
    asked, known = Counter[Ends](), KnownServices(instance)
    for demand in instance.demands:
        if demand.service not in lit_names:
            asked[ends_in(instance, demand.source, demand.target)] += demand.count
    for routes in requests:
        between = ends_in(instance, routes[0][0].source, routes[0][-1].target)
        if routes[0][0].services or between not in hit_between:
            continue
        for client in routes[0][0].clients or [Client()]:
            asked[between] -= 1
            if asked[between] < 0:
                stored, own = known.demand_on(routes[0], None), _as_lit(instance, routes, None)
                demand = _with_todays_modes(instance, stored, routes) if stored else own
                yield replace(demand, gbps=client.gbps) if demand.gbps and client.gbps else demand


def _as_lit(instance: Instance, routes: Sequence[LitRoute], name: str | None) -> Demand:
    """For a service of which only its lightpaths are known. It may be as large as they allow."""
    first, protection = routes[0][0], "link" if len(routes) == 2 else None
    demand = Demand(first.source, routes[0][-1].target, protection=protection, service=name)
    if gbps := next((client.gbps for client in first.clients if client.service == name), None):
        return replace(demand, gbps=gbps)
    as_wide = [mode.gbps for mode in instance.modes if mode.slots + instance.guard_slots == first.slots]
    if capacity := capacity_of(instance, first) or max(as_wide, default=None):
        return replace(demand, gbps=max(capacity - sum(client.gbps or 0 for client in first.clients), 0) or capacity)
    return replace(demand, slots=first.slots)


def _with_todays_modes(instance: Instance, demand: Demand, routes: Sequence[LitRoute]) -> Demand:
    if demand.gbps and not instance.modes:
        return replace(demand, gbps=None, modes=(), slots=routes[0][0].slots)
    if not demand.gbps and demand.slots == 1:
        lit = _as_lit(instance, routes, demand.service)
        return replace(demand, gbps=lit.gbps, slots=lit.slots)
    return replace(demand, modes=tuple(name for name in demand.modes if any(m.name == name for m in instance.modes)))
