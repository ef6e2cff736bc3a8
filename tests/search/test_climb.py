from dataclasses import replace

import numpy as np
import pytest

import rwa
from rwa.base.stop import Stop
from rwa.engine.kinds import kind_of
from rwa.flow.prices import priced
from rwa.search import climb
from rwa.search.kits import kit_for
from rwa.search.tuning import LEARNING
from tests.support import EXAMPLES


def crowded(slots):
    """The example on far too few wavelengths, so that every move rips something up."""
    instance = rwa.read(EXAMPLES / "network.xml")
    instance = replace(instance, wavelengths=8 * slots, demands=[replace(d, slots=slots) for d in instance.demands])
    problem = kind_of(slots > 1).problem(instance, rwa.Objective.MAX_ACCEPTED)
    rerouter = kit_for(problem).rerouter(problem, 8 * slots, (0,), Stop())
    flow = kit_for(problem).flow(problem)
    rerouter.guide(priced(problem, np.ones(problem.links)).by_resource, flow.routes, LEARNING)
    rerouter.advance(3000)
    return problem, rerouter


@pytest.mark.parametrize("slots", [1, 2])
def test_a_climb_never_ends_a_step_far_below_its_best_and_leaves_the_state_whole(slots, monkeypatch):
    monkeypatch.setattr(climb, "_ODDS", 0)
    problem, rerouter = crowded(slots)
    climbing = climb.Climb(rerouter, np.ones(problem.requests))
    for _ in range(100):
        climbing.step()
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
