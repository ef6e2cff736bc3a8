"""`failures`."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from rwa.base import checks, limits
from rwa.base.errors import InputError, Interrupted
from rwa.files.paths import PlanOrPath, as_plan
from rwa.in_service.ways_back import refuse_two_way
from rwa.model.plan import Certificate, Plan
from rwa.model.restoration import Study
from rwa.report.failures import KINDS, Failure, failures_of, outage_of
from rwa.verification import check

log = logging.getLogger("rwa")


def failures(
    plan: PlanOrPath,
    *,
    only: str | Iterable[str] | None = None,
    restore: bool = False,
    wavelengths: int | None = None,
    time_limit: float | None = None,
    solver: str = "auto",
    processes: int | None = None,
    scheduler: str | None = None,
    store: str | Path | None = None,
    fresh: bool = False,
    progress: Callable[[int, int], None] | None = None,
    cancel: threading.Event | None = None,
) -> list[Failure]:
    """What each single cable, risk group and site would take down, worst first. `only` names some of these kinds.

    With `restore`, each also says what can be rerouted on the transponders in place, within the plan's number of
    wavelengths or a greater one. Each failure gets a fixed amount of work, or else up to `time_limit` seconds.
    They run in local `processes`, or on the Dask `scheduler`. `store`, `fresh` and `progress` are as for `sweep`.
    Once `cancel` is set the call returns, and `restored` is None in the failures that were not finished.
    """
    plan, kinds = as_plan(plan), _kinds(only)
    found = [failure for failure in failures_of(plan) if failure.kind in kinds]
    if not restore:
        given = {"-W": wavelengths, "--time-limit": time_limit, "--processes": processes, "--scheduler": scheduler}
        if option := next((name for name, value in given.items() if value is not None), None):
            raise InputError(f"{option} is for --restore")
        return found

    from rwa.lp.backends import Backends
    from rwa.study import restorations

    seconds = time_limit if time_limit in (None, math.inf) else checks.positive(time_limit, "--time-limit")
    study = Study(_to_restore(plan, wavelengths), solver, seconds)
    if solver != "auto" and scheduler is None:
        Backends(solver)  # it is seldom needed, so it would otherwise be refused late
    saved, outages = restorations.RestorationStore(store, study), list(map(outage_of, found))
    done = {} if fresh else {outage: kept for outage in outages if (kept := saved.load(outage))}

    def finished() -> int:
        return sum(outage in done for outage in outages)

    if done:
        log.warning("%d of %d failures were finished before, and are taken from %s", finished(), len(found), store)
    report = progress or (lambda *_: None)
    report(finished(), len(found))
    if todo := [outage for outage in dict.fromkeys(outages) if outage not in done]:
        if scheduler is None:
            results = restorations.locally(study, todo, processes, cancel)
        else:
            results = restorations.remotely(study, todo, scheduler, cancel)
        with suppress(Interrupted), closing(results):
            for position, restoration in results:
                done[todo[position]] = restoration
                saved.save(todo[position], restoration)
                report(finished(), len(found))
    saved.prune()
    return [replace(each, **done[outage_of(each)]._asdict()) if outage_of(each) in done else each for each in found]


def _kinds(only: str | Iterable[str] | None) -> list[str]:
    kinds = [only] if isinstance(only, str) else list(only or KINDS)
    if unknown := [kind for kind in kinds if kind not in KINDS]:
        raise InputError(f"--only takes {', '.join(KINDS)}, not {checks.brief(unknown[0])}")
    return kinds


def _to_restore(plan: Plan, wavelengths: int | None) -> Plan:
    """Without what no restoration needs."""
    if faults := check(plan, seconds=0).faults:
        raise InputError(f"the plan is not valid, so nothing is restored: {faults[0]}")
    refuse_two_way(plan.lightpaths, "a failure can hit")
    count = plan.wavelengths if wavelengths is None else checks.whole(wavelengths, "-W", least=plan.wavelengths)
    limits.check(count * len(plan.instance.fibres), limits.PRICED_CHANNELS, "fibres x wavelengths for --restore")
    grid = plan.instance.grid
    if grid and count > plan.wavelengths:  # the question is then what a wider band would give
        grid = replace(grid, last_thz=None)
    bare = replace(plan, instance=replace(plan.instance, grid=grid), certificate=Certificate(()), history=(), extras={})
    return replace(bare, wavelengths=count)
