import math
from itertools import pairwise

import numpy as np
import pytest

from rwa import Demand, Lightpath, Objective
from rwa.base.stop import Stop
from rwa.solver.ways.way import Way
from tests.solver.ways.examples import (
    LINE,
    TRAP,
    arcs,
    problem_of,
    routes,
)
from tests.support import cables


def lit(fibres, route, **details):
    ends = [(fibre.source, fibre.target) for fibre in fibres]
    taken = tuple(ends.index(hop) for hop in pairwise(route))
    return Lightpath(route[0], route[-1], 1, tuple(route), taken, existing=True, **details)


def all_ways(problem):
    return problem.ways_up_to(np.zeros(problem.resources), [math.inf] * len(problem.positions), 100, Stop())


@pytest.mark.parametrize(("objective", "cost"), [("max-accepted", 0), ("min-load", 16), ("min-length", 800)])
def test_a_way_takes_its_width_on_each_link_and_costs_what_the_objective_counts(objective, cost):
    problem = problem_of(LINE, [Demand("a", "c", gbps=400)], objective=Objective(objective))
    [way] = all_ways(problem)
    assert problem.usage(way) == dict.fromkeys(arcs(problem, "abc"), 8)
    assert problem.own_cost(way) == cost


def test_with_duplex_a_way_also_takes_a_site_of_odd_degree_that_it_passes():
    problem = problem_of(cables(("ah", 1), ("bh", 1), ("ch", 1)), [Demand("a", "b", slots=3)], duplex=True)
    [way] = all_ways(problem)
    assert problem.usage(way) == {0: 3, 1: 3, 3: 3}
    assert problem.room(10).tolist() == [10, 10, 10, 10]


def test_the_shorter_route_of_a_pair_is_the_working_one():
    problem = problem_of(TRAP, [Demand("s", "t", protection="link")])
    [way] = all_ways(problem)
    named = {role: routes(problem, [chain]) for role, chain in zip(problem.roles(way), way.chains, strict=True)}
    assert named == {"working": ["sbt"], "backup": ["sat"]}


@pytest.mark.parametrize(("in_service", "new", "role"), [("sbt", "sat", "backup"), ("sat", "sbt", "working")])
def test_a_route_in_service_needs_only_a_partner(in_service, new, role):
    problem = problem_of(TRAP, [Demand("s", "t", protection="link")], existing=[lit(TRAP, in_service)])
    [way] = [way for way in all_ways(problem) if way.lit == 0]
    assert (routes(problem, way.chains), problem.roles(way)) == ([new], (role,))
    assert problem.usage(way)[problem.resources - 1] == problem.room(16)[-1] == 1


def test_a_request_in_service_is_decided_where_one_demand_alone_has_its_width():
    demands = [Demand("a", "b", 2, slots=2), Demand("a", "b", slots=3)]
    problem = problem_of(LINE, demands, existing=[lit(LINE, "ab", slots=2)])
    assert (problem.kept.tolist(), problem.demands.requests.tolist(), problem.undecided) == ([1, 0], [1, 1], [])


def test_a_request_in_service_is_a_way_for_each_demand_that_it_fits():
    demands = [Demand("a", "b", slots=4), Demand("a", "b", gbps=400)]
    problem = problem_of(LINE, demands, existing=[lit(LINE, "ab", slots=4)])
    assert [way for way in all_ways(problem) if not way.chains] == [Way(0, (), 0), Way(1, (), 0)]
