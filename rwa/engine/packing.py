"""Grooming under any objective but min-cost: a solve for each of a few packings, under a bound that holds for all."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from rwa.base import notes, work
from rwa.base.errors import Interrupted, NoPlanError
from rwa.base.stop import Stop, Stopped
from rwa.compilation.warmup import warm_up
from rwa.engine import setup
from rwa.engine.options import Options
from rwa.engine.preparing import usual_work
from rwa.engine.situation import Situation
from rwa.engine.stages import Presentation, Stages, relabelled
from rwa.engine.workers import Workers
from rwa.model.draft import Draft
from rwa.model.ending import TIME_LIMIT, WORK_LIMIT
from rwa.model.plan import Objective, Plan
from rwa.solver.incumbent import relative_gap
from rwa.solver.outcome import completed, under
from rwa.solver.task import Task

if TYPE_CHECKING:  # they load the kernels for ways
    from rwa.solver.grooming.beforehand import Prepacked
    from rwa.solver.grooming.groups import Packing
    from rwa.solver.grooming.packings import Packings

SolveTask = Callable[[Task[Draft], Options, Presentation | None], Plan]
Result = TypeVar("Result")

NO_PACKING_HAS_A_PLAN = "no plan carries every request, however the services are packed; this is proven"
_FIRST_LP_SHARE, _LP_SHARE = 1 / 12, 1 / 4
"""Of the work that is allowed: before the first solve, and after it."""
_LEAST_TO_CHECK = 0.5
_SECONDS_PER_SERVICE = 0.02
"""With less time than this, setting up and checking several solves would take too much of it."""


def is_packed_first(situation: Situation) -> bool:
    return situation.packs and situation.objective != Objective.MIN_COST


def packings_of(situation: Situation, options: Options, tick: Callable[[], None]) -> tuple[Prepacked | Packings, Stop]:
    """The only packing, or else all. With the clock, which compiling has not advanced."""
    from rwa.solver.grooming.beforehand import Prepacked
    from rwa.solver.grooming.groups import Grooming
    from rwa.solver.grooming.packings import Packings

    setup.check_time(situation.instance, options.seconds)
    warm_up(tick, [*setup.task_of(situation, options).kernels(), "grooming"])
    stop = Stop(options.seconds)
    stop.apportion(options.work_limit or usual_work(options.time_limit))
    try:
        with work.afresh():
            unhurried = stop.unhurried()
            grooming = Grooming(
                situation.instance, situation.objective, situation.existing, situation.groomed, unhurried
            )
            if grooming.has_choice:
                return Packings(grooming, unhurried), stop
            return Prepacked(grooming, grooming.only_packing()), stop
    except Stopped:
        raise NoPlanError("time ran out before the services were packed; allow a longer --time-limit") from None


def watched(job: Callable[[Stop], Result], stop: Stop, share: float, tick: Callable[[], None]) -> Result | None:
    """None if the job's share of the clock did not suffice."""
    own, results = stop.portion(share), list[Result]()
    workers = Workers(own, lambda: results.append(job(own)))
    workers.watch(tick)
    workers.finish()
    return results[0] if results else None


def with_packings(
    solve: SolveTask, tick: Callable[[], None], situation: Situation, options: Options, show: Presentation | None
) -> Plan:
    """`tick` is called regularly between the solves."""
    from rwa.solver.grooming.packings import Packings

    packings, stop = packings_of(situation, options, tick)
    if not isinstance(packings, Packings):
        return solve(setup.task_of(situation, options, packings), options, show)
    trials = _Trials(solve, tick, situation, options, packings, stop, show)
    try:
        trials.run()
    except KeyboardInterrupt as interrupt:
        found = interrupt.plan if isinstance(interrupt, Interrupted) else None
        raise Interrupted(found or (show and trials.best and show(trials.best))) from None
    return trials.plan()


