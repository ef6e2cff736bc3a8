"""What an instance is made of."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from rwa.base import checks, limits
from rwa.base.errors import InputError

_set = object.__setattr__


@dataclass(frozen=True, slots=True)
class Node:
    """A site. `longitude` and `latitude` are degrees; `x` and `y` are only for drawing."""

    id: str
    longitude: float | None = None
    latitude: float | None = None
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        if not checks.text(self.id, "a node id"):
            raise InputError("a node id must not be empty")
        for name, most in (("longitude", 360), ("latitude", 90), ("x", 1e15), ("y", 1e15)):
            if (value := getattr(self, name)) is not None:
                _set(self, name, checks.real(value, name, -most, most))


@dataclass(frozen=True, slots=True)
class Fibre:
    """A one-way fibre. `unavailable` lists the wavelengths, counted from 1, that it cannot carry."""

    source: str
    target: str
    length_km: float | None = None
    unavailable: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        _check_ends(self.source, self.target, "a fibre")
        if self.length_km is not None:
            _set(self, "length_km", checks.real(self.length_km, "length_km", least=0))
        if type(self.unavailable) is tuple and not self.unavailable:
            return
        if isinstance(self.unavailable, str | Mapping) or not isinstance(self.unavailable, Iterable):
            raise InputError(f"unavailable must be a list of wavelengths, not {checks.brief(self.unavailable)}")
        closed = sorted({checks.whole(w, "an unavailable wavelength", least=1) for w in self.unavailable})
        limits.check(max(closed, default=0), limits.WAVELENGTHS, "wavelengths")
        _set(self, "unavailable", tuple(closed))


@dataclass(frozen=True, slots=True)
class Demand:
    """`count` requests for a lightpath, each worth `weight` and bound by the reach limits."""

    source: str
    target: str
    count: int = 1
    weight: float = 1
    max_hops: int | None = None
    max_km: float | None = None

    def __post_init__(self) -> None:
        _check_ends(self.source, self.target, "a demand")
        _set(self, "count", checks.whole(self.count, "count"))
        _set(self, "weight", checks.positive(self.weight, "weight"))
        if self.max_hops is not None:
            _set(self, "max_hops", checks.whole(self.max_hops, "max_hops", least=1))
        if self.max_km is not None:
            _set(self, "max_km", checks.positive(self.max_km, "max_km"))


def _check_ends(source: str, target: str, what: str) -> None:
    if checks.text(source, "source") == checks.text(target, "target"):
        raise InputError(f"{what} cannot run from {checks.brief(source)} to itself")
