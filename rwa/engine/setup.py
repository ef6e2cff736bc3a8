"""From an instance and options to the problem that is solved, refusing at once what cannot work."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from rwa.base import limits, registry
from rwa.base.errors import InputError, NoPlanError, PluginError
from rwa.base.stop import Stop
from rwa.engine import earlier
from rwa.engine.joining import demand_of, joined
from rwa.engine.kinds import kind_of
from rwa.engine.options import Options
from rwa.engine.repair import Repair
from rwa.engine.schedule import Method
from rwa.files.lightpaths import LightpathList
from rwa.files.names import Names
from rwa.files.reading import Referee, designed, origin_of
from rwa.formulation.run import require_support, takes
from rwa.lp.backends import Backends
from rwa.model.band import band_of
from rwa.model.instance import Instance
from rwa.model.plan import Lightpath, Objective, Plan
from rwa.model.planning import constrained
from rwa.objectives import GOALS, default_objective
from rwa.problem import Problem
from rwa.problem.problem import is_flexible
from rwa.ways import network

log = logging.getLogger("rwa")

_SECONDS_PER_RECORD = 8e-6
"""To build, check and write one lightpath or blocked demand; the next is for each hop."""
_SECONDS_PER_HOP = 4e-7
_SECONDS_PER_FLEXIBLE_REQUEST = 2e-4
_SECONDS_PER_ARC = 2e-9
"""Of one breadth-first search."""
_SEARCHES_PER_REACH = 20
_TOLERATED_OVERRUN = 3.0
_SECONDS_TO_EXPLAIN = 1.0


class Task(NamedTuple):
    """What is to be solved, with every option applied."""

    instance: Instance
    objective: Objective
    existing: Sequence[Lightpath]
    start: Plan | None
    repair: Repair | None
    flexible: bool
    method: Method
    referee: Referee | None


def task_of(as_read: Instance, options: Options) -> Task:
    given = designed(as_read, options)
    origin = origin_of(given) or origin_of(as_read)
    aliases, referee = (origin.aliases, origin.referee) if origin else ({}, None)
    instance, objective = as_solved(given, options)
    before, start = (
        of.laid_on(instance, aliases) if isinstance(of, LightpathList) else of
        for of in (options.existing, options.start)
    )
    existing, served, repair = list[Lightpath](), [], None
    if before is not None:
        before = joined(before)
        instance = earlier.paired_as_lit(instance, before)
        existing, served = earlier.in_service(before, instance), [demand_of(before, p) for p in before.lightpaths]
    if options.cut:
        repair = Repair(instance, options.cut, Names([node.id for node in instance.nodes], aliases))
        instance, existing = repair.instance, repair.survivors(existing, served)
        if not instance.fibres:
            raise InputError("--cut leaves no fibres")
    flexible = is_flexible(instance, existing)
    chosen = method(options, objective, flexible)
    return Task(instance, objective, existing, start, repair if before else None, flexible, chosen, referee)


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
        raise InputError(f"the objective {objective} needs a number of wavelengths; give -W")
    wavelengths = _fitted_to_band(instance, wavelengths)
    if wavelengths != instance.wavelengths:
        instance = replace(instance, wavelengths=wavelengths)
    if goal.needs_lengths and (unknown := next((f for f in instance.fibres if f.length_km is None), None)):
        fibre = f"{unknown.source} > {unknown.target}"
        raise InputError(f"{objective} needs fibre lengths, and that of {fibre} is unknown; min-load counts hops")
    _check_widths(instance)
    if goal.maximising:
        _check_weights([demand.weight for demand in instance.demands])
    return constrained(instance, options.duplex, options.max_hops, options.max_km, goal.maximising), objective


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
        raise InputError(
            f"{rated.source} > {rated.target} has a rate of {rated.gbps:g} Gbit/s, and there are no modes; give --modes"
        )
    unknown = next((fibre for fibre in instance.fibres if fibre.length_km is None), None)
    if rated and unknown and any(mode.reach_km for mode in instance.modes):
        raise InputError(
            f"the reach of modes needs fibre lengths, and that of {unknown.source} > {unknown.target} is unknown"
        )
    for demand in sizes:
        widths = [width for width, _ in instance.widths(demand)] if demand.gbps else [demand.slots]
        limits.check(
            widths[-1], limits.WIDTH, f"slots for {demand.source} > {demand.target}", "--line-rate cuts a rate up"
        )
        if widths[0] > (instance.wavelengths or limits.WIDTH):
            raise InputError(
                f"{demand.source} > {demand.target} needs at least {widths[0]} slots, "
                f"which is above W = {instance.wavelengths}"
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


def method(options: Options, objective: Objective, flexible: bool = False) -> Method:
    name = options.formulation if options.formulation != "auto" else "slot-milp" if flexible else "max-irc"
    plugin = registry.load(registry.FORMULATIONS, name)
    if not takes(plugin, objective):
        raise PluginError(f"formulation {name!r} does not support the objective {objective}")
    return Method(name, plugin, options.pricing, options.textbook, Backends(options.solver), options.seed)


def check_problem(problem: Problem, chosen: Method) -> None:
    require_support("formulation", chosen.name, chosen.formulation, problem)
    if chosen.pricing != "auto":
        from rwa.colgen.chain import Chain

        registry.load(registry.PRICING, chosen.pricing)
        if hasattr(chosen.formulation, "priced_as"):
            Chain(chosen.pricing, chosen.formulation.priced_as, problem)
    if len(problem.unroutable) and not problem.maximising:
        kind = kind_of(problem.flexible)
        first = kind.reasons(problem, kind.nothing, Stop(_SECONDS_TO_EXPLAIN)).unroutable(int(problem.unroutable[0]))
        others = f", nor can {len(problem.unroutable) - 1} more demands" if len(problem.unroutable) > 1 else ""
        why = f"{first.source} > {first.target} cannot be served ({first.reason}){others}"
        way_out = "--objective max-accepted" if problem.wavelengths else "-W"
        raise NoPlanError(f"it is proven that no plan carries every request: {why}; {way_out} plans the rest", True)
    room = 0 if problem.flexible else problem.requests * problem.longest_route
    limits.check(room, limits.ROUTE_HOPS, "requests x hops", "a higher --line-rate gives fewer requests")


def check_time(instance: Instance, time_limit: float, problem: Problem | None = None) -> None:
    """Refuse a time limit that setting up and writing the plan would overrun by themselves."""
    searches = len({demand.source for demand in instance.demands})
    if len(instance.nodes) * len(instance.fibres) > network.LARGE:
        searches += _SEARCHES_PER_REACH * sum(demand.max_km is not None for demand in instance.demands)
    finishing = _SECONDS_PER_RECORD * len(instance.demands) if problem is None else finishing_time(problem)
    seconds = finishing + 2 * _SECONDS_PER_ARC * searches * len(instance.fibres)
    if seconds > time_limit + _TOLERATED_OVERRUN:
        raise InputError(
            f"an instance of this size takes about {seconds:.0f} s to set up, check and write, "
            f"so a --time-limit of {time_limit:.2g} s cannot be kept; allow at least {2 * seconds:.0f}"
        )


def finishing_time(problem: Problem) -> float:
    """About the seconds that building, checking and writing the plan will take."""
    channels = problem.links * problem.enough_wavelengths
    hops = min(float(problem.demands.requests @ problem.fewest_hops), channels)
    records = min(problem.requests, channels) + len(problem.existing) + 2 * len(problem.positions)
    if problem.flexible:
        return _SECONDS_PER_FLEXIBLE_REQUEST * problem.instance.requests
    return _SECONDS_PER_RECORD * (records + problem.links / 2) + _SECONDS_PER_HOP * hops
