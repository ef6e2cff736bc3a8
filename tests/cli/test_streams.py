"""Trouble with standard output and error costs no plan, and changes no verdict."""

import os
import subprocess
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

import rwa
from tests.support import COMMAND, EXAMPLES

SOLVE = [*COMMAND, "solve", EXAMPLES / "network.xml", "-o"]


@contextmanager
def unread_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


def test_a_reader_that_leaves_costs_no_plan(tmp_path):
    with unread_pipe() as pipe:
        assert subprocess.call([*SOLVE, tmp_path / "plan.json"], stdout=pipe, stderr=pipe) == 0
    assert rwa.verify(tmp_path / "plan.json")


def test_closed_streams_cost_no_plan(tmp_path):
    assert subprocess.call(["sh", "-c", '"$@" >&- 2>&-', "sh", *SOLVE, tmp_path / "plan.json"]) == 0
    assert rwa.verify(tmp_path / "plan.json")


@pytest.mark.parametrize(("change", "code"), [({}, 0), ({"value": 1}, 1)])
@pytest.mark.parametrize("options", [[], ["--json"]])
def test_a_reader_that_leaves_changes_no_verdict(tmp_path, change, code, options):
    rwa.write(replace(rwa.solve(EXAMPLES / "star.json"), **change), path := tmp_path / "plan.json")
    with unread_pipe() as pipe:
        assert subprocess.call([*COMMAND, "verify", path, *options], stdout=pipe) == code


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no /dev/full")
def test_a_full_disk_is_named_and_the_plan_is_saved(tmp_path):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*SOLVE, tmp_path / "plan.json", "-q"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (
        2,
        "error: standard output could not be written: No space left on device\n",
    )
    assert rwa.verify(tmp_path / "plan.json")
