"""Running rwa as a user would, and writing down what was measured."""

from __future__ import annotations

import csv
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import rwa

RWA = [sys.executable, "-m", "rwa"]
EXAMPLES = Path(__file__).parent.parent / "examples"


class Finished(NamedTuple):
    seconds: float
    megabytes: float
    code: int
    output: str


class Solved(NamedTuple):
    plan: rwa.Plan
    seconds: float
    """For the whole process; `plan.seconds` is the solve alone."""
    megabytes: float

    @property
    def proof_seconds(self) -> float:
        return self.seconds if self.plan.status == "optimal" else math.inf

    def row(self) -> dict[str, Any]:
        plan = self.plan
        times = {"seconds": round(self.seconds, 2), "solve_seconds": plan.seconds, "megabytes": round(self.megabytes)}
        return {"value": plan.value, "bound": plan.bound, "status": plan.status, **times}


class Target(NamedTuple):
    """A measured figure, and the range that it should lie in."""

    name: str
    measured: float
    at_most: float = math.inf
    at_least: float = -math.inf

    def row(self) -> dict[str, Any]:
        wanted = (
            f"<= {self.at_most:g}"
            if self.at_most < math.inf
            else f">= {self.at_least:g}"
            if self.at_least > -math.inf
            else ""
        )
        met = self.at_least <= self.measured <= self.at_most
        return {
            "target": self.name,
            "measured": round(self.measured, 3),
            "wanted": wanted,
            "met": "yes" if met else "NO",
        }


Targets = Iterator[Target]


def process(*command: object, env: dict[str, str] | None = None) -> Finished:
    metered = [sys.executable, "-S", Path(__file__).with_name("metered.py"), *map(str, command)]
    output, _, figures = subprocess.check_output(metered, text=True, env=os.environ | (env or {})).rpartition("\n")
    seconds, kilobytes, code = figures.split()
    return Finished(float(seconds), int(kilobytes) / 1024, int(code), output)


def solve(*arguments: object, solver: str = "highs") -> Solved:
    """One `rwa solve` process. Its plan is read back and verified."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.json")
        done = process(*RWA, "solve", *arguments, "--solver", solver, "--quiet", "-o", path)
        if done.code:
            raise SystemExit(f"rwa solve {' '.join(map(str, arguments))} exited {done.code}")
        plan = rwa.read_plan(path)
    if not (verdict := rwa.verify(plan)):
        raise SystemExit(f"rwa solve {' '.join(map(str, arguments))}: {verdict.faults[0]}")
    return Solved(plan, done.seconds, done.megabytes)


def document(*arguments: object) -> tuple[Any, float]:
    done = process(*RWA, *arguments, "--solver", "highs", "--quiet", "--json")
    return json.loads(done.output), done.seconds


class Absent(Exception):
    """A suite needs a file that is not here, and is skipped."""


def reference(table: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / "reference" / f"{table}.csv").open() as file:
        return list(csv.DictReader(file))


@cache
def _files(folder: Path) -> dict[str, Path]:
    """Of files with one name, the least deep. A name may start with its folder's."""
    paths = sorted(folder.rglob("*"), key=lambda path: (len(path.parts), path), reverse=True)
    return {name: path for path in paths for name in (path.name, f"{path.parent.name}/{path.name}")}


@dataclass
class Bench:
    data: Path
    out: Path
    only: str = ""

    def find(self, name: str) -> Path:
        """A file by its name, wherever it lies under the data folder."""
        if (path := _files(self.data).get(name)) is None:
            raise Absent(name)
        return path

    def cases(self, table: str) -> list[dict[str, str]]:
        """The rows of a reference table whose instance name holds `only`."""
        return [row for row in reference(table) if self.only in row["instance"]]

    def files(self, instance: str, wavelengths: object = None) -> list[object]:
        """The arguments that name a standard instance."""
        case = next(row for row in reference("min-wavelengths") if row["instance"] == instance)
        given = ["-W", wavelengths] if wavelengths else []
        return [self.find(case["network"]), "--traffic", self.find(case["traffic"]), *given]

    def record(self, name: str, rows: Iterable[dict[str, Any]], echo: bool = True) -> list[dict[str, Any]]:
        """Write rows to NAME.csv as they arrive."""
        self.out.mkdir(parents=True, exist_ok=True)
        kept: list[dict[str, Any]] = []
        for row in rows:
            kept.append(row)
            with (self.out / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows([kept[0].keys(), *(done.values() for done in kept)])
            if echo:
                print(*row.values(), sep="  ", flush=True)
        return kept
