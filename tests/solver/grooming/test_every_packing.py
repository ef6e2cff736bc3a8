"""Under the objectives other than min-cost, a bound holds however the services are packed."""

import threading
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa import Demand, Mode
from rwa.solver.grooming import packer, packings
from rwa.verification import packings as exact_packings
from tests.solver.grooming import cases
from tests.support import cables, network

QUICKLY = {"solver": "highs", "threads": 1, "time_limit": 30}


def one_link(rates, wavelengths, **more):
    demands = [Demand("a", "b", gbps=gbps, service=f"S{at}") for at, gbps in enumerate(rates)]
    return network(cables(("ab", 50)), demands, wavelengths, modes=[Mode("100G", 100, 1)], **more)


SIX = one_link([80, 20, 80, 20, 60, 40], 1)


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_any_mix_of_features_ends_at_the_optimum(random):
    cases.check(*cases.with_optimum(random), **QUICKLY)


@settings(max_examples=100)
@given(st.randoms(use_true_random=True))
def test_no_prices_certify_more_than_the_optimum(random):
    case, objective, best = cases.with_optimum(random)
    plan = cases.check(case, objective, best, **QUICKLY)
    for _ in range(5 if plan else 0):
        prices = [random.choice([0, 0, 0.5, 1, 3]) for _ in plan.instance.fibres]
        certified = rwa.verify(replace(plan, certificate=rwa.Certificate(prices))).certified_bound
        assert certified >= best if objective == "max-accepted" else certified <= best


@settings(max_examples=100)
@given(st.randoms(use_true_random=True))
def test_a_bound_by_volume_holds_too(random):
    case, objective, best = cases.with_optimum(random)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(packer, "MOST_STEPS", 1)
        patch.setattr(exact_packings, "_MOST_STEPS", 1)
        cases.check(case, objective, best, is_exact=False, **QUICKLY)


def test_the_small_services_are_packed_together_where_slots_are_short():
    plan = rwa.solve(SIX, groom=True)
    assert (plan.value, plan.status, rwa.verify(plan)) == (3, "optimal", rwa.Verdict((), 3))


@pytest.mark.parametrize(("objective", "guard_slots", "value"), [("min-length", 0, 50), ("min-congestion", 1, 4)])
def test_carriers_go_side_by_side_where_that_is_better(objective, guard_slots, value):
    plan = rwa.solve(one_link([100] * 3, 8, guard_slots=guard_slots), objective=objective, groom=True)
    assert (plan.value, plan.status) == (value, "optimal")


def two_of_six():
    """What the full bundle of 80 and 20 gives, said to be optimal."""
    heavy = [replace(demand, weight=9) if at < 2 else demand for at, demand in enumerate(SIX.demands)]
    plan = rwa.solve(replace(SIX, demands=heavy), groom=True)
    return replace(plan, instance=SIX, value=2, bound=2, certificate=rwa.Certificate([2, 0]), proof="certificate")


def test_the_verifier_does_not_take_a_plans_packing_as_given():
    assert rwa.verify(two_of_six()).faults == ("the bound is 2, but the certificate proves only 3",)


def test_the_bound_of_an_earlier_release_becomes_reported():
    verdict = rwa.verify(replace(two_of_six(), rwa_version="0.1.0"))
    assert verdict.ok
    assert "rests on the packing that release 0.1 fixed" in verdict.unchecked


def test_progress_checkpoints_and_rwa_bound_give_the_bound_for_every_packing():
    crowded, seen, cancel = one_link([80, 20, 80, 20, 60, 40] * 9, 7), [], threading.Event()

    def progress(now):
        seen.append(now.bound)

    best = rwa.solve(crowded, groom=True, progress=progress, checkpoint=lambda plan: seen.append(plan.bound))
    assert best.value == 26
    assert min([*seen, *(moment.bound for moment in best.history)]) >= 26
    found = rwa.bound(crowded, groom=True)
    assert (found.lp_bound >= 26, found.borrowed_from) == (True, "the LP over packings")
    cancel.set()
    with pytest.raises(rwa.Interrupted):
        rwa.solve(crowded, groom=True, cancel=cancel)


def test_no_plan_is_proven_only_where_no_packing_has_one(monkeypatch):
    with pytest.raises(rwa.NoPlanError, match="this is proven") as refusal:
        rwa.solve(one_link([60, 60], 1), objective="min-load", groom=True)
    assert refusal.value.proven

    apart = replace(one_link([100, 100], 3), fibres=[replace(f, unavailable=(2,)) for f in cables(("ab", 50))])
    assert rwa.solve(apart, objective="min-length", groom=True).value == 100
    promising = packings.Packings.promising
    monkeypatch.setattr(packings.Packings, "promising", lambda self: promising(self)[1:])
    monkeypatch.setattr(packings.Packings, "exactly", lambda *_: None)
    with pytest.raises(rwa.NoPlanError, match="one may still exist") as refusal:
        rwa.solve(apart, objective="min-length", groom=True)
    assert not refusal.value.proven
