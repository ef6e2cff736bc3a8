import json
from collections import Counter
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa import Demand, Fibre
from tests import oracle
from tests.strategies import constrained_instances
from tests.support import EXAMPLES, WITHOUT_PRICES, both_ways, network

METHODS = [{}, {"textbook": True}, {"formulation": "compact", "textbook": True}]


def part_of_a_plan(instance, keep):
    plan = rwa.solve(instance, threads=1)
    return replace(plan, lightpaths=plan.lightpaths[::2][:keep])


@pytest.mark.parametrize("objective", WITHOUT_PRICES)
@settings(max_examples=60)
@given(constrained_instances(), st.integers(0, 2))
def test_any_mix_of_constraints_ends_at_the_true_optimum(objective, instance, keep):
    existing = part_of_a_plan(instance, keep)
    best = oracle.optimum(instance, objective, existing.lightpaths)
    for options in METHODS:
        if best is None:
            with pytest.raises(rwa.NoPlanError) as refusal:
                rwa.solve(instance, objective=objective, existing=existing, **options)
            assert refusal.value.proven
            continue
        plan = rwa.solve(instance, objective=objective, existing=existing, **options)
        assert (plan.value, plan.status) == (best, "optimal"), options
        kept = [(path.nodes, path.fibres, path.wavelength) for path in plan.lightpaths if path.existing]
        assert kept == [(path.nodes, path.fibres, path.wavelength) for path in existing.lightpaths]


@settings(max_examples=80)
@given(constrained_instances())
def test_verify_rejects_a_plan_with_any_one_constraint_broken(instance):
    plan = rwa.solve(instance, threads=1)
    for path in plan.lightpaths[:2]:
        served = next(d for d in instance.demands if (d.source, d.target) == (path.source, path.target))
        km = sum(instance.fibres[fibre].length_km for fibre in path.fibres)

        def with_demand(served=served, **change):
            return {"demands": [replace(d, **change) if d is served else d for d in instance.demands]}

        def closed(*positions, wavelength=path.wavelength):
            fibres = enumerate(instance.fibres)
            return {"fibres": [replace(f, unavailable=(wavelength,)) if at in positions else f for at, f in fibres]}

        broken = {"unavailable": closed(path.fibres[-1]), " km ": with_demand(max_km=km - 0.5)}
        broken["the value"] = with_demand(weight=served.weight + 1)
        if len(path.fibres) > 1:
            broken["hops"] = with_demand(max_hops=len(path.fibres) - 1)
        if instance.duplex:
            back = [at for at, f in enumerate(instance.fibres) if (f.target, f.source) == path.nodes[:2]]
            broken["is unavailable"] = closed(*back)
        for word, change in broken.items():
            faults = rwa.verify(replace(plan, instance=replace(instance, **change))).faults
            assert any(word in fault for fault in faults), (word, faults)


def test_every_reason_for_blocking_is_true(record_property):
    seen = Counter()

    @settings(max_examples=200)
    @given(constrained_instances())
    def check(instance):
        plan = rwa.solve(instance, threads=1, time_limit=5)
        taken = {(at, w) for at, fibre in enumerate(instance.fibres) for w in fibre.unavailable}
        for path in plan.lightpaths:
            fibres = [*path.fibres, *(oracle._reverse(instance, at) for at in path.fibres if instance.duplex)]
            taken |= {(at, path.wavelength) for at in fibres}
        wavelengths = range(1, plan.wavelengths + 1)
        for entry in plan.blocked:
            demand = next(d for d in instance.demands if (d.source, d.target) == (entry.source, entry.target))
            routes = list(oracle.routes(instance, demand))
            unlimited = list(oracle.routes(instance, replace(demand, max_hops=None, max_km=None)))
            assert not any(all((at, w) not in taken for at in route) for route in routes for w in wavelengths)
            assert (entry.cause == "no-route") == (not unlimited)
            assert (entry.cause == "out-of-reach") == (bool(unlimited) and not routes)
            if entry.cause == "full-cut":
                assert all(route & set(entry.fibres) for route in unlimited)
                for at in entry.fibres:
                    pair = {at, oracle._reverse(instance, at) if instance.duplex else at}
                    assert all(any((fibre, w) in taken for fibre in pair) for w in wavelengths)
            seen[entry.cause] += 1

    check()
    record_property("reasons for blocking", dict(seen))
    assert len(seen) == 4


@pytest.mark.parametrize("name", ["unavailable", "weight", "max_hops", "max_km", "duplex", "all-1", "all-2"])
@pytest.mark.parametrize("options", METHODS)
def test_the_enumerated_values_are_reproduced(data, name, options):
    plan = rwa.solve(rwa.read(data / f"constrained/{name}.json"), **options)
    expected = json.loads((data / "constrained/expected.json").read_text())[name]["value"]
    assert (plan.value, plan.status) == (expected, "optimal")


def test_duplex_folds_a_pair_into_its_larger_count():
    plan = rwa.solve(network(both_ways("ab"), ["ab2", "ba5"]), duplex=True)
    assert (plan.instance.demands, plan.value) == ((Demand("a", "b", 5),), 5)


