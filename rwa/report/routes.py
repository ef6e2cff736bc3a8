"""One route as a planner reads it: its sites, length, latency, channel and mode."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rwa.model.instance import Instance
from rwa.model.plan import Lightpath
from rwa.model.requests import LitRoute
from rwa.model.rules import MS_PER_KM


class RouteCells(NamedTuple):
    route: str | None = None
    km: float | None = None
    ms: float | None = None
    channel: str | None = None
    mode: str | None = None


def length_km(instance: Instance, paths: Iterable[Lightpath]) -> float | None:
    lengths = [instance.fibres[fibre].length_km for path in paths for fibre in path.fibres]
    return None if None in lengths else round(sum(filter(None, lengths)), 3)


def channel_of(instance: Instance, path: Lightpath) -> str:
    slots = f"{path.wavelength}-{path.wavelength + path.slots - 1}" if path.slots > 1 else str(path.wavelength)
    if (grid := instance.grid) is None:
        return slots
    name = grid.channel(path.wavelength, path.slots)
    also = name if name.startswith(("C", "H")) else f"slot{'s' * (path.slots > 1)} {slots}"
    return f"{grid.centre_thz(path.wavelength, path.slots):.10g} THz ({also})"


def cells_of(instance: Instance, routes: Sequence[LitRoute]) -> RouteCells:
    """Several routes stand side by side, and the longest gives the km and ms."""
    if not routes:
        return RouteCells()
    lengths = [length_km(instance, route) for route in routes]
    km = None if None in lengths else max(filter(None, lengths), default=0)
    return RouteCells(
        route=_side_by_side(" (3R) > ".join(" > ".join(p.nodes[bool(at) :]) for at, p in enumerate(r)) for r in routes),
        km=km,
        ms=None if km is None else round(km * MS_PER_KM, 3),
        channel=" | ".join(" + ".join(channel_of(instance, path) for path in route) for route in routes),
        mode=_side_by_side(" + ".join(path.mode or "" for path in route) for route in routes if route[0].mode) or None,
    )


def _side_by_side(texts: Iterable[str]) -> str:
    """Once, if all say the same."""
    listed = list(texts)
    return " | ".join(listed[:1] if len(set(listed)) == 1 else listed)
