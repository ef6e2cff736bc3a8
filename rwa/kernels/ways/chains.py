"""The cheapest chain of lightpaths by label setting. Each lightpath stays within one mode's reach."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, int64, kernel
from rwa.kernels.routes import Graph, drop_top, push

START = -1
"""In place of an arc: the label where a lightpath begins."""


class Modes(NamedTuple):
    """The modes of one size of demand."""

    width: np.ndarray
    figures: np.ndarray
    """By [arc, side, figure]. There is a second side where the way back differs."""
    limits: np.ndarray
    """By [mode, figure]. A figure whose limit is infinite is not added up."""
    noise: np.ndarray
    """By mode, the figure that is its noise; -1 where the limits say all."""
    signal: np.ndarray
    """By mode: bandwidth, own noise, and the dB required."""
    penalties: np.ndarray
    """By [mode, figure, point]: a sum and its dB."""
    ends: np.ndarray
    """By [node, mode], whether a lightpath may start or end there."""
    cost: np.ndarray
    """By mode, what the transponders of one lightpath cost."""


class Query(NamedTuple):
    price: np.ndarray
    """By link, for each slot; infinite where the link is barred."""
    fee: np.ndarray
    """By link, whatever the width."""
    passing: np.ndarray
    """By node, for each slot."""
    regenerates: np.ndarray
    fewest: bool
    """Whether all chains with fewer regenerations come before any with more."""
    totals: np.ndarray
    """By [arc, total]: what adds up from end to end, to at most `most`."""
    most: np.ndarray
    turn: np.ndarray
    """Empty, or by arc: n where its head is the n-th site to pass, and else 0. The first total counts such arcs."""
    money: float
    """What the modes' `cost` is multiplied by."""


class ChainLabels(NamedTuple):
    key: np.ndarray
    heap: np.ndarray
    cost: np.ndarray
    node: np.ndarray
    mode: np.ndarray
    arc: np.ndarray
    parent: np.ndarray
    next_settled: np.ndarray
    used: np.ndarray
    """By label: the figures of each side since the last regeneration, then the totals."""
    settled: np.ndarray
    """By [node, mode], the last label settled."""
    best: np.ndarray
    """By node, the first label to arrive; -1 if none, and WANTED while one is awaited."""
    progress: np.ndarray
    """The heap's size, the labels made, the targets awaited, the comparisons of this call, and the first label that
    may be a regeneration that waits for its turn."""


WANTED = -2
HEAP, MADE, AWAITED, WORK, DEFERRED = range(5)
DONE, PAUSED, OUT_OF_LABELS = range(3)
_WORK_PER_CALL = 10_000_000


@inlined
def own_sums_of(modes: Modes) -> int:
    """How many of a label's sums start anew with each lightpath. The query's totals come after them."""
    return modes.figures.shape[1] * modes.limits.shape[1]


@inlined
def _penalty(points: np.ndarray, amount: float) -> float:
    for at in range(len(points)):
        if amount <= points[at, 0]:
            if at == 0:
                return points[0, 1]
            share = (amount - points[at - 1, 0]) / (points[at, 0] - points[at - 1, 0])
            return points[at - 1, 1] + share * (points[at, 1] - points[at - 1, 1])
    return points[-1, 1]


@inlined
def extend(modes: Modes, query: Query, used: np.ndarray, label: int, new: int, mode: int, arc: int) -> bool:
    """Fill the new label's sums, and say whether they are within reach."""
    count = modes.limits.shape[1]
    for side in range(modes.figures.shape[1]):
        lost = 0.0
        for figure in range(count):
            place, limit = side * count + figure, modes.limits[mode, figure]
            used[new, place] = used[label, place] + modes.figures[arc, side, figure] if limit < np.inf else 0.0
            if used[new, place] > limit:
                return False
            if modes.noise[mode] >= 0:
                lost += _penalty(modes.penalties[mode, figure], used[new, place])
        if modes.noise[mode] >= 0:
            noise = np.expm1(used[new, side * count + modes.noise[mode]]) / modes.signal[mode, 0]
            if -10 * np.log10(noise + modes.signal[mode, 1]) - lost < modes.signal[mode, 2]:
                return False
    first = own_sums_of(modes)
    for total in range(len(query.most)):
        used[new, first + total] = used[label, first + total] + query.totals[arc, total]
        if used[new, first + total] > query.most[total]:
            return False
    return len(query.turn) == 0 or query.turn[arc] == 0 or query.turn[arc] == used[new, first]


@inlined
def _dominated(labels: ChainLabels, label: int, sums: int) -> bool:
    other, work = labels.settled[labels.node[label], labels.mode[label]], 1
    while other >= 0:
        place, work = 0, work + 1
        while place < sums and labels.used[other, place] <= labels.used[label, place]:
            place += 1
        # One that begins here pays no passing, so only another such stands in for it.
        if place == sums and (labels.arc[label] != START or labels.arc[other] == START):
            break
        other = labels.next_settled[other]
    labels.progress[WORK] += work
    return other >= 0


