"""A problem whose requests each take one wavelength on one route."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rwa.base.stop import Stop
from rwa.model.instance import Instance
from rwa.model.plan import Lightpath, Objective
from rwa.solver import network
from rwa.solver.problem import BaseProblem, Wanted
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.routing import SingleRoutes


class Problem(BaseProblem):
    """An instance and an objective as arrays, where each request takes one wavelength on one route.

    Each existing lightpath names the demand that it serves, if any.
    """

    flexible = False

    def __init__(
        self, instance: Instance, objective: Objective, existing: Sequence[Lightpath] = (), stop: Stop | None = None
    ) -> None:
        super().__init__(instance, objective, existing)
        self._take_on(self._wanted(stop))
        self.ways = SingleRoutes(self.graph, self.demands)

    def _wanted(self, stop: Stop | None) -> Wanted:
        listed = self.instance.demands
        served = [path.demand for path in self.existing if path.demand is not None]
        kept = np.bincount(np.array(served, np.int64), minlength=len(listed))
        left = np.array([demand.count for demand in listed], np.int64) - kept
        everything = network.demands_of(self.instance, self.graph, listed, left)
        order = np.argsort(everything.source, kind="stable")
        order = order[left[order] > 0]
        hops = SingleRoutes(self.graph, network.selected(everything, order)).costs(np.ones(self.links), stop)
        routable = hops < np.inf
        return Wanted(
            demands=network.selected(everything, order[routable]),
            positions=order[routable],
            fewest_hops=hops[routable].astype(np.int64),
            unroutable=np.sort(order[~routable]),
            kept=kept,
        )

    def _keep_only(self, chosen: np.ndarray) -> None:
        self.ways = SingleRoutes(self.graph, self.demands)

    @property
    def widest(self) -> int:
        return 1

    def route_costs(self, cost: np.ndarray, stop: Stop | None = None) -> np.ndarray:
        """By demand, the cost of the cheapest route within reach, given a cost of at least 0 per link."""
        return self.ways.costs(cost, stop)

    def within_reach(self, demand: int, arcs: Sequence[int]) -> bool:
        """Whether a route is short enough for a demand; with duplex, both ways."""
        return self.ways.allows(demand, arcs)

    def cheapest(self, prices: np.ndarray, with_cost: bool = False, stop: Stop | None = None) -> np.ndarray:
        cost = self.hubs.spread(prices) + self.link_cost * with_cost
        uniform = (cost == (highest := cost.max(initial=0))).all()
        return (highest * self.fewest_hops if uniform else self.ways.costs(cost, stop)) - self.end_prices(prices)

    def free_channels(self, assignment: Assignment, wavelengths: int) -> np.ndarray:
        """As `open_channels`, without those that these lightpaths take."""
        free = self.open_channels(wavelengths)
        free[self.links_of(assignment.arcs), np.repeat(assignment.wavelength, assignment.hops)] = False
        return free
