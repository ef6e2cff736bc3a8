"""Proofs on networks in service, and what can be restored after each cut."""

from __future__ import annotations

import csv
import json
import logging
import math
import os
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import rwa
from harness import Absent, Bench, Target, Targets, document, process, solve
from rwa.compilation.warmup import warm_up
from rwa.model.document_writing import certificate_document
from services import as_services

_DOUBLE_CUTS = 40
"""Of each network, beside every single cut."""


def lit_records(bench: Bench) -> Targets:
    def row(case: dict[str, str]) -> dict[str, Any]:
        solved = solve(bench.find(f"lit/{case['instance']}.json"))
        size = len(json.dumps(certificate_document(solved.plan.certificate)))
        found = {"proof": solved.plan.proof, "certified": rwa.verify(solved.plan).certified_bound, "bytes": size}
        known = {name: float(case[name]) for name in ("optimum", "channel_lp", "release_certified")}
        return {"instance": case["instance"], **solved.row(), **found, **known}

    cases = list(csv.DictReader(bench.find("lit/records.csv").read_text().splitlines()))
    solve(bench.find(f"lit/{cases[0]['instance']}.json"))  # compiles the kernels if need be
    done = bench.record("lit-records", map(row, cases))
    yield Target(
        "cases not proven at their optimum", sum(not r["value"] == r["bound"] == r["optimum"] for r in done), 0
    )
    yield Target("the slowest solve (s)", max(row["solve_seconds"] for row in done), 2)
    yield Target("certificates weaker than the LP", sum(r["certified"] > r["channel_lp"] for r in done), 0)
    yield Target("the largest certificate (bytes)", max(row["bytes"] for row in done))


def lit_cuts(bench: Bench) -> Targets:
    """Other cuts of the same two networks, against the LP over routes and wavelengths as HiGHS solves it."""

    def row(instance: rwa.Instance) -> dict[str, Any]:
        plan = rwa.solve(instance, solver="highs")
        found = {"value": plan.value, "bound": plan.bound, "solve_seconds": plan.seconds}
        lp = math.floor(_channel_lp(instance) + 1e-6)
        return {"instance": instance.name, **found, "certified": rwa.verify(plan).certified_bound, "channel_lp": lp}

    done = bench.record("lit-cuts", map(row, _cuts(bench)), echo=False)
    yield Target("cuts", len(done))
    yield Target("those not proven", sum(row["value"] != row["bound"] for row in done), 0)
    yield Target("the slowest solve (s)", max(row["solve_seconds"] for row in done), 2)
    yield Target("certificates weaker than the LP", sum(row["certified"] > row["channel_lp"] for row in done), 0)
    yield Target("optima that the certificate proves", sum(row["certified"] == row["value"] for row in done))


def _cuts(bench: Bench) -> Iterator[rwa.Instance]:
    for name, network in json.loads(bench.find("lit/networks.json").read_text()).items():
        cables = network["cables"]
        nodes = sorted({end for cable in cables for end in cable["ends"]})
        doubles = random.Random(0).sample(list(combinations(cables, 2)), _DOUBLE_CUTS)
        for cut in [*combinations(cables, 1), *doubles]:
            dark, hit = [set(cable["ends"]) for cable in cut], Counter[tuple[str, ...]]()
            for circuit in network["circuits"]:
                if any(set(hop) in dark for hop in pairwise(circuit["nodes"])):
                    hit[tuple(sorted([circuit["nodes"][0], circuit["nodes"][-1]]))] += circuit["count"]
            left = [cable for cable in cables if cable not in cut]
            fibres = [rwa.Fibre(*c["ends"][::way], c["km"], c["lit"]) for c in left for way in (1, -1)]
            label = f"{name} " + " ".join("-".join(cable["ends"]) for cable in cut)
            if hit:
                yield rwa.Instance(nodes, fibres, [rwa.Demand(*ends, n) for ends, n in hit.items()], 96, True, label)


def _channel_lp(instance: rwa.Instance) -> float:
    """A flow for each demand and class of wavelengths. A cable's two fibres follow one another."""
    number, fibres, demands = {n.id: at for at, n in enumerate(instance.nodes)}, instance.fibres, instance.demands
    is_open = np.array([[w not in f.unavailable for w in range(1, 97)] for f in fibres[::2]])
    classes, sizes = np.unique(is_open, axis=1, return_counts=True)

    def leaving(records: Any) -> sparse.csr_array:
        ends = np.eye(len(number))
        return sparse.csr_array(np.array([ends[number[r.source]] - ends[number[r.target]] for r in records]).T)

    each_class, each_demand = sparse.eye(len(sizes)), sparse.eye(len(demands))
    sent = sparse.block_diag([leaving([demand]) for demand in demands])
    balance = [sparse.kron(each_class, sparse.kron(each_demand, leaving(fibres))), -sparse.kron(each_class, sent)]
    on_cable = sparse.kron(np.ones((1, len(demands))), sparse.kron(sparse.eye(len(is_open)), np.ones((1, 2))))
    limits = sparse.block_diag([sparse.kron(each_class, on_cable), sparse.kron(np.ones((1, len(sizes))), each_demand)])
    most = [*(classes * sizes).T.ravel(), *(demand.count for demand in demands)]
    gain = np.repeat([0, -1], [part.shape[1] for part in balance])
    return -linprog(gain, limits, most, sparse.hstack(balance), np.zeros(balance[0].shape[0])).fun


def _random_pairs(instance: rwa.Instance, count: int) -> list[list[str]]:
    draw, sites = random.Random(1), [node.id for node in instance.nodes]
    return [draw.sample(sites, 2) for _ in range(count)]


