"""AUX_MAX_IS (section 3.2)."""

import math

from rwa.plugin import Constraint, Priced, PricingTask, Run
from rwa_plugins import FIXED_GRID
from rwa_plugins.pricing.route_model import RouteModel


class IndependentSet:
    """A heaviest independent set of the clash graph over all elementary routes (AUX_MAX_IS).

    Every edge of that graph lies in the clique of some link, so the cliques stand for the edges.
    Routes of demands with no prize are vertices of weight zero, and come back when the set is made maximal.
    """

    exact = True
    effort = 55
    formulations = frozenset({"max-is", "max-is-prime"})
    supports = frozenset(Constraint)
    abilities = FIXED_GRID

    def price(self, task: PricingTask, run: Run) -> Priced:
        clash_graph = RouteModel(task, run, task.least)
        clash_graph.add(task.routes(task.toll, dict.fromkeys(task.wanted.tolist(), math.inf)))
        relaxed = clash_graph.model.solve()
        return Priced([], relaxed.bound) if relaxed.bound <= task.threshold + 1e-9 else clash_graph.best()
