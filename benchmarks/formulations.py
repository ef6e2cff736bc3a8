"""Column generation: as the paper states it, against an earlier release, and with the search's help."""

from __future__ import annotations

import json
import math
import os
from statistics import geometric_mean
from typing import Any

from harness import RWA, Absent, Bench, Target, Targets, process

_SIZES = (("NSF.1", 16), ("EON", 16), ("Finland", 24), ("brasil", 20), ("ATT", 10))
_OTHERS = ("irc", "max-is", "max-is-prime")
_TIME_OUT = 60


def _bound(*arguments: object, command: list[str] = RWA) -> dict[str, Any]:
    done = process(*command, "bound", *arguments, "--solver", "highs", "--quiet", "--json")
    return json.loads(done.output) | {"process_seconds": round(done.seconds, 2)}


def _seconds(found: dict[str, Any]) -> float:
    return found["seconds"] if found["converged"] else math.inf


def _row(found: dict[str, Any]) -> dict[str, Any]:
    log = found.pop("log")
    spent = {part: round(sum(step[part] for step in log), 2) for part in ("master_seconds", "pricing_seconds")}
    return {**found, "lp_bound": round(found["lp_bound"], 4), **spent}


def formulations(bench: Bench) -> Targets:
    rows = (
        {"instance": name, "wavelengths": w, **_row(_bound(*bench.files(name, w), "--formulation", each, "--textbook"))}
        for name, w in _SIZES
        for each in ("max-irc", *_OTHERS, "compact")
    )
    done = bench.record("formulations", rows)
    for each in ("max-irc", *_OTHERS):
        slowest = max(_seconds(row) for row in done if row["formulation"] == each)
        yield Target(f"slowest convergence of {each} as stated (s)", slowest, _TIME_OUT)


def formulations_against_release(bench: Bench) -> Targets:
    """RWA_RELEASE names the `rwa` command of an earlier release. A time-out counts as its limit."""
    if not (release := os.environ.get("RWA_RELEASE")):
        raise Absent("command in RWA_RELEASE")

    def row(name: str, wavelengths: int, formulation: str) -> dict[str, Any]:
        arguments = [*bench.files(name, wavelengths), "--formulation", formulation, "--textbook"]
        now, then = _bound(*arguments), _bound(*arguments, command=[release])
        return {
            "instance": name,
            "wavelengths": wavelengths,
            "formulation": formulation,
            "seconds": min(_seconds(now), _TIME_OUT),
            "release_seconds": min(_seconds(then), _TIME_OUT),
            "release_converged": then["converged"],
        }

    cases = [*((*size, "max-irc") for size in _SIZES), *((*_SIZES[0], other) for other in _OTHERS)]
    done = bench.record("formulations-against-release", (row(*case) for case in cases))
    for each in ("max-irc", *_OTHERS):
        sooner = geometric_mean(row["release_seconds"] / row["seconds"] for row in done if row["formulation"] == each)
        yield Target(f"{each}, times sooner than the release", sooner, at_least=5 if each == "max-irc" else 3)


def column_generation(bench: Bench) -> Targets:
    """With the search's help."""
    for name in ("Finland", "brasil"):
        yield Target(f"rwa bound converges on {name}, W=24 (s)", _seconds(_bound(*bench.files(name, 24))), 20)
    for name, given in (("germany50", ["-W", 88]), ("coronet", ["-W", 96]), ("coronet", [])):
        found = _bound(bench.find(f"duplex/{name}.json"), *given)
        which = f"W={given[1]}" if given else "fewest wavelengths"
        yield Target(f"rwa bound converges on duplex {name}, {which} (s)", _seconds(found), _TIME_OUT)
