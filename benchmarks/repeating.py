"""Whether one command gives one plan, however busy the machine is."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from harness import EXAMPLES, Bench, Target, Targets, solve

_RUNS = 20
_CASES = [
    "network.xml",
    "regional-rules.xlsx --gap 0.02",
    "duplex/germany50.json -W 88 --gap 0.003",
    "nobel-eu-academic-700.json",
    "nobel-eu-ducts-250-duplex.json --gap 0.01",
    "nobel-germany-cables-500.json --objective min-cost",
    "ibm-1-17+4-5.json",
]
_TIMED = [
    "duplex/germany50.json -W 88",
    "duplex/cogent.json -W 96",
    "nobel-germany-coherent-200-duplex.json",
    "germany50-coherent-500-duplex.json -W 160",
    "janos-us-academic-400-duplex.json --protection link --regenerate all",
    "germany50-cables-1800.json --objective min-cost",
]


@contextmanager
def _busy() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as spinning:
        try:
            yield
        finally:
            spinning.kill()


def _arguments(bench: Bench, case: str) -> list[object]:
    name, *options = case.split()
    return [EXAMPLES / name if (EXAMPLES / name).exists() else bench.find(name), *options]


def same_plan(bench: Bench) -> Targets:
    """Every other run is beside a busy process."""

    def row(case: str) -> dict[str, Any]:
        plans = []
        for run in range(_RUNS):
            with _busy() if run % 2 else nullcontext():
                plans.append(solve(*_arguments(bench, case)).plan)
        return {
            "case": case,
            "ended_by": plans[0].ending.cause,
            "proof": plans[0].proof,
            "different_plans": len({tuple(plan.lightpaths) for plan in plans}),
            "different_work": len({plan.ending.work for plan in plans}),
        }

    done = bench.record("same-plan", map(row, _CASES))
    yield Target("cases with more than one plan in 20 runs", sum(row["different_plans"] > 1 for row in done), 0)


def same_plan_after_time_limit(bench: Bench) -> Targets:
    """Each solve ends by the clock, and is repeated beside a busy process with the work limit that it gives."""

    def row(case: str) -> dict[str, Any]:
        timed = solve(*_arguments(bench, case), "--time-limit", 15).plan
        with _busy():
            again = solve(*_arguments(bench, case), "--work-limit", timed.ending.work).plan
        return {
            "case": case,
            "ended_by": timed.ending.cause,
            "work": timed.ending.work,
            "said_repeatable": timed.ending.repeatable,
            "repeated": timed.lightpaths == again.lightpaths,
        }

    done = bench.record("same-plan-after-time-limit", map(row, _TIMED))
    yield Target("plans that the work limit repeats, of 6", sum(row["repeated"] for row in done))
    yield Target("said to repeat, and did not", sum(row["said_repeatable"] > row["repeated"] for row in done), 0)
