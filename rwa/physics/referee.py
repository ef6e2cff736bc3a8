"""GNPy's verdict on the lightpaths of a plan."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from rwa.model.plan import Lightpath, Plan
from rwa.model.requests import transceivers_of
from rwa.physics.light import Carriers
from rwa.physics.network import Physics, Section

_SECTIONS_FROM_SCRATCH = 200
"""About a second's work."""


class _Trip(NamedTuple):
    """One direction of a lightpath."""

    mode: str
    sender: Any
    route: tuple[Section, ...]
    receiver: Any


class GnpyReferee:
    def __init__(self, physics: Physics, carriers: Mapping[str, Carriers]) -> None:
        """`carriers` are by the name of their mode."""
        self._physics, self._carriers = physics, carriers
        self._sections = {section.name: section for section in physics.sections}

    def __reduce__(self) -> tuple[type[None], tuple[()]]:
        """A copy of the instance does without, since GNPy's network is too deep to pickle."""
        return type(None), ()

    def margins_db(self, plan: Plan) -> list[float | None]:
        """By lightpath, in the worse direction. None for one in service that GNPy cannot be asked about."""
        trips = [self._trips(plan, path) for path in plan.lightpaths]
        with self._physics.asking("a lightpath of the plan"):
            margins = {trip: self._margin_db(trip) for trip in dict.fromkeys(t for both in trips for t in both)}
            budget = _SECTIONS_FROM_SCRATCH
            for trip in sorted(margins, key=margins.__getitem__):
                if margins[trip] > -math.inf and (budget := budget - len(trip.route)) >= 0:
                    margins[trip] = min(margins[trip], self._carriers[trip.mode].margin_from_scratch(*trip[1:]))
        return [min((margins[trip] for trip in both), default=None) for both in trips]

    def _margin_db(self, trip: _Trip) -> float:
        comb = self._carriers[trip.mode].along(trip.route)
        return comb.margin_db(*trip[1:]) if comb else -math.inf

    def _trips(self, plan: Plan, path: Lightpath) -> list[_Trip]:
        there = tuple(self._sections[plan.instance.fibres[fibre].section or ""] for fibre in path.fibres)
        back = tuple(self._physics.between[section.target, section.source] for section in there[::-1])
        roadms = there[0].source, there[-1].target
        named = zip(roadms, transceivers_of(plan.instance, path), strict=True)
        ends = [self._physics.transceivers_at[roadm].get(uid or "") for roadm, uid in named]
        if path.mode is None or path.mode not in self._carriers or None in ends:
            return []
        return [_Trip(path.mode, ends[0], there, ends[1]), _Trip(path.mode, ends[1], back, ends[0])]
