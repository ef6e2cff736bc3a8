"""Tiny runs that between them call every kernel, with the types that a solve uses. `Kind.kernels` names them."""

import numpy as np

from rwa.base.stop import Stop
from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.parts import Demand, Fibre, Node
from rwa.model.plan import Objective
from rwa.solver.tuning import LEARNING

PURPOSES = {
    "search": "the search",
    "bounds": "the flow bound",
    "pricing": "column generation",
    "blocks": "blocks of slots",
    "chains": "routes with modes and rules",
    "pairs": "protection",
    "true_costs": "the check of protection",
    "grooming": "grooming",
    "channels": "lit networks",
}
"""By rehearsal, what a user is told that it compiles."""
_SITES, _FIBRE = [Node("a"), Node("b")], Fibre("a", "b")
_NARROW = Instance(_SITES, [_FIBRE], [Demand("a", "b", 2)], wavelengths=1), Objective.MAX_ACCEPTED
_WIDE = Instance(_SITES, [_FIBRE] * 2, [Demand("a", "b", 3, slots=2)], wavelengths=2), Objective.MAX_ACCEPTED


def search() -> None:
    from rwa.solver.single.kit import SingleKind

    kit = SingleKind().kit(*_NARROW, (), Stop())
    kit.rerouter(1, (0,), Stop()).load(next(kit.first_plans(0, Stop())))


def bounds() -> None:
    from rwa.solver.single.colouring import coloured
    from rwa.solver.single.first_fit import first_fit_plan
    from rwa.solver.single.kit import SingleKind

    kit = SingleKind().kit(*_NARROW, (), Stop())
    kit.flow.improve(Stop(), 1)
    plan = first_fit_plan(kit.problem, Stop())
    kit.straightener(1, np.ones(1), np.ones(1, np.int64), Stop()).straightened(plan)
    coloured(kit.problem, plan, Stop())
    kit.topped_up(kit.nothing(), Stop())


def pricing() -> None:
    from rwa.colgen.known_routes import KnownRoutes, Prizes
    from rwa.colgen.task import PricingTask
    from rwa.solver.single.problem import Problem

    problem, prizes = Problem(*_NARROW), Prizes(np.ones(1), np.zeros(1), np.ones(1), np.zeros(1))
    KnownRoutes(problem).exchanged(prizes, [()], 1, np.random.default_rng(0), Stop())
    task = PricingTask(problem, *prizes)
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


def _protected() -> Instance:
    sites, fibres = [Node(name, regenerates=True) for name in "ab"], [Fibre("a", "b", 1)] * 2
    demands = [Demand("a", "b", gbps=1, protection="link"), Demand("a", "b", slots=2, protection="link")]
    return Instance(sites, fibres, demands, 2, modes=[Mode("mode", 1, 1, 1)])


def pairs() -> None:
    from rwa.solver.ways.problem import WayProblem

    problem = WayProblem(_protected(), Objective.MAX_ACCEPTED)
    (regenerated, wide), prices = problem.instance.demands, problem.plain_prices()
    problem.pairs.cheapest(wide, prices, 0, 1, 1)
    problem.pairs.single(regenerated, prices, (), Stop(), 1, 0)


def true_costs() -> None:
    """The verifier's, since every plan is checked within the time limit."""
    from rwa.verification.chains import ExactChains
    from rwa.verification.clock import Clock
    from rwa.verification.routes import Fibres
    from rwa.verification.true_costs import TrueCosts

    TrueCosts(ExactChains(Fibres(_protected()), Clock(0, 0)), ()).warm_up()


def grooming() -> None:
    from rwa.solver.grooming.packer import Container, Packer

    Packer((1,), (1,), [Container(0, 1, (0,))], shared=True).cheapest(np.ones(1))


def channels() -> None:
    from rwa.solver.channels.cells import Cells, Claim
    from rwa.solver.channels.relaxation import ChannelRelaxation, Wants
    from rwa.solver.channels.windows import Windows
    from rwa.solver.single.claims import SingleClaims
    from rwa.solver.single.problem import Problem

    problem, one = Problem(*_NARROW), np.ones(1)
    cells, windows = Cells(problem.graph, np.ones((1, 1), bool)), Windows(problem.graph, 1, [1])
    windows.price(cells, 0)
    SingleClaims(problem).cheapest(0, windows, one, 1)
    relaxation = ChannelRelaxation(cells, Wants(problem.demands.requests, one, 1, 1, one))
    relaxation.learn([Claim(0, (((0,), 1),))])
    relaxation.estimate(relaxation.sweep(1, Stop()))
    relaxation.rounded()
