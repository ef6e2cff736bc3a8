"""The schedule of a solve: close the gap from both sides, cheapest means first."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from rwa.base import registry
from rwa.base.errors import RwaError
from rwa.base.stop import Stopped, Undecided
from rwa.flow.bound import FlowBound, bound_by_class
from rwa.flow.prices import PricedBound
from rwa.formulation.run import Formulation, Run
from rwa.lp.backends import Backends
from rwa.lp.program import SolverFailure
from rwa.problem import Assignment
from rwa.problem.incumbent import CERTIFICATE, CHEAPEST_PAIRS, NODE_PRICES, Incumbent, relative_gap
from rwa.search.colouring import coloured
from rwa.search.first_fit import first_fit_plan
from rwa.search.first_plan import first_plan
from rwa.search.kits import kit_for
from rwa.search.strategies import Search
from rwa.ways import network

log = logging.getLogger("rwa")
Result = TypeVar("Result")

_MANY_REQUESTS = 15_000
"""From here on the search takes long to its first result, and a greedy plan on the flow's routes bridges the time."""
_VERY_MANY_REQUESTS, _FAR_OFF = 40_000, 0.2
_PATIENCE = 30
"""Moves without progress, per demand and link, after which the formulation gets its turn."""
_FLEXIBLE_PATIENCE = 2000
"""The least for each request where the formulation must first list the ways, which is slow."""
_IDLE_ROUNDS = 20


@dataclass(frozen=True)
class Method:
    name: str
    formulation: Formulation
    pricing: str
    textbook: bool
    backends: Backends
    seed: int

    @property
    def searches(self) -> bool:
        return self.formulation.uses_search and not self.textbook


class Prices(NamedTuple):
    """The best that were found of each kind."""

    plain: PricedBound
    with_hubs: PricedBound
    for_pairs: PricedBound


