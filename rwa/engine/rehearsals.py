"""Tiny runs that between them call every kernel, with the types that a solve uses."""

from typing import Any

import numpy as np

from rwa.base.stop import Stop
from rwa.engine.blocking import topped_up
from rwa.flow.bound import FlowBound
from rwa.model.instance import Instance
from rwa.model.parts import Demand, Fibre, Node
from rwa.model.plan import Objective
from rwa.problem import Assignment, Problem
from rwa.search.colouring import coloured
from rwa.search.first_fit import first_fit_plan
from rwa.search.first_plan import first_plan
from rwa.search.rerouter import Rerouter
from rwa.search.straightening import Straightener
from rwa.search.tuning import LEARNING

FIXED_GRID = ("search", "bounds")


def _problem() -> Problem:
    instance = Instance([Node("a"), Node("b")], [Fibre("a", "b")], [Demand("a", "b", 2)], wavelengths=1)
    return Problem(instance, Objective.MAX_ACCEPTED)


def search() -> None:
    problem = _problem()
    Rerouter(problem, 1, (0,), Stop()).load(first_plan(problem, 0, Stop()))


def bounds() -> None:
    from rwa.colgen.task import PricingTask

    problem = _problem()
    FlowBound(problem).improve(Stop(), 1)
    Straightener(problem, 1, np.ones(1), np.ones(1, np.int64), Stop()).straightened(first_fit_plan(problem, Stop()))
    coloured(problem, first_fit_plan(problem, Stop()), Stop())
    topped_up(problem, Assignment.of([]), Stop())
    task = PricingTask(problem, np.ones(1), np.zeros(1), np.ones(1), np.zeros(1))
    task.pack(0)
    task.routes(task.toll, {0: 1})
    task.cheapest_route(0, task.toll)


def needed_for(instance: Instance) -> tuple[str, ...]:
    """For a flexible problem."""
    return ("blocks", "chains", *["pairs"] * any(demand.protection for demand in instance.demands))


def _flexible(**asked: Any) -> Any:
    from rwa.problem.flexible import FlexibleProblem

    instance = Instance([Node("a"), Node("b")], [Fibre("a", "b")] * 2, [Demand("a", "b", 3, slots=2, **asked)], 2)
    return FlexibleProblem(instance, Objective.MAX_ACCEPTED)


def blocks() -> None:
    from rwa.search.block_rerouter import BlockRerouter

    rerouter = BlockRerouter(_flexible(), 2, (0,), Stop())
    rerouter.guide(np.zeros(2), {}, LEARNING)
    rerouter.advance(1)
    rerouter.load(rerouter.snapshot())


def chains() -> None:
    from rwa.search import spectrum

    problem = _flexible()
    spectrum.topped_up(problem, spectrum.first_placement(problem, Stop()), Stop())
    problem.ways_up_to(np.zeros(2), [0], 9, Stop())


def pairs() -> None:
    _flexible(protection="link")
