"""Real processes, stopped in each phase."""

import os
import signal
import subprocess
import sys
import time

import pytest

import rwa
from tests.support import COMMAND, run, run_json, torus


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    rwa.write(torus(8, 30), path := tmp_path_factory.mktemp("hard") / "torus.json")
    return path


def started(hard, output, options, phase):
    """A solve with no time limit to speak of, once it is in the given phase and has saved a plan."""
    arguments = [*COMMAND, "solve", hard, "-o", output, "--time-limit", "1000", "--verbose", *options]
    process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    assert any(phase in line for line in process.stderr)
    while not output.exists():
        assert process.poll() is None
        time.sleep(0.05)
    return process


@pytest.mark.parametrize(
    ("options", "phase", "number"),
    [
        ([], "search", signal.SIGINT),
        (["--threads", "1"], "search", signal.SIGTERM),
        (["--formulation", "compact", "--solver", "highs"], "compact MILP", signal.SIGINT),
        (["--textbook", "--pricing", "flow"], "column generation", signal.SIGTERM),
    ],
)
def test_a_signal_leaves_the_best_plan_and_exits_130(hard, tmp_path, options, phase, number):
    with started(hard, output := tmp_path / "plan.json", options, phase) as process:
        saved = rwa.read_plan(output)
        process.send_signal(number)
        assert process.wait(60) == 130
        assert "Traceback" not in process.stderr.read()
    plan = rwa.read_plan(output)
    assert rwa.verify(plan) and plan.value >= saved.value > 0 and plan.seconds > saved.seconds


def test_a_killed_run_leaves_a_valid_plan_to_go_on_from(hard, tmp_path):
    with started(hard, output := tmp_path / "plan.json", [], "search") as process:
        process.kill()
    run("verify", output)
    before = rwa.read_plan(output).value
    assert run_json("solve", hard, "--start", output, "-o", output, "--time-limit", 0.2)["value"] >= before


def test_kernels_run_where_no_cache_folder_is_writable(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "probe.py").write_text("from rwa.kernels.jit import kernel\nprint(kernel(lambda x: x + 1)(1))")
    # A file where each cache folder would go stops even root from making it.
    (tmp_path / "__pycache__").touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "file"))
    assert (
        subprocess.check_output([sys.executable, tmp_path / "probe.py"], env=os.environ | nowhere, text=True) == "2\n"
    )
