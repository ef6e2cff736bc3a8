"""This solver's parts, as interface.py describes them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from rwa.base.checks import listing
from rwa.base.stop import Stop
from rwa.in_service import earlier
from rwa.model.diversity import diverse_among
from rwa.model.instance import Instance
from rwa.model.parts import label_of
from rwa.model.plan import Certificate, DiversityPrice, Lightpath, Objective
from rwa.model.requests import LitRoute
from rwa.objectives import Goal
from rwa.solver.abilities import WAYS
from rwa.solver.blocking import none_carries_all
from rwa.solver.certificate import certificate_of
from rwa.solver.channels.bound import ChannelBound
from rwa.solver.incumbent import Incumbent
from rwa.solver.prices import BestPrices
from rwa.solver.problem import BaseProblem
from rwa.solver.run import BaseRun, Method, start_run
from rwa.solver.search.strategies import Search
from rwa.solver.shortening import shortened
from rwa.solver.ways import tunings
from rwa.solver.ways.blocking import WayReasons
from rwa.solver.ways.bound import WayBound
from rwa.solver.ways.claims import WayClaims
from rwa.solver.ways.first_plan import first_plan
from rwa.solver.ways.lightpaths import lightpaths_of, placement_of
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.problem import Tangle, WayProblem
from rwa.solver.ways.rerouter import WayRerouter
from rwa.solver.ways.reseating import reseated
from rwa.solver.ways.run import WayRun
from rwa.solver.ways.straightening import WayStraightener
from rwa.solver.ways.topping_up import topped_up
from rwa.solver.ways.view import WayView

SECONDS_PER_REQUEST = 2e-4


class WayKind:
    formulation = "slot-milp"
    abilities = frozenset({WAYS})

    def kernels(self, instance: Instance) -> Sequence[str]:
        protected = any(demand.protection for demand in instance.demands)
        regenerated = any(node.regenerates for node in instance.nodes) and diverse_among(instance.demands)
        return ("pairs", "true_costs", "blocks", "chains") if protected or regenerated else ("blocks", "chains")

    def creditings(self, instance: Instance, objective: Objective, lit: Sequence[Lightpath]) -> None:
        """There is nothing to branch on: a request in service is one more way to serve a demand."""

    def kit(self, instance: Instance, objective: Objective, existing: Sequence[Lightpath], stop: Stop) -> WayKit:
        return WayKit(WayProblem(instance, objective, existing, stop))


class WayKit:
    def __init__(self, problem: WayProblem) -> None:
        self.problem = problem
        has = problem.abilities
        self.pace = tunings.pace_for(problem.maximising, protected="protection" in has, wide="widths" in has)
        provisos = [*map(_diverse, problem.tangles[:1]), *[problem.policy.in_words] * ("regeneration" in has)]
        self.proviso = ", and ".join(filter(None, provisos)) or None

    @cached_property
    def flow(self) -> WayBound:
        return WayBound(self.problem)

    @cached_property
    def channels(self) -> ChannelBound[Placement]:
        return ChannelBound(self.problem, self.flow, partial(WayClaims, self.problem))

    def check(self) -> None:
        problem, lit, in_service = self.problem, self.problem.existing, self.problem.in_service
        idle = [path for request in in_service.idle() for route in request.routes for path in route]
        too_long = [lit.index(path) for path in in_service.too_long()]
        earlier.check_idle(problem.instance, lit, too_long, [path for path in idle if not path.clients])
        for tangle in (tangle for tangle in problem.tangles if tangle.is_proven and not problem.maximising):
            raise none_carries_all(problem, f"no routes keep the rule that {_diverse(tangle)}")

    def finishing_time(self) -> float:
        return SECONDS_PER_REQUEST * self.problem.instance.requests

    def nothing(self) -> Placement:
        return Placement()

    def started_from(self, lightpaths: Sequence[Lightpath], stop: Stop) -> Placement:
        return placement_of(lightpaths, self.problem, stop)

    def settle(self, incumbent: Incumbent[Placement], seed: int) -> None:
        """No demands are set aside."""

    def first_plans(self, seed: int, stop: Stop) -> Iterator[Placement]:
        yield first_plan(self.problem, stop)

    def search(self, incumbent: Incumbent[Placement], seed: int, thread: int) -> Search[Placement]:
        return Search(self, incumbent, seed, thread)

    def rerouter(self, wavelengths: int, seed: tuple[int, ...], stop: Stop) -> WayRerouter:
        return WayRerouter(self.problem, wavelengths, seed, stop)

    def run(self, incumbent: Incumbent[Placement], method: Method) -> BaseRun[WayView, Placement]:
        view: WayView = self.problem
        return start_run(WayRun, view, self.flow.best, incumbent, method)

    def straightener(
        self, wavelengths: int, length: np.ndarray | None, limit: np.ndarray, stop: Stop
    ) -> WayStraightener:
        return WayStraightener(self.problem, wavelengths, length, limit, stop)

    def narrowed(self, carried: np.ndarray, wavelengths: int, goal: Callable[[BaseProblem], Goal]) -> WayKit:
        return WayKit(self.problem.narrowed(carried, wavelengths, goal))

    def shortened(self, draft: Placement, seed: int, stop: Stop) -> Placement:
        return shortened(self, draft, seed, stop)

    def reseatings(self, draft: Placement, down: Sequence[LitRoute], stop: Stop) -> list[Placement]:
        problem, value = self.problem, self.problem.value(draft)
        occupancy = Occupancy(problem, problem.wavelengths or int(value), draft, problem.capacity(value))
        return [reseated(problem, occupancy, draft, down, stop)]

    def topped_up(self, draft: Placement, stop: Stop) -> tuple[Placement, int]:
        return topped_up(self.problem, draft, stop)

    def reasons(self, draft: Placement, stop: Stop) -> WayReasons:
        return WayReasons(self.problem, draft, stop)

    def diversity_prices(self, prices: np.ndarray) -> tuple[DiversityPrice, ...]:
        problem, own, listed = self.problem, self.problem.diversity_prices(prices), []
        for at in np.flatnonzero(own).tolist():
            circle, (kind, which) = problem.diversity.token(problem.diversity.first + at)
            named = problem.instance.nodes[int(which)].id if kind == "site" else which
            listed.append(DiversityPrice(circle, kind, named, own.item(at)))
        return tuple(listed)

    def certificate(self, prices: BestPrices) -> Certificate:
        return certificate_of(self.problem, prices, self.diversity_prices)

    def lightpaths(self, draft: Placement) -> list[Lightpath]:
        return lightpaths_of(self.problem, draft)


def _diverse(tangle: Tangle) -> str:
    groups = sorted({demand.diversity for demand in tangle.demands if demand.diversity})
    return f"{listing(list(map(label_of, tangle.demands)))} are diverse" + f" (group {listing(groups)})" * bool(groups)
