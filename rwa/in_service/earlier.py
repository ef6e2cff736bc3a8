"""Lightpaths of an earlier plan in today's network: those in service, and those to start from."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Container, Sequence, Sized
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rwa.base import limits
from rwa.base.checks import listing
from rwa.base.errors import InputError
from rwa.base.notes import note
from rwa.in_service.joining import faults_of
from rwa.model.cables import paired_as, reverse_fibres, same_fibres
from rwa.model.diversity import diverse_among
from rwa.model.instance import Instance
from rwa.model.lit_services import KnownServices
from rwa.model.plan import Client, Lightpath, Plan
from rwa.model.requests import demand_of, requests_in, services_of, sites_on
from rwa.report import repairs

log = logging.getLogger("rwa")


class _Misfit(Exception):
    pass


class _Mover:
    """Moves lightpaths by node names, and among parallel cables by their marks."""

    def __init__(self, old: Instance, new: Instance) -> None:
        self._old, self._new = old, new
        self._same = same_fibres(old.fibres, new.fibres)
        self._reverse, self._shift = reverse_fibres(new.fibres), _slots_gained(old, new)
        self._users: dict[tuple[int, int], Lightpath] = {}

    def move(self, path: Lightpath) -> Lightpath:
        """The lightpath on the new fibres. It names no demand yet."""
        if not 0 < len(path.fibres) == len(path.nodes) - 1 == len(set(path.nodes)) - 1:
            raise _Misfit("its nodes and fibres make no route")
        if (path.nodes[0], path.nodes[-1]) != (path.source, path.target):
            raise _Misfit("its route does not join its ends")
        path = replace(path, wavelength=path.wavelength + self._shift) if self._shift else path
        if path.wavelength < 1 or not 1 <= path.slots <= limits.WIDTH:
            raise _Misfit("its wavelength is below 1" if path.wavelength < 1 else f"it has {path.slots} slots")
        if path.wavelength + path.slots - 1 > (self._new.wavelengths or limits.WAVELENGTHS):
            raise _Misfit(f"its wavelength is above W = {self._new.wavelengths or limits.WAVELENGTHS}")
        fibres = tuple(map(self._fibre, path.nodes, path.nodes[1:], path.fibres))
        taken = [*fibres, *map(self._partner, fibres)] if self._new.duplex else fibres
        for fibre in taken:
            for wavelength in range(path.wavelength, path.wavelength + path.slots):
                self._check_channel(fibre, wavelength)
        two_way = path.two_way and not self._new.duplex
        moved = replace(path, fibres=fibres, demand=None, margin_correction_db=None, clients=(), two_way=two_way)
        self.reserve(moved)
        return moved

    def reserve(self, path: Lightpath) -> None:
        for fibre in [*path.fibres, *(map(self._partner, path.fibres) if self._new.duplex else ())]:
            for wavelength in range(path.wavelength, path.wavelength + path.slots):
                self._users[fibre, wavelength] = path

    def _fibre(self, source: str, target: str, old: int) -> int:
        listed = self._old.fibres
        if not 0 <= old < len(listed) or (listed[old].source, listed[old].target) != (source, target):
            raise _Misfit(f"in its own plan, fibre {old} does not run from {source} to {target}")
        if old not in self._same:
            raise _Misfit(f"its fibre {source} > {target} is gone")
        return self._same[old]

    def _partner(self, fibre: int) -> int:
        if (partner := self._reverse[fibre]) is None:
            raise _Misfit(f"the fibre {self._name(fibre)} has no reverse, which duplex needs")
        return partner

    def _name(self, fibre: int) -> str:
        return f"{self._new.fibres[fibre].source} > {self._new.fibres[fibre].target}"

    def _check_channel(self, fibre: int, wavelength: int) -> None:
        if wavelength in self._new.fibres[fibre].unavailable:
            raise _Misfit(f"its wavelength is unavailable on {self._name(fibre)}")
        if other := self._users.get((fibre, wavelength)):
            raise _Misfit(f"it clashes with the lightpath {other.source} > {other.target} on {self._name(fibre)}")


def _slots_gained(old: Instance, new: Instance) -> int:
    """GNPy's band begins where the amplifiers do. If that has moved, a lightpath keeps its frequency."""
    equipped = all(fibre.section for instance in (old, new) for fibre in instance.fibres)
    if not (equipped and old.grid and new.grid):
        return 0
    slots = 1000 * (old.grid.first_thz - new.grid.first_thz) / new.grid.slot_ghz
    if old.grid.slot_ghz != new.grid.slot_ghz or abs(slots - round(slots)) > 1e-3:
        raise InputError(f"the earlier plan's slots, from {old.grid.first_thz:g} THz on, do not lie on this grid")
    return round(slots)


