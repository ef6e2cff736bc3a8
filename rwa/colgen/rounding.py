"""From a master's solution to plans: dealing out wavelengths, the integer master, and diving."""

import numpy as np

from rwa.colgen.loop import Generator, Relaxation
from rwa.colgen.master import Master
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.run import Run

WHOLE = 1e-6
_MASTER_NODES = 200


def deal(master: Master, weights: np.ndarray, wavelengths: int) -> Assignment:
    """Give each column as many of its class's wavelengths as its whole weight, and drop surplus lightpaths."""
    problem = master.problem
    unused = [iter(members.tolist()) for _, members in problem.classes(wavelengths)]
    missing, lightpaths = problem.demands.requests.copy(), []
    for position in np.flatnonzero(weights > 1 - WHOLE):
        at, column = master.columns[position]
        for _ in range(int(weights[position] + WHOLE)):
            wavelength = None
            for demand, route in column.lightpaths:
                if missing[demand]:
                    missing[demand] -= 1
                    wavelength = next(unused[master.groups[at].kind]) if wavelength is None else wavelength
                    lightpaths.append((demand, wavelength, route))
    return Assignment.of(lightpaths)


def solve_integer_master(run: Run, master: Master, wavelengths: int) -> None:
    """The best plan from the columns at hand. It proves nothing about the others."""
    x = master.model.solve(integer=True, node_limit=_MASTER_NODES).x
    if x is not None:
        run.offer(deal(master, np.round(master.weights(x)), wavelengths))


def dive(generator: Generator, root: Relaxation, wavelengths: int) -> None:
    """Round up the column nearest to its next whole weight, price heuristically, and repeat."""
    run = generator.run
    relaxation = generator.relaxation(root.master.groups, root.bound)
    master = relaxation.master

    def as_good_as_possible() -> bool:
        return not run.problem.better(run.rounded(root.bound), run.rounded(relaxation.value))

    while True:
        generator.improve(relaxation, as_good_as_possible, exact=lambda: not generator.pricers.heuristics)
        if not run.problem.better(run.rounded(relaxation.value), run.value):
            return
        weights = master.weights(relaxation.x)
        whole = np.floor(weights + WHOLE)
        run.offer(deal(master, whole, wavelengths))
        if (weights - whole).max(initial=0) < WHOLE:
            return
        whole[np.argmax(weights - whole)] += 1
        for column in np.flatnonzero(whole).tolist():
            master.fix_at_least(column, whole[column])
