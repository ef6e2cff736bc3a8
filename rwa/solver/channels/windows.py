"""The cheapest lightpaths, with their slots, under whole-numbered prices by channel."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rwa.kernels.channels.windows import SHUT, UNFINISHED, WindowLabels, WindowTables, cheapest_window
from rwa.kernels.routes import Graph
from rwa.kernels.ways.chains import START, Modes, Query
from rwa.solver import network
from rwa.solver.channels.cells import Cells, Stretch

_FIRST_LABELS, _MOST_LABELS, _MOST_COSTS = 1 << 9, 1 << 15, 1 << 23
_MOST_REPEATS = 12


class WindowTrip(NamedTuple):
    """What a search is asked."""

    source: int
    target: int
    modes: Modes
    query: Query
    """Its prices bar links, and its fees are whole."""
    most_lightpaths: int = 1

    def without(self, links: Iterable[int]) -> WindowTrip:
        price = self.query.price.copy()
        price[list(links)] = math.inf
        return self._replace(query=self.query._replace(price=price))


class Window(NamedTuple):
    """The answer. With no stretches, the cost is only a lower bound; infinite if none exists."""

    cost: float
    stretches: tuple[Stretch, ...] = ()
    slots: tuple[int, ...] = ()

    @property
    def arcs(self) -> tuple[int, ...]:
        return tuple(arc for arcs, _ in self.stretches for arc in arcs)


class Windows:
    def __init__(self, graph: Graph, columns: int, widths: Iterable[int]) -> None:
        listed, nodes = sorted(set(widths)), len(graph.first) - 1
        self._graph, self._heads, self._links = graph, graph.head.tolist(), len(graph.tail) >> graph.shift
        self.per_unit = 2 * nodes
        """Costs are multiplied by this, and each hop adds one, so that routes stay short where nothing has a price."""
        self.widest = listed[-1]
        rows, table_of = self._links + nodes, np.zeros(listed[-1] + 1, np.int64)
        table_of[listed] = np.arange(len(listed))
        self._tables = WindowTables(
            price=np.zeros((rows, columns), np.int64),
            fee=np.zeros(rows, np.int64),
            table_of=table_of,
            cost=np.empty((len(listed), rows, columns), np.int64),
            least=np.empty((len(listed), rows), np.int64),
            stale=np.ones((len(listed), rows), bool),
            to_go=np.empty((len(listed), nodes, columns), np.int64),
            aim=np.full(len(listed), -1),
            backward=network.turned(graph),
        )
        self._most_labels = max(min(_MOST_LABELS, _MOST_COSTS // columns), _FIRST_LABELS, 2 * len(graph.tail))
        self._labels = self._labels_for(_FIRST_LABELS, 1, 1)

    def price(self, cells: Cells, prices: np.ndarray | int, fees: np.ndarray | int = 0) -> None:
        """`prices` are by [row, column], and `fees` by link."""
        tables = self._tables
        tables.price[:] = self.per_unit * prices
        tables.price[: self._links][~cells.is_open] = SHUT
        tables.fee[: self._links] = self.per_unit * fees + 1
        tables.stale[:] = True

    def set_taken(self, stretch: Stretch, first: int, is_taken: bool) -> None:
        """Close a lightpath's channels, or open them at no price."""
        links = [arc >> self._graph.shift for arc in stretch[0]]
        self._tables.price[links, first : first + stretch[1]] = SHUT * is_taken
        self._tables.stale[:, links] = True

    def cheapest(self, trip: WindowTrip, ceiling: float = math.inf) -> Window:
        """Below the ceiling, if there is any."""
        found, once = self._walk(trip, ceiling), 0
        # A walk may go out to a regenerator or a site to pass, and back. Each node that it repeats is then limited.
        while (len(found.stretches) > 1 or len(trip.query.turn)) and (repeated := self._repeated(found.arcs)):
            if (once := once + len(repeated)) > _MOST_REPEATS:
                return Window(found.cost)
            query, entering = trip.query, [self._graph.head == node for node in repeated]
            totals, most = np.column_stack([query.totals, *entering]), np.append(query.most, np.ones(len(repeated)))
            trip = trip._replace(query=query._replace(totals=totals, most=most))
            found = self._walk(trip, ceiling)
        return found

    def outlook(self, trip: WindowTrip) -> tuple[np.ndarray, np.ndarray]:
        """For a trip of one lightpath in one mode, by first slot: what each row costs, and each node to the target.

        Both are multiplied by `per_unit`, and a node's includes passing through it.
        """
        self._walk(trip, 0)
        table = self._tables.table_of[trip.modes.width[0]]
        return self._tables.cost[table], self._tables.to_go[table]

    def least_on(self, links: list[int]) -> int:
        """The cheapest slot on any of these, for comparing them."""
        return int(self._tables.price[links].min())

    def _repeated(self, arcs: tuple[int, ...]) -> list[int]:
        return [node for node, visits in Counter(self._heads[arc] for arc in arcs).items() if visits > 1]

    def _walk(self, trip: WindowTrip, ceiling: float) -> Window:
        source, target, modes, query, most = trip
        sums, labels = modes.figures.shape[1] * modes.limits.shape[1] + len(query.most), self._labels
        if labels.used.shape[1] < sums or labels.settled.shape[1] < len(modes.width):
            sums, count = max(sums, labels.used.shape[1]), max(len(modes.width), labels.settled.shape[1])
            labels = self._labels = self._labels_for(len(labels.key), sums, count)
        if query.fee.any():
            query = query._replace(fee=query.fee * self.per_unit)
        below = int(max(min(ceiling * self.per_unit, SHUT), 0))
        while True:
            last, cost = cheapest_window(self._graph, modes, query, self._tables, (source, target), most, below, labels)
            if last != UNFINISHED or len(labels.key) >= self._most_labels:
                break
            labels = self._labels = self._labels_for(4 * len(labels.key), labels.used.shape[1], labels.settled.shape[1])
        if last < 0:
            return Window(math.inf if cost == SHUT else cost // self.per_unit)
        return self._traced(last, modes, cost // self.per_unit)

    def _traced(self, label: int, modes: Modes, cost: int) -> Window:
        labels, stretches, slots = self._labels, list[Stretch](), list[int]()
        while label >= 0:
            slots.insert(0, int(labels.cost[label].argmin()))
            arcs = []
            while (arc := labels.arc.item(label)) != START:
                arcs.append(arc)
                label = labels.parent.item(label)
            stretches.insert(0, (tuple(arcs[::-1]), modes.width.item(labels.mode.item(label))))
            label = labels.parent.item(label)
        return Window(cost, tuple(stretches), tuple(slots))

    def _labels_for(self, count: int, sums: int, modes: int) -> WindowLabels:
        nodes, columns = self._tables.to_go.shape[1:]
        whole = ("heap", "node", "mode", "arc", "parent", "lightpaths", "next_settled")
        return WindowLabels(
            key=np.empty(count),
            cost=np.empty((count, columns), np.int64),
            used=np.empty((count, sums)),
            settled=np.empty((nodes, modes), np.int64),
            changed=np.empty(nodes, bool),
            rough=np.empty(nodes, np.int64),
            sums_to_go=np.empty((nodes, sums)),
            **{name: np.empty(count, np.int64) for name in whole},
        )
