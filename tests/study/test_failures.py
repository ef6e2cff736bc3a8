import json
import signal
import subprocess
import threading
from dataclasses import replace

import psutil
import pytest

import rwa
from rwa.study import store
from tests.solver.restoring.examples import contested
from tests.support import COMMAND, EXAMPLES, run, run_json, torus

RELEASED = {"kind", "name", "lost", "ending_there", "survived", "lost_gbps", "requests", "fibres", "services"}


@pytest.fixture(scope="module")
def plan():
    return rwa.solve(EXAMPLES / "network.xml", wavelengths=30, duplex=True)


@pytest.fixture(scope="module")
def alone(plan):
    return rwa.failures(plan, restore=True, processes=1)


@pytest.fixture(scope="module")
def large():
    """Its failures take long enough for a helper to join in."""
    return rwa.solve(replace(torus(7, 130), duplex=True), gap=0.1, shorten=False)


def helpers():
    return [each for each in psutil.Process().children() if "rwa.study.helpers" in each.cmdline()]


def test_json_gains_its_fields_only_with_restore(tmp_path):
    rwa.write(contested(), path := tmp_path / "plan.json")
    assert all(entry.keys() == RELEASED for entry in run_json("failures", path))
    (entry, *_) = run_json("failures", path, "--restore", "--only", "cable")
    assert (entry["name"], entry["lost"], entry["restored"], entry["restored_bound"]) == ("a - b", 2, 1, 1)
    assert entry["restoration"][0].keys() == json.loads(path.read_text())["lightpaths"][0].keys()


def test_the_terminal_gives_verdicts_and_progress(tmp_path):
    rwa.write(contested(), path := tmp_path / "plan.json")
    done = run("failures", path, "--restore")
    assert "Of 2 services: 0 protected, 1 restorable after every single failure, 1 exposed." in done.stdout
    assert "two cable a - b (spectrum)" in " ".join(done.stdout.split())
    assert "8 of 8 failures done" in done.stderr


def test_helpers_give_the_same_even_when_one_is_killed(large):
    def kill_midway(done, _):
        for helper in helpers() if done == 40 else ():
            killed.append(helper.kill())

    killed, options = [], {"restore": True, "only": "site"}
    shared = rwa.failures(large, processes=2, progress=kill_midway, **options)
    assert killed and not helpers()
    assert shared == rwa.failures(large, processes=1, **options)


def test_a_stop_keeps_the_finished_failures_and_the_next_call_goes_on(plan, alone, tmp_path):
    cancel, steps, options = threading.Event(), [], {"restore": True, "store": tmp_path, "processes": 1}
    stopped = rwa.failures(plan, cancel=cancel, progress=lambda done, _: done == 5 and cancel.set(), **options)
    assert stopped == alone[:5] + rwa.failures(plan)[5:]
    next(tmp_path.glob("*/*.gz")).write_bytes(b"damaged")
    assert rwa.failures(plan, progress=lambda done, _: steps.append(done), **options) == alone
    assert steps[0] == 4


@pytest.mark.parametrize("other", [{"fresh": True}, {"wavelengths": 4}, {"time_limit": 5}])
def test_other_options_take_nothing_from_the_store(tmp_path, other):
    plan, steps = contested(), []
    rwa.failures(plan, restore=True, store=tmp_path)
    rwa.failures(plan, restore=True, store=tmp_path, processes=1, progress=lambda done, _: steps.append(done), **other)
    assert steps[0] == 0


def test_ctrl_c_shows_what_is_finished(large, tmp_path):
    rwa.write(large, path := tmp_path / "plan.json")
    arguments = [*COMMAND, "failures", path, "--restore", "--store", tmp_path / "store", "--json"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        while not any(tmp_path.glob("store/*/*.gz")):
            assert process.poll() is None
        process.send_signal(signal.SIGINT)
        printed, said = process.communicate()
    finished = sum("restored" in entry for entry in json.loads(printed))
    assert process.returncode == 130 and "the same command goes on" in said
    assert 0 < finished == len(list(tmp_path.glob("store/*/*.gz"))) < 147


def test_dask_gives_the_local_restorations_even_when_a_worker_is_killed(cluster, plan, alone):
    address, workers = cluster
    remote = rwa.failures(plan, restore=True, scheduler=address, progress=lambda n, _: n == 2 and workers[0].kill())
    assert workers[0].wait() and remote == alone


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"only": "duct"}, "--only takes cable, risk, site, not 'duct'"),
        ({"time_limit": 1}, "--time-limit is for --restore"),
        ({"restore": True, "time_limit": 0}, "--time-limit must be above 0"),
        ({"restore": True, "processes": 0}, "--processes must be a whole number"),
        ({"restore": True, "wavelengths": 10**6}, "fibres x wavelengths for --restore"),
        ({"restore": True, "solver": "cplex"}, "cplex"),
    ],
)
def test_bad_options_are_named(plan, options, message):
    with pytest.raises(rwa.RwaError, match=message):
        rwa.failures(plan, **options)


def test_a_plan_with_a_clash_is_not_restored(plan):
    clashing = replace(plan, lightpaths=[replace(path, wavelength=1) for path in plan.lightpaths])
    with pytest.raises(rwa.InputError, match="the plan is not valid"):
        rwa.failures(clashing, restore=True)


def failures_at_hand(plan, store):
    steps = []
    found = rwa.failures(plan, restore=True, store=store, processes=1, progress=lambda done, _: steps.append(done))
    assert rwa.verify(plan, failures=found)
    return steps[0]


def test_a_stored_restoration_is_checked_and_belongs_to_its_code(tmp_path, monkeypatch):
    plan = contested()
    assert failures_at_hand(plan, tmp_path) == 0 < failures_at_hand(plan, tmp_path)
    kept = store.Store(tmp_path, "failures")
    for file in list(tmp_path.glob("*/*.gz")):
        name = file.relative_to(tmp_path).as_posix()
        kept.write(name, kept.read(name) | {"restored": 9})
    assert failures_at_hand(plan, tmp_path) == 0
    monkeypatch.setattr("rwa.study.restorations.code_digest", lambda: "another")
    assert failures_at_hand(plan, tmp_path) == 0


def test_the_store_keeps_the_present_study_and_a_limited_amount_besides(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "MOST_BYTES", 0)
    (tmp_path / "mine.txt").write_text("keep")
    plan = contested()
    rwa.failures(plan, restore=True, store=tmp_path, wavelengths=plan.wavelengths + 1, processes=1)
    assert failures_at_hand(plan, tmp_path) == 0 < failures_at_hand(plan, tmp_path)
    assert len(list(tmp_path.iterdir())) == 2 and (tmp_path / "mine.txt").exists()
