"""The small instances on which plugins are checked."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import rwa
from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.parts import Demand, Fibre, Node
from rwa.model.plan import Plan


def _made(name: str, fibres: list[Fibre], demands: list[Demand], wavelengths: int, duplex: bool = False) -> Instance:
    nodes = [Node(node) for node in sorted({end for fibre in fibres for end in (fibre.source, fibre.target)})]
    return Instance(nodes, fibres, demands, wavelengths, duplex, name)


def single_samples() -> Iterator[Instance]:
    """Each request takes one wavelength on one route."""
    ring = [Fibre(tail, head, 10) for tail, head in ("ab", "bc", "ca")]
    both_ways = ring + [Fibre(fibre.target, fibre.source, 30) for fibre in ring]
    crossing = [Demand("a", "c", 2), Demand("b", "a"), Demand("c", "b")]
    yield _made("a one-way ring", ring, crossing, 2)
    yield _made("parallel fibres", [*ring, Fibre("a", "b", 10)], [*crossing, Demand("a", "b", 3)], 2)
    yield _made(
        "many routes", [Fibre(*ends) for via in "bcdef" for ends in ("a" + via, via + "z")], [Demand("a", "z", 5)], 1
    )
    yield _made(
        "unavailable", [replace(ring[0], unavailable=(1,)), replace(ring[1], unavailable=(2,)), ring[2]], crossing, 2
    )
    yield _made("weights", ring, [*crossing[:2], Demand("c", "b", 2, weight=2.5)], 2)
    yield _made("reach", both_ways, [Demand("a", "c", 3, max_km=20), Demand("b", "c", 2, max_hops=1)], 2)
    yield _made("duplex", both_ways, [Demand("a", "b", 3), Demand("b", "a", 3)], 2, duplex=True)


def _square() -> list[Fibre]:
    links = {"ab": 100, "bc": 100, "cd": 300, "da": 300, "ac": 150}
    return [Fibre(ends[0], ends[1], km) for link, km in links.items() for ends in (link, link[::-1])]


def way_samples() -> Iterator[tuple[Instance, Plan | None]]:
    """Each with the plan that is in service, if any."""
    square = _square()
    wide, protected = (
        [Demand("a", "c", 3, slots=2), Demand("b", "d", 2, slots=3)],
        Demand("a", "c", 2, protection="link"),
    )
    yield _made("widths", square, wide, 3), None
    yield _made("weights and reach", square, [replace(wide[0], max_hops=1), replace(wide[1], weight=2.5)], 4), None
    yield _made("unavailable", [replace(fibre, unavailable=(2,)) for fibre in square], wide, 4), None
    yield _made("duplex", square, [*wide, Demand("d", "b")], 4, duplex=True), None
    yield _made("a given route", square, [Demand("a", "c", 2, route=tuple("adc")), Demand("d", "c")], 2), None
    yield _made("protection", square, [protected, Demand("b", "d", protection="node")], 2), None
    in_one_duct = [replace(fibre, risks=("duct",)) if fibre.length_km in (100, 150) else fibre for fibre in square]
    yield _made("a shared risk", in_one_duct, [protected], 1), None

    ruled = [
        Demand("a", "c", 2, avoid_cables=(("a", "c"),), max_ms=1),
        Demand("b", "d", via=("a", "c")),
        Demand("a", "c"),
    ]
    yield _made("route rules", square, ruled, 2), None
    group = [Demand("a", "c", 2, diversity="group", diversity_level="node"), Demand("b", "c", 2)]
    yield _made("diversity", in_one_duct, group, 2), None

    modes = [Mode("near", 200, 1, 200), Mode("far", 100, 1, 350)]
    rated = replace(_made("modes", square, [Demand("a", "c", 3, gbps=200), Demand("a", "d", gbps=100)], 1), modes=modes)
    yield rated, None
    sites = [replace(node, regenerates=True) for node in rated.nodes]
    yield replace(rated, name="regeneration", nodes=sites, demands=[Demand("b", "d", 3, gbps=200)], wavelengths=2), None

    lit = rwa.solve(_made("lit", square, [Demand("a", "c")], 2), threads=1, solver="highs")
    yield _made("a request in service that needs a backup", square, [protected], 2), lit
    rivals = [Demand("a", "c", 2), Demand("a", "c", weight=3, max_hops=1), wide[1]]
    yield _made("a request in service that two demands want", square, rivals, 3), lit


def priced_samples() -> Iterator[tuple[Instance, bool]]:
    """For the least cost. Each with whether its services are groomed."""
    square, modes = _square(), [Mode("near", 200, 1, 200, cost=3), Mode("far", 100, 1, 350, cost=2)]
    rated = _made("prices", square, [Demand("a", "c", 2, gbps=200), Demand("b", "d", gbps=200)], 3)
    rated = replace(rated, modes=modes, nodes=[replace(node, regenerates=True) for node in rated.nodes])
    yield rated, False
    small = [Demand("a", "c", 3, gbps=40), Demand("a", "c", 2, gbps=60), Demand("a", "d", 2, gbps=10)]
    yield replace(rated, name="grooming", demands=small), True
    spare = [replace(fibre, cost=fibre.length_km) for fibre in square]
    yield _made("spare fibre pairs", square + spare, [Demand("a", "c", 4), Demand("b", "d")], 1, duplex=True), False
