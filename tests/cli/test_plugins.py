import json
import os
import shutil
import subprocess
import sys

import pytest

import rwa
from tests.support import COMMAND, EXAMPLES, ROOT, distribution, network, run, run_json

STAR = EXAMPLES / "star.json"


@pytest.fixture(scope="module")
def with_example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    shutil.copytree(EXAMPLES / "k-shortest", folder / "source")
    options = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--target", folder / "site"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, folder / "source"], check=True)
    return {"PYTHONPATH": str(folder / "site")}


def test_the_example_plugin_is_listed_and_conforms(with_example):
    listed = {plugin["name"]: plugin["distribution"] for plugin in run_json("plugins", env=with_example)}
    assert (listed["k-shortest"], listed["max-irc"]) == ("rwa-k-shortest", "rwa-solver")
    check = "import rwa.testing; rwa.testing.check_formulation('k-shortest')"
    subprocess.run([sys.executable, "-c", check], env=with_example, check=True)


def test_the_example_plugins_own_bound_is_not_taken_for_a_proof(with_example, tmp_path):
    rwa.write(network(["ab"] * 5, ["ab5"], 1), five_routes := tmp_path / "five-routes.json")
    assert run_json("solve", five_routes, "--formulation", "k-shortest", env=with_example)["bound"] == 5
    plan = run_json("solve", EXAMPLES / "ring.json", "--formulation", "k-shortest", env=with_example)
    assert [plan[name] for name in ("formulation", "value", "bound", "status")] == ["k-shortest", 8, 10, "feasible"]


def test_the_example_plugin_plans_over_ways(with_example):
    options = ["--modes", EXAMPLES / "modes.csv", "--protection", "link", "--regenerate", "all", "-W", 400]
    plan = run_json("solve", EXAMPLES / "network.xlsx", *options, "--formulation", "k-shortest", env=with_example)
    assert (plan["formulation"], plan["blocked"]) == ("k-shortest", [])
    assert {path["role"] for path in plan["lightpaths"] if path["mode"]} == {"working", "backup"}


def test_the_example_plugin_is_refused_what_it_does_not_declare(with_example):
    solve = ["solve", STAR, "--formulation", "k-shortest"]
    assert "constraints: reach" in run(*solve, "--max-hops", 2, env=with_example, code=2).stderr
    assert "objective min-load" in run(*solve, "--objective", "min-load", env=with_example, code=2).stderr


def test_broken_plugins_are_reported_and_leave_the_rest_working(tmp_path):
    points = "[rwa.formulations]\nhollow = shaky:Hollow\nmax-irc = shaky:Hollow\n[rwa.formats]\ngone = nowhere:Format\n"
    env = distribution(tmp_path, "shaky", points, "class Hollow: pass")
    errors = {plugin["name"]: plugin["error"] for plugin in run_json("plugins", env=env) if plugin["error"]}
    assert errors["hollow"].startswith("formulation 'hollow' from shaky lacks objectives")
    assert errors["max-irc"] == "name clash: formulation 'max-irc' is registered by rwa-solver and shaky"
    assert errors["gone"].startswith("format 'gone' from shaky failed to load: ModuleNotFoundError")
    done = run("solve", STAR, env=env)
    assert "optimal" in done.stdout and "name clash" in done.stderr and "'gone' from shaky" in done.stderr
    assert "from shaky" in run("solve", STAR, "--formulation", "hollow", env=env, code=2).stderr


def test_a_plugin_that_crashes_in_use_is_named(tmp_path):
    code = "from rwa.plugin import ColumnGeneration\nclass Unstated(ColumnGeneration): pass"
    env = distribution(tmp_path, "shaky", "[rwa.formulations]\nunstated = shaky:Unstated\n", code)
    done = run("solve", STAR, "--formulation", "unstated", "--textbook", env=env, code=2)
    assert "formulation 'unstated' from shaky failed: NotImplementedError" in done.stderr


def test_a_pricer_that_crashes_is_named_with_its_traceback(tmp_path):
    code = "from rwa_plugins.pricing.heuristics import Greedy\n"
    code += "class Shaky(Greedy):\n effort = 0\n price = lambda *_: 1 / 0"
    env = distribution(tmp_path, "shaky", "[rwa.pricing]\nwobbly = shaky:Shaky\n", code)
    command = [*COMMAND, "solve", STAR, "--textbook", "-v"]
    said = subprocess.run(command, env=os.environ | env, capture_output=True, text=True).stderr
    assert "pricing strategy 'wobbly' from shaky failed: ZeroDivisionError" in said and 'shaky.py", line 4' in said


def test_the_manuals_formulation_over_ways_conforms(tmp_path):
    code = (ROOT / "docs/plugins.md").read_text().split("```python")[3].partition("```")[0]
    env = distribution(tmp_path, "manual", "[rwa.formulations]\nrouting = manual:RoutingAlone\n", code)
    check = "import rwa.testing; rwa.testing.check_formulation('routing')"
    subprocess.run([sys.executable, "-c", check], env=os.environ | env, check=True)
    rwa.write(network(["ab"], [rwa.Demand("a", "b", 3, slots=2)], 5), wide := tmp_path / "wide.json")
    assert run_json("bound", wide, "--formulation", "routing", "--textbook", env=env)["lp_bound"] == 2.5


