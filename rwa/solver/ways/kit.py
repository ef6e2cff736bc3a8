"""This solver's parts, as interface.py describes them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from rwa.base.stop import Stop
from rwa.in_service import earlier
from rwa.model.instance import Instance
from rwa.model.plan import Lightpath, Objective
from rwa.objectives import Goal
from rwa.solver.abilities import WAYS
from rwa.solver.incumbent import Incumbent
from rwa.solver.problem import BaseProblem
from rwa.solver.run import BaseRun, Method, start_run
from rwa.solver.ways import tunings
from rwa.solver.ways.blocking import WayReasons
from rwa.solver.ways.bound import WayBound
from rwa.solver.ways.first_plan import first_plan
from rwa.solver.ways.lightpaths import lightpaths_of, placement_of
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.rerouter import WayRerouter
from rwa.solver.ways.run import WayRun
from rwa.solver.ways.straightening import WayStraightener
from rwa.solver.ways.topping_up import topped_up
from rwa.solver.ways.view import WayView

_SECONDS_PER_REQUEST = 2e-4


class WayKind:
    formulation = "slot-milp"
    abilities = frozenset({WAYS})

    def kernels(self, instance: Instance) -> Sequence[str]:
        protected = any(demand.protection for demand in instance.demands)
        return ("pairs", "true_costs", "blocks", "chains") if protected else ("blocks", "chains")

    def creditings(self, instance: Instance, objective: Objective, lit: Sequence[Lightpath]) -> None:
        """There is nothing to branch on: a request in service is one more way to serve a demand."""

    def kit(self, instance: Instance, objective: Objective, existing: Sequence[Lightpath], stop: Stop) -> WayKit:
        return WayKit(WayProblem(instance, objective, existing, stop))


class WayKit:
    def __init__(self, problem: WayProblem) -> None:
        self.problem = problem
        has = problem.abilities
        self.pace = tunings.pace_for(problem.maximising, protected="protection" in has, wide="widths" in has)
        self.proviso = problem.policy.in_words if "regeneration" in has else None

    @cached_property
    def flow(self) -> WayBound:
        return WayBound(self.problem)

    def check(self) -> None:
        lit, in_service = self.problem.existing, self.problem.in_service
        idle = sum(len(chain) for request in in_service.idle() for chain in request.chains)
        earlier.check_idle(lit, [lit.index(path) for path in in_service.too_long()], idle)

    def finishing_time(self) -> float:
        return _SECONDS_PER_REQUEST * self.problem.instance.requests

    def nothing(self) -> Placement:
        return Placement()

    def started_from(self, lightpaths: Sequence[Lightpath], stop: Stop) -> Placement:
        return placement_of(lightpaths, self.problem, stop)

    def settle(self, incumbent: Incumbent[Placement], seed: int) -> None:
        """No demands are set aside."""

    def first_plans(self, seed: int, stop: Stop) -> Iterator[Placement]:
        yield first_plan(self.problem, stop)

    def head_start(self, incumbent: Incumbent[Placement], seed: int) -> None:
        """The search needs none, since it begins with the LP's ways."""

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

    def topped_up(self, draft: Placement, stop: Stop) -> tuple[Placement, int]:
        return topped_up(self.problem, draft, stop)

    def reasons(self, draft: Placement, stop: Stop) -> WayReasons:
        return WayReasons(self.problem, draft, stop)

    def lightpaths(self, draft: Placement) -> list[Lightpath]:
        return lightpaths_of(self.problem, draft)
