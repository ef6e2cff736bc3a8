"""The flexible grid and protection. Where a target is a gap, the solve stops on reaching it."""

from __future__ import annotations

import csv
import json
import math
import random
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import rwa
from harness import RWA, Bench, Solved, Target, Targets, process, solve

_BASELINE_SECONDS = 20
_BASELINE = """
import sys, time
sys.path.insert(0, sys.argv[1])
import candidates
for path, goal in zip(sys.argv[3::2], map(int, sys.argv[4::2])):
    began = time.monotonic()
    case, _, price, options, first_fit = candidates.prepared(path)
    slots, _ = candidates.negotiate(case, options, price, first_fit, goal, float(sys.argv[2]), rise=0.1)
    print(slots or first_fit, time.monotonic() - began)
"""
_OURS = """
import gc, sys
import rwa
gc.set_threshold(1_000_000)  # as the command does
for path, gap in zip(sys.argv[2::2], map(float, sys.argv[3::2])):
    plan = rwa.solve(path, threads=1, gap=gap, shorten=False, solver="highs", time_limit=float(sys.argv[1]))
    print(plan.value, plan.seconds)
"""


def _cases(bench: Bench, kind: str) -> list[dict[str, Any]]:
    rows = csv.DictReader(bench.find(f"{kind}/records.csv").read_text().splitlines())
    return [{**row, "path": bench.find(f"{kind}/{row['instance']}.json")} for row in rows]


def _large(bench: Bench, kind: str) -> list[dict[str, Any]]:
    return [case for case in _cases(bench, kind) if not case["instance"].startswith("flexoptim")]


def _records(bench: Bench, kind: str) -> list[dict[str, Any]]:
    def row(case: dict[str, Any]) -> dict[str, Any]:
        return {"instance": case["instance"], "best_known": int(case["best_known"]), **solve(case["path"]).row()}

    return bench.record(kind, map(row, _cases(bench, kind)))


def _slowest_small(bench: Bench, kind: str) -> float:
    listing, slowest = bench.find(f"{kind}/records.csv").parent / "small/expected.json", 0.0
    for name, values in json.loads(listing.read_text()).items():
        for objective, value in values.items():
            if value is not None:
                solved = solve(listing.with_name(f"{name}.json"), "--objective", objective.replace("_", "-"))
                slowest = max(slowest, solved.proof_seconds if solved.plan.value == value else math.inf)
    return slowest


def _within(percent: float, name: str, *arguments: object) -> dict[str, Any]:
    solved = solve(*arguments, "--gap", percent / 100)
    return {"instance": name, **solved.row(), "gap": round(100 * solved.plan.gap, 2)}


def _scarce(bench: Bench, kind: str) -> Targets:
    rows = (
        _within(2, case["instance"], case["path"], "-W", round(0.6 * int(case["lower_bound"])))
        for case in _large(bench, kind)
    )
    yield Target(
        "largest gap with 60% of the slots (%)", max(r["gap"] for r in bench.record(f"{kind}-scarce", rows)), 2
    )


def _random_conus(bench: Bench, folder: str, requests: int, slots: int | None, **asked: Any) -> tuple[Path, Solved]:
    """CONUS with random requests at the rates of a public case. A gap of 100% ends the solve at its first plan."""
    base, chance = rwa.read(bench.find("flex/coronet-academic-800.json")), random.Random(0)
    names, rates = [node.id for node in base.nodes], [demand.gbps for demand in base.demands]
    sizes = ({"gbps": chance.choice(rates)} if slots else {} for _ in range(requests))
    demands = [rwa.Demand(*chance.sample(names, 2), **size, **asked) for size in sizes]
    rwa.write(replace(base, demands=demands, wavelengths=slots), path := Path(folder, "conus.json"))
    return path, solve(path, "--gap", 0.99, "--no-shorten")


def flex(bench: Bench) -> Targets:
    yield Target("slowest proof of a small case (s)", _slowest_small(bench, "flex"), 10)
    done = _records(bench, "flex")
    yield Target("above the best known", sum(row["value"] > row["best_known"] for row in done), 0)
    yield Target("proven, of 18", sum(row["status"] == "optimal" for row in done), at_least=16)
    yield Target("sum of slots", sum(row["value"] for row in done), 3805)
    small = [row for row in done if row["instance"].startswith("flexoptim")]
    yield Target(
        "slowest flexoptim proof (s)", max(r["seconds"] if r["status"] == "optimal" else math.inf for r in small), 5
    )


def flex_first_plan(bench: Bench) -> Targets:
    with tempfile.TemporaryDirectory() as folder:
        solved = _random_conus(bench, folder, 5000, 768)[1]
    yield Target("CONUS, 5,000 requests: whole process to a first plan (s)", solved.seconds, 3)
    yield Target("its memory (MB)", solved.megabytes, 1024)


