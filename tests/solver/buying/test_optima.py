import csv
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa import Demand, Fibre, Instance, Mode, Node
from rwa.base.stop import Stop
from rwa.solver.buying import kit
from rwa.solver.buying.greedy import cheapest_packing
from rwa.solver.buying.kit import CostKind
from rwa.solver.buying.spreading import spread
from tests.solver.buying import cases
from tests.support import SHARED, WITHOUT_PRICES, cables, network

MODES = [Mode("100G", 100, 1, 2000, cost=5), Mode("400G", 400, 2, 150, cost=11)]
LINE = cables(("ab", 100), ("bc", 100))


def spare(fibres, cost):
    return [replace(fibre, cost=cost) for fibre in fibres]


def cheapest(instance, **options):
    plan = rwa.solve(instance, objective="min-cost", solver="highs", **options)
    assert plan.status == "optimal"
    assert plan.value == sum(line.cost for line in plan.bill)
    return plan


def bill(plan):
    return sorted((line.item, line.where, line.count) for line in plan.bill)


def test_a_groomed_service_may_use_the_one_route_of_a_lit_pair_that_a_mode_fits():
    triangle = cables(("ab", 10), ("ac", 60), ("cb", 60))
    lit = rwa.solve(network(triangle, [Demand("a", "b", protection="link")], 2))
    nodes, modes = [Node(name, regenerates=True) for name in "abc"], [Mode("m", 100, 1, 100)]
    instance = Instance(nodes, triangle, [Demand("a", "b", gbps=100, protection="link")], 2, modes=modes)
    plan = rwa.solve(instance, existing=lit, groom=True)
    assert plan.value == 1
    assert [path.nodes for path in plan.lightpaths if path.existing and path.clients] == [("a", "b")]


@settings(max_examples=250)
@given(st.randoms(use_true_random=True))
def test_any_mix_of_features_ends_at_the_least_cost(random):
    case, best = cases.with_least_cost(random)
    for textbook in (False, True):
        cases.check(case, best, textbook=textbook, time_limit=30)


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_services_that_change_or_are_cut_end_at_the_least_cost(random):
    cases.check(*cases.with_least_cost(random, cases.story), threads=1, time_limit=30)


@settings(max_examples=100)
@given(st.randoms(use_true_random=True))
def test_no_prices_certify_more_than_the_least_cost(random):
    case, best = cases.with_least_cost(random)
    plan = cases.check(case, best, threads=1)
    for _ in range(5 if plan else 0):
        prices = [random.choice([0, 0, 0.5, 1, 3, 10]) for _ in plan.instance.fibres]
        forged = replace(plan, certificate=replace(plan.certificate, fibre_prices=prices))
        assert (rwa.verify(forged).certified_bound or 0) <= (plan.value if case.cut else best)


@settings(max_examples=100)
@given(st.randoms(use_true_random=True), st.sampled_from(WITHOUT_PRICES[:4]))
def test_other_objectives_light_no_spare_pair_and_pay_no_less(random, objective):
    case, best = cases.with_least_cost(random)
    options = {"existing": case.existing, "cut": case.cut, "groom": case.groom, "solver": "highs"}
    try:
        plan = rwa.solve(case.instance, objective=objective, **options)
    except (rwa.NoPlanError, rwa.InputError):
        return
    assert rwa.verify(plan)
    assert all(line.item != "fibre pair" for line in plan.bill)
    if not plan.blocked and plan.wavelengths <= case.instance.wavelengths:
        assert sum(line.cost for line in plan.bill) >= best


@settings(max_examples=150)
@given(st.randoms(use_true_random=True))
def test_a_first_order_that_is_spread_verifies(random):
    case = cases.drawn(random)
    options = {"existing": case.existing, "cut": case.cut, "groom": case.groom, **cases.QUICKLY}
    with pytest.MonkeyPatch.context() as patch, suppress(rwa.NoPlanError, rwa.InputError):
        patch.setattr(kit, "completed", lambda *_: None)
        assert rwa.verify(rwa.solve(case.instance, objective="min-cost", gap=1, **options))


