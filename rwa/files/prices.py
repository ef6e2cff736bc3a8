"""Prices that come from another file than the network's, and the one currency of all."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.files.choices import Choices
from rwa.files.folding import folded
from rwa.files.opening import format_and_records, naming, source_of
from rwa.files.records import Records
from rwa.model.instance import Instance
from rwa.model.modes import Mode


def price_list(given: str | Path | Mapping[str, float], choices: tuple[Choices, Choices]) -> Records:
    """A table of modes and prices, or a JSON object. Since it was asked for, any fault in it is an error."""
    if isinstance(given, Mapping):
        return Records(prices=dict(given))
    with naming(given):
        source = source_of(given, (), choices, ("prices",))
        records = Records(prices=source.json) if source.head.startswith("{") else format_and_records(source)[1]
        for fault in records.price_faults:
            raise InputError(fault)
        if not records.prices:
            raise InputError("the file has no prices")
    return records


def priced(instance: Instance, prices: Mapping[str, float], notes: list[str]) -> Instance:
    """A mode of GNPy's also goes by GNPy's name for it, at any spacing, and last by its transceiver's."""
    if not instance.modes:
        raise InputError("--prices are those of modes, and there are none; give --modes or --equipment")
    by_name = {
        folded(checks.text(name, "a mode's name")): checks.price(p, f"the price of {name!r}")
        for name, p in prices.items()
    }
    known = [name for mode in instance.modes for name in _names_of(mode)]
    if len(unknown := [name for name in prices if folded(name) not in map(folded, known)]) == len(prices):
        first = next(iter(unknown), "")
        raise InputError(f"--prices names none of the modes, but {checks.brief(first)}{checks.nearest(first, known)}")
    if unknown:
        notes.append(f"prices of modes that are not in use: {checks.listing(unknown)}")

    def cost(mode: Mode) -> float | None:
        return next((by_name[name] for name in map(folded, _names_of(mode)) if name in by_name), mode.cost)

    return replace(instance, modes=[replace(mode, cost=cost(mode)) for mode in instance.modes])


def _names_of(mode: Mode) -> list[str]:
    """The most telling first."""
    if not (mode.transceiver and mode.trx_mode):
        return [mode.name]
    return [mode.name, f"{mode.transceiver} {mode.trx_mode}", mode.trx_mode, mode.transceiver]


def one_currency(names: Iterable[str | None]) -> str | None:
    """Prices that name none are taken to be in that of the others, and so is a bare $ beside a dollar."""
    named = sorted(set(filter(None, names)))
    if len(named) == 2 and named[0] == "$" and named[1].endswith("D"):
        return named[1]
    if len(named) > 1:
        raise InputError(f"the prices are in two currencies, {' and '.join(named)}; convert them to one")
    return next(iter(named), None)


def in_one_currency(instance: Instance, currencies: Iterable[str | None], faults: list[str]) -> Instance:
    """Adds to the `faults`. With any, the modes lose their prices: a bill from only some of them would mislead."""
    try:
        currency = one_currency(currencies)
    except InputError as error:
        faults.append(str(error))
    if faults:
        return replace(instance, modes=[replace(mode, cost=None) for mode in instance.modes], currency=None)
    return instance if currency == instance.currency else replace(instance, currency=currency)
