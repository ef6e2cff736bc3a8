"""A list of lightpaths in service, laid onto a network."""

from __future__ import annotations

import logging
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from rwa.base.errors import InputError
from rwa.files.blocks import Blocks
from rwa.files.folding import folded
from rwa.files.names import Names
from rwa.files.records import Lit
from rwa.model.cables import fibres_between, marks_of, reverse_fibres
from rwa.model.instance import Instance
from rwa.model.plan import Certificate, Lightpath, Objective, Plan

log = logging.getLogger("rwa")

_SEPARATOR = re.compile(r"\s*(?:<?[-=]*>+|[|;,/\u2013\u2014\u2192\u2194]|-+|\bto\b)\s*|\s+")
_PLAIN_SEPARATORS = (
    r"<?[-=]*>+|[\u2192\u2194]",
    r"\|",
    ";",
    ",",
    r"\s[-\u2013\u2014]+\s",
    "/",
    r"[-\u2013\u2014]+",
    r"\s+",
)


@dataclass(frozen=True)
class LightpathList:
    """What `read_lightpaths` returns for a table. It is good for `existing` and `start`."""

    file: str
    records: Sequence[Lit]
    duplex: bool
    notes: Sequence[str] = ()
    tables: Sequence[dict[str, object]] = ()

    def laid_on(
        self, instance: Instance, aliases: Mapping[str, str], note: Callable[[str], None] = log.warning
    ) -> Plan:
        """As a plan for the instance that claims nothing."""
        layer, lightpaths = _Layer(instance, aliases, blocks := Blocks(instance, self.records)), []
        for record in self.records:
            try:
                lightpaths += layer.lay(record)
            except InputError as error:
                raise InputError(f"{self.file}: {record.place}: {error}") from error
        for said in blocks.notes:
            note(said)
        if layer.ways_back:
            note(f"{layer.ways_back} listed lightpaths are the way back of another, and count with it")
        network = replace(instance, duplex=instance.duplex or self.duplex)
        return Plan(network, Objective.MAX_ACCEPTED, 0, "feasible", 0, 0, 0, Certificate(()), tuple(lightpaths))


class _Layer:
    def __init__(self, instance: Instance, aliases: Mapping[str, str], blocks: Blocks) -> None:
        self._instance, self._blocks, self._between = instance, blocks, fibres_between(instance.fibres)
        self._names = Names([node.id for node in instance.nodes], aliases)
        self._reverse = reverse_fibres(instance.fibres) if instance.duplex else [None] * len(instance.fibres)
        self._marks = [str(marks) for marks in marks_of(instance.fibres)]
        self._neighbours = defaultdict(list)
        for source, target in self._between:
            self._neighbours[source].append((folded(target), target))
        self._taken = {(at, w) for at, fibre in enumerate(instance.fibres) for w in fibre.unavailable}
        self._one_way: set[tuple[int, tuple[str, ...]]] = set()
        self._requests: dict[str, int] = {}
        self.ways_back = 0

    def lay(self, record: Lit) -> list[Lightpath]:
        nodes, mode, laid = self._route(record), self._blocks.mode(record), []
        for wavelength, slots in self._blocks.of(record):
            if self._instance.duplex and (wavelength, nodes[::-1]) in self._one_way:
                self._one_way.remove((wavelength, nodes[::-1]))
                self.ways_back += 1
                continue
            if not record.fibres:
                self._one_way.add((wavelength, nodes))
            hops, block = list(pairwise(nodes)), range(wavelength, wavelength + slots)
            positions = record.fibres if len(record.fibres) == len(hops) else [-1] * len(hops)
            cables = record.cables if len(record.cables) == len(hops) else [""] * len(hops)
            fibres = tuple(self._fibre(*hop, block) for hop in zip(hops, cables, positions, strict=True))
            request = self._requests.setdefault(record.request, len(self._requests)) if record.request else None
            laid.append(
                Lightpath(
                    nodes[0],
                    nodes[-1],
                    wavelength,
                    nodes,
                    fibres,
                    False,
                    None,
                    slots,
                    mode.name if mode else record.mode,
                    request,
                    record.role,
                )
            )
        return laid

    def _fibre(self, hop: tuple[str, str], cable: str, hint: int, block: range) -> int:
        """Of parallel fibres, the one named, or else the first on which the block is free."""
        if not (parallel := self._between.get(hop)):
            raise InputError(f"no fibre runs from {hop[0]} to {hop[1]}; give the route site by site")
        parallel = [fibre for fibre in parallel if self._marks[fibre] == cable] or parallel
        free = [fibre for fibre in parallel if not any((fibre, slot) in self._taken for slot in block)]
        fibre = hint if hint in free else (free or parallel)[0]
        self._taken |= {(taken, slot) for taken in (fibre, self._reverse[fibre]) if taken is not None for slot in block}
        return fibre

    def _route(self, record: Lit) -> tuple[str, ...]:
        source, target = (self._names.node(end) if end else None for end in (record.source, record.target))
        # Names may hold any separator, so the text is first matched against the network's own links.
        walked = self._walk(source, folded(record.route)) if source else None
        nodes = walked or self._split(record.route)
        if source and target and nodes[:1] == [target] and nodes[-1:] == [source]:
            nodes.reverse()
        if source and nodes[:1] != [source]:
            nodes.insert(0, source)
        if target and nodes[-1:] != [target]:
            nodes.append(target)
        if len(nodes) < 2:
            raise InputError("a lightpath needs its two ends, or a route")
        return tuple(nodes)

    def _walk(self, source: str, text: str) -> list[str] | None:
        if not text.startswith(folded(source)):
            return None
        walks, seen = [([source], len(folded(source)))], set()
        while walks:
            nodes, read = walks.pop()
            if (nodes[-1], read) in seen:
                continue
            seen.add((nodes[-1], read))
            if read == len(text):
                return nodes
            for gap in (" > ", found[0] if (found := _SEPARATOR.match(text, read)) else None):
                for name, node in self._neighbours[nodes[-1]] if gap else ():
                    if node not in nodes and text.startswith(f"{gap}{name}", read):
                        walks.append(([*nodes, node], read + len(f"{gap}{name}")))
                if gap and text.startswith(gap, read):
                    break
        return None

    def _split(self, text: str) -> list[str]:
        if not text or self._names.knows(text):
            return [self._names.node(text)] if text else []
        splits = [[part.strip() for part in re.split(mark, text)] for mark in _PLAIN_SEPARATORS]
        return [self._names.node(part) for part in max(splits, key=lambda parts: sum(map(self._names.knows, parts)))]
