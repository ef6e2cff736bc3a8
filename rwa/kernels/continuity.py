"""Which wavelengths are free from end to end."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import int64, kernel, step
from rwa.kernels.routes import Demands, Graph, Scratch, cheapest_route


class Spectrum(NamedTuple):
    free: np.ndarray
    """By [link, word]: one bit per wavelength."""
    reached: np.ndarray
    """By [node, word]: the wavelengths on which the last source reaches it."""
    stale: np.ndarray
    cost: np.ndarray


@kernel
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
                head, news = graph.head[arc], 0
                for word in range(reached.shape[1]):
                    gained = reached[node, word] & spectrum.free[arc >> graph.shift, word] & ~reached[head, word]
                    reached[head, word] |= gained
                    news |= gained
                if news:
                    stale[head] = changed = True


@step
def _has(bits: np.ndarray, row: int, wavelength: int) -> bool:
    return bits[row, wavelength >> 6] >> (wavelength & 63) & 1 == 1


@kernel
def next_opening(
    graph: Graph, demands: Demands, spectrum: Spectrum, short: np.ndarray, demand: int, fresh: bool, scratch: Scratch
) -> tuple[int, int, int]:
    """The first demand from `demand` on that is `short` and has a free route within reach; takes that route.

    Returns the demand (-1 if none), the wavelength and the hops in `scratch.route`.
    `fresh` says that `spectrum.reached` is not for this demand's source.
    """
    while demand < len(short):
        target = demands.target[demand]
        if short[demand] and fresh:
            spread(graph, spectrum, int64(demands.source[demand]))
            fresh = False
        for wavelength in range(64 * spectrum.free.shape[1] if short[demand] else 0):
            if not _has(spectrum.reached, target, wavelength):
                continue
            for link in range(len(spectrum.cost)):
                spectrum.cost[link] = 1.0 if _has(spectrum.free, link, wavelength) else np.inf
            hops = cheapest_route(graph, demands, demand, spectrum.cost, scratch)[1]
            for hop in range(hops):
                spectrum.free[scratch.route[hop] >> graph.shift, wavelength >> 6] &= ~(1 << (wavelength & 63))
            if hops > 0:
                return demand, wavelength, hops
            spectrum.reached[target, wavelength >> 6] &= ~(
                int64(scratch.distance[target] == np.inf) << (wavelength & 63)
            )
        demand += 1
        fresh = fresh or demand == len(short) or demands.source[demand] != demands.source[demand - 1]
    return -1, 0, 0
