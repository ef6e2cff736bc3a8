"""`solve`, `bound` and `compare`."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from rwa import registry
from rwa.engine import setup
from rwa.engine.crew import Crew
from rwa.engine.earlier import starting_point
from rwa.engine.outcome import plan_of
from rwa.engine.squeeze import Squeeze
from rwa.engine.warmup import warm_up
from rwa.errors import Interrupted, NoPlanError, PluginError, RwaError
from rwa.model import checks
from rwa.model.instance import Instance
from rwa.model.plan import Bound, Plan
from rwa.problem import Assignment
from rwa.run import LpBound
from rwa.scoreboard import Scoreboard, relative_gap
from rwa.stop import Stop
from rwa.verification import verify

log = logging.getLogger("rwa")

_FIRST_CHECKPOINT = 0.5
_CHECKPOINT_EVERY = 2.0
_SLOW_PLAN = 0.5


class Progress(NamedTuple):
    """Where a solve stands. `value` and `gap` are None until there is a plan."""

    phase: str
    value: float | None
    bound: float
    gap: float | None
    seconds: float


def solve(
    instance: Instance,
    wavelengths: int | None = None,
    *,
    objective: str | None = None,
    formulation: str = "max-irc",
    pricing: str = "auto",
    solver: str = "auto",
    textbook: bool = False,
    time_limit: float = 60,
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    existing: Plan | None = None,
    start: Plan | None = None,
    duplex: bool = False,
    max_hops: int | None = None,
    max_km: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    checkpoint: Callable[[Plan], None] | None = None,
    cancel: threading.Event | None = None,
) -> Plan:
    """Make a verified plan.

    With a number of wavelengths, here or in the instance, the default objective is to accept the most requests;
    without, to carry all on the fewest wavelengths. The options are those of `rwa solve`.
    `progress` is called often, and `checkpoint` with a better plan from time to time.
    Ctrl-C, or setting `cancel`, raises `Interrupted` with the best plan so far.
    """
    time_limit, gap, threads = setup.seconds(time_limit), checks.real(gap, "--gap", 0, 1), setup.threads(threads)
    instance, goal = setup.as_solved(instance, wavelengths, objective, duplex, max_hops, max_km)
    method = setup.method(formulation, goal, pricing, solver, textbook, seed)
    warm_up(lambda: _heed(cancel))

    stop = Stop(time_limit)
    problem = setup.problem(instance, goal, existing, method)
    in_good_time = stop.deadline - min(setup.finishing_time(problem) + min(time_limit / 50, 1), time_limit / 3)
    board = Scoreboard(problem, stop, gap)
    squeeze = Squeeze(board, method)
    if start is not None:
        board.start = starting_point(start, problem)
        board.offer(board.start)
    if not problem.requests:
        board.offer(Assignment.of([]))
        return _checked(_plan(squeeze))

    crew, saver = Crew(stop, *squeeze.jobs(threads)), _Saver(squeeze, checkpoint)

    def tick() -> None:
        _heed(cancel)
        if squeeze.best() is not None:
            stop.deadline = in_good_time
        if progress:
            progress(_progress(board))
        saver.save_if_due(cancel)

    try:
        crew.watch(tick)
        crew.finish(lambda: board.closed)
    except KeyboardInterrupt as interrupt:
        stop.request()
        if isinstance(interrupt, Interrupted) and interrupt.plan:
            raise
        raise Interrupted(_checked(_plan(squeeze)) if squeeze.best() is not None else None) from None
    except RwaError:
        saver.save()
        raise
    return _checked(_plan(squeeze))


def _heed(cancel: threading.Event | None, plan: Plan | None = None) -> None:
    if cancel is not None and cancel.is_set():
        raise Interrupted(plan)


def _progress(board: Scoreboard) -> Progress:
    value = None if board.best is None else board.value
    gap = None if value is None else relative_gap(value, board.bound)
    return Progress(board.phase, value, board.bound, gap, board.stop.elapsed)


class _Saver:
    """Checkpoints take at most a twentieth of the time."""

    def __init__(self, squeeze: Squeeze, checkpoint: Callable[[Plan], None] | None) -> None:
        self._squeeze, self._checkpoint = squeeze, checkpoint
        self._saved: Assignment | None = None
        self._due, self._took = _FIRST_CHECKPOINT, 0.0

    def save_if_due(self, cancel: threading.Event | None) -> None:
        stop = self._squeeze.board.stop
        if stop.elapsed >= self._due and stop.left > 2 * self._took:
            self.save(cancel)

    def save(self, cancel: threading.Event | None = None) -> None:
        best, stop = self._squeeze.best(), self._squeeze.board.stop
        if self._checkpoint and best is not None and best is not self._saved:
            began = stop.elapsed
            plan = _checked(_plan(self._squeeze))
            # There is no time to make a large plan twice, so a stop that comes meanwhile takes this one.
            at_hand = plan if stop.elapsed - began > _SLOW_PLAN else None
            _heed(cancel, at_hand)
            self._checkpoint(plan)
            _heed(cancel, at_hand)
            self._saved, self._took = best, stop.elapsed - began
            self._due = stop.elapsed + max(_CHECKPOINT_EVERY, 20 * self._took)


def _plan(squeeze: Squeeze) -> Plan:
    board, problem, best = squeeze.board, squeeze.problem, squeeze.best()
    if best is None:
        if not problem.maximising:
            raise _no_plan(problem.wavelengths, proven=math.isinf(board.bound), timed_out=board.stop.due)
        best = Assignment.of([])
    return plan_of(board, best, squeeze.flow, squeeze.method.name, squeeze.method.backends.last_used)


def _no_plan(wavelengths: int, proven: bool, timed_out: bool = False) -> NoPlanError:
    within = f" within {wavelengths} wavelength{'s' * (wavelengths != 1)}" if wavelengths else ""
    if proven:
        return NoPlanError(f"no plan carries every request{within}; this is proven", proven=True)
    why = "time ran out" if timed_out else "the formulation ended"
    return NoPlanError(f"{why} before a plan was found that carries every request{within}; one may still exist")


def _checked(plan: Plan) -> Plan:
    verdict = verify(plan)
    if not verdict:
        raise RwaError(f"the plan from {plan.formulation!r} failed its own check, which is a bug: {verdict.faults[0]}")
    return plan


def bound(
    instance: Instance,
    wavelengths: int | None = None,
    *,
    objective: str | None = None,
    formulation: str = "max-irc",
    pricing: str = "auto",
    solver: str = "auto",
    textbook: bool = False,
    time_limit: float = 60,
    seed: int = 0,
    existing: Plan | None = None,
    duplex: bool = False,
    max_hops: int | None = None,
    max_km: float | None = None,
) -> Bound:
    """One formulation's LP bound. The options are those of `solve`."""
    time_limit = setup.seconds(time_limit)
    instance, goal = setup.as_solved(instance, wavelengths, objective, duplex, max_hops, max_km)
    method = setup.method(formulation, goal, pricing, solver, textbook, seed)
    warm_up()

    stop = Stop(time_limit)
    problem = setup.problem(instance, goal, existing, method)
    board = Scoreboard(problem, stop, gap=None)
    squeeze, results = Squeeze(board, method), []

    def work() -> None:
        squeeze.plan_first()
        squeeze.bound_flow()
        if method.searches:
            squeeze.search_until_stalled(lambda: board.closed or stop.elapsed > time_limit / 3)
            squeeze.flow.polish(stop, lambda: stop.elapsed > time_limit / 2)
        if found := squeeze.consult(method.formulation.bound):
            results.append(found)

    if problem.requests:
        crew = Crew(stop, work)
        crew.watch()
        crew.finish()
    # The flow LP relaxes every formulation, so its bound stands in for one that was cut short.
    flow = squeeze.flow.best.bound
    found = results[0] if results else LpBound(flow, converged=not problem.requests)
    value = found.value if found.converged else (min if problem.maximising else max)(found.value, flow)
    if math.isinf(value):
        raise _no_plan(problem.wavelengths, proven=True)
    counts = (found.columns, found.iterations, round(stop.elapsed, 3))
    return Bound(formulation, float(value), bool(found.converged), *counts, tuple(found.configurations))


def compare(
    instance: Instance, wavelengths: int | None = None, *, formulations: Iterable[str] | None = None, **options: Any
) -> list[Bound]:
    """The LP bounds of several formulations, each with the whole time limit. The options are those of `bound`.

    By default, all that are installed; one that cannot take the instance or the options is left out, with a note.
    """
    if formulations is not None:
        return [bound(instance, wavelengths, formulation=name, **options) for name in formulations]
    bounds, refusals = [], []
    for name in registry.load_all(registry.FORMULATIONS):
        try:
            bounds.append(bound(instance, wavelengths, formulation=name, **options))
        except PluginError as error:
            refusals.append((name, error))
    if not bounds:
        raise refusals[0][1]
    for name, refusal in refusals:
        log.warning("%s is left out: %s", name, refusal)
    return bounds
