"""The flow bound on a one-way triangle whose three requests each take two of its three fibres."""

import math

import numpy as np
import pytest

from rwa import Objective
from rwa.plugin import Problem, Stop
from rwa.solver.prices import priced
from rwa.solver.single.bound import SingleBound
from tests.support import network


def triangle(objective, wavelengths):
    return Problem(network(["ab", "bc", "ca"], ["ac", "ba", "cb"], wavelengths), Objective(objective))


@pytest.mark.parametrize(
    ("objective", "wavelengths", "prices", "bound"),
    [
        ("max-accepted", 1, [0, 0, 0], 3),
        ("max-accepted", 1, [1, 0, 0], 2),
        ("max-accepted", 1, [0.5, 0.5, 0.5], 1.5),
        ("min-wavelengths", None, [1, 0, 0], 2),
        ("min-congestion", 3, [1, 1, 1], 2),
        ("min-load", 3, [0, 0, 0], 6),
        ("min-load", 1, [1, 0, 0], math.inf),
    ],
)
def test_given_prices_prove_their_bound(objective, wavelengths, prices, bound):
    assert priced(triangle(objective, wavelengths), np.array(prices, float)).bound == pytest.approx(bound)


def test_the_prices_converge_to_the_lp_optimum_from_the_safe_side():
    flow, reported = SingleBound(triangle("max-accepted", 1)), []
    flow.improve(Stop(), 400, lambda bound, _: reported.append(bound))
    assert reported == sorted(reported, reverse=True) and 1.5 <= reported[-1] < 1.5001
    assert flow.best.prices == pytest.approx([0.5] * 3, abs=1e-3)
    assert flow.carried() == pytest.approx([0.5] * 3, abs=1e-3)
