"""Whether each blocked request is blocked for the cause that the plan gives."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np

from rwa.model.parts import Demand
from rwa.model.plan import Blocked, Plan
from rwa.verification.audit import Audit
from rwa.verification.distances import Reach, arcs_by_tail

_CLAIMS_NOTHING = ("", "undecided")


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
        # Wavelengths above all that are closed somewhere are alike, so one of them stands for all.
        count = min(plan.wavelengths, int(wavelength.max(initial=0)) + 1)
        free = np.ones((len(audit.fibres), count), bool)
        free[fibre[wavelength <= count], wavelength[wavelength <= count] - 1] = False
        self._free = [int.from_bytes(row.tobytes()) for row in np.packbits(free, axis=1)]
        self._reached = cache(self._spread)

    def fault(self, entry: Blocked, demand: Demand) -> str | None:
        source, target, reach = self._number[entry.source], self._number[entry.target], Reach.of(demand)
        match entry.cause:
            case "no-route":
                return "a route leads there" if target in self._reached(source, Reach()) else None
            case "out-of-reach":
                if target in self._reached(source, reach):
                    return "a route is within its reach"
            case "full-cut":
                if roomy := [f for f in entry.fibres if not 0 <= f < len(self._free) or self._free[f]]:
                    return f"fibre {roomy[0]} is not full"
                if target in self._reached(source, Reach(), frozenset(entry.fibres)):
                    return "a route avoids the fibres that it lists"
                return None if entry.fibres else "it lists no fibres"
            case "no-wavelength":
                if target in self._reached(source, reach, free_only=True):
                    return "a wavelength is free along a route within its reach"
            case _:
                return "there is no such cause"
        if entry.cause == "no-wavelength" and target in self._reached(source, reach):
            return None
        if target not in self._reached(source, Reach()):
            return "no route leads there at all"
        return "no route is within its reach" if entry.cause == "no-wavelength" else None

    def _spread(
        self, source: int, reach: Reach, without: frozenset[int] = frozenset(), free_only: bool = False
    ) -> frozenset[int]:
        """The nodes within reach; with `free_only`, on one free wavelength."""
        seen: dict[int, dict[tuple[int, float, float], int]] = defaultdict(dict)
        waiting = {((0, 0.0, 0.0), source): -1}
        heap = [((0, 0.0, 0.0), 0, source)]
        while heap:
            used, depth, node = heapq.heappop(heap)
            wavelengths = waiting.pop((used, node))
            for (hops, km, back), earlier in seen[node].items():
                if hops <= used[0] and km <= used[1] and back <= used[2]:
                    wavelengths &= ~earlier
            if not wavelengths:
                continue
            seen[node][used] = seen[node].get(used, 0) | wavelengths
            for arc in self._arcs.get(node, ()):
                onward = wavelengths & self._free[arc.fibre] if free_only else wavelengths
                if onward and arc.fibre not in without and (further := reach.after(used, arc)):
                    if (further, arc.head) not in waiting:
                        heapq.heappush(heap, (further, depth + 1, arc.head))
                    waiting[further, arc.head] = waiting.get((further, arc.head), 0) | onward
        return frozenset(seen)
