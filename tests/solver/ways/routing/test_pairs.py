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
    cost, pair = problem.pairs.relaxed(demand, prices)
    assert (cost, routes(problem, pair)) == (9, ["sat", "sbt"])
    assert problem.pairs.dived(demand, prices, Stop()) is None


def test_the_relaxed_pair_is_blind_to_a_duct_and_the_search_is_not():
    problem, demand, prices = protected(DUCT)
    assert problem.pairs.relaxed(demand, prices) == (6, None)
    cost, pair = problem.pairs.searched(demand, prices, 100, Stop())
    assert (cost, routes(problem, pair)) == (12, ["sat", "sct"])


def test_a_search_that_runs_out_of_effort_gives_a_lower_bound():
    problem, demand, prices = protected(DUCT)
    cost, pair = problem.pairs.searched(demand, prices, 1, Stop())
    assert 4 <= cost <= 12 and pair is None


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
