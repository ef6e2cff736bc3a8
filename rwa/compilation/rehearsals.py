"""Tiny runs that between them call every kernel, with the types that a solve uses. `Kind.kernels` names them."""

import numpy as np

from rwa.base.stop import Stop
from rwa.model.instance import Instance
from rwa.model.parts import Demand, Fibre, Node
from rwa.model.plan import Objective
from rwa.solver.tuning import LEARNING

_SITES, _FIBRE = [Node("a"), Node("b")], Fibre("a", "b")
_NARROW = Instance(_SITES, [_FIBRE], [Demand("a", "b", 2)], wavelengths=1), Objective.MAX_ACCEPTED
_WIDE = Instance(_SITES, [_FIBRE] * 2, [Demand("a", "b", 3, slots=2)], wavelengths=2), Objective.MAX_ACCEPTED


def search() -> None:
    from rwa.solver.single.kit import SingleKind

    kit = SingleKind().kit(*_NARROW, (), Stop())
    kit.rerouter(1, (0,), Stop()).load(next(kit.first_plans(0, Stop())))


def bounds() -> None:
    from rwa.colgen.task import PricingTask
    from rwa.solver.single.colouring import coloured
    from rwa.solver.single.first_fit import first_fit_plan
    from rwa.solver.single.kit import SingleKind

    kit = SingleKind().kit(*_NARROW, (), Stop())
    kit.flow.improve(Stop(), 1)
    plan = first_fit_plan(kit.problem, Stop())
    kit.straightener(1, np.ones(1), np.ones(1, np.int64), Stop()).straightened(plan)
    coloured(kit.problem, plan, Stop())
    kit.topped_up(kit.nothing(), Stop())
    task = PricingTask(kit.problem, np.ones(1), np.zeros(1), np.ones(1), np.zeros(1))
    task.pack(0)
    task.routes(task.toll, {0: 1})
    task.cheapest_route(0, task.toll)


def blocks() -> None:
    from rwa.solver.ways.kit import WayKind

    kit = WayKind().kit(*_WIDE, (), Stop())
    rerouter = kit.rerouter(2, (0,), Stop())
    rerouter.guide(np.zeros(2), kit.nothing(), LEARNING)
    rerouter.advance(1)
    rerouter.load(rerouter.snapshot())


def chains() -> None:
    from rwa.solver.ways.kit import WayKind

    kit = WayKind().kit(*_WIDE, (), Stop())
    kit.topped_up(next(kit.first_plans(0, Stop())), Stop())
    kit.problem.ways_up_to(np.zeros(2), [0], 9, Stop())


def pairs() -> None:
    from rwa.solver.ways.problem import WayProblem

    protected = Demand("a", "b", slots=2, protection="link")
    WayProblem(Instance(_SITES, [_FIBRE] * 2, [protected], wavelengths=2), Objective.MAX_ACCEPTED)
