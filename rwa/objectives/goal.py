"""What an objective has to say, and what it may look at."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar, Literal, Protocol

import numpy as np

from rwa.model.draft import Draft
from rwa.model.instance import Instance
from rwa.model.plan import Plan
from rwa.objectives.weights import Weights

if TYPE_CHECKING:  # reports use the wording here, and never load the compiler
    from rwa.kernels.routes import Demands, Graph


class CheapestCosts(Protocol):
    def __call__(self, prices: np.ndarray, with_cost: bool = False) -> np.ndarray:
        """By demand, the cheapest way to serve one request under prices, and perhaps the objective's own cost."""


class ProblemView(Protocol):
    """The part of a `Problem` that objectives read."""

    instance: Instance
    demands: Demands
    graph: Graph
    links: int
    positions: np.ndarray
    weights: Weights
    kept: np.ndarray
    existing_load: np.ndarray
    existing_uses: np.ndarray
    highest_existing: int

    @property
    def enough_wavelengths(self) -> int: ...

    def room(self, wavelengths: int) -> np.ndarray: ...

    def paid(self, costs: np.ndarray) -> float: ...

    def load(self, draft: Draft, /, per_slot: bool = True) -> np.ndarray: ...


class Goal:
    """One objective, for one problem. The class itself holds its traits and its wording."""

    shape: ClassVar[Literal["choice", "level", "cost"]]
    """Whether it chooses requests, lowers a level that sets the links' capacity, or lowers a cost per link used.
    The flow bound and the search have one method for each shape."""
    maximising: ClassVar[bool] = False
    counts_wavelengths: ClassVar[bool] = False
    """Whether the number of wavelengths is the value, and so not given."""
    limits_load: ClassVar[bool] = False
    """Whether the value limits each link's load."""
    per_slot: ClassVar[bool] = True
    """Whether `link_cost` is paid for each slot of a lightpath, and not once."""
    needs_lengths: ClassVar[bool] = False
    ability: ClassVar[str | None] = None
    """What a plugin must declare to be handed this objective, if the first release did not have it."""

    def __init__(self, problem: ProblemView) -> None:
        self.problem = problem
        self.step: Fraction | int = 1
        """Any two plans' values differ by a multiple of this."""
        self.link_cost = np.zeros(problem.links)
        """What each use of a link adds to the value."""
        self.most_load: np.ndarray | None = None
        """By link, a limit on new lightpaths that comes from an earlier goal."""

    @property
    def ignores_routes(self) -> bool:
        """Whether only who is carried on which wavelength counts, and not the links taken."""
        return self.shape != "cost" and not self.limits_load

    @property
    def base_value(self) -> float:
        """The value of the existing lightpaths alone."""
        raise NotImplementedError

    @property
    def trivial_bound(self) -> float:
        return self.base_value

    def value(self, draft: Draft) -> float:
        """Of these lightpaths together with the existing ones."""
        raise NotImplementedError

    def capacity(self, value: float | None = None) -> np.ndarray:
        """By resource, what the new lightpaths may use in a plan of the given value, or in any plan."""
        room = self.problem.room(self.problem.enough_wavelengths)
        if self.most_load is not None:
            room[: len(self.most_load)] = self.most_load
        return room

    def bound(self, prices: np.ndarray, cheapest: CheapestCosts) -> float:
        """What prices of at least 0 prove, by Lagrangian duality; infinite if that no plan exists."""
        raise NotImplementedError

    @staticmethod
    def result(plan: Plan) -> str:
        """What a plan achieves, in words."""
        raise NotImplementedError
