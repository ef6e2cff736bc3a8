"""Transponder modes, and how far each reaches."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from rwa.base import checks, limits
from rwa.base.errors import InputError

_set = object.__setattr__
Figures = tuple[tuple[str, float], ...]
"""Numbers by name. A mapping is accepted in its place."""


def figures(given: Any, field: str) -> Figures:
    try:
        pairs = sorted(dict(given).items())
    except (TypeError, ValueError) as error:
        raise InputError(f"{field} must map names to numbers, not {checks.brief(given)}") from error
    return tuple((checks.text(name, field), checks.real(value, f"{field} {name!r}", least=0)) for name, value in pairs)


def names(given: Any, field: str) -> tuple[str, ...]:
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{field} must be a list of names, not {checks.brief(given)}")
    return tuple(checks.text(name, f"each of {field}") for name in given)


def _band(given: object) -> tuple[float, float]:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError(f"band_thz must be a lowest and a highest frequency, not {checks.brief(given)}")
    low = checks.real(given[0], "the lowest frequency of band_thz", 100, 400)
    return low, checks.real(given[1], "the highest frequency of band_thz", low, 400)


@dataclass(frozen=True, slots=True)
class Signal:
    """What a receiver needs. With N the sum of the fibres' impairment `noise` along a lightpath, its margin in dB is

    -10 log10((exp(N) - 1) / bandwidth + own_noise) - penalties - required_db
    """

    noise: str
    bandwidth: float
    own_noise: float
    required_db: float
    penalties: tuple[tuple[str, tuple[tuple[float, float], ...]], ...] = ()
    """By impairment, points of (its sum, dB) that are joined by lines. Beyond the last, nothing is received."""

    def __post_init__(self) -> None:
        checks.text(self.noise, "noise")
        checks.positive(self.bandwidth, "bandwidth")
        checks.positive(self.own_noise, "own_noise")
        checks.real(self.required_db, "required_db", -100, 100)
        try:
            tables = [(name, tuple((x, y) for x, y in points)) for name, points in dict(self.penalties).items()]
        except (TypeError, ValueError) as error:
            raise InputError("penalties must map each impairment to a list of [sum, dB]") from error
        for name, points in tables:
            values = [[checks.real(value, f"a penalty of {name!r}", least=0) for value in point] for point in points]
            if not values or any(x >= next_x or y > next_y for (x, y), (next_x, next_y) in pairwise(values)):
                raise InputError(f"the penalties of {name!r} must rise with the impairment")
        _set(self, "penalties", tuple(tables))


@dataclass(frozen=True, slots=True)
class Mode:
    """One carrier of `gbps` on `slots` adjacent slots. It reaches as far as all of its limits allow."""

    name: str
    gbps: float
    slots: int
    reach_km: float | None = None
    """None where length is no limit."""
    limits: Figures = ()
    """By impairment, the most that its fibres may add up to."""
    signal: Signal | None = None
    """What its receiver needs, where GNPy's equipment gave it."""
    transceiver: str | None = None
    """GNPy's name for the transceiver."""
    trx_mode: str | None = None
    """GNPy's name for the mode."""
    not_at: tuple[str, ...] = ()
    """The sites where its lightpaths can neither start nor end."""
    band_thz: tuple[float, float] | None = None
    """The frequencies between which its new lightpaths lie."""
    cost: float | None = None
    """The price of one transponder. A lightpath buys two for each carrier."""

    def __post_init__(self) -> None:
        if not checks.text(self.name, "a mode's name"):
            raise InputError("a mode's name must not be empty")
        _set(self, "gbps", checks.positive(self.gbps, "gbps"))
        _set(self, "slots", checks.whole(self.slots, "slots", least=1))
        limits.check(self.slots, limits.WIDTH, "slots of one lightpath")
        if self.reach_km is not None:
            _set(self, "reach_km", checks.positive(self.reach_km, "reach_km"))
        if self.cost is not None:
            _set(self, "cost", checks.price(self.cost, f"the cost of the mode {checks.brief(self.name)}"))
        _set(self, "limits", figures(self.limits, "limits"))
        _set(self, "not_at", names(self.not_at, "not_at"))
        if self.band_thz is not None:
            _set(self, "band_thz", _band(self.band_thz))
        for name in ("transceiver", "trx_mode"):
            checks.text(getattr(self, name) or "", name)
        if self.signal is not None and not isinstance(self.signal, Signal):
            try:
                _set(self, "signal", Signal(**self.signal))
            except TypeError as error:
                raise InputError("signal needs noise, bandwidth, own_noise and required_db") from error

    def carriers(self, gbps: float) -> int:
        return max(math.ceil(gbps / self.gbps - 1e-9), 1)

    @property
    def impairments(self) -> set[str]:
        """Those that its reach depends on."""
        signal = [self.signal.noise, *dict(self.signal.penalties)] if self.signal else []
        return {*dict(self.limits), *signal}
