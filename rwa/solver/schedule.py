"""The schedule of a solve: close the gap from both sides, cheapest means first."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Generic, TypeVar

from rwa.base import registry, work
from rwa.base.stop import Undecided
from rwa.lp.program import SolverFailure
from rwa.model.draft import D
from rwa.model.iterations import Iteration
from rwa.model.plan import FIRST_PLAN
from rwa.solver.incumbent import Incumbent
from rwa.solver.interface import Kit, Searcher
from rwa.solver.prices import BestPrices, proof_of
from rwa.solver.run import BaseRun, Method, pause

log = logging.getLogger("rwa")

Result = TypeVar("Result")
_WAIT = 0.01


class _Halves:
    """Where one thread does both, the search gets as much work as the bounds. Call this between their steps."""

    def __init__(self, search: Searcher) -> None:
        self._search, self._even_at = search, work.done()

    def __call__(self) -> None:
        while (began := work.done()) > self._even_at:
            self._search.advance()
            self._even_at += 2 * (work.done() - began)


class Schedule(Generic[D]):
    def __init__(self, kit: Kit[D], incumbent: Incumbent[D], method: Method) -> None:
        self.kit, self.incumbent, self.method = kit, incumbent, method
        self.problem, self.flow = kit.problem, kit.flow
        self.reserve: D | None = None
        """The first plan. A formulation that works alone does not see it; it stands in if that is cut short."""
        self.has_ended = False
        """Whether such a formulation has run to its own end."""
        self.iterations: list[Iteration] = []
        """Those of column generation, at its root."""
        self._is_priced = False
        self.whole = self
        """The schedule whose problem has every demand. Prices by channel are set for that."""

    def jobs(self, threads: int) -> list[Callable[[], None]]:
        if not self.method.searches:
            return [self._formulation_alone]
        if threads == 1:
            return [self._all_in_turn]
        return [self._bound_and_prove, *(partial(self._search_only, number) for number in range(1, threads))]

    def _formulation_alone(self) -> None:
        self.plan_first()
        self.bound_flow()
        self._prove()
        self.has_ended = not self.incumbent.stop.due

    def _all_in_turn(self) -> None:
        self.plan_first()
        self.bound_flow()
        search = self.search_until_stalled(alone=True)
        self._prove(idle=_Halves(search), search=search.advance)
        self._search_on(search)

    def _bound_and_prove(self) -> None:
        self.bound_flow()
        search = self.search_until_stalled()
        self._prove(search=search.advance)
        self._search_on(search)

    def _search_only(self, number: int) -> None:
        if number == 1:
            self.plan_first()
        while not self._is_priced:
            self.incumbent.stop.check(_WAIT)
        self._search_on(self.kit.search(self.incumbent, self.method.seed, number))

    def _search_on(self, search: Searcher) -> None:
        self.incumbent.phase = "search"
        while True:
            search.advance()

    def plan_first(self) -> None:
        self.incumbent.phase = "first plan"
        for plan in self.kit.first_plans(self.method.seed, self.incumbent.stop):
            self._keep(plan)

    def _keep(self, plan: D) -> None:
        problem = self.problem
        if not problem.is_enough(plan):
            return
        if self.reserve is None or problem.better(problem.value(plan), problem.value(self.reserve)):
            self.reserve = plan
        if self.method.searches:
            self.incumbent.offer(plan, FIRST_PLAN)

    def bound_flow(self) -> None:
        self.incumbent.phase = "flow bound"
        self._report(self.flow.best.bound, proof_of(self.flow.best))
        self.flow.improve(self.incumbent.stop, self.flow.first_sweeps, self._report)
        self._is_priced = True
        self.flow.improve(self.incumbent.stop, self.flow.further_sweeps, self._report)

    def _report(self, bound: float, proof: str) -> None:
        if not self.method.textbook or math.isinf(bound):
            self.incumbent.prove(self.problem.rounded(bound), proof)

    def search_until_stalled(self, done: Callable[[], bool] = lambda: False, alone: bool = False) -> Searcher:
        """`alone` says that no other thread searches meanwhile."""
        self.incumbent.stop.check()
        self.incumbent.phase = "search"
        search, settling = self.kit.search(self.incumbent, self.method.seed, 0), True
        while not search.is_stalled and not done():
            search.advance()
            if settling and search.wants_tighter_bound:
                settling = False
                self._tighten(search, alone)
        return search

    def _tighten(self, search: Searcher, alone: bool) -> None:
        """Bounds that need no formulation, but cost more than the first."""
        search_on = _Halves(search) if alone else lambda: None
        self.flow.improve(self.incumbent.stop, 2 * self.flow.further_sweeps, self._report)
        if channels := self.whole.kit.channels:
            channels.tighten(self.whole.incumbent, search_on)
        self.flow.tighten(self.incumbent, search_on)

    def consult(
        self,
        ask: Callable[[BaseRun[object, D]], Result],
        idle: Callable[[], None] = lambda: None,
        search: Callable[[], None] = pause,
        spare: int = 0,
    ) -> Result | None:
        """Call one of the formulation's methods. None if every back end failed on a model, or a search ran out."""
        method = self.method
        first = math.inf if self.reserve is None else self.problem.value(self.reserve)
        bare = self.kit.run(self.incumbent, method)
        run = replace(
            bare, _first_value=first, _idle=idle, _search=search, _spare_wavelengths=spare, _iterations=self.iterations
        )
        try:
            with registry.blamed(registry.FORMULATIONS, method.name):
                return ask(run)
        except SolverFailure as error:
            if not self.incumbent.stop.due:
                log.warning("%s; the bound already proven stands", error)
            return None
        except Undecided:
            return None

    def _prove(self, idle: Callable[[], None] = lambda: None, search: Callable[[], None] = pause) -> None:
        self.incumbent.stop.check()
        self.consult(self.method.formulation.solve, idle, search)

    def prices(self) -> BestPrices:
        return self.flow.prices()

    def best(self) -> D | None:
        """The best plan so far. A formulation that is to make the plan alone answers for having none."""
        if self.incumbent.best is not None or (self.has_ended and not self.method.formulation.uses_search):
            return self.incumbent.best
        return self.reserve
