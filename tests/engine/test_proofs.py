"""Optima and bounds where two features meet."""

import json
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa import Demand, Fibre, Instance
from tests import oracle
from tests.strategies import constrained_instances, shared_pairs, weights
from tests.support import EXAMPLES, WITHOUT_PRICES, both_ways, network, run

METHODS = [{}, {"textbook": True}, {"formulation": "compact", "textbook": True}]


def optimum(instance, objective=None, **options):
    """The proven optimum, or None where it is proven that there is no plan."""
    try:
        plan = rwa.solve(instance, objective=objective, time_limit=20, **options)
    except rwa.NoPlanError as refusal:
        assert refusal.proven
        return None
    assert plan.status == "optimal" and rwa.verify(plan)
    return plan.value


@pytest.mark.parametrize("order", [1, -1])
def test_a_lit_path_serves_the_demand_that_only_it_can(order):
    lit = rwa.solve(network(["ab", "ac", "cb"], [Demand("a", "b", max_hops=1)], 1))
    instance = replace(lit.instance, demands=[Demand("a", "b", max_hops=3), Demand("a", "b", max_hops=1)][::order])
    assert (optimum(instance, existing=lit), optimum(instance, "min-load", existing=lit)) == (2, 3)


@pytest.mark.parametrize(("detour", "best"), [(["ac", "cb"], 6), ([], 5)])
def test_a_lit_path_serves_the_lighter_demand_where_the_heavier_has_another_way(detour, best):
    lit = rwa.solve(network(["ab"], ["ab"], 1))
    instance = network(["ab", *detour], [Demand("a", "b", weight=5), Demand("a", "b", max_hops=1)], 1)
    assert optimum(instance, existing=lit) == best


def test_many_undecided_pairs_are_settled_together():
    fibres, demands = [], []
    for at in range(40):
        a, b, c = (f"{name}{at}" for name in "abc")
        fibres += [Fibre(a, b), *[Fibre(a, c), Fibre(c, b)] * (at % 2)]
        demands += [Demand(a, b, weight=5), Demand(a, b, max_hops=1)]
    lit = rwa.solve(network(fibres, demands[1::2], 1))
    plan = rwa.solve(network(fibres, demands, 1), existing=lit)
    assert (plan.value, rwa.verify(plan).certified_bound) == (220, 220)


@pytest.mark.parametrize("objective", WITHOUT_PRICES)
@settings(max_examples=70)
@given(shared_pairs(), st.sampled_from(METHODS))
def test_crediting_lit_paths_is_part_of_the_optimum(objective, case, options):
    instance, lit = case
    best = oracle.optimum(instance, objective, lit.lightpaths)
    assert optimum(instance, objective, existing=lit, **options) == best


def test_a_certificate_covers_every_way_of_crediting():
    lit = rwa.solve(network(["ab", "ac", "cb"], [Demand("a", "b", max_hops=1)], 1))
    instance = replace(lit.instance, demands=[Demand("a", "b", max_hops=3), Demand("a", "b", max_hops=1)])
    wrong = replace(
        lit,
        instance=instance,
        lightpaths=[replace(lit.lightpaths[0], existing=True, demand=0)],
        blocked=[rwa.Blocked("a", "b", 1, "", demand=1)],
        certificate=rwa.Certificate([1, 0, 0]),
    )
    assert rwa.verify(wrong).faults == ("the bound is 1, but the certificate proves only 2",)


@pytest.mark.parametrize("seed", range(6))
def test_duplex_folds_like_with_like(seed):
    demands = [Demand(*ends, max_hops=hops) for ends in ("ab", "ba") for hops in (1, None)]
    instance = network(both_ways("ab", "bc", "ca"), random.Random(seed).sample(demands, 4), 1)
    assert optimum(instance, "min-load", duplex=True) == 6


def shuffled(instance, random):
    """Parallel fibres keep their order among themselves, since that order says which are one duplex pair."""
    places = random.sample(instance.fibres, len(instance.fibres))
    parallel = {
        (f.source, f.target): [g for g in instance.fibres if (g.source, g.target) == (f.source, f.target)]
        for f in places
    }
    fibres = [parallel[fibre.source, fibre.target].pop(0) for fibre in places]
    nodes, demands = (random.sample(listed, len(listed)) for listed in (instance.nodes, instance.demands))
    return replace(instance, nodes=nodes, fibres=fibres, demands=demands)


@settings(max_examples=120)
@given(
    st.one_of(shared_pairs(), st.tuples(constrained_instances(), st.none())),
    st.sampled_from(WITHOUT_PRICES),
    st.randoms(use_true_random=True),
)
def test_no_optimum_or_bound_depends_on_the_order_of_the_records(case, objective, random):
    instance, lit = case
    options = {"existing": lit, "duplex": instance.duplex}
    if random.random() < 0.7:
        instance = replace(instance, duplex=False)  # so that --duplex folds it
    results = []
    for version in (instance, shuffled(instance, random)):
        try:
            results.append([optimum(version, objective, **options)])
        except rwa.InputError:  # folding has put a lightpath in service beyond its reach
            results.append([None])
        if results[-1][0] is not None:
            results[-1].append(rwa.bound(version, objective=objective, formulation="compact", **options).lp_bound)
    assert results[0][0] == results[1][0]
    assert results[0][1:] == pytest.approx(results[1][1:], rel=1e-6)


