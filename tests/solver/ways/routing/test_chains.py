import math

import numpy as np
import pytest

from rwa import Demand
from rwa.base.stop import Stop
from rwa.solver.ways.way import Segment, Way, segment_in
from tests.solver.ways.examples import (
    FAR,
    LINE,
    NEAR,
    TRAP,
    arcs,
    by_km,
    problem_of,
    spelt,
)
from tests.support import cables


def cheapest(problem, search=None, **options):
    search = search or problem.policy
    [(cost, chain)] = search.cheapest(problem.instance.demands, problem.prices(by_km(problem)), Stop(), **options)
    return cost, chain and spelt(problem, chain)


@pytest.mark.parametrize(("route", "width", "mode", "carriers"), [("ab", 4, NEAR, 1), ("abc", 8, FAR, 4)])
def test_a_segment_has_the_narrowest_mode_that_reaches(route, width, mode, carriers):
    problem = problem_of(LINE, [Demand("a", "b", gbps=400)])
    segment = problem.segment(0, arcs(problem, route))
    assert (segment.width, segment.mode, segment.carriers) == (width, mode, carriers)
    assert Way(0, ((segment,),)).transponders == 2 * carriers
    assert problem.segment(0, arcs(problem, "abcd")) is None


def test_a_segment_is_still_a_tuple_of_arcs_and_width():
    segment = segment_in(NEAR, 1, (3, 5), 4)
    route, width = segment
    assert (route, width) == ((3, 5), 4)
    assert {segment: "found"}[Segment((3, 5), 4)] == "found"


def test_a_longer_route_in_a_narrow_mode_may_beat_a_shorter_one():
    fibres = cables(("ac", 600), ("ab", 250), ("bc", 250))
    problem = problem_of(fibres, [Demand("a", "c", gbps=400)])
    hops = problem.prices(np.array([1.5, 1.5, 1, 1, 1, 1]))
    [(cost, chain)] = problem.policy.cheapest(problem.instance.demands, hops, Stop())
    assert (cost, spelt(problem, chain)) == (8, "abc:4")  # against 8 slots at 1.5 on the direct cable


def test_the_policy_takes_the_fewest_regenerations_though_more_would_be_cheaper():
    problem = problem_of(LINE, [Demand("a", "c", gbps=400)], sites="b")
    assert cheapest(problem) == (6400, "abc:8")
    assert cheapest(problem, problem.chains) == (3200, "ab:4 bc:4")


def test_the_cuts_of_a_route_are_all_that_have_the_fewest_regenerations():
    problem = problem_of(LINE, [Demand("a", "d", gbps=400)], sites="bc")
    cuts = problem.policy.cuts(problem.instance.demands[0], arcs(problem, "abcd"))
    assert sorted(spelt(problem, chain) for chain in cuts) == ["ab:4 bcd:8", "abc:8 cd:4"]
    assert tuple(Segment(arcs(problem, hop), 4) for hop in ("ab", "bc", "cd")) not in cuts
    dear_at_the_end = problem.prices(np.array([1, 1, 1, 1, 9, 9.0]))
    assert spelt(problem, cuts.cheapest(dear_at_the_end)) == "abc:8 cd:4"


def test_a_chain_does_not_go_out_to_a_regenerator_and_back():
    fibres = cables(("ab", 600), ("bc", 600), ("br", 10))
    assert cheapest(problem_of(fibres, [Demand("a", "c", gbps=100)], sites="r")) == (math.inf, None)


@pytest.mark.parametrize(
    ("rules", "found"),
    [
        ({}, (6, "sabt:2")),
        ({"max_hops": 2}, (8, "sbt:2")),
        ({"route": tuple("sat")}, (10, "sat:2")),
        ({"max_hops": 2, "max_km": 3.5}, (math.inf, None)),
    ],
)
def test_the_search_and_the_listing_keep_the_same_rules(rules, found):
    problem = problem_of(TRAP, [Demand("s", "t", slots=2, **rules)])
    assert cheapest(problem) == found
    listed = problem.ways_up_to(by_km(problem), [found[0]] * len(problem.positions), 100, Stop())
    assert [spelt(problem, way.chains[0]) for way in listed] == [found[1]] * bool(found[1])
