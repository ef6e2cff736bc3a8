"""Conformance checks for plugins: the ones that the built-in plugins pass. Each raises AssertionError.

Call one from a test of your own, with the name of your entry point: `rwa.testing.check_formulation("mine")`.
"""

from __future__ import annotations

import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

import rwa
from rwa.base import registry
from rwa.base.stop import Stop
from rwa.lp.program import Program
from rwa.model.instance import Instance
from rwa.testing.claims import TOLERANCE, require
from rwa.testing.formulations import check_formulation
from rwa.testing.pricers import check_pricer
from rwa.testing.samples import single_samples

__all__ = ["check_format", "check_formulation", "check_pricer", "check_solver"]


def check_format(name: str) -> None:
    """What it writes is recognised, and reads back with the same fibres and request counts."""
    extension = registry.load(registry.FORMATS, name).extensions[0]
    for instance in single_samples():
        with tempfile.TemporaryDirectory() as folder:
            rwa.write(instance, path := Path(folder, "sample" + extension), format=name)
            require(_shape(rwa.read(path)) == _shape(instance), f"{instance.name} reads back differently")


def check_solver(name: str) -> None:
    """Optimum, duals, added columns, changed limits, integrality and infeasibility."""
    solver, program = registry.load(registry.SOLVERS, name), Program()
    solver.check()
    rows = program.rows(2, lower=[-np.inf, 1], upper=[3, np.inf])
    x = program.variables(2, gain=[1, -1], integer=True)
    program.put(rows, x, [2, 1])
    session = solver.open(program)
    first = session.solve(Stop(), False, None)
    require(first.status == "optimal" and np.allclose([first.bound, *first.duals], [0.5, 0.5, -1]), f"LP: {first}")
    require(abs(session.solve(Stop(), True, None).bound) < TOLERANCE, "integrality is not honoured")
    program.put(rows[0], program.variables(1, gain=2))
    require(abs(session.solve(Stop(), False, None).bound - 5) < TOLERANCE, "an added column is not used")
    program.lower[x[0]] = 2
    require(session.solve(Stop(), False, None).status == "infeasible", "infeasibility is not reported")


def _shape(instance: Instance) -> tuple:
    position, counts = {node.id: at for at, node in enumerate(instance.nodes)}, Counter[tuple[int, int]]()
    for demand in instance.demands:
        counts[position[demand.source], position[demand.target]] += demand.count
    return [(position[fibre.source], position[fibre.target]) for fibre in instance.fibres], counts
