"""The cheapest chain of lightpaths under a price for each channel. A label holds a cost for every first slot."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, int64, kernel, subroutine
from rwa.kernels.routes import Graph, drop_top, push
from rwa.kernels.ways.chains import START, Modes, Query, extend, own_sums_of

SHUT = 1 << 52
"""The cost of what is closed. All costs are whole numbers below it."""
NOTHING_BELOW, UNFINISHED = -1, -2
AT_WILL = 0
"""As the most lightpaths of a chain: there is no limit."""
_WORK_PER_LABEL = 60
_ROUNDING = 1 - 1e-12


class WindowTables(NamedTuple):
    """One table for each width. The rows are the links, and then the nodes."""

    price: np.ndarray
    """By [row, slot]."""
    fee: np.ndarray
    """By row, for each lightpath."""
    table_of: np.ndarray
    """By width."""
    cost: np.ndarray
    """By [table, row, first slot], that of a block."""
    least: np.ndarray
    """By [table, row], as is `stale`."""
    stale: np.ndarray
    to_go: np.ndarray
    """By [table, node, first slot], the least cost from there to the table's `aim`, with no regard to reach."""
    aim: np.ndarray
    backward: Graph


class WindowLabels(NamedTuple):
    """Working memory."""

    key: np.ndarray
    heap: np.ndarray
    cost: np.ndarray
    """By [label, first slot of its last lightpath]."""
    used: np.ndarray
    node: np.ndarray
    mode: np.ndarray
    arc: np.ndarray
    parent: np.ndarray
    lightpaths: np.ndarray
    next_settled: np.ndarray
    settled: np.ndarray
    """By [node, mode], the last label settled."""
    changed: np.ndarray
    """By node, as is `rough`: the least cost to the target, if the slots could change at every node."""
    rough: np.ndarray
    sums_to_go: np.ndarray
    """By [node, sum], the least that the rest of a route adds."""


@subroutine
def _refresh(tables: WindowTables, width: int) -> None:
    table = tables.table_of[width]
    for row in range(len(tables.price)):
        if not tables.stale[table, row]:
            continue
        price, cost, total, run, least = tables.price[row], tables.cost[table, row], int64(0), 0, int64(SHUT)
        for slot in range(len(price) - 1, -1, -1):
            total, run = (total + price[slot], run + 1) if price[slot] < SHUT else (int64(0), 0)
            if run > width:
                total -= price[slot + width]
            cost[slot] = total + tables.fee[row] if run >= width else SHUT
            least = min(least, cost[slot])
        tables.least[table, row], tables.stale[table, row], tables.aim[table] = least, False, -1


@subroutine
def _aim(tables: WindowTables, table: int, target: int, changed: np.ndarray) -> None:
    """Bellman and Ford's method, for all first slots at once. A node's cost includes passing through it."""
    graph, to_go = tables.backward, tables.to_go[table]
    links, is_settled = len(tables.price) - len(changed), False
    for node in range(len(changed)):
        changed[node] = node == target
        for slot in range(to_go.shape[1]):
            to_go[node, slot] = 0 if node == target else SHUT
    while not is_settled:
        is_settled = True
        for node in range(len(changed)):
            for position in range(graph.first[node], graph.first[node + 1] if changed[node] else 0):
                arc = graph.leaving[position]
                other, gains = graph.head[arc], 0
                here, there = to_go[node], to_go[other]
                link, passing = tables.cost[table, arc >> graph.shift], tables.cost[table, links + other]
                for slot in range(len(here)):
                    cost = here[slot] + link[slot] + passing[slot]
                    gains += cost < there[slot]
                    there[slot] = min(cost, there[slot])
                if gains:
                    changed[other], is_settled = True, False
            changed[node] = False
    tables.aim[table] = target