@pytest.mark.parametrize("options", METHODS)
def test_duplex_reach_holds_each_way_by_itself(options):
    lopsided = network([Fibre("a", "b", 100), Fibre("b", "a", 900)], ["ab"], 1)
    assert rwa.solve(lopsided, duplex=True, max_km=500, **options).blocked[0].cause == "out-of-reach"
    evened = [Fibre("a", "b", 100), Fibre("b", "a", 300), Fibre("b", "c", 300), Fibre("c", "b", 100)]
    assert optimum(network(evened, ["ac"], 1), duplex=True, max_km=400, **options) == 1


def test_a_stored_plan_that_is_too_long_on_the_way_back_opens_and_is_named(tmp_path):
    rwa.write(
        rwa.solve(network([Fibre("a", "b", 100), Fibre("b", "a", 900)], ["ab"]), duplex=True),
        path := tmp_path / "p.json",
    )
    document = json.loads(path.read_text())
    document["instance"]["demands"][0]["max_km"] = 500
    path.write_text(json.dumps(document))
    assert "900 km on the way back pass the limit of 500" in run("verify", path, code=1).stdout


def with_heavy_requests(wavelengths, fibres, each):
    light = rwa.read(EXAMPLES / "network.xml")
    ends = [(f"s{at}", f"t{at}") for at in range(fibres)]
    return Instance(
        [*light.nodes, *(name for pair in ends for name in pair)],
        [*light.fibres, *(Fibre(*pair) for pair in ends)],
        [*light.demands, *(Demand(*pair, each, 1e6) for pair in ends)],
        wavelengths,
    )


@pytest.mark.parametrize(
    ("wavelengths", "fibres", "each", "light"), [(19, 1000, 19, 300), (16, 1, 16, 280), (16, 20, 18, 280)]
)
def test_heavy_requests_do_not_swallow_light_ones(wavelengths, fibres, each, light):
    instance = with_heavy_requests(wavelengths, fibres, each)
    assert optimum(instance, solver="highs") == fibres * wavelengths * 10**6 + light


def test_verify_misses_no_light_request_beside_heavy_ones():
    plan = rwa.solve(with_heavy_requests(19, 1000, 19))
    gone, value = plan.lightpaths[0], plan.value - 1
    short = replace(plan, lightpaths=plan.lightpaths[1:], blocked=[rwa.Blocked(gone.source, gone.target, 1, "")])
    assert "the lightpaths make it" in rwa.verify(short).faults[0]
    assert "proves only" in rwa.verify(replace(short, value=value, bound=value)).faults[0]


@settings(max_examples=120)
@given(constrained_instances(), weights(4), st.sampled_from(METHODS), st.sampled_from(["highs", "gurobi"]))
def test_weights_from_the_whole_range_end_at_the_true_optimum(instance, drawn, options, solver):
    instance = replace(instance, demands=[replace(d, weight=w) for d, w in zip(instance.demands, drawn, strict=False)])
    assert optimum(instance, solver=solver, **options) == oracle.optimum(instance, "max-accepted")


@pytest.mark.parametrize("as_a_spur", [False, True])
@pytest.mark.parametrize(("asked", "carried"), [(14400, 14400), (15000, 14400), (9000, 9000)])
def test_heavy_requests_on_parallel_fibres_of_their_own_are_set_aside(as_a_spur, asked, carried):
    light = rwa.read(EXAMPLES / "network.xml")
    start = light.nodes[0].id if as_a_spur else "x"
    fibres, demands = [*light.fibres, *[Fibre(start, "y")] * 900], [*light.demands, Demand(start, "y", asked, 1e6)]
    plan = rwa.solve(Instance([*light.nodes, "x", "y"], fibres, demands, 16), threads=1, time_limit=20)
    assert (plan.value, plan.status, rwa.verify(plan).unchecked) == (carried * 10**6 + 280, "optimal", None)


@settings(max_examples=60)
@given(constrained_instances(), constrained_instances())
def test_two_networks_side_by_side_accept_the_sum_of_their_optima(one, other):
    def renamed(record):
        return replace(record, source=record.source + "'", target=record.target + "'")

    other = replace(other, wavelengths=one.wavelengths, duplex=one.duplex)
    both = replace(
        one,
        nodes=[*one.nodes, *(node.id + "'" for node in other.nodes)],
        fibres=[*one.fibres, *map(renamed, other.fibres)],
        demands=[*one.demands, *map(renamed, other.demands)],
    )
    best = sum(oracle.optimum(each, "max-accepted") for each in (one, other))
    assert optimum(both, solver="highs") == pytest.approx(best, abs=1e-9)
