"""A formulation that gives each request a way, and each of its lightpaths a block of slots."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import Protocol

from rwa.solver.run import BaseFormulation, BaseRun, LpBound
from rwa.solver.ways.placement import Placed, Placement
from rwa.solver.ways.view import WayView
from rwa.solver.ways.way import Segment, Way


class WayRun(BaseRun[WayView, Placement]):
    """One solve, as a `WayFormulation` sees it."""

    def offer(self, lightpaths: Iterable[tuple[Way, Sequence[int]]]) -> bool:
        """Propose a plan: each request's way, with each segment's first slot. Returns whether it is the best so far."""
        draft = self._draft((self._with_modes(way), tuple(slots)) for way, slots in lightpaths)
        return self._incumbent.offer(draft, self.name)

    def _draft(self, requests: Iterable[Placed]) -> Placement:
        return Placement(requests)

    def _with_modes(self, way: Way) -> Way:
        """A plugin may have made the segments itself."""

        def completed(segment: Segment) -> Segment:
            due = self.problem.segment(way.demand, *segment)
            return due if due is not None and due == segment else segment

        return way._replace(chains=tuple(tuple(map(completed, chain)) for chain in way.chains))


class WayFormulation(BaseFormulation, Protocol):
    """A plugin of the group `rwa.formulations`, for requests that may be wide, protected or regenerated."""

    abilities: Collection[str]
    """What it can plan: "ways", with any of "widths", "protection", "regeneration", "route-rules", "diversity",
    "min-length" and "min-cost"."""
    needs: Collection[str]
    """What a problem must call for: "ways", unless the plugin also takes a `Run`."""

    def solve(self, run: WayRun) -> None:
        """Hand plans to `run.offer`, and bounds that hold for all ways to `run.prove`."""

    def bound(self, run: WayRun) -> LpBound:
        """The bound of its LP, for `rwa bound` and `rwa compare`."""
