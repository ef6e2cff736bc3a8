"""The standard benchmark's pair of files: .net for the arcs, .trf for the requests."""

from __future__ import annotations

import re
from collections import Counter

from rwa import InputError, Instance, Node
from rwa.formats import Link, Records, Source, Traffic, Written, limits, lost

_PAIR = re.compile(r"\s*(\d{1,9})[ \t]+(\d{1,9})\s*", re.A)
_COUNT = re.compile(r"\s*(\d{1,18})\s*", re.A)


class Net:
    """Benchmark networks: the node and arc counts, then one one-way arc a line, with nodes from 0."""

    extensions = (".net",)

    def recognises(self, source: Source) -> float:
        first, _, rest = source.head.partition("\n")
        with_lengths = len(rest.lstrip().partition("\n")[0].split()) == 3
        if not _PAIR.fullmatch(first) or with_lengths:
            return 0
        announced = int(first.split()[1]) == len(_lines(source)) - 1
        if not announced and source.extension not in ("", ".net"):
            return 0.1  # more likely an edge list with no counts
        return 0.7 if source.network is None else 0.1

    def read(self, source: Source) -> Records:
        if source.network is not None:
            raise InputError("this is a .net network, which has no demands")
        (at, first), *lines = _lines(source)
        nodes, arcs = _pair(first, at, "the node count and the arc count")
        limits.check(nodes, limits.NODES, "nodes")
        limits.check(arcs, limits.FIBRES, "fibres")
        _check_count(arcs, len(lines), at, "arcs")
        links = [Link(*_ends(line, at), directed=True, place=f"line {at}") for at, line in lines]
        twin = source.path.with_name(source.stem + ".trf")
        return Records(
            [Node(str(node)) for node in range(nodes)], links, companion=str(twin) if twin.is_file() else None
        )

    def write(self, instance: Instance, origin: Records | None) -> Written:
        position = _positions(instance)
        arcs = "".join(f"{position[fibre.source]}\t{position[fibre.target]}\n" for fibre in instance.fibres)
        data = f"{len(instance.nodes)}\t{len(instance.fibres)}\n{arcs}".encode()
        requests = Trf().write(instance, origin)
        return Written(data, _lost(instance), [(".trf", requests.data)] * bool(instance.demands))


class Trf:
    """Benchmark traffic: the request count, then one request a line, with nodes from 0."""

    extensions = (".trf",)

    def recognises(self, source: Source) -> float:
        first, _, rest = source.head.partition("\n")
        second = rest.lstrip().partition("\n")[0]
        return 0.7 * bool(_COUNT.fullmatch(first) and (_PAIR.fullmatch(second) or source.extension == ".trf"))

    def read(self, source: Source) -> Records:
        if count := _COUNT.fullmatch(source.head.partition("\n")[0]):
            limits.check(max(int(count[1]), source.text.count("\n") // 2), limits.REQUESTS, "requests")
        (at, first), *lines = _lines(source)
        if not count:
            raise InputError(f"line {at}: expected the request count, not {first[:40]!r}")
        _check_count(int(count[1]), len(lines), at, "requests")
        first_seen = {line: at for at, line in reversed(lines)}
        traffic = [
            Traffic(*_ends(line, first_seen[line]), amount=times, place=f"line {first_seen[line]}")
            for line, times in Counter(line for _, line in lines).items()
        ]
        return Records(traffic=traffic, naming="positions")

    def write(self, instance: Instance, origin: Records | None) -> Written:
        position = _positions(instance)
        requests = "".join(f"{position[d.source]}\t{position[d.target]}\n" * d.count for d in instance.demands)
        return Written(
            f"{instance.requests}\n{requests}".encode(), ["the fibres (write a .net for both)", *_lost(instance)]
        )


def _lines(source: Source) -> list[tuple[int, str]]:
    return [(at, line) for at, line in enumerate(source.text.split("\n"), 1) if line.strip()] or [(1, "")]


def _pair(line: str, at: int, shape: str) -> tuple[int, int]:
    if not (pair := _PAIR.fullmatch(line)):
        raise InputError(f"line {at}: expected {shape}, not {line.strip()[:40]!r}")
    return int(pair[1]), int(pair[2])


def _ends(line: str, at: int) -> tuple[str, str]:
    source, target = _pair(line, at, "two node numbers")
    return str(source), str(target)


def _check_count(announced: int, found: int, at: int, what: str) -> None:
    if announced != found:
        raise InputError(
            f"line {at}: {announced} {what} are announced, and {found} follow"
            + "; the file may be cut off" * (found < announced)
        )


def _positions(instance: Instance) -> dict[str, int]:
    return {node.id: position for position, node in enumerate(instance.nodes)}


def _lost(instance: Instance) -> list[str]:
    named = any(node.id != str(position) for position, node in enumerate(instance.nodes))
    return ["node names"] * named + lost(instance)
