"""Services that are carried whole or not at all.

The solvers accept each request by itself, so their bound holds here too. Where their plan has a part of a service,
a branch and bound leaves that service out, or gives it a weight that puts it before all others.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from rwa.base import limits, notes
from rwa.base.errors import Interrupted, NoPlanError
from rwa.base.exact import as_number, exactly
from rwa.engine.buying import FOR_LACK_OF_ROOM
from rwa.engine.options import Options
from rwa.engine.situation import Situation
from rwa.engine.stages import Presentation, Solve, Stages
from rwa.model.band import band_of
from rwa.model.diversity import diverse_among
from rwa.model.grooming import served_demands
from rwa.model.instance import Instance
from rwa.model.narrowing import Narrowing, blocked_as, blocked_positions
from rwa.model.parts import Demand
from rwa.model.plan import NOT_WHOLE, Lightpath, Objective, Plan
from rwa.model.requests import requests_in
from rwa.solver.incumbent import relative_gap
from rwa.solver.outcome import completed, valued

_PROOF = "branching on whole services"
_FIRST_SHARE, _BRANCH_SHARE = 2 / 3, 1 / 8
"""Of the time limit, and of what is left of it."""
_MOST_BRANCHES = 200
_NO_ROOM = "no room was found for all of the service, which is carried whole or not at all"


class _Branch(NamedTuple):
    carried: frozenset[str]
    left_out: frozenset[str]
    bound: Fraction


def with_whole_services(solve: Solve, situation: Situation, options: Options, show: Presentation | None) -> Plan:
    if situation.objective != Objective.MAX_ACCEPTED or not any(d.whole for d in situation.instance.demands):
        return solve(situation, options, show)
    shorter = replace(options, time_limit=_FIRST_SHARE * options.time_limit)
    loose = _in_any_part(situation.instance, enumerate(situation.instance.demands))

    def so_far(plan: Plan) -> Plan:
        widened = loose.widened(plan, ())
        return _judged(_trimmed(widened), widened, situation)

    first = solve(situation._replace(instance=loose.instance), shorter, show and (lambda plan: show(so_far(plan))))
    if not _in_part(root := loose.widened(first, ())):
        return completed(root, situation.repair)
    search = _Search(solve, situation, root, Stages(options, options.time_limit - root.seconds, root.seconds))
    try:
        with notes.muted():
            search.run(options.gap)
    except Interrupted:
        raise Interrupted(show and show(search.plan())) from None
    plan = search.plan()
    return search.stages.ended(plan, search.stages.cause_of(plan))


def _in_any_part(asked: Instance, parts: Iterable[tuple[int, Demand]]) -> Narrowing:
    return Narrowing(asked, ((at, replace(demand, whole=False)) for at, demand in parts))


class _Search:
    def __init__(self, solve: Solve, situation: Situation, root: Plan, stages: Stages) -> None:
        self._solve, self._situation, self._root, self.stages = solve, situation, root, stages
        self._demands = demands = situation.instance.demands
        self._best, self._open = _trimmed(root), [_Branch(frozenset(), frozenset(), exactly(root.bound))]
        self._unsettled = list[Fraction]()
        """The bounds of the branches that are neither closed nor split."""
        self._lit = _already_lit(root)
        self._bonus = 1 + sum(demand.count * exactly(demand.weight) for demand in demands)
        stages.count(root)

    def run(self, gap: float) -> None:
        self._dive()
        least = min(demand.weight for demand in self._demands)
        if 2 * self._bonus > limits.WEIGHT_RATIO * least:
            return
        for _ in range(_MOST_BRANCHES):
            if not self._open or self.stages.is_due or relative_gap(self._best.value, float(self._bound())) <= gap:
                return
            if self._rounded(self._open[-1].bound) <= exactly(self._best.value):
                self._open.pop()
            else:
                self._open[-1:] = self._split(self._open[-1])

    def _dive(self) -> None:
        """Leave out the half of the partly carried services that have the least, until none is left."""
        plan, left_out = self._root, frozenset[str]()
        while partial := [name for name in _in_part(plan) if name not in left_out]:
            left_out = left_out.union(partial[: math.ceil(len(partial) / 2)])
            if self.stages.is_due or (tried := self._tried(frozenset(), left_out, plan)) is None:
                return
            plan = tried[0]

    def _split(self, branch: _Branch) -> list[_Branch]:
        is_root = not (branch.carried or branch.left_out)
        if (tried := (self._root, branch.bound) if is_root else self._tried(*branch[:2], self._best)) is None:
            self._unsettled.append(branch.bound)
            return []
        bound, settled = min(tried[1], branch.bound), branch.carried | branch.left_out
        if (name := next((name for name in _in_part(tried[0]) if name not in settled), None)) is None:
            self._unsettled.append(bound)
            return []
        # Of services that are alike, the first are carried first.
        alike = [other for other in self._alike(name) if other not in settled]
        carried, left_out = alike[: alike.index(name) + 1], alike[alike.index(name) :]
        return [
            _Branch(branch.carried.union(carried), branch.left_out, bound),
            _Branch(branch.carried, branch.left_out.union(left_out), bound),
        ]

    def _alike(self, name: str) -> list[str]:
        """In the order of the traffic."""
        diverse, kinds = diverse_among(self._demands), dict[str, list[Hashable]]()
        for at, demand in enumerate(self._demands):
            if demand.service:
                kind = at if at in diverse or self._situation.existing else replace(demand, service="-")
                kinds.setdefault(demand.service, []).append(kind)
        return [other for other, kind in kinds.items() if kind == kinds[name]]

    def _tried(self, carried: Collection[str], left_out: Collection[str], start: Plan) -> tuple[Plan, Fraction] | None:
        """The solvers' plan for a branch, and the branch's bound. None if time ran out before there was one."""
        asked, parts, entries, bonus = self._situation.instance, [], [], Fraction(0)
        diverse = diverse_among(self._demands)
        for at, demand in enumerate(self._demands):
            if at in diverse:  # it stays so, and thus alone on its lightpaths, though its rivals are left out
                demand = replace(demand, diversity=demand.diversity or f"only request {at}")
            if demand.service in left_out:
                if short := demand.count - self._lit[at]:
                    entries.append(blocked_as(asked, at, short, _NO_ROOM, NOT_WHOLE))
                demand = replace(demand, count=self._lit[at])
            elif demand.service in carried:
                bonus += demand.count * self._bonus
                demand = replace(demand, weight=as_number(exactly(demand.weight) + self._bonus))
            parts.append((at, demand))
        narrowing = _in_any_part(asked, parts)
        situation = self._situation._replace(instance=narrowing.instance, start=start, repair=None)
        try:
            found = self._solve(situation, replace(self.stages.options(_BRANCH_SHARE), gap=0), None)
        except NoPlanError:
            return None
        self.stages.count(found)
        plan = narrowing.widened(found, entries)
        if (candidate := _trimmed(plan)).value >= self._best.value and _is_within_band(candidate):
            self._best = candidate
        # Others keep apart from all that is lit under a name which the traffic lacks, so such a branch proves nothing.
        unlisted = {self._demands[at].service for at in diverse} - {d.service for d in narrowing.instance.demands}
        if any(not unlisted.isdisjoint(path.services) for path in situation.existing):
            return plan, exactly(self._root.bound)
        return plan, exactly(found.bound) - bonus + self._more_by_credit(left_out)

    def _more_by_credit(self, left_out: Collection[str]) -> Fraction:
        """Unnamed lightpaths in service could serve a part of those that are left out, and the branch lets none."""
        unnamed = {frozenset((path.source, path.target)) for path in self._situation.existing if not path.services}
        between = (d for d in self._demands if d.service in left_out and frozenset((d.source, d.target)) in unnamed)
        return sum((demand.count * exactly(demand.weight) for demand in between), Fraction(0))

    def _rounded(self, bound: Fraction) -> Fraction:
        """Down to a sum of whole services and of single requests."""
        totals = defaultdict[Hashable, Fraction](Fraction)
        for at, demand in enumerate(self._demands):
            is_whole = demand.whole and not self._situation.existing
            totals[demand.service if is_whole else at] += exactly(demand.weight) * (demand.count if is_whole else 1)
        numerators, denominators = zip(*(total.as_integer_ratio() for total in totals.values()), strict=True)
        step = Fraction(math.gcd(*numerators), math.lcm(*denominators))
        return bound // step * step

    def _bound(self) -> Fraction:
        bounds = [*self._unsettled, *(branch.bound for branch in self._open)]
        return max(exactly(self._best.value), self._rounded(max(bounds, default=Fraction(0))))

    def plan(self) -> Plan:
        return _judged(self._best, self._root, self._situation, self._bound())


def _judged(plan: Plan, root: Plan, situation: Situation, bound: Fraction | None = None) -> Plan:
    """With the certificate of the solve that let services be carried in part, and the `bound` of the branches."""
    plan = replace(plan, certificate=root.certificate, proof=root.proof)
    if bound is not None and bound < exactly(root.bound):
        plan = valued(replace(plan, proof=_PROOF), plan.value, as_number(bound))
    else:
        plan = valued(plan, plan.value, root.bound)
    return completed(plan, situation.repair)


def _is_within_band(plan: Plan) -> bool:
    """The modes of a service that is left out still narrow the band."""
    band, new = band_of(plan.instance), (path for path in plan.lightpaths if not path.existing)
    return band is None or all(path.wavelength in band and path.wavelength + path.slots <= band.stop for path in new)


def _already_lit(plan: Plan) -> Counter[int]:
    """By demand, the requests that lightpaths in service serve with nothing added, or with only a new backup."""
    found = Counter[int]()
    for request in _requests(plan):
        if lit := next((path for path in request if path.existing), None):
            added = [c.demand for c in lit.clients if c.added and all(path.existing for path in request)]
            found.update(at for at in served_demands(lit) if at not in added)
    return found


def _requests(plan: Plan) -> list[list[Lightpath]]:
    return [[plan.lightpaths[at] for route in routes for at in route] for routes in requests_in(plan.lightpaths)]


def _in_part(plan: Plan) -> list[str]:
    """The whole services that gain some requests and lack others, those that lack the greatest share first."""
    asked, short, lit = Counter[str](), Counter[str](), Counter[str]()
    already = _already_lit(plan)
    for at, demand in enumerate(plan.instance.demands):
        if demand.whole and demand.service:
            asked[demand.service] += demand.count
            lit[demand.service] += already[at]
    for entry in plan.blocked:
        short.update(dict.fromkeys(entry.services, entry.count))
    partial = [name for name in asked if short[name] and asked[name] - short[name] > lit[name]]
    return sorted(partial, key=lambda name: -short[name] / asked[name])


def _trimmed(plan: Plan) -> Plan:
    """Without what it adds for services that it does not carry whole. Its bound is still to be set."""
    demands = plan.instance.demands
    while partial := set(_in_part(plan)):
        kept, dropped = list[Lightpath](), Counter[int]()
        for request in _requests(plan):
            if not any(path.existing for path in request) and not partial.isdisjoint(request[0].services):
                dropped.update(served_demands(request[0]))
            elif all(path.existing for path in request):
                dropped.update(c.demand or 0 for c in request[0].clients if c.added and c.service in partial)
                kept += [_without_added(path, partial) for path in request]
            else:
                kept += request
        blocked = []
        for entry, at in zip(plan.blocked, blocked_positions(plan), strict=True):
            if demands[at].service in partial and entry.request is None:
                dropped[at] += entry.count
            elif entry.cause in (*FOR_LACK_OF_ROOM, "diversity"):  # the slots that are now free may belie it
                blocked.append(
                    replace(entry, reason="no free routes were found for it", cause="no-way-found", fibres=())
                )
            else:
                blocked.append(entry)
        for at, count in dropped.items():
            cause = NOT_WHOLE if demands[at].whole else "no-way-found"
            reason = _NO_ROOM if demands[at].whole else "it was groomed with a service that is not carried"
            blocked.append(blocked_as(plan.instance, at, count, reason, cause))
        plan = replace(plan, lightpaths=tuple(kept), blocked=tuple(sorted(blocked, key=lambda e: e.demand or 0)))
    carried = Counter({at: demand.count for at, demand in enumerate(demands)})
    for entry, at in zip(plan.blocked, blocked_positions(plan), strict=True):
        carried[at] -= entry.count
    return replace(plan, value=as_number(sum(count * exactly(demands[at].weight) for at, count in carried.items())))


def _without_added(path: Lightpath, names: Collection[str]) -> Lightpath:
    clients = tuple(client for client in path.clients if not (client.added and client.service in names))
    if len(clients) == len(path.clients):
        return path
    services = tuple(dict.fromkeys(client.service for client in clients if client.service))
    demand = next((client.demand for client in clients if client.demand is not None), None)
    return replace(path, clients=clients, services=services, demand=demand)
