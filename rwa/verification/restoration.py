"""Checks what is restored after a failure, and the bound that its prices by channel prove."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

import numpy as np

from rwa.model.bill import dark_fibres
from rwa.model.plan import Certificate, Lightpath, Plan
from rwa.model.requests import LitRoute
from rwa.model.restoration import BY_INTEGER_PROGRAM, BY_PRICES, Outage, Restoration, Unrestored
from rwa.verification import Verdict
from rwa.verification.chains import UNKNOWN
from rwa.verification.channels import ChannelTable, channel_price_faults
from rwa.verification.claims import as_written
from rwa.verification.clock import Clock
from rwa.verification.detours import DetourRules
from rwa.verification.distances import Reach
from rwa.verification.routes import Routes
from rwa.verification.spectrum import SpectrumUse
from rwa.verification.windows import ExactWindows, Journey


class RestorationJudge:
    """For a plan that has no faults. It holds what all failures share."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.rules, self.unlit = plan, DetourRules(plan, Clock(0, 0)), dark_fibres(plan)
        self.routes = Routes(plan, self.rules.fibres)
        self.owner = {
            at: n for n, request in enumerate(self.rules.requests) for route in request.routes for at in route
        }
        """By lightpath, the place of its request."""

    def verdict(self, outage: Outage, claimed: Restoration, seconds: float, with_causes: bool = False) -> Verdict:
        """`seconds` are for the searches that can grow exponentially. The causes take a search for each request."""
        clock = self.rules.chains.clock = Clock(seconds, len(self.rules.fibres))
        aftermath = _Aftermath(self, outage, claimed)
        if faults := aftermath.faults() or (with_causes and list(aftermath.cause_faults(clock))):
            return Verdict(tuple(faults))
        certified = as_written(aftermath.most_weight(clock))
        if certified <= claimed.restored_weight_bound:
            return Verdict((), certified)
        if clock.doubts:
            return Verdict((), certified, f"there was time to recompute only a bound of {certified}")
        if claimed.proof == BY_PRICES:
            return Verdict(
                (f"the bound is {claimed.restored_weight_bound}, but the certificate proves only {certified}",),
                certified,
            )
        return Verdict((), certified, f"the certificate proves {certified}; the bound rests on an {claimed.proof}")


