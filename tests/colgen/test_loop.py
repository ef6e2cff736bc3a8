"""The loop on a one-way triangle with two wavelengths. Any two of its requests clash, so the LP's value is 2."""

import math

import numpy as np
import pytest

from rwa import Objective
from rwa.colgen.columns import root_groups
from rwa.colgen.loop import Generator
from rwa.lp.backends import Backends
from rwa.plugin import Priced, Problem, Run, Stop
from rwa.solver.incumbent import Incumbent
from rwa_plugins.max_irc import MaxIrc
from tests.support import network

CONFIGURATIONS = [((0, (0, 1)),), ((1, (1, 2)),), ((2, (2, 0)),)]


class Listed:
    """A pricing chain that knows the given configurations."""

    def __init__(self, configurations, exact):
        self._configurations, self.can_prove = configurations, exact
        self.heuristics = [] if exact else [lambda task, run: Priced(configurations)]

    def price_exactly(self, task, run):
        best = max(self._configurations, key=task.value)
        return Priced([best], max(task.value(best), 0))


def generated(chain, enough=lambda: False):
    problem = Problem(network(["ab", "bc", "ca"], ["ac", "ba", "cb"], 2), Objective.MAX_ACCEPTED)
    random, incumbent = np.random.default_rng(0), Incumbent(problem, Stop())
    run = Run(problem, "", True, "auto", random, None, incumbent, Backends("highs"), math.inf)
    generator = Generator(run, MaxIrc(), chain)
    relaxation = generator.relaxation(root_groups(problem, 2, capped=True), 3)
    generator.improve(relaxation, enough)
    return relaxation


def test_exact_pricing_brings_master_and_bound_together():
    relaxation = generated(Listed(CONFIGURATIONS, exact=True))
    assert relaxation.converged and (relaxation.value, relaxation.bound) == pytest.approx((2, 2))


def test_a_heuristics_silence_proves_nothing():
    relaxation = generated(Listed(CONFIGURATIONS[:1], exact=False))
    assert (relaxation.value, relaxation.bound, relaxation.converged) == (pytest.approx(1), 3, False)


def test_a_loop_that_is_cut_short_keeps_a_valid_bound():
    calls = iter(range(9))
    relaxation = generated(Listed(CONFIGURATIONS, exact=True), lambda: next(calls) == 1)
    assert relaxation.value < 2 <= relaxation.bound and not relaxation.converged
