import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from tests import oracle as fixed_oracle
from tests.solver.ways import cases, oracle
from tests.solver.ways.strategies import way_instances
from tests.strategies import constrained_instances
from tests.support import WITHOUT_PRICES


@pytest.mark.parametrize("objective", WITHOUT_PRICES)
@settings(max_examples=80)
@given(st.randoms(use_true_random=True))
def test_any_mix_of_features_ends_at_the_true_optimum(objective, random):
    case = cases.drawn(random)
    for textbook in (False, True):
        cases.check(case, objective, textbook=textbook, time_limit=30)


@pytest.mark.parametrize("objective", ["max-accepted", "min-wavelengths", "min-load"])
@settings(max_examples=25)
@given(constrained_instances())
def test_widths_of_one_give_the_fixed_grids_values(objective, instance):
    rated = replace(
        instance, modes=[rwa.Mode("only", 100, 1)], demands=[replace(d, gbps=100) for d in instance.demands]
    )
    if (best := fixed_oracle.optimum(instance, objective)) is None:
        with pytest.raises(rwa.NoPlanError):
            rwa.solve(rated, objective=objective)
    else:
        plan = rwa.solve(rated, objective=objective)
        assert (plan.value, plan.status) == (best, "optimal")


@settings(max_examples=120)
@given(way_instances())
def test_no_single_failure_of_its_kind_loses_a_protected_request(instance):
    plan = rwa.solve(instance, threads=1)
    for number in {path.request for path in plan.lightpaths}:
        paths = [path for path in plan.lightpaths if path.request == number]
        if number is not None and (kind := instance.demands[paths[0].demand].protection):
            working, backup = (sum((p.fibres for p in paths if p.role == role), ()) for role in ("working", "backup"))
            assert working and backup
            assert not oracle.exposure(instance, working, kind) & oracle.exposure(instance, backup, kind)


@settings(max_examples=120)
@given(way_instances())
def test_a_request_is_called_impossible_just_where_it_has_no_way(instance):
    plan = rwa.solve(instance, threads=1)
    only = {(demand.source, demand.target): demand for demand in instance.demands}
    impossible = {
        plan.instance.demands[b.demand] if b.demand is not None else only[b.source, b.target]
        for b in plan.blocked
        if b.cause in ("no-route", "out-of-reach", "no-mode", "unprotectable", "rules")
    }
    assert impossible == {demand for demand in instance.demands if not oracle.ways(instance, demand)}


@pytest.mark.parametrize("kind", ["flex", "protected"])
def test_the_small_public_cases_are_proven(data, kind):
    for name, values in json.loads((data / kind / "small/expected.json").read_text()).items():
        for objective, value in values.items():
            options = {"objective": objective.replace("_", "-"), "solver": "highs"}
            if value is None:
                with pytest.raises(rwa.NoPlanError, match="it is proven"):
                    rwa.solve(data / kind / f"small/{name}.json", **options)
            else:
                plan = rwa.solve(data / kind / f"small/{name}.json", **options)
                assert (plan.value, plan.status) == (value, "optimal")


@pytest.mark.parametrize("objective", WITHOUT_PRICES)
@settings(max_examples=40)
@given(way_instances(), st.data())
def test_no_prices_certify_more_than_the_optimum(objective, instance, data):
    if (best := oracle.optimum(instance, objective)) is None:
        return
    plan = rwa.solve(instance, objective=objective, threads=1, solver="highs")
    fibres, nodes = len(instance.fibres), len(instance.nodes) * instance.duplex
    prices = data.draw(
        st.lists(st.sampled_from([0, 0, 0.25, 0.5, 1]), min_size=fibres + nodes, max_size=fibres + nodes)
    )
    drawn = replace(plan.certificate, fibre_prices_for_pairs=prices[:fibres], node_prices_for_pairs=prices[fibres:])
    verdict = rwa.verify(replace(plan, certificate=drawn, proof="another method"))
    assert not verdict.faults
    assert verdict.certified_bound >= best if objective == "max-accepted" else verdict.certified_bound <= best
