"""The pricing problem, and the interface of the strategies that solve it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from rwa.base import limits, work
from rwa.base.errors import PluginError
from rwa.colgen.columns import Configuration, Route
from rwa.colgen.known_routes import KnownRoutes, Prizes
from rwa.kernels import packing
from rwa.kernels.jit import seeded
from rwa.kernels.routes import scratch_for
from rwa.solver.problem import Constraint
from rwa.solver.single.odd_cuts import OddCuts
from rwa.solver.single.problem import Problem
from rwa.solver.single.route_lp import RouteLp, RoutePrices
from rwa.solver.single.run import Run

_WORK_PER_PACKING, _WORK_PER_PAIR = 2e-4, 1.2e-8


class TooManyRoutes(PluginError):
    """Enumeration would pass the limit. With `--pricing auto`, the next exact strategy takes over."""


class Priced(NamedTuple):
    """What a pricer found."""

    configurations: Sequence[Configuration]
    bound: float = np.inf
    """Proven to be at least the best configuration's value; minus infinity if there is no configuration."""


class Pricer(Protocol):
    """A plugin of the group `rwa.pricing`."""

    exact: bool
    """Whether it finds a configuration above the threshold whenever there is one, and proves its bound."""
    effort: int
    """Its place in the `auto` chain, lowest first."""
    formulations: Collection[str]
    supports: Collection[Constraint]

    def price(self, task: PricingTask, run: Run) -> Priced: ...


@dataclass(frozen=True, eq=False)
class PricingTask:
    """Find routes that share no link, for the most prizes less tolls."""

    problem: Problem
    prize: np.ndarray
    """By demand, per lightpath; as are `least` and `most`, the limits on their number."""
    least: np.ndarray
    most: np.ndarray
    toll: np.ndarray
    """By link, at least 0; infinite where the link is closed."""
    threshold: float = -np.inf
    """Only configurations worth more than this are of use."""
    scarcity: np.ndarray | None = None
    """By link, a hint at what it is worth to others."""
    starts: Sequence[Configuration] = ()
    """Some that the master uses. Each is worth about the threshold, so any gain on one makes a new column."""
    _known: KnownRoutes | None = field(default=None, repr=False)

    @property
    def wanted(self) -> np.ndarray:
        """The demands that can be part of a best configuration."""
        return np.flatnonzero(((self.prize > 0) | (self.least > 0)) & (self.most > 0))

    def value(self, configuration: Configuration) -> float:
        links = self.problem.links_of([arc for _, route in configuration for arc in route])
        return float(self.prize[[demand for demand, _ in configuration]].sum() - self.toll[links].sum())

    def pack(self, seed: int, noise: float = 0, kicks: int = 0, start: Configuration = ()) -> Configuration:
        """Add routes to `start` greedily, then try `kicks` local changes. It may fall short of `least`."""
        problem, (demands, links) = self.problem, (len(self.prize), len(self.toll))
        state = np.full((4, links), packing.EMPTY, np.int32)
        for demand, route in start:
            for rank, arc in enumerate(reversed(route)):
                state[:, arc >> problem.graph.shift] = demand, route[-1], arc, rank
        scale = float(np.abs(self.prize).max()) or 1.0
        length = np.full(links, 0.05 * scale)
        if self.scarcity is not None and self.scarcity.any():
            length += self.scarcity * (scale / self.scarcity.max())
        bonus = links * (scale + float(self.toll[np.isfinite(self.toll)].max(initial=0)))
        arrays = packing.Packing(
            prize=self.prize.astype(float),
            least=self.least.astype(np.int64),
            most=self.most.astype(np.int64),
            toll=self.toll.astype(float),
            length=length,
            bonus=bonus,
            state=state,
            saved=np.empty_like(state),
            packed=np.empty(demands, np.int64),
            score=np.empty(demands),
            luck=np.empty(demands),
            cost=np.empty(links),
            stream=seeded(seed),
        )
        with work.apart(_WORK_PER_PACKING + (kicks + 1) * _WORK_PER_PAIR * (problem.nodes**2 + demands)):
            packing.pack(problem.graph, problem.demands, arrays, float(noise), kicks, scratch_for(problem.graph))
        routes: dict[tuple[int, int], list[int]] = {}
        used = state[:, state[packing.DEMAND] != packing.EMPTY]
        for demand, name, arc, _ in used[:, np.argsort(-used[packing.RANK])].T.tolist():
            routes.setdefault((demand, name), []).append(arc)
        return tuple((demand, tuple(arcs)) for (demand, _), arcs in routes.items())

    def exchange(self, run: Run, kicks: int) -> list[Configuration]:
        """Improve each of the `starts` by so many exchanges among known routes. They may fall short of `least`."""
        known, starts = self._known or KnownRoutes(self.problem), self.starts or [()]
        return known.exchanged(
            Prizes(self.prize, self.least, self.most, self.toll), starts, kicks, run.random, run.stop
        )

    def prices(self, run: Run) -> RoutePrices:
        """From its LP, without `least`. A configuration is worth at most their `worth` plus, for each of its routes,
        the `prize` by demand less the `cost` by link. They come with the LP's `routes`.
        """
        cuts = OddCuts(self.problem, [(np.isfinite(self.toll), 1)])
        lp = RouteLp(self.problem, cuts, self.prize, self.most, self.toll)
        return lp.solve(lambda program: run.model(program).solve, run.stop, enough=self.threshold + 1e-9)

    def cheapest_route(self, demand: int, cost: np.ndarray) -> Route:
        """The demand's cheapest route within reach under a cost per link; empty if it has none."""
        return self.problem.ways.cheapest(demand, cost)

    def routes(self, cost: np.ndarray, ceilings: dict[int, float]) -> list[tuple[int, Route]]:
        """Every elementary route within reach of the given demands that costs at most the demand's ceiling."""
        if (found := self.problem.ways.all_up_to(cost, ceilings)) is None:
            raise TooManyRoutes(f"more than {limits.PATHS:,} routes would have to be listed; use --pricing flow")
        return found
