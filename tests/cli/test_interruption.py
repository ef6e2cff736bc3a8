"""Real processes, stopped in each phase."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import rwa
from rwa.kernels import jit
from tests.support import COMMAND, EXAMPLES, ROOT, run, run_json, torus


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
        assert process.poll() is None or output.exists()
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


def test_a_network_at_the_size_limits_gets_a_plan_and_heeds_a_signal(tmp_path):
    steps = (1, 7, 61, 433, 2999)
    ends = [(str(at), str((at + step) % 10_000)) for at in range(10_000) for step in steps]
    fibres = [rwa.Fibre(*pair[::way]) for pair in ends for way in (1, -1)]
    rwa.write(rwa.Instance([str(at) for at in range(10_000)], fibres), path := tmp_path / "large.json")
    with started(path, output := tmp_path / "plan.json", ["--traffic", "random:2000", "-W", "1000"], "") as process:
        process.terminate()
        assert process.wait(60) in (0, 130)
    assert len(rwa.read_plan(output).lightpaths) == 2000


def test_a_time_limit_that_the_size_rules_out_is_refused():
    instance = rwa.Instance(["a", "b"], [rwa.Fibre("a", "b")] * 2, [rwa.Demand("a", "b", 2_000_000)], 1_000_000)
    with pytest.raises(rwa.InputError, match="--time-limit of 1 s cannot be kept; allow at least"):
        rwa.solve(instance, time_limit=1)


def test_requests_that_there_was_no_time_for_claim_no_cause(monkeypatch):
    monkeypatch.setattr("rwa.engine.api._LEAST_PATIENCE", 0)
    plan = rwa.solve(torus(6, 2), time_limit=1e-6)
    assert {entry.cause for entry in plan.blocked} == {"undecided"} and rwa.verify(plan)


STOPPED_SCRIPT = """
import os, signal, sys, threading, time, psutil, rwa

def interrupt_once_busy():
    while not psutil.Process().children():
        time.sleep(0.05)
    time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with Ctrl-C ignored
threading.Thread(target=interrupt_once_busy, daemon=True).start()
try:
    rwa.solve(sys.argv[1], formulation="compact", solver="highs", time_limit=1000)
except rwa.Interrupted as stopped:
    for thread in threading.enumerate():
        if not thread.daemon and thread is not threading.current_thread():
            thread.join()
    print(stopped.plan is not None, psutil.Process().children())
"""


@pytest.mark.parametrize("compiling", [False, True])
def test_ctrl_c_in_a_script_leaves_neither_highs_nor_the_compiler_running(hard, tmp_path, compiling):
    env = os.environ | ({"NUMBA_CACHE_DIR": str(tmp_path)} if compiling else {})
    output = subprocess.check_output([sys.executable, "-c", STOPPED_SCRIPT, hard], env=env, text=True, timeout=120)
    assert output == f"{not compiling} []\n"


def test_the_kernel_cache_is_keyed_on_every_kernel_source(tmp_path):
    shutil.copytree(ROOT / "rwa", tmp_path / "rwa", ignore=shutil.ignore_patterns("__pycache__"))
    ask = [sys.executable, "-c", "from rwa.kernels import routes; print(routes.grow_tree.py_func.__qualname__)"]
    before = subprocess.check_output(ask, cwd=tmp_path)
    with (tmp_path / "rwa/kernels/lanes.py").open("a") as other_file:
        other_file.write("# changed\n")
    assert subprocess.check_output(ask, cwd=tmp_path) != before


def test_a_kernel_missing_from_the_cache_is_compiled_aloud_and_saved(tmp_path):
    # The folder's own name is numba's to choose, so it is asked for.
    ask = [sys.executable, "-c", "from rwa.kernels import jit, routes; print(jit.cache_folders()[0])"]
    env = {"NUMBA_CACHE_DIR": str(tmp_path)}
    folder = Path(subprocess.check_output(ask, env=os.environ | env, text=True).strip())
    shutil.copytree(jit.cache_folders()[0], folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*list_routes*"))
    first, second = (run("solve", EXAMPLES / "star.json", env=env).stderr for _ in range(2))
    assert "compiling the code for column generation;" in first and "compiled column generation (1 of 1 done" in first
    assert "compil" not in second
