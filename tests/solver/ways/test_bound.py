import math

import pytest

from rwa import Demand, Objective
from rwa.base.stop import Stop
from rwa.solver.incumbent import Incumbent
from rwa.solver.ways import pricing
from rwa.solver.ways.bound import WayBound
from tests.solver.ways.examples import (
    DUCT,
    LINE,
    problem_of,
    routes,
)
from tests.support import cables


def solved(problem):
    flow, reported = WayBound(problem), []
    flow.improve(Stop(), 100, lambda bound, _: reported.append(bound))
    return flow, reported


def test_the_bound_counts_slots_and_prices_the_fibre_that_is_full():
    flow, reported = solved(problem_of(LINE, [Demand("a", "c", 5, slots=4), Demand("b", "c", 1, slots=2)], 12))
    # The narrow request takes 2 of the 12 slots from b to c, which leaves room for 2.5 wide ones.
    assert reported == sorted(reported, reverse=True) and reported[-1] == pytest.approx(3.5)
    assert flow.carried() == pytest.approx([2.5, 1])
    assert flow.best.prices == pytest.approx([0, 0, 0.25, 0, 0, 0], abs=1e-6)


def test_the_lp_finds_ways_that_were_not_known_at_first():
    fibres = cables(("ab", 1), ("ac", 5), ("cb", 5))
    problem = problem_of(fibres, [Demand("a", "b", 4, slots=3)], None, Objective.MIN_WAVELENGTHS)
    assert len(problem.catalogue.known[0]) == 1
    flow, _ = solved(problem)
    assert flow.best.bound == pytest.approx(6)
    assert routes(problem, [way.chains[0] for way, _ in flow.routes]) == ["ab", "acb"]


def test_true_pairs_tighten_a_bound_that_is_blind_to_a_duct():
    problem = problem_of(DUCT, [Demand("s", "t", 6, protection="link")], None, Objective.MIN_WAVELENGTHS)
    flow, _ = solved(problem)
    assert flow.best.bound <= 4 + 1e-6  # twelve routes on three cables
    assert flow.prices().for_pairs.bound == pytest.approx(6)  # each pair needs the one outside the duct


def test_a_search_that_was_cut_short_is_taken_up_again(monkeypatch):
    monkeypatch.setattr(pricing, "_FIRST_STEPS", 1)
    problem = problem_of(DUCT, [Demand("s", "t", 6, protection="link")], None, Objective.MIN_WAVELENGTHS)
    flow, _ = solved(problem)
    assert flow.prices().for_pairs.bound < 5
    flow.tighten(incumbent := Incumbent(problem, Stop(), gap=None))
    assert (incumbent.bound, incumbent.proof) == (6, "cheapest pairs")


def test_with_duplex_a_sites_price_sees_the_link_that_is_left_over():
    star = cables(("ah", 1), ("bh", 1), ("ch", 1))
    demands = [Demand(*ends, slots=2) for ends in ("ab", "bc", "ca")]
    flow, _ = solved(problem_of(star, demands, None, Objective.MIN_WAVELENGTHS, duplex=True))
    assert (flow.prices().plain.bound, flow.prices().with_hubs.bound) == pytest.approx((4, 6))


def test_too_few_slots_are_proven_to_be_too_few():
    flow, _ = solved(problem_of(LINE, [Demand("a", "b", 2, slots=3)], 5, Objective.MIN_LOAD))
    assert flow.best.bound == math.inf