def flex_scarce(bench: Bench) -> Targets:
    yield from _scarce(bench, "flex")


def flex_against_baseline(bench: Bench) -> Targets:
    """Each side in one process, after an untimed case. Where the baseline gives up, its time is a lower limit."""
    folder, cases = bench.find("candidates.py").parent, _large(bench, "flex")
    goals = [part for case in (cases[-1], *cases) for part in (case["path"], case["best_known"])]
    with tempfile.TemporaryDirectory() as cache:  # the first case only compiles its kernel
        env = {"NUMBA_CACHE_DIR": cache, "PYTHONDONTWRITEBYTECODE": "1"}
        theirs = process(
            sys.executable, "-c", _BASELINE, folder, _BASELINE_SECONDS, *goals, env=env
        ).output.splitlines()

    gaps = [
        part
        for case in (cases[-1], *cases)
        for part in (case["path"], 1 - int(case["lower_bound"]) / int(case["best_known"]) + 1e-9)
    ]
    ours = process(sys.executable, "-c", _OURS, _BASELINE_SECONDS, *gaps).output.splitlines()

    def row(case: dict[str, Any], our_line: str, line: str) -> dict[str, Any]:
        (our_slots, our_seconds), (slots, seconds) = our_line.split(), line.split()
        baseline = {"baseline_slots": int(slots), "baseline_seconds": round(float(seconds), 2)}
        return {
            "instance": case["instance"],
            "goal": case["best_known"],
            "rwa_slots": int(our_slots),
            "rwa_seconds": float(our_seconds),
            **baseline,
        }

    done = bench.record("flex-against-baseline", map(row, cases, ours[1:], theirs[1:]))
    sooner = geometric_mean(row["baseline_seconds"] / row["rwa_seconds"] for row in done)
    yield Target("times sooner than candidates.py", sooner, at_least=5)


def protected(bench: Bench) -> Targets:
    yield Target("slowest proof of a small case (s)", _slowest_small(bench, "protected"), 10)
    done = _records(bench, "protected")
    yield Target("above the best known", sum(row["value"] > row["best_known"] for row in done), 0)
    yield Target(
        "proven within 10 s, of 8", sum(r["status"] == "optimal" and r["seconds"] <= 10 for r in done), at_least=7
    )
    yield Target(
        "germany50-link-400-duplex", next(r["value"] for r in done if r["instance"].startswith("germany50")), 61
    )
    others = [("nobel-eu-ducts-250-duplex", []), ("germany50-coherent-500-duplex", ["--protection", "link"])]
    rows = (_within(2, name, bench.find(f"{name}.json"), *more) for name, more in others)
    for row in bench.record("protected-further", rows):
        yield Target(f"gap on {row['instance']} (%)", row["gap"], 2)
    with tempfile.TemporaryDirectory() as folder:
        path, solved = _random_conus(bench, folder, 2000, None, protection="link")
        yield Target("CONUS, 2,000 protected requests: whole process to a first plan (s)", solved.seconds, 3)
        rwa.write(solved.plan, plan := Path(folder, "plan.json"))
        yield Target("rwa failures on that plan (s)", process(*RWA, "failures", plan).seconds, 2)
        worst = max(
            (each for each in rwa.failures(solved.plan) if each.kind == "cable"), key=lambda each: each.survived
        )
        cut = solved.plan.instance.fibres[worst.fibres[0]]
        repair = solve(
            path, "--existing", plan, "--cut", f"{cut.source},{cut.target}", "-W", 2 * solved.plan.wavelengths
        )
        yield Target("a repair of its busiest cable, with room to spare, to its proof (s)", repair.proof_seconds, 5)


def protected_scarce(bench: Bench) -> Targets:
    yield from _scarce(bench, "protected")


def regenerated(bench: Bench) -> Targets:
    def row(name: str, expected: dict[str, int]) -> dict[str, Any]:
        solved = solve(bench.find(f"regenerated/{name}.json"), "--gap", 0.03)
        count = len(solved.plan.lightpaths) - len({path.request for path in solved.plan.lightpaths})
        counts = {"regenerations": count, "expected": expected["regenerations"]}
        return {"instance": name, **solved.row(), "gap": round(100 * solved.plan.gap, 2), **counts}

    cases = json.loads(bench.find("regenerated/expected.json").read_text())
    done = bench.record("regenerated", (row(*case) for case in cases.items()))
    yield Target("cases with other regenerations", sum(row["regenerations"] != row["expected"] for row in done), 0)
    yield Target("largest gap (%)", max(row["gap"] for row in done), 3)
