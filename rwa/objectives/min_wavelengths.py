"""Carry every request on wavelengths 1 to W, for the least W."""

import numpy as np

from rwa.model.draft import Draft
from rwa.model.plan import Plan
from rwa.objectives.level import Level
from rwa.objectives.wording import all_carried


class MinWavelengths(Level):
    counts_wavelengths = True

    @property
    def base_value(self) -> float:
        return self.problem.highest_existing

    def value(self, draft: Draft) -> float:
        return max(self.base_value, draft.wavelengths_used)

    def capacity(self, value: float | None = None) -> np.ndarray:
        return super().capacity() if value is None else self.problem.room(int(value))

    @staticmethod
    def result(plan: Plan) -> str:
        return all_carried(plan)
