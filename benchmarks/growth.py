"""How the time to set up a solve grows with its input."""

from __future__ import annotations

import logging
import random
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import rwa
from harness import Bench, Target, Targets
from rwa.engine.options import Options
from rwa.engine.preparing import prepared
from rwa.engine.setup import task_of
from rwa.engine.situation import situation_of

Case = tuple[rwa.Instance, dict[str, Any]]
_MODES = [rwa.Mode("100G", 100, 1, cost=5), rwa.Mode("400G", 400, 2, cost=11)]
_ORDER = {"objective": "min-cost", "groom": True}
_SITES = 30


def _on_a_ring(demands: list[rwa.Demand]) -> rwa.Instance:
    """With chords, and ample slots."""
    cables = [(str(site), str((site + step) % _SITES)) for site in range(_SITES) for step in (1, 3)]
    fibres = [rwa.Fibre(*ends, 50) for cable in cables for ends in (cable, cable[::-1])]
    return rwa.Instance([rwa.Node(str(site)) for site in range(_SITES)], fibres, demands, 4000, True, modes=_MODES)


def _services(count: int, gbps: float | None, prefix: str = "S") -> list[rwa.Demand]:
    draw = random.Random(0)
    ends = (map(str, draw.sample(range(_SITES), 2)) for _ in range(count))
    return [rwa.Demand(*pair, gbps=gbps, service=f"{prefix}{number}") for number, pair in enumerate(ends)]


def groomed_services(count: int) -> Case:
    return _on_a_ring(_services(count, 10)), _ORDER


def diverse_services(count: int) -> Case:
    first = _services(count // 2, None)
    return _on_a_ring([*first, *(replace(d, service=f"{d.service}b", diverse_from=[d.service]) for d in first)]), {}


def spare_pairs(count: int) -> Case:
    fibres = [rwa.Fibre(*ends, 50, cost=cost) for cost in [None, *[10] * count] for ends in ("ab", "ba")]
    instance = rwa.Instance([rwa.Node("a"), rwa.Node("b")], fibres, [rwa.Demand("a", "b", 30)], 8, True)
    return instance, {"objective": "min-cost"}


def lit_lightpaths_with_room(count: int) -> Case:
    """Every service has grown, so each may stay or leave."""
    lit = rwa.solve(_on_a_ring(_services(count, 60)), gap=1, shorten=False, solver="highs")
    return _on_a_ring([*_services(count, 70), *_services(count // 10, 10, "N")]), _ORDER | {"existing": lit}


def _seconds(instance: rwa.Instance, keywords: dict[str, Any]) -> float:
    """The least of three."""
    options, times = Options(**keywords, solver="highs"), []
    for _ in range(3):
        began = time.perf_counter()
        prepared(task_of(situation_of(replace(instance), options), options), options)
        times.append(time.perf_counter() - began)
    return min(times)


def setting_up(bench: Bench) -> Targets:
    def row(make: Callable[[int], Case], count: int) -> dict[str, Any]:
        small, large = _seconds(*make(count // 10)), _seconds(*make(count))
        times = {"seconds_for_a_tenth": round(small, 3), "seconds": round(large, 3), "ratio": round(large / small, 1)}
        return {"what": make.__name__.replace("_", " "), "count": count, **times}

    logging.getLogger("rwa").setLevel(logging.ERROR)
    cases = [
        (groomed_services, 20_000),
        (diverse_services, 10_000),
        (spare_pairs, 1000),
        (lit_lightpaths_with_room, 5000),
    ]
    for done in bench.record("setting-up", (row(*case) for case in cases)):
        yield Target(f"ten times the {done['what']}: times as long to set up", done["ratio"], 15)
