from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa import Demand, Mode, Node
from rwa.solver.restoring.restorer import Restorer
from tests.solver.restoring import cases
from tests.solver.restoring.examples import contested, named, ring
from tests.support import EXAMPLES, cables, network


def after(plan, name="a - b", **options):
    return named(rwa.failures(plan, restore=True, processes=1, **options), name)


@settings(max_examples=250)
@given(st.randoms(use_true_random=True))
def test_any_mix_of_features_restores_the_true_optimum(random):
    if plan := cases.drawn(random):
        cases.check(plan)


@settings(max_examples=120)
@given(st.randoms(use_true_random=True))
def test_the_integer_program_alone_does_too(random):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Restorer, "_climb", lambda _: None)
        patch.setattr(Restorer, "_search", lambda _: None)
        if plan := cases.drawn(random):
            cases.check(plan)


def test_a_restoration_with_the_survivors_is_a_plan_of_the_cut_network():
    plan = rwa.solve(EXAMPLES / "network.xml", wavelengths=48, duplex=True, threads=1)
    for failure in rwa.failures(plan, restore=True, only="cable", processes=1)[:4]:
        survivors = [path for path in plan.lightpaths if set(path.fibres).isdisjoint(failure.fibres)]
        lit = replace(plan, lightpaths=[*survivors, *failure.restoration])
        repaired = rwa.solve(plan.instance, existing=lit, cut=failure.name.replace(" - ", ","), shorten=False)
        assert failure.restored and sum(path.existing for path in repaired.lightpaths) == len(lit.lightpaths)
        assert repaired.value == len(survivors) + failure.restored_bound


def test_prices_by_channel_prove_that_room_on_each_cable_is_not_enough():
    failure = after(contested())
    assert (failure.lost, failure.restored, failure.restored_bound) == (2, 1, 1)
    assert (failure.proof, failure.unchecked) == ("certificate", None)
    assert [(path.nodes, path.wavelength) for path in failure.restoration] == [(("a", "d", "c", "b"), 3)]
    assert [(entry.services, entry.cause) for entry in failure.unrestored] == [(("two",), "spectrum")]


def test_the_greatest_weight_is_restored_and_not_the_most_requests():
    demands = [Demand("a", "b", 2, service="light"), Demand("a", "b", weight=3, slots=2, service="heavy")]
    failure = after(rwa.solve(ring(demands, 4, {"cd": [3, 4]})))
    assert (failure.lost, failure.restored, failure.restored_weight, failure.restored_weight_bound) == (3, 1, 3, 3)


def test_more_wavelengths_than_the_plan_has_can_be_allowed():
    plan = rwa.solve(ring(["ab", "cd"], None))
    assert (plan.wavelengths, after(plan).restored, after(plan, wavelengths=2).restored) == (1, 0, 1)
    with pytest.raises(rwa.InputError, match="-W must be a whole number of at least 3"):
        after(contested(), wavelengths=2)


@pytest.mark.parametrize(
    ("instance", "cause", "reason"),
    [
        (network(cables(("ab", 1)), ["ab"], 1), "routes", "no route is left between its ends"),
        (ring([Demand("a", "b", avoid_sites=["c"])]), "routes", "avoid"),
        (ring([Demand("a", "b", max_km=25)]), "reach", "its limit on length"),
        (ring([Demand("a", "b", gbps=1)], modes=[Mode("near", 1, 1, 25), Mode("far", 1, 2)]), "reach", "of near"),
        (ring(["ab"], closed={"bc": [1], "da": [2]}), "spectrum", "the same slots free"),
    ],
)
def test_what_is_lacking_is_named(instance, cause, reason):
    (entry,) = after(rwa.solve(instance)).unrestored
    assert entry.cause == cause and reason in entry.reason


def test_a_regenerated_route_keeps_its_regenerator():
    fibres = cables(("ab", 10), ("bc", 10), ("ax", 6), ("xb", 6), ("ay", 30), ("yc", 30))
    instance = network(fibres, [Demand("a", "c", gbps=1)], 1, duplex=True, modes=[Mode("m", 1, 1, 15)])
    plan = rwa.solve(replace(instance, nodes=[Node(name, regenerates=name == "b") for name in "abcxy"]))
    assert [path.nodes for path in after(plan).restoration] == [("a", "x", "b")]
    assert "regenerated at b" in after(plan, "b").unrestored[0].reason
    assert [entry.cause for entry in after(plan, "a").unrestored] == ["end"]


def test_a_spare_pair_that_is_dark_carries_no_detour():
    instance = ring(["ab"])
    spare = [replace(f, cost=5) if {f.source, f.target} == {"c", "d"} else f for f in instance.fibres]
    assert after(rwa.solve(replace(instance, fibres=spare))).unrestored[0].cause == "routes"


def test_each_service_on_a_groomed_lightpath_counts():
    services = [Demand("a", "b", gbps=10, service=f"S{at}") for at in range(3)]
    failure = after(rwa.solve(ring(services, modes=[Mode("m", 100, 1)]), groom=True))
    assert (failure.lost, failure.restored, len(failure.restoration)) == (3, 3, 1)


def test_where_time_runs_out_the_bound_holds_and_no_cause_is_made_up(monkeypatch):
    plan = contested()
    monkeypatch.setattr("rwa.base.stop._OVERTIME", 0)
    failure = after(plan, time_limit=1e-9)
    assert (failure.restored, failure.restored_bound) == (0, 2)
    assert {entry.cause for entry in failure.unrestored} == {"undecided"}
