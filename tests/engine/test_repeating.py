"""One command gives one plan, whatever the threads' speeds and however often it is saved."""

import json
import random
import time
from dataclasses import replace

import pytest

import rwa
from rwa.base import turns
from rwa.engine import api
from rwa.model.document_reading import plan_from
from rwa.model.document_writing import plan_document
from tests.support import EXAMPLES, run, run_json, torus

HARD = torus(10, 30)
CASES = {
    "one wavelength": (EXAMPLES / "network.xml", {}),
    "by a gap": (HARD, {"gap": 0.08}),
    "by a work limit": (HARD, {"work_limit": 0.4, "threads": 3}),
    "blocks, protected": (
        EXAMPLES / "network.xlsx",
        {"wavelengths": 120, "modes": EXAMPLES / "modes.csv", "gbps": 100, "protection": "link", "work_limit": 0.5},
    ),
    "the least cost": (EXAMPLES / "operator.xlsx", {"objective": "min-cost", "groom": True, "work_limit": 1}),
    "by a formulation": (EXAMPLES / "ring.json", {}),
}


@pytest.fixture
def unsteady(monkeypatch):
    """Threads are held up at random, and checkpoints come all the time."""
    step_in = turns._Seat.step_in

    def late(seat):
        time.sleep(0.004 * (random.random() < 0.1))
        step_in(seat)

    def begin():
        monkeypatch.setattr(turns._Seat, "step_in", late)
        monkeypatch.setattr(api._Saver, "save_if_due", api._Saver.save)

    return begin


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("case", CASES)
def test_a_solve_that_the_clock_does_not_end_repeats(case, solver, unsteady):
    instance, options = CASES[case]
    options = {"threads": 2, "solver": solver, **options}
    first = rwa.solve(instance, **options)
    unsteady()
    again = rwa.solve(instance, checkpoint=lambda plan: None, **options)
    assert first.ending.repeatable and first.ending.cause in ("proof", "gap", "work-limit")
    assert (again.lightpaths, again.bound, again.ending) == (first.lightpaths, first.bound, first.ending)


def test_a_solve_that_the_clock_ends_says_how_to_repeat_it(tmp_path):
    rwa.write(HARD, path := tmp_path / "torus.json")
    said = run("solve", path, "--time-limit", 3, "--no-shorten", "-o", saved := tmp_path / "plan.json").stdout
    timed = json.loads(saved.read_text())
    assert timed["ending"]["cause"] == "time-limit" and "The time limit ended this solve" in said
    if not timed["ending"]["repeatable"]:
        pytest.skip("the machine was too busy to wind the threads up in time")
    advice = said.partition("To repeat this one, add ")[2].splitlines()[0].removesuffix(".").split()
    again = run_json("solve", path, "--time-limit", 3, "--no-shorten", *advice)
    assert again["lightpaths"] == timed["lightpaths"] and again["ending"]["cause"] == "work-limit"


def test_a_work_limit_takes_the_place_of_the_clock():
    plan = rwa.solve(HARD, time_limit=0.01, work_limit=0.3)
    assert (plan.ending.cause, plan.ending.work) == ("work-limit", 0.3)


def test_an_integer_program_keeps_to_the_work_limit():
    plans = [rwa.solve(torus(4, 5), formulation="compact", solver="highs", work_limit=0.8) for _ in range(2)]
    assert plans[0].lightpaths == plans[1].lightpaths and plans[0].ending == plans[1].ending
    assert plans[0].ending.cause == "work-limit"


def test_too_little_work_for_a_plan_is_named():
    with pytest.raises(rwa.NoPlanError, match="the work limit was reached"):
        rwa.solve(torus(6), work_limit=1e-6)


@pytest.mark.parametrize("limit", [0, -1, float("nan"), "much"])
def test_a_bad_work_limit_is_refused(limit):
    with pytest.raises(rwa.InputError, match="--work-limit"):
        rwa.solve(HARD, work_limit=limit)


def test_the_ending_is_stored_and_a_users_own_field_of_that_name_is_kept():
    plan = rwa.solve(EXAMPLES / "ring.json")
    assert plan_from(plan_document(plan)).ending == plan.ending
    own = plan_from(plan_document(replace(plan, ending=None)) | {"ending": {"cause": "budget"}})
    assert own.ending is None and plan_document(own)["ending"] == {"cause": "budget"}