def test_the_manuals_pricer_conforms(tmp_path):
    code = (ROOT / "docs/plugins.md").read_text().split("```python")[2].partition("```")[0]
    env = distribution(tmp_path, "manual", "[rwa.pricing]\nin-order = manual:InOrder\n", code)
    check = "import rwa.testing; rwa.testing.check_pricer('in-order')"
    subprocess.run([sys.executable, "-c", check], env=os.environ | env, check=True)
    assert run_json("solve", STAR, "--textbook", env=env)["status"] == "optimal"


LONERS = """
import sys
from rwa import Objective
from rwa.plugin import ColumnGeneration, Constraint, LpBound
from rwa_plugins.pricing.flow import Flow

class Idle:
    objectives, supports, uses_search = {Objective.MAX_ACCEPTED, Objective.MIN_LOAD}, set(Constraint), False
    def solve(self, run): pass
    def bound(self, run): return LpBound(float("inf") if run.problem.maximising else 0, False)

class One(Idle):
    def solve(self, run): run.offer([(0, 0, (0,))])

class Quits(Idle):
    def solve(self, run): sys.exit(0)

class Twice(ColumnGeneration):
    def state(self, master):
        for _ in range(2):
            master.link_demands(master.program.rows(len(master.problem.positions), upper=1))

class Broken(Flow):
    effort = 0
    def price(self, task, run): sys.exit(0)
"""


@pytest.fixture(scope="module")
def loners(tmp_path_factory):
    folder = tmp_path_factory.mktemp("loners")
    points = "".join(f"{name.lower()} = loners:{name}\n" for name in ("Idle", "One", "Quits", "Twice"))
    rwa.write(network(["ab", "ac", "cb"], ["ab2"], 1), path := folder / "two-routes.json")
    points = f"[rwa.formulations]\n{points}[rwa.pricing]\nbroken = loners:Broken\n"
    return path, distribution(folder, "loners", points, LONERS)


@pytest.mark.parametrize(("name", "value"), [("idle", 0), ("one", 1), ("compact", 2)])
def test_a_formulation_that_works_alone_gets_its_own_value(loners, name, value):
    plan = run_json("solve", loners[0], "--formulation", name, env=loners[1])
    assert (plan["value"], plan["bound"], plan["found_by"]) == (value, 2, name)
    assert all(f"{name} left it out" in entry["reason"] for entry in plan["blocked"])


def test_a_plan_says_who_found_it():
    assert rwa.solve(STAR, 9).found_by == "first plan"
    assert rwa.solve(STAR, textbook=True).found_by == "max-irc"
    assert rwa.solve(EXAMPLES / "network.xml", threads=1).found_by == "search"


def test_a_formulation_that_makes_no_plan_has_none_and_fails_its_check(loners):
    path, env = loners
    done = run("solve", path, "--formulation", "idle", "--objective", "min-load", env=env, code=3)
    assert "the formulation ended before a plan was found" in done.stderr
    command = [sys.executable, "-c", "import rwa.testing; rwa.testing.check_formulation('idle')"]
    assert "made no plan" in subprocess.run(command, env=os.environ | env, capture_output=True, text=True).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--formulation", "quits"], "formulation 'quits' from loners failed: SystemExit"),
        (["--formulation", "twice"], "links the demands twice"),
        (["--pricing", "broken"], "pricing strategy 'broken' from loners failed: SystemExit"),
    ],
)
def test_a_plugin_that_misbehaves_is_an_error_in_its_name(loners, options, message):
    assert message in run("solve", loners[0], "--textbook", *options, env=loners[1], code=2).stderr


def test_a_broken_pricer_that_was_not_chosen_is_named_and_left_out(loners):
    done = run("bound", EXAMPLES / "ring.json", "--textbook", "--json", env=loners[1])
    assert "'broken' is left out" in done.stderr
    assert json.loads(done.stdout)["lp_bound"] == rwa.bound(EXAMPLES / "ring.json", textbook=True).lp_bound


def test_a_bound_that_is_not_the_formulations_own_says_so(loners):
    path, env = loners
    assert "this is from the flow bound" in run("bound", path, "--formulation", "idle", env=env).stdout
    own = rwa.bound(EXAMPLES / "ring.json", textbook=True, pricing="greedy")
    helped = rwa.bound(EXAMPLES / "ring.json", pricing="greedy")
    assert (own.converged, own.borrowed_from, helped.borrowed_from) == (False, None, "the flow bound")
    assert own.lp_bound == rwa.read(EXAMPLES / "ring.json").requests


def test_a_sweep_starts_anew_once_a_plugin_has_been_edited(tmp_path):
    env = distribution(tmp_path, "loners", "[rwa.formulations]\nmine = loners:Mine\n", LONERS + "\nMine = Idle\n")
    sweep = ["sweep", STAR, "-W", 1, "--formulation", "mine", "--store", tmp_path / "store"]
    assert run_json(*sweep, env=env)[0]["value"] == 0
    (tmp_path / "loners.py").write_text(LONERS + "\nfrom rwa_plugins.compact import Compact as Mine\n")
    assert run_json(*sweep, env=env)[0]["value"] == 3