def paired_as_lit(instance: Instance, plan: Plan) -> Instance:
    """The way back of a duplex lightpath in service stays on the fibre that its plan gave it."""
    if not plan.instance.duplex:
        return instance
    same, before = same_fibres(plan.instance.fibres, instance.fibres), reverse_fibres(plan.instance.fibres)
    reverse, kept = reverse_fibres(instance.fibres), []
    for old in sorted({fibre for path in plan.lightpaths for fibre in path.fibres} & same.keys()):
        if (old_back := before[old]) is None or old_back not in same or reverse[same[old]] == same[old_back]:
            continue
        there, back = same[old], same[old_back]
        left_over = reverse[there], reverse[back]
        for one, other in ((there, back), (back, there), left_over, left_over[::-1]):
            if one is not None:
                reverse[one] = other
        kept.append(f"{instance.fibres[there].source} - {instance.fibres[there].target}")
    if not kept:
        return instance
    note(f"the existing plan pairs the parallel fibres of {', '.join(kept)} otherwise; its pairs are kept")
    return replace(instance, fibres=paired_as(instance.fibres, reverse))


def in_service(plan: Plan, instance: Instance) -> list[Lightpath]:
    """All of the plan's lightpaths, marked as existing and naming no demand. Any that do not fit are an error."""
    if plan.instance.duplex and not instance.duplex:
        raise InputError("the existing plan is duplex and this one is not; add --duplex")
    mover, moved, misfits = _Mover(plan.instance, instance), [], {}
    for number, path in enumerate(plan.lightpaths):
        try:
            moved.append(replace(mover.move(path), existing=True, services=services_of(plan, path)))
        except _Misfit as why:
            misfits[number] = str(why)
    _refuse(plan.lightpaths, misfits)
    return moved


def together(given: Plan, listed: Plan, file: str) -> Plan:
    """The lightpaths of both, on the network of the second, which a file lists as lit.

    The first has the later word on a service that it lights, and on a route that its repair gave up.
    """
    instance, lit = listed.instance, in_service(given, listed.instance)
    mover, names = _Mover(instance, instance), {name for path in lit for name in path.services}
    for path in lit:
        mover.reserve(path)
    places = {(nodes, path.wavelength) for path in lit for nodes in (path.nodes, path.nodes[::-1])}
    fates = record.fates if (record := repairs.record_of(given)) else ()
    given_up = {route for fate in fates for route in fate.was.split(" | ")}
    first_number, added = 1 + max((path.request or 0 for path in lit), default=0), list[Lightpath]()
    for request in requests_in(listed.lightpaths):
        routes = [[listed.lightpaths[at] for at in route] for route in request]
        is_known = any((path.nodes, path.wavelength) in places for route in routes for path in route)
        is_cut = any(" > ".join(sites_on(route)[::step]) in given_up for route in routes for step in (1, -1))
        if is_known or is_cut or not names.isdisjoint(routes[0][0].services):
            continue
        for path in (path for route in routes for path in route):
            try:
                moved = mover.move(path)
            except _Misfit as why:
                raise InputError(
                    f"{file} lists the lightpath {_in_words(path)} as lit, and {why} of --existing; if the list is "
                    "out of date, give --sheet lightpaths=none"
                ) from None
            added.append(replace(moved, request=None if path.request is None else first_number + path.request))
    if not added:
        return given
    note(f"{len(added):,} lightpaths that {Path(file).name} lists as lit are not in --existing, and stay too")
    known = KnownServices(instance).named | KnownServices(given.instance).named
    stored = [*(demand for demands in known.values() for demand in demands)]
    stored += [demand for demand in given.instance.lit_services if not demand.service]
    lit = [
        replace(path, clients=tuple(replace(c, demand=None) for c in path.clients)) for path in with_clients(lit, given)
    ]
    return replace(listed, instance=replace(instance, lit_services=stored), lightpaths=[*lit, *added])


