"""The least cost: transponders, grooming and spare fibre pairs."""

from __future__ import annotations

import csv
import importlib
import logging
import math
import random
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

import rwa
from harness import Bench, Solved, Target, Targets, solve
from rwa.compilation.warmup import warm_up
from services import as_services, servable

AMPLE = 1536
"""Slots that hold the cheapest plan of each case."""
_LEAST_COST = ("--objective", "min-cost")


def _cases(bench: Bench, table: str) -> list[dict[str, str]]:
    return list(csv.DictReader(bench.find(f"operator/{table}.csv").read_text().splitlines()))


def _solved(instance: rwa.Instance, *options: object) -> Solved:
    with tempfile.TemporaryDirectory() as folder:
        rwa.write(instance, path := Path(folder, "instance.json"))
        return solve(path, *_LEAST_COST, *options)


def _first_plan(solved: Solved) -> float:
    """Seconds, with all of the process's start and end."""
    first = next((moment.seconds for moment in solved.plan.history if moment.value is not None), math.inf)
    return round(solved.seconds - solved.plan.seconds + first, 2)


def transponders(bench: Bench) -> Targets:
    def row(case: dict[str, str], groom: bool, scarce: bool) -> dict[str, Any]:
        suffix = "_groomed" * groom
        slots = int(case["scarce" + suffix]) if scarce else AMPLE
        solved = solve(bench.find(f"operator/{case['instance']}.json"), *_LEAST_COST, "-W", slots, *["--groom"] * groom)
        certified, least = rwa.verify(solved.plan).certified_bound, int(case["least_cost" + suffix])
        figures = {**solved.row(), "gap": round(100 * solved.plan.gap, 2), "certified": certified, "least_cost": least}
        return {"instance": case["instance"], "groom": groom, "slots": slots, **figures}

    cases = [(c, groom, scarce) for scarce in (False, True) for c in _cases(bench, "transponders") for groom in (0, 1)]
    done = bench.record("transponders", (row(case, bool(groom), scarce) for case, groom, scarce in cases))
    ample, scarce = ([row for row in done if (row["slots"] == AMPLE) == kind] for kind in (True, False))
    wrong = sum(not row["value"] == row["certified"] == row["least_cost"] for row in ample)
    yield Target("ample spectrum: cases not certified at the least cost", wrong, 0)
    yield Target("ample spectrum: the slowest (s)", max(row["seconds"] for row in ample), 10)
    yield Target("scarce spectrum: the largest gap (%)", max(row["gap"] for row in scarce if not row["groom"]), 1)
    yield Target("scarce spectrum, groomed: the largest gap (%)", max(row["gap"] for row in scarce if row["groom"]), 2)


def cables(bench: Bench) -> Targets:
    def row(case: dict[str, str]) -> dict[str, Any]:
        solved = solve(bench.find(f"operator/{case['instance']}.json"), *_LEAST_COST)
        known = {key: case[key] for key in ("optimum", "routing_best", "first_fit")}
        return {"instance": case["instance"], **solved.row(), "proof": solved.plan.proof, **known}

    done = bench.record("cables", map(row, _cases(bench, "cables")))
    missed = sum((row["value"], row["status"]) != (int(row["optimum"]), "optimal") for row in done if row["optimum"])
    yield Target("known optima that are not reached and proven", missed, 0)
    ratios = [row["value"] / int(row["routing_best"]) for row in done if not row["optimum"]]
    yield Target("the others: the largest cost against the best for routing alone", max(ratios), 1.15)


def many_groomed(bench: Bench) -> Targets:
    """CONUS with 5,000 named services between random sites, at the rates of a smaller case."""
    base, draw = rwa.read(bench.find("operator/coronet-transponders-600.json")), random.Random(0)
    sites, rates = [node.id for node in base.nodes], [demand.gbps for demand in base.demands]
    services = [rwa.Demand(*draw.sample(sites, 2), gbps=draw.choice(rates), service=f"S{n:04}") for n in range(5000)]
    spare = [replace(fibre, cost=round(3 * fibre.length_km)) for fibre in base.fibres]

    def row(slots: int, pairs: int) -> dict[str, Any]:
        instance = replace(base, fibres=[*base.fibres, *spare * pairs], demands=services, wavelengths=slots)
        first, solved = _solved(instance, "--groom", "--gap", 1, "--no-shorten"), _solved(instance, "--groom")
        found = next(moment.seconds for moment in solved.plan.history if moment.value is not None)
        times = {"found_after": found, "process_to_first_plan": round(first.seconds, 2)}
        return {"slots": slots, "spare_pairs": pairs, **solved.row(), "gap": round(100 * solved.plan.gap, 2), **times}

    done = bench.record("many-groomed", (row(*case) for case in ((8192, 0), (4096, 0), (768, 5))))
    for case in done:
        name = f"{case['slots']:,} slots, {case['spare_pairs']} spare pairs a span"
        yield Target(f"{name}: whole process to a verified first plan (s)", case["process_to_first_plan"], 5)
    yield Target("the most memory (MB)", max(case["megabytes"] for case in done), 1000)


