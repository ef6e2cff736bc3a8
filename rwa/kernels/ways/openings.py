"""The cheapest chain whose lightpaths all find free slots, by label setting. A label holds its possible first slots."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, int64, kernel
from rwa.kernels.routes import Graph, Scratch, drop_top, grow_tree, push
from rwa.kernels.ways.chains import START, WORK, ChainLabels, Modes, Query, extend, note, own_sums_of

NONE_FREE, OUT_OF_ROOM = -1, -2
_WORK_PER_LABEL = 300


class FreeSlots(NamedTuple):
    words: np.ndarray
    """By [link, word], a bit for each slot."""
    spare: np.ndarray
    """By link, how many more may be taken."""


class Openings(NamedTuple):
    """Working memory."""

    labels: ChainLabels
    lightpaths: np.ndarray
    """By label, in its chain so far."""
    firsts: np.ndarray
    """By [label, word], the slots on which its last lightpath could begin."""
    blocks: np.ndarray
    """Likewise by [link, mode, word], where `known`."""
    known: np.ndarray
    backward: Graph
    least: np.ndarray
    """By link, its cost in the narrowest mode."""
    to_go: Scratch


@inlined
def _find_blocks(free: FreeSlots, link: int, width: int, blocks: np.ndarray) -> None:
    """The first slots of all free blocks of this width, by doubling."""
    words, covered = len(blocks), 1
    for word in range(words):
        blocks[word] = free.words[link, word] if free.spare[link] >= width else np.uint64(0)
    while covered < width:
        shift = min(covered, width - covered, 63)
        for word in range(words):
            above = blocks[word + 1] << np.uint64(64 - shift) if word + 1 < words else np.uint64(0)
            blocks[word] &= blocks[word] >> np.uint64(shift) | above
        covered += shift


@inlined
def _has_news(memory: Openings, label: int, sums: int) -> bool:
    """Strike the first slots on which a settled label is as good in every way. Returns whether any is left."""
    labels, left = memory.labels, np.uint64(0)
    other = labels.settled[labels.node[label], labels.mode[label]]
    while other >= 0:
        is_as_good = memory.lightpaths[other] <= memory.lightpaths[label]
        for place in range(sums):
            is_as_good &= labels.used[other, place] <= labels.used[label, place]
        # One that begins here cannot end here, so it does not stand in for one that arrives.
        for word in range(memory.firsts.shape[1] if is_as_good and labels.arc[other] != START else 0):
            memory.firsts[label, word] &= ~memory.firsts[other, word]
        other = labels.next_settled[other]
        labels.progress[WORK] += 1
    for word in range(memory.firsts.shape[1]):
        left |= memory.firsts[label, word]
    return left != 0


@inlined
def _begin(modes: Modes, money: float, memory: Openings, new: int, parent: int, node: int, mode: int) -> None:
    """A lightpath begins: at the source, or after the chain of a `parent`."""
    labels, own_sums = memory.labels, own_sums_of(modes)
    before = labels.cost[parent] if parent >= 0 else 0.0
    note(labels, new, parent, node, mode, int64(START), money * modes.cost[mode] + before)
    memory.lightpaths[new] = memory.lightpaths[parent] + 1 if parent >= 0 else 1
    for place in range(labels.used.shape[1]):
        labels.used[new, place] = labels.used[parent, place] if parent >= 0 and place >= own_sums else 0.0
    for word in range(memory.firsts.shape[1]):
        memory.firsts[new, word] = ~np.uint64(0)


@inlined
def _prepare(modes: Modes, query: Query, target: int, memory: Openings) -> None:
    for link in range(len(memory.least)):
        memory.least[link] = modes.width[0] * query.price[link] + query.fee[link]
        for mode in range(len(modes.width)):
            memory.known[link, mode] = False
    grow_tree(memory.backward, memory.least, target, int64(-1), memory.to_go)
    for node in range(len(memory.labels.settled)):
        for mode in range(len(modes.width)):
            memory.labels.settled[node, mode] = -1
    memory.labels.progress[WORK] = 0


@kernel
def cheapest_opening(
    graph: Graph,
    modes: Modes,
    query: Query,
    free: FreeSlots,
    ends: tuple[int, int],
    most_lightpaths: int,
    ceiling: float,
    memory: Openings,
) -> int:
    """The label of the cheapest chain below `ceiling`, or NONE_FREE or OUT_OF_ROOM. It may pass a node twice."""
    (source, target), labels, to_go = ends, memory.labels, memory.to_go.distance
    sums, size = own_sums_of(modes) + len(query.most), int64(0)
    _prepare(modes, query, target, memory)
    for mode in range(len(modes.width)):
        if modes.ends[source, mode]:
            _begin(modes, query.money, memory, size, int64(-1), source, mode)
            push(labels.key, labels.heap, size, labels.cost[size] + to_go[source], size)
            size += 1
    count = size
    while size:
        key, label = labels.key[0], labels.heap[0]
        size -= 1
        drop_top(labels.key, labels.heap, size)
        if not _has_news(memory, label, sums):
            continue
        node, mode = labels.node[label], labels.mode[label]
        may_end = labels.arc[label] != START and modes.ends[node, mode]
        if node == target and may_end:
            return label
        labels.next_settled[label], labels.settled[node, mode] = labels.settled[node, mode], label
        most_labels = count + len(modes.width) + graph.first[node + 1] - graph.first[node]
        if most_labels >= len(memory.lightpaths) or labels.progress[WORK] > _WORK_PER_LABEL * len(memory.lightpaths):
            return OUT_OF_ROOM
        may_regenerate = may_end and query.regenerates[node] and memory.lightpaths[label] < most_lightpaths
        for other in range(len(modes.width) if may_regenerate else 0):
            if modes.ends[node, other]:
                _begin(modes, query.money, memory, count, label, node, other)
                push(labels.key, labels.heap, size, key + query.money * modes.cost[other], count)
                size, count = size + 1, count + 1
        for position in range(graph.first[node], graph.first[node + 1] if node != target else 0):
            arc = int64(graph.leaving[position])
            link, head = arc >> graph.shift, int64(graph.head[arc])
            cost = labels.cost[label] + modes.width[mode] * query.price[link] + query.fee[link]
            if head == source or not cost + to_go[head] < ceiling:
                continue
            if not memory.known[link, mode]:
                _find_blocks(free, link, modes.width[mode], memory.blocks[link, mode])
                memory.known[link, mode] = True
            for word in range(memory.firsts.shape[1]):
                memory.firsts[count, word] = memory.firsts[label, word] & memory.blocks[link, mode, word]
            note(labels, count, label, head, mode, arc, cost)
            memory.lightpaths[count] = memory.lightpaths[label]
            if extend(modes, query, labels.used, label, count, mode, arc) and _has_news(memory, count, sums):
                push(labels.key, labels.heap, size, cost + to_go[head], count)
                size, count = size + 1, count + 1
    return NONE_FREE
