"""Carry every request, with the fewest lightpaths on the busiest fibre."""

import numpy as np

from rwa.model.draft import Draft
from rwa.model.plan import Plan
from rwa.objectives.level import Level
from rwa.objectives.wording import all_carried, counted, unit_of


class MinCongestion(Level):
    limits_load = True

    @property
    def base_value(self) -> float:
        return int(self.problem.existing_load.max(initial=0))

    def value(self, draft: Draft) -> float:
        return int((self.problem.load(draft) + self.problem.existing_load).max(initial=0))

    def capacity(self, value: float | None = None) -> np.ndarray:
        room, links = super().capacity(), self.problem.links
        if value is not None:
            room[:links] = np.clip(int(value) - self.problem.existing_load, 0, room[:links])
        return room

    @staticmethod
    def result(plan: Plan) -> str:
        unit = "slot" if unit_of(plan) == "slot" else "lightpath"
        return f"{all_carried(plan)}, with at most {counted(plan.value, unit)} on a fibre"
