"""Whether a change that should alter nothing has left the plans and the times as they were."""

from __future__ import annotations

import json
import os
from contextlib import ExitStack
from functools import partial
from statistics import geometric_mean, median
from subprocess import Popen
from tempfile import TemporaryFile
from typing import Any, NamedTuple

from harness import EXAMPLES, RWA, Absent, Bench, Target, Targets

_ROUNDS = 3
_ALIKE = ["--threads", "1", "--solver", "highs", "--time-limit", "600", "--quiet", "--json"]
_CASES = {
    "single": [
        "network.xml -W 16",
        "network.xml -W 40 --objective min-congestion --duplex",
        "ring.json --textbook",
        "duplex/germany50.json --gap 0.01",
        "duplex/zib54.json --gap 0.02",
        "lit/ibm-2-4.json --gap 0.02",
    ],
    "ways": [
        "nobel-us-widths-182.json -W 40 --gap 0.04",
        "nobel-us-academic-400.json -W 900 --objective min-length",
        "nobel-germany-coherent-200-duplex.json --gap 0.02",
        "flexoptim-spain-15.json",
        "nobel-eu-ducts-250-duplex.json --gap 0.02",
        "coronet-node-500.json --gap 0.05",
        "coronet-coherent-200-duplex-regenerated.json --gap 0.03",
        "germany50-academic-1500.json --gap 0.02",
    ],
}
"""Each ends by its proof or its gap, so that one thread repeats it."""


class _Run(NamedTuple):
    plan: dict[str, Any]
    seconds: float
    """Of the processor."""


def unchanged(bench: Bench) -> Targets:
    """RWA_BEFORE names the `rwa` command as it was before the change, installed in an environment of its own."""
    if not (before := os.environ.get("RWA_BEFORE")):
        raise Absent("command in RWA_BEFORE")
    cases = [(solver, case) for solver, listed in _CASES.items() for case in listed]
    rows = bench.record("unchanged", (_compared(bench, before, *case) for case in cases))
    yield Target("cases whose plans differ", sum(not row["same"] for row in rows), 0)
    for solver in _CASES:
        for measure in ("process", "solve"):
            ratio = geometric_mean(row[measure] for row in rows if row["solver"] == solver)
            yield Target(f"{solver}: the {measure}'s time against that before (geometric mean)", ratio, 1.05)


def _compared(bench: Bench, before: str, solver: str, case: str) -> dict[str, Any]:
    name, *options = case.split()
    path = EXAMPLES / name if (EXAMPLES / name).exists() else bench.find(name)
    arguments = ["solve", str(path), *options, *_ALIKE]
    rounds = [_side_by_side([*RWA, *arguments], [before, *arguments]) for _ in range(_ROUNDS)]
    plans = [{**run.plan, "seconds": None, "history": None} for both in rounds for run in both]
    return {
        "solver": solver,
        "case": case,
        "same": all(plan == plans[0] for plan in plans),
        "process": round(median(now.seconds / then.seconds for now, then in rounds), 3),
        "solve": round(median(now.plan["seconds"] / then.plan["seconds"] for now, then in rounds), 3),
    }


def _side_by_side(*commands: list[str]) -> list[_Run]:
    """They share one core at the same time, so that a busy host slows them alike. One by one, times vary by a third."""
    pinned = partial(os.sched_setaffinity, 0, {min(os.sched_getaffinity(0))})
    with ExitStack() as stack:
        outputs = [stack.enter_context(TemporaryFile()) for _ in commands]
        started = [
            Popen(command, stdout=out, preexec_fn=pinned) for command, out in zip(commands, outputs, strict=True)
        ]
        runs = []
        for child, output in zip(started, outputs, strict=True):
            usage = os.wait4(child.pid, 0)[2]
            output.seek(0)
            runs.append(_Run(json.load(output), usage.ru_utime + usage.ru_stime))
    return runs
