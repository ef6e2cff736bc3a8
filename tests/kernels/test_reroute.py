"""Single moves on a line a > b > c with two wavelengths, where a > c waits."""

import numpy as np
import pytest

from rwa import Objective
from rwa.plugin import Problem, Stop
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.rerouter import SingleRerouter
from rwa.solver.tuning import LEARNING
from tests.support import network

AB, AC, BC = range(3)


def rerouter_with(*lightpaths):
    rerouter = SingleRerouter(
        Problem(network(["ab", "bc"], ["ab", "ac", "bc"], 2), Objective.MIN_LOAD), 2, (0,), Stop()
    )
    rerouter.guide(np.zeros(2), Assignment.of([]), LEARNING._replace(voluntary=0))
    rerouter.load(Assignment.of(lightpaths))
    return rerouter


def test_a_free_wavelength_is_taken_and_nothing_is_ripped_up():
    rerouter = rerouter_with((AB, 0, [0]), (BC, 0, [1]))
    assert not rerouter.advance(1)
    assert list(rerouter.snapshot()) == [(AB, 0, (0,)), (AC, 1, (0, 1)), (BC, 0, (1,))]
    assert not rerouter.channels.history[:, :2].any()


def test_a_lightpath_in_the_way_waits_and_its_channel_gains_history():
    rerouter = rerouter_with((AB, 0, [0]), (BC, 1, [1]))
    assert rerouter.advance(1) and rerouter.waiting == 1
    wavelength = rerouter.requests.wavelength[AC]
    assert np.argwhere(rerouter.channels.history[:, :2]).tolist() == [[wavelength, wavelength]]
    assert not rerouter.advance(1) and len(rerouter.snapshot()) == 3


@pytest.mark.parametrize("contested", [0, 1])
def test_history_steers_a_request_away(contested):
    rerouter = rerouter_with((AB, 0, [0]), (BC, 1, [1]))
    rerouter.channels.history[0, contested] = 500
    rerouter.advance(1)
    assert rerouter.requests.wavelength[AC] == 1 - contested
