import math

import pytest

from rwa import Demand
from rwa.base.stop import Stop
from tests.solver.ways.examples import (
    BOW_TIE,
    DUCT,
    TRAP,
    by_km,
    problem_of,
    routes,
)


def protected(fibres, kind="link"):
    problem = problem_of(fibres, [demand := Demand("s", "t", protection=kind)])
    return problem, demand, problem.prices(by_km(problem))


def test_the_cheapest_pair_need_not_hold_the_cheapest_route():
    problem, demand, prices = protected(TRAP)
    cost, both = problem.pairs.relaxed(demand, prices)
    assert (cost, routes(problem, problem.pairs.allowed(demand, both, prices))) == (9, ["sat", "sbt"])
    assert routes(problem, problem.pairs.any_pair(demand, prices, Stop())) == ["sat", "sbt"]


def test_the_relaxed_pair_is_blind_to_a_duct_and_the_search_is_not():
    problem, demand, prices = protected(DUCT)
    cost, both = problem.pairs.relaxed(demand, prices)
    assert (cost, problem.pairs.allowed(demand, both, prices)) == (6, None)
    least, cost, pair = problem.pairs.cheapest(demand, prices, 0, math.inf, 1000)
    assert (least, cost, routes(problem, pair)) == (12, 12, ["sat", "sct"])


def test_a_search_that_runs_out_of_steps_gives_a_lower_bound():
    problem, demand, prices = protected(DUCT)
    least, cost, pair = problem.pairs.cheapest(demand, prices, 0, math.inf, 1)
    assert least < 12 and (cost, pair) == (math.inf, None)


def test_no_pair_is_sought_from_the_ceiling_on():
    problem, demand, prices = protected(DUCT)
    assert problem.pairs.cheapest(demand, prices, 0, 11, 1000) == (11, 11, None)


def test_a_site_is_a_hazard_only_under_node_protection():
    problem, demand, prices = protected(BOW_TIE)
    assert problem.pairs.relaxed(demand, prices)[0] == 6
    problem, demand, prices = protected(BOW_TIE, "node")
    assert problem.pairs.unavoidable(demand, prices, Stop()) == [("site", problem.chains.number["m"])]
    assert problem.unroutable.tolist() == [0]


@pytest.mark.parametrize(
    ("ceiling", "listed"), [(11, []), (12, [["sat", "sct"]]), (math.inf, [["sat", "sct"], ["sbt", "sct"]])]
)
def test_every_pair_up_to_a_price_is_listed(ceiling, listed):
    problem, _, _ = protected(DUCT)
    ways = problem.ways_up_to(by_km(problem), [ceiling], 100, Stop())
    assert sorted(routes(problem, way.chains) for way in ways) == listed


def test_a_listing_that_would_be_too_long_is_none():
    problem, _, _ = protected(DUCT)
    assert problem.ways_up_to(by_km(problem), [math.inf], 1, Stop()) is None
