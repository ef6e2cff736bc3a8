"""Islands: groups of links whose demands compete with no others."""

from __future__ import annotations

import numpy as np

from rwa.base.stop import Stop
from rwa.solver.interface import Settled
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem


class Islands:
    """Each connected part of the network is one, and so is a spur that only its own two ends use."""

    def __init__(self, problem: Problem) -> None:
        self._problem, demands = problem, problem.demands
        tail, head = (ends[:: problem.hop_load] for ends in (problem.graph.tail, problem.graph.head))
        spur = _spur_ends(problem.nodes, np.append(tail, demands.source), np.append(head, demands.target))
        inland = ~(spur[tail] | spur[head])
        island = _components(problem.nodes, tail[inland], head[inland])
        self.of_link = _island_between(tail, head, spur, island)
        self.of_demand = _island_between(demands.source, demands.target, spur, island)

    @property
    def several(self) -> bool:
        return bool((self.of_demand != self.of_demand[:1]).any())

    def settled_by(self, plan: Assignment, stop: Stop) -> Settled[Assignment]:
        """Two kinds of prices are tried: none, and on each link the weight of the island's lightest lightpath."""
        problem, demands, count = self._problem, self._problem.demands, self._problem.nodes
        left = demands.requests - np.bincount(plan.demand, minlength=len(self.of_demand))
        lightest = np.full(count, np.inf)
        np.minimum.at(lightest, self.of_demand[plan.demand], demands.weight[plan.demand])
        all_carried = np.bincount(self.of_demand, left, count) == 0
        price = np.where(all_carried | (lightest == np.inf), 0, lightest)[self.of_link]
        # The bound is met where each priced link is full, no lightpath loses, and no blocked request would gain.
        distance = problem.route_costs(price, stop)
        unmet = np.bincount(self.of_link, (price > 0) & (problem.load(plan) < problem.capacity()), count)
        unmet += np.bincount(self.of_demand, (left > 0) & (distance < demands.weight), count)
        paid = lightest[self.of_demand[plan.demand]] * plan.hops * ~all_carried[self.of_demand[plan.demand]]
        dear = paid > np.minimum(distance, demands.weight)[plan.demand]
        settled = unmet + np.bincount(self.of_demand[plan.demand], dear, count) == 0
        prices = np.pad(price * settled[self.of_link], (0, problem.resources - problem.links))
        return Settled(settled[self.of_demand], plan.where(settled[self.of_demand[plan.demand]]), prices)


def _spur_ends(nodes: int, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """By node, whether all of these links and demands that touch it join it to the same node."""
    here, there = np.append(one, other), np.append(other, one)
    some_partner = np.zeros(nodes, np.int64)
    some_partner[here] = there
    return np.bincount(here, some_partner[here] != there, nodes) == 0


def _components(nodes: int, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """By node, the lowest node that these links join it to."""
    lowest = np.arange(nodes)
    while (lowest[tail] != lowest[head]).any():
        ends = lowest[tail], lowest[head]
        np.minimum.at(lowest, np.maximum(*ends), np.minimum(*ends))
        while (lowest[lowest] != lowest).any():
            lowest = lowest[lowest]
    return lowest


def _island_between(one: np.ndarray, other: np.ndarray, spur: np.ndarray, island: np.ndarray) -> np.ndarray:
    """A spur goes by the number of its end, or of the lower one if it has two."""
    return np.where(spur[one] & spur[other], np.minimum(one, other), np.where(spur[other], other, island[one]))
