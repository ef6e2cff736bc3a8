"""From an assignment to a plan's lightpaths."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace
from itertools import repeat

import numpy as np

from rwa.model.bulk import records_from_columns
from rwa.model.plan import Lightpath
from rwa.model.versions import instance_version
from rwa.problem import Assignment, Problem


def lightpaths_of(problem: Problem, assignment: Assignment) -> list[Lightpath]:
    """The existing ones too. In version 2 each is numbered, and names its demand."""
    numbered = bool(problem.abilities) or instance_version(problem.instance) > 1
    named = (
        {(demand.source, demand.target) for demand in problem.instance.demands} if numbered else problem.shared_pairs
    )
    existing = [
        path if (path.source, path.target) in named else replace(path, demand=None) for path in problem.existing
    ]
    paths = existing + new_lightpaths(problem, assignment, named)
    return [replace(path, request=at, role="working") for at, path in enumerate(paths)] if numbered else paths


def new_lightpaths(problem: Problem, assignment: Assignment, shared: Container[tuple[str, str]]) -> list[Lightpath]:
    """Only those of the `shared` pairs name their demand."""
    names = np.array([node.id for node in problem.instance.nodes], object)
    fibres, heads = (tuple(by_arc[assignment.arcs].tolist()) for by_arc in (problem.fibres, names[problem.graph.head]))
    positions, ends = problem.positions[assignment.demand], np.cumsum(assignment.hops)
    order = np.lexsort((assignment.wavelength, positions))
    spans = list(map(slice, (ends - assignment.hops)[order].tolist(), ends[order].tolist()))
    sources, targets = (names[end[assignment.demand[order]]].tolist() for end in problem.demands[:2])
    served = zip(positions[order].tolist(), zip(sources, targets, strict=True), strict=True)
    return records_from_columns(
        Lightpath,
        len(order),
        source=sources,
        target=targets,
        wavelength=(assignment.wavelength[order] + 1).tolist(),
        nodes=[(source,) + heads[span] for source, span in zip(sources, spans, strict=True)],
        fibres=map(fibres.__getitem__, spans),
        demand=[position if pair in shared else None for position, pair in served] if shared else repeat(None),
    )
