"""What a formulation is given to work with. Each solver adds its problem, and its form of offering a plan."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from rwa.base import work
from rwa.base.stop import Stop
from rwa.lp.backends import Backends, Model
from rwa.lp.program import Program
from rwa.model.draft import D
from rwa.model.iterations import Iteration
from rwa.model.plan import Objective
from rwa.solver.incumbent import Incumbent
from rwa.solver.prices import PricedBound
from rwa.solver.problem import Constraint

View = TypeVar("View", covariant=True)
"""The problem as a formulation sees it."""
P = TypeVar("P")
_STEP = 2e-4
"""The work that a formulation is taken to do between two checks."""


class LpBound(NamedTuple):
    """A relaxation's bound. `value` must be valid for the whole problem, also where `converged` is false."""

    value: float
    converged: bool
    columns: int = 0
    iterations: int = 0
    configurations: Sequence[tuple[float, Mapping[int, int]]] = ()
    borrowed_from: str | None = None
    """What `value` rests on, where that is not the formulation's own work."""


class BaseFormulation(Protocol):
    """What a plugin of the group `rwa.formulations` declares, whichever kind of run it takes."""

    objectives: Collection[Objective]
    """Those that it can solve."""
    supports: Collection[Constraint]
    """Those that it honours. It is refused a problem that has any other."""
    uses_search: bool
    """Whether the fast search runs first and beside it. If not, the formulation makes the plan alone."""


class AcceptedFormulation(BaseFormulation, Protocol):
    """One whose declarations have been found to suit the problem, so that it takes that problem's kind of run."""

    def solve(self, run: BaseRun[object, D]) -> None: ...

    def bound(self, run: BaseRun[object, D]) -> LpBound: ...


@dataclass(frozen=True)
class Method:
    """The options that say how to solve."""

    name: str
    formulation: AcceptedFormulation
    pricing: str
    textbook: bool
    backends: Backends
    seed: int

    @property
    def searches(self) -> bool:
        return self.formulation.uses_search and not self.textbook


def pause() -> None:
    """Stands in for a step of the search, where none runs."""
    with work.apart(0.01):
        time.sleep(0.001)


@dataclass
class BaseRun(Generic[View, D]):
    """One solve, as a formulation sees it."""

    problem: View
    name: str
    """The name under which the formulation is registered."""
    textbook: bool
    """Whether the formulation is to run as stated, with no help from the search or the flow bound."""
    pricing: str
    """The user's choice of pricing strategy."""
    random: np.random.Generator
    """Seeded by the user's seed."""
    flow: PricedBound | None
    """The flow `bound`, with the `prices` by link and `by_resource` that prove it; None with `textbook`."""
    _incumbent: Incumbent[D]
    _backends: Backends
    _first_value: float = math.inf
    _idle: Callable[[], None] = lambda: None
    _spare_wavelengths: int = 0
    _search: Callable[[], None] = pause
    _iterations: list[Iteration] = field(default_factory=list)

    @property
    def best(self) -> D | None:
        """The best plan so far. Iterating over it gives what `offer` takes."""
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
        problem = self._incumbent.problem
        known = math.inf if problem.wavelengths else min(self.value, self._first_value) + self._spare_wavelengths
        return int(min(known, problem.useful_wavelengths))

    def prove(self, bound: float, method: str) -> None:
        """State a bound on the objective's value, and what proves it. It is rounded on the safe side."""
        self._incumbent.prove(self.rounded(bound), method)

    def prove_optimal(self, method: str) -> None:
        """State that no plan is better than the best so far; or, while there is none, that no plan exists."""
        self._incumbent.prove(self.value, method)

    def rounded(self, bound: float) -> float:
        """The best value that a plan can have under a bound that came from an LP solver."""
        problem = self._incumbent.problem
        rounded = problem.rounded(bound + (problem.lp_margin if problem.maximising else -problem.lp_margin))
        return problem.weights.attainable(rounded) if problem.finely_weighted else rounded

    def model(self, program: Program) -> Model:
        """The program in the chosen back end, held to the time limit."""
        return Model(program, self._backends, self._incumbent.stop)

    @property
    def stop(self) -> Stop:
        """The clock of the solve, for methods that take one."""
        return self._incumbent.stop

    def check(self) -> None:
        """Call this in every long loop. It lets other threads go on, and raises `Stopped` when the solve is over."""
        self._incumbent.stop.check(_STEP)
        self._idle()

    def search_for(self, seconds: float) -> None:
        """Lend this thread to the search for about so long. It counts work, so that runs repeat."""
        until = work.done() + seconds
        while work.done() < until:
            self.stop.check()
            self._search()

    def phase(self, name: str) -> None:
        """Say what is being done, for the progress display."""
        self._incumbent.phase = name


def start_run(
    run_class: type[BaseRun[P, D]], problem: P, flow: PricedBound, incumbent: Incumbent[D], method: Method
) -> BaseRun[P, D]:
    random, shown = np.random.default_rng(method.seed), None if method.textbook else flow
    return run_class(problem, method.name, method.textbook, method.pricing, random, shown, incumbent, method.backends)
