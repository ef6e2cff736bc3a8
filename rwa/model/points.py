"""The points of a sweep."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import accumulate
from typing import Any


@dataclass(frozen=True)
class SweepPoint:
    """One network, seed and number of wavelengths. A point that failed has an `error` and no figures."""

    network: str
    seed: int
    wavelengths: int
    status: str
    value: float | None = None
    bound: float | None = None
    blocking: float | None = None
    """The share of the requests' weight that is not accepted."""
    least_blocking: float | None = None
    """The blocking that the bound proves unavoidable."""
    offered: float | None = None
    """The weight of all requests."""
    seconds: float = 0.0
    error: str | None = None
    weighted: bool = False
    """Whether `value` is a weight, and not a number of requests."""

    def document(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if name != "weighted" or value}

    def scored(self, value: float, bound: float, offered: float) -> SweepPoint:
        shares = {"blocking": max(1 - value / offered, 0.0), "least_blocking": max(1 - bound / offered, 0.0)}
        status = "optimal" if value == bound else "feasible"
        return replace(self, status=status, value=value, bound=bound, offered=offered, **shares)  # type: ignore[arg-type]


def monotone(series: Sequence[SweepPoint]) -> list[SweepPoint]:
    """One instance's points by wavelengths. A plan stays valid with more of them, and a bound with fewer."""
    ordered = sorted(series, key=lambda point: point.wavelengths)
    values = accumulate((point.value or 0 for point in ordered), max)
    bounds = list(
        accumulate((float("inf") if point.bound is None else point.bound for point in reversed(ordered)), min)
    )
    return [
        point if point.offered is None else point.scored(value, bound, point.offered)
        for point, value, bound in zip(ordered, values, reversed(bounds), strict=True)
    ]


def heading(points: Sequence[SweepPoint]) -> str:
    """What the points' values are."""
    return "accepted weight" if any(point.weighted for point in points) else "accepted"
