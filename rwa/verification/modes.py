"""Widths, and the reach of modes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise
from operator import add, le

from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.parts import Demand
from rwa.verification.routes import KM_TOLERANCE, Fibres

Sums = tuple[float, ...]


def widths_of(instance: Instance, demand: Demand) -> list[tuple[int, Mode | None]]:
    """Narrowest first."""
    if demand.gbps is None:
        return [(demand.slots, None)]
    usable = [mode for mode in instance.modes if not demand.modes or mode.name in demand.modes]
    carriers = [max(math.ceil(demand.gbps / mode.gbps - 1e-9), 1) for mode in usable]
    widths = [count * mode.slots + instance.guard_slots for count, mode in zip(carriers, usable, strict=True)]
    return sorted(zip(widths, usable, strict=True), key=lambda entry: entry[0])


class Span:
    """What adds up along a lightpath in one mode, there and back, and how far it may."""

    def __init__(self, fibres: Fibres, mode: Mode | None) -> None:
        self._signal = mode.signal if mode else None
        self.not_at = frozenset(fibres.number[site] for site in (mode.not_at if mode else ()))
        most: dict[str | None, float] = {None: mode.reach_km} if mode and mode.reach_km else {}
        if mode:
            most.update({**dict.fromkeys(sorted(mode.impairments), math.inf), **dict(mode.limits)})
        self._names = list(most)
        stated = (
            [{None: fibre.length_km or 0, **dict(fibre.impairments)} for fibre in fibres.instance.fibres]
            if most
            else []
        )
        there = [tuple(figures[name] for name in most) for figures in stated] or [()] * len(fibres)
        back = [there[twin] if twin >= 0 else own for own, twin in zip(there, fibres.twin.tolist(), strict=True)]
        self._sides = 1 if there == back else 2
        self._steps = there if there == back else list(map(add, there, back))
        self._most = tuple(limit * KM_TOLERANCE for limit in most.values()) * self._sides
        self.start: Sums = (0.0,) * len(self._most)

    def after(self, sums: Sums, fibre: int) -> Sums | None:
        """None beyond the reach."""
        sums = tuple(map(add, sums, self._steps[fibre]))
        return sums if all(map(le, sums, self._most)) and (self._signal is None or self.margin_db(sums) >= 0) else None

    def falls_short(self, sums: Sums, km: float) -> bool:
        """True only where it cannot go on for so many km."""
        return self._names[:1] == [None] and sums[0] + km > self._most[0] * KM_TOLERANCE

    def along(self, route: Iterable[int]) -> Sums | None:
        sums: Sums | None = self.start
        for fibre in route:
            sums = None if sums is None else self.after(sums, fibre)
        return sums

    def margin_db(self, sums: Sums) -> float:
        """Of the worse direction, for a mode with a signal."""
        assert self._signal is not None
        signal, count, margins = self._signal, len(self._names), []
        for side in range(self._sides):
            by_name = dict(zip(self._names, sums[side * count :], strict=False))
            noise = math.expm1(min(by_name[signal.noise], 100)) / signal.bandwidth + signal.own_noise
            lost = sum(_penalty(points, by_name[name]) for name, points in signal.penalties)
            margins.append(-10 * math.log10(noise) - lost - signal.required_db)
        return min(margins)


def _penalty(points: tuple[tuple[float, float], ...], amount: float) -> float:
    if amount <= points[0][0]:
        return points[0][1]
    for (low, low_db), (high, high_db) in pairwise(points):
        if amount <= high:
            return low_db + (amount - low) / (high - low) * (high_db - low_db)
    return points[-1][1] if amount <= points[-1][0] * KM_TOLERANCE else math.inf