@inlined
def note(labels: ChainLabels, new: int, parent: int, node: int, mode: int, arc: int, cost: float) -> None:
    labels.parent[new], labels.node[new], labels.mode[new] = parent, node, mode
    labels.arc[new], labels.cost[new] = arc, cost


@inlined
def _begin(modes: Modes, money: float, source: int, targets: np.ndarray, sums: int, labels: ChainLabels) -> None:
    awaited, count = 0, int64(0)
    for node in range(len(labels.best)):
        labels.best[node] = -1
        for mode in range(len(modes.width)):
            labels.settled[node, mode] = -1
    for target in targets:
        awaited += labels.best[target] != WANTED
        labels.best[target] = WANTED
    for mode in range(len(modes.width)):
        if modes.ends[source, mode]:
            note(labels, count, int64(-1), source, mode, int64(START), money * modes.cost[mode])
            for place in range(sums):
                labels.used[count, place] = 0
            push(labels.key, labels.heap, count, labels.cost[count], count)
            count += 1
    labels.progress[HEAP], labels.progress[MADE], labels.progress[AWAITED] = count, count, awaited
    labels.progress[DEFERRED] = count


@inlined
def _regenerate_once_more(labels: ChainLabels, count: int) -> int:
    """Fill the empty heap with the regenerations that waited. Returns its size."""
    size = int64(0)
    for label in range(labels.progress[DEFERRED], count):
        if labels.arc[label] == START:
            push(labels.key, labels.heap, size, labels.cost[label], label)
            size += 1
    labels.progress[DEFERRED] = count
    return size


@kernel
def grow_chains(
    graph: Graph, modes: Modes, query: Query, source: int, targets: np.ndarray, labels: ChainLabels, resume: bool
) -> int:
    """Fill `labels.best` for the targets. A chain may pass a node twice.

    It pauses after some hundredths of a second, and goes on from there with `resume`.
    """
    own_sums = own_sums_of(modes)
    sums, progress = own_sums + len(query.most), labels.progress
    if not resume:
        _begin(modes, query.money, source, targets, sums, labels)
    size, count, awaited, progress[WORK] = progress[HEAP], progress[MADE], progress[AWAITED], 0

    while awaited:
        if not size and query.fewest:
            size = _regenerate_once_more(labels, count)
        if not size:
            break
        if progress[WORK] > _WORK_PER_CALL:
            progress[HEAP], progress[MADE], progress[AWAITED] = size, count, awaited
            return PAUSED
        key, label = labels.key[0], labels.heap[0]
        size -= 1
        drop_top(labels.key, labels.heap, size)
        if _dominated(labels, label, sums):
            continue
        node, mode, arrived = labels.node[label], labels.mode[label], labels.arc[label] != START
        labels.next_settled[label], labels.settled[node, mode] = labels.settled[node, mode], label
        may_end = arrived and modes.ends[node, mode]
        if may_end and labels.best[node] == WANTED:
            labels.best[node], awaited = label, awaited - 1
        if count + len(modes.width) + graph.first[node + 1] - graph.first[node] >= len(labels.key):
            return OUT_OF_LABELS
        for other in range(len(modes.width) if may_end and query.regenerates[node] else 0):
            bought = query.money * modes.cost[other]
            note(labels, count, label, node, other, int64(START), labels.cost[label] + bought)
            for place in range(sums):
                labels.used[count, place] = labels.used[label, place] if place >= own_sums else 0.0
            if modes.ends[node, other] and not _dominated(labels, count, sums):
                if not query.fewest:
                    push(labels.key, labels.heap, size, key + bought, count)
                    size += 1
                count += 1
        for position in range(graph.first[node], graph.first[node + 1]):
            arc = int64(graph.leaving[position])
            link, head = arc >> graph.shift, int64(graph.head[arc])
            more = modes.width[mode] * (query.price[link] + query.passing[node] * arrived) + query.fee[link]
            if more < np.inf and head != source and extend(modes, query, labels.used, label, count, mode, arc):
                note(labels, count, label, head, mode, arc, labels.cost[label] + more)
                if not _dominated(labels, count, sums):
                    push(labels.key, labels.heap, size, key + more, count)
                    size, count = size + 1, count + 1
    return DONE


@kernel
def trace_chains(
    parent: np.ndarray, arc: np.ndarray, mode: np.ndarray, width: np.ndarray, ends: np.ndarray, out: np.ndarray
) -> int:
    """Write the chain behind each label in `ends` backward: each lightpath's arcs, and then minus its width.

    Each entry of `ends` becomes the place where its chain ends. Returns the last; -1 if `out` is too short.
    """
    length = 0
    for at in range(len(ends)):
        label = ends[at]
        while label >= 0:
            if length == len(out):
                return -1
            out[length] = arc[label] if arc[label] != START else -width[mode[label]]
            label, length = parent[label], length + 1
        ends[at] = length
    return length
