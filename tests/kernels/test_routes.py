"""The route kernels on a diamond: a > b > d is short in hops, and a > c > e > d in km."""

import numpy as np
import pytest

from rwa import Demand, Fibre, Objective
from rwa.plugin import Problem
from tests.support import network

FIBRES = [Fibre("a", "b", 50), Fibre("b", "d", 50), Fibre("a", "c", 10), Fibre("c", "e", 10), Fibre("e", "d", 10)]
UPPER, LOWER = (0, 1), (2, 3, 4)


def ways(**reach):
    return Problem(network(FIBRES, [Demand("a", "d", **reach)], 1), Objective.MAX_ACCEPTED).ways


@pytest.mark.parametrize(
    ("cost", "reach", "route", "total"),
    [
        ([1, 1, 1, 1, 1], {}, UPPER, 2),
        ([1, 3, 1, 1, 1], {}, LOWER, 3),
        ([1, 3, 1, 1, 1], {"max_hops": 2}, UPPER, 4),
        ([1, 1, 1, 1, 1], {"max_km": 99}, LOWER, 3),
        ([1, 1, np.inf, 1, 1], {"max_km": 99}, (), np.inf),
    ],
)
def test_the_cheapest_route_within_reach(cost, reach, route, total):
    cost = np.array(cost, float)
    assert (ways(**reach).cheapest(0, cost), ways(**reach).costs(cost)[0]) == (route, total)


@pytest.mark.parametrize(("ceiling", "routes"), [(1.9, []), (2, [UPPER]), (3, [UPPER, LOWER])])
def test_routes_are_listed_up_to_a_cost(ceiling, routes):
    assert [route for _, route in ways().all_up_to(np.ones(5), {0: ceiling})] == routes
