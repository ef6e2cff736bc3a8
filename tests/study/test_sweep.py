import csv
import json
import multiprocessing
import os
import shutil
import subprocess
import time
from dataclasses import replace

from lxml import etree

import rwa
from rwa import SweepPoint
from rwa.model.points import monotone
from tests.support import COMMAND, EXAMPLES, ROOT, run, run_json

NSFNET, STAR = EXAMPLES / "network.xml", EXAMPLES / "star.json"


def figures(points):
    return [(point.wavelengths, point.value, point.status) for point in points]


def test_a_sweep_includes_both_ends_and_writes_its_outputs(tmp_path):
    points = run_json(
        "sweep", STAR, "-W", "1:4:2", *(f"--output={tmp_path}/out.{kind}" for kind in ("csv", "svg", "html"))
    )
    expected = [(1, 3, 3, "optimal", 0.5), (3, 6, 6, "optimal", 0), (4, 6, 6, "optimal", 0)]
    assert [
        tuple(point[name] for name in ("wavelengths", "value", "bound", "status", "blocking")) for point in points
    ] == expected
    assert [row["value"] for row in csv.DictReader((tmp_path / "out.csv").read_text().splitlines())] == ["3", "6", "6"]
    assert "star bound" in etree.parse(tmp_path / "out.svg").xpath("//text()")
    assert "50.00%" in (tmp_path / "out.html").read_text()


def test_seeds_draw_their_own_traffic_on_each_network():
    points = run_json("sweep", NSFNET, STAR, "-W", 4, "--seeds", "1:2", "--traffic", "random:150")
    assert [(point["network"], point["seed"]) for point in points] == [
        ("network", 1),
        ("network", 2),
        ("star", 1),
        ("star", 2),
    ]
    assert points[0]["value"] == rwa.solve(rwa.read(NSFNET, "random:150", seed=1), 4).value != points[1]["value"]


def test_finished_points_are_reused_until_an_input_or_option_changes(tmp_path):
    shutil.copy(STAR, path := tmp_path / "star.json")
    run("sweep", path, "-W", "1:2")
    assert "2 of 3 points were finished before" in run("sweep", path, "-W", "1:3").stderr
    assert "before" not in run("sweep", path, "-W", 1, "--duplex").stderr
    path.write_text(path.read_text().replace('"count": 3', '"count": 4'))
    assert "before" not in run("sweep", path, "-W", 1).stderr


def test_stored_points_are_found_and_damaged_ones_solved_again(tmp_path):
    shutil.copytree(ROOT / "tests/stored/sweep-1", store := tmp_path / "store")
    first, second = sorted(store.iterdir())
    second.write_text(second.read_text()[:40])
    steps = []
    points = rwa.sweep(rwa.read(STAR), [1, 2], store=store, progress=lambda done, _: steps.append(done))
    assert (steps, figures(points)) == ([1, 2], [(1, 3, "optimal"), (2, 5, "optimal")])
    assert json.loads(first.read_text()).items() >= points[0].document().items()


def points_at_hand(store, **options):
    steps = []
    points = rwa.sweep(rwa.read(STAR), [1], store=store, progress=lambda done, _: steps.append(done), **options)
    assert figures(points) == [(1, 3, "optimal")]
    return steps[0]


def test_a_point_is_taken_only_as_this_code_saved_it(tmp_path, monkeypatch):
    assert [points_at_hand(tmp_path), points_at_hand(tmp_path)] == [0, 1]
    (file,) = tmp_path.iterdir()
    forged = SweepPoint("star", 0, 1, "").scored(4, 4, 6.0).document()
    file.write_text(json.dumps(json.loads(file.read_text()) | forged))
    assert points_at_hand(tmp_path) == 0
    monkeypatch.setattr("rwa.study.points.code_digest", lambda: "0" * 12)
    assert points_at_hand(tmp_path) == 0


def test_an_old_point_whose_figures_disagree_is_solved_again(tmp_path):
    shutil.copytree(ROOT / "tests/stored/sweep-1", store := tmp_path / "store")
    first = min(store.iterdir())
    first.write_text(json.dumps(json.loads(first.read_text()) | {"value": 5, "bound": 5}))
    assert points_at_hand(store) == 0


def test_the_cache_forgets_what_is_old_and_keeps_an_earlier_releases_points(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    for folder in (cache := tmp_path / "rwa/sweeps", own := tmp_path / "own"):
        shutil.copytree(ROOT / "tests/stored/sweep-1", folder)
        (folder / f"{'a' * 32}-{'b' * 12}-seed0-w1.json").write_text("{}")
        for file in folder.iterdir():
            os.utime(file, (0, 0))
        points_at_hand(folder)
    assert [len(list(folder.iterdir())) for folder in (cache, own)] == [2, 3]


def test_more_wavelengths_never_show_fewer_accepted():
    found = [(1, 6, 9), (2, 5, 8), (4, 7, 8)]
    points = [SweepPoint("n", 0, w, "").scored(value, bound, 10) for w, value, bound in found]
    failed = SweepPoint("n", 0, 3, "failed", error="lost")
    assert [(point.value, point.bound) for point in monotone([*points, failed])] == [
        (6, 8),
        (6, 8),
        (None, None),
        (7, 8),
    ]


def test_one_failing_point_does_not_end_the_study():
    star = rwa.read(STAR)
    failed, solved = rwa.sweep(star, [1, 3], existing=rwa.solve(star))
    assert (failed.status, solved.value) == ("failed", 6)
    assert "above W = 1" in failed.error


def test_a_local_process_that_dies_loses_no_point():
    def kill_once(done, _):
        for child in multiprocessing.active_children() if done == 1 else ():
            child.kill()

    points = rwa.sweep(rwa.read(STAR), [1, 2, 3, 4], processes=2, progress=kill_once)
    assert [point.value for point in points] == [3, 5, 6, 6]


def test_dask_gives_the_local_values_even_when_a_worker_is_killed(cluster):
    address, workers = cluster
    instance, counts = rwa.read(NSFNET), range(4, 28, 2)

    def kill_midway(done, _):
        if done == 2:
            workers[0].kill()
            time.sleep(0.1)

    remote = rwa.sweep(instance, counts, scheduler=address, progress=kill_midway)
    assert workers[0].poll() is not None
    assert [replace(point, seconds=0) for point in remote] == [
        replace(point, seconds=0) for point in rwa.sweep(instance, counts)
    ]
    assert {point.status for point in remote} == {"optimal"}


def test_a_lost_scheduler_is_one_error(cluster):
    address, processes = cluster
    arguments = [*COMMAND, "sweep", NSFNET, "-W", "1:200", "--scheduler", address]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as sweep:
        assert any(line.startswith("2 of") for line in sweep.stderr)
        processes[-1].kill()
        said = sweep.stderr.read()
    assert sweep.returncode == 2 and "was lost" in said and "Traceback" not in said


def test_a_weighted_sweep_says_that_it_counts_weight():
    done = run("sweep", EXAMPLES / "iberia-grown.json", "--traffic", EXAMPLES / "iberia-traffic.csv", "-W", 20)
    assert "accepted weight" in done.stdout
