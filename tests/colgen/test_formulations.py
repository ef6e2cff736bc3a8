import json

import networkx as nx
import pytest

import rwa
import rwa.testing
from rwa.base import registry
from tests.support import EXAMPLES, FORMULATIONS, edge_colouring, network, torus

SMALL = ["star", "triangle", "petersen", "source-cycle", "tight-1", "tight-2"]
SMALL += [f"{kind}-{at}" for kind in ("cardinality", "continuity", "fractional") for at in (1, 2, 3)]


def test_max_irc_solves_the_star_with_one_configuration_of_weight_three():
    found = rwa.bound(rwa.read(EXAMPLES / "star.json"), formulation="max-irc", textbook=True)
    assert found.configurations == ((pytest.approx(3), {0: 1, 1: 1, 2: 1}),)


def test_irc_needs_at_least_two_configurations_on_the_star():
    found = rwa.bound(rwa.read(EXAMPLES / "star.json"), formulation="irc", textbook=True)
    assert found.lp_bound == pytest.approx(6)
    assert len(found.configurations) >= 2


def test_a_cycle_through_the_source_is_no_connection():
    instance = network(["sa", "as", "sb", "bs", "st"], ["st3"], 1)
    assert rwa.bound(instance, pricing="flow", textbook=True).lp_bound == pytest.approx(1)


@pytest.mark.parametrize("formulation", ["max-irc", "irc"])
def test_branch_and_price_closes_a_gap_that_the_lp_cannot(formulation):
    instance = edge_colouring(nx.petersen_graph(), 3)
    assert rwa.bound(instance, textbook=True).lp_bound == pytest.approx(15)
    plan = rwa.solve(instance, formulation=formulation)
    assert (plan.value, plan.status, plan.proof) == (13, "optimal", "branch-and-price")


def test_branch_and_price_proves_the_fewest_wavelengths():
    plan = rwa.solve(edge_colouring(nx.petersen_graph(), None))
    assert (plan.value, plan.status, plan.proof) == (4, "optimal", "branch-and-price")


@pytest.mark.parametrize("objective", ["min-congestion", "min-load"])
def test_branch_and_price_proves_that_no_plan_exists(objective):
    with pytest.raises(rwa.NoPlanError, match="this is proven"):
        rwa.solve(edge_colouring(nx.petersen_graph(), 3), objective=objective)


def test_a_silent_heuristic_proves_nothing():
    triangle = network(["ab", "bc", "ca"], ["ac", "ba", "cb"], 2)
    found = rwa.bound(triangle, pricing="greedy", textbook=True)
    assert (found.lp_bound, found.converged) == (pytest.approx(3), False)
    plan = rwa.solve(triangle, pricing="greedy", textbook=True)
    assert (plan.value, plan.bound, plan.status) == (2, 3, "feasible")


def test_a_bound_that_is_cut_short_is_still_valid():
    found = rwa.bound(torus(6, 20), textbook=True, time_limit=1, solver="highs")
    assert not found.converged
    assert found.lp_bound >= rwa.solve(torus(6, 20), time_limit=1).value


def test_enumeration_past_the_limit_is_refused_and_names_the_flow_pricer():
    with pytest.raises(rwa.PluginError, match=r"100,000 routes.*--pricing flow"):
        rwa.bound(torus(6, 4), formulation="max-is", pricing="independent-set", textbook=True)


def test_a_pricer_is_refused_for_a_formulation_that_it_does_not_serve():
    with pytest.raises(rwa.PluginError, match="serves max-is, max-is-prime, not irc"):
        rwa.solve(rwa.read(EXAMPLES / "star.json"), formulation="irc", pricing="independent-set")


@pytest.mark.parametrize("name", FORMULATIONS)
def test_formulations_conform(name):
    rwa.testing.check_formulation(name)


@pytest.mark.parametrize("name", registry.names(registry.PRICING))
def test_pricers_conform(name):
    rwa.testing.check_pricer(name)


def test_the_conformance_check_catches_a_heuristic_that_calls_itself_exact(monkeypatch):
    monkeypatch.setattr("rwa_plugins.pricing.heuristics.Greedy.exact", True)
    with pytest.raises(AssertionError, match="not tight"):
        rwa.testing.check_pricer("greedy")


def test_the_conformance_check_catches_a_false_bound(monkeypatch):
    monkeypatch.setattr("rwa_plugins.irc.Irc.bound", lambda *_: rwa.plugin.LpBound(1.0, True))
    with pytest.raises(AssertionError, match="cuts off the optimum"):
        rwa.testing.check_formulation("irc")


@pytest.mark.parametrize("name", SMALL)
def test_the_enumerated_values_are_reproduced(data, name):
    expected = json.loads((data / "small/expected.json").read_text())[name]
    instance = rwa.read(data / f"small/{name}.json")
    for formulation, value in expected["lp"].items():
        assert rwa.bound(instance, formulation=formulation, textbook=True).lp_bound == pytest.approx(value, abs=1e-5)
    for objective in ("max-accepted", "min-wavelengths"):
        plan = rwa.solve(instance, objective=objective)
        assert (plan.value, plan.status) == (expected[objective.replace("-", "_")], "optimal")
