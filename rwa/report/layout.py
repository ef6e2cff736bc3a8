"""Where the nodes go on the map."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array
from scipy.sparse.csgraph import connected_components, shortest_path
from scipy.sparse.linalg import spsolve

from rwa.model.instance import Instance

WIDTH, MARGIN = 960, 46
_TALLEST, _FLATTEST = 760, 260
_PIVOTS = 40
_STRESS_NODES = 400


class Layout(NamedTuple):
    points: np.ndarray
    height: float
    kind: str


def layout(instance: Instance) -> Layout:
    """Geographic where most nodes have a place, else the file's drawing, else computed."""
    number = {node.id: at for at, node in enumerate(instance.nodes)}
    ends = np.array([(number[f.source], number[f.target]) for f in instance.fibres], np.int32).reshape(-1, 2)
    adjacent = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(number),) * 2).tocsr()
    adjacent = ((adjacent + adjacent.T) > 0).astype(float)
    degrees = np.array([(node.longitude, node.latitude) for node in instance.nodes], float).reshape(-1, 2)
    drawn = np.array([(node.x, node.y) for node in instance.nodes], float).reshape(-1, 2)
    for points, kind in ((_projected(degrees), "geographic"), (drawn, "as drawn in the file")):
        known = ~np.isnan(points).any(axis=1)
        if len(np.unique(points[known], axis=0)) >= max(len(number) / 2, 2):
            return _fitted(_among_neighbours(points, known, adjacent), kind)
    return _fitted(_computed(adjacent), "computed layout")


def _projected(degrees: np.ndarray) -> np.ndarray:
    longitude, latitude = degrees.T
    known = ~np.isnan(degrees).any(axis=1)
    if not known.any():
        return degrees
    # The map is cut open at the widest empty stretch, so a Pacific network stays in one piece.
    around = np.sort(longitude[known] % 360)
    west = around[(np.argmax(np.diff(around, append=around[0] + 360)) + 1) % len(around)]
    squeeze = max(np.cos(np.radians(latitude[known].mean())), 0.2)
    return np.column_stack([(longitude % 360 - west) % 360 * squeeze, -latitude])


def _among_neighbours(points: np.ndarray, known: np.ndarray, adjacent: csr_array) -> np.ndarray:
    """A node with no place of its own goes to the mean of its neighbours."""
    if known.all():
        return points
    pull, missing = 1e-3, np.flatnonzero(~known)
    system = diags_array(adjacent[missing].sum(axis=1) + pull) - adjacent[missing][:, missing]
    anchors = adjacent[missing][:, np.flatnonzero(known)] @ points[known] + pull * points[known].mean(axis=0)
    points = points.copy()
    points[missing] = spsolve(system.tocsc(), anchors).reshape(-1, 2)
    return points


def _computed(adjacent: csr_array) -> np.ndarray:
    """Distances on the page follow hop counts: scaling from a few pivots, refined by stress majorisation if small."""
    count, random = adjacent.shape[0], np.random.default_rng(0)
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    pivots = np.arange(count) if count <= _STRESS_NODES else random.choice(count, _PIVOTS, replace=False)
    hops = shortest_path(adjacent, unweighted=True, indices=pivots).T
    if connected_components(adjacent)[0] > 1:
        hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() / 1.5 + 2
    centred = hops**2 - (hops**2).mean(axis=0)
    vectors, sizes, _ = np.linalg.svd(centred - centred.mean(axis=1, keepdims=True), full_matrices=False)
    points = vectors[:, :2] * np.sqrt(sizes[:2] / 2) + random.normal(0, 0.05, (count, 2))
    if count <= _STRESS_NODES:
        weight = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
        inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight, hermitian=True)
        for _ in range(80):
            pull = weight * hops / np.maximum(np.linalg.norm(points[:, None] - points, axis=2), 1e-9)
            points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    return points


def _fitted(points: np.ndarray, kind: str) -> Layout:
    if not len(points):
        return Layout(points, _FLATTEST, kind)
    span = np.maximum(np.ptp(points, axis=0), 1e-9)
    scale = min((WIDTH - 3 * MARGIN) / span[0], (_TALLEST - 2 * MARGIN) / span[1])
    height = max(round(span[1] * scale + 2 * MARGIN), _FLATTEST)
    points = (points - points.min(axis=0) - span / 2) * scale + (WIDTH / 2, height / 2)
    # Nodes at one place are fanned out around it.
    seen: dict[tuple, int] = {}
    for at, cell in enumerate(map(tuple, np.round(points / 4).tolist())):
        if turn := seen.setdefault(cell, 0):
            points[at] += 7 * turn**0.5 * np.array([np.cos(2.4 * turn), np.sin(2.4 * turn)])
        seen[cell] += 1
    return Layout(points, height, kind)
