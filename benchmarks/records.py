"""Plans that are better than the best known to us, and their check.

    python benchmarks/records.py DATA

A file in plans/ has one lightpath a line: its wavelength, then its nodes. It is compressed with xz.
"""

from __future__ import annotations

import csv
import lzma
import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import rwa

PLANS = Path(__file__).parent / "plans"


def load(name: str) -> list[list[int]]:
    return [
        list(map(int, line.split())) for line in lzma.decompress((PLANS / f"{name}.txt.xz").read_bytes()).splitlines()
    ]


def keep(name: str, plan: rwa.Plan) -> None:
    """Store the plan, unless one as good is stored."""
    path = PLANS / f"{name}.txt.xz"
    if not path.exists() or plan.value < max(line[0] for line in load(name)):
        lines = sorted((lightpath.wavelength, *map(int, lightpath.nodes)) for lightpath in plan.lightpaths)
        PLANS.mkdir(exist_ok=True)
        path.write_bytes(lzma.compress("".join(" ".join(map(str, line)) + "\n" for line in lines).encode()))


def fault(lightpaths: list[list[int]], network: Path, traffic: Path) -> str | None:
    """What is wrong with a plan. This uses nothing of rwa, so that it can be checked by reading it."""
    arcs, requests = (Counter(_pairs(path, skip)) for path, skip in ((network, 2), (traffic, 1)))
    if Counter((nodes[0], nodes[-1]) for _, *nodes in lightpaths) != requests:
        return "its lightpaths are not the requests"
    if min(wavelength for wavelength, *_ in lightpaths) < 1:
        return "a wavelength is below 1"
    channels = Counter((wavelength, arc) for wavelength, *nodes in lightpaths for arc in pairwise(nodes))
    return next(
        (f"arc {arc} cannot carry wavelength {w} {n} times" for (w, arc), n in channels.items() if n > arcs[arc]), None
    )


def _pairs(path: Path, skip: int) -> list[tuple[int, int]]:
    numbers = list(map(int, path.read_text().split()))[skip:]
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def main(data: Path) -> int:
    files, faults = {path.name: path for path in data.rglob("*")}, 0
    table = (PLANS.parent / "reference" / "min-wavelengths.csv").read_text()
    cases = {row["instance"]: row for row in csv.DictReader(table.splitlines())}
    for path in sorted(PLANS.glob("*.txt.xz")):
        case = cases[name := path.name.removesuffix(".txt.xz")]
        found = fault(lightpaths := load(name), files[case["network"]], files[case["traffic"]])
        faults += found is not None
        figures = f"best known {case['best_known']}, lower bound {case['lower_bound']}"
        print(f"{name}: {found or 'valid'}, {max(line[0] for line in lightpaths)} wavelengths ({figures})")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
