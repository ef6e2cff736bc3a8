from dataclasses import replace

import numpy as np
import pytest

import rwa
from rwa.base.stop import Stop
from rwa.solver.choice import kind_for
from rwa.solver.prices import priced
from rwa.solver.search import climb
from rwa.solver.tuning import LEARNING
from tests.support import EXAMPLES


def crowded(slots):
    """The example on far too few wavelengths, so that every move rips something up."""
    instance = rwa.read(EXAMPLES / "network.xml")
    instance = replace(instance, wavelengths=8 * slots, demands=[replace(d, slots=slots) for d in instance.demands])
    kit = kind_for(instance).kit(instance, rwa.Objective.MAX_ACCEPTED, (), Stop())
    problem, rerouter = kit.problem, kit.rerouter(8 * slots, (0,), Stop())
    rerouter.guide(priced(problem, np.ones(problem.links)).by_resource, kit.flow.routes, LEARNING)
    rerouter.advance(3000)
    return problem, rerouter


@pytest.mark.parametrize("slots", [1, 2])
def test_a_climb_never_ends_a_step_far_below_its_best_and_leaves_the_state_whole(slots, monkeypatch):
    monkeypatch.setattr(climb, "_ODDS", 0)
    problem, rerouter = crowded(slots)
    climbing = climb.Climb(rerouter, np.ones(problem.requests))
    for _ in range(20):
        climbing.steps()
        placed = rerouter.requests.placed.sum()
        assert climbing.most - climb.SLIP <= placed == climbing.placed == problem.requests - rerouter.waiting
        load = problem.load(rerouter.snapshot())
        assert (load == rerouter.channels.load).all()
        assert (load == (rerouter.channels.owner >= 0).sum(axis=1)).all()


def test_plain_moves_do_fall_that_far():
    _, rerouter = crowded(1)
    placed = []
    for _ in range(100):
        rerouter.advance(300)
        placed.append(rerouter.requests.placed.sum())
    assert (np.maximum.accumulate(placed) - placed).max() > climb.SLIP
