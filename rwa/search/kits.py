"""The search's parts for each kind of problem. Those for flexible ones are loaded only when they are needed."""

from __future__ import annotations

from typing import Any, NamedTuple

from rwa.flow.bound import FlowBound
from rwa.problem import Problem
from rwa.search.rerouter import Rerouter
from rwa.search.straightening import Straightener


class Kit(NamedTuple):
    flow: Any
    rerouter: Any
    straightener: Any


def kit_for(problem: Problem) -> Kit:
    if not problem.flexible:
        return Kit(FlowBound, Rerouter, Straightener)
    from rwa.flow.way_bound import WayBound
    from rwa.search import block_rerouter, spectrum

    return Kit(WayBound, block_rerouter.BlockRerouter, spectrum.Straightener)
