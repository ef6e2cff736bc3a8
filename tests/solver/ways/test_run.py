"""What a formulation over ways is handed, and what becomes of what it offers."""

import math

import pytest

import rwa
from rwa import Demand
from rwa.plugin import LpBound, Segment, Way
from rwa_plugins.slot_milp import SlotMilp
from tests.solver.ways.examples import LINE, TRAP, instance_of


def test_a_segment_that_a_plugin_made_itself_gets_its_mode(monkeypatch):
    def solve(_, run):
        run.offer([(Way(0, ((Segment((0, 2), 8),),)), [3])])

    monkeypatch.setattr(SlotMilp, "solve", solve)
    plan = rwa.solve(instance_of(LINE, [Demand("a", "c", gbps=400)], 16), textbook=True, shorten=False)
    assert [(path.wavelength, path.slots, path.mode) for path in plan.lightpaths] == [(4, 8, "far")]


def test_a_formulation_is_handed_only_the_problems_that_it_needs(monkeypatch):
    monkeypatch.setattr(SlotMilp, "needs", {"ways", "protection"})
    monkeypatch.setattr(SlotMilp, "bound", lambda *_: LpBound(math.inf, converged=False))
    protected = instance_of(TRAP, [Demand("s", "t", protection="link")], 4)
    assert [found.formulation for found in rwa.compare(protected)] == ["slot-milp"]
    with pytest.raises(rwa.PluginError, match="is only for problems with protection"):
        rwa.solve(instance_of(TRAP, [Demand("s", "t", slots=2)], 4))