class _Trials:
    def __init__(
        self,
        solve: SolveTask,
        tick: Callable[[], None],
        situation: Situation,
        options: Options,
        packings: Packings,
        stop: Stop,
        show: Presentation | None,
    ) -> None:
        self._solve, self._situation, self._options, self._show = solve, situation, options, show
        self._tick, self._packings, self._stop = tick, packings, stop
        self._stages = Stages(options, options.time_limit - stop.elapsed, stop.elapsed)
        self.best: Plan | None = None
        self._unfinished: Packing | None = None
        """The best plan's packing, or the first with no plan, if its solve was cut short."""
        self._last_share = 0.0
        self._tried, self._refusals = list["Packing"](), list[NoPlanError]()

    def run(self) -> None:
        packings, allowed = self._packings, self._options.work_limit or self._options.time_limit
        self._watched(packings.price, _FIRST_LP_SHARE)
        promising = packings.promising()
        has_time = allowed > _SECONDS_PER_SERVICE * self._situation.instance.requests
        if has_time and (len(promising) > 1 or not packings.is_settled):
            self._try(promising[0], 1 / 4)
        else:
            self._try(promising[0], 1 if packings.is_settled else 5 / 6)
        if not (self._is_over or packings.is_settled):
            self._watched(packings.tighten, _LP_SHARE if has_time and self._unfinished else 1)
            promising = packings.promising()
        if has_time or not self._unfinished:
            self._try_in_turn([packing for packing in promising if packing not in self._tried])
        if not (self._is_over or self._unfinished):
            self._try_all_at_once()

    def _try_in_turn(self, packings: Sequence[Packing]) -> None:
        """The best of all then gets the time that is left."""
        for done, packing in enumerate(packings):
            if not self._is_over:
                self._try(packing, 1 / (len(packings) - done + bool(self._unfinished)))
        if self._unfinished and not self._is_over and self._last_share < 1:
            self._try(self._unfinished, 1)

    def _try_all_at_once(self) -> None:
        """Only the exact formulation for ways is known to cope with containers under every objective."""
        task = setup.task_of(self._situation, self._options)
        exactly = partial(self._packings.exactly, task.method, self.best.value if self.best else None)
        if task.method.name == task.kind.formulation and (better := self._watched(exactly, 1 / 2)):
            self._try(better, 1)

    @property
    def _is_over(self) -> bool:
        bound = self._packings.proof.bound
        is_near = self.best is not None and relative_gap(self.best.value, bound) <= self._options.gap
        return self._stages.is_due or math.isinf(bound) or is_near

    @work.afresh()
    def _watched(self, job: Callable[[Stop], Result], share: float) -> Result | None:
        found = watched(job, self._stop, share, self._tick)
        self._stages.spend(work.done())
        return found

    def _try(self, packing: Packing, share: float) -> None:
        from rwa.solver.grooming.beforehand import Prepacked

        is_first, show, began = not self._tried, self._show, self._stop.elapsed
        self._tried.append(packing)
        self._last_share = share
        options, situation = self._stages.options(share), self._situation
        if is_first:
            options = replace(options, start=self._options.start)
        elif self._unfinished and self.best:
            situation = situation._replace(start=self.best)
        task = setup.task_of(situation, options, Prepacked(self._packings.grooming, packing), self._packings.proof)
        try:
            with nullcontext() if is_first else notes.muted():
                plan = self._solve(task, options, show and (lambda plan: show(self._better(plan))))
        except NoPlanError as refusal:
            self._refusals.append(refusal)
            self._stages.count_failure(options, refusal.proven)
            if not (refusal.proven or self.best or self._unfinished):
                self._unfinished = packing
            return
        self._stages.count(plan)
        if self._better(plan) is plan:
            earlier = self.best.history if self.best else ()
            moments = plan.history[-1:] if earlier else plan.history
            later = (moment._replace(seconds=round(began + moment.seconds, 3)) for moment in moments)
            self.best = relabelled(plan, history=(*earlier, *later))
            self._unfinished = packing if plan.ending and plan.ending.cause in (TIME_LIMIT, WORK_LIMIT) else None

    def _better(self, plan: Plan) -> Plan:
        """Of this one and the best so far, which wins a tie."""
        return plan if self.best is None or self._packings.problem.better(plan.value, self.best.value) else self.best

    def plan(self) -> Plan:
        proof, plan = self._packings.proof, self.best
        if plan is None:
            raise self._refusal(math.isinf(proof.bound))
        if plan.bound != proof.bound:
            plan = completed(under(plan, proof), self._situation.repair, max(self._stop.left / 2, _LEAST_TO_CHECK))
        self._stages.is_repeatable &= not self._stop.budget.was_hurried
        return self._stages.ended(plan, self._stages.cause_of(plan))

    def _refusal(self, is_proven: bool) -> NoPlanError:
        first = self._refusals[0]
        if first.proven == is_proven:
            return first
        if is_proven:
            return NoPlanError(NO_PACKING_HAS_A_PLAN, proven=True)
        return NoPlanError("no plan carries every request in the packings that were tried; one may still exist")
