"""What column generation did on its way to a bound: as a document, a table and a chart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, astuple, fields
from typing import Any

from rwa.model.iterations import Iteration
from rwa.model.plan import Bound
from rwa.report.charts import COLOURS, Line, chart

_FIELDS = ("formulation", "lp_bound", "converged", "columns", "iterations", "seconds")
_IN_VIEW = 0.1
"""The share by which a point may differ from the last bound. The first ones would flatten everything else."""


def bound_document(found: Bound) -> dict[str, Any]:
    borrowed = {"borrowed_from": found.borrowed_from} if found.borrowed_from else {}
    return {name: getattr(found, name) for name in _FIELDS} | borrowed | {"log": list(map(asdict, found.log))}


def log_rows(bounds: Sequence[Bound]) -> list[list[Any]]:
    header = ["formulation", *(field.name for field in fields(Iteration))]
    return [header, *([found.formulation, *astuple(step)] for found in bounds for step in found.log)]


def convergence_chart(bounds: Sequence[Bound]) -> dict[str, Any]:
    lines = []
    for at, found in enumerate(bounds):
        colour = COLOURS[at % len(COLOURS)]
        values = _in_view([(step.seconds, step.value) for step in found.log], found.lp_bound)
        proven = _in_view([(step.seconds, step.bound) for step in found.log], found.lp_bound)
        lines.append(Line(f"{found.formulation}: master", values or [(found.seconds, found.lp_bound)], colour))
        label = f"{found.formulation}: {found.borrowed_from or 'bound'}"
        lines.append(Line(label, [*proven, (found.seconds, found.lp_bound)], colour, True, True))
    return chart(lines, "seconds", "value")


def _in_view(points: list[tuple[float, float]], last: float) -> list[tuple[float, float]]:
    """From the moment after which all are near the `last` bound; or all, if that leaves no line."""
    far = [at for at, (_, value) in enumerate(points) if abs(value - last) > _IN_VIEW * max(abs(last), 1)]
    near = points[max(far, default=-1) + 1 :]
    return near if len(near) > 1 else points
