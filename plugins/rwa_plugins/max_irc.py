"""MAX_IRC (Jaumard, Meyer and Thiongane, section 5)."""

from rwa.plugin import ColumnGeneration, Master
from rwa_plugins import FIXED_GRID


class MaxIrc(ColumnGeneration):
    """Maximal routing configurations cover the accepted requests (section 5).

    max sum(y_sd), where y_sd <= sum(a_sd^C w_C) (21), y_sd <= T_sd (22) and sum(w_C) <= W (23).
    The duals u of (21) are the pricing weights.
    """

    abilities = FIXED_GRID
    priced_as = "max-irc"
    capped = True
    maximal = True
    identity = "counts"

    def state(self, master: Master) -> None:
        if not master.problem.maximising:
            return master.carry_all()
        program, demands = master.program, master.problem.demands
        accepted = program.variables(len(demands.requests), gain=demands.weight, upper=demands.requests)  # (22)
        covered = program.rows(len(accepted), upper=0)  # (21)
        program.put(covered, accepted)
        return master.link_demands(covered, coefficient=-1)
