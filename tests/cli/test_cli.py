import json
import os
import pty
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import rwa
from rwa.cli import common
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
    assert list(found) == ["formulation", "lp_bound", "converged", "columns", "iterations", "seconds", "log"]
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


def test_summary_page_and_verify_say_alike_what_was_checked(tmp_path):
    plan, page = tmp_path / "plan.json", tmp_path / "plan.html"
    summary = run("solve", EXAMPLES / "ring.json", "-o", plan, "-o", page).stdout
    sentence = next(line for line in summary.splitlines() if "Not checked: the certificate proves 10" in line)
    assert "proven" not in sentence and sentence in run("verify", plan).stdout and sentence in page.read_text()


def test_a_claim_that_was_not_checked_does_not_read_as_proven(tmp_path):
    plan = rwa.solve(EXAMPLES / "ring.json")
    rwa.write(replace(plan, proof="trust me"), path := tmp_path / "plan.json")
    run("report", path, "-o", page := tmp_path / "plan.html")
    for text in (run("verify", path).stdout, page.read_text()):
        assert "reported optimal" in text and "rests on trust me" in text and "proven by" not in text


def test_a_bound_is_said_to_assume_the_existing_lightpaths(tmp_path):
    run("solve", STAR, "-W", 1, "-o", before := tmp_path / "before.json")
    summary = run("solve", STAR, "--existing", before, "-o", after := tmp_path / "after.json").stdout
    for text in (summary, run("verify", after).stdout):
        assert "given that the existing lightpaths stay in place" in text


def test_paths_stand_for_instances_and_plans(tmp_path):
    rwa.write(rwa.solve(STAR, 1), path := tmp_path / "plan.json")
    assert (
        rwa.verify(str(path)) and rwa.solve(str(STAR), 2, existing=path).value == rwa.solve(STAR, 2, start=path).value
    )
    assert [found.formulation for found in rwa.compare(STAR, formulations="irc")] == ["irc"]
    with pytest.raises(rwa.InputError, match="expected a plan or the path of a plan file, not dict"):
        rwa.verify({})


def test_a_plan_records_how_it_was_made(tmp_path):
    run("solve", STAR, "--seed", 7, "--pricing", "flow", "-o", path := tmp_path / "plan.json")
    plan = rwa.read_plan(path)
    assert (plan.seed, plan.pricing, plan.rwa_version, plan.extras) == (7, "flow", rwa.__version__, {})


def test_notes_name_idle_reservations_moves_and_the_way_out(caplog):
    start = rwa.solve(network([rwa.Fibre("a", "b", None, [1, 9])], ["ab"], 2))
    rwa.solve(network(["ab"], ["ab"]), start=start)
    assert "above W = 2 have no effect, such as 9 on a > b" in caplog.text
    assert "1 of the start plan's 1 lightpaths were moved" in caplog.text
    with pytest.raises(rwa.NoPlanError, match="; --objective max-accepted plans the rest"):
        rwa.solve(network(["ab"], ["ba"], 1), objective="min-load")


def test_a_currency_cannot_put_an_escape_sequence_into_a_tables_header(tmp_path):
    modes, demands = [rwa.Mode("m", 100, 1, cost=1)], [rwa.Demand("a", "b", gbps=100)]
    rwa.write(network(["ab"], demands, 1, modes=modes, currency="\x1b[2JX"), path := tmp_path / "in.json")
    said = run("solve", path, "--objective", "min-cost").stdout
    assert "\x1b" not in said and said.count("\\x1b[2JX") > 1


def test_a_result_whose_file_is_locked_is_kept_under_another_name(tmp_path, monkeypatch):
    plan, locked, replace_file = rwa.solve(EXAMPLES / "star.json"), tmp_path / "order.xlsx", Path.replace
    rwa.write(plan, locked)
    (tmp_path / "order (2).xlsx").write_text("mine")

    def as_on_windows(draft, target):
        if target.name == locked.name:
            raise PermissionError(13, "Access is denied")
        return replace_file(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert "Access is denied" in str(common.write_all(plan, [locked], force=False))
    assert (tmp_path / "order (2).xlsx").read_text() == "mine"
    assert (tmp_path / "order (3).xlsx").read_bytes().startswith(b"PK")
