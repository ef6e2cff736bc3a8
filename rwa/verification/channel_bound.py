"""The bound that a plan's prices by channel prove. docs/formulations.md derives the inequalities."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from operator import mul

import numpy as np

from rwa.model.parts import Demand
from rwa.model.plan import Objective
from rwa.verification.audit import Audit
from rwa.verification.chains import UNKNOWN, ExactChain, ExactChains, ExactPrices, Tolls
from rwa.verification.channels import ChannelTable, OwnCosts
from rwa.verification.distances import Reach
from rwa.verification.modes import widths_of
from rwa.verification.requests import RequestServing
from rwa.verification.ways import ExactRoutes, ExactWays
from rwa.verification.windows import ExactWindows, Journey

_MUST_CARRY = 2**60
"""What a request that has to be carried pays where it has no way. It is above every way's cost."""
_LEVELS = (Objective.MIN_WAVELENGTHS, Objective.MIN_CONGESTION)


def channel_bound(audit: Audit) -> Fraction | None:
    """For a plan with no faults, rounded to a value that a plan can have. None if the prices rule nothing out."""
    plan, demands, level = audit.plan, audit.plan.instance.demands, audit.plan.certificate.level_ruled_out
    if plan.objective in _LEVELS and level is None:
        return None
    slots = level if level and plan.objective == Objective.MIN_WAVELENGTHS else plan.wavelengths
    widest = max((widths_of(plan.instance, demand) or [(1, None)])[-1][0] for demand in demands) if demands else 1
    is_open = audit.spectrum.open_channels(slots, existing_only=True)
    table = ChannelTable(audit.fibres, plan.certificate, is_open, widest, _own_costs(audit))
    if plan.objective == Objective.MAX_ACCEPTED:
        return _most_accepted(audit, table)
    ways = _ways(audit, table, dict.fromkeys(demands, _MUST_CARRY))
    needed = ways.needed([_MUST_CARRY if cost is None else cost for cost in _cheapest(ways)])
    if level and plan.objective in _LEVELS:
        room = level - audit.spectrum.load(existing_only=True) if plan.objective == Objective.MIN_CONGESTION else None
        return Fraction(level + 1) if needed > table.offered(room) else None
    costs, per_unit = audit.fibre_costs()
    lit = sum(map(mul, costs, audit.spectrum.load(True, plan.objective == Objective.MIN_LOAD).tolist()))
    least = Fraction(lit, per_unit) + max((needed - table.offered()) / table.unit, Fraction(0))
    return math.ceil(least / audit.step()) * audit.step()


def _most_accepted(audit: Audit, table: ChannelTable) -> Fraction:
    """Each request earns its weight less what its cheapest way pays."""
    demands, exact = audit.plan.instance.demands, {each: exact * table.unit for each, exact in audit.weights.items()}
    scale = math.lcm(*(weight.denominator for weight in exact.values()))
    ways = _ways(audit, table, {demand: math.ceil(exact[demand.weight]) for demand in demands})
    weights = [int(exact[demand.weight] * scale) for demand in demands]
    costs = zip(weights, _cheapest(ways), strict=True)
    paid = [weight if cost is None else min(weight, cost * scale) for weight, cost in costs]
    earned = sum(demand.count * weight for demand, weight in zip(demands, weights, strict=True))
    most = (Fraction(earned - ways.needed(paid, scale), scale) + table.offered()) / table.unit
    return math.floor(most / audit.step()) * audit.step()


def _own_costs(audit: Audit) -> OwnCosts:
    """With duplex, one fibre of each cable has the cost of both, so that it is rounded once."""
    plan, (costs, per_unit) = audit.plan, audit.fibre_costs()
    if plan.objective not in (Objective.MIN_LOAD, Objective.MIN_LENGTH):
        return OwnCosts()
    if plan.instance.duplex:
        costs = [(costs[at] + costs[twin]) * (at < twin) for at, twin in enumerate(audit.fibres.twin.tolist())]
    exact = [Fraction(cost, per_unit) for cost in costs]
    return OwnCosts(per_slot=exact) if plan.objective == Objective.MIN_LOAD else OwnCosts(per_lightpath=exact)


