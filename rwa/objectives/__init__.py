"""One module for each objective: its value, its capacities, its bound from prices, and its wording."""

from rwa.model.plan import Objective
from rwa.objectives.goal import Goal
from rwa.objectives.max_accepted import MaxAccepted
from rwa.objectives.min_congestion import MinCongestion
from rwa.objectives.min_cost import MinCost
from rwa.objectives.min_length import MinLength
from rwa.objectives.min_load import MinLoad
from rwa.objectives.min_wavelengths import MinWavelengths

GOALS: dict[Objective, type[Goal]] = {
    Objective.MAX_ACCEPTED: MaxAccepted,
    Objective.MIN_WAVELENGTHS: MinWavelengths,
    Objective.MIN_CONGESTION: MinCongestion,
    Objective.MIN_LOAD: MinLoad,
    Objective.MIN_LENGTH: MinLength,
    Objective.MIN_COST: MinCost,
}


def default_objective(wavelengths: int | None) -> Objective:
    return Objective.MAX_ACCEPTED if wavelengths else Objective.MIN_WAVELENGTHS
