"""`solve`: its rounds with the referee, its progress and its checkpoints."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Generic, NamedTuple

from rwa.base import notes, work
from rwa.base.errors import Interrupted, NoPlanError, RwaError
from rwa.base.stop import Stop, Stopped
from rwa.engine import buying, refereeing, running, setup
from rwa.engine.options import Options
from rwa.engine.packing import is_packed_first, with_packings
from rwa.engine.preparing import heed, no_plan, prepared
from rwa.engine.repairing import repaired
from rwa.engine.situation import Situation, situation_of
from rwa.engine.stages import Presentation, Solve, Stages, relabelled
from rwa.engine.whole import with_whole_services
from rwa.files.design import Files, PriceList
from rwa.files.paths import InstanceOrPath, PlanOrPath
from rwa.in_service import earlier, unnamed
from rwa.model.draft import D, Draft
from rwa.model.ending import INTERRUPTION, TIME_LIMIT, Ending
from rwa.model.grid import Grid
from rwa.model.modes import Mode
from rwa.model.plan import Objective, Plan
from rwa.solver.cases import Cases
from rwa.solver.incumbent import relative_gap
from rwa.solver.outcome import plan_of
from rwa.solver.task import Task

_FIRST_CHECKPOINT = 0.5
_CHECKPOINT_EVERY = 2.0
_SLOW_PLAN = 0.5
_LEAST_PATIENCE = 0.25
_SECONDS_TO_EXPLAIN = 5
_MOST_ROUNDS = 20
"""Of planning again without what GNPy refuses."""


class Progress(NamedTuple):
    """Where a solve stands. `value` and `gap` are None until there is a plan."""

    phase: str
    """What is being done, in a few words."""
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
    work_limit: float | None = None,
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    existing: PlanOrPath | None = None,
    unnamed_lit: str | None = None,
    start: PlanOrPath | None = None,
    duplex: bool | None = None,
    max_hops: int | None = None,
    max_km: float | None = None,
    cut: Sequence[str] | None = None,
    weigh_by_rate: bool = False,
    groom: bool = False,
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
    shorten: bool = True,
    progress: Callable[[Progress], None] | None = None,
    checkpoint: Callable[[Plan], None] | None = None,
    cancel: threading.Event | None = None,
) -> Plan:
    """Give each request a route and its spectrum, and prove how close to the best that plan is.

    Wherever an instance or a plan is expected, the path of its file will do.

    Args:
        instance: The network and its traffic.
        wavelengths: The wavelengths or slots on each fibre, in place of the instance's own number.
        objective: "max-accepted", "min-wavelengths", "min-congestion", "min-load", "min-length" or "min-cost". The
            default is the first where the number of wavelengths is known, and the second where it is not.
        formulation: The plugin that closes a gap which the search leaves. "auto" is "max-irc", or "slot-milp" for
            wide, protected or regenerated requests, for route rules, and for min-cost.
        pricing: The one pricing strategy for column generation. "auto" tries all that fit, the cheapest first.
        solver: The LP back end: "gurobi", "highs", or "auto" for Gurobi while its licence covers the model.
            For min-cost and with `cut`, "auto" takes Gurobi only under a licence of your own.
        textbook: Run the formulation alone, with no search and no stop on the flow bound.
        time_limit: The seconds after which the best plan so far is returned. Compiling the kernels does not count.
        work_limit: Stop after this much work, and not by the clock. A unit takes about a second. The plan is then the
            same every time; a plan that the time limit ended gives the figure that repeats it as `ending.work`.
        gap: Stop once plan and bound differ by at most this share of the larger, such as 0.01.
        threads: How many work at once; by default the cores, up to 4. Another number gives another plan.
        seed: Seeds the search.
        existing: Lightpaths in service, as a plan or a list. They stay in place, and count toward their demands. So
            do those that the instance's own file lists, unless this is "none".
        unnamed_lit: What lit lightpaths with no name carry: "listed" for demands of the traffic, or "others". By
            default they carry its demands, but where either is a table, named services stop the solve.
        start: A plan to go on from. Any of its lightpaths may move.
        duplex: Whether each lightpath carries both directions, on a fibre and its reverse. By default the instance
            says; a table's named services do.
        max_hops: The most fibres on any route. A demand's own limit holds where it is tighter.
        max_km: The greatest length of any route, likewise.
        cut: What to plan without: each is "A,B" for the cables between two sites, a cable's name, or a risk.
            With `existing`, the lightpaths that it hits are planned anew, and whatever can be kept up is.
        weigh_by_rate: Give each request its Gbit/s as its weight, so that max-accepted carries the most Gbit/s.
        groom: Let services that agree in their ends and rules share a lightpath, and fill the room in lit ones.
        modes: The transponder modes, or a file that lists them.
        prices: The price of one transponder by the name of its mode, or a file that lists those.
        guard_slots: Slots added to each lightpath that has a mode.
        gbps: The rate of each request that states none, such as 100 or "400G".
        grid: Where the slots lie: "flex", "itu-50", "itu-100", or "THZ:GHZ" for the lower edge and the slot width.
        protection: "link" or "node" gives a backup route to every demand that states no protection of its own.
        regenerate: The sites where a signal may be regenerated, or "all".
        equipment: GNPy's equipment file, which then gives the modes, the grid and the signal quality. It needs GNPy's
            network file as the instance, and implies `duplex`.
        transceiver: GNPy's transceiver for the services that name none.
        sim_params: GNPy's file of simulation parameters.
        extra_config: The files that GNPy's equipment refers to.
        extra_equipment: Further files of GNPy's equipment.
        shorten: Among plans of equal value, seek the one with the shortest routes.
        progress: Is called about twenty times a second with where the solve stands.
        checkpoint: Is called with the best plan so far, every few seconds while it improves.
        cancel: Setting it, from another thread, has the effect of Ctrl-C.

    Returns:
        A plan that has passed `verify`. Its status is "optimal" only where that is proven.

    Raises:
        InputError: The instance or an option is wrong. The message names the cause.
        NoPlanError: The objective asks for every request, and no plan carries them all or none was found in time.
        PluginError: The formulation or the pricing strategy is unknown, broken, or unfit for this instance.
        Interrupted: After Ctrl-C or `cancel`. Its `plan` is the best so far, if there is one.
    """
    options = Options.among(locals())
    by_request = partial(_by_request, progress, checkpoint, cancel)
    whole = partial(with_whole_services, by_request)
    with notes.collected() as said:
        try:
            situation = situation_of(instance, options)
        except KeyboardInterrupt:
            raise Interrupted from None

        def with_notes(plan: Plan) -> Plan:
            said_in_all = (*situation.instance.notes, *said)
            return relabelled(plan, notes=said_in_all, breaches=situation.breaches, bought=situation.bought)

        try:
            plan = (
                repaired(whole, situation, options, with_notes)
                if situation.repair
                else whole(situation, options, with_notes)
            )
        except NoPlanError as refusal:
            if situation.objective != Objective.MIN_COST or not refusal.proven:
                raise
            raise _with_what_is_lacking(refusal, by_request, situation, options) from None
        unnamed.note_names_taken(situation.existing, plan)
    if situation.start is not None:
        earlier.note_moves(situation.start, plan)
    return with_notes(plan)


def _by_request(
    progress: Callable[[Progress], None] | None,
    checkpoint: Callable[[Plan], None] | None,
    cancel: threading.Event | None,
    situation: Situation,
    options: Options,
    show: Presentation | None,
) -> Plan:
    """A `Solve` that carries or blocks each request by itself."""

    def solve(task: Task[Draft], options: Options, show: Presentation | None) -> Plan:
        saved = (lambda plan: checkpoint(show(plan))) if checkpoint and show else None
        try:
            return _refereed(task, options, progress if show else None, saved, cancel)
        except Interrupted as interrupted:
            raise Interrupted(show(interrupted.plan) if show and interrupted.plan else None) from None

    try:
        if is_packed_first(situation):
            return with_packings(solve, partial(heed, cancel), situation, options, show)
        return solve(setup.task_of(situation, options), options, show)
    except KeyboardInterrupt as interrupt:
        raise Interrupted(interrupt.plan if isinstance(interrupt, Interrupted) else None) from None


def _refereed(
    task: Task[D],
    options: Options,
    progress: Callable[[Progress], None] | None,
    checkpoint: Callable[[Plan], None] | None,
    cancel: threading.Event | None,
) -> Plan:
    was_timed, least_time = False, options.time_limit / _MOST_ROUNDS
    for _ in range(_MOST_ROUNDS):
        plan = _solved(task, options, progress, checkpoint, cancel)
        try:
            plan, refused = refereeing.refereed(plan, task.referee) if task.referee else (plan, [])
        except KeyboardInterrupt:
            raise Interrupted(plan) from None
        if not refused:
            return (
                relabelled(plan, ending=plan.ending and replace(plan.ending, repeatable=False)) if was_timed else plan
            )
        was_timed |= plan.ending is not None and (plan.ending.cause == TIME_LIMIT or not plan.ending.repeatable)
        task = task._replace(instance=refereeing.without(task.instance, refused))
        options = replace(options, time_limit=max(options.time_limit - plan.seconds, least_time))
    raise NoPlanError(f"GNPy still refuses lightpaths after {_MOST_ROUNDS} plans; one may still exist")


def _with_what_is_lacking(refusal: NoPlanError, solve: Solve, situation: Situation, options: Options) -> NoPlanError:
    """A short solve with every spare pair lit shows which services and spans it is."""
    stages = Stages(replace(options, work_limit=None, gap=0.01), min(options.time_limit, _SECONDS_TO_EXPLAIN), 0)
    try:
        with notes.muted():
            most = solve(situation.most_accepted()._replace(start=None), stages.survey(1), None)
    except RwaError:
        return refusal
    return buying.explained(refusal, most)


@work.afresh()
def _solved(
    task: Task[D],
    options: Options,
    progress: Callable[[Progress], None] | None,
    checkpoint: Callable[[Plan], None] | None,
    cancel: threading.Event | None,
) -> Plan:
    try:
        cases, stop = prepared(task, options, cancel)
    except KeyboardInterrupt:
        raise Interrupted from None
    saver, threads = _Saver(cases, stop, checkpoint, options.thread_count), options.thread_count

    def tick() -> None:
        heed(cancel)
        if progress:
            progress(_progress(cases, stop))
        saver.save_if_due(cancel)

    try:
        ending = running.run(cases, stop, options, tick, lambda: heed(cancel))
        return _plan(cases, stop, ending, patience=min(stop.left, options.time_limit) / 2)
    except (KeyboardInterrupt, Stopped) as interrupt:
        cases.schedule.incumbent.stop.request()
        if isinstance(interrupt, Interrupted) and interrupt.plan:
            raise
        if isinstance(interrupt, KeyboardInterrupt) or (cancel is not None and cancel.is_set()):
            has_plan = cases.has_plan and _is_within_band(cases)
            raise Interrupted(_plan(cases, stop, _cut_short(INTERRUPTION, threads)) if has_plan else None) from None
        return _plan(cases, stop, _cut_short(TIME_LIMIT, threads))
    except RwaError:
        saver.save()
        raise


def _cut_short(cause: str, threads: int) -> Ending:
    return Ending(cause, 0, threads, repeatable=False)


def _progress(cases: Cases[D], stop: Stop) -> Progress:
    for_all = cases.task.for_every_packing
    value, bound = cases.value, for_all.bound if for_all else cases.bound
    gap = None if value is None else relative_gap(value, bound)
    return Progress(cases.schedule.incumbent.phase, value, bound, gap, stop.elapsed)


class _Saver(Generic[D]):
    """Checkpoints take at most a twentieth of the time."""

    def __init__(self, cases: Cases[D], stop: Stop, checkpoint: Callable[[Plan], None] | None, threads: int) -> None:
        self._cases, self._stop, self._checkpoint = cases, stop, checkpoint
        self._ending = _cut_short(INTERRUPTION, threads)
        self._saved: D | None = None
        self._due, self._took = _FIRST_CHECKPOINT, cases.root.kit.finishing_time()

    def save_if_due(self, cancel: threading.Event | None) -> None:
        if self._stop.elapsed >= self._due and self._stop.left > 2 * self._took:
            self.save(cancel)

    def save(self, cancel: threading.Event | None = None) -> None:
        best, stop = self._cases.schedule.best(), self._stop
        if self._checkpoint and self._cases.has_plan and best is not self._saved and _is_within_band(self._cases):
            began = stop.elapsed
            plan = _plan(self._cases, stop, self._ending)
            # There is no time to make a large plan twice, so a stop that comes meanwhile takes this one.
            at_hand = plan if stop.elapsed - began > _SLOW_PLAN else None
            heed(cancel, at_hand)
            self._checkpoint(plan)
            heed(cancel, at_hand)
            self._saved, self._took = best, stop.elapsed - began
            self._due = stop.elapsed + max(_CHECKPOINT_EVERY, 20 * self._took)


def _plan(cases: Cases[D], stop: Stop, ending: Ending, patience: float = 0) -> Plan:
    if (outcome := cases.outcome()) is None or not _is_within_band(cases):
        proven = math.isinf(cases.bound) or cases.bound > cases.root.problem.ceiling
        raise no_plan(cases, proven, stop)
    return plan_of(outcome, cases.task, stop, ending, max(patience, _LEAST_PATIENCE))


def _is_within_band(cases: Cases[D]) -> bool:
    """The search for the fewest slots comes down from above, and may pass through plans that the band cannot hold."""
    ceiling = cases.root.problem.ceiling
    return ceiling == math.inf or ((best := cases.best()) is not None and best.value <= ceiling)
