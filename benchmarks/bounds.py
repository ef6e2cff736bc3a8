"""Bounds and proofs."""

from __future__ import annotations

import json
import logging
import math
import random
import re
import sys
import time
from pathlib import Path
from typing import Any

import rwa
from harness import Bench, Target, Targets, solve
from rwa.compilation.warmup import warm_up
from rwa.plugin import Problem, Stop
from rwa.solver.single.bound import SingleBound


def flow_bound(bench: Bench) -> Targets:
    def row(case: dict[str, str]) -> dict[str, Any]:
        network, _, traffic, *given = bench.files(case["instance"], case.get("wavelengths"))
        instance = rwa.read(str(network), str(traffic))
        objective = rwa.Objective("max-accepted" if given else "min-wavelengths")
        wavelengths = int(case["wavelengths"]) if given else None
        problem = Problem(rwa.Instance(instance.nodes, instance.fibres, instance.demands, wavelengths), objective)
        began, flow = time.monotonic(), SingleBound(problem)
        flow.improve(Stop(), flow.first_sweeps + flow.further_sweeps)
        figures = {
            "bound": round(flow.best.bound, 3),
            "flow_lp": case["flow_lp"],
            "seconds": round(time.monotonic() - began, 2),
        }
        short = problem.rounded(flow.best.bound) != problem.rounded(float(case["flow_lp"]))
        return {"instance": case["instance"], "wavelengths": wavelengths, **figures, "rounds_weaker": int(short)}

    warm_up()
    cases = [case for table in ("min-wavelengths", "max-accepted") for case in bench.cases(table)]
    done = bench.record(
        "flow-bound", (row(case) for case in cases if re.match(r"[YZ]\.", case["instance"])), echo=False
    )
    yield Target("slowest flow bound on 100 nodes (s)", max(row["seconds"] for row in done), 2)
    yield Target("of those, rounded bounds weaker than the LP's", sum(row["rounds_weaker"] for row in done), 0)


def small_proofs(bench: Bench) -> Targets:
    def seconds(folder: str, name: str, value: float, *options: str) -> float:
        solved = solve(bench.find(f"{folder}/{name}.json"), *options)
        return solved.proof_seconds if solved.plan.value == value else math.inf

    small = json.loads(bench.find("constrained/expected.json").parents[1].joinpath("small/expected.json").read_text())
    for objective in ("max-accepted", "min-wavelengths"):
        times = (
            seconds("small", name, case[objective.replace("-", "_")], "--objective", objective)
            for name, case in small.items()
        )
        yield Target(f"slowest proof of {objective} on the small instances (s)", max(times), 10)
    constrained = json.loads(bench.find("constrained/expected.json").read_text())
    times = (seconds("constrained", name, case["value"]) for name, case in constrained.items())
    yield Target("slowest proof on the constrained instances (s)", max(times), 10)


def against_the_oracle(bench: Bench) -> Targets:
    """Random cases with all features, against the brute force of the tests."""
    sys.path.append(str(Path(__file__).parent.parent))
    from tests.solver.ways import cases

    logging.getLogger("rwa").setLevel(logging.ERROR)
    warm_up(parts=("search", "bounds", "pricing", "blocks", "chains", "pairs", "channels"))
    objectives, wrong, seconds = [each for each in rwa.Objective if each != "min-cost"], 0, []
    for seed in range(2000):
        case = cases.drawn(random.Random(seed))
        try:
            plan = cases.check(case, objectives[seed % len(objectives)], time_limit=10, threads=1)
            seconds += [plan.seconds] if plan else []
        except (AssertionError, rwa.RwaError) as error:
            wrong += 1
            print(f"seed {seed}: {error}")
    yield Target("cases that have a plan, of 2,000", len(seconds))
    yield Target("cases that disagree, or have no proof within 10 s", wrong, 0)
    yield Target("slowest proof of an optimum, s", max(seconds), 10)
