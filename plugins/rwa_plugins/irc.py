"""IRC (Jaumard, Meyer and Thiongane, section 4)."""

from rwa.plugin import ColumnGeneration, Master
from rwa_plugins import FIXED_GRID


class Irc(ColumnGeneration):
    """Routing configurations are packed into the demands (section 4).

    max sum(a_sd^C w_C), where sum(a_sd^C w_C) <= T_sd (11) and sum(w_C) <= W (12).
    With duals u on (11), the pricing weights are 1 - u. Nothing may be carried twice, so columns are not filled up.
    """

    abilities = FIXED_GRID
    priced_as = "irc"
    capped = True
    maximal = False
    identity = "counts"

    def state(self, master: Master) -> None:
        if not master.problem.maximising:
            return master.carry_all(exactly=True)
        demands = master.problem.demands
        within_demand = master.program.rows(len(demands.requests), upper=demands.requests)  # (11)
        return master.link_demands(within_demand, gain=demands.weight)
