"""An instance as a workbook that reads back the same, and shows every column that a planner may fill in."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from rwa import Fibre, Instance
from rwa.formats import Link, Written, workbook_of
from rwa_formats.tables import risks


def written(instance: Instance) -> Written:
    drawn = any(node.x is not None for node in instance.nodes)
    named = any(fibre.name for fibre in instance.fibres)
    sheets: dict[str, list[list[Any]]] = {
        "Sites": [
            ["Site", "Latitude", "Longitude", "Regenerates", *["X", "Y"] * drawn],
            *(
                [n.id, n.latitude, n.longitude, "yes" if n.regenerates else None, *[n.x, n.y] * drawn]
                for n in instance.nodes
            ),
        ],
        "Links": [
            ["Site A", "Site Z", "Length (km)", "Direction", "Unavailable", "Risks", *["Link ID"] * named],
            *_links(instance.fibres, named),
        ],
        "Demands": [
            ["Site A", "Site Z", "Lightpaths", "Weight", "Max hops", "Max km", "Protection", "Slots", "Rate (Gbps)"],
            *(
                [
                    d.source,
                    d.target,
                    d.count,
                    d.weight,
                    d.max_hops,
                    d.max_km,
                    d.protection,
                    d.slots if d.slots > 1 else None,
                    d.gbps,
                ]
                for d in instance.demands
            ),
        ],
        "Modes": [
            ["Mode", "Rate (Gbps)", "Slots", "Reach (km)"],
            *([m.name, m.gbps, m.slots, m.reach_km] for m in instance.modes),
        ],
        "Settings": [
            ["Setting", "Value"],
            ["Name", instance.name or None],
            ["Wavelengths", instance.wavelengths],
            ["Duplex", "yes" if instance.duplex else "no"],
            ["Guard slots", instance.guard_slots],
            ["Grid", instance.grid and f"{instance.grid.first_thz!r}:{instance.grid.slot_ghz!r}"],
        ],
    }
    padded = any(node.id != node.id.strip() for node in instance.nodes)
    return Written(workbook_of(sheets), ["spaces around node names"] * padded + _lost_risks(instance.fibres))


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
            *[fibre.name] * named,
        ]
        at += 1 + paired


def _ranges(wavelengths: Sequence[int]) -> str | None:
    runs = ([w for _, w in run] for _, run in groupby(enumerate(wavelengths), lambda entry: entry[1] - entry[0]))
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs) or None
