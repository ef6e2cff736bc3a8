"""What a formulation is, and what it is given to work with."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from rwa.base.errors import PluginError
from rwa.base.stop import Stop
from rwa.model.plan import Objective
from rwa.objectives import GOALS
from rwa.problem import Assignment, Constraint, Problem
from rwa.problem.placement import Placement

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from rwa.flow.prices import PricedBound
    from rwa.lp.backends import Backends, Model
    from rwa.lp.program import Program
    from rwa.problem.incumbent import Incumbent


class LpBound(NamedTuple):
    """A relaxation's bound. `value` must be valid for the whole problem, also where `converged` is false."""

    value: float
    converged: bool
    columns: int = 0
    iterations: int = 0
    configurations: Sequence[tuple[float, Mapping[int, int]]] = ()


class Formulation(Protocol):
    """A plugin of the group `rwa.formulations`."""

    objectives: Collection[Objective]
    supports: Collection[Constraint]
    uses_search: bool
    """Whether the fast search runs first and beside it. If not, the formulation makes the plan alone."""

    def solve(self, run: Run) -> None:
        """Hand plans to `run.offer`, and bounds that hold for all routes to `run.prove`."""

    def bound(self, run: Run) -> LpBound: ...


@dataclass
class Run:
    """One solve, as a formulation sees it."""

    problem: Problem
    name: str
    """The name under which the formulation is registered."""
    textbook: bool
    pricing: str
    random: np.random.Generator
    flow: PricedBound | None
    """The flow bound and its link prices; None with `textbook`."""
    _incumbent: Incumbent
    _backends: Backends
    _first_value: float
    _idle: Callable[[], None] = lambda: None
    _spare_wavelengths: int = 0
    _search: Callable[[], None] = lambda: time.sleep(0.01)

    @property
    def best(self) -> Assignment | None:
        """The best plan so far."""
        return self._incumbent.best

    @property
    def value(self) -> float:
        """The best plan's value; infinitely bad while there is none."""
        return self._incumbent.value

    @property
    def bound(self) -> float:
        """The tightest bound so far."""
        return self._incumbent.bound

    @property
    def wavelengths(self) -> int:
        """The wavelengths to model: those given, or as many as some plan is known to need, but no useless ones."""
        known = math.inf if self.problem.wavelengths else min(self.value, self._first_value) + self._spare_wavelengths
        return int(min(known, self.problem.useful_wavelengths))

    def offer(self, lightpaths: Assignment | Iterable[Any]) -> bool:
        """Propose a plan, as (demand, wavelength, arcs) triples. Returns whether it is the best so far.

        For a flexible problem, it is (way, first slots) pairs.
        """
        if self.problem.flexible:
            return self._incumbent.offer(Placement(lightpaths))  # type: ignore[arg-type]
        plan = lightpaths if isinstance(lightpaths, Assignment) else Assignment.of(lightpaths)
        if self.problem.lopsided:  # a plugin may measure a route one way only
            plan = plan.where(np.array([self.problem.within_reach(demand, arcs) for demand, _, arcs in plan], bool))
        return self._incumbent.offer(plan)

    def prove(self, bound: float, method: str) -> None:
        """State a bound on the objective's value, and what proves it. It is rounded on the safe side."""
        self._incumbent.prove(self.rounded(bound), method)

    def prove_optimal(self, method: str) -> None:
        """State that no plan is better than the best so far; or, while there is none, that no plan exists."""
        self._incumbent.prove(self.value, method)

    def rounded(self, bound: float) -> float:
        """The best value that a plan can have under a bound that came from an LP solver."""
        problem = self.problem
        rounded = problem.rounded(bound + (problem.lp_margin if problem.maximising else -problem.lp_margin))
        return problem.weights.attainable(rounded) if problem.finely_weighted else rounded

    def model(self, program: Program) -> Model:
        """The program in the chosen back end, held to the time limit."""
        from rwa.lp.backends import Model

        return Model(program, self._backends, self._incumbent.stop)

    @property
    def stop(self) -> Stop:
        return self._incumbent.stop

    def check(self) -> None:
        """Call this in every long loop. It raises `Stopped` when the solve is over."""
        self._incumbent.stop.check()
        self._idle()

    def search_for(self, seconds: float) -> None:
        """Lend this thread to the search for a while."""
        until = self.stop.elapsed + seconds
        while self.stop.elapsed < until:
            self.stop.check()
            self._search()

    def phase(self, name: str) -> None:
        """Say what is being done, for the progress display."""
        self._incumbent.phase = name


def abilities_of(plugin: Any) -> frozenset[str]:
    """What a plugin says that it can do beyond the first release's problems. Unless it says so, that is nothing."""
    return frozenset(getattr(plugin, "abilities", ()))


def takes(formulation: Any, objective: Objective) -> bool:
    ability = GOALS[objective].ability
    return objective in formulation.objectives and (ability is None or ability in abilities_of(formulation))


def suits(plugin: Any, problem: Problem) -> bool:
    wrong_kind = getattr(plugin, "only_flexible", False) and not problem.flexible
    return not wrong_kind and problem.constraints <= set(plugin.supports) and problem.abilities <= abilities_of(plugin)


def require_support(kind: str, name: str, plugin: Any, problem: Problem) -> None:
    """Refuse a plugin that would ignore part of the problem."""
    if missing := sorted(problem.constraints.difference(plugin.supports)):
        raise PluginError(f"{kind} {name!r} does not support these constraints: {', '.join(missing)}")
    if getattr(plugin, "only_flexible", False) and not problem.flexible:
        raise PluginError(f"{kind} {name!r} is for wide, protected or regenerated demands, and these are none")
    if problem.flexible and "ways" not in abilities_of(plugin):
        raise PluginError(
            f"{kind} {name!r} gives each request one wavelength on one route, so it cannot plan wide, protected or "
            "regenerated demands; the default formulation can"
        )
    if lacking := sorted(problem.abilities - abilities_of(plugin)):
        raise PluginError(f"{kind} {name!r} does not declare these abilities: {', '.join(lacking)}")
