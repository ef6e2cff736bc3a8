"""Carry every request on the fewest fibre-wavelengths."""

import math
from typing import Any

import numpy as np

from rwa.model.plan import Plan
from rwa.objectives.goal import Cheapest, Goal, Situation
from rwa.objectives.wording import all_carried, counted


class MinLoad(Goal):
    shape = "cost"

    def __init__(self, problem: Situation) -> None:
        super().__init__(problem)
        self._fibres_per_link = self.step = 1 << problem.graph.shift
        self.link_cost = np.full(problem.links, float(self.step))

    @property
    def base_value(self) -> float:
        return int(self.problem.existing_load.sum()) * self._fibres_per_link

    def value(self, assignment: Any) -> float:
        return self.base_value + int(self.problem.load(assignment).sum()) * self._fibres_per_link

    def bound(self, prices: np.ndarray, cheapest: Cheapest) -> float:
        requests, offered = self.problem.demands.requests, float(np.sum(prices * self.capacity()))
        if np.sum(requests * cheapest(prices)) > offered * (1 + 1e-8):
            return math.inf
        spent = np.sum(requests * cheapest(prices + self.link_cost))
        return float(self.base_value + spent * (1 - 1e-14) - offered)

    @staticmethod
    def result(plan: Plan) -> str:
        return f"{all_carried(plan)}, using {counted(plan.value, 'fibre-wavelength')}"
