import json
import os
import pty
import subprocess

import pytest

import rwa
from tests.support import COMMAND, EXAMPLES, FORMULATIONS, network, run, run_json

NSFNET, STAR = EXAMPLES / "network.xml", EXAMPLES / "star.json"


def test_solve_writes_a_plan_that_verify_accepts_until_it_is_changed(tmp_path):
    document = run_json("solve", NSFNET, "-W", 16, "-o", plan := tmp_path / "plan.json")
    assert document == json.loads(plan.read_text())
    assert [document[name] for name in ("format", "status", "value", "bound", "gap")] == [
        "rwa-plan",
        "optimal",
        280,
        280,
        0,
    ]
    assert "certificate proves the bound 280" in run("verify", plan).stdout
    document["lightpaths"][0]["wavelength"] = 17
    plan.write_text(json.dumps(document))
    assert "wavelength 17" in run("verify", plan, code=1).stdout


def test_the_summary_names_result_proof_and_bottlenecks():
    done = run("solve", EXAMPLES / "iberia.json", "-W", 2, "--quiet")
    assert all(word in done.stdout for word in ("accepted", "blocked", "optimal", "Madrid"))
    assert done.stderr == "" and "\x1b" not in done.stdout


def test_a_terminal_gets_live_progress():
    leader, follower = pty.openpty()
    arguments = ["solve", NSFNET, "--traffic", "random:3000", "-W", "60", "--textbook", "--time-limit", "3"]
    with subprocess.Popen(
        [*COMMAND, *arguments], stdout=subprocess.DEVNULL, stderr=follower, env=os.environ | {"TERM": "xterm"}
    ):
        os.close(follower)
        shown = b""
        while b"bound" not in shown:
            shown += os.read(leader, 4096)
    os.close(leader)
    assert b"\x1b[" in shown


def test_node_names_stay_text_in_the_terminal(tmp_path):
    name = "[bold red]x[/] :smile: \x1b[2J"
    rwa.write(network([rwa.Fibre(name, "[/b]")], [rwa.Demand(name, "[/b]", 2)], 1), tmp_path / "a.json")
    assert r"[bold red]x[/] :smile: \x1b[2J > [/b]" in run("solve", tmp_path / "a.json").stdout


def test_bound_and_compare_give_their_documents():
    found = run_json("bound", EXAMPLES / "ring.json", "--textbook")
    assert list(found) == ["formulation", "lp_bound", "converged", "columns", "iterations", "seconds"]
    assert (found["lp_bound"], found["converged"]) == (pytest.approx(8), True)
    compared = {row["formulation"]: round(row["lp_bound"], 5) for row in run_json("compare", EXAMPLES / "ring.json")}
    assert compared == {**dict.fromkeys(FORMULATIONS, 8), "compact": 10}


def test_info_and_convert(tmp_path):
    assert "lost in out.net: node names" in run("convert", NSFNET, tmp_path / "out.net").stderr
    run("convert", tmp_path / "out.net", tmp_path / "out.any", "--to", "gml")
    facts = run_json("info", tmp_path / "out.any")
    assert [facts[name] for name in ("format", "nodes", "fibres", "requests")] == ["gml", 14, 42, 300]
    assert "great-circle" in run("info", NSFNET).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.xml"], "missing.xml: no such file"),
        (["solve", EXAMPLES], "cannot be read"),
        (["solve", STAR, "-W", 0], "-W (wavelengths) must be a whole number of at least 1"),
        (["solve", STAR, "--time-limit", "nan"], "--time-limit must be finite"),
        (["solve", STAR, "--formulation", "nope"], "installed: compact, irc"),
        (["solve", NSFNET, "--objective", "min-load"], "give -W"),
        (["solve", NSFNET, "--traffic", "random:x"], "whole number"),
        (["solve", EXAMPLES / "iberia-grown.json"], "--traffic"),
        (["solve", STAR, "-o", "no/such/folder/plan.json"], "cannot be written"),
        (["solve", STAR, "-o", "plan.pdf"], "not .pdf"),
        (["solve", STAR, "-o", STAR], "input file"),
        (["verify", STAR], "rwa-plan"),
        (["convert", STAR, "out.n2p"], "no format writes .n2p"),
        (["sweep", STAR, "-W", "8:4"], "must rise"),
    ],
)
def test_bad_input_exits_2_with_one_message(arguments, message):
    done = run(*arguments, "--quiet", code=2)
    assert message in done.stderr and done.stderr.count("\n") == 1 and done.stdout == ""


def test_an_impossible_objective_exits_3_and_says_it_is_proven():
    assert "proven" in run("solve", STAR, "-W", 2, "--objective", "min-congestion", code=3).stderr