def _ways(audit: Audit, table: ChannelTable, ceilings: Mapping[Demand, int]) -> ExactRoutes:
    search = _Search(audit, table, ceilings)
    return _ChannelWays(audit, audit.requests, search) if audit.requests else _ChannelRoutes(audit, search)


def _cheapest(ways: ExactRoutes) -> list[int | None]:
    """By demand. Searches toward one target share their tables, so they are made together."""
    order = sorted(range(len(ways.demands)), key=lambda at: ways.demands[at].target)
    return [cost for _, cost in sorted(zip(order, ways.cheapest(order), strict=True))]


class _Search:
    def __init__(self, audit: Audit, table: ChannelTable, ceilings: Mapping[Demand, int]) -> None:
        """From its ceiling on, a demand's cost makes no difference, and it counts as having no way."""
        self._audit, self.ceilings, nothing = audit, ceilings, [0] * len(audit.fibres)
        self.chains = ExactChains(audit.fibres, audit.clock)
        self._cheapest = cache(ExactWindows(self.chains, table).cheapest)
        least = np.minimum(table.blocks(1).on_fibre.min(axis=1, initial=math.inf), _MUST_CARRY).astype(np.int64)
        self.least = ExactPrices(least.tolist(), nothing, [0] * len(audit.fibres.number))
        """Each fibre's cheapest slot. It only guides the order of searches."""

    def route(self, demand: Demand, lightpaths: float, barred: Collection[int] = ()) -> ExactChain | None:
        """Call it within `Clock.ask`."""
        number, widths = self._audit.fibres.number, tuple(widths_of(self._audit.plan.instance, demand))
        ends, via = (number[demand.source], number[demand.target]), tuple(number[site] for site in demand.via)
        closed = frozenset(self.chains.rules.barred(demand).union(barred))
        most = lightpaths if self.chains.may_regenerate(demand) else 1
        return self._cheapest(Journey(*ends, widths, Reach.of(demand), closed, via, most), self.ceilings[demand])

    def asked(self, demand: Demand, lightpaths: float, barred: Collection[int] = ()) -> ExactChain | None:
        return self._audit.clock.ask(partial(self.route, demand, lightpaths, barred), UNKNOWN, free=False)


class _ChannelRoutes(ExactRoutes):
    def __init__(self, audit: Audit, search: _Search) -> None:
        super().__init__(audit, search.least)
        self._search = search

    def cheapest(self, positions: Sequence[int]) -> list[int | None]:
        return [found and found.cost for found in (self._search.asked(self.demands[at], 1) for at in positions)]


class _ChannelWays(ExactWays):
    """A route of a pair, or a diverse one, may here be regenerated at will."""

    def __init__(self, audit: Audit, requests: RequestServing, search: _Search) -> None:
        super().__init__(audit, requests, search.least, {})
        self._search = search

    def _chain_cost(self, demand: Demand) -> int | None:
        lightpaths = math.inf
        if self._chains.may_regenerate(demand):
            if (fewest := self.audit.clock.ask(partial(self._search.chains.cheapest, demand), UNKNOWN)) is None:
                return None
            lightpaths = math.inf if fewest is UNKNOWN else fewest.regenerations + 1
        found = self._search.asked(demand, lightpaths)
        return found and found.cost

    def _own_route(
        self, demand: Demand, barred: frozenset[int], tolls: Tolls = (), free: bool = True
    ) -> ExactChain | None:
        return self._search.asked(demand, math.inf, barred)

    def _pair_cost(self, demand: Demand) -> int | None:
        def route(barred: Collection[int]) -> tuple[int, Sequence[int]] | None:
            found = self._search.route(demand, math.inf, barred)
            return found and (found.cost, found.route)

        split = partial(self._pairs.split, demand, 0, self._search.ceilings[demand], route)
        if (found := self.audit.clock.ask(split, None, free=False)) is None:
            return 0
        self.audit.clock.doubts += not found.is_exact
        return found.least
