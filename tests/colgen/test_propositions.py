"""The paper's three propositions, and exactness, on random small instances."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa.base import registry
from rwa.lp.backends import Backends
from rwa.plugin import PricingTask, Problem, Run, Stop
from rwa.solver.incumbent import Incumbent
from tests import oracle
from tests.strategies import small_instances
from tests.support import FORMULATIONS, WITHOUT_PRICES

BACK_ENDS = pytest.mark.parametrize("solver", ["highs", "gurobi"])


@BACK_ENDS
def test_the_lp_bounds_are_ordered_as_the_paper_proves(solver, record_property):
    seen = Counter()

    @settings(max_examples=100)
    @given(small_instances())
    def check(instance):
        bounds = rwa.compare(instance, formulations=FORMULATIONS, textbook=True, solver=solver)
        assert all(bound.converged for bound in bounds)
        lp = {bound.formulation: bound.lp_bound for bound in bounds}
        best = oracle.optimum(instance, "max-accepted")
        assert lp["irc"] == pytest.approx(lp["max-irc"], abs=1e-5)  # proposition 1
        assert lp["max-is-prime"] <= lp["max-is"] + 1e-5  # proposition 2
        assert lp["max-is-prime"] == pytest.approx(lp["max-irc"], abs=1e-5)  # proposition 3
        assert best - 1e-5 <= lp["max-irc"] and lp["max-is"] <= lp["compact"] + 1e-5
        seen["cases"] += 1
        seen["optimum < MAX_IRC"] += best < lp["max-irc"] - 1e-3
        seen["MAX_IS' < MAX_IS"] += lp["max-is-prime"] < lp["max-is"] - 1e-3
        seen["MAX_IS < compact"] += lp["max-is"] < lp["compact"] - 1e-3

    check()
    record_property(f"strict gaps with {solver}", dict(seen))
    assert min(seen.values()) >= 5


@BACK_ENDS
@pytest.mark.parametrize("objective", WITHOUT_PRICES)
def test_every_formulation_ends_at_the_true_optimum(solver, objective):
    @settings(max_examples=20)
    @given(small_instances(), st.integers(1, 3))
    def check(instance, spare):
        if objective != "max-accepted":
            instance = replace(instance, wavelengths=instance.wavelengths + spare)
        if objective == "min-length":
            instance = replace(
                instance, fibres=[replace(f, length_km=1 + at % 3) for at, f in enumerate(instance.fibres)]
            )
        best = oracle.optimum(instance, objective)
        for options in [{}, *({"formulation": name, "textbook": True} for name in FORMULATIONS)]:
            if best is None:
                with pytest.raises(rwa.NoPlanError) as refusal:
                    rwa.solve(instance, objective=objective, solver=solver, **options)
                assert refusal.value.proven
            else:
                plan = rwa.solve(instance, objective=objective, solver=solver, **options)
                assert (plan.value, plan.status) == (best, "optimal"), options
                assert rwa.verify(plan)

    check()


@BACK_ENDS
@settings(max_examples=60)
@given(small_instances(), st.integers(0, 1000), st.booleans())
def test_exact_pricers_agree_on_the_same_duals(solver, instance, seed, capped):
    problem, random = Problem(instance, rwa.Objective.MAX_ACCEPTED), np.random.default_rng(seed)
    count = len(problem.positions)
    most = problem.demands.requests if capped else np.full(count, 9)
    task = PricingTask(problem, random.uniform(-0.2, 1, count), np.zeros(count, int), most, np.zeros(problem.links))
    run = Run(problem, "", True, "auto", random, None, Incumbent(problem, Stop()), Backends(solver), np.inf)
    values = []
    for pricer in registry.load_all(registry.PRICING).values():
        if pricer.exact:
            found = pricer.price(task, run)
            values += [found.bound, max(map(task.value, found.configurations), default=0)]
    assert len(values) == 6
    assert values == pytest.approx([values[0]] * 6, abs=1e-6)
