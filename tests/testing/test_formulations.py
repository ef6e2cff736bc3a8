"""The conformance check of formulations over ways, on `slot-milp` and on spoilt copies of it."""

import math

import pytest

import rwa.testing
from rwa.plugin import LpBound
from rwa_plugins import slot_milp


def test_slot_milp_conforms():
    rwa.testing.check_formulation("slot-milp")


@pytest.fixture
def accepting_only(monkeypatch):
    monkeypatch.setattr(slot_milp.SlotMilp, "objectives", {"max-accepted"})


def test_a_bound_over_some_ways_only_is_caught(monkeypatch, accepting_only):
    listed = slot_milp._all_ways
    monkeypatch.setattr(slot_milp, "_all_ways", lambda *arguments: listed(*arguments)[:1])
    with pytest.raises(AssertionError, match="max-accepted on widths"):
        rwa.testing.check_formulation("slot-milp")


def test_a_request_in_service_that_serves_twice_is_caught(monkeypatch, accepting_only):
    proper = slot_milp.SlotMilp.solve

    def solve(plugin, run):
        if not run.textbook:  # the check's own solve, for the optimum
            proper(plugin, run)
        elif lit := [way for way in slot_milp._all_ways(run, 1000) if not way.chains]:
            run.offer((way, ()) for way in lit * 2)

    monkeypatch.setattr(slot_milp.SlotMilp, "solve", solve)
    monkeypatch.setattr(slot_milp.SlotMilp, "bound", lambda *_: LpBound(math.inf, False))
    with pytest.raises(AssertionError, match="a request in service that two demands want"):
        rwa.testing.check_formulation("slot-milp")


def test_a_formulation_that_can_be_handed_nothing_does_not_pass(monkeypatch):
    monkeypatch.setattr(slot_milp.SlotMilp, "abilities", ())
    with pytest.raises(AssertionError, match="declares too little"):
        rwa.testing.check_formulation("slot-milp")
