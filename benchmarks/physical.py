"""Plans under GNPy's equipment, judged by GNPy and compared with its own."""

from __future__ import annotations

import json
import random
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import judge
import rwa
import sketches
from harness import Absent, Bench, Target, Targets, solve


def _networks(bench: Bench, folder: Path) -> dict[str, tuple[Path, Path, list[object]]]:
    try:
        data = judge.examples()
    except ImportError as error:
        raise Absent("gnpy package") from error
    conus = json.loads(bench.find("CORONET_CONUS_Topology.json").read_text())
    conus.pop("metadata", None)  # GNPy refuses its own file for this member
    (folder / "conus.json").write_text(json.dumps(conus))
    usual, sweden = data / "eqpt_config.json", data / "Sweden_OpenROADMv5_example_network.json"
    return {
        "mesh": (
            data / "meshTopologyExampleV2.json",
            usual,
            ["--traffic", data / "meshTopologyExampleV2_services.json"],
        ),
        "Sweden": (sweden, data / "eqpt_config_openroadm_ver5.json", ["--traffic", "random:100"]),
        "CONUS": (folder / "conus.json", usual, ["--traffic", "random:500", "--transceiver", "Voyager"]),
    }


def judged_by_gnpy(bench: Bench) -> Targets:
    def row(name: str, network: Path, equipment: Path, traffic: list[object]) -> dict[str, Any]:
        plan = solve(network, "--equipment", equipment, *traffic, "--regenerate", "all").plan
        verdicts = judge.margins(plan.instance, network, equipment, 300)
        return {
            "network": name,
            "lightpaths": len(plan.lightpaths),
            "blocked": sum(blocked.count for blocked in plan.blocked),
            "not_returned": judge.not_returned(plan, network, equipment, Path(folder)),
            "routes_accepted": sum(accepted for accepted, _ in verdicts),
            "wrongly_accepted": sum(accepted and margin < 0 for accepted, margin in verdicts),
            "wrongly_refused": sum(not accepted and margin >= 0.1 for accepted, margin in verdicts),
        }

    with tempfile.TemporaryDirectory() as folder:
        done = bench.record(
            "judged-by-gnpy", (row(name, *case) for name, case in _networks(bench, Path(folder)).items())
        )
    for column in ("blocked", "not_returned", "wrongly_accepted", "wrongly_refused"):
        yield Target(column.replace("_", " "), sum(row[column] for row in done), 0)


def drawn_networks(bench: Bench) -> Targets:
    """Each is planned twice: from GNPy's files, and from the saved figures alone."""

    def row(seed: int, folder: Path) -> dict[str, Any]:
        files = sketches.drawn(random.Random(seed), judge.examples() / "eqpt_config.json").written(folder)
        instance = rwa.read(**files, regenerate="all" if seed % 2 else None)
        plans = [rwa.solve(each, solver="highs", threads=1) for each in (instance, replace(instance))]
        verdicts = [judge.verdicts(plan, files["path"], files["equipment"], folder) for plan in plans]
        below = [
            [
                margin - path.margin_db
                for path, margin in zip(plan.lightpaths, margins, strict=True)
                if margin is not None
            ]
            for plan, margins in zip(plans, verdicts, strict=True)
        ]
        return {
            "seed": seed,
            "lightpaths": len(plans[0].lightpaths),
            "refused": sum(margins.count(None) for margins in verdicts),
            "margins_above": sum(db < 0 for listed in below for db in listed),
            "most_below_db": round(max(below[0], default=0), 3),
            "most_below_db_saved": round(max(below[1], default=0), 3),
        }

    with tempfile.TemporaryDirectory() as folder:
        done = bench.record("drawn-networks", (row(seed, Path(folder)) for seed in range(200)), echo=False)
    yield Target("lightpaths", sum(row["lightpaths"] for row in done))
    yield Target("lightpaths that GNPy refuses", sum(row["refused"] for row in done), 0)
    yield Target("margins above GNPy's", sum(row["margins_above"] for row in done), 0)
    yield Target("dB that a margin lies below GNPy's, at most", max(row["most_below_db"] for row in done), 0.011)


def against_gnpy(bench: Bench) -> Targets:
    """One services file for both: 500 random requests on CONUS in Voyager's 100G mode at 50 GHz."""
    with tempfile.TemporaryDirectory() as folder:
        network, equipment, _ = _networks(bench, Path(folder))["CONUS"]
        (services := Path(folder, "services.json")).write_text(json.dumps(_services(network)))
        began = time.monotonic()
        theirs = judge.carried(judge.path_request(network, services, equipment))
        seconds = time.monotonic() - began
        top = max(n + m for _, n, m in theirs)
        slots = (top + 288) // 2
        rows = [{"planner": "gnpy-path-request", "carried": len(theirs), "slots": slots, "seconds": round(seconds, 1)}]
        for name, more in (
            ("rwa", []),
            ("rwa on GNPy's slots", ["-W", slots]),
            ("rwa with regenerators", ["--regenerate", "all"]),
        ):
            solved = solve(network, "--equipment", equipment, "--traffic", services, *more)
            paths = solved.plan.lightpaths
            # From the first that is lit: GNPy also takes the four slots below the transceiver's range.
            used = max(path.wavelength + path.slots for path in paths) - min(path.wavelength for path in paths)
            rows.append(
                {"planner": name, "carried": solved.plan.value, "slots": used, "seconds": round(solved.seconds, 1)}
            )
    bench.record("against-gnpy", rows)
    yield Target("slowest planning, times GNPy's time", max(row["seconds"] for row in rows[1:]) / seconds, 1 / 3)
    yield Target("carried beyond GNPy, without regenerators", rows[1]["carried"] - len(theirs), at_least=0)
    yield Target("slots beyond GNPy, without regenerators", rows[1]["slots"] - slots, 0)


def _services(network: Path) -> dict[str, Any]:
    ends, chance = [node.id.replace("roadm", "trx", 1) for node in rwa.read(network).nodes], random.Random(0)
    wanted = {
        "technology": "flexi-grid",
        "trx_type": "Voyager",
        "trx_mode": "mode 1",
        "spacing": 50e9,
        "path_bandwidth": 100e9,
    }
    pairs = chance.sample([(source, target) for source in ends for target in ends if source < target], 500)
    return {
        "path-request": [
            {
                "request-id": str(number),
                "source": source,
                "destination": target,
                "src-tp-id": source,
                "dst-tp-id": target,
            }
            | {"bidirectional": False, "path-constraints": {"te-bandwidth": wanted}}
            for number, (source, target) in enumerate(pairs)
        ]
    }