def with_clients(lit: Sequence[Lightpath], plan: Plan) -> list[Lightpath]:
    """What `in_service` made of the plan, each with the rates that its services had. A diverse one leaves no room."""
    demands = [*plan.instance.demands, *plan.instance.lit_services]
    diverse = diverse_among(demands)
    alone = {demands[at].service for at in diverse} - {None}
    rates = {demand.service: demand.gbps for demand in plan.instance.lit_services}

    def with_rate(client: Client) -> Client:
        is_alone = client.demand in diverse or client.service in alone
        return replace(client, added=False, was_gbps=None, gbps=None if is_alone else client.gbps)

    def clients_of(path: Lightpath) -> tuple[Client, ...]:
        if path.clients:
            return tuple(map(with_rate, path.clients))
        demand, names = demand_of(plan, path), services_of(plan, path)
        gbps = demand.gbps if demand and len(names) == 1 else None
        return tuple(with_rate(Client(gbps or rates.get(name), name, path.demand)) for name in names)

    return [replace(path, clients=clients_of(was)) for path, was in zip(lit, plan.lightpaths, strict=True)]


def _refuse(paths: Sequence[Lightpath], misfits: dict[int, str]) -> None:
    listed = [f"existing lightpath {at} ({_in_words(paths[at])}) no longer fits: {why}" for at, why in misfits.items()]
    if listed:
        lost = any("gone" in why for why in misfits.values())
        way_out = "; to plan around a lost cable, keep it in the network and give --cut" if lost else ""
        raise InputError("; ".join(listed) + way_out)


def _in_words(path: Lightpath) -> str:
    return ", ".join([*path.services, f"{path.source} > {path.target}", f"wavelength {path.wavelength}"])


def check_idle(
    instance: Instance, lit: Sequence[Lightpath], too_long: Sequence[int], idle: Sequence[Lightpath]
) -> None:
    """Of lightpaths that serve no demand: refuse those at the positions `too_long`, and say which stay."""
    _refuse(lit, dict.fromkeys(too_long, "its route is beyond the reach limit of its demand"))
    if unnamed := sum(not path.services for path in idle):
        note(
            f"{unnamed} existing lightpaths go beyond the demand between their ends; they stay, and do not count as "
            "accepted"
        )
    names = dict.fromkeys(name for path in idle for name in path.services)
    note_idle_services(list(names), {demand.service for demand in instance.demands})


def note_idle_services(names: Sequence[str], asked: Container[str | None]) -> None:
    if others := [name for name in names if name not in asked]:
        note(f"lit services that are not in the traffic stay, and do not count as accepted: {listing(others)}")
    if unfit := [name for name in names if name in asked]:
        note(
            "warning: a lit route of these services does not suit their ends, rate or rules, or is one too many; it "
            f"stays lit, does not count, and what the service lacks is planned anew: {listing(unfit, 20)}"
        )


def to_start_from(plan: Plan, instance: Instance, existing: Sequence[Lightpath]) -> list[Lightpath]:
    """The lightpaths of those requests of the plan that are whole, and whose channels are free in the instance."""
    if not existing and any(path.existing for path in plan.lightpaths):
        raise InputError("the start plan has lightpaths in service; pass their plan with --existing, so that they stay")
    mover, fitting, asked = _Mover(plan.instance, instance), [], {demand.service for demand in instance.demands}

    def moved(path: Lightpath) -> Lightpath:
        """It is not lit, so one whose service is gone may serve another."""
        return replace(mover.move(path), services=tuple(name for name in services_of(plan, path) if name in asked))

    for path in existing:
        mover.reserve(path)
    for request in requests_in(plan.lightpaths):
        routes = [[plan.lightpaths[at] for at in route] for route in request]
        if not any(faults_of(routes)):
            with suppress(_Misfit):
                fitting += [moved(path) for route in routes for path in route if not path.existing]
    return fitting


def note_start(start: Plan, taken: Sized) -> None:
    offered, usable = len(requests_in([path for path in start.lightpaths if not path.existing])), len(taken)
    if offered and not usable:
        raise InputError("no lightpath of the start plan fits this instance; is it a plan for another network?")
    if usable < offered:
        log.warning("%d lightpaths of the start plan do not fit, and are planned anew", offered - usable)


def note_moves(start: Plan, plan: Plan) -> None:
    def lit(of: Plan) -> Counter[tuple[int, tuple[str, ...]]]:
        routes = ((path.wavelength, path.nodes) for path in of.lightpaths if not path.existing)
        return Counter((w, min(nodes, nodes[::-1]) if plan.instance.duplex else nodes) for w, nodes in routes)

    before = lit(start)
    moved = (before - lit(plan)).total()
    log.warning("%d of the start plan's %d lightpaths were moved or dropped", moved, before.total())
