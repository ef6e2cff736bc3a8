"""A plan on the flow bound's own routes. On very large instances it is far better than the search has time for."""

import numpy as np

from rwa.base import limits
from rwa.base.stop import Stop
from rwa.kernels.colouring import Colouring, fill_wavelength
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem

_MARKS, _CANDIDATES = 63, 400


def coloured(problem: Problem, routes: Assignment, stop: Stop) -> Assignment:
    """Wavelengths for the routes. Those that the problem's wavelengths do not suffice for are left out."""
    links, owner = problem.links_of(routes.arcs), np.repeat(np.arange(len(routes), dtype=np.int32), routes.hops)
    left = problem.load(routes)
    by_link = owner[np.argsort(links, kind="stable")]
    marked, marks = _marked(left, by_link, len(routes))
    colouring = Colouring(
        start=np.cumsum([0, *routes.hops.tolist()]),
        links=links[np.argsort(owner * (left.max() + 1) - left[links])].astype(np.int32),
        first=np.cumsum(left) - left,
        end=np.cumsum(left),
        routes=by_link,
        marks=marks[by_link],
        marked=marked,
        left=left,
        wavelength=np.full(len(routes), -1, np.int32),
    )
    closed = problem.closed[np.argsort(problem.closed[:, 1])]
    for wavelength in range(min(problem.useful_wavelengths, limits.CHANNELS // len(problem.fibres))):
        if not left.any():
            break
        stop.check()
        free = np.ones(problem.links, bool)
        free[closed[slice(*np.searchsorted(closed[:, 1], [wavelength, wavelength + 1])), 0]] = False
        order = np.argsort(-left)[: np.count_nonzero(left)]
        fill_wavelength(colouring, wavelength, free, order, left / left.max())
    return Assignment(routes.demand, colouring.wavelength, routes.hops, routes.arcs).where(colouring.wavelength >= 0)


def _marked(load: np.ndarray, by_link: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Busy links that between them meet the most routes, and by route a bit for each that it takes."""
    marked, marks, ends = [], np.zeros(count, np.int64), np.cumsum(load)
    busy = {link: by_link[ends[link] - load[link] : ends[link]] for link in np.argsort(-load)[:_CANDIDATES].tolist()}
    for bit in range(min(_MARKS, len(busy))):
        marked.append(max(busy, key=lambda link: np.count_nonzero(marks[busy[link]] == 0)))
        marks[busy.pop(marked[-1])] |= 1 << bit
    return np.array(marked), marks
