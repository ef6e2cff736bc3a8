"""`bound` and `compare`."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rwa.base import registry, work
from rwa.base.errors import NoPlanError, PluginError
from rwa.engine import setup
from rwa.engine.options import Options
from rwa.engine.packing import NO_PACKING_HAS_A_PLAN, is_packed_first, packings_of, watched
from rwa.engine.preparing import no_plan, prepared
from rwa.engine.situation import Situation, situation_of
from rwa.engine.workers import Workers
from rwa.files.design import Files, PriceList
from rwa.files.paths import InstanceOrPath, PlanOrPath
from rwa.model.draft import D
from rwa.model.grid import Grid
from rwa.model.modes import Mode
from rwa.model.plan import Bound
from rwa.solver.abilities import WAYS, needs_of, require_support
from rwa.solver.incumbent import Incumbent
from rwa.solver.problem import BaseProblem
from rwa.solver.run import LpBound
from rwa.solver.schedule import Schedule
from rwa.solver.task import Task

log = logging.getLogger("rwa")


def bound(
    instance: InstanceOrPath,
    wavelengths: int | None = None,
    *,
    objective: str | None = None,
    formulation: str = "auto",
    pricing: str = "auto",
    solver: str = "auto",
    textbook: bool = False,
    time_limit: float = 60,
    seed: int = 0,
    existing: PlanOrPath | None = None,
    duplex: bool | None = None,
    max_hops: int | None = None,
    max_km: float | None = None,
    cut: Sequence[str] | None = None,
    weigh_by_rate: bool = False,
    groom: bool = False,
    unnamed_lit: str | None = None,
    modes: str | Path | Sequence[Mode] | None = None,
    prices: PriceList = None,
    guard_slots: int | None = None,
    gbps: float | str | None = None,
    grid: Grid | str | None = None,
    protection: str | None = None,
    regenerate: str | Sequence[str] | None = None,
    equipment: str | Path | None = None,
    transceiver: str | None = None,
    sim_params: str | Path | None = None,
    extra_config: Files = None,
    extra_equipment: Files = None,
) -> Bound:
    """One formulation's LP bound. The options are those of `solve`."""
    options = Options.among(locals())
    situation = situation_of(instance, options)
    if is_packed_first(situation):
        return _bound_with_grooming(situation, options)
    return _bound(setup.task_of(situation, options), options)


@work.afresh()
def _bound_with_grooming(situation: Situation, options: Options) -> Bound:
    """A formulation is given one packing, so where there are others it can prove nothing."""
    from rwa.solver.grooming.packings import Packings

    packings, stop = packings_of(situation, options, lambda: None)
    if not isinstance(packings, Packings):
        return _bound(setup.task_of(situation, options, packings), options)
    method = setup.task_of(situation, options).method
    require_support("formulation", method.name, method.formulation, packings.problem)
    watched(packings.price, stop, 1, lambda: None)
    if math.isinf(packings.lp_bound):
        raise NoPlanError(NO_PACKING_HAS_A_PLAN, proven=True)
    seconds = round(stop.elapsed, 3)
    return Bound(method.name, float(packings.lp_bound), False, 0, 0, seconds, borrowed_from="the LP over packings")


@work.afresh()
def _bound(task: Task[D], options: Options) -> Bound:
    (cases, stop), time_limit = prepared(task, options), options.time_limit
    problem, method = cases.root.problem, task.method
    incumbent = Incumbent[D](problem, stop, gap=None)
    schedule, results = Schedule(cases.root.kit, incumbent, method), []

    def job() -> None:
        schedule.plan_first()
        schedule.bound_flow()
        if method.searches:
            schedule.search_until_stalled(lambda: incumbent.closed or stop.elapsed > time_limit / 3)
            schedule.flow.polish(stop, lambda: stop.elapsed > time_limit / 2)
        # With room beyond every closed channel, the LP does not depend on how good the first plan was.
        if found := schedule.consult(method.formulation.bound, spare=int(problem.closed[:, 1].max(initial=-1)) + 1):
            results.append(found)

    if problem.requests:
        workers = Workers(stop, job)
        workers.watch()
        workers.finish()
    found = results[0] if results else LpBound(math.nan, converged=False)
    found = _or_flow_bound(found, schedule.prices().for_pairs.bound, problem, method.textbook)
    if math.isinf(value := found.value):
        raise no_plan(cases, proven=True)
    configurations = found.configurations if problem.instance is task.instance else ()
    if pooling := task.pooling:
        configurations = [
            (weight, {pooling.first_of(pool): count for pool, count in carried.items()})
            for weight, carried in configurations
        ]
    return Bound(
        method.name,
        float(value),
        bool(found.converged),
        found.columns,
        found.iterations,
        round(stop.elapsed, 3),
        tuple(configurations),
        tuple(schedule.iterations),
        found.borrowed_from,
    )


def _or_flow_bound(own: LpBound, flow: float, problem: BaseProblem, textbook: bool) -> LpBound:
    """The flow LP relaxes every formulation, so its bound stands in for one that was cut short."""
    if not problem.requests:
        return LpBound(flow, converged=True)
    is_tighter = own.value < flow if problem.maximising else own.value > flow
    if own.converged or is_tighter or (textbook and math.isfinite(own.value) and math.isfinite(flow)):
        return own
    return own._replace(value=flow, borrowed_from="the flow bound")


def compare(
    instance: InstanceOrPath,
    wavelengths: int | None = None,
    *,
    formulations: str | Iterable[str] | None = None,
    **options: Any,
) -> list[Bound]:
    """The LP bounds of several formulations, each with the whole time limit. The options are those of `bound`.

    By default, all that are installed; one that cannot take the instance or the options is left out, with a note.
    """
    if formulations is not None:
        names = [formulations] if isinstance(formulations, str) else formulations
        return [bound(instance, wavelengths, formulation=name, **options) for name in names]
    bounds, refusals = [], []
    chosen = Options(wavelengths=wavelengths, **options)
    asked = setup.task_of(situation_of(instance, chosen), chosen).kind.abilities
    for name, plugin in registry.load_all(registry.FORMULATIONS).items():
        if WAYS in needs_of(plugin) - asked:  # it is for another kind of problem, so nobody would miss it
            continue
        try:
            bounds.append(bound(instance, wavelengths, formulation=name, **options))
        except PluginError as error:
            refusals.append((name, error))
    if not bounds:
        raise refusals[0][1]
    for name, refusal in refusals:
        log.warning("%s is left out: %s", name, refusal)
    return bounds
