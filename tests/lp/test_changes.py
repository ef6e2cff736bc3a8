"""A model answers for its program as it is now."""

import pytest

from rwa.base.stop import Stop
from rwa.lp.backends import Backends, Model
from rwa.lp.program import Program


def gain(program):
    program.gain[0] = 5


def coefficient(program):
    program.put(0, 0, 1)


def limit(program):
    program.row_upper[0] = 6


def new_variable_beside_an_old_one(program):
    program.put(0, [0, *program.variables(1, gain=3)], [1, 4])


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize(
    ("change", "optimum"), [(gain, 20), (coefficient, 2), (limit, 6), (new_variable_beside_an_old_one, 3)]
)
def test_a_change_after_a_solve_counts(solver, change, optimum):
    program = Program()
    program.put(program.rows(1, upper=4), program.variables(1, gain=1))
    model = Model(program, Backends(solver), Stop())
    assert model.solve().bound == 4
    change(program)
    assert model.solve().bound == optimum
