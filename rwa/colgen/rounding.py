"""From a master's solution to plans: dealing out wavelengths, and the integer master."""

from collections.abc import Sequence

import numpy as np

from rwa.colgen.columns import Entry
from rwa.colgen.master import Master
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.run import Run

WHOLE = 1e-6
_MASTER_NODES = 200


def deal(master: Master, weights: np.ndarray, wavelengths: int, entries: Sequence[Entry] | None = None) -> Assignment:
    """Give each column as many of its class's wavelengths as its whole weight, and drop surplus lightpaths.

    The weights are those of the `entries`; by default, of the master's columns.
    """
    problem, entries = master.problem, master.columns if entries is None else entries
    unused = [iter(members.tolist()) for _, members in problem.classes(wavelengths)]
    missing, lightpaths = problem.demands.requests.copy(), []
    for position in np.flatnonzero(weights > 1 - WHOLE).tolist():
        at, column = entries[position]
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
