"""SNDlib's native text."""

from __future__ import annotations

import re
from collections.abc import Iterator

from rwa import InputError, Instance
from rwa.formats import Link, Records, Source, Traffic, Written, limits, located, number
from rwa_formats import sndlib

_HEADER = re.compile(r"\?\s*SNDlib native format\s*;\s*type\s*:\s*(\w+)", re.I)
_OPENING = re.compile(r"([A-Za-z_]+)\s*\((\s*\))?")
_EMPTY_GROUPS = r"(?:\s*\(\s*\))*"
_NODE = re.compile(rf"([^\s()]+)(?:\s*\(\s*([^\s(),]+)[\s,]+([^\s(),]+)\s*\))?{_EMPTY_GROUPS}")
_RECORD = re.compile(rf"([^\s()]+)\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)([^()]*)(?:\(([^()]*)\))?{_EMPTY_GROUPS}")
_PATH = re.compile(r"(?<![^\s()])([^\s()]++)\s*+\(([^()]*+)\)")
_PATHS_OF_A_DEMAND = re.compile(r"(?<![^\s()])([^\s()]++)\s*+\(((?:[^()]*+\([^()]*+\))*+)\s*+\)")
_SECTIONS = ("META", "NODES", "LINKS", "DEMANDS", "ADMISSIBLE_PATHS")

Lines = list[tuple[int, str]]


class SndlibNative:
    """SNDlib native text: networks, and demand matrices as traffic."""

    extensions = (".txt",)

    def recognises(self, source: Source) -> float:
        return 1 if _HEADER.search(source.head[:2000]) else 0.8 * bool(re.search(r"^NODES\s*\($", source.head, re.M))

    def read(self, source: Source) -> Records:
        if (header := _HEADER.search(source.head[:2000])) and header[1].lower() != "network":
            raise sndlib.not_a_network(header[1].lower())
        sections = dict(_sections(source.text))
        for name in ("NODES", "LINKS", "DEMANDS"):
            if name not in sections:
                raise InputError(f"the {name} section is missing; the file may be cut off")
        limits.check(len(sections["NODES"]), limits.NODES, "nodes")
        limits.check(len(sections["LINKS"]), limits.FIBRES, "fibres")
        meta = {
            key.strip(): value.strip()
            for key, _, value in (line.partition("=") for _, line in sections.get("META", ()))
        }
        records, capacities = Records(), {}

        nodes = [(_match(_NODE, line, at, "id ( x y )"), f"line {at}") for at, line in sections["NODES"]]
        points = [(number(n[2], "x", place), number(n[3], "y", place)) if n[2] else (None, None) for n, place in nodes]
        geographic = sndlib.untyped_are_degrees(meta, points)
        records.nodes = [
            located(n[1], x, y, geographic, place) for (n, place), (x, y) in zip(nodes, points, strict=True)
        ]
        for at, line in sections["LINKS"]:
            link = _match(_RECORD, line, at, "id ( source target ) capacity and costs ( modules )")
            records.links.append(Link(link[2], link[3], id=link[1], place=f"line {at}"))
            capacities[link[1], link[2], link[3]] = _capacities(link[4].split(), (link[5] or "").split())
        for at, line in sections["DEMANDS"]:
            shape, place = "id ( source target ) routing_unit value max_path_length", f"line {at}"
            demand = _match(_RECORD, line, at, shape)
            if len(values := demand[4].split()) != 3:
                raise InputError(f"{place}: expected {shape}")
            unit, amount = number(values[0], "the routing unit", place), number(values[1], "the demand value", place)
            hops = None if values[2].upper() == "UNLIMITED" else number(values[2], "the longest path", place)
            records.traffic.append(Traffic(demand[2], demand[3], amount, 1, hops, id=demand[1], place=place, unit=unit))
        return sndlib.finished(records, sndlib.Extras(meta, capacities, _paths(sections.get("ADMISSIBLE_PATHS", []))))

    def write(self, instance: Instance, origin: Records | None) -> Written:
        export = sndlib.Export(instance, origin)
        sections: tuple[list[str], ...] = (
            [f"{key} = {value}" for key, value in export.meta.items()],
            [f"{name} ( {point[0]!r} {point[1]!r} )" if point else name for name, point in export.nodes],
            list(map(_link_line, export.links, export.capacities)),
            [
                f"{d.id} ( {d.source} {d.target} ) {d.unit!r} {d.amount!r} {d.max_hops or 'UNLIMITED'}"
                for d in export.demands
            ],
            [
                line
                for demand, paths in zip(export.demands, export.paths, strict=True)
                for line in _path_lines(demand, paths)
            ],
        )
        text = "?SNDlib native format; type: network; version: 1.0\n"
        for name, lines in zip(_SECTIONS, sections, strict=True):
            text += f"\n{name} (\n" + "".join(f"  {line}\n" for line in lines) + ")\n"
        return Written(text.encode(), export.lost, kept=export.kept)


def _capacities(numbers: list[str], modules: list[str]) -> sndlib.Capacities:
    capacity, cost, routing_cost, setup_cost = [*numbers, "0", "0", "0", "0"][:4]
    further = list(map(sndlib.Module, modules[::2], modules[1::2]))
    return sndlib.Capacities(sndlib.Module(capacity, cost), routing_cost, setup_cost, further)


def _link_line(link: Link, has: sndlib.Capacities) -> str:
    modules = "".join(f"{capacity} {cost} " for capacity, cost in has.modules)
    numbers = " ".join([*has.in_place, has.routing_cost, has.setup_cost])
    return f"{link.id} ( {link.source} {link.target} ) {numbers} ( {modules})"


def _paths(lines: Lines) -> dict[str, sndlib.Paths]:
    text = " ".join(line for _, line in lines)
    by_demand = {demand: dict(_PATH.findall(listed)) for demand, listed in _PATHS_OF_A_DEMAND.findall(text)}
    return {
        demand: {name: links.split() for name, links in paths.items()} for demand, paths in by_demand.items() if paths
    }


def _path_lines(demand: Traffic, paths: sndlib.Paths) -> list[str]:
    listed = [f"  {name} ( {' '.join(links)} )" for name, links in paths.items()]
    return [f"{demand.id} (", *listed, ")"] if listed else []


def _sections(text: str) -> Iterator[tuple[str, Lines]]:
    name, opened, depth, seen = "", 0, 0, set()
    lines: Lines = []
    for at, whole in enumerate(text.split("\n"), 1):
        free_text = name == "META" and "=" in whole.partition("#")[0]
        line = (whole if free_text else whole.partition("#")[0]).strip()
        if not line or (not name and line.startswith("?")):
            continue
        if not name:
            opening = _match(_OPENING, line, at, "a section such as NODES (")
            name, opened, depth, lines = opening[1].upper(), at, 0 if opening[2] else 1, []
            if name not in _SECTIONS or name in seen:
                raise InputError(f"line {at}: the section {name} is {'repeated' if name in seen else 'unknown'}")
            seen.add(name)
        elif line == ")" and depth == 1:
            depth = 0
        else:
            lines.append((at, line))
            depth += line.count("(") - line.count(")") if name == "ADMISSIBLE_PATHS" else 0
        if depth <= 0:
            yield name, lines
            name = ""
    if name:
        raise InputError(f"line {opened}: the section {name} is never closed; the file may be cut off")


def _match(pattern: re.Pattern[str], line: str, at: int, shape: str) -> re.Match[str]:
    if not (match := pattern.fullmatch(line)):
        raise InputError(f"line {at}: expected {shape}, not {line[:60]!r}")
    return match
