"""Duplex networks, short routes, and times against an earlier release."""

from __future__ import annotations

import csv
import math
import os
import tempfile
from collections.abc import Iterator
from itertools import chain
from statistics import geometric_mean, median
from typing import Any

import networkx as nx

import rwa
from harness import EXAMPLES, RWA, Absent, Bench, Target, Targets, process, solve

_WITHOUT_PROOF = ("coronet-coherent-200-duplex", "nobel-germany-coherent-200-duplex")
"""These run to the time limit in any release."""


def duplex(bench: Bench) -> Targets:
    def row(case: dict[str, str]) -> dict[str, Any]:
        given = ["-W", case["wavelengths"]] if case["wavelengths"] else []
        solved = solve(bench.find(f"duplex/{case['instance']}.json"), *given)
        certified, lp = rwa.verify(solved.plan).certified_bound, float(case["node_lp"])
        weaker = certified > math.floor(lp + 1e-6) if given else certified < math.ceil(lp - 1e-6)
        named = {"instance": case["instance"], "wavelengths": case["wavelengths"]}
        return {**named, **solved.row(), "gap": round(100 * solved.plan.gap, 2), "certified_weaker": int(weaker)}

    done = bench.record("duplex", map(row, csv.DictReader(bench.find("duplex/records.csv").read_text().splitlines())))
    yield Target("certified bounds weaker than the LP with node rows", sum(row["certified_weaker"] for row in done), 0)
    yield Target("largest gap (%)", max(row["gap"] for row in done), 0.4)
    proofs = [
        row["seconds"] if row["status"] == "optimal" else math.inf for row in done if row["instance"] == "arpanet"
    ]
    yield Target("slowest proof on arpanet (s)", max(proofs), 3)


def sparse_networks(bench: Bench) -> Targets:
    """Zoo networks of 100 nodes or more, with traffic that is drawn here."""

    def row(name: str, seed: int) -> dict[str, Any]:
        solved = solve(bench.find(f"{name}.gml"), "--traffic", "random:1500", "--seed", seed, "--duplex", "-W", 64)
        named = {"network": name, "nodes": len(solved.plan.instance.nodes), "seed": seed}
        return {**named, **solved.row(), "gap": round(100 * solved.plan.gap, 2), "proof": solved.plan.proof}

    cases = [(name, seed) for name in ("Colt", "DialtelecomCz", "Kdl") for seed in (0, 1)]
    done = bench.record("sparse-networks", (row(*case) for case in cases))
    yield Target("largest gap (%)", max(row["gap"] for row in done), 1)


def short_routes(bench: Bench) -> Targets:
    germany, conus = (
        [bench.find("germany50.xml")],
        [bench.find("CORONET_CONUS_Topology.json"), "--traffic", "random:500"],
    )

    def row(name: str, files: list[object], wavelengths: int | None) -> dict[str, Any]:
        solved = solve(*files, *(["-W", wavelengths] if wavelengths else []))
        plan, least = solved.plan, None
        km = sum(plan.instance.fibres[fibre].length_km for path in plan.lightpaths for fibre in path.fibres)
        if not plan.blocked:
            least = solve(*files, "-W", plan.wavelengths, "--objective", "min-length", "--time-limit", 10).plan
        return {
            "network": name,
            "wavelengths": plan.wavelengths,
            "seconds": round(solved.seconds, 2),
            "km": round(km),
            "with_a_shorter_free_route": _movable(plan),
            "above_bound": round(100 * (km / least.bound - 1), 2) if least else "",
            "min_length_gap": round(100 * least.gap, 3) if least else "",
        }

    cases = [*(("germany50", germany, w) for w in (None, 80, 200)), *(("CONUS", conus, w) for w in (None, 96))]
    done = bench.record("short-routes", (row(*case) for case in cases))
    yield Target("lightpaths with a shorter free route", sum(row["with_a_shorter_free_route"] for row in done), 0)
    yield Target("most km above the bound of min-length (%)", max(row["above_bound"] or 0 for row in done), 2)
    yield Target("largest gap of min-length at 10 s (%)", max(row["min_length_gap"] or 0 for row in done), 0.5)
    yield Target(
        "gap of min-load on germany50, W=140 (%)",
        100 * solve(*germany, "-W", 140, "--objective", "min-load").plan.gap,
        0.1,
    )


def _movable(plan: rwa.Plan) -> int:
    """Counted with networkx, apart from the solver's own way."""
    fibres, layers = plan.instance.fibres, [plan.instance.to_networkx() for _ in range(plan.wavelengths)]
    for path in plan.lightpaths:
        layers[path.wavelength - 1].remove_edges_from((fibres[f].source, fibres[f].target, f) for f in path.fibres)
    free = [dict(nx.all_pairs_dijkstra_path_length(layer, weight="length_km")) for layer in layers]
    count = 0
    for path in plan.lightpaths:
        own = layers[path.wavelength - 1].copy()
        own.add_edges_from(
            (fibres[f].source, fibres[f].target, {"length_km": fibres[f].length_km}) for f in path.fibres
        )
        lengths = [table[path.source].get(path.target, math.inf) for table in free]
        lengths.append(nx.dijkstra_path_length(own, path.source, path.target, "length_km"))
        count += min(lengths) < sum(fibres[f].length_km for f in path.fibres) - 1e-6
    return count


def against_release(bench: Bench) -> Targets:
    """RWA_RELEASE names the `rwa` command of an earlier release, installed in an environment of its own."""
    if not (release := os.environ.get("RWA_RELEASE")):
        raise Absent("command in RWA_RELEASE")

    def ratio(files: list[object], runs: int, env: dict[str, str] | None = None) -> float:
        arguments = ["solve", *files, "--solver", "highs", "--quiet"]
        return median(
            process(*RWA, *arguments, env=env).seconds / process(release, *arguments, env=env).seconds
            for _ in range(runs)
        )

    def rows(group: str, cases: dict[str, list[object]], seeds: int) -> Iterator[dict[str, Any]]:
        """The time to a proof depends on luck, so each case is run with several seeds."""
        for name, files in cases.items():
            ratios = [ratio([*files, "--seed", seed], 1) for seed in range(seeds)]
            yield {"set": group, "instance": name, "ratio": round(geometric_mean(ratios), 3)}

    example = [EXAMPLES / "network.xml"]
    yield Target("the example, times the release's time", ratio(example, 5), 1.25)
    names = [case["instance"] for case in bench.cases("min-wavelengths")]
    set_w = {name: bench.files(name) for name in names if not name.startswith(("Y.", "Z."))}
    records = csv.DictReader(bench.find("flex/records.csv").read_text().splitlines())
    flexible = {row["instance"]: [bench.find(f"flex/{row['instance']}.json")] for row in records}
    flexible = {name: files for name, files in flexible.items() if name not in _WITHOUT_PROOF}
    done = bench.record("against-release", chain(rows("set W", set_w, 2), rows("flexible records", flexible, 3)))
    for group in ("set W", "flexible records"):
        mean = geometric_mean(row["ratio"] for row in done if row["set"] == group)
        yield Target(f"{group}, times the release's time (geometric mean)", mean, 1.25)
    with tempfile.TemporaryDirectory() as cache:
        yield Target("the first compilation, times the release's", ratio(example, 1, {"NUMBA_CACHE_DIR": cache}))