class _Aftermath:
    def __init__(self, judge: RestorationJudge, outage: Outage, claimed: Restoration) -> None:
        self._judge, self._outage, self._claimed, self._rules = judge, outage, claimed, judge.rules
        self._paths, self._requests = judge.plan.lightpaths, judge.rules.requests
        self._down = set(judge.routes.owner[np.isin(judge.routes.fibre, outage.fibres)].tolist())
        hit = {at: self._hit(at) for at in sorted({judge.owner[at] for at in self._down})}
        self._lost = {at: routes for at, routes in hit.items() if all(routes)}
        """By request and route, the lightpaths that are down."""
        self._new = dict(zip(claimed.replaces, claimed.restoration, strict=False))
        self._restored = {judge.owner.get(at, -1) for at in self._new}
        self._survivors = [path for at, path in enumerate(self._paths) if at not in self._down]

    def _hit(self, request: int) -> list[list[int]]:
        return [[at for at in route if at in self._down] for route in self._requests[request].routes]

    def _running(self, with_detours: bool) -> dict[int, list[LitRoute]]:
        """For the requests that are restored or diverse."""
        new = self._new if with_detours else {}
        return {
            request: [
                [new.get(at, self._paths[at]) for at in route]
                for route in self._requests[request].routes
                if all(at in new or at not in self._down for at in route)
            ]
            for request in {*self._rules.rivals, *self._restored}
        }

    def _with_only(self, lightpaths: Sequence[Lightpath]) -> tuple[Plan, Routes]:
        plan = replace(self._judge.plan, lightpaths=lightpaths)
        return plan, Routes(plan, self._rules.fibres)

    def faults(self) -> list[str]:
        checks = self._replacement_faults, self._lightpath_faults, self._route_faults, self._figure_faults
        return next(filter(None, (list(check()) for check in checks)), [])

    def _replacement_faults(self) -> Iterator[str]:
        if not len(self._new) == len(self._claimed.replaces) == len(self._claimed.restoration):
            yield "each new lightpath has to replace a lightpath of its own"
        for request in sorted(self._restored):
            replaced = sorted(at for at in self._new if self._judge.owner.get(at, -1) == request)
            if replaced not in self._lost.get(request, ()):
                yield f"lightpath {replaced[0]} is replaced, but not as all that one route of a lost request has lost"

    def _lightpath_faults(self) -> Iterator[str]:
        replaced, dark = self._claimed.replaces, self._judge.unlit.union(self._outage.fibres)
        # The detours come last, so that a clash is laid to them.
        plan, routes = self._with_only([*self._survivors, *(replace(p, existing=False) for p in self._new.values())])
        faults = (routes.faults() or SpectrumUse(plan, routes).faults()) if replaced else []
        yield from (f"the detour of lightpath {replaced[at - len(self._survivors)]}: {fault}" for at, fault in faults)
        for at, path in () if faults else self._new.items():
            own = ["it takes a fibre that is dark"] * (not dark.isdisjoint(path.fibres))
            for fault in [*own, *self._rules.lightpath_faults(self._paths[at], path)]:
                yield f"the detour of lightpath {at}: {fault}"

    def _route_faults(self) -> Iterator[str]:
        running = self._running(with_detours=True)
        for at in sorted(self._restored):
            yield from (
                f"request {self._requests[at].number}: {fault}" for fault in self._rules.route_faults(at, running)
            )

    def _figure_faults(self) -> Iterator[str]:
        claimed, restored = self._claimed, [self._requests[at] for at in self._restored]
        count, weight = sum(each.carried for each in restored), sum((each.weight for each in restored), Fraction(0))
        if (claimed.restored, claimed.restored_weight) != (count, as_written(weight)):
            said = f"{claimed.restored} are said to be restored, with a weight of {claimed.restored_weight}"
            yield f"{said}, but the detours make it {count} and {as_written(weight)}"
        is_open = claimed.restored_weight < claimed.restored_weight_bound
        if not claimed.restored_weight <= claimed.restored_weight_bound or claimed.restored_bound < count + is_open:
            yield "more is restored than the bound allows, or the two bounds disagree"
        down = sorted(self._requests[at].number for at in self._lost if at not in self._restored)
        if sorted(entry.request for entry in claimed.unrestored) != down:
            yield "the requests that are listed as not restored are not those that stay down"
        else:
            for entry, at in self._unrestored():
                if (entry.count, entry.services) != (self._requests[at].carried, self._requests[at].services):
                    yield f"request {entry.request} is listed with other services than it carries"
        if not claimed.restored_bound <= sum(self._requests[at].carried for at in self._lost):
            yield "the bound is above all that is lost"
        if claimed.proof not in (BY_PRICES, BY_INTEGER_PROGRAM):
            yield f"its proof, {claimed.proof!r}, is none that a restoration can have"
        yield from channel_price_faults(claimed.certificate, self._rules.fibres, self._judge.plan.wavelengths)

    def _unrestored(self) -> Iterator[tuple[Unrestored, int]]:
        """Each with the place of its request."""
        place = {self._requests[at].number: at for at in self._lost}
        return ((entry, place[entry.request]) for entry in self._claimed.unrestored)

    def cause_faults(self, clock: Clock) -> Iterator[str]:
        """Whether a route is left, and one within reach, if every slot were free."""
        is_open = np.ones((len(self._rules.fibres), 1), bool)
        is_open[[*self._judge.unlit, *self._outage.fibres]] = False
        windows = ExactWindows(self._rules.chains, ChannelTable(self._rules.fibres, Certificate(()), is_open, 1))
        running = self._running(with_detours=True)

        @cache
        def exists(journey: Journey, with_reach: bool) -> bool | None:
            mode, reach = (journey.widths[0][1], journey.reach) if with_reach else (None, Reach())
            found = clock.ask(partial(windows.cheapest, journey._replace(widths=((1, mode),), reach=reach), 1), UNKNOWN)
            return None if found is UNKNOWN else found is not None

        for entry, at in self._unrestored():
            request, site = self._requests[at], self._outage.site
            if site in self._rules.ends_of(at):
                possible = {"end"} if entry.reason == f"it ends at {site}" else set()
            else:
                possible, shunned = {"routes", "reach", "spectrum", "undecided"}, self._rules.shunned(at, running)
                ways = [
                    list(self._rules.journeys(request, route, hit, shunned))
                    for route, hit in zip(request.routes, self._lost[at], strict=True)
                ]
                # A journey ignores the other detours of its route, and all vias but one.
                sure = [way[0] for way in ways if len(way) == 1 and sum(bool(d.via) for d in request.demands) < 2]
                for with_reach, milder in ((False, {"routes"}), (True, {"routes", "reach"})):
                    if any(exists(journey, with_reach) for journey in sure):
                        possible -= milder
                    elif all(any(exists(journey, with_reach) is False for journey in way) for way in ways):
                        possible &= {*milder, "undecided"}
            if entry.cause not in possible:
                yield f"request {entry.request} does not stay down for this cause: {entry.cause}, {entry.reason}"

    def most_weight(self, clock: Clock) -> Fraction:
        """Each lost request earns its weight less its cheapest detours. Rounded to a weight that they can have."""
        weights = {
            at: self._requests[at].weight for at in self._lost if self._outage.site not in self._rules.ends_of(at)
        }
        at_stake = sum(weights.values(), Fraction(0))
        if not (weights and self._claimed.certificate.channel_prices):
            return at_stake
        table, running = self._table(), self._running(with_detours=False)
        windows = ExactWindows(self._rules.chains, table)

        @cache
        def cheapest(journey: Journey, ceiling: int) -> int:
            found = clock.ask(partial(windows.cheapest, journey, ceiling), UNKNOWN)
            return ceiling if found is None else found.cost

        most = table.offered() / table.unit
        for at, weight in weights.items():
            paid = ceiling = math.ceil(weight * table.unit)
            for route, hit in zip(self._requests[at].routes, self._lost[at], strict=True):
                if all(n in self._new and table.is_free(self._new[n]) for n in hit):
                    paid = 0
                elif paid:
                    journeys = self._rules.journeys(self._requests[at], route, hit, self._rules.shunned(at, running))
                    paid = min(paid, sum(cheapest(journey, ceiling) for journey in journeys))
            most += max(weight - paid / table.unit, Fraction(0))
        numerators, denominators = zip(*(weight.as_integer_ratio() for weight in weights.values()), strict=True)
        step = Fraction(math.gcd(*numerators), math.lcm(*denominators))
        return min(most // step * step, at_stake)

    def _table(self) -> ChannelTable:
        is_open = SpectrumUse(*self._with_only(self._survivors)).open_channels(self._judge.plan.wavelengths)
        is_open[[*self._judge.unlit, *self._outage.fibres]] = False
        widest = max(self._paths[at].slots for at in self._down)
        return ChannelTable(self._rules.fibres, self._claimed.certificate, is_open, widest)
