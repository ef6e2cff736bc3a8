"""Which wavelengths are free from end to end."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, int64, kernel, subroutine
from rwa.kernels.routes import GAVE_UP, Demands, Graph, Scratch, cheapest_route, grow_hop_tree, grow_tree, route_in_tree

_CLEARLY_SHORTER = 1 - 1e-12


class Spectrum(NamedTuple):
    free: np.ndarray
    """By [link, word]: one bit per wavelength."""
    reached: np.ndarray
    """By [node, word]: the wavelengths on which the last source reaches it."""
    stale: np.ndarray
    cost: np.ndarray
    usable: np.ndarray
    """By link, whether `spread` may cross it."""


def spectrum_of(free: np.ndarray, nodes: int) -> Spectrum:
    """`free` is by [link, wavelength]."""
    packed = np.packbits(free, axis=1, bitorder="little")
    words = np.ascontiguousarray(np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8)))).view("<i8")
    return Spectrum(
        free=words,
        reached=np.empty((nodes, words.shape[1]), np.int64),
        stale=np.empty(nodes, bool),
        cost=np.ones(len(free)),
        usable=np.ones(len(free), bool),
    )


@subroutine
def spread(graph: Graph, spectrum: Spectrum, source: int) -> None:
    """Fill `spectrum.reached` from a source."""
    reached, stale = spectrum.reached, spectrum.stale
    for node in range(len(reached)):
        stale[node] = node == source
        for word in range(reached.shape[1]):
            reached[node, word] = -1 if node == source else 0
    changed = True
    while changed:
        changed = False
        for node in range(len(reached)):
            if not stale[node]:
                continue
            stale[node] = False
            for position in range(graph.first[node], graph.first[node + 1]):
                arc = graph.leaving[position]
                if not spectrum.usable[arc >> graph.shift]:
                    continue
                head, news = graph.head[arc], 0
                for word in range(reached.shape[1]):
                    gained = reached[node, word] & spectrum.free[arc >> graph.shift, word] & ~reached[head, word]
                    reached[head, word] |= gained
                    news |= gained
                if news:
                    stale[head] = changed = True


@inlined
def _has(bits: np.ndarray, row: int, wavelength: int) -> bool:
    return bits[row, wavelength >> 6] >> (wavelength & 63) & 1 == 1


@kernel
def next_opening(
    graph: Graph, demands: Demands, spectrum: Spectrum, short: np.ndarray, demand: int, fresh: bool, scratch: Scratch
) -> tuple[int, int, int]:
    """The first demand from `demand` on that is `short` and has a free route within reach; takes that route.

    Returns the demand (-1 if none), the wavelength and the hops in `scratch.route`, which may be GAVE_UP.
    `fresh` says that `spectrum.reached` is not for this demand's source.
    """
    while demand < len(short):
        target = demands.target[demand]
        if short[demand] and fresh:
            spread(graph, spectrum, int64(demands.source[demand]))
            fresh = False
        wavelength = int64(-1)
        while short[demand] and wavelength + 1 < 64 * spectrum.free.shape[1]:
            wavelength += 1
            if spectrum.reached[target, wavelength >> 6] == 0:
                wavelength |= 63
            if not _has(spectrum.reached, target, wavelength):
                continue
            for link in range(len(spectrum.cost)):
                spectrum.cost[link] = 1.0 if _has(spectrum.free, link, wavelength) else np.inf
            hops = cheapest_route(graph, demands, demand, spectrum.cost, scratch)[1]
            for hop in range(hops):
                spectrum.free[scratch.route[hop] >> graph.shift, wavelength >> 6] &= ~(1 << (wavelength & 63))
            if hops > 0 or hops == GAVE_UP:
                return demand, wavelength, hops
            spectrum.reached[target, wavelength >> 6] &= ~(
                int64(scratch.distance[target] == np.inf) << (wavelength & 63)
            )
        demand += 1
        fresh = fresh or demand == len(short) or demands.source[demand] != demands.source[demand - 1]
    return -1, 0, 0


class Fitted(NamedTuple):
    """By request, in order of demand, as an `Assignment` has them."""

    wavelength: np.ndarray
    """-1 where none is free."""
    start: np.ndarray
    """Where its route begins in `arcs`."""
    arcs: np.ndarray
    hops: np.ndarray
    """By demand."""
    lowest_word: np.ndarray
    """By link, the first word of `Spectrum.free` that has a free wavelength."""


@kernel
def first_fit(
    graph: Graph,
    demands: Demands,
    spectrum: Spectrum,
    first: int,
    end: int,
    request: int,
    fitted: Fitted,
    scratch: Scratch,
) -> int:
    """Give the demands `first` to `end` a route of fewest hops, and the lowest wavelengths that are free on it.

    `request` is the number of the first one's first request. Returns that of the next.
    """
    free = spectrum.free
    for demand in range(first, end):
        if demand == first or demands.source[demand] != demands.source[demand - 1]:
            grow_hop_tree(graph, demands, demand, scratch)
        hops, word = route_in_tree(graph, demands, demand, spectrum.cost, scratch)[1], int64(0)
        for hop in range(hops):
            link = scratch.route[hop] >> graph.shift
            while fitted.lowest_word[link] < free.shape[1] and free[link, fitted.lowest_word[link]] == 0:
                fitted.lowest_word[link] += 1
            word = max(word, fitted.lowest_word[link])
        last = request + demands.requests[demand]
        while hops == fitted.hops[demand] and request < last and word < free.shape[1]:
            common = int64(-1)
            for hop in range(hops):
                common &= free[scratch.route[hop] >> graph.shift, word]
            for bit in range(64 if common else 0):
                if common >> bit & 1 and request < last:
                    fitted.wavelength[request] = 64 * word + bit
                    for hop in range(hops):
                        free[scratch.route[hop] >> graph.shift, word] &= ~(int64(1) << bit)
                        fitted.arcs[fitted.start[request] + hops - 1 - hop] = scratch.route[hop]
                    request += 1
            word += 1
        request = last
    return request


class Lightpaths(NamedTuple):
    """By lightpath."""

    demand: np.ndarray
    wavelength: np.ndarray
    hops: np.ndarray
    route: np.ndarray
    """By [lightpath, hop]: arcs from the target back to the source."""


class Shortening(NamedTuple):
    length: np.ndarray
    """By link."""
    spare: np.ndarray
    """By link, how many more lightpaths it may carry."""
    least: np.ndarray
    """By demand, the length of its shortest route."""
    backward: Graph
    from_source: Scratch
    to_target: Scratch
    """These two hold the distances of the demand in hand."""


@inlined
def _spread_below(graph: Graph, spectrum: Spectrum, rule: Shortening, source: int, ceiling: float) -> None:
    """Spread only over links that a route below the ceiling could take, so that few wavelengths need a search."""
    for link in range(len(spectrum.usable)):
        spectrum.usable[link] = False
    for arc in range(len(graph.head)):
        link = arc >> graph.shift
        around = rule.from_source.distance[graph.tail[arc]] + rule.to_target.distance[graph.head[arc]]
        if rule.spare[link] > 0 and around + rule.length[link] < ceiling:
            spectrum.usable[link] = True
    spread(graph, spectrum, source)


@inlined
def _flip(graph: Graph, free: np.ndarray, spare: np.ndarray, paths: Lightpaths, path: int, change: int) -> None:
    for hop in range(paths.hops[path]):
        link = paths.route[path, hop] >> graph.shift
        free[link, paths.wavelength[path] >> 6] ^= int64(1) << (paths.wavelength[path] & 63)
        spare[link] += change


@kernel
def shorten(
    graph: Graph,
    demands: Demands,
    spectrum: Spectrum,
    paths: Lightpaths,
    chosen: np.ndarray,
    rule: Shortening,
    scratch: Scratch,
) -> int:
    """Move each chosen lightpath to the shortest route that is free on any wavelength. Returns how many moved."""
    moved, measured = 0, int64(-1)
    for path in chosen:
        demand, present = int64(paths.demand[path]), 0.0
        for hop in range(paths.hops[path]):
            present += rule.length[paths.route[path, hop] >> graph.shift]
        if present * _CLEARLY_SHORTER <= rule.least[demand]:
            continue
        _flip(graph, spectrum.free, rule.spare, paths, path, 1)
        source, target = int64(demands.source[demand]), int64(demands.target[demand])
        if demand != measured:
            grow_tree(graph, rule.length, source, int64(-1), rule.from_source)
            grow_tree(rule.backward, rule.length, target, int64(-1), rule.to_target)
            measured = demand
        shortest, wavelength = present, int64(-1)
        _spread_below(graph, spectrum, rule, source, shortest * _CLEARLY_SHORTER)
        while wavelength + 1 < 64 * spectrum.free.shape[1] and shortest * _CLEARLY_SHORTER > rule.least[demand]:
            wavelength += 1
            if spectrum.reached[target, wavelength >> 6] == 0:
                wavelength |= 63
            if not _has(spectrum.reached, target, wavelength):
                continue
            for link in range(len(spectrum.cost)):
                usable = _has(spectrum.free, link, wavelength) and rule.spare[link] > 0
                spectrum.cost[link] = rule.length[link] if usable else np.inf
            length, hops = cheapest_route(graph, demands, demand, spectrum.cost, scratch)
            if 0 < hops <= paths.route.shape[1] and length < shortest * _CLEARLY_SHORTER:
                shortest, paths.wavelength[path], paths.hops[path] = length, wavelength, hops
                for hop in range(hops):
                    paths.route[path, hop] = scratch.route[hop]
                _spread_below(graph, spectrum, rule, source, shortest * _CLEARLY_SHORTER)
        moved += shortest < present
        _flip(graph, spectrum.free, rule.spare, paths, path, -1)
    return moved
