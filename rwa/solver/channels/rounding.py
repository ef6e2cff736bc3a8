"""From the LP's shares to whole requests."""

from __future__ import annotations

from collections.abc import Iterator

from rwa.base.stop import Stop
from rwa.solver.channels.ascent import Ascent
from rwa.solver.channels.cells import Seated

_SWEEPS, _CYCLE = 2, 25
_MOST_CLING = 0.4
"""In units."""


def roundings(ascent: Ascent, count: int, stop: Stop) -> Iterator[list[Seated]]:
    """Large shares are made ever cheaper, so that requests gather on single claims; and then let go again."""
    relaxation = ascent.relaxation
    for turn in range(count):
        cling = _MOST_CLING * relaxation.wants.unit * (1 + turn % _CYCLE) / _CYCLE
        mean = relaxation.sweep(_SWEEPS, stop, cling)
        if turn % _CYCLE == _CYCLE // 2:  # for the claims that have become cheap
            ascent.try_prices(mean, stop)
        yield relaxation.rounded()
