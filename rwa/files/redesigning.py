"""From a path, or an instance that is read already, to the instance under the design options of a solve."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from rwa.base.errors import InputError
from rwa.base.notes import note
from rwa.files.choices import Choices
from rwa.files.design import Design
from rwa.files.names import Names
from rwa.files.origin import Origin, origin_of
from rwa.files.prices import in_one_currency, price_list, priced
from rwa.files.reading import NOTHING_LIT, modes_of, read
from rwa.files.records import Records
from rwa.model.grid import Grid
from rwa.model.instance import Instance


def to_plan_on(given: Instance | str | Path, design: Design, one_way: bool = False, unlit: bool = False) -> Instance:
    """The instance under a design, if it is safe to plan on. With `unlit`, nothing that its files list is lit."""
    asked = design.given()
    if one_way:
        asked["duplex"] = False
    if unlit:
        asked["existing"] = NOTHING_LIT
    if isinstance(given, str | PathLike):
        instance = read(given, **asked)
    elif not isinstance(given, Instance):
        raise InputError(f"expected an instance or the path of a network file, not {type(given).__name__}")
    elif (origin := origin_of(given)) and _needs_reading_again(origin, asked):
        instance = read(**{**origin.arguments, **asked})
    else:
        instance = _designed(given, design) if design.given() else given
        if one_way and instance.duplex:
            instance = replace(instance, duplex=False)
        if unlit and instance.lit:
            instance = replace(instance, lit=())
    for doubt in origin.doubts if (origin := origin_of(instance)) else ():
        raise InputError(doubt)
    return instance


def _needs_reading_again(origin: Origin, asked: Mapping[str, Any]) -> bool:
    """Rates, prices and signal quality always do. A table holds more than its instance, such as who wants no backup."""
    if asked.keys() & {"modes", "equipment", "prices"}:
        return True
    changed = {name for name, value in asked.items() if origin.arguments[name] != value}
    return bool("existing" in changed or (changed and origin.typed)) and all(path.exists() for path in origin.paths)


def _designed(instance: Instance, design: Design) -> Instance:
    origin = origin_of(instance)
    if design.equipment:
        raise InputError("equipment needs GNPy's network file; pass its path, or the instance just as it was read")
    grid = Grid.of(design.grid) if design.grid else instance.grid
    names, choices = (
        Names([node.id for node in instance.nodes], origin.aliases if origin else {}),
        (Choices("--sheet"), Choices("--column")),
    )
    modes, prices = (
        modes_of(design, grid, choices),
        Records() if design.prices is None else price_list(design.prices, choices),
    )
    instance = design.applied(instance, modes.modes, names)
    instance = priced(instance, prices.prices, []) if prices.prices else instance
    instance = in_one_currency(instance, (instance.currency, modes.currency, prices.currency), modes.price_faults)
    for fault in modes.price_faults:
        note(f"warning: prices are not used: {fault}")
    return instance
