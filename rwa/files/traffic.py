"""The rules that turn any format's traffic records into demands. docs/formats.md states them."""

from __future__ import annotations

import math
from collections import defaultdict

from rwa.base import checks, limits
from rwa.base.errors import InputError
from rwa.files.interpretation import counted, placed
from rwa.files.names import Names
from rwa.files.quantities import Quantity
from rwa.files.records import NO_RATE, Records, Traffic
from rwa.model.parts import Demand

_MEAN_LIGHTPATHS = 10
_NEARLY_WHOLE = 1e-9
_NOTHING_MORE = Traffic("", "")[9:]


def demands_of(
    records: Records, names: Names, given: Quantity | None, notes: list[str], with_modes: bool, protection: str | None
) -> tuple[list[Demand], float]:
    """The demands, and their line rate. With modes, a record in Gbit/s keeps its rate unless one is given."""
    by_rate = with_modes and records.gbps is not None and (given is None or records.counted)
    if given and records.counted:
        notes.append("the lightpaths are counted in the file, so --line-rate is not applied")
    line_rate = _in_file_units(given, records, notes) if given and records.traffic and not records.counted else None
    totals, mean = _totals(records, names, notes, by_rate, line_rate or records.line_rate or 1)
    rate = 1 if by_rate or records.counted else line_rate or records.line_rate or _automatic_rate(mean)
    at_least = sum(totals.values()) / rate - _NEARLY_WHOLE * len(totals)
    limits.check(at_least, limits.REQUESTS, "requests", "a higher --line-rate gives fewer")
    counts = [max(math.ceil(total / rate - _NEARLY_WHOLE), 1) for total in totals.values()]
    if line_rate is None and totals:
        if not (by_rate or records.counted) and (records.line_rate != 1 or records.gbps):
            shown = f"{rate * records.gbps:,.12g} Gbit/s" if records.gbps else f"{rate:,.15g}"
            notes.append(f"line rate {shown} assumed, which gives {counted(sum(counts), 'request')} (see --line-rate)")
        elif rounded := sum(n - total > _NEARLY_WHOLE for n, total in zip(counts, totals.values(), strict=True)):
            notes.append(f"rounded up {counted(rounded, 'fractional count')} (if they are traffic, give --line-rate)")
    in_gbps = with_modes and line_rate and given and (records.gbps or given.unit)
    cut_to = round(rate * (records.gbps or 1), 9) if in_gbps else None
    return [_demand(key, count, cut_to, protection) for key, count in zip(totals, counts, strict=True)], rate


def _demand(key: tuple, count: int, cut_to: float | None, protection: str | None) -> Demand:
    source, target, planning, (slots, gbps, stated, *rest), _ = key
    stated = None if stated == "none" or (stated is None and rest[1]) else stated or protection
    return Demand(source, target, count, *planning, slots, gbps or (cut_to if slots == 1 else None), stated, *rest)  # type: ignore[call-arg]


def _totals(
    records: Records, names: Names, notes: list[str], by_rate: bool, line_rate: float
) -> tuple[dict[tuple, float], float]:
    """The traffic of each distinct demand, and that of the mean record."""
    totals: dict[tuple, float] = defaultdict(float)
    loops = used = 0
    for number, record in enumerate(records.traffic):
        try:
            source, target = names.node(record.source), names.node(record.target)
            rateless = record.unit == NO_RATE and records.gbps is not None
            amount = checks.real(record.amount, "a demand", 0, 1e30)
            unit = line_rate if rateless else checks.real(record.unit, "the routing unit", 0)
            if by_rate and unit and not rateless:
                record = record._replace(gbps=round(unit * (records.gbps or 1), 9))
            amount *= bool(unit) if by_rate or records.counted else unit
            more = record[9:]
            if record[3:6] != (1, None, None) or more != _NOTHING_MORE:
                # Made here, so that a bad field is reported with its place.
                ends = (source, target) if source != target else ("a", "b")
                checked = _demand((*ends, record[3:6], more, 0), 1, None, None)
                named = checked.service, checked.backup_service, checked.transceivers
                more = (*checked.size[:2], record.protection, checked.modes, checked.route, *named)
        except InputError as error:
            raise placed(record, error) from error
        if source == target:
            loops += amount > 0
        elif amount > 0:
            totals[source, target, record[3:6], more, number * records.separate] += amount
            used += 1
    if loops:
        notes.append(f"dropped {counted(loops, 'demand')} from a node to itself")
    return totals, sum(totals.values()) / max(used, 1)


def line_rate_of(given: float | str) -> Quantity:
    """A number in the file's own unit, or a rate such as 100G."""
    rate = Quantity.read(given, "--line-rate") if isinstance(given, str) else Quantity(given)
    checks.positive(rate.value, "--line-rate")
    rate.measured("rate", None, "--line-rate")
    return rate


def _in_file_units(rate: Quantity, records: Records, notes: list[str]) -> float:
    if rate.unit is None:
        return rate.value
    if records.gbps is None:
        notes.append("the traffic states no unit, and is taken to be in Gbit/s")
    return rate.times * rate.value * rate.unit.factor / (records.gbps or 1)


def _automatic_rate(mean: float) -> int:
    rate = 1
    while mean > _MEAN_LIGHTPATHS * rate * (1 + _NEARLY_WHOLE):
        rate *= 10
    return rate
