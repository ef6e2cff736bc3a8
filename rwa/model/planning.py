"""Options that change an instance: duplex, and reach for all demands."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.model.instance import Instance
from rwa.model.parts import PROTECTIONS, Demand, rules_of
from rwa.model.rules import Rules

_STRENGTH = (None, *PROTECTIONS)


def constrained(
    instance: Instance, duplex: bool, max_hops: int | None, max_km: float | None, weighted: bool
) -> Instance:
    """The instance under these options. Where a demand has a limit of its own, the tighter one holds.

    `weighted` says whether the objective looks at weights.
    """
    if max_hops is not None:
        max_hops = checks.whole(max_hops, "--max-hops", least=1)
    if max_km is not None:
        max_km = checks.positive(max_km, "--max-km")
        if unknown := next((fibre for fibre in instance.fibres if fibre.length_km is None), None):
            raise InputError(
                f"--max-km needs fibre lengths, and that of {unknown.source} > {unknown.target} is unknown"
            )
    if max_hops or max_km:
        instance = replace(instance, demands=[_limited(demand, max_hops, max_km) for demand in instance.demands])
    if duplex and not instance.duplex:
        instance = replace(instance, demands=list(_two_way(instance.demands, weighted)), duplex=True)
    return instance


def _limited(demand: Demand, max_hops: int | None, max_km: float | None) -> Demand:
    hops = min(filter(None, (demand.max_hops, max_hops)), default=None)
    return replace(demand, max_hops=hops, max_km=min(filter(None, (demand.max_km, max_km)), default=None))


def _two_way(demands: Sequence[Demand], weighted: bool) -> Iterator[Demand]:
    """One request for every two in opposite directions, which asks as much as either."""
    directions: dict[tuple[str, str, Hashable], list[Demand]] = defaultdict(list)
    for demand in demands:
        directions[demand.source, demand.target, _kind(demand)].append(demand)
    for source, target, kind in list(directions):
        if there := directions.pop((source, target, kind), None):
            opposite = directions.pop((target, source, kind), [])
            back = [replace(demand, source=source, target=target) for demand in opposite]
            yield from _combined(there, back, weighted)


def _kind(demand: Demand) -> Hashable:
    """What two requests must share to become one. In size, reach and protection the stricter one holds."""
    return bool(demand.gbps), demand.modes, _fixed(rules_of(demand)), demand.service


@lru_cache  # a large instance has many demands and few sets of rules
def _fixed(rules: Rules) -> Rules:
    return rules.at_any_length()._replace(protection=None)


def _combined(there: list[Demand], back: list[Demand], weighted: bool) -> Iterator[Demand]:
    """Like goes with like, and then the most demanding with the most demanding, so that row order plays no part."""

    def asks(demand: Demand) -> tuple[float, ...]:
        hops, km = rules_of(demand).reach
        return demand.gbps or demand.slots, _STRENGTH.index(demand.protection), demand.weight * weighted, -hops, -km

    def rank(demand: Demand) -> tuple[float, ...]:
        return *asks(demand), demand.weight

    alike: dict[tuple[float, ...], tuple[list[Demand], list[Demand]]] = defaultdict(lambda: ([], []))
    for side, listed in enumerate((there, back)):
        for demand in sorted(listed, key=rank):
            alike[asks(demand)][side].append(demand)
    for asked in sorted(alike, reverse=True):
        yield from _taken_in_twos(*alike[asked])
    there, back = (sorted((d for sides in alike.values() for d in sides[side]), key=rank) for side in (0, 1))
    yield from _taken_in_twos(there, back)
    yield from there + back


def _taken_in_twos(there: list[Demand], back: list[Demand]) -> Iterator[Demand]:
    """Combine from the ends of both lists. What has no partner stays in its list."""
    while there and back:
        one, other = there.pop(), back.pop()
        both = replace(
            one,
            count=min(one.count, other.count),
            weight=max(one.weight, other.weight),
            slots=max(one.slots, other.slots),
            gbps=max(one.gbps or 0, other.gbps or 0) or None,
            protection=max(one.protection, other.protection, key=_STRENGTH.index),
        )
        yield _limited(both, other.max_hops, other.max_km)
        for side, demand in ((there, one), (back, other)):
            if demand.count > both.count:
                side.append(replace(demand, count=demand.count - both.count))