class Schedule:
    def __init__(self, incumbent: Incumbent, method: Method) -> None:
        self.incumbent, self.method, self.problem = incumbent, method, incumbent.problem
        self.flow: FlowBound = kit_for(self.problem).flow(self.problem)
        self.reserve: Assignment | None = None
        """The first plan. A formulation that works alone does not see it; it stands in if time runs out."""
        self._priced = threading.Event()
        self._search: Search | None = None

    def jobs(self, threads: int) -> list[Callable[[], None]]:
        if not self.method.searches:
            return [self._formulation_alone]
        if threads == 1:
            return [self._all_in_turn]
        return [self._bound_and_prove, *(partial(self._search_only, number) for number in range(1, threads))]

    def _formulation_alone(self) -> None:
        self.plan_first()
        self.bound_flow()
        self._prove(lambda: None)

    def _all_in_turn(self) -> None:
        self.plan_first()
        self.bound_flow()
        search = self.search_until_stalled()
        self._prove(search.advance, search)
        self._search_on(search)

    def _bound_and_prove(self) -> None:
        self.bound_flow()
        search = self.search_until_stalled()
        self._prove(lambda: None, search)
        self._search_on(search)

    def _search_only(self, number: int) -> None:
        if number == 1:
            self.plan_first()
        while not self._priced.wait(0.02):
            self.incumbent.stop.check()
        self._search_on(Search(self.incumbent, self.flow, self.method.seed, number))

    def _search_on(self, search: Search) -> None:
        self.incumbent.phase = "search"
        while True:
            search.advance()

    def plan_first(self) -> None:
        self.incumbent.phase = "first plan"
        problem = self.problem
        if problem.flexible:
            from rwa.search.spectrum import first_placement

            return self._keep(first_placement(problem, self.incumbent.stop))  # type: ignore[arg-type]
        if problem.requests > _MANY_REQUESTS or problem.nodes * problem.links > network.LARGE:
            self._keep(first_fit_plan(problem, self.incumbent.stop))
        self._keep(first_plan(problem, self.method.seed, self.incumbent.stop))

    def _keep(self, plan: Any) -> None:
        problem = self.problem
        if not problem.maximising and len(plan) < problem.requests:
            return
        if self.reserve is None or problem.better(problem.value(plan), problem.value(self.reserve)):
            self.reserve = plan
        if self.method.searches:
            self.incumbent.offer(plan)

    def bound_flow(self) -> None:
        self.incumbent.phase = "flow bound"
        self._report(self.flow.best)
        self.flow.improve(self.incumbent.stop, self.flow.first_sweeps, self._report)
        self._priced.set()
        self.flow.improve(self.incumbent.stop, self.flow.further_sweeps, self._report)

    def _report(self, found: PricedBound) -> None:
        if not self.method.textbook or math.isinf(found.bound):
            proof = NODE_PRICES if found.by_resource[self.problem.links :].any() else CERTIFICATE
            self.incumbent.prove(self.problem.rounded(found.bound), proof)

    def search_until_stalled(self, done: Callable[[], bool] = lambda: False) -> Search:
        self.incumbent.stop.check()
        self.incumbent.phase = "search"
        if (
            self.problem.requests > _MANY_REQUESTS
            and not self.problem.flexible
            and not relative_gap(self.incumbent.value, self.incumbent.bound) < _FAR_OFF
        ):
            self.incumbent.offer(first_plan(self.problem, self.method.seed, self.incumbent.stop, self.flow))
        search = self._from_flow_routes() or Search(self.incumbent, self.flow, self.method.seed, 0)
        patience, settling = _PATIENCE * len(self.problem.positions) * self.problem.links, True
        if self.problem.flexible:
            patience = max(patience, _FLEXIBLE_PATIENCE * self.problem.requests)
        while search.idle_moves < patience and not self._goes_in_circles(search) and not done():
            search.advance()
            # The prices of true pairs also guide the search better, so they do not wait for it to stall.
            moves = search.rerouter.moves if self.problem.flexible else search.idle_moves
            if settling and moves > min(patience / 2, 200 * self.problem.requests):
                settling = False
                self._tighten()
        if settling and self._goes_in_circles(search):
            self._tighten()
        return search

    def _goes_in_circles(self, search: Search) -> bool:
        """Where each attempt to lower a cost ends within a few moves, moves are no measure of the time spent."""
        return search.idle_rounds > _IDLE_ROUNDS + self.problem.requests

    def _tighten(self) -> None:
        """Bounds that need no formulation, but cost more than the first."""
        flow: Any = self.flow
        flow.improve(self.incumbent.stop, 2 * flow.further_sweeps, self._report)
        if not self.problem.flexible:
            return bound_by_class(self.incumbent, flow.further_sweeps)
        return flow.search_pairs(
            self.incumbent.stop, lambda bound: self.incumbent.prove(self.problem.rounded(bound), CHEAPEST_PAIRS)
        )

    def _from_flow_routes(self) -> Search | None:
        """Where a move is so slow that the search is still far off, colour the flow's routes and go on from there."""
        problem, incumbent = self.problem, self.incumbent
        if problem.requests < _VERY_MANY_REQUESTS or problem.flexible or not problem.goal.counts_wavelengths:
            return None
        if relative_gap(incumbent.value, incumbent.bound) < _FAR_OFF or (routes := self.flow.rounded()) is None:
            return None
        if not incumbent.offer(plan := coloured(problem, routes, incumbent.stop)):
            return None
        return Search(incumbent, self.flow, self.method.seed, 0, refining=plan)

    def consult(
        self, ask: Callable[[Run], Result], idle: Callable[[], None] = lambda: None, spare: int = 0
    ) -> Result | None:
        """Call one of the formulation's methods. None if every back end failed on a model, or a search ran out."""
        method = self.method
        first = math.inf if self.reserve is None else self.problem.value(self.reserve)
        flow, random = None if method.textbook else self.flow.best, np.random.default_rng(method.seed)
        run = Run(
            problem=self.problem,
            name=method.name,
            textbook=method.textbook,
            pricing=method.pricing,
            random=random,
            flow=flow,
            _incumbent=self.incumbent,
            _backends=method.backends,
            _first_value=first,
            _idle=idle,
            _spare_wavelengths=spare,
            _search=self._search.advance if self._search else Run._search,
        )
        try:
            return ask(run)
        except SolverFailure as error:
            if not self.incumbent.stop.due:
                log.warning("%s; the bound already proven stands", error)
            return None
        except Undecided:
            return None
        except (RwaError, Stopped, MemoryError):
            raise
        except Exception as error:
            raise registry.blame(registry.FORMULATIONS, method.name, error) from error

    def _prove(self, idle: Callable[[], None], search: Search | None = None) -> None:
        self.incumbent.stop.check()
        self._search = search
        self.consult(self.method.formulation.solve, idle)

    def prices(self) -> Prices:
        return Prices(self.flow.plain.best, self.flow.best, self.flow.searched)

    def best(self) -> Assignment | None:
        """The best plan so far."""
        incumbent = self.incumbent
        if self.reserve is not None and (
            incumbent.best is None or self.problem.better(self.problem.value(self.reserve), incumbent.value)
        ):
            return self.reserve
        return incumbent.best
