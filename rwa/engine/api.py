"""`solve`, `bound` and `compare`."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NamedTuple

from rwa.base import registry
from rwa.base.errors import Interrupted, NoPlanError, PluginError, RwaError
from rwa.base.stop import Stop, Stopped
from rwa.engine import earlier, refereeing, rehearsals, setup, shortening
from rwa.engine.cases import Cases
from rwa.engine.options import Options
from rwa.engine.outcome import plan_of
from rwa.engine.schedule import Schedule
from rwa.engine.warmup import warm_up
from rwa.engine.workers import Workers
from rwa.files.design import Files
from rwa.files.paths import InstanceOrPath, PlanOrPath, as_instance
from rwa.formulation.run import LpBound
from rwa.model.grid import Grid
from rwa.model.modes import Mode
from rwa.model.plan import Bound, Plan
from rwa.problem import Assignment, Problem
from rwa.problem.incumbent import Incumbent, relative_gap

log = logging.getLogger("rwa")

_FIRST_CHECKPOINT = 0.5
_CHECKPOINT_EVERY = 2.0
_SLOW_PLAN = 0.5
_LEAST_PATIENCE = 0.25
_MOST_ROUNDS = 20
"""Of planning again without what GNPy refuses."""
_FEWEST = "each request takes the fewest regenerations, even where more would let it use a narrower mode"


class Progress(NamedTuple):
    """Where a solve stands. `value` and `gap` are None until there is a plan."""

    phase: str
    value: float | None
    bound: float
    gap: float | None
    seconds: float


def solve(
    instance: InstanceOrPath,
    wavelengths: int | None = None,
    *,
    objective: str | None = None,
    formulation: str = "auto",
    pricing: str = "auto",
    solver: str = "auto",
    textbook: bool = False,
    time_limit: float = 60,
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    existing: PlanOrPath | None = None,
    start: PlanOrPath | None = None,
    duplex: bool = False,
    max_hops: int | None = None,
    max_km: float | None = None,
    cut: Sequence[str] | None = None,
    modes: str | Path | Sequence[Mode] | None = None,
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
    shorten: bool = True,
    progress: Callable[[Progress], None] | None = None,
    checkpoint: Callable[[Plan], None] | None = None,
    cancel: threading.Event | None = None,
) -> Plan:
    """Make a verified plan.

    With a number of wavelengths, here or in the instance, the default objective is to accept the most requests;
    without, to carry all on the fewest wavelengths. The options are those of `rwa solve`.
    An instance or a plan may be given as the path of its file.
    `progress` is called often, and `checkpoint` with a better plan from time to time.
    Ctrl-C, or setting `cancel`, raises `Interrupted` with the best plan so far.
    """
    options = _options(locals())
    try:
        task = setup.task_of(as_instance(instance), options)
    except KeyboardInterrupt:
        raise Interrupted from None
    for _ in range(_MOST_ROUNDS):
        plan = _solved(task, options, progress, checkpoint, cancel)
        try:
            plan, refused = refereeing.refereed(plan, task.referee) if task.referee else (plan, [])
        except KeyboardInterrupt:
            raise Interrupted(plan) from None
        if not refused:
            if task.start is not None:
                earlier.note_moves(task.start, plan)
            return plan
        task = task._replace(instance=refereeing.without(task.instance, refused))
        options = replace(options, time_limit=max(options.time_limit - plan.seconds, time_limit / _MOST_ROUNDS))
    raise NoPlanError(f"GNPy still refuses lightpaths after {_MOST_ROUNDS} plans; one may still exist")


def _solved(
    task: setup.Task,
    options: Options,
    progress: Callable[[Progress], None] | None,
    checkpoint: Callable[[Plan], None] | None,
    cancel: threading.Event | None,
) -> Plan:
    time_limit, shorten = options.time_limit, options.shorten
    try:
        cases, stop = _prepared(task, options, cancel)
    except KeyboardInterrupt:
        raise Interrupted from None
    finishing = setup.finishing_time(cases.root.problem) + min(time_limit / 50, 1)
    in_good_time = stop.deadline - min(finishing, time_limit / 2)
    reserve = shortening.time_to_reserve(cases.root.problem, time_limit) if shorten else 0
    saver = _Saver(cases, stop, checkpoint)

    def tick() -> None:
        _heed(cancel)
        cases.watch()
        if cases.has_plan:
            stop.deadline = cases.schedule.incumbent.stop.deadline = in_good_time - reserve
        if progress:
            progress(_progress(cases, stop))
        saver.save_if_due(cancel)

    try:
        while True:
            if not (incumbent := cases.schedule.incumbent).closed:
                workers = Workers(incumbent.stop, *cases.schedule.jobs(options.thread_count))
                workers.watch(tick)
                _heed(cancel)
                workers.finish(lambda: incumbent.closed)
            if not cases.advance():
                break
        if shorten and cases.has_plan:
            stop.deadline = max(in_good_time, time.monotonic() + reserve)
            _shorten(cases, stop.branch(), lambda: _heed(cancel))
        plan = _plan(cases, stop, patience=stop.left / 2)
    except (KeyboardInterrupt, Stopped) as interrupt:
        cases.schedule.incumbent.stop.request()
        if isinstance(interrupt, Interrupted) and interrupt.plan:
            raise
        if isinstance(interrupt, KeyboardInterrupt) or (cancel is not None and cancel.is_set()):
            raise Interrupted(_plan(cases, stop) if cases.has_plan and _is_within_band(cases) else None) from None
        plan = _plan(cases, stop)
    except RwaError:
        saver.save()
        raise
    return plan


def _shorten(cases: Cases, stop: Stop, tick: Callable[[], None]) -> None:
    best = cases.best()
    assert best is not None
    found: list[Assignment] = []
    workers = Workers(
        stop, lambda: found.append(shortening.shortened(best.problem, best.assignment, cases.method.seed, stop))
    )
    workers.watch(tick)
    workers.finish()
    if found:
        cases.replace_best(found[0])


def _options(arguments: dict[str, Any]) -> Options:
    return Options(**{field.name: arguments[field.name] for field in fields(Options) if field.name in arguments})


def _prepared(task: setup.Task, options: Options, cancel: threading.Event | None = None) -> tuple[Cases, Stop]:
    instance = task.instance
    setup.check_time(instance, options.time_limit)
    if note := setup.note_idle_reservations(instance):
        log.warning("%s", note)
    warm_up(lambda: _heed(cancel), rehearsals.needed_for(instance) if task.flexible else rehearsals.FIXED_GRID)
    stop = Stop(options.time_limit, cancel)
    try:
        cases = Cases(task, options.gap, stop)
    except Stopped:
        _heed(cancel)
        raise NoPlanError("time ran out before every demand had a route; allow a longer --time-limit") from None
    setup.check_time(instance, options.time_limit, cases.root.problem)
    return cases, stop


def _heed(cancel: threading.Event | None, plan: Plan | None = None) -> None:
    if cancel is not None and cancel.is_set():
        raise Interrupted(plan)


def _progress(cases: Cases, stop: Stop) -> Progress:
    value, bound = cases.value, cases.bound
    gap = None if value is None else relative_gap(value, bound)
    return Progress(cases.schedule.incumbent.phase, value, bound, gap, stop.elapsed)


class _Saver:
    """Checkpoints take at most a twentieth of the time."""

    def __init__(self, cases: Cases, stop: Stop, checkpoint: Callable[[Plan], None] | None) -> None:
        self._cases, self._stop, self._checkpoint = cases, stop, checkpoint
        self._saved: Assignment | None = None
        self._due, self._took = _FIRST_CHECKPOINT, setup.finishing_time(cases.root.problem)

    def save_if_due(self, cancel: threading.Event | None) -> None:
        if self._stop.elapsed >= self._due and self._stop.left > 2 * self._took:
            self.save(cancel)

    def save(self, cancel: threading.Event | None = None) -> None:
        best, stop = self._cases.schedule.best(), self._stop
        if self._checkpoint and self._cases.has_plan and best is not self._saved and _is_within_band(self._cases):
            began = stop.elapsed
            plan = _plan(self._cases, stop)
            # There is no time to make a large plan twice, so a stop that comes meanwhile takes this one.
            at_hand = plan if stop.elapsed - began > _SLOW_PLAN else None
            _heed(cancel, at_hand)
            self._checkpoint(plan)
            _heed(cancel, at_hand)
            self._saved, self._took = best, stop.elapsed - began
            self._due = stop.elapsed + max(_CHECKPOINT_EVERY, 20 * self._took)


def _plan(cases: Cases, stop: Stop, patience: float = 0) -> Plan:
    if (outcome := cases.outcome()) is None or not _is_within_band(cases):
        problem = cases.root.problem
        raise _no_plan(problem, proven=math.isinf(cases.bound) or cases.bound > problem.ceiling, timed_out=stop.due)
    return plan_of(outcome, cases.method, stop, max(patience, _LEAST_PATIENCE), cases.task.repair)


def _is_within_band(cases: Cases) -> bool:
    """The search for the fewest slots comes down from above, and may pass through plans that the band cannot hold."""
    ceiling = cases.root.problem.ceiling
    return ceiling == math.inf or ((best := cases.best()) is not None and best.value <= ceiling)


def _no_plan(problem: Problem, proven: bool, timed_out: bool = False) -> NoPlanError:
    wavelengths = problem.wavelengths or (int(problem.ceiling) if problem.ceiling < math.inf else 0)
    within = f" within {wavelengths} wavelength{'s' * (wavelengths != 1)}" if wavelengths else ""
    if proven:
        rule = f", under the rule that {_FEWEST}" * ("regeneration" in problem.abilities)
        return NoPlanError(f"no plan carries every request{within}; this is proven{rule}", proven=True)
    why = "time ran out" if timed_out else "the formulation ended"
    return NoPlanError(f"{why} before a plan was found that carries every request{within}; one may still exist")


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
    duplex: bool = False,
    max_hops: int | None = None,
    max_km: float | None = None,
    cut: Sequence[str] | None = None,
    modes: str | Path | Sequence[Mode] | None = None,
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
    options = _options(locals())
    cases, stop = _prepared(setup.task_of(as_instance(instance), options), options)
    problem, method = cases.root.problem, cases.method
    incumbent = Incumbent(problem, stop, gap=None)
    schedule, results = Schedule(incumbent, method), []

    def work() -> None:
        schedule.plan_first()
        schedule.bound_flow()
        if method.searches:
            schedule.search_until_stalled(lambda: incumbent.closed or stop.elapsed > time_limit / 3)
            schedule.flow.polish(stop, lambda: stop.elapsed > time_limit / 2)
        # With room beyond every closed channel, the LP does not depend on how good the first plan was.
        if found := schedule.consult(method.formulation.bound, spare=int(problem.closed[:, 1].max(initial=-1)) + 1):
            results.append(found)

    if problem.requests:
        workers = Workers(stop, work)
        workers.watch()
        workers.finish()
    # The flow LP relaxes every formulation, so its bound stands in for one that was cut short.
    flow = schedule.flow.best.bound
    found = results[0] if results else LpBound(flow, converged=not problem.requests)
    value = found.value if found.converged else (min if problem.maximising else max)(found.value, flow)
    if math.isinf(value):
        raise _no_plan(problem, proven=True)
    counts = (found.columns, found.iterations, round(stop.elapsed, 3))
    configurations = found.configurations if problem.instance is cases.instance else ()
    return Bound(method.name, float(value), bool(found.converged), *counts, tuple(configurations))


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
    instance = as_instance(instance)
    if formulations is not None:
        names = [formulations] if isinstance(formulations, str) else formulations
        return [bound(instance, wavelengths, formulation=name, **options) for name in names]
    bounds, refusals = [], []
    flexible = setup.task_of(instance, Options(wavelengths=wavelengths, **options)).flexible
    for name, plugin in registry.load_all(registry.FORMULATIONS).items():
        if getattr(plugin, "only_flexible", False) and not flexible:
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