def test_duplex_folding_keeps_the_higher_weight_and_the_tighter_reach():
    instance = network(both_ways("ab"), [Demand("a", "b", 2, weight=3), Demand("b", "a", 5, max_hops=1)], 4)
    plan = rwa.solve(instance, duplex=True)
    assert plan.instance.demands == (Demand("a", "b", 2, 3, 1), Demand("a", "b", 3, 1, 1))
    assert plan.value == 8


def test_a_fibre_with_no_reverse_carries_nothing_in_duplex():
    plan = rwa.solve(network(["ab", "ab", "ba"], ["ab3"], 1), duplex=True)
    assert [path.fibres for path in plan.lightpaths] == [(0,)]


def test_one_pair_may_have_demands_of_different_weight():
    plan = rwa.solve(network(["ab"], [Demand("a", "b", 2), Demand("a", "b", 2, weight=2.5)], 3))
    assert plan.value == 6
    assert sorted(path.demand for path in plan.lightpaths) == [0, 1, 1]


@pytest.mark.parametrize("weights", [(1 / 3, 2 / 7, 0.1), (1e-4, 3e-4, 2e-4), (1e6, 1, 3), (1e6, 2e6, 5e6)])
@pytest.mark.parametrize("options", METHODS)
def test_awkward_weights_still_end_in_a_proof(weights, options):
    demands = [Demand(*ends, weight=weight) for ends, weight in zip(["ac", "ba", "cb"], weights, strict=True)]
    plan = rwa.solve(network(["ab", "bc", "ca"], demands, 2), time_limit=20, **options)
    assert (plan.value, plan.status) == (pytest.approx(sum(weights) - min(weights), rel=1e-8), "optimal")


@pytest.mark.parametrize("weights", [(1e-7, 1e-7), (1e9, 1)])
def test_weights_that_no_proof_could_tell_apart_are_refused(weights):
    with pytest.raises(rwa.InputError, match="precision"):
        rwa.solve(network(["ab"], [Demand("a", "b", weight=weight) for weight in weights], 1))


def test_a_route_of_exactly_the_reach_is_allowed():
    instance = network([Fibre("a", "b", 0.1), Fibre("b", "c", 0.2)], ["ac"], 1)
    assert rwa.solve(instance, max_km=0.3).value == 1
    assert rwa.solve(instance, max_km=0.2999).blocked[0].cause == "out-of-reach"


def test_max_km_needs_lengths():
    with pytest.raises(rwa.InputError, match="--max-km needs fibre lengths, and that of a > b"):
        rwa.solve(network(["ab"], ["ab"]), max_km=10)


def test_existing_lightpaths_are_matched_by_name_in_a_grown_network():
    old = rwa.solve(rwa.read(EXAMPLES / "iberia.json"))
    grown = rwa.read(EXAMPLES / "iberia-grown.json", EXAMPLES / "iberia-traffic.csv")
    plan = rwa.solve(replace(grown, nodes=grown.nodes[::-1], fibres=grown.fibres[::-1]), existing=old)
    kept = [(path.nodes, path.wavelength) for path in plan.lightpaths if path.existing]
    assert kept == [(path.nodes, path.wavelength) for path in old.lightpaths]


def test_existing_lightpaths_beyond_the_demand_stay_and_count_for_nothing():
    old = rwa.solve(network(["ab", "bc"], ["ab2", "bc"], 3))
    plan = rwa.solve(network(["ab", "bc"], ["ab1", "ac3"], 3), existing=old)
    assert sum(path.existing for path in plan.lightpaths) == 3
    assert plan.value == 2


@pytest.mark.parametrize(
    ("now", "options", "cause"),
    [
        (network(["ab", "cb"], ["ac2"], 2), {}, "its fibre b > c is gone"),
        (network(["ab", "bc"], ["ac2"], 1), {}, "above W = 1"),
        (network(["ab", Fibre("b", "c", None, [1])], ["ac2"], 2), {}, "unavailable on b > c"),
        (network(["ab", "bc"], ["ac2"], 2), {"max_hops": 1}, "beyond the reach"),
        (network(["ab", "bc"], ["ac2"], 2), {"duplex": True}, "has no reverse"),
    ],
)
def test_an_existing_lightpath_that_no_longer_fits_is_named(now, options, cause):
    old = rwa.solve(network(["ab", "bc"], ["ac2"], 2))
    with pytest.raises(rwa.InputError, match=rf"existing lightpath \d \(a > c, wavelength \d\).*{cause}"):
        rwa.solve(now, existing=old, **options)


def test_existing_lightpaths_that_clash_are_named():
    old = rwa.solve(network(["ab"], ["ab2"], 2))
    with pytest.raises(rwa.InputError, match="clashes with the lightpath a > b"):
        rwa.solve(old.instance, existing=replace(old, lightpaths=old.lightpaths[:1] * 2))


def test_a_plugin_is_refused_a_constraint_that_it_lacks(monkeypatch):
    monkeypatch.setattr("rwa_plugins.pricing.flow.Flow.supports", frozenset())
    instance = rwa.Instance.from_networkx(nx.path_graph(3), {(0, 2): 1})
    with pytest.raises(rwa.PluginError, match="'flow' does not support these constraints: duplex, reach"):
        rwa.solve(instance, pricing="flow", duplex=True, max_hops=2)
