"""A route as a person typed it: names of sites, with any separator."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from rwa.files.folding import folded
from rwa.files.names import Names
from rwa.model.parts import Fibre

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


class TypedRoutes:
    def __init__(self, fibres: Sequence[Fibre], names: Names) -> None:
        self._names, self._neighbours = names, defaultdict(list)
        for source, target in dict.fromkeys((fibre.source, fibre.target) for fibre in fibres):
            self._neighbours[source].append((folded(target), target))

    def route(self, text: str, source: str | None, target: str | None) -> tuple[str, ...]:
        """From source to target, as far as these are given. The text may leave them out, or run the other way."""
        # Names may hold any separator, so the text is first matched against the network's own links.
        walks = (self._walk(end, folded(text)) for end in (source, target) if end)
        nodes = next(filter(None, walks), None) or self.sites(text)
        if source and target and nodes[:1] == [target] and nodes[-1:] == [source]:
            nodes.reverse()
        if source and nodes[:1] != [source]:
            nodes.insert(0, source)
        if target and nodes[-1:] != [target]:
            nodes.append(target)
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

    def sites(self, text: str) -> list[str]:
        if not text or self._names.knows(text):
            return [self._names.node(text)] if text else []
        splits = [[part.strip() for part in re.split(mark, text)] for mark in _PLAIN_SEPARATORS]
        return [self._names.node(part) for part in max(splits, key=lambda parts: sum(map(self._names.knows, parts)))]

    def two_ends(self, text: str) -> tuple[str, str] | None:
        """If the text names two sites, as that of a cable does."""
        halves = ((text[: gap.start()], text[gap.end() :]) for gap in _SEPARATOR.finditer(text))
        one, other = next((both for both in halves if all(map(self._names.knows, both))), ("", ""))
        return (self._names.node(one), self._names.node(other)) if one else None
