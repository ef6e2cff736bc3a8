"""An instance as a workbook that reads back the same, and shows every column that a planner may fill in."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from typing import Any

from rwa import Demand, Fibre, Instance
from rwa.formats import TRAFFIC_VALUES, Link, Written, are_row_numbers, volumes_of, workbook_of
from rwa_formats.tables import risks


def _listed(names: Iterable[str]) -> str | None:
    """A name that would not be read as itself stands in quotes."""
    return "; ".join(name if _PLAIN.fullmatch(name) else '"' + name.replace('"', '""') + '"' for name in names) or None


_PLAIN = re.compile(r"(?!(?:no|none|nil|any|auto|free|na|nan|null|false)$)\w[\w. >-]*", re.I)
_PAIRS = ("Fibre pairs", "Spare pairs", "Cost per pair")
_DEMANDS: dict[str, Callable[[Demand], object]] = {
    "Site A": attrgetter("source"),
    "Site Z": attrgetter("target"),
    "Lightpaths": attrgetter("count"),
    "Weight": attrgetter("weight"),
    "Max hops": attrgetter("max_hops"),
    "Max km": attrgetter("max_km"),
    "Protection": attrgetter("protection"),
    "Slots": lambda demand: demand.slots if demand.slots > 1 else None,
    "Rate (Gbps)": attrgetter("gbps"),
    "Service ID": attrgetter("service"),
    "Avoid sites": lambda demand: _listed(demand.avoid_sites),
    "Avoid risks": lambda demand: _listed(demand.avoid_risks),
    "Avoid cables": lambda demand: _listed(map(" > ".join, demand.avoid_cables)),
    "Via": lambda demand: _listed(demand.via),
    "Route": lambda demand: " > ".join(demand.route) or None,
    "Max latency (ms)": attrgetter("max_ms"),
    "Diversity group": attrgetter("diversity"),
    "Diverse from": lambda demand: _listed(demand.diverse_from),
    "Diversity level": attrgetter("diversity_level"),
}


def _rows(instance: Instance) -> Iterator[Demand]:
    """An instance lists each diverse request by itself, and a sheet may list a name only once."""
    for demand, alike in groupby(instance.demands):
        yield replace(demand, count=demand.count * len(list(alike)))


def written(instance: Instance, sheet_of_values: str, title_of_values: str) -> Written:
    drawn = any(node.x is not None for node in instance.nodes)
    named = any(fibre.name for fibre in instance.fibres)
    wholeness = _wholeness(instance)
    sheets: dict[str, list[list[Any]]] = {
        "Sites": [
            ["Site", "Latitude", "Longitude", "Regenerates", *["X", "Y"] * drawn],
            *(
                [n.id, n.latitude, n.longitude, "yes" if n.regenerates else None, *[n.x, n.y] * drawn]
                for n in instance.nodes
            ),
        ],
        "Links": [
            ["Site A", "Site Z", "Length (km)", "Direction", "Unavailable", "Risks", *_PAIRS, *["Link ID"] * named],
            *_links(instance.fibres, named),
        ],
        "Demands": [list(_DEMANDS), *([cell(demand) for cell in _DEMANDS.values()] for demand in _rows(instance))],
        "Modes": [
            ["Mode", "Rate (Gbps)", "Slots", "Reach (km)", "Price"],
            *([m.name, m.gbps, m.slots, m.reach_km or "unlimited", m.cost] for m in instance.modes),
        ],
        "Settings": [
            ["Setting", "Value"],
            ["Name", instance.name or None],
            ["Wavelengths", instance.wavelengths],
            ["Duplex", "yes" if instance.duplex else "no" if any(d.service for d in instance.demands) else None],
            ["Whole services", {frozenset([True]): "yes", frozenset(): None}.get(wholeness, "no")],
            ["Guard slots", instance.guard_slots],
            ["Currency", instance.currency],
            ["Grid", instance.grid and str(instance.grid)],
        ],
    }
    padded = any(node.id != node.id.strip() for node in instance.nodes)
    lost = ["spaces around node names"] * padded + _lost_risks(instance.fibres) + _lost_names(instance)
    if len(wholeness) > 1:
        lost.append("which services are carried whole")
    if volumes := volumes_of(instance):
        sheets[sheet_of_values] = [[title_of_values, "From", "To", "Value", "Max hops"], *volumes.rows()]
    return Written(workbook_of(sheets), lost, kept=[TRAFFIC_VALUES] * bool(volumes))


def _wholeness(instance: Instance) -> frozenset[bool]:
    """For each service of several requests, whether it is carried whole."""
    requests = Counter[str | None]()
    for demand in instance.demands:
        requests[demand.service] += demand.count
    return frozenset(demand.whole for demand in instance.demands if demand.service and requests[demand.service] > 1)


def _lost_names(instance: Instance) -> list[str]:
    names = [demand.service for demand in _rows(instance) if demand.service]
    are_numbers = names and are_row_numbers(names) and not any(demand.diverse_from for demand in instance.demands)
    lost = ["service names that are row numbers"] * bool(are_numbers)
    return lost + ["the names of backups"] * any(demand.backup_service for demand in instance.demands)


def _lost_risks(fibres: Sequence[Fibre]) -> list[str]:
    """Names that differ only in spelling are read back as one."""
    links = [Link(fibre.source, fibre.target) for fibre in fibres]
    read = risks.risks_of(links, [risks.RiskColumn("Risks", [risks.as_cell(fibre.risks) for fibre in fibres])], [])
    return [] if read == [fibre.risks for fibre in fibres] else ["the exact names of some risks"]


def _links(fibres: Sequence[Fibre], named: bool) -> Iterator[list[Any]]:
    at = 0
    while at < len(fibres):
        fibre = fibres[at]
        back = replace(fibre, source=fibre.target, target=fibre.source)
        paired = [(other, other.name) for other in fibres[at + 1 : at + 2]] == [(back, back.name)]
        yield [
            fibre.source,
            fibre.target,
            fibre.length_km,
            "both" if paired else "one-way",
            _ranges(fibre.unavailable),
            risks.as_cell(fibre.risks) or None,
            *((1, None, None) if fibre.cost is None else (0, 1, fibre.cost)),
            *[fibre.name] * named,
        ]
        at += 1 + paired


def _ranges(wavelengths: Sequence[int]) -> str | None:
    runs = ([w for _, w in run] for _, run in groupby(enumerate(wavelengths), lambda entry: entry[1] - entry[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs) or None
