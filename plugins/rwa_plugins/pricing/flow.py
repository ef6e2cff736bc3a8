"""AUX2 and AUX_MAX_IRC (sections 4.2 and 5.2)."""

import numpy as np

from rwa.plugin import Constraint, Priced, PricingTask, Program, Run
from rwa_plugins import FIXED_GRID
from rwa_plugins.flow_model import Layer
from rwa_plugins.pricing import PAPER


class Flow:
    """An integer multicommodity flow on one wavelength (AUX2, AUX_MAX_IRC). It lists no routes."""

    exact = True
    effort = 60
    formulations = PAPER
    supports = frozenset(Constraint)
    abilities = FIXED_GRID

    def price(self, task: PricingTask, run: Run) -> Priced:
        program, most = Program(), np.zeros(len(task.most), int)
        most[task.wanted] = task.most[task.wanted]
        layer = Layer(program, task.problem, np.isfinite(task.toll), task.least, most)
        program.gain[layer.served] = task.prize[layer.served_demand]
        program.gain[layer.flow] = -task.toll[layer.flow_link]
        model = run.model(program)
        relaxed = model.solve()
        if relaxed.bound <= task.threshold + 1e-9:
            return Priced([], relaxed.bound)
        solution = model.solve(integer=True)
        return Priced([] if solution.x is None else [layer.lightpaths(solution.x)], min(solution.bound, relaxed.bound))