def cost_crossed(bench: Bench) -> Targets:
    """Groomed services on one C band, with a spare pair on every span, and ever more of the other features."""

    def row(name: str, slots: int, features: str) -> dict[str, Any]:
        instance = replace(rwa.read(bench.find(f"operator/{name}.json")), wavelengths=slots)
        if "protection" in features:
            demands = [replace(d, protection="link" if at % 4 == 0 else None) for at, d in enumerate(instance.demands)]
            instance = replace(instance, demands=demands)
        instance = servable(as_services(instance) if "rules" in features else instance)
        spare = [replace(fibre, cost=round(3 * fibre.length_km)) for fibre in instance.fibres]
        instance = replace(instance, fibres=[*instance.fibres, *spare], wavelengths=slots)
        with tempfile.TemporaryDirectory() as folder:
            options = ["--groom"]
            if "lit" in features:
                half = [demand for demand in instance.demands[::2] if not demand.diversity]
                earlier = _solved(replace(instance, demands=half), "--groom", "--gap", 0.5).plan
                rwa.write(earlier, path := Path(folder, "lit.json"))
                options += ["--existing", str(path)]
            if "grown" in features:
                demands = [replace(d, gbps=2 * d.gbps) if at % 6 == 0 else d for at, d in enumerate(instance.demands)]
                instance = replace(instance, demands=demands)
            solved = _solved(instance, *options)
        figures = {**solved.row(), "gap": round(100 * solved.plan.gap, 2), "first_plan": _first_plan(solved)}
        return {"instance": name, "slots": slots, "features": features, **figures}

    cases = [
        ("nobel-germany-transponders-300", 96, ""),
        ("nobel-eu-transponders-500", 240, "protection"),
        ("germany50-transponders-900", 240, "protection rules"),
        ("germany50-transponders-900", 384, "protection rules lit grown"),
        ("coronet-transponders-600", 384, "protection rules lit"),
    ]
    done = bench.record("cost-crossed", (row(*case) for case in cases))
    yield Target("the largest gap (%)", max(row["gap"] for row in done))


def cost_against_the_oracle(bench: Bench) -> Targets:
    """Random cases with prices, packings and spare pairs beside all other features, against the tests' brute force."""
    return _against_the_oracle("drawn", 1000)


def stories_against_the_oracle(bench: Bench) -> Targets:
    """Groomed services whose rates and rules change over two or three years, and whose routes are cut."""
    return _against_the_oracle("story", 2000)


def packings_against_the_oracle(bench: Bench) -> Targets:
    """Grooming under the other objectives, beside all other features."""
    cases = _cases_of("grooming")
    plans, wrong = _checked(
        2000, lambda rng: cases.check(*cases.with_optimum(rng), time_limit=10, threads=1, solver="highs")
    )
    yield Target("cases that disagree, of 2,000", wrong, 0)
    yield Target("cases that end with a gap", sum(plan.status != "optimal" for plan in plans))


def _against_the_oracle(draw: str, count: int) -> Targets:
    cases = _cases_of("buying")
    plans, wrong = _checked(
        count, lambda rng: cases.check(*cases.with_least_cost(rng, getattr(cases, draw)), time_limit=10, threads=1)
    )
    yield Target(f"cases that have a plan, of {count:,}", len(plans))
    yield Target("cases that disagree, or have no proof within 10 s", wrong, 0)
    yield Target("slowest proof of an optimum, s", max(plan.seconds for plan in plans), 10)


def _cases_of(solver: str) -> ModuleType:
    sys.path.append(str(Path(__file__).parent.parent))
    return importlib.import_module(f"tests.solver.{solver}.cases")


def _checked(count: int, check: Callable[[random.Random], rwa.Plan | None]) -> tuple[list[rwa.Plan], int]:
    """The plans of the seeds that agree with the oracle, and how many seeds do not."""
    logging.getLogger("rwa").setLevel(logging.ERROR)
    warm_up(parts=("search", "bounds", "pricing", "blocks", "chains", "pairs", "grooming"))
    plans, wrong = [], 0
    for seed in range(count):
        try:
            if plan := check(random.Random(seed)):
                plans.append(plan)
        except (AssertionError, rwa.RwaError) as error:
            wrong += 1
            print(f"seed {seed}: {error}")
    return plans, wrong
