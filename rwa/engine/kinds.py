"""The steps of a solve for each kind of problem. Those for flexible ones are loaded only when they are needed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from rwa.base.stop import Stop
from rwa.engine import blocking, earlier
from rwa.model.plan import Lightpath
from rwa.problem import Assignment, Problem


class Kind(NamedTuple):
    problem: Any
    nothing: Any
    """A plan with no lightpaths."""
    started_from: Any
    topped_up: Any
    reasons: Any
    lightpaths: Any


def kind_of(flexible: bool) -> Kind:
    if not flexible:
        from rwa.engine.fixed_grid import lightpaths_of

        def started_from(paths: Sequence[Lightpath], problem: Problem, _: Stop) -> Assignment:
            return earlier.assignment_of(paths, problem)

        return Kind(Problem, Assignment.of([]), started_from, blocking.topped_up, blocking.Reasons, lightpaths_of)
    from rwa.engine.flexible import lightpaths
    from rwa.engine.flexible.blocking import FlexibleReasons
    from rwa.problem.flexible import FlexibleProblem
    from rwa.problem.placement import Placement
    from rwa.search.spectrum import topped_up

    return Kind(
        FlexibleProblem, Placement(), lightpaths.placement_of, topped_up, FlexibleReasons, lightpaths.lightpaths_of
    )
