"""MAX_IS (Jaumard, Meyer and Thiongane, section 3)."""

from rwa.plugin import ColumnGeneration, Master
from rwa_plugins import FIXED_GRID


class MaxIs(ColumnGeneration):
    """Maximal independent sets of the clash graph over all elementary routes (section 3).

    max sum(y_sd), where sum(w_I) <= W (2), y_sd <= sum(|I & V_sd| w_I) (8) and y_sd <= T_sd.
    A set may hold more routes of a pair than it asks for, which is why this bound can be weaker than MAX_IRC's.
    """

    abilities = FIXED_GRID
    priced_as = "max-is"
    capped = False
    maximal = True
    identity = "routes"

    def state(self, master: Master) -> None:
        if not master.problem.maximising:
            return master.carry_all()
        demands = master.problem.demands
        coloured = master.program.rows(len(demands.requests), upper=0)  # (8)
        master.program.put(coloured, master.program.variables(len(coloured), demands.weight, upper=demands.requests))
        return master.link_demands(coloured, coefficient=-1)
