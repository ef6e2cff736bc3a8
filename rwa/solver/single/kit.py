"""This solver's parts, as interface.py describes them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from rwa.base import limits
from rwa.base.stop import Stop, Stopped
from rwa.in_service import earlier
from rwa.in_service.crediting import Creditings
from rwa.in_service.matching import Matcher
from rwa.model.bulk import SECONDS_PER_RECORD
from rwa.model.instance import Instance
from rwa.model.plan import FIRST_PLAN, Certificate, DiversityPrice, Lightpath, Objective
from rwa.model.requests import LitRoute
from rwa.objectives import GOALS, Goal
from rwa.solver import network
from rwa.solver.certificate import certificate_of
from rwa.solver.incumbent import Incumbent, relative_gap
from rwa.solver.interface import Settled, SpectrumBound
from rwa.solver.prices import BestPrices
from rwa.solver.problem import BaseProblem
from rwa.solver.run import BaseRun, Method, start_run
from rwa.solver.search.strategies import Search
from rwa.solver.shortening import shortened
from rwa.solver.single import tunings
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.blocking import SingleReasons
from rwa.solver.single.bound import SingleBound
from rwa.solver.single.colouring import coloured
from rwa.solver.single.first_fit import first_fit_plan
from rwa.solver.single.first_plan import first_plan
from rwa.solver.single.islands import Islands
from rwa.solver.single.lightpaths import assignment_of, lightpaths_of
from rwa.solver.single.problem import Problem
from rwa.solver.single.rerouter import SingleRerouter
from rwa.solver.single.run import Run
from rwa.solver.single.straightening import SingleStraightener
from rwa.solver.single.topping_up import topped_up

_MANY_REQUESTS = 15_000
"""From here on the search takes long to its first result, and a greedy plan on the flow's routes bridges the time."""
_VERY_MANY_REQUESTS, _FAR_OFF = 40_000, 0.2
_FEW_ENOUGH_TO_DIVE = 2500
_SETTLING_SHARE = 0.25
"""Of the work, what the plan that may settle some islands is given."""
_SECONDS_PER_HOP = 4e-7


class SingleKind:
    formulation = "max-irc"
    abilities = frozenset[str]()

    def kernels(self, instance: Instance) -> Sequence[str]:
        return "search", "bounds", "pricing"

    def creditings(self, instance: Instance, objective: Objective, lit: Sequence[Lightpath]) -> Creditings | None:
        if not lit:
            return None
        plain = [replace(path, request=None, role=None, margin_db=None) for path in lit]
        found = Creditings(Matcher(instance, GOALS[objective].maximising), plain)
        earlier.check_idle(instance, lit, found.too_long(), [lit[at] for at in found.idle()])
        return found

    def kit(self, instance: Instance, objective: Objective, existing: Sequence[Lightpath], stop: Stop) -> SingleKit:
        return SingleKit(Problem(instance, objective, existing, stop))


