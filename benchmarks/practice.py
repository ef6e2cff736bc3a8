"""Everyday use: starting up, real networks, networks in service, large ones, and stopping."""

from __future__ import annotations

import math
import signal
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median

import networkx as nx

import generated
import rwa
from harness import EXAMPLES, RWA, Bench, Target, Targets, process, solve


def start_up(bench: Bench) -> Targets:
    example = [*RWA, "solve", EXAMPLES / "network.xml", "--quiet", "--solver", "highs"]
    yield Target("rwa --help (s)", median(process(*RWA, "--help").seconds for _ in range(7)), 0.4)
    yield Target("the example (s)", median(process(*example).seconds for _ in range(5)), 3)
    with tempfile.TemporaryDirectory() as cache:
        yield Target("the example, compiling first (s)", process(*example, env={"NUMBA_CACHE_DIR": cache}).seconds, 30)


def reading(bench: Bench) -> Targets:
    def measured(path: Path) -> tuple[float, float]:
        began = time.monotonic()
        rwa.read(path)
        seconds = time.monotonic() - began
        tracemalloc.start()
        rwa.read(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return seconds, peak

    brain = bench.find("brain.xml")
    yield Target(
        "rwa info brain.xml (s)", median(process(*RWA, "info", brain, "--json", "--quiet").seconds for _ in range(3)), 1
    )
    with tempfile.TemporaryDirectory() as folder:
        ring = rwa.Instance.from_networkx(
            nx.cycle_graph(1000), [(u, (u + v) % 1000) for u in range(1000) for v in range(1, 101)]
        )
        rwa.write(ring, workbook := Path(folder, "ring.xlsx"))
        yield Target("rwa info on a workbook of 100,000 demands (s)", process(*RWA, "info", workbook).seconds, 5)
    head, rest = brain.read_text().split("<demands>")
    demands, tail = rest.split("</demands>")
    with tempfile.TemporaryDirectory() as folder:
        (larger := Path(folder, "larger.xml")).write_text(f"{head}<demands>{demands * 10}</demands>{tail}")
        rwa.read(brain)
        for name, once, tenfold in zip(("time", "memory"), measured(brain), measured(larger), strict=True):
            yield Target(f"ten times the records: times the {name}", tenfold / once, 13)


def real_networks(bench: Bench) -> Targets:
    done = bench.record(
        "sndlib",
        (
            {"network": path.stem, **solve(path).row()}
            for path in sorted(bench.find("germany50.xml").parent.glob("*.xml"))
        ),
    )
    yield Target("SNDlib networks proven optimal", sum(row["status"] == "optimal" for row in done))
    yield Target("slowest SNDlib network (s)", max(row["seconds"] for row in done), 64)
    for name in ("polska", "germany50"):
        yield Target(
            f"gap on {name} at 10 s (%)", 100 * solve(bench.find(f"{name}.xml"), "--time-limit", 10).plan.gap, 2
        )


def in_service(bench: Bench) -> Targets:
    whole = rwa.read(path := bench.find("germany50.xml"))
    with tempfile.TemporaryDirectory() as folder:
        rwa.write(replace(whole, demands=whole.demands[::2]), half := Path(folder, "half.json"))
        for options in ([], ["--duplex"], ["--max-km", "700"]):
            rwa.write(before := solve(half, "-W", 100, *options).plan, existing := Path(folder, "existing.json"))
            after = solve(path, "-W", 100, "--existing", existing, *options)
            kept = {(p.nodes, p.wavelength) for p in after.plan.lightpaths if p.existing}
            name = " ".join(["germany50 grown", *options])
            yield Target(
                f"{name}: lightpaths moved", len({(p.nodes, p.wavelength) for p in before.lightpaths} - kept), 0
            )
            yield Target(f"{name}: gap (%)", 100 * after.plan.gap, 2)
            yield Target(f"{name}: seconds", after.seconds, 64)


def _large(bench: Bench, folder: str) -> Iterator[tuple[str, list[object]]]:
    rwa.write(generated.mesh(), mesh := Path(folder, "mesh.json"))
    yield "brain", [bench.find("brain.xml")]
    yield "Kdl", [bench.find("Kdl.gml"), "--traffic", "random:20000"]
    yield "1,000 nodes", [mesh, "--traffic", "random:100000"]


def scale(bench: Bench) -> Targets:
    with tempfile.TemporaryDirectory() as folder:
        done = bench.record(
            "scale", ({"network": name, **solve(*files).row()} for name, files in _large(bench, folder))
        )
    yield Target("slowest large network (s)", max(row["seconds"] for row in done), 60)
    yield Target("gap on 1,000 nodes (%)", 100 * (1 - done[-1]["bound"] / done[-1]["value"]), 5)
    yield Target("most memory on a large network (MB)", max(row["megabytes"] for row in done), 4096)


def stopping(bench: Bench) -> Targets:
    hard = bench.files("Z.10x10.60", 40)
    phases = [
        hard,
        [*hard, "--textbook"],
        [*hard, "--textbook", "--pricing", "flow"],
        [*hard, "--formulation", "compact"],
    ]
    with tempfile.TemporaryDirectory() as folder:
        large = [files for _, files in _large(bench, folder)]
        over = [solve(*files, "--time-limit", 5).seconds - 5 * 1.05 for files in phases]
        over += [solve(*files, "--time-limit", 12).seconds - 12 * 1.05 for files in large]
        yield Target("most seconds past the time limit and 5%", max(over), 1)
        yield Target(
            "slowest stop after Ctrl-C on 100 nodes (s)", max(_interrupted(files, 4, folder) for files in phases), 2
        )
        yield Target("slowest stop after Ctrl-C on 1,000 nodes (s)", _interrupted(large[-1], 12, folder), 2)


def _interrupted(arguments: list[object], after: float, folder: str) -> float:
    (output := Path(folder, "interrupted.json")).unlink(missing_ok=True)
    command = [*RWA, "solve", *map(str, arguments), "--solver", "highs", "--quiet", "-o", str(output)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
        time.sleep(after)
        began = time.monotonic()
        child.send_signal(signal.SIGINT)
        code, seconds = child.wait(), time.monotonic() - began
    return seconds if code == 130 and output.exists() and rwa.verify(rwa.read_plan(output)) else math.inf
