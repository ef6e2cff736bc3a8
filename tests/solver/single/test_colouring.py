from rwa import Fibre, Objective
from rwa.plugin import Problem, Stop
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.colouring import coloured
from tests.support import network


def test_routes_on_a_line_take_no_more_wavelengths_than_its_load_and_reservations():
    line = network(["ab", Fibre("b", "c", None, [1]), "cd"], ["ab", "ac", "bd", "cd"])
    routes = Assignment.of([(0, 0, [0]), (1, 0, [0, 1]), (2, 0, [1, 2]), (3, 0, [2])])
    plan = coloured(Problem(line, Objective.MIN_WAVELENGTHS), routes, Stop())
    assert plan.wavelength[[0, 3]].tolist() == [0, 0] and sorted(plan.wavelength[[1, 2]]) == [1, 2]
