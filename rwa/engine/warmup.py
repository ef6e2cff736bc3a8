"""Compiles the kernels before the clock starts, and says so."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import event

from rwa.engine.crew import Crew
from rwa.model.instance import Demand, Fibre, Instance
from rwa.model.plan import Objective
from rwa.problem import Assignment, Problem
from rwa.search.first_plan import first_plan
from rwa.stop import Stop

log = logging.getLogger("rwa")
_done = False


class _Notice(event.Listener):
    compiling = False

    def on_start(self, _: Any) -> None:
        if not self.compiling:
            self.compiling = True
            log.warning("compiling the kernels for this machine; this happens once, and takes about 20 s")

    def on_end(self, _: Any) -> None:
        pass


def warm_up(tick: Callable[[], None] = lambda: None) -> None:
    """`tick` is called while waiting, and may raise to give up."""
    if not _done:
        crew = Crew(Stop(), _use_every_kernel)
        crew.watch(tick)
        crew.finish()


def _use_every_kernel() -> None:
    global _done
    instance = Instance(["a", "b"], [Fibre("a", "b")], [Demand("a", "b", 2)], wavelengths=1)  # type: ignore[list-item]
    with event.install_listener("numba:compile", notice := _Notice()):
        problem = Problem(instance, Objective.MAX_ACCEPTED)
        first_plan(problem, 0, Stop())
    # Where those came from the cache, so will the rest, each when it is needed.
    if notice.compiling:
        _use_the_rest(problem)
    _done = True


def _use_the_rest(problem: Problem) -> None:
    from rwa.colgen.task import PricingTask
    from rwa.engine.blocking import topped_up
    from rwa.flow.bound import FlowBound
    from rwa.search.negotiation import Negotiation

    FlowBound(problem).improve(Stop(), 1)
    Negotiation(problem, 1, (0,), Stop()).load(topped_up(problem, Assignment.of([])))
    task = PricingTask(problem, np.ones(1), np.zeros(1), np.ones(1), np.zeros(1))
    task.pack(0)
    task.routes(task.toll, {0: 1})
