"""Restoring after one failure at a time, each checked by the verifier."""

from __future__ import annotations

import math
import threading

from rwa.base.errors import RwaError
from rwa.base.stop import Stop
from rwa.compilation.warmup import warm_up
from rwa.engine.preparing import heed
from rwa.model.restoration import Outage, Restoration, Study
from rwa.solver.restoring.lit_network import LitNetwork
from rwa.solver.restoring.outcome import restored
from rwa.verification import HARD_SECONDS
from rwa.verification.restoration import RestorationJudge

KERNELS = ("channels",)
_MOST_SECONDS = 60
"""For the usual amount of work on one failure, which seldom takes one."""


class RestorationDesk:
    """It holds what the failures share, and serves one thread."""

    def __init__(self, study: Study, cancel: threading.Event | None = None) -> None:
        warm_up(lambda: heed(cancel), KERNELS)
        self._study, self._cancel = study, cancel
        self._lit, self._judge = LitNetwork(study.plan), RestorationJudge(study.plan)

    def restore(self, outage: Outage) -> Restoration:
        """A cancellation raises `Interrupted`, since half the work would pass for the whole."""
        _, solver, time_limit = self._study
        effort, seconds = (1, _MOST_SECONDS) if time_limit is None else (math.inf, time_limit)
        found = restored(self._lit, outage, solver, effort, Stop(seconds, self._cancel))
        heed(self._cancel)
        verdict = self._judge.verdict(outage, found, min(seconds, HARD_SECONDS))
        if not verdict:
            raise RwaError(f"a restoration failed its own check, which is a bug: {verdict.faults[0]}")
        return found._replace(unchecked=verdict.unchecked)
