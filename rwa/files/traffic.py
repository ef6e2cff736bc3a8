"""The rules that turn any format's traffic records into demands. docs/formats.md states them."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any

from rwa.base import checks, limits
from rwa.base.errors import InputError
from rwa.files.interpretation import counted, placed
from rwa.files.names import Names
from rwa.files.quantities import Quantity
from rwa.files.records import NO_RATE, Records, Traffic
from rwa.files.volumes import Volumes, gbps_in
from rwa.model.parts import Demand

_MEAN_LIGHTPATHS = 10
_NEARLY_WHOLE = 1e-9
_DETAILS = tuple(part.name for part in fields(Demand) if part.name in Traffic._fields[2:])
"""The fields, other than its ends, that a record hands on to its demand."""
_details_of = attrgetter(*_DETAILS)
_NO_DETAILS = _details_of(Traffic("", ""))

_Asked = tuple[str, str, tuple[object, ...], int]
"""Records that agree in this are added up: their ends, their details, and their number if each stands alone."""


def demands_of(
    records: Records, names: Names, given: Quantity | None, notes: list[str], with_modes: bool, protection: str | None
) -> tuple[list[Demand], float]:
    """The demands, and their line rate. With modes, a record in Gbit/s keeps its rate unless one is given."""
    if protection:
        _refuse_unprotectable(records)
    if records.line_rate_needed and given is None:
        raise InputError(records.line_rate_needed)
    keeps_rates = with_modes and records.gbps is not None and (given is None or records.counted)
    counts_requests = keeps_rates or records.counted
    chosen = _chosen_rate(given, records, notes)
    totals, mean = _totals(records, names, notes, keeps_rates, chosen or records.line_rate or 1)
    rate = 1 if counts_requests else chosen or records.line_rate or _automatic_rate(mean)
    counts = _request_counts(totals.values(), rate)
    if chosen is None and totals:
        notes += _assumptions(records, rate, counts_requests, totals.values(), counts)

    # A line rate in Gbit/s is also the rate of each request that it cuts the traffic into.
    in_gbps = with_modes and chosen and given and (records.gbps or given.unit)
    gbps = round(rate * (records.gbps or gbps_in(records.unit) or 1), 9) if in_gbps else None
    demands = [_demand(asked, count, gbps, protection) for asked, count in zip(totals, counts, strict=True)]
    if records.typed if records.whole_services is None else records.whole_services:
        demands = _with_whole_services(demands)
    return _with_strict_priorities(demands, notes) if records.ranked else demands, rate


def volumes_in(records: Records, names: Names, line_rate: float) -> Volumes:
    """For records that have been read without a fault."""
    traffic = [
        Traffic(names.node(each.source), names.node(each.target), each.amount * each.unit, max_hops=each.max_hops)
        for each in records.traffic
    ]
    return Volumes(traffic, line_rate, records.unit or ("GBITPERSEC" if records.gbps == 1 else None))


def records_of(volumes: Volumes) -> Records:
    return Records(traffic=list(volumes.traffic), line_rate=volumes.line_rate, unit=volumes.unit, are_volumes=True)


def gives(volumes: Volumes, names: Names, demands: Sequence[Demand]) -> bool:
    """Whether the values make just these demands. They do not once someone has edited the counts."""
    try:
        return demands_of(records_of(volumes), names, None, [], False, None)[0] == list(demands)
    except InputError:
        return False


def _refuse_unprotectable(records: Records) -> None:
    rivals = {name for record in records.traffic for name in record.diverse_from}
    for record in records.traffic:
        is_diverse = record.diversity or record.diverse_from or (rivals and str(record.service) in rivals)
        if record.protection is None and record.amount and (record.route or record.via or is_diverse):
            raise placed(record, unprotectable(record.service or f"{record.source} > {record.target}"))


def unprotectable(label: str) -> InputError:
    return InputError(
        f"--protection cannot give {label} a backup, since it has a route, a via or diversity; say 'none' as its "
        "protection, or state the protection of each demand in place of the option"
    )


def _with_whole_services(demands: list[Demand]) -> list[Demand]:
    requests = Counter[str | None]()
    for demand in demands:
        requests[demand.service] += demand.count
    return [replace(d, whole=True) if d.service and requests[d.service] > 1 else d for d in demands]


def _with_strict_priorities(demands: list[Demand], notes: list[str]) -> list[Demand]:
    """Each class gets a weight above that of all lower requests together."""
    requests = Counter[float]()
    for demand in demands:
        requests[demand.weight] += demand.count
    if len(classes := sorted(requests)) < 2:
        return demands
    weights, below = dict[float, float](), 0.0
    for each in classes:
        weights[each] = below + 1
        below += weights[each] * requests[each]
    if weights[classes[-1]] > limits.WEIGHT_RATIO:
        raise InputError(
            f"for each of its {len(classes):,} priorities to go before all lower requests, the weights would span "
            f"more than the limit of {limits.WEIGHT_RATIO:,}; use fewer priorities, type weights under Weight, or "
            "give --column ignore=HEADER"
        )
    notes.append(f"each of {len(classes)} priorities goes before all lower ones together")
    return [replace(demand, weight=int(weights[demand.weight])) for demand in demands]


def _chosen_rate(given: Quantity | None, records: Records, notes: list[str]) -> float | None:
    """The user's line rate in the file's unit, where it applies."""
    if given and records.counted:
        notes.append("the lightpaths are counted in the file, so --line-rate is not applied")
        return None
    return _in_file_units(given, records, notes) if given and records.traffic else None


def _request_counts(totals: Collection[float], rate: float) -> list[int]:
    at_least = sum(totals) / rate - _NEARLY_WHOLE * len(totals)
    limits.check(at_least, limits.REQUESTS, "requests", "a higher --line-rate gives fewer")
    return [max(math.ceil(total / rate - _NEARLY_WHOLE), 1) for total in totals]


def _assumptions(
    records: Records, rate: float, counts_requests: bool, totals: Collection[float], counts: list[int]
) -> Iterator[str]:
    """What to tell a user who gave no line rate."""
    if not counts_requests and (records.line_rate != 1 or records.gbps):
        gbps = records.gbps or gbps_in(records.unit)
        shown = f"{rate * gbps:,.12g} Gbit/s" if gbps else f"{rate:,.15g}"
        yield f"line rate {shown} assumed, which gives {counted(sum(counts), 'request')} (see --line-rate)"
    elif rounded := sum(count - total > _NEARLY_WHOLE for count, total in zip(counts, totals, strict=True)):
        yield f"rounded up {counted(rounded, 'fractional count')} (if they are traffic, give --line-rate)"


def _demand(asked: _Asked, count: int, gbps: float | None, protection: str | None) -> Demand:
    """`gbps` and `protection` hold where the record leaves them open."""
    source, target, details, _ = asked
    if details is _NO_DETAILS:
        return Demand(source, target, count, gbps=gbps, protection=protection)
    stated: dict[str, Any] = dict(zip(_DETAILS, details, strict=True))
    if stated["slots"] == 1:
        stated["gbps"] = stated["gbps"] or gbps
    if stated["protection"] == "none":
        stated["protection"] = None
    else:
        stated["protection"] = stated["protection"] or protection
    return Demand(source, target, count, **stated)


def _totals(
    records: Records, names: Names, notes: list[str], keeps_rates: bool, line_rate: float
) -> tuple[dict[_Asked, float], float]:
    """The traffic of each distinct demand, and that of the mean record."""
    totals: dict[_Asked, float] = defaultdict(float)
    loops = used = 0
    for number, record in enumerate(records.traffic):
        try:
            source, target = names.node(record.source), names.node(record.target)
            rateless = record.unit == NO_RATE and records.gbps is not None
            amount = checks.real(record.amount, "a demand", 0, 1e30)
            unit = line_rate if rateless else checks.real(record.unit, "the routing unit", 0)
            if keeps_rates and unit and not rateless:
                record = record._replace(gbps=round(unit * (records.gbps or 1), 9))
            amount *= bool(unit) if keeps_rates or records.counted else unit
            details = _checked_details(record, source, target)
        except InputError as error:
            raise placed(record, error) from error
        if source == target:
            loops += amount > 0
        elif amount > 0:
            totals[source, target, details, number * records.separate] += amount
            used += 1
    if loops:
        notes.append(f"dropped {counted(loops, 'demand')} from a node to itself")
    return totals, sum(totals.values()) / max(used, 1)


def _checked_details(record: Traffic, source: str, target: str) -> tuple[object, ...]:
    """A demand is made here already, so that a bad field is reported with its record's place."""
    if (details := _details_of(record)) == _NO_DETAILS:
        return _NO_DETAILS
    ends = (source, target) if source != target else ("a", "b")
    checked = _demand((*ends, details, 0), 1, None, None)
    # Unlike a demand, a record tells "no protection" from "not stated".
    return tuple(record.protection if name == "protection" else getattr(checked, name) for name in _DETAILS)


def line_rate_of(given: float | str) -> Quantity:
    """A number in the file's own unit, or a rate such as 100G."""
    rate = Quantity.read(given, "--line-rate") if isinstance(given, str) else Quantity(given)
    checks.positive(rate.value, "--line-rate")
    rate.measured("rate", None, "--line-rate")
    return rate


def _in_file_units(rate: Quantity, records: Records, notes: list[str]) -> float:
    if rate.unit is None:
        return rate.value
    if (gbps := records.gbps or gbps_in(records.unit)) is None:
        if records.unit:
            raise InputError(f"the traffic is in {records.unit!r}; give --line-rate as a number in that unit")
        notes.append("the traffic states no unit, and is taken to be in Gbit/s")
    return rate.times * rate.value * rate.unit.factor / (gbps or 1)


def _automatic_rate(mean: float) -> int:
    rate = 1
    while mean > _MEAN_LIGHTPATHS * rate * (1 + _NEARLY_WHOLE):
        rate *= 10
    return rate
