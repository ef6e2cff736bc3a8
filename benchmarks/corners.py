"""The corners of the size limits, under a cap on memory: each either works or is refused."""

from __future__ import annotations

import resource
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import networkx as nx

import generated
import rwa
from harness import RWA, Bench, Target, Targets

_MEMORY = 8 * 2**30
_TIME_LIMIT, _SIGNAL_AFTER = 5, 8
_NETWORKS = {
    "dense": lambda: generated.with_lengths(nx.random_regular_graph(10, 10_000, seed=1)),
    "ring": lambda: generated.with_lengths(nx.cycle_graph(10_000)),
    "mesh": generated.mesh,
    "wide": lambda: generated.parallel(100, 2_000_000),
    "parallel": lambda: generated.parallel(100_000, 100_000),
}
_CORNERS = (
    "dense -W 1000 --traffic random:2000",
    "dense --traffic random:2000",
    "dense -W 1 --traffic random:20000",
    "dense -W 1000 --traffic random:2000 --duplex --max-km 300",
    "dense -W 1000 --traffic random:2000 --objective min-load --max-hops 5",
    "dense -W 1000 --traffic random:2000 --textbook",
    "dense -W 1000 --traffic random:100000",
    "dense -W 1000 --traffic random:2000000",
    "ring -W 5000 --traffic random:2000",
    "ring -W 5000 --traffic random:100000",
    "mesh --traffic random:100000",
    "mesh -W 500 --traffic random:100000",
    "wide -W 1000000",
    "parallel -W 1000",
)


def corners(bench: Bench) -> Targets:
    with tempfile.TemporaryDirectory() as folder:
        for name, make in _NETWORKS.items():
            rwa.write(make(), Path(folder, name), format="json")
        done = bench.record("corners", (_row(corner, folder) for corner in _CORNERS if bench.only in corner))
    worked = [row for row in done if row["ended"] == "plan"]
    yield Target("corners that neither work nor are refused", sum(row["ended"] == "failed" for row in done), 0)
    yield Target("slowest end of a 5 s solve (s)", max((row["seconds"] for row in worked), default=0), 8)
    yield Target("slowest stop (s)", max((row["stop_seconds"] for row in worked), default=0), 2)
    yield Target("slowest stop where 5 s are refused (s)", max(row["stop_seconds"] for row in done))


def _row(corner: str, folder: str) -> dict[str, Any]:
    output = Path(folder, "plan.json")

    def start(seconds: float) -> subprocess.Popen[str]:
        output.unlink(missing_ok=True)
        return subprocess.Popen(
            [*RWA, "solve", *corner.split(), "--time-limit", str(seconds), "--solver", "highs", "-q", "-o", output],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY)),
        )

    began, limited = time.monotonic(), start(_TIME_LIMIT)
    said, seconds = limited.communicate()[1], time.monotonic() - began
    refused = limited.returncode == 2 and ("cannot be kept" in said or "pass the limit" in said)
    ended = "plan" if limited.returncode == 0 and output.exists() else "refused" if refused else "failed"
    if ended == "failed":
        print(said)
    unlimited = start(1000)
    time.sleep(_SIGNAL_AFTER)
    began = time.monotonic()
    unlimited.terminate()
    unlimited.communicate()
    stopped = {"stop_seconds": round(time.monotonic() - began, 2), "plan_at_stop": int(output.exists())}
    return {"corner": corner, "ended": ended, "seconds": round(seconds, 2), **stopped}
