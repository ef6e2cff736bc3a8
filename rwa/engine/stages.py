"""What a solve shares with the further solves that it takes to pack services, or to keep them whole or up."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from rwa.engine.options import Options
from rwa.engine.situation import Situation
from rwa.model.ending import FORMULATION, GAP, PROOF, TIME_LIMIT, WORK_LIMIT, Ending
from rwa.model.plan import Plan

Presentation = Callable[[Plan], Plan]
"""Makes of a solve's plan the one that the user asked for."""
Solve = Callable[[Situation, Options, Presentation | None], Plan]
"""With a presentation, the solve reports its progress, saves checkpoints, and has a plan for an interruption."""

_LEAST_SECONDS = 0.05


class Stages:
    """The time or work that is left for further solves, and how those have ended."""

    def __init__(self, options: Options, seconds: float, spent: float) -> None:
        """They have so many `seconds`. The solve has `spent` some already."""
        self._options, self._began, self._spent = options, time.monotonic(), spent
        self._deadline, self._work_left = self._began + seconds, options.work_limit
        self.is_repeatable, self._met_a_limit = True, False

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._deadline if self._work_left is None else self._work_left <= 0

    def options(self, share: float) -> Options:
        """With that share of what is left."""
        options = replace(self._options, start=None)
        if self._work_left is None:
            return replace(options, time_limit=max(share * (self._deadline - time.monotonic()), _LEAST_SECONDS))
        return replace(options, work_limit=max(share * self._work_left, _LEAST_SECONDS))

    def survey(self, share: float) -> Options:
        """For a solve that only has to find out what fits, by whichever method suits that."""
        return replace(self.options(share), formulation="auto", pricing="auto", textbook=False, shorten=False)

    def count(self, plan: Plan) -> None:
        if plan.ending:
            self.is_repeatable &= plan.ending.repeatable and plan.ending.cause != TIME_LIMIT
            self._met_a_limit |= plan.ending.cause in (TIME_LIMIT, WORK_LIMIT)
            self.spend(plan.ending.work)

    def spend(self, work: float) -> None:
        if self._work_left is not None:
            self._work_left -= work

    def count_failure(self, options: Options, is_proven: bool) -> None:
        """A solve that has neither a plan nor a proof has used all that its `options` allowed."""
        if not is_proven:
            self._met_a_limit = True
            self.spend(options.work_limit or 0)

    def cause_of(self, plan: Plan) -> str:
        """What ended the whole, where this is its plan."""
        if plan.gap <= self._options.gap:
            return PROOF if plan.status == "optimal" else GAP
        if self._met_a_limit or self.is_due:
            return TIME_LIMIT if self._work_left is None else WORK_LIMIT
        return FORMULATION

    def ended(self, plan: Plan, cause: str) -> Plan:
        """The plan, with the seconds and the ending of the whole."""
        is_repeatable = self.is_repeatable and cause != TIME_LIMIT
        work = self._options.work_limit or (plan.ending.work if plan.ending else 0)
        ending = Ending(cause, work, self._options.thread_count, is_repeatable)
        return relabelled(plan, seconds=round(self._spent + time.monotonic() - self._began, 3), ending=ending)


def relabelled(plan: Plan, **fields: object) -> Plan:
    """With other values in fields that no verdict depends on."""
    changed = replace(plan, **fields)  # type: ignore[arg-type]
    vars(changed)["_verdict"] = vars(plan).get("_verdict")
    return changed
