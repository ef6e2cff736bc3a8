"""Pricing between solves of the LP changes how soon a bound comes, and never which."""

import csv
import math
import xml.etree.ElementTree as ET
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa.colgen import diving, loop
from rwa.lp.approximate import ApproximateLp
from rwa.lp.backends import Backends
from rwa.plugin import PricingTask, Problem, Run, Stop
from rwa.solver.incumbent import Incumbent
from tests import oracle
from tests.strategies import constrained_instances
from tests.support import EXAMPLES, WITHOUT_PRICES, run, run_json, torus

PAPER = ["max-irc", "irc", "max-is", "max-is-prime"]
NETWORK = EXAMPLES / "network.xml"


def test_the_method_of_multipliers_reaches_an_lps_optimum_and_its_duals():
    # Maximise 3x + 2y with x + y <= 4, x + 3y >= 9 and x <= 3.
    lp = ApproximateLp(np.array([-np.inf, 9]), np.array([4, np.inf]), np.ones(2))
    lp.add(np.array([2, 2, 1]), [0, 1, 0, 1, 0], [1, 1, 1, 3, 1], gain=[3, 2, 0], upper=[3, np.inf, np.inf])
    lp.sweep(3000, 0.1)
    lp.keep(lp.x > 0)
    assert lp.x == pytest.approx([1.5, 2.5]) and lp.duals == pytest.approx([3.5, -0.5])
    assert lp.value == pytest.approx(9.5)


@pytest.mark.parametrize("objective", WITHOUT_PRICES)
def test_with_forecasts_throughout_a_solve_ends_at_the_true_optimum(objective, monkeypatch):
    monkeypatch.setattr(loop, "_FEW_DEMANDS", 0)
    monkeypatch.setattr(loop, "_TURNS_PER_FORECAST", 1)
    monkeypatch.setattr(diving, "_MANY_DEMANDS", 0)

    @settings(max_examples=15)
    @given(constrained_instances(), st.sampled_from(PAPER))
    def check(instance, formulation):
        options = {"objective": objective, "formulation": formulation, "textbook": True, "solver": "highs"}
        try:
            plan = rwa.solve(instance, **options)
        except rwa.NoPlanError as refusal:
            assert refusal.proven and oracle.optimum(instance, objective) is None
        else:
            assert (plan.value, plan.status) == (pytest.approx(oracle.optimum(plan.instance, objective)), "optimal")

    check()


@pytest.mark.parametrize("formulation", PAPER)
def test_each_formulation_converges_with_few_solves_of_the_lp(formulation):
    found = rwa.bound(NETWORK, 8, formulation=formulation, textbook=True, solver="highs")
    assert found.converged and found.lp_bound == pytest.approx(rwa.bound(NETWORK, 8, formulation="compact").lp_bound)
    assert sum(step.master == "lp" for step in found.log) < 15 < found.iterations == len(found.log)


def test_an_exact_pricer_alone_drives_the_forecast_too():
    found = rwa.bound(torus(3, 2), pricing="path-packing", textbook=True, solver="highs")
    assert found.converged and found.lp_bound == pytest.approx(54)
    assert any(step.master == "forecast" for step in found.log)


def test_a_dive_by_forecast_comes_near_the_bound():
    plan = rwa.solve(NETWORK, 8, textbook=True, solver="highs", gap=0.02, work_limit=20)
    assert plan.ending.cause in ("gap", "proof")


def test_exchanges_keep_to_the_limits_and_never_lose_on_their_start():
    problem, random = Problem(torus(4, 1), rwa.Objective.MAX_ACCEPTED), np.random.default_rng(0)
    run = Run(problem, "", True, "auto", random, None, Incumbent(problem, Stop()), Backends("highs"), math.inf)
    count, toll = len(problem.positions), np.where(np.arange(problem.links) < 4, np.inf, 0.05)
    task = PricingTask(problem, random.uniform(-0.5, 1, count), np.zeros(count, int), np.ones(count, int), toll)
    start = replace(task, prize=np.ones(count)).pack(0)
    worst = min((demand for demand, _ in start), key=task.prize.item)
    task = replace(task, least=(np.arange(count) == worst).astype(int), starts=[start] * 3)
    for found in task.exchange(run, 200):
        links, demands = [link for _, route in found for link in route], [demand for demand, _ in found]
        assert len(set(links)) == len(links) and len(set(demands)) == len(demands) and worst in demands
        assert task.value(found) > task.value(start)


def test_the_log_is_printed_listed_and_drawn(tmp_path):
    chart, table = tmp_path / "convergence.svg", tmp_path / "log.csv"
    arguments = ["bound", NETWORK, "-W", 8, "--textbook", "--solver", "highs"]
    log = (found := run_json(*arguments, "-o", chart, "-o", table))["log"]
    assert [step["number"] for step in log] == list(range(1, found["iterations"] + 1))
    assert all(early["bound"] >= late["bound"] >= found["lp_bound"] for early, late in pairwise(log))
    assert log[-1]["master"] == "lp" and log[-1]["value"] == pytest.approx(found["lp_bound"])
    assert 0 < sum(step["master_seconds"] + step["pricing_seconds"] for step in log) < found["seconds"]
    assert [int(row["columns"]) for row in csv.DictReader(table.read_text().splitlines())] == [
        s["columns"] for s in log
    ]
    assert {"max-irc: master", "max-irc: bound"} <= set(ET.parse(chart).getroot().itertext())
    assert run(*arguments, "--verbose").stderr.count("\niteration ") == len(log)
    assert "written as .json, .svg, .csv" in run(*arguments, "-o", tmp_path / "log.xlsx", code=2).stderr


def test_a_bound_that_time_cuts_short_keeps_its_log():
    found = rwa.bound(torus(7, 25), textbook=True, solver="highs", time_limit=1.5)
    assert not found.converged and found.iterations == len(found.log) > 0