def test_price_chooses_between_a_regeneration_and_more_carriers():
    nodes = [Node("a"), Node("b", regenerates=True), Node("c")]
    instance = Instance(nodes, LINE, [Demand("a", "c", gbps=400)], 4, modes=MODES)
    assert bill(cheapest(instance)) == [("100G", "a", 4), ("100G", "c", 4)]
    assert bill(cheapest(instance, wavelengths=3)) == [("400G", "a", 1), ("400G", "b", 2), ("400G", "c", 1)]


@pytest.mark.parametrize(("cost", "value", "pairs"), [(1, 21, 1), (3, 22, 0)])
def test_a_spare_pair_is_weighed_against_a_dearer_mode(cost, value, pairs):
    modes = [Mode("100G", 100, 1, cost=5), Mode("200G", 200, 1, cost=11)]
    span = cables(("ab", 100))
    plan = cheapest(network(span + spare(span, cost), [Demand("a", "b", 2, gbps=100)], 1, modes=modes), groom=True)
    assert (plan.value, sum(line.count for line in plan.bill if line.item == "fibre pair")) == (value, pairs)


def test_a_cable_is_paid_once_for_both_directions_and_never_again():
    instance = network(spare(cables(("ab", 1)), 7), ["ab", "ba"], 2)
    assert (first := cheapest(instance)).value == 7
    assert cheapest(replace(instance, demands=[Demand("a", "b", 2), Demand("b", "a")]), existing=first).value == 0


def test_room_in_a_lit_lightpath_is_free():
    services = [Demand("a", "b", gbps=gbps, service=name) for name, gbps in (("old", 40), ("new", 60), ("more", 10))]
    lit = cheapest(network(LINE, services[:1], 4, modes=MODES), groom=True)
    grown = cheapest(network(LINE, services[:2], 4, modes=MODES), groom=True, existing=lit)
    assert (grown.value, [path.services for path in grown.lightpaths]) == (0, [("old", "new")])
    assert cheapest(network(LINE, services[1:], 4, modes=MODES), groom=True, existing=lit).value == 10
    assert cheapest(network(LINE, services[:2], 4, modes=MODES), existing=lit).value == 10


def test_a_route_changes_between_parallel_pairs_to_find_a_block():
    fibres = [Fibre("a", "b", 1, [1]), Fibre("b", "c", 1, [2]), Fibre("a", "b", 1, cost=9), Fibre("b", "c", 1, cost=9)]
    problem = CostKind(False).kit(network(fibres, ["ac"], 2), "min-cost", (), Stop()).problem
    assert spread(problem, cheapest_packing(problem, problem.known_costs()), Stop()).cost == 9


def test_many_regenerated_requests_reach_the_spare_pairs():
    sites = [Node(name, regenerates=True) for name in "abcdefghij"]
    chain = cables(*((a.id + b.id, 100) for a, b in pairwise(sites)))
    modes = [Mode("far", 100, 1, 500, cost=1), Mode("near", 200, 1, 300, cost=3)]
    instance = Instance(sites, chain + spare(chain, 2), [Demand("a", "j", 4, gbps=100)], 2, modes=modes)
    assert cheapest(instance).value == 4 * 4 + 9 * 2


OPERATOR = SHARED / "operator"


@pytest.mark.skipif(not OPERATOR.exists(), reason="needs the operator's instances")
@pytest.mark.parametrize("groom", [False, True])
def test_known_least_costs_are_reached_and_certified(groom):
    for case in csv.DictReader((OPERATOR / "transponders.csv").read_text().splitlines()):
        plan = cheapest(OPERATOR / f"{case['instance']}.json", wavelengths=1536, groom=groom, shorten=False)
        assert plan.value == rwa.verify(plan).certified_bound == int(case["least_cost" + "_groomed" * groom])
