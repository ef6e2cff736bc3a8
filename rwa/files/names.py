"""Finding the node that a record means."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.files.folding import folded
from rwa.files.records import Records


class Names:
    """Names match exactly, or else regardless of case and spacing where that is unambiguous."""

    def __init__(self, ids: Sequence[str], aliases: Mapping[str, str]) -> None:
        self.ids = ids
        self._exact = {**aliases, **{name: name for name in ids}}
        self._loose: dict[str, set[str]] = defaultdict(set)
        for name, node in self._exact.items():
            self._loose[folded(name)].add(node)

    def knows(self, name: str) -> bool:
        return name in self._exact or folded(name) in self._loose

    def node(self, name: str) -> str:
        if name not in self._exact:
            matches = sorted(self._loose.get(folded(name), ()))
            if len(matches) > 1:
                raise InputError(f"{checks.brief(name)} could mean {' or '.join(map(checks.brief, matches))}")
            if not matches:
                raise InputError(f"unknown node {checks.brief(name)}{checks.nearest(name, self._exact)}")
            self._exact[name] = matches[0]
        return self._exact[name]

    def for_traffic(self, traffic: Records, notes: list[str]) -> Names:
        """The names as a separate traffic file uses them, which may be numbers in the network's order."""
        labels = {node.id for node in traffic.nodes} | {end for record in traffic.traffic for end in record[:2]}
        if traffic.naming == "positions":
            return _Positions(self.ids, 0)
        if traffic.naming == "names" or all(map(self.knows, labels)) or not all(map(_is_position, labels)):
            return self
        numbers, count = {int(label) for label in labels}, len(self.ids)
        # Where the network's own names are numbers, a stray one is a mistake unless all nodes are numbered anew.
        if any(map(self.knows, labels)) and numbers not in (set(range(count)), set(range(1, count + 1))):
            return self
        if 0 not in numbers and max(numbers) < count:
            raise InputError(
                f"the nodes are numbered {min(numbers)} to {max(numbers)}, and the network has {count}: "
                "it is unclear whether they count from 0 or from 1; use the nodes' names"
            )
        first = 0 if 0 in numbers else 1
        notes.append(f"the traffic's node numbers count from {first}, in the network's order")
        return _Positions(self.ids, first)


class _Positions(Names):
    def __init__(self, ids: Sequence[str], first: int) -> None:
        self.ids, self._first = ids, first

    def node(self, name: str) -> str:
        if not _is_position(name) or not 0 <= int(name) - self._first < len(self.ids):
            last = self._first + len(self.ids) - 1
            raise InputError(f"unknown node {checks.brief(name)}: the network's nodes are {self._first} to {last}")
        return self.ids[int(name) - self._first]


def _is_position(label: str) -> bool:
    return label.isascii() and label.isdigit() and len(label) < 10
