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
