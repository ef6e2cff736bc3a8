"""Wavelengths for fixed routes: fill one wavelength at a time, starting at the links with the most left to carry."""

from typing import NamedTuple

import numpy as np

from rwa.kernels.jit import inlined, int64, kernel

_LEAST_TRIES, _MOST_TRIES = 30, 600
"""Routes that are followed link by link for one choice, by the urgency of its link."""


class Colouring(NamedTuple):
    start: np.ndarray
    """Route r takes `links[start[r] : start[r + 1]]`, the busiest first so that a clash shows soon."""
    links: np.ndarray
    first: np.ndarray
    """The routes on link l are `routes[first[l] : end[l]]`. Those that have a wavelength are dropped when met."""
    end: np.ndarray
    routes: np.ndarray
    marks: np.ndarray
    """Beside `routes`: a bit for each of the `marked` links that the route takes. Most clashes show in these."""
    marked: np.ndarray
    left: np.ndarray
    """By link, its routes that have no wavelength yet."""
    wavelength: np.ndarray
    """By route; -1 until it has one."""


@inlined
def _marks(colouring: Colouring, free: np.ndarray) -> int:
    """One bit for each marked link that is taken."""
    taken = int64(0)
    for bit in range(len(colouring.marked)):
        taken |= int64(not free[colouring.marked[bit]]) << bit
    return taken


@kernel
def fill_wavelength(
    colouring: Colouring, wavelength: int, free: np.ndarray, order: np.ndarray, urgency: np.ndarray
) -> None:
    """Each link in `order` that is still `free` gets the route that fits and covers the most `urgency`."""
    start, links, first, end, routes, marks, _, left, given = colouring
    taken = _marks(colouring, free)
    for link in order:
        best, highest, place = -1, -np.inf, first[link]
        tries = _MOST_TRIES * urgency[link] ** 2 + _LEAST_TRIES
        while free[link] and place < end[link] and tries > 0:
            if marks[place] & taken:
                place += 1
                continue
            route = routes[place]
            if given[route] >= 0:
                end[link] -= 1
                routes[place], marks[place] = routes[end[link]], marks[end[link]]
                continue
            place, hop, covered, tries = place + 1, start[route], 0.0, tries - 1
            while hop < start[route + 1] and free[links[hop]]:
                covered, hop = covered + urgency[links[hop]], hop + 1
            if hop == start[route + 1] and covered > highest:
                best, highest = route, covered
        if best >= 0:
            given[best] = wavelength
            for hop in range(start[best], start[best + 1]):
                free[links[hop]] = False
                left[links[hop]] -= 1
            taken = _marks(colouring, free)
