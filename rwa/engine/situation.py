"""What is to be planned: the network after any cuts, its traffic, and all that is lit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rwa.base import limits
from rwa.base.errors import InputError
from rwa.base.notes import note
from rwa.engine import buying
from rwa.engine.applying import as_solved
from rwa.engine.options import Options
from rwa.files.lightpaths import LightpathList
from rwa.files.names import Names
from rwa.files.origin import origin_of, refuse_straight_lines
from rwa.files.paths import InstanceOrPath
from rwa.files.redesigning import to_plan_on
from rwa.in_service import earlier, unlisted, unnamed, ways_back
from rwa.in_service.breaches import NO_BACKUP, breaches_of
from rwa.in_service.joining import joined
from rwa.in_service.repair import Repair
from rwa.model.band import band_of
from rwa.model.bill import has_spare, pairs_bought, with_pairs_in_place, without_spare
from rwa.model.cables import cable_labels
from rwa.model.instance import Instance
from rwa.model.plan import Breach, Lightpath, Objective, Plan
from rwa.model.planning import constrained
from rwa.model.referee import Referee
from rwa.model.requests import demand_of


class Situation(NamedTuple):
    instance: Instance
    objective: Objective
    existing: Sequence[Lightpath]
    start: Plan | None
    repair: Repair | None
    referee: Referee | None
    groomed: bool
    packs: bool
    """Whether services share lightpaths: freely, or only those that are lit."""
    breaches: Sequence[Breach]
    bought: Sequence[str]

    def most_accepted(self) -> Situation:
        """The same, to find how much can be carried with every spare pair lit."""
        instance = with_pairs_in_place(self.instance, cable_labels(self.instance.fibres))
        if instance.wavelengths is None:
            instance = replace(instance, wavelengths=self.ample_wavelengths())
        return self._replace(instance=instance, objective=Objective.MAX_ACCEPTED)

    def ample_wavelengths(self) -> int:
        instance, lit = self.instance, max((path.wavelength + path.slots - 1 for path in self.existing), default=0)
        if band := band_of(instance):
            return max(band.stop - 1, lit)
        closed = max((fibre.unavailable[-1] for fibre in instance.fibres if fibre.unavailable), default=0)
        wanted = sum(d.count * (instance.widths(d)[-1][0] if d.gbps else d.slots) for d in instance.demands)
        return min(max(lit, closed) + (wanted or 1), limits.WAVELENGTHS, limits.CHANNELS // len(instance.fibres))


def situation_of(given: InstanceOrPath, options: Options) -> Situation:
    as_read = _as_read(given, options)
    origin = origin_of(as_read) or (origin_of(given) if isinstance(given, Instance) else None)
    aliases, referee = (origin.aliases, origin.referee) if origin else ({}, None)
    instance, objective = as_solved(
        replace(as_read, lit=(), lit_services=()) if as_read.lit or as_read.lit_services else as_read, options
    )
    refuse_straight_lines(origin, instance, is_order=objective == Objective.MIN_COST)
    if objective == Objective.MIN_COST:
        faults, costs = (origin.price_faults, origin.equipment_costs) if origin else ((), {})
        instance = buying.with_prices(instance, faults, costs)
    start = options.start.laid_on(instance, aliases) if isinstance(options.start, LightpathList) else options.start
    existing = list[Lightpath]()
    if before := _all_that_is_lit(as_read, instance, options, aliases):
        if options.unnamed_lit == "others":
            before = unnamed.with_names(before, instance)
        instance = earlier.paired_as_lit(instance, before)
        existing = earlier.in_service(before, instance)
        instance = unlisted.with_lit_services(instance, before.instance, existing)
    has_a_table = (origin and origin.typed) or as_read.lit or isinstance(options.existing, LightpathList)
    if has_a_table and options.unnamed_lit is None:
        unnamed.refuse_doubt(instance, existing)
    unlisted.check_named(instance, existing, origin.absent if origin else {})
    breaches = breaches_of(instance, existing) if existing else ()
    if options.protection or (origin and origin.arguments["protection"]):  # then backups are only now asked for
        breaches = tuple(breach for breach in breaches if breach.reason != NO_BACKUP)
    bought = pairs_bought(instance, existing, options.existing.bought if isinstance(options.existing, Plan) else ())
    instance = with_pairs_in_place(instance, bought)
    repair = (
        Repair(instance, options.cut, Names([node.id for node in instance.nodes], aliases)) if options.cut else None
    )
    groomed = options.groom or (before is not None and buying.must_be_groomed(before.lightpaths))
    groomed = groomed or (repair is not None and _splits_bundles(repair, instance, existing))
    packs = groomed or (bool(instance.modes) and any(len(path.services) > 1 for path in existing))
    if packs and before:
        existing = earlier.with_clients(existing, before)
    if repair and before:
        lit, existing = existing, repair.survivors(existing, [demand_of(before, path) for path in before.lightpaths])
        instance = _with_options(unlisted.with_those_that_are_hit(instance, lit, repair.hits), options)
        ways_back.refuse_two_way([route[0] for route in repair.down], "the cut hits")
    unnamed.refuse_unnamed_rivals(instance, existing)
    instance = unlisted.kept_apart(instance)
    in_full, instance = instance.demands, repair.after_the_cuts(instance) if repair else instance
    if objective != Objective.MIN_COST and has_spare(instance):
        instance, existing = without_spare(instance, existing)
    if in_full is not instance.demands:
        instance = unlisted.with_rules_in_full(instance, in_full)
    _check_what_is_left(instance, options, packs)
    instance = ways_back.with_ways_back_closed(instance, existing)
    return Situation(
        instance, objective, existing, start, repair if before else None, referee, groomed, packs, breaches, bought
    )


def _as_read(given: InstanceOrPath, options: Options) -> Instance:
    instance = to_plan_on(given, options, options.duplex is False, options.unlit)
    lit, origin = options.existing, origin_of(instance)
    if not (origin and origin.assumes_two_way and options.duplex is None):
        return instance
    if not isinstance(lit, Plan) or lit.instance.duplex or all(path.two_way for path in lit.lightpaths):
        return instance
    if ways_back.could_be_two_way(lit):
        note("the existing plan is one-way; its lightpaths are taken to run both ways too (see --no-duplex)")
        return instance
    note("the existing plan uses the two directions of a channel apart, so this one is one-way too")
    return to_plan_on(instance, options, one_way=True, unlit=options.unlit)


def _all_that_is_lit(
    as_read: Instance, instance: Instance, options: Options, aliases: Mapping[str, str]
) -> Plan | None:
    """What `existing` gives, and what the files themselves list."""

    def laid(listed: LightpathList) -> Plan:
        return joined((listed.one_way() if options.duplex is False else listed).laid_on(instance, aliases))

    given = options.existing
    before = laid(given) if isinstance(given, LightpathList) else joined(given) if isinstance(given, Plan) else None
    for listed in as_read.lit:
        assert isinstance(listed, LightpathList)
        before = laid(listed) if before is None else earlier.together(before, laid(listed), listed.file)
    return before


def _splits_bundles(repair: Repair, instance: Instance, lit: Sequence[Lightpath]) -> bool:
    """Without grooming, each service of a lightpath that is cut would need one of its own."""
    if found := bool(instance.modes) and any(len(path.services) > 1 and not repair.misses(path) for path in lit):
        note("the cut hits services that share a lightpath, so this plan is groomed")
    return found


def _with_options(instance: Instance, options: Options) -> Instance:
    """For the demands that a repair has added."""
    if options.weigh_by_rate:
        instance = replace(instance, demands=[replace(d, weight=d.gbps or d.weight) for d in instance.demands])
    return constrained(instance, False, options.max_hops, options.max_km, weighted=True)


def _check_what_is_left(instance: Instance, options: Options, packs: bool) -> None:
    if not instance.fibres:
        raise InputError(
            "--cut leaves no fibres" if options.cut else "every link is spare, and only min-cost lights those"
        )
    if not instance.demands:
        raise InputError(f"{instance.name or 'the network'} has no demands; give some with --traffic")
    if packs:
        buying.check_rates(instance)
