"""The problem of carrying everything at the least cost."""

from __future__ import annotations

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from rwa.base.exact import as_number, exactly
from rwa.base.stop import Stop, Undecided
from rwa.model.bill import cost_step
from rwa.model.draft import Draft
from rwa.model.instance import Instance
from rwa.model.plan import Lightpath, Objective
from rwa.solver.buying.order import Order
from rwa.solver.buying.spares import Spares
from rwa.solver.grooming.groups import Grooming, Packing
from rwa.solver.grooming.packer import Packed
from rwa.solver.grooming.problem import GroomedProblem
from rwa.solver.grooming.rates import gbps_of
from rwa.solver.ways.placement import Placed
from rwa.solver.ways.routing.catalogue import Appraisal, Effort
from rwa.solver.ways.way import Chain, Prices, Way, segment_in

_TIES = 0.05
"""Of a step, the most that all tie-breaks together may take off a bound."""
_FLOAT_ERROR, _LP_ERROR = 1e-13, 1e-9


def is_plain(instance: Instance, existing: Sequence[Lightpath]) -> bool:
    """Whether each request takes one wavelength on one free route, so that only the pairs are to be chosen."""
    return all(demand.is_plain for demand in instance.demands) and all(path.slots == 1 for path in existing)


class CostProblem(GroomedProblem):
    def __init__(self, asked: Instance, existing: Sequence[Lightpath], shared: bool, stop: Stop) -> None:
        self.is_plain = is_plain(asked, existing)
        self._step = float(cost_step(asked))
        self.tolerance = _TIES * self._step / max(asked.requests + len(existing), 1)
        super().__init__(Grooming(asked, Objective.MIN_COST, existing, shared, stop), stop)
        self.spares = Spares(self)
        dearest = max([self.spares.cost.max(initial=0), *(2 * (mode.cost or 0) for mode in asked.modes)])
        self.lp_margin = max(self.lp_margin, _LP_ERROR * dearest)

    @cached_property
    def _tie_breaks(self) -> np.ndarray:
        """By link, at most 1: it grows with the length, and is higher where a cable is spare."""
        km, listed = self.graph.km[:: self.hop_load], self.instance.fibres
        is_spare = np.array([listed[fibre].cost is not None for fibre in self.fibres[:: self.hop_load].tolist()], bool)
        return (km / km.max() + 0.01 if km.any() else np.ones(self.links)) * (1 + is_spare) / 2.02

    def plain_prices(self) -> Prices:
        """Money first, and then length."""
        by_length = self.prices(np.pad(self._tie_breaks, (0, self.resources - self.links)))
        return by_length._replace(money=100 * self.nodes / self._step)

    def prices(self, by_resource: np.ndarray, with_cost: bool = False) -> Prices:
        return super().prices(by_resource)._replace(money=float(with_cost))

    def own_cost(self, way: Way) -> float:
        return sum(segment.cost for segment in way.segments)

    def appraise(self, by_resource: np.ndarray, with_cost: bool, stop: Stop, effort: Effort) -> Appraisal:
        """An infinite price bars a link."""
        prices, most = self.prices(by_resource, with_cost), 2 * self.nodes * self.widest.max(initial=1)
        prices = prices._replace(link=prices.link + self._tie_breaks * self.tolerance / most)
        found = self.catalogue.cheapest(prices, stop, effort._replace(tolerance=self.tolerance))
        relaxed, proven = (np.maximum(cost * (1 - _FLOAT_ERROR) - 2 * self.tolerance, 0) for cost in found[:2])
        return found._replace(relaxed=relaxed, proven=proven)

    def cheapest(self, prices: np.ndarray, with_cost: bool = False, stop: Stop | None = None) -> np.ndarray:
        found = self.appraise(prices, with_cost, stop or Stop(), Effort(steps=0))
        if found.undecided:
            raise Undecided
        return found.relaxed

    def keeping_all(self) -> Packing | None:
        """The cheapest packing in which no service leaves a lit request that it could stay in."""
        packing = []
        for packer, by_container, _ in self.packers(self.known_costs()):
            keeps_all = [container.keeps_all for container in packer.containers]
            costs = np.where(keeps_all, by_container, math.inf)
            if (fillings := packer.cheapest(costs, self.tolerance).fillings) is None:
                return None
            packing.append(fillings)
        return packing

    def known_costs(self) -> np.ndarray:
        """By demand, of the cheapest way that is known."""
        return np.array([min(map(self.own_cost, list(known)), default=math.inf) for known in self.catalogue.known])

    def least_for_all(self, costs: np.ndarray, packed: Iterable[Packed]) -> float:
        """A lower bound on what all requests cost together."""
        alone = float(self.wanted[self.wanted > 0] @ costs[self.wanted > 0])
        return alone + math.fsum(found.least for found in packed) - _TIES * self._step * bool(self.grooming.groups)

    def requests_for(self, packing: Packing) -> np.ndarray:
        """By demand."""
        demands = [
            at for fillings in packing for each in fillings if (at := self.demand_of(each.container)) is not None
        ]
        return self.wanted + np.bincount(np.array(demands, np.int64), minlength=len(self.wanted))

    def order(self, requests: Iterable[Placed], packing: Packing) -> Order | None:
        """Without the requests that the packing has no use for. None if it lacks any."""
        left, kept = self.requests_for(packing).tolist(), []
        for placed in requests:
            if left[placed[0].demand]:
                left[placed[0].demand] -= 1
                kept.append(placed)
        if any(left):
            return None
        ways = self.as_lit([way for way, _ in kept], packing)
        bought = Counter[float]()
        for segment in (segment for way in ways for segment in way.segments if segment.mode):
            bought[segment.mode.cost or 0 if segment.mode else 0] += 2 * segment.carriers
        bought.update(cost for cost, _ in self.spares.lit_by(ways))
        return Order(kept, packing, as_number(sum(count * exactly(price) for price, count in bought.items())))

    def as_lit(self, ways: Sequence[Way], packing: Packing) -> list[Way]:
        """The ways of one demand take its fillings in turn, each with no more carriers than that needs."""
        rates = defaultdict(list)
        for group, fillings in zip(self.grooming.groups, packing, strict=True):
            for filling in fillings:
                rates[self.demand_of(filling.container)].append(gbps_of(group.packer.rate_of(filling)))
        queues = {demand: iter(listed) for demand, listed in rates.items()}

        def trimmed(chain: Chain, gbps: float) -> Chain:
            needed = ((s, s.mode, s.mode.carriers(gbps)) for s in chain if s.mode)
            return tuple(segment_in(mode, n, s.arcs, s.width - (s.carriers - n) * mode.slots) for s, mode, n in needed)

        def own(way: Way) -> Way:
            gbps = next(queues[way.demand]) if way.demand in queues else None
            if gbps is None or all(s.mode and s.mode.carriers(gbps) == s.carriers for s in way.segments):
                return way
            return way._replace(chains=tuple(trimmed(chain, gbps) for chain in way.chains))

        return list(map(own, ways))

    def is_enough(self, draft: Draft) -> bool:
        return isinstance(draft, Order)

    def value(self, assignment: Draft) -> float:
        return assignment.cost if isinstance(assignment, Order) else math.inf

    def only(self, requests: np.ndarray, dark: frozenset[int]) -> Self:
        """For placing so many requests of each demand, off the dark links. Empty demands are left out."""
        lit = copy.copy(self)
        closed = [
            (link, slot) for link in sorted(dark) for slot in range(min(self.useful_wavelengths, self.wavelengths))
        ]
        lit.closed = (
            np.unique(np.concatenate([self.closed, np.array(closed, np.int64).reshape(-1, 2)]), axis=0)
            if dark
            else self.closed
        )
        narrow = lit.narrowed(requests, self.useful_wavelengths, type(self.goal))
        narrow.catalogue = narrow.catalogue.of_only(range(len(narrow.positions)), dark) if dark else narrow.catalogue
        return narrow

    @property
    def spare_cables(self) -> Sequence[tuple[Sequence[int], float]]:
        return [(cable, stock.cost) for stock in self.spares.stocks for cable in stock.cables]