def _planned(instance: rwa.Instance, folder: str, *options: object) -> tuple[Path, Path]:
    rwa.write(instance, network := Path(folder, "network.json"))
    rwa.write(solve(network, "--time-limit", 20, *options).plan, plan := Path(folder, "plan.json"))
    return network, plan


def _restored(plan: Path, *options: object) -> dict[str, Any]:
    """One process, whose restorations are then verified."""
    out = plan.with_name("failures.json")
    failures, seconds = document("failures", plan, "--restore", "--fresh", "--store", plan.parent, "-o", out, *options)
    if not (verdict := rwa.verify(plan, failures=out)):
        raise SystemExit(verdict.faults[0])
    gaps = [failure["restored_bound"] - failure["restored"] for failure in failures]
    return {
        "failures": len(failures),
        "lost": sum(failure["lost"] - failure["ending_there"] for failure in failures),
        "restored": sum(failure["restored"] for failure in failures),
        "proven": gaps.count(0),
        "certified": sum(not gap and not failure["unchecked"] for gap, failure in zip(gaps, failures, strict=True)),
        "largest_gap": max(gaps),
        "seconds": round(seconds, 2),
    }


def _germany50(bench: Bench, count: int = 900) -> rwa.Instance:
    base = rwa.read(bench.find("duplex/germany50.json"))
    counts = Counter(tuple(sorted(ends)) for ends in _random_pairs(base, count))
    return replace(base, demands=[rwa.Demand(*ends, n) for ends, n in counts.items()], wavelengths=96)


def _conus(bench: Bench, name: str, slots: int) -> rwa.Instance:
    base, draw = rwa.read(bench.find(f"{name}.json")), random.Random(2)
    services = [
        rwa.Demand(*ends, gbps=draw.choice([100, 100, 200, 400]), service=f"S{number}")
        for number, ends in enumerate(_random_pairs(base, 1000))
    ]
    return replace(base, demands=services, wavelengths=slots)


def restoration(bench: Bench) -> Targets:
    plain, regenerated = "coronet-coherent-200-duplex", "coronet-coherent-200-duplex-regenerated"
    cases = {
        "germany50, 900 lightpaths": _germany50(bench),
        "germany50, 1,300 requests": _germany50(bench, 1300),
        "germany50, 900 services with rules": as_services(_germany50(bench)),
        **{f"CONUS, {slots} slots": _conus(bench, plain, slots) for slots in (384, 768, 1536)},
        "CONUS with regenerators, 1536 slots": _conus(bench, regenerated, 1536),
    }

    def rows() -> Iterator[dict[str, Any]]:
        for name, instance in cases.items():
            with tempfile.TemporaryDirectory() as folder:
                plan = _planned(instance, folder)[1]
                yield from ({"case": name, "kind": k, **_restored(plan, "--only", k)} for k in ("cable", "site"))

    done = bench.record("restoration", rows())
    conus = [row for row in done if row["kind"] == "cable" and row["case"].startswith("CONUS")]
    yield Target("germany50, 900 lightpaths: all cables (s)", done[0]["seconds"], 15)
    yield Target("cables not proven", done[0]["failures"] - done[0]["proven"], 0)
    yield Target("the share that a certificate proves", done[0]["certified"] / done[0]["failures"], at_least=0.9)
    yield Target("CONUS, 1,000 services: all cables, the slowest case (s)", max(row["seconds"] for row in conus), 60)
    yield Target("the largest gap (requests)", max(row["largest_gap"] for row in conus), 1)


def restoration_against_release(bench: Bench) -> Targets:
    """RWA_RELEASE names the `rwa` command of an earlier release. It repairs each cut in a process of its own."""
    if not (release := os.environ.get("RWA_RELEASE")):
        raise Absent("command in RWA_RELEASE")
    with tempfile.TemporaryDirectory() as folder:
        network, plan = _planned(instance := _germany50(bench), folder)

        def repair(cut: str) -> tuple[float, dict[str, Any]]:
            done = process(
                release, "solve", network, "--existing", plan, "--cut", cut, "--solver", "highs", "-q", "--json"
            )
            return done.seconds, json.loads(done.output)

        cuts = [f"{fibre.source},{fibre.target}" for fibre in instance.fibres if fibre.source < fibre.target]
        repair(cuts[0])  # compiles its kernels
        repairs, ours = list(map(repair, cuts)), _restored(plan, "--only", "cable")
        lit = len(rwa.read_plan(plan).lightpaths)
    lost = sum(lit - repaired["value"] for _, repaired in repairs)
    yield Target("requests that stay down, beyond the release's", ours["lost"] - ours["restored"] - lost, 0)
    yield Target("times sooner than its processes", sum(own for own, _ in repairs) / ours["seconds"], at_least=5)
    solving = sum(repaired["seconds"] for _, repaired in repairs)
    yield Target("our whole process, times sooner than its solves without their start", solving / ours["seconds"])


def restoration_against_the_oracle(bench: Bench) -> Targets:
    """Random plans with all features, against the brute force of the tests."""
    sys.path.append(str(Path(__file__).parent.parent))
    from tests.solver.restoring import cases

    logging.getLogger("rwa").setLevel(logging.ERROR)
    warm_up(parts=("search", "bounds", "pricing", "blocks", "chains", "pairs", "grooming", "channels"))
    wrong, failures = 0, 0
    for seed in range(2000):
        try:
            plan = cases.drawn(random.Random(seed))
            failures += sum(failure.lost > failure.ending_there for failure in cases.check(plan)) if plan else 0
        except (AssertionError, rwa.RwaError) as error:
            wrong += 1
            print(f"seed {seed}: {error}")
    yield Target("failures with something to restore, in 2,000 plans", failures)
    yield Target("plans with a restoration that disagrees, or is not proven", wrong, 0)
