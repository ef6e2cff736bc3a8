"""What `solve` and `bound` both do: get ready, heed a cancellation, and say why there is no plan."""

from __future__ import annotations

import math
import threading

from rwa.base import work
from rwa.base.errors import Interrupted, NoPlanError
from rwa.base.stop import USUAL_WORK, Stop, Stopped
from rwa.compilation.warmup import warm_up
from rwa.engine import setup
from rwa.engine.options import Options
from rwa.in_service import earlier
from rwa.model.draft import D
from rwa.model.plan import Plan
from rwa.solver.cases import Cases
from rwa.solver.task import Task


def prepared(task: Task[D], options: Options, cancel: threading.Event | None = None) -> tuple[Cases[D], Stop]:
    instance = task.instance
    setup.check_time(instance, options.seconds)
    setup.note_idle_reservations(instance)
    warm_up(lambda: heed(cancel), task.kernels())
    stop = Stop(options.seconds, cancel)
    stop.budget.limit = options.work_limit or math.inf
    stop.apportion(usual_work(options.time_limit))
    work.catch_up(0)  # only the first solve has kernels to load
    try:
        cases = Cases(task, options.gap, stop)
    except Stopped:
        heed(cancel)
        raise NoPlanError("time ran out before every demand had a route; allow a longer --time-limit") from None
    setup.check_problem(cases.root.kit, task.method)
    if options.start is not None and task.start is not None:
        earlier.note_start(task.start, cases.root.incumbent.start or ())
    setup.check_time(instance, options.seconds, cases.root.kit.finishing_time())
    return cases, stop


def usual_work(time_limit: float) -> float:
    """A long time limit lets hard searches go on for longer. It counts in doublings, since reading shortens it."""
    return USUAL_WORK * 2 ** math.floor(math.log2(max(1.1 * min(time_limit, 1e9) / USUAL_WORK, 1)))


def heed(cancel: threading.Event | None, plan: Plan | None = None) -> None:
    if cancel is not None and cancel.is_set():
        raise Interrupted(plan)


def no_plan(cases: Cases[D], proven: bool, stop: Stop | None = None) -> NoPlanError:
    kit = cases.root.kit
    problem = kit.problem
    wavelengths = problem.wavelengths or (int(problem.ceiling) if problem.ceiling < math.inf else 0)
    within = f" within {wavelengths} wavelength{'s' * (wavelengths != 1)}" if wavelengths else ""
    if proven:
        rule = f", under the rule that {kit.proviso}" if kit.proviso else ""
        return NoPlanError(f"no plan carries every request{within}; this is proven{rule}", proven=True)
    why = "the formulation ended"
    if stop and stop.due:
        why = "time ran out" if stop.deadline < math.inf else "the work limit was reached"
    return NoPlanError(f"{why} before a plan was found that carries every request{within}; one may still exist")
