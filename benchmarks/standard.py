"""The standard benchmark: plans against the best known values, and times against two baselines."""

from __future__ import annotations

import math
import re
import sys
import tempfile
from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any

import records
from harness import Bench, Target, Targets, process, solve
from rwa.report import charts, page

_TIME_OUT = 120


def min_wavelengths(bench: Bench) -> Targets:
    histories = []

    def rows() -> Iterator[dict[str, Any]]:
        for case in bench.cases("min-wavelengths"):
            solved = solve(*bench.files(case["instance"], case.get("wavelengths")))
            if solved.plan.value < int(case["best_known"]):
                records.keep(case["instance"], solved.plan)
            overhead = solved.seconds - solved.plan.seconds
            found = [(m.seconds + overhead, m.value) for m in solved.plan.history if m.value is not None]
            histories.append((found, int(case["lower_bound"]), int(case["best_known"])))
            known = {name: int(case[name]) for name in ("lower_bound", "best_known")}
            yield {"instance": case["instance"], **known, **solved.row(), "first_plan_seconds": round(found[0][0], 2)}

    done = bench.record("min-wavelengths", rows())
    _plot(bench, histories)
    large = [row for row in done if re.match(r"[YZ]\.", row["instance"])]
    small = [row["seconds"] if row["status"] == "optimal" else math.inf for row in done if row not in large]
    yield Target("instances above the best known value", sum(row["value"] > row["best_known"] for row in done), 0)
    yield Target(
        "instances below the best known value", sum(row["value"] < row["best_known"] for row in done), at_least=16
    )
    yield Target("sum of wavelengths", sum(row["value"] for row in done), 5901)
    yield Target("instances proven optimal", sum(row["status"] == "optimal" for row in done))
    yield Target("bounds below the flow LP's", sum(row["bound"] < row["lower_bound"] for row in done), 0)
    yield Target("slowest proof in set W (s)", max(small, default=0), 3)
    yield Target("slowest first plan on 100 nodes (s)", max((row["first_plan_seconds"] for row in large), default=0), 2)
    yield Target("most memory on 100 nodes (MB)", max((row["megabytes"] for row in large), default=0), 600)


def _plot(bench: Bench, histories: list[tuple[list[tuple[float, float]], int, int]]) -> None:
    def gap(total: float) -> float:
        return 100 * (total / sum(bound for _, bound, _ in histories) - 1)

    start = math.ceil(max(found[0][0] for found, _, _ in histories)) + 1
    times = [start + at / 2 for at in range(2 * (61 - start))]
    ours = [(t, gap(sum(min(value for at, value in found if at <= t) for found, _, _ in histories))) for t in times]
    known = [(t, gap(sum(best for _, _, best in histories))) for t in (0, 60)]
    lines = [
        charts.Line("rwa", ours, charts.COLOURS[0]),
        charts.Line("best known to us", known, charts.COLOURS[1], True),
    ]
    chart = charts.chart(lines, "seconds per instance", "wavelengths above the flow bound (%)", from_zero=True)
    (bench.out / "gap.svg").write_text(page.chart_svg(chart))


def max_accepted(bench: Bench) -> Targets:
    cases = bench.cases("max-accepted")
    done = bench.record(
        "max-accepted",
        (_named(case) | solve(*bench.files(case["instance"], case.get("wavelengths"))).row() for case in cases),
    )
    for name, chosen, seconds in (("with a known optimum", "optimum", 5), ("on ATT", "ATT", 60)):
        rows = [row for row, case in zip(done, cases, strict=True) if case.get(chosen) or case["instance"] == chosen]
        proofs = [row["seconds"] if row["status"] == "optimal" else math.inf for row in rows]
        yield Target(f"slowest proof {name} (s)", max(proofs, default=0), seconds)
    wrong = [row for row, case in zip(done, cases, strict=True) if case["optimum"] not in ("", str(row["value"]))]
    yield Target("values other than the known optimum", len(wrong), 0)
    for row in done:
        if re.match(r"[YZ]\.", row["instance"]):
            yield Target(f"gap on {row['instance']} (%)", 100 * (1 - row["value"] / row["bound"]), 0.75)
    yield Target("proof on brasil, W=20 (s)", solve(*bench.files("brasil", 20)).proof_seconds, 3)


def _named(case: dict[str, str]) -> dict[str, Any]:
    return {"instance": case["instance"], "wavelengths": int(case["wavelengths"])}


def against_compact(bench: Bench) -> Targets:
    def seconds(case: dict[str, str], formulation: str) -> float:
        plan = solve(
            *bench.files(case["instance"], case.get("wavelengths")),
            "--formulation",
            formulation,
            "--time-limit",
            _TIME_OUT,
        ).plan
        return plan.seconds if plan.status == "optimal" else _TIME_OUT

    cases = [case for case in bench.cases("max-accepted") if case["instance"].startswith(("NSF", "EON", "Finland"))]
    rows = (_named(case) | {"default": seconds(case, "max-irc"), "compact": seconds(case, "compact")} for case in cases)
    ratio = geometric_mean(row["compact"] / row["default"] for row in bench.record("against-compact", rows))
    yield Target("times sooner to a proof than compact", ratio, at_least=30)


def against_baseline(bench: Bench) -> Targets:
    script = bench.find("negotiate.py")

    def row(case: dict[str, str], cache: str) -> dict[str, Any]:
        network, _, traffic = bench.files(case["instance"], case.get("wavelengths"))
        theirs = process(sys.executable, script, network, traffic, case["baseline"], env={"NUMBA_CACHE_DIR": cache})
        clashes, searching = re.findall(r"(\d+) clashes.* after ([\d.]+) s", theirs.output)[0]
        gap = 1 - int(case["lower_bound"]) / int(case["baseline"]) + 1e-9
        ours = solve(*bench.files(case["instance"], case.get("wavelengths")), "--threads", 1, "--gap", gap)
        if ours.plan.value > int(case["baseline"]):
            raise SystemExit(f"{case['instance']}: the baseline's value was not reached")
        return {
            "instance": case["instance"],
            "wavelengths": case["baseline"],
            "rwa_seconds": round(ours.seconds, 2),
            "rwa_solve_seconds": ours.plan.seconds,
            "baseline_seconds": round(theirs.seconds, 2),
            "baseline_search_seconds": float(searching),
            "baseline_clashes_left": int(clashes),
        }

    with tempfile.TemporaryDirectory() as cache:
        small = [bench.find(name) for name in ("NSF.net", "NSF.1.trf")]
        process(sys.executable, script, *small, 30, env={"NUMBA_CACHE_DIR": cache})  # compiles its kernel
        done = bench.record(
            "against-baseline", (row(case, cache) for case in bench.cases("min-wavelengths") if case["baseline"])
        )
    whole = geometric_mean(row["baseline_seconds"] / row["rwa_seconds"] for row in done)
    inner = geometric_mean(max(row["baseline_search_seconds"], 0.05) / row["rwa_solve_seconds"] for row in done)
    yield Target("times sooner than negotiate.py, whole process", whole, at_least=4)
    yield Target("times sooner, our whole solve against its search alone", inner)
