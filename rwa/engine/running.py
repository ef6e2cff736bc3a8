"""The threads of one solve, from the first plan to the shortened one, within its limits."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace

from rwa.base import work
from rwa.base.stop import Stop
from rwa.engine.options import Options
from rwa.engine.workers import Workers
from rwa.model.draft import D
from rwa.model.ending import FORMULATION, GAP, PROOF, TIME_LIMIT, WORK_LIMIT, Ending
from rwa.solver import shortening
from rwa.solver.cases import Cases
from rwa.solver.incumbent import near_enough

_NOTICE_SHARE, _MOST_NOTICE = 0.05, 0.3
"""Of the time limit, and in seconds: how long before the deadline the threads are wound up."""


def run(cases: Cases[D], stop: Stop, options: Options, tick: Callable[[], None], heed: Callable[[], None]) -> Ending:
    """`tick` is called regularly during the search, and `heed` after it. Either may raise to end the solve."""
    seconds, problem = options.seconds, cases.root.problem
    in_good_time = stop.deadline - min(cases.root.kit.finishing_time() + min(seconds / 50, 1), seconds / 2)
    reserve = shortening.time_to_reserve(problem, seconds) if options.shorten else 0

    def keep_time() -> None:
        if cases.has_plan:
            stop.deadline = cases.schedule.incumbent.stop.deadline = in_good_time - reserve
        tick()

    while True:
        if not (incumbent := cases.schedule.incumbent).closed:
            workers = Workers(incumbent.stop, *cases.jobs(options.thread_count))
            workers.watch(keep_time, min(_NOTICE_SHARE * seconds, _MOST_NOTICE))
            heed()
            workers.finish()
        if not cases.advance():
            break
    ending = _ending(cases, stop, options)
    if options.shorten and cases.has_plan:
        stop.deadline = max(in_good_time, time.monotonic() + reserve)
        is_limited = ending.cause in (TIME_LIMIT, WORK_LIMIT)
        _shorten(cases, stop.beyond_limit(), ending.work if is_limited else None, heed)
    return replace(ending, repeatable=not stop.budget.was_hurried)


def _ending(cases: Cases[D], stop: Stop, options: Options) -> Ending:
    problem, best, budget = cases.root.problem, cases.best(), stop.budget
    if best and near_enough(problem, best.value, cases.bound, options.gap):
        cause = GAP if problem.better(cases.bound, best.value) else PROOF
    elif budget.is_cut or not stop.left:
        cause = TIME_LIMIT
    else:
        cause = WORK_LIMIT if stop.due else FORMULATION
    is_at_limit = cause in (TIME_LIMIT, WORK_LIMIT) and budget.limit < math.inf
    return Ending(cause, budget.limit if is_at_limit else round(work.done(), 6), options.thread_count, True)


def _shorten(cases: Cases[D], stop: Stop, limit: float | None, heed: Callable[[], None]) -> None:
    """After a `limit`, the search for short routes gets work in proportion to it, which fits the time reserved."""
    best = cases.best()
    assert best is not None
    if limit is not None:
        stop.apportion(shortening.time_to_reserve(cases.root.problem, limit))
    found: list[D] = []
    workers = Workers(stop, lambda: found.append(best.kit.shortened(best.draft, cases.task.method.seed, stop)))
    workers.watch(heed)
    workers.finish()
    if found:
        cases.replace_best(found[0])