class SingleKit:
    proviso = None

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        choosing = tunings.DIVING_PACE if len(problem.positions) <= _FEW_ENOUGH_TO_DIVE else tunings.CHOOSING_PACE
        self.pace = choosing if problem.maximising else tunings.CARRYING_PACE
        self._is_large = problem.nodes * problem.links > network.LARGE

    @cached_property
    def flow(self) -> SingleBound:
        return SingleBound(self.problem)

    @cached_property
    def channels(self) -> SpectrumBound[Assignment] | None:
        if not len(self.problem.closed):
            return None
        from rwa.solver.channels.bound import ChannelBound  # these load kernels that an empty network does without
        from rwa.solver.single.claims import SingleClaims

        return ChannelBound(self.problem, self.flow, partial(SingleClaims, self.problem))

    def check(self) -> None:
        room = self.problem.requests * self.problem.longest_route
        limits.check(room, limits.ROUTE_HOPS, "requests x hops", "a higher --line-rate gives fewer requests")

    def finishing_time(self) -> float:
        problem = self.problem
        channels = problem.links * problem.enough_wavelengths
        hops = min(float(problem.demands.requests @ problem.fewest_hops), channels)
        records = min(problem.requests, channels) + len(problem.existing) + 2 * len(problem.positions)
        return SECONDS_PER_RECORD * (records + problem.links / 2) + _SECONDS_PER_HOP * hops

    def nothing(self) -> Assignment:
        return Assignment.of([])

    def started_from(self, lightpaths: Sequence[Lightpath], stop: Stop) -> Assignment:
        return assignment_of(lightpaths, self.problem)

    def settle(self, incumbent: Incumbent[Assignment], seed: int) -> tuple[Settled[Assignment], SingleKit] | None:
        problem, stop = self.problem, incumbent.stop.portion(_SETTLING_SHARE)
        if problem.maximising and (islands := Islands(problem)).several:
            with suppress(Stopped):
                first = first_fit_plan(problem, stop) if self._is_large else first_plan(problem, seed, stop)
                plan = topped_up(problem, first, stop)[0]
                if (settled := islands.settled_by(plan, stop)).demands.any():
                    incumbent.offer(plan, FIRST_PLAN)
                    others = problem.demands.requests * ~settled.demands
                    return settled, self.narrowed(others, problem.wavelengths, type(problem.goal))
        return None

    def first_plans(self, seed: int, stop: Stop) -> Iterator[Assignment]:
        if self.problem.requests > _MANY_REQUESTS or self._is_large:
            yield first_fit_plan(self.problem, stop)
        yield first_plan(self.problem, seed, stop)

    def search(self, incumbent: Incumbent[Assignment], seed: int, thread: int) -> Search[Assignment]:
        return Search(self, incumbent, seed, thread, None if thread else self._head_start(incumbent, seed))

    def _head_start(self, incumbent: Incumbent[Assignment], seed: int) -> Assignment | None:
        """Offer plans made from the flow bound, where the search would be slow. Returns one that it should refine."""

        def is_far_off() -> bool:
            return not relative_gap(incumbent.value, incumbent.bound) < _FAR_OFF

        problem = self.problem
        if problem.requests > _MANY_REQUESTS and is_far_off():
            incumbent.offer(first_plan(problem, seed, incumbent.stop, self.flow), FIRST_PLAN)
        if problem.requests < _VERY_MANY_REQUESTS or not problem.goal.counts_wavelengths or not is_far_off():
            return None
        if (routes := self.flow.rounded()) is None:
            return None
        plan = coloured(problem, routes, incumbent.stop)
        return plan if incumbent.offer(plan, FIRST_PLAN) else None

    def rerouter(self, wavelengths: int, seed: tuple[int, ...], stop: Stop) -> SingleRerouter:
        return SingleRerouter(self.problem, wavelengths, seed, stop)

    def run(self, incumbent: Incumbent[Assignment], method: Method) -> BaseRun[Problem, Assignment]:
        return start_run(Run, self.problem, self.flow.best, incumbent, method)

    def straightener(
        self, wavelengths: int, length: np.ndarray | None, limit: np.ndarray, stop: Stop
    ) -> SingleStraightener:
        return SingleStraightener(self.problem, wavelengths, length, limit, stop)

    def narrowed(self, carried: np.ndarray, wavelengths: int, goal: Callable[[BaseProblem], Goal]) -> SingleKit:
        return SingleKit(self.problem.narrowed(carried, wavelengths, goal))

    def shortened(self, draft: Assignment, seed: int, stop: Stop) -> Assignment:
        return shortened(self, draft, seed, stop)

    def reseatings(self, draft: Assignment, down: Sequence[LitRoute], stop: Stop) -> list[Assignment]:
        """With no modes, a transponder suits every route."""
        return [draft]

    def topped_up(self, draft: Assignment, stop: Stop) -> tuple[Assignment, int]:
        return topped_up(self.problem, draft, stop)

    def reasons(self, draft: Assignment, stop: Stop) -> SingleReasons:
        return SingleReasons(self.problem, draft, stop)

    def diversity_prices(self, prices: np.ndarray) -> tuple[DiversityPrice, ...]:
        return ()

    def certificate(self, prices: BestPrices) -> Certificate:
        return certificate_of(self.problem, prices, self.diversity_prices)

    def lightpaths(self, draft: Assignment) -> list[Lightpath]:
        return lightpaths_of(self.problem, draft)
