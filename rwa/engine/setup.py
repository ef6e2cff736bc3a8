"""From an instance and options to the problem that is solved, refusing at once what cannot work."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace

from rwa.base import limits, registry
from rwa.base.errors import InputError, NoPlanError, PluginError
from rwa.base.stop import Stop, Stopped
from rwa.engine import buying
from rwa.engine.options import Options
from rwa.files.lightpaths import LightpathList
from rwa.files.names import Names
from rwa.files.reading import designed, origin_of
from rwa.in_service import earlier, rivals
from rwa.in_service.joining import joined
from rwa.in_service.repair import Repair
from rwa.lp.backends import Backends
from rwa.model.band import band_of
from rwa.model.bill import has_spare, with_pairs_in_place, without_spare
from rwa.model.bulk import SECONDS_PER_RECORD
from rwa.model.draft import D, Draft
from rwa.model.instance import Instance
from rwa.model.parts import label_of
from rwa.model.plan import Lightpath, Objective, Plan
from rwa.model.planning import constrained, folding_in_words, weighed_by_rate
from rwa.model.pooling import Pooling
from rwa.model.requests import demand_of, services_of
from rwa.objectives import GOALS, default_objective
from rwa.solver import network
from rwa.solver.abilities import require_support, takes
from rwa.solver.blocking import none_carries_all
from rwa.solver.choice import kind_for
from rwa.solver.interface import Kit
from rwa.solver.run import Method
from rwa.solver.task import Task

log = logging.getLogger("rwa")

_SECONDS_PER_ARC = 2e-9
"""Of one breadth-first search."""
_SEARCHES_PER_REACH = 20
_TOLERATED_OVERRUN = 3.0
_SECONDS_TO_EXPLAIN = 1.0


def task_of(as_read: Instance, options: Options, all_lit: bool = False) -> Task[Draft]:
    """With `all_lit`, the spare pairs count as in place."""
    given = designed(as_read, options)
    origin = origin_of(given) or origin_of(as_read)
    aliases, referee = (origin.aliases, origin.referee) if origin else ({}, None)
    instance, objective = as_solved(given, options)
    if is_buying := objective == Objective.MIN_COST:
        instance = buying.with_prices(
            instance, *((origin.price_faults, origin.equipment_costs) if origin else ((), {}))
        )
    before, start = (
        of.laid_on(instance, aliases) if isinstance(of, LightpathList) else of
        for of in (options.existing, options.start)
    )
    existing, served, repair = list[Lightpath](), [], None
    if before is not None:
        before = joined(before)
        instance = rivals.with_lit_members(earlier.paired_as_lit(instance, before), before)
        existing, served = earlier.in_service(before, instance), [demand_of(before, p) for p in before.lightpaths]
    rivals.check_named(instance, existing, origin.absent if origin else {})
    groomed = options.groom or (before is not None and buying.must_be_groomed(before.lightpaths))
    if packs := groomed or (bool(instance.modes) and any(len(path.services) > 1 for path in existing)):
        buying.check_rates(instance)
        existing = earlier.with_clients(existing, before) if before else existing
    instance = with_pairs_in_place(instance, existing, all_lit)
    if not is_buying and has_spare(instance):
        instance, existing = without_spare(instance, existing)
    if options.cut:
        repair = Repair(instance, options.cut, Names([node.id for node in instance.nodes], aliases))
        instance, existing = repair.instance, repair.survivors(existing, served)
    if not instance.fibres:
        raise InputError(
            "--cut leaves no fibres" if options.cut else "every link is spare, and only min-cost lights those"
        )
    prepacked = None
    if packs and not is_buying:
        instance, existing, prepacked = _prepacked(instance, existing, groomed, options.seconds)
    placed = {name for path in existing for name in path.services}
    names_itself = is_buying and (groomed or any(path.clients for path in existing))
    pooling = None if names_itself else _pooling(instance, [of for of in (before, start) if of], placed)
    instance = pooling.instance if pooling else instance
    kind = kind_for(instance, existing, objective, groomed)
    method, repair = _method(options, objective, kind.formulation), repair if before else None
    return Task(instance, objective, existing, start, repair, kind, method, referee, pooling, groomed, prepacked)


def _prepacked(
    instance: Instance, existing: Sequence[Lightpath], groomed: bool, time_limit: float
) -> tuple[Instance, list[Lightpath], Callable[[Plan], Plan]]:
    from rwa.compilation.warmup import warm_up
    from rwa.solver.grooming.beforehand import Prepacked  # it loads the kernels for ways

    warm_up(parts=("blocks", "chains", "grooming"))
    try:
        packed = Prepacked(instance, existing, groomed, Stop(time_limit).unhurried())
    except Stopped:
        raise NoPlanError("time ran out before the services were packed; allow a longer --time-limit") from None
    return packed.instance, packed.existing, packed.restored


def _pooling(instance: Instance, earlier_plans: Sequence[Plan], lit: set[str]) -> Pooling | None:
    if not any(demand.service for demand in instance.demands):
        return None
    placed = {name for plan in earlier_plans for path in plan.lightpaths for name in services_of(plan, path)}
    return Pooling(instance, placed | lit)


def as_solved(instance: Instance, options: Options) -> tuple[Instance, Objective]:
    """The instance under the options, and the objective."""
    if not instance.fibres:
        raise InputError(f"{instance.name or 'the network'} has no links; if it is traffic, pass it with --traffic")
    if not instance.demands:
        raise InputError(f"{instance.name or 'the network'} has no demands; give some with --traffic")
    wavelengths = options.wavelengths or instance.wavelengths
    objective = Objective(options.objective or default_objective(wavelengths))
    goal = GOALS[objective]
    if goal.counts_wavelengths:
        wavelengths = None
    elif wavelengths is None:
        usual = ", such as 384 for a C band in slots of 12.5 GHz" if instance.modes else ""
        raise InputError(f"the objective {objective} needs a number of wavelengths; give -W{usual}")
    wavelengths = _fitted_to_band(instance, wavelengths)
    if wavelengths != instance.wavelengths:
        instance = replace(instance, wavelengths=wavelengths)
    if goal.needs_lengths and (unknown := next((f for f in instance.fibres if f.length_km is None), None)):
        fibre = f"{unknown.source} > {unknown.target}"
        raise InputError(f"{objective} needs fibre lengths, and that of {fibre} is unknown; min-load counts hops")
    _check_widths(instance)
    if options.weigh_by_rate:
        instance = weighed_by_rate(instance)
    if goal.maximising:
        _check_weights([demand.weight for demand in instance.demands])
    planned = constrained(instance, options.duplex, options.max_hops, options.max_km, goal.maximising)
    if options.duplex and (note := folding_in_words(instance, planned)):
        log.warning("%s", note)
    return planned, objective


def _fitted_to_band(instance: Instance, wavelengths: int | None) -> int | None:
    """The number of slots: refused beyond the band, and raised where it ends before a first lightpath could."""
    if (band := band_of(instance)) is None:
        return wavelengths
    if not band:
        raise InputError("the modes in use have no slot of the grid in common; plan each band by itself")
    if wavelengths is None:
        return None
    if wavelengths > (top := max(band.stop - 1, instance.wavelengths or 0)):
        raise InputError(f"-W {wavelengths} goes beyond the band, which ends with slot {top}")
    narrowest = min(instance.widths(demand)[0][0] for demand in instance.demands if demand.gbps)
    if narrowest <= wavelengths < (least := band.start - 1 + narrowest) < band.stop:
        log.warning("the modes tune from slot %d on, so -W %d is raised to %d", band.start, wavelengths, least)
        return least
    return wavelengths


def _check_widths(instance: Instance) -> None:
    sizes = {demand.size: demand for demand in instance.demands if not demand.is_plain}.values()
    rated = next((demand for demand in sizes if demand.gbps), None)
    if rated and not instance.modes:
        raise InputError(f"{label_of(rated)} has a rate of {rated.gbps:g} Gbit/s, and there are no modes; give --modes")
    unknown = next((fibre for fibre in instance.fibres if fibre.length_km is None), None)
    if rated and unknown and any(mode.reach_km for mode in instance.modes):
        raise InputError(
            f"the reach of modes needs fibre lengths, and that of {unknown.source} > {unknown.target} is unknown"
        )
    for demand in sizes:
        widths = [width for width, _ in instance.widths(demand)] if demand.gbps else [demand.slots]
        limits.check(widths[-1], limits.WIDTH, f"slots for {label_of(demand)}", "--line-rate cuts a rate up")
        if widths[0] > (instance.wavelengths or limits.WIDTH):
            raise InputError(
                f"{label_of(demand)} needs at least {widths[0]} slots, which is above W = {instance.wavelengths}"
            )


def _check_weights(weights: list[float]) -> None:
    least, most = min(weights), max(weights)
    if least < limits.LEAST_WEIGHT or most > limits.WEIGHT_RATIO * least * (1 + 1e-12):
        allowed = f"at least {limits.LEAST_WEIGHT:g}, and within a factor of {limits.WEIGHT_RATIO:,} of each other"
        raise InputError(f"weights from {least:g} to {most:g} are beyond an LP solver's precision; keep them {allowed}")


def note_idle_reservations(instance: Instance) -> str | None:
    highest = instance.wavelengths or limits.WAVELENGTHS
    above = [fibre for fibre in instance.fibres if fibre.unavailable and fibre.unavailable[-1] > highest]
    if not above:
        return None
    first = f"{above[0].unavailable[-1]} on {above[0].source} > {above[0].target}"
    return f"unavailable wavelengths above W = {highest} have no effect, such as {first}; wavelengths count from 1"


def _method(options: Options, objective: Objective, default: str) -> Method:
    name = default if options.formulation == "auto" else options.formulation
    plugin = registry.load(registry.FORMULATIONS, name)
    if not takes(plugin, objective):
        raise PluginError(f"formulation {name!r} does not support the objective {objective}")
    return Method(name, plugin, options.pricing, options.textbook, Backends(options.solver), options.seed)


def check_problem(kit: Kit[D], method: Method) -> None:
    problem = kit.problem
    kit.check()
    require_support("formulation", method.name, method.formulation, problem)
    if method.pricing != "auto":
        from rwa.colgen.pricers import Pricers

        registry.load(registry.PRICING, method.pricing)
        if hasattr(method.formulation, "priced_as"):
            Pricers(method.pricing, method.formulation.priced_as, problem)
    if len(problem.unroutable) and not problem.maximising:
        position = int(problem.unroutable[0])
        first = kit.reasons(kit.nothing(), Stop(_SECONDS_TO_EXPLAIN)).unroutable(position)
        others = f", nor can {len(problem.unroutable) - 1} more demands" if len(problem.unroutable) > 1 else ""
        blocked = label_of(problem.instance.demands[position])
        raise none_carries_all(problem, f"{blocked} cannot be served ({first.reason}){others}")


def check_time(instance: Instance, time_limit: float, finishing: float | None = None) -> None:
    """Refuse a time limit that setting up and writing the plan would overrun by themselves."""
    searches = len({demand.source for demand in instance.demands})
    if len(instance.nodes) * len(instance.fibres) > network.LARGE:
        searches += _SEARCHES_PER_REACH * sum(demand.max_km is not None for demand in instance.demands)
    if finishing is None:
        finishing = SECONDS_PER_RECORD * len(instance.demands)
    seconds = finishing + 2 * _SECONDS_PER_ARC * searches * len(instance.fibres)
    if seconds > time_limit + _TOLERATED_OVERRUN:
        raise InputError(
            f"an instance of this size takes about {seconds:.0f} s to set up, check and write, "
            f"so a --time-limit of {time_limit:.2g} s cannot be kept; allow at least {2 * seconds:.0f}"
        )
