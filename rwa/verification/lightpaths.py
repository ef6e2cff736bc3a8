"""Routes, wavelengths and counts."""

from __future__ import annotations

import math
from collections import Counter, defaultdict

from rwa.model.plan import Lightpath, Objective, Plan

KM_TOLERANCE = 1 + 1e-9


class Audit:
    """Walks through a plan once. `faults` lists what is wrong; the other fields hold what was counted."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.instance = plan, plan.instance
        self.faults: list[str] = []
        self.partner = self._partners() if self.instance.duplex else {}
        self.users: list[dict[int, int]] = [{} for _ in self.instance.fibres]
        """By fibre: the lightpath on each wavelength."""
        self.served: Counter[int] = Counter()
        self.served_by_existing: Counter[int] = Counter()
        self._unavailable = [frozenset(fibre.unavailable) for fibre in self.instance.fibres]
        self._demands_of = defaultdict(list)
        for position, demand in enumerate(self.instance.demands):
            self._demands_of[demand.source, demand.target].append(position)

        given = self.instance.wavelengths
        if plan.objective != Objective.MIN_WAVELENGTHS and given not in (None, plan.wavelengths):
            self.faults.append(f"the plan has {plan.wavelengths} wavelengths, but its instance {given}")
        for number, path in enumerate(plan.lightpaths):
            if fault := self._route_fault(path) or self._channel_fault(number, path) or self._demand_fault(path):
                self.faults.append(f"lightpath {number} ({path.source} > {path.target}): {fault}")
        if not self.faults:
            self._check_counts()

    def _partners(self) -> dict[int, int]:
        unpaired: dict[tuple[str, str], list[int]] = defaultdict(list)
        partner = {}
        for position, fibre in enumerate(self.instance.fibres):
            if opposite := unpaired[fibre.target, fibre.source]:
                partner[position] = opposite.pop(0)
                partner[partner[position]] = position
            else:
                unpaired[fibre.source, fibre.target].append(position)
        return partner

    def taken(self, path: Lightpath) -> tuple[int, ...]:
        """The fibres on which a lightpath takes its wavelength."""
        return (*path.fibres, *map(self.partner.__getitem__, path.fibres)) if self.instance.duplex else path.fibres

    def _name(self, fibre: int) -> str:
        return f"fibre {fibre} ({self.instance.fibres[fibre].source} > {self.instance.fibres[fibre].target})"

    def _route_fault(self, path: Lightpath) -> str | None:
        nodes, fibres = path.nodes, self.instance.fibres
        if not path.fibres or len(nodes) != len(path.fibres) + 1:
            return f"{len(nodes)} nodes and {len(path.fibres)} fibres make no route"
        if (nodes[0], nodes[-1]) != (path.source, path.target):
            return f"its route runs from {nodes[0]} to {nodes[-1]}"
        if len(set(nodes)) != len(nodes):
            return "its route visits a node twice"
        for hop, fibre in enumerate(path.fibres):
            if not 0 <= fibre < len(fibres):
                return f"there is no fibre {fibre}"
            if fibres[fibre].source != nodes[hop] or fibres[fibre].target != nodes[hop + 1]:
                return f"{self._name(fibre)} does not run from {nodes[hop]} to {nodes[hop + 1]}"
        return None

    def _channel_fault(self, number: int, path: Lightpath) -> str | None:
        wavelength = path.wavelength
        if not 1 <= wavelength <= self.plan.wavelengths:
            return f"wavelength {wavelength} is not between 1 and {self.plan.wavelengths}"
        if self.instance.duplex and (lonely := [fibre for fibre in path.fibres if fibre not in self.partner]):
            return f"{self._name(lonely[0])} has no reverse, which duplex needs"
        for fibre in self.taken(path):
            if wavelength in self._unavailable[fibre]:
                return f"wavelength {wavelength} is unavailable on {self._name(fibre)}"
            if (other := self.users[fibre].setdefault(wavelength, number)) != number:
                return f"it clashes with lightpath {other} on wavelength {wavelength} of {self._name(fibre)}"
        return None

    def _demand_fault(self, path: Lightpath) -> str | None:
        candidates = self._demands_of.get((path.source, path.target), [])
        if path.demand is not None:
            if path.demand not in candidates:
                return f"demand {path.demand} is not one of this pair"
            candidates = [path.demand]
        elif path.existing and (len(candidates) != 1 or self._is_met(candidates[0])):
            return None  # in service beyond what is now asked: it takes its channels and counts for nothing
        if len(candidates) != 1:
            return "its pair has several demands, and it names none" if candidates else "nothing asks for it"
        demand = self.instance.demands[candidates[0]]
        if demand.max_hops is not None and len(path.fibres) > demand.max_hops:
            return f"its {len(path.fibres)} hops pass the limit of {demand.max_hops}"
        if demand.max_km is not None:
            km = math.fsum(self.instance.fibres[fibre].length_km or 0 for fibre in path.fibres)
            if km > demand.max_km * KM_TOLERANCE:
                return f"its {km:g} km pass the limit of {demand.max_km:g} km"
        self.served[candidates[0]] += 1
        self.served_by_existing[candidates[0]] += path.existing
        return None

    def _is_met(self, position: int) -> bool:
        return self.served_by_existing[position] >= self.instance.demands[position].count

    def _check_counts(self) -> None:
        missing: Counter[tuple[str, str]] = Counter()
        for position, demand in enumerate(self.instance.demands):
            carried = self.served[position]
            if carried > demand.count or (carried < demand.count and self.plan.objective != Objective.MAX_ACCEPTED):
                self.faults.append(
                    f"{demand.source} > {demand.target} has {carried} lightpaths, but asks for {demand.count}"
                )
            if carried < demand.count:
                missing[demand.source, demand.target] += demand.count - carried
        listed: Counter[tuple[str, str]] = Counter()
        for entry in self.plan.blocked:
            listed[entry.source, entry.target] += entry.count
            if entry.count < 1:
                self.faults.append(f"a blocked entry for {entry.source} > {entry.target} must count at least 1")
        for source, target in sorted(pair for pair in {*missing, *listed} if missing[pair] != listed[pair]):
            counts = f"{listed[source, target]} listed as blocked, but {missing[source, target]} not carried"
            self.faults.append(f"{source} > {target} has {counts}")

    def value(self) -> float:
        match self.plan.objective:
            case Objective.MAX_ACCEPTED:
                total = math.fsum(self.instance.demands[at].weight * count for at, count in self.served.items())
                return int(total) if total.is_integer() else total
            case Objective.MIN_WAVELENGTHS:
                return max((path.wavelength for path in self.plan.lightpaths), default=0)
            case Objective.MIN_CONGESTION:
                return max(map(len, self.users), default=0)
        return sum(map(len, self.users))