@inlined
def _added(modes: Modes, query: Query, arc: int, place: int) -> float:
    """At most what an arc adds to one of a label's sums."""
    own_sums, figures = own_sums_of(modes), modes.limits.shape[1]
    if place < own_sums:
        return _ROUNDING * modes.figures[arc, place // figures, place % figures]
    return _ROUNDING * max(query.totals[arc, place - own_sums], 0.0)


@subroutine
def _look_ahead(
    graph: Graph, modes: Modes, query: Query, tables: WindowTables, target: int, labels: WindowLabels
) -> None:
    """Fill `rough` and `sums_to_go`."""
    rough, sums_to_go = labels.rough, labels.sums_to_go
    sums, is_settled = own_sums_of(modes) + len(query.most), False
    for node in range(len(rough)):
        rough[node] = 0 if node == target else SHUT
        for place in range(sums):
            sums_to_go[node, place] = 0.0 if node == target else np.inf
    while not is_settled:
        is_settled = True
        for arc in range(len(graph.tail)):
            tail, head, link, least = graph.tail[arc], graph.head[arc], arc >> graph.shift, int64(SHUT)
            for width in modes.width:
                least = min(least, tables.least[tables.table_of[width], link])
            if least == SHUT or query.price[link] == np.inf:
                continue
            if rough[head] + least < rough[tail]:
                rough[tail], is_settled = rough[head] + least, False
            for place in range(sums):
                further = sums_to_go[head, place] + _added(modes, query, arc, place)
                if further < sums_to_go[tail, place]:
                    sums_to_go[tail, place], is_settled = further, False


@inlined
def _can_arrive(modes: Modes, query: Query, labels: WindowLabels, label: int, is_last: bool) -> bool:
    """`is_last` says that its lightpath has to reach the target."""
    used, to_go, own_sums = labels.used[label], labels.sums_to_go[labels.node[label]], own_sums_of(modes)
    for place in range(own_sums if is_last else 0):
        if used[place] + to_go[place] > modes.limits[labels.mode[label], place % modes.limits.shape[1]]:
            return False
    for total in range(len(query.most)):  # numba has no generators
        if used[own_sums + total] + to_go[own_sums + total] > query.most[total]:
            return False
    return True


@inlined
def _strike_dominated(labels: WindowLabels, label: int, sums: int) -> int:
    """Shut the first slots on which a settled label is as good in every way. Returns the comparisons made."""
    cost, other, work = labels.cost[label], labels.settled[labels.node[label], labels.mode[label]], 1
    while other >= 0:
        # One that begins here pays no passing, so only another such stands in for it.
        is_as_good = labels.lightpaths[other] <= labels.lightpaths[label]
        is_as_good &= labels.arc[label] != START or labels.arc[other] == START
        for place in range(sums):
            is_as_good &= labels.used[other, place] <= labels.used[label, place]
        rival = labels.cost[other]
        for slot in range(len(cost) if is_as_good else 0):
            cost[slot] = SHUT if rival[slot] <= cost[slot] else cost[slot]
        other, work = labels.next_settled[other], work + 1
    return work


@inlined
def _least(cost: np.ndarray) -> int:
    least = int64(SHUT)
    for slot in range(len(cost)):
        least = min(least, cost[slot])
    return least


@inlined
def _key(labels: WindowLabels, label: int, to_go: np.ndarray, is_last: bool) -> int:
    """At most what any chain costs that begins with the label's."""
    cost, least = labels.cost[label], int64(SHUT)
    if not is_last or labels.arc[label] == START:
        return _least(cost) + labels.rough[labels.node[label]]
    for slot in range(len(cost)):
        least = min(least, cost[slot] + to_go[slot])
    return least


@inlined
def _note(labels: WindowLabels, new: int, parent: int, node: int, mode: int, arc: int, lightpaths: int) -> None:
    labels.parent[new], labels.node[new], labels.mode[new] = parent, node, mode
    labels.arc[new], labels.lightpaths[new] = arc, lightpaths


@inlined
def _begin(labels: WindowLabels, new: int, own_sums: int) -> None:
    """A lightpath begins: at the source, or on the cheapest slots of its parent's chain."""
    parent = labels.parent[new]
    before, cost = _least(labels.cost[parent]) if parent >= 0 else int64(0), labels.cost[new]
    for slot in range(len(cost)):
        cost[slot] = before
    for place in range(labels.used.shape[1]):
        labels.used[new, place] = labels.used[parent, place] if parent >= 0 and place >= own_sums else 0.0


@kernel
def cheapest_window(
    graph: Graph,
    modes: Modes,
    query: Query,
    tables: WindowTables,
    ends: tuple[int, int],
    most: int,
    ceiling: int,
    labels: WindowLabels,
) -> tuple[int, int]:
    """The last label of the cheapest chain below `ceiling` with at most so many lightpaths, and its cost.

    With NOTHING_BELOW or UNFINISHED, the cost is a lower bound. Of the query's prices, only the barred links and the
    fees count. A chain may pass a node twice.
    """
    (source, target), own_sums, links = ends, own_sums_of(modes), len(query.price)
    size, work = int64(0), 0
    for mode in range(len(modes.width)):
        _refresh(tables, modes.width[mode])
        if most != AT_WILL and tables.aim[tables.table_of[modes.width[mode]]] != target:
            _aim(tables, tables.table_of[modes.width[mode]], target, labels.changed)
        for node in range(len(labels.settled)):
            labels.settled[node, mode] = -1
        if modes.ends[source, mode]:
            _note(labels, size, int64(-1), source, mode, int64(START), int64(1))
            _begin(labels, size, own_sums)
            push(labels.key, labels.heap, size, 0.0, size)
            size += 1
    _look_ahead(graph, modes, query, tables, target, labels)
    count = size
    while size:
        key, label = int64(labels.key[0]), labels.heap[0]
        size -= 1
        drop_top(labels.key, labels.heap, size)
        node, mode, lightpaths = labels.node[label], labels.mode[label], labels.lightpaths[label]
        if node == target:
            return label, key
        table, is_last, arrived = tables.table_of[modes.width[mode]], lightpaths == most, labels.arc[label] != START
        work += _strike_dominated(labels, label, own_sums + len(query.most))
        if _key(labels, label, tables.to_go[table, node], is_last) >= ceiling:
            continue
        labels.next_settled[label], labels.settled[node, mode] = labels.settled[node, mode], label
        most_labels = count + len(modes.width) + graph.first[node + 1] - graph.first[node]
        if most_labels >= len(labels.key) or work > _WORK_PER_LABEL * len(labels.key):
            return UNFINISHED, key

        may_regenerate = arrived and not is_last and query.regenerates[node] and modes.ends[node, mode]
        for other in range(len(modes.width) if may_regenerate else 0):
            if modes.ends[node, other]:
                _note(labels, count, label, node, other, int64(START), lightpaths + (most != AT_WILL))
                _begin(labels, count, own_sums)
                push(labels.key, labels.heap, size, float(labels.cost[count, 0] + labels.rough[node]), count)
                size, count = size + 1, count + 1
        for position in range(graph.first[node], graph.first[node + 1]):
            arc = int64(graph.leaving[position])
            link, head = arc >> graph.shift, int64(graph.head[arc])
            if head == source or query.price[link] == np.inf or (head == target and not modes.ends[head, mode]):
                continue
            _note(labels, count, label, head, mode, arc, lightpaths)
            is_within = extend(modes, query, labels.used, label, count, mode, arc)
            if not (is_within and _can_arrive(modes, query, labels, count, is_last)):
                continue
            before, cost, fee = labels.cost[label], labels.cost[count], int64(query.fee[link])
            block, passing = tables.cost[table, link], tables.cost[table, links + node]
            for slot in range(len(cost)):
                cost[slot] = min(before[slot] + block[slot] + (passing[slot] if arrived else 0) + fee, SHUT)
            further = _key(labels, count, tables.to_go[table, head], is_last)
            if further < ceiling:
                push(labels.key, labels.heap, size, float(further), count)
                size, count = size + 1, count + 1
    return NOTHING_BELOW, ceiling
