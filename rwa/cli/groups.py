"""Options that several commands share, declared once as groups.

A command names a group as the type of one parameter. `expanded` shows Typer the group's fields in its place.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from typing import Any

from rwa.cli import options as o


@dataclass(frozen=True)
class Reading:
    """The keywords of `rwa.read`, but for the seed."""

    traffic: o.Traffic = None
    line_rate: o.LineRate = None
    links: o.Links = "auto"
    route_factor: o.RouteFactor = None
    format: o.Format = None
    sheet: o.Sheet = None
    column: o.Column = None
    modes: o.Modes = None
    prices: o.Prices = None
    guard_slots: o.GuardSlots = None
    gbps: o.Gbps = None
    grid: o.Grid = None
    protection: o.Protection = None
    regenerate: o.Regenerate = None
    equipment: o.Equipment = None
    transceiver: o.Transceiver = None
    sim_params: o.SimParams = None
    extra_config: o.ExtraConfig = None
    extra_equipment: o.ExtraEquipment = None

    @property
    def files(self) -> list[str | None]:
        """Those that it may name."""
        extras = [*(self.extra_config or ()), *(self.extra_equipment or ())]
        return [self.traffic, self.modes, self.prices, self.equipment, self.sim_params, *extras]


@dataclass(frozen=True)
class MethodOptions:
    """Keywords of `rwa.solve`, `rwa.bound` and `rwa.sweep`, as are those of `Planning`."""

    pricing: o.Pricing = "auto"
    solver: o.Solver = "auto"
    textbook: o.Textbook = False


@dataclass(frozen=True)
class Planning:
    existing: o.Existing = None
    unnamed_lit: o.UnnamedLit = None
    duplex: o.Duplex = None
    max_hops: o.MaxHops = None
    max_km: o.MaxKm = None
    cut: o.Cut = None
    weigh_by_rate: o.WeighByRate = False
    groom: o.Groom = False


@dataclass(frozen=True)
class Searching:
    """Keywords of `rwa.solve` and `rwa.sweep`."""

    formulation: o.Formulation = "auto"
    gap: o.Gap = 0
    threads: o.Threads = None
    shorten: o.Shorten = True
    work_limit: o.WorkLimit = None


@dataclass(frozen=True)
class Talk:
    quiet: o.Quiet = False
    verbose: o.Verbose = False


def expanded(command: Callable[..., None]) -> Callable[..., None]:
    def parameters(of: Any) -> list[inspect.Parameter]:
        listed = inspect.signature(of).parameters.values()
        return [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in listed]

    own = parameters(command)
    groups: dict[str, Any] = {one.name: one.annotation for one in own if is_dataclass(one.annotation)}
    members = {name: parameters(group) for name, group in groups.items()}
    shown = [member for one in own for member in members.get(one.name, [one])]

    @wraps(command)
    def call(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{member.name: values.pop(member.name) for member in members[name]})
        command(**values)

    call.__signature__ = inspect.Signature(shown)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in shown}
    return call
