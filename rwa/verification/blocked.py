"""Whether each blocked request is blocked for the cause that the plan gives."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, reduce
from itertools import pairwise
from operator import and_, le

import numpy as np

from rwa.base import limits
from rwa.model.parts import Demand
from rwa.model.plan import Blocked, Plan
from rwa.verification.audit import Audit
from rwa.verification.distances import Reach, arcs_by_tail
from rwa.verification.modes import Span, widths_of
from rwa.verification.requests import Requests

_CLAIMS_NOTHING = ("", "undecided", "no-way-found")


def cause_faults(plan: Plan, audit: Audit) -> Iterator[str]:
    claims = [entry for entry in plan.blocked if entry.cause not in _CLAIMS_NOTHING]
    causes = _Causes(plan, audit) if claims else None
    for entry in claims:
        for demand in _demands_meant(entry, plan, audit):
            if causes and (fault := causes.fault(entry, demand)):
                yield f"{entry.source} > {entry.target} is blocked as {entry.cause!r}, but {fault}"
                break


def _demands_meant(entry: Blocked, plan: Plan, audit: Audit) -> list[Demand]:
    demands, service = plan.instance.demands, audit.service
    positions = service.of_pair[entry.source, entry.target] if entry.demand is None else [entry.demand]
    return [demands[at] for at in positions if service.served[at] < demands[at].count]


class _Causes:
    """Sets of wavelengths are the bits of an integer."""

    def __init__(self, plan: Plan, audit: Audit) -> None:
        self._number, self._arcs = audit.fibres.number, arcs_by_tail(audit.fibres)
        fibre, wavelength = audit.spectrum.closed()
        # Wavelengths above all that are closed somewhere are alike, so one block of them stands for all.
        count = min(plan.wavelengths, int(wavelength.max(initial=0)) + limits.WIDTH)
        count = count if isinstance(audit.service, Requests) else min(count, int(wavelength.max(initial=0)) + 1)
        free = np.ones((len(audit.fibres), count), bool)
        free[fibre[wavelength <= count], wavelength[wavelength <= count] - 1] = False
        self._free = [int.from_bytes(row.tobytes(), "little") for row in np.packbits(free, axis=1, bitorder="little")]
        self._instance, self._service, self._anywhere = plan.instance, audit.service, Span(audit.fibres, None)
        self._reached, self._blocks = cache(self._spread), cache(self._free_blocks)

    def fault(self, entry: Blocked, demand: Demand) -> str | None:
        source, target, reach = self._number[entry.source], self._number[entry.target], Reach.of(demand)
        match entry.cause:
            case "no-route":
                return "a route leads there" if target in self._reached(source, Reach()) else None
            case "full-cut":
                return self._cut_fault(entry, demand)
            case "out-of-reach":
                if target in self._reached(source, reach):
                    return "a route is within its reach"
            case "no-mode" if isinstance(self._service, Requests):
                if self._service.chains.cheapest(demand):
                    return "a mode reaches"
            case "unprotectable" if isinstance(self._service, Requests):
                if not demand.protection or self._service.pairs.exists(demand):
                    return "two routes could protect it"
            case "no-wavelength" | "fragmented" | "no-room":
                if self._has_a_free_route(demand):
                    return "a wavelength is free along a route within its reach"
                return None if target in self._reached(source, reach) else "no route is within its reach"
            case _:
                return "there is no such cause"
        return None if target in self._reached(source, Reach()) else "no route leads there at all"

    def _cut_fault(self, entry: Blocked, demand: Demand) -> str | None:
        width = widths_of(self._instance, demand)[0][0]
        if roomy := [f for f in entry.fibres if not 0 <= f < len(self._free) or self._free[f].bit_count() >= width]:
            return f"fibre {roomy[0]} is not full"
        if self._number[entry.target] in self._reached(self._number[entry.source], Reach(), frozenset(entry.fibres)):
            return "a route avoids the fibres that it lists"
        return None if entry.fibres else "it lists no fibres"

    def _has_a_free_route(self, demand: Demand) -> bool:
        source, target = self._number[demand.source], self._number[demand.target]
        hops = set(pairwise(map(self._number.__getitem__, demand.route)))
        off = (
            frozenset(arc.fibre for tail, arcs in self._arcs.items() for arc in arcs if (tail, arc.head) not in hops)
            if hops
            else frozenset()
        )
        for width, mode in widths_of(self._instance, demand):
            span = self._service.chains.span(mode) if mode and isinstance(self._service, Requests) else None
            if all(
                target in self._reached(source, Reach.of(demand), off, width, within) for within in {None: 0, span: 0}
            ):
                return True
        return False

    def _free_blocks(self, width: int) -> list[int]:
        """By fibre, the first slots of the free blocks."""
        return [reduce(and_, (free >> shift for shift in range(width))) for free in self._free]

    def _spread(
        self, source: int, reach: Reach, without: frozenset[int] = frozenset(), width: int = 0, span: Span | None = None
    ) -> frozenset[int]:
        """The nodes within reach; with a `width`, on one free block of slots."""
        span, free = span or self._anywhere, self._blocks(width) if width else None
        seen: dict[int, dict[tuple, int]] = defaultdict(dict)
        start: tuple = (0, 0.0, 0.0, *span.start)
        waiting, heap = {(start, source): -1}, [(start, 0, source)]
        while heap:
            used, depth, node = heapq.heappop(heap)
            wavelengths = waiting.pop((used, node))
            for sums, earlier in seen[node].items():
                if all(map(le, sums, used)):
                    wavelengths &= ~earlier
            if not wavelengths:
                continue
            seen[node][used] = seen[node].get(used, 0) | wavelengths
            for arc in self._arcs.get(node, ()):
                onward = wavelengths & free[arc.fibre] if free else wavelengths
                total = onward and arc.fibre not in without and reach.after(used[:3], arc)
                if total and (own := span.after(used[3:], arc.fibre)) is not None:
                    if (further := total + own, arc.head) not in waiting:
                        heapq.heappush(heap, (further, depth + 1, arc.head))
                    waiting[further, arc.head] = waiting.get((further, arc.head), 0) | onward
        return frozenset(seen)
