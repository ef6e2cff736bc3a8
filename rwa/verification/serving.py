"""Which demand each lightpath serves, and whether the counts add up."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from rwa.model.parts import Demand
from rwa.model.plan import Blocked, Lightpath, Objective, Plan
from rwa.verification.routes import Fault, Routes


def may_serve(lit: Lightpath, demand: Demand) -> bool:
    """One that names its services serves no others."""
    return not lit.services or demand.service in lit.services


class Serving:
    """For routes that have no faults."""

    def __init__(self, plan: Plan, routes: Routes) -> None:
        self.plan, self.routes, self.demands = plan, routes, plan.instance.demands
        self.between: dict[tuple[str, str], list[int]] = defaultdict(list)
        for position, demand in enumerate(self.demands):
            self.between[demand.source, demand.target].append(position)
        self.served = [0] * len(self.demands)
        self.faults: list[Fault] = []
        self._uses_names = any(path.services for path in plan.lightpaths) or any(
            entry.services for entry in plan.blocked
        )
        """Plans of earlier releases name services only in their demands."""
        self._credit()

    def _credit(self) -> None:
        unnamed = defaultdict(list)
        for at, path in enumerate(self.plan.lightpaths):
            candidates = self.between.get((path.source, path.target), ())
            if path.margin_db is not None or (path.mode is not None and not path.existing):
                self.faults.append((at, "it names a mode or a margin, and its demand has no rate"))
            elif path.demand is not None:
                if path.demand in candidates:
                    self._serve(at, path.demand)
                else:
                    self.faults.append((at, f"demand {path.demand} is not one of this pair"))
            elif path.existing:
                if len(candidates) == 1 and may_serve(path, self.demands[candidates[0]]):
                    unnamed[candidates[0]].append(at)
            elif len(candidates) == 1:
                self._serve(at, candidates[0])
            else:
                many = "its pair has several demands, and it names none"
                self.faults.append((at, many if candidates else "nothing asks for it"))
        # Lightpaths in service beyond what is now asked take their channels and count for nothing.
        named = Counter(path.demand for path in self.plan.lightpaths if path.existing)
        for position, lit in unnamed.items():
            demand = self.demands[position]
            lit.sort(key=lambda at: bool(self.routes.beyond_reach(at, demand)))
            for at in lit[: max(demand.count - named[position], 0)]:
                self._serve(at, position)

    def _serve(self, at: int, position: int) -> None:
        demand = self.demands[position]
        self.served[position] += 1
        if (demand.max_hops or demand.max_km) and (fault := self.routes.beyond_reach(at, demand)):
            self.faults.append((at, fault))
        if self._uses_names and (fault := self.name_fault(self.plan.lightpaths[at], demand)):
            self.faults.append((at, fault))

    def name_fault(self, entry: Lightpath | Blocked, demand: Demand) -> str | None:
        """For a lightpath that serves the demand, or an entry that blocks it."""
        if not self._uses_names or entry.services == demand.services or demand.service in entry.services:
            return None
        return f"it names {', '.join(entry.services) or 'no service'}, and its demand is {demand.service or 'unnamed'}"

    def count_faults(self) -> Iterator[str]:
        missing: dict[tuple[str, str], int] = defaultdict(int)
        may_block = self.plan.objective == Objective.MAX_ACCEPTED
        for demand, carried in zip(self.demands, self.served, strict=True):
            if carried > demand.count or (carried < demand.count and not may_block):
                yield f"{demand.source} > {demand.target} has {carried} lightpaths, but asks for {demand.count}"
            if carried < demand.count:
                missing[demand.source, demand.target] += demand.count - carried
        listed: dict[tuple[str, str], int] = defaultdict(int)
        by_demand: Counter[int] = Counter()
        for entry in self.plan.blocked:
            ends = entry.source, entry.target
            listed[ends] += entry.count
            if entry.count < 1:
                yield f"a blocked entry for {entry.source} > {entry.target} must count at least 1"
            elif entry.demand is not None and entry.demand not in self.between.get(ends, ()):
                yield f"a blocked entry for {entry.source} > {entry.target} names another pair's demand"
            elif entry.demand is not None:
                by_demand[entry.demand] += entry.count
                if fault := self.name_fault(entry, self.demands[entry.demand]):
                    yield f"a blocked entry for {entry.source} > {entry.target}: {fault}"
        doubtful = set() if missing == listed else {*missing, *listed}
        for source, target in sorted(ends for ends in doubtful if missing[ends] != listed[ends]):
            counts = f"{listed[source, target]} listed as blocked, but {missing[source, target]} not carried"
            yield f"{source} > {target} has {counts}"
        for position, count in by_demand.items():
            if count > (short := self.demands[position].count - self.served[position]):
                yield f"demand {position} has {count} listed as blocked, but {short} not carried"
