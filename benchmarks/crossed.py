"""The features in combination, since false proofs and wide gaps hide where they meet."""

from __future__ import annotations

import csv
import json
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

import networkx as nx

import rwa
from harness import RWA, Bench, Solved, Target, Targets, process, solve
from services import AT_ONCE, SCARCE, as_services, servable, with_named_rivals

NETWORKS = ("nobel-eu-coherent-250-duplex", "germany50-coherent-500-duplex", "coronet-coherent-200-duplex")
FEATURES = (
    *("flex", "protected", "regenerated", "duplex", "lit", "scarce"),
    *("ruled", "whole", "unlisted", "breached", "groomed"),
)
"""Each has its step in `_instance` or `arguments`. A twelfth needs a longer pattern."""
_PATTERN = "11011100010"
"""Its eleven rotations and a row of zeros show any three columns in all eight settings (Plackett and Burman, 1946)."""
_REACH = 2 / 3
"""With regeneration, the longest reach as a share of the network's diameter."""


def combinations() -> Iterator[set[str]]:
    yield set()
    for turn in range(len(_PATTERN)):
        row = _PATTERN[turn:] + _PATTERN[:turn]
        yield {feature for feature, on in zip(FEATURES, row, strict=False) if on == "1"}


def _instance(base: rwa.Instance, has: set[str]) -> rwa.Instance:
    """Without the demands that nothing can serve."""
    modes, demands = base.modes, [replace(d, protection="link" if "protected" in has else None) for d in base.demands]
    if "regenerated" in has:
        reach = _REACH * nx.diameter(base.to_networkx(), weight="length_km")
        modes = (
            [mode for mode in modes if mode.reach_km <= reach] if "flex" in has else [rwa.Mode("fixed", 800, 1, reach)]
        )
    elif "flex" not in has:
        modes, demands = [], [replace(demand, gbps=None) for demand in demands]
    nodes = [replace(node, regenerates="regenerated" in has) for node in base.nodes]
    instance = replace(base, nodes=nodes, demands=demands, modes=modes, duplex="duplex" in has)
    instance = servable(as_services(instance) if "ruled" in has else instance)
    return _with_whole_services(instance) if "whole" in has else instance


def _with_whole_services(instance: rwa.Instance) -> rwa.Instance:
    """Every tenth demand that is in no diversity group asks for one more request, and for all of them or none."""
    demands = [
        replace(demand, count=demand.count + 1, service=demand.service or f"W{at}", whole=True)
        if at % 10 == 1 and not demand.diversity
        else demand
        for at, demand in enumerate(instance.demands)
    ]
    return replace(instance, demands=demands)


def arguments(base: rwa.Instance, has: set[str], folder: Path) -> list[object]:
    instance = _instance(base, has)
    if "scarce" in has:
        instance = replace(instance, wavelengths=round(SCARCE * rwa.solve(instance, gap=0.15, **AT_ONCE).bound))
    earlier = _earlier(instance, "breached" in has) if "lit" in has else None
    asked, options = with_named_rivals(instance), ["--groom"] if "groomed" in has and instance.modes else []
    if earlier and "unlisted" in has:
        names = {name for path in earlier.lightpaths for name in path.services}
        asked = replace(asked, demands=[demand for demand in asked.demands if demand.service not in names])
    rwa.write(asked, path := folder / "instance.json")
    if earlier is None:
        return [path, *options]
    rwa.write(earlier, lit := folder / "lit.json")
    return [path, *options, "--existing", lit]


def _earlier(instance: rwa.Instance, breached: bool) -> rwa.Plan:
    """Every third demand. Each is planned with all of its diversity group, so that it leaves the others a route.

    If `breached`, the whole group is lit, and was planned with no regard for its diversity.
    """
    third = instance.demands[::3]
    groups = {demand.diversity for demand in third} - {None}
    others = [demand for demand in instance.demands if demand.diversity in groups and demand not in third]
    if breached:
        careless = [replace(demand, diversity=None, diversity_level=None) for demand in (*third, *others)]
        return rwa.solve(replace(instance, demands=careless), gap=0.15, **AT_ONCE)
    plan = rwa.solve(replace(instance, demands=[*third, *others]), gap=0.15, **AT_ONCE)
    unlit = {demand.services for demand in others}
    return replace(plan, lightpaths=[path for path in plan.lightpaths if path.services not in unlit])


def _certified(solved: Solved) -> dict[str, Any]:
    """The gap to the bound that `rwa verify` recomputes, and how long that takes."""
    with tempfile.TemporaryDirectory() as folder:
        rwa.write(solved.plan, path := Path(folder, "plan.json"))
        done = process(*RWA, "verify", path, "--json")
    value, bound = solved.plan.value, json.loads(done.output)["certified_bound"]
    gap = round(100 * abs(value - bound) / max(value, bound), 2)
    return {"certified": bound, "certified_gap": gap, "verify_seconds": round(done.seconds, 1)}


def crossed(bench: Bench) -> Targets:
    def row(name: str, has: set[str]) -> dict[str, Any]:
        with tempfile.TemporaryDirectory() as folder:
            solved = solve(*arguments(rwa.read(bench.find(f"flex/{name}.json")), has, Path(folder)))
        named = {"network": name.split("-coherent")[0], "features": " ".join(f for f in FEATURES if f in has)}
        figures = {"gap": round(100 * solved.plan.gap, 2), "breaches": len(solved.plan.breaches)}
        return {**named, "slots": solved.plan.wavelengths, **solved.row(), **figures}

    done = bench.record(
        "crossed", (row(name, has) for name in NETWORKS if bench.only in name for has in combinations())
    )
    yield Target("median gap (%)", median(row["gap"] for row in done), 0.5)
    yield Target("worst gap (%)", max(row["gap"] for row in done), 3)


def protected_regenerated(bench: Bench) -> Targets:
    """Modes, protection and regeneration at once."""

    def row(case: dict[str, str]) -> dict[str, Any]:
        solved = solve(bench.find(case["instance"]), *case["options"].split())
        lead = (solved.plan.value - int(case["release_value"])) * (1 if "-W" in case["options"] else -1)
        named = {"instance": Path(case["instance"]).stem, "options": case["options"]}
        return {**named, **solved.row(), **_certified(solved), "lead_on_release": lead}

    cases = csv.DictReader(bench.find("regenerated/protected.csv").read_text().splitlines())
    done = bench.record("protected-regenerated", map(row, cases))
    yield Target("largest gap to the certified bound (%)", max(row["certified_gap"] for row in done), 3)
    yield Target("slowest rwa verify (s)", max(row["verify_seconds"] for row in done), 20)
    yield Target("plans worse than the release's", sum(row["lead_on_release"] < 0 for row in done), 0)

    asked = ["--traffic", "random:5000", "--gbps", 400, "--protection", "link", "--regenerate", "all", "-W", 768]
    large = solve(bench.find("flex/coronet-coherent-200-duplex.json"), *asked)
    (row,) = bench.record("protected-regenerated-large", [{**large.row(), **_certified(large)}])
    yield Target("CONUS, 5,000 requests: gap to the certified bound (%)", row["certified_gap"], 10)
    yield Target("its memory (MB)", large.megabytes, 1024)
