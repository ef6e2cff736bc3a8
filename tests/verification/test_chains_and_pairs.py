"""The verifier's own searches, on the networks on which the solver's are worked out by hand."""

import pytest

from rwa import Demand
from rwa.verification.chains import ExactChains, ExactPrices
from rwa.verification.clock import Clock
from rwa.verification.pairs import ExactPairs
from rwa.verification.routes import Fibres
from tests.solver.ways.examples import BOW_TIE, DUCT, LINE, TRAP, instance_of
from tests.support import cables


def chains_on(fibres, sites=""):
    """Each slot pays the km."""
    instance = instance_of(fibres, [], sites=sites)
    prices = ExactPrices([int(fibre.length_km) for fibre in fibres], [0] * len(fibres), [0] * len(instance.nodes))
    return ExactChains(Fibres(instance), Clock(60, len(fibres)), prices)


@pytest.mark.parametrize(
    ("target", "sites", "fewest", "found"),
    [
        ("b", "", True, (0, 4 * 400)),
        ("c", "b", True, (0, 8 * 800)),
        ("c", "b", False, (1, 4 * 800)),
        ("d", "bc", True, (1, 4 * 400 + 8 * 800)),
        ("d", "", True, None),
    ],
)
def test_a_chain_pays_each_lightpaths_width(target, sites, fewest, found):
    chain = chains_on(LINE, sites).cheapest(Demand("a", target, gbps=400), fewest)
    assert (chain and (chain.regenerations, chain.cost)) == found


@pytest.mark.parametrize(
    ("rules", "cost"), [({}, 3), ({"max_hops": 2}, 4), ({"route": tuple("sat")}, 5), ({"max_km": 2.5}, None)]
)
def test_a_chain_keeps_the_demands_rules(rules, cost):
    chain = chains_on(TRAP).cheapest(Demand("s", "t", **rules))
    assert (chain and chain.cost) == cost


def test_a_chain_does_not_go_out_to_a_regenerator_and_back():
    assert chains_on(cables(("ab", 600), ("bc", 600), ("br", 10)), "r").cheapest(Demand("a", "c", gbps=100)) is None


@pytest.mark.parametrize(("sites", "fewest"), [("bc", 1), ("c", 1), ("", None)])
def test_the_regenerations_that_one_route_needs(sites, fewest):
    assert chains_on(LINE, sites).fewest_on(Demand("a", "d", gbps=400), [0, 2, 4]) == fewest


@pytest.mark.parametrize(("fibres", "least", "true"), [(TRAP, 9, 9), (DUCT, 6, 12), (BOW_TIE, 6, 6)])
def test_only_the_true_cost_of_a_pair_heeds_risks(fibres, least, true):
    pairs, demand = ExactPairs(chains_on(fibres)), Demand("s", "t", protection="link")
    assert (pairs.least_cost(demand), pairs.split(demand, least)) == (least, (true, True))


@pytest.mark.parametrize(
    ("fibres", "rules", "exists"),
    [
        (BOW_TIE, {"protection": "link"}, True),
        (BOW_TIE, {"protection": "node"}, False),
        (DUCT, {"protection": "link"}, True),
        (DUCT, {"protection": "link", "max_km": 9}, False),
    ],
)
def test_whether_any_pair_exists(fibres, rules, exists):
    assert ExactPairs(chains_on(fibres)).exists(Demand("s", "t", **rules)) is exists


def test_the_hazards_of_a_route_are_named_in_words():
    hazards = ExactPairs(chains_on(DUCT)).hazards(Demand("s", "t", protection="node"), [0, 2])
    assert hazards == {"the cable of fibre 0 (s > a)", "the cable of fibre 2 (a > t)", "the risk 'duct'", "the site a"}
