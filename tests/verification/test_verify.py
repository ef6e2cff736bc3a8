from dataclasses import replace

import pytest

import rwa
from rwa import Blocked, Certificate, Lightpath, Objective, Plan
from tests.support import network

LINE = network(["ab", "bc", "ba"], ["ac2", "ab1"], 2)
LONG, SHORT = Lightpath("a", "c", 1, ("a", "b", "c"), (0, 1)), Lightpath("a", "b", 2, ("a", "b"), (0,))
PLAN = Plan(
    LINE,
    Objective.MAX_ACCEPTED,
    2,
    "optimal",
    2,
    2,
    0,
    Certificate([1, 0, 0]),
    [LONG, SHORT],
    [Blocked("a", "c", 1, "")],
)


def test_a_plan_written_by_hand_verifies():
    assert rwa.verify(PLAN) == rwa.Verdict((), 2)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"lightpaths": [LONG, replace(SHORT, wavelength=1)]}, "clashes with lightpath 0"),
        ({"lightpaths": [LONG, replace(SHORT, wavelength=3)]}, "not between 1 and 2"),
        ({"lightpaths": [LONG, replace(SHORT, wavelength=0)]}, "not between 1 and 2"),
        ({"lightpaths": [LONG, replace(SHORT, fibres=(2,))]}, "does not run from a to b"),
        ({"lightpaths": [LONG, replace(SHORT, fibres=(-3,))]}, "no fibre -3"),
        ({"lightpaths": [LONG, replace(SHORT, nodes=("a", "b", "a", "b"), fibres=(0, 2, 0))]}, "twice"),
        ({"lightpaths": [LONG, replace(SHORT, target="c")]}, "runs from a to b"),
        ({"lightpaths": [LONG, replace(SHORT, fibres=())]}, "make no route"),
        ({"lightpaths": [LONG, replace(SHORT, demand=0)]}, "not one of this pair"),
        ({"lightpaths": [LONG, Lightpath("b", "a", 1, ("b", "a"), (2,))]}, "nothing asks for it"),
        ({"lightpaths": [replace(SHORT, wavelength=1), SHORT]}, "has 2 lightpaths, but asks for 1"),
        ({"blocked": []}, "0 listed as blocked, but 1 not carried"),
        ({"blocked": [Blocked("a", "c", 2, ""), Blocked("a", "c", -1, "")]}, "at least 1"),
        ({"objective": Objective.MIN_LOAD}, "has 1 lightpaths, but asks for 2"),
        ({"wavelengths": 3}, "but its instance 2"),
        ({"value": 3, "bound": 3}, "the lightpaths make it 2"),
        ({"bound": 3}, "differs from the bound"),
        ({"bound": 1, "status": "feasible"}, "better than the bound"),
        ({"gap": 0.5}, "the gap is given"),
        ({"status": "great"}, "optimal or feasible"),
        ({"certificate": Certificate([0, 0, 0])}, "proves only 3"),
        ({"certificate": Certificate([1, 0, -1])}, "negative"),
        ({"certificate": Certificate([1])}, "1 prices for 3 fibres"),
        ({"instance": replace(LINE, duplex=True)}, "has no reverse"),
    ],
)
def test_each_kind_of_fault_is_named(change, fault):
    verdict = rwa.verify(replace(PLAN, **change))
    assert not verdict
    assert any(fault in found for found in verdict.faults), verdict.faults


def test_a_bound_beyond_the_certificate_is_reported_as_unchecked():
    verdict = rwa.verify(replace(PLAN, certificate=Certificate([0, 0, 0]), proof="branch-and-price"))
    assert verdict and verdict.certified_bound == 3
    assert "rests on branch-and-price" in verdict.unchecked


@pytest.mark.parametrize(("objective", "weakest"), [("min-wavelengths", 0), ("min-congestion", 0), ("min-load", 3)])
def test_the_certificate_is_what_proves_a_minimum(objective, weakest):
    plan = rwa.solve(network(["ab", "ac", "cb"], ["ab3"], 2), objective=objective)
    assert rwa.verify(plan).certified_bound == plan.value
    assert f"proves only {weakest}" in rwa.verify(replace(plan, certificate=Certificate([0, 0, 0]))).faults[0]


def test_a_solve_does_not_return_a_plan_that_fails_the_check(monkeypatch):
    monkeypatch.setattr("rwa_plugins.compact.Compact.solve", lambda _, run: run.offer([(0, 0, [0]), (0, 0, [0])]))
    with pytest.raises(rwa.RwaError, match=r"failed its own check.*clashes"):
        rwa.solve(network(["ab"], ["ab2"], 2), formulation="compact")


def test_a_huge_price_proves_nothing_by_rounding():
    best = rwa.solve(network(["xa", "ab", "ac", "cb"], ["xb2"], 2), objective="min-load")
    detour = replace(best.lightpaths[1], nodes=("x", "a", "c", "b"), fibres=(0, 2, 3))
    prices = Certificate([2**53 + 6, 0, 0, 0])
    longer = replace(best, lightpaths=[best.lightpaths[0], detour], value=5, bound=5, certificate=prices)
    assert rwa.verify(longer).faults == ("the bound is 5, but the certificate proves only 4",)


FULL = network(["ab", "bc", "bc", "cd", "ea"], [rwa.Demand("a", "c", 2), rwa.Demand("c", "d")], 1)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"cause": "no-route"}, "a route leads there"),
        ({"cause": "out-of-reach"}, "a route is within its reach"),
        ({"cause": "bad luck"}, "there is no such cause"),
        ({"fibres": (4,)}, "fibre 4 is not full"),
        ({"fibres": (3,)}, "a route avoids the fibres"),
        ({"demand": 1}, "another pair's demand"),
    ],
)
def test_a_false_cause_of_blocking_is_named(change, fault):
    plan = rwa.solve(FULL)
    assert fault in rwa.verify(replace(plan, blocked=[replace(plan.blocked[0], **change)])).faults[0]


def test_a_request_with_a_free_wavelength_is_not_blocked_for_want_of_one():
    plan = replace(PLAN, lightpaths=[LONG], value=1, gap=0.5, status="feasible")
    blocked = [Blocked("a", "c", 1, "", "no-wavelength"), Blocked("a", "b", 1, "")]
    assert "a wavelength is free" in rwa.verify(replace(plan, blocked=blocked)).faults[0]


def test_the_wavelength_count_is_checked_where_it_is_the_value():
    assert (
        "but its value is 3"
        in rwa.verify(replace(rwa.solve(LINE, objective="min-wavelengths"), wavelengths=9)).faults[0]
    )
