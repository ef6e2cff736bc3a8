"""Between an assignment and a plan's lightpaths."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from rwa.in_service.crediting import credited
from rwa.in_service.matching import Matcher
from rwa.model.bulk import records_from_columns
from rwa.model.plan import Lightpath
from rwa.model.versions import instance_version
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem


def lightpaths_of(problem: Problem, assignment: Assignment) -> list[Lightpath]:
    """The existing ones too. In version 2 each is numbered, and names its demand."""
    numbered = bool(problem.abilities) or instance_version(problem.instance) > 1
    named = (
        {(demand.source, demand.target) for demand in problem.instance.demands} if numbered else problem.shared_pairs
    )
    existing = [
        path if (path.source, path.target) in named else replace(path, demand=None) for path in problem.existing
    ]
    paths = existing + _new_lightpaths(problem, assignment, named)
    return [replace(path, request=at, role="working") for at, path in enumerate(paths)] if numbered else paths


def _new_lightpaths(problem: Problem, assignment: Assignment, shared: Container[tuple[str, str]]) -> list[Lightpath]:
    """Only those between the `shared` ends name their demand."""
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
        demand=[position if between in shared else None for position, between in served] if shared else repeat(None),
    )


def assignment_of(paths: Sequence[Lightpath], problem: Problem) -> Assignment:
    """As many of the lightpaths as the problem has requests for."""
    wanted = np.zeros(len(problem.instance.demands), int)
    wanted[problem.positions] = problem.demands.requests
    arc_of = np.zeros(len(problem.instance.fibres), int)
    arc_of[problem.fibres] = np.arange(len(problem.fibres))
    demand_of = {position: demand for demand, position in enumerate(problem.positions.tolist())}
    matcher, narrow = Matcher(problem.instance, problem.maximising), [path for path in paths if path.slots == 1]
    return Assignment.of(
        (demand_of[path.demand], path.wavelength - 1, arc_of[list(path.fibres)].tolist())
        for path in credited(matcher, narrow, wanted.tolist())
        if path.demand is not None
    )
