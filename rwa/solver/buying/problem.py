"""The problem of carrying everything at the least cost."""

from __future__ import annotations

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from rwa.base.exact import as_number, exactly
from rwa.base.stop import Stop, Undecided
from rwa.lp.program import Program
from rwa.model.bill import cost_step
from rwa.model.draft import Draft
from rwa.model.instance import Instance
from rwa.model.plan import Lightpath, Objective
from rwa.solver.buying.order import Order
from rwa.solver.buying.spares import Spares
from rwa.solver.grooming.groups import Grooming, GroomingGroup, Packing
from rwa.solver.grooming.packer import Container, Packed, Packer
from rwa.solver.grooming.rates import gbps_of
from rwa.solver.ways.in_service import InService, LitRequest
from rwa.solver.ways.placement import Placed, Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.catalogue import Appraisal, Credit, Effort
from rwa.solver.ways.routing.router import Router
from rwa.solver.ways.way import Chain, Prices, Way, segment_in

_TIES = 0.05
"""Of a step, the most that all tie-breaks together may take off a bound."""
_FLOAT_ERROR, _LP_ERROR = 1e-13, 1e-9
_MOST_LOADS = 200_000


def is_plain(instance: Instance, existing: Sequence[Lightpath]) -> bool:
    """Whether each request takes one wavelength on one free route, so that only the pairs are to be chosen."""
    return all(demand.is_plain for demand in instance.demands) and all(path.slots == 1 for path in existing)


class CostProblem(WayProblem):
    """Its demands are those of `grooming`. A container's `requests` are the most that a packing could ask of it."""

    def __init__(self, asked: Instance, existing: Sequence[Lightpath], shared: bool, stop: Stop) -> None:
        self.grooming = grooming = Grooming(asked, existing, shared, stop)
        self.is_plain = is_plain(asked, existing)
        self._step = float(cost_step(asked))
        self.tolerance = _TIES * self._step / max(asked.requests + len(existing), 1)
        """Differences in the cost of one request that are of no account."""
        super().__init__(grooming.instance, Objective.MIN_COST, grooming.lit_paths(), stop)
        self.unroutable = self.unroutable[self.unroutable < len(grooming.alone)]
        self.wanted = self.demands.requests * (self.positions < len(grooming.alone))
        """By demand, its requests apart from any packing."""
        self._demand_at = np.full(len(self.instance.demands), len(self.positions) + 1)
        self._demand_at[self.positions] = np.arange(len(self.positions))
        self._container_demands = [
            np.array(
                [
                    len(self.positions) if c.demand is None else self._demand_at[c.demand]
                    for c in group.packer.containers
                ]
            )
            for group in grooming.groups
        ]
        self.spares = Spares(self)
        dearest = max([self.spares.cost.max(initial=0), *(2 * (mode.cost or 0) for mode in asked.modes)])
        self.lp_margin = max(self.lp_margin, _LP_ERROR * dearest)

    def _find_in_service(self, router: Router) -> InService:
        return _WithRooms(self.grooming, self.fibres, router, self.existing)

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

    def _packers(self, costs: np.ndarray) -> Iterator[tuple[Packer, np.ndarray]]:
        """Each group's, with what its containers cost where a request of each demand costs so much."""
        padded = np.concatenate([costs, [0, math.inf]])
        for group, demands in zip(self.grooming.groups, self._container_demands, strict=True):
            yield group.packer, padded[demands]

    def packed(self, costs: np.ndarray, tolerance: float | None = None) -> list[Packed]:
        """By group, its cheapest packing for these costs by demand."""
        tolerance = self.tolerance if tolerance is None else tolerance
        return [packer.cheapest(by_container, tolerance) for packer, by_container in self._packers(costs)]

    def keeping_all(self) -> Packing | None:
        """The cheapest packing in which no service leaves a lit request that it could stay in."""
        packing = []
        for packer, by_container in self._packers(self.known_costs()):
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

    def demand_of(self, container: Container) -> int | None:
        return None if container.demand is None else self._demand_at.item(container.demand)

    def requests_for(self, packing: Packing) -> np.ndarray:
        """By demand."""
        demands = [
            at for fillings in packing for each in fillings if (at := self.demand_of(each.container)) is not None
        ]
        return self.wanted + np.bincount(np.array(demands, np.int64), minlength=len(self.wanted))

    def packing_into(self, placed: Placement, further: np.ndarray | None = None) -> Packing | None:
        """One that takes these requests; and others only if their costs are given, by demand."""
        at_hand = np.bincount(placed.demand, minlength=len(self.positions) + 2)
        at_hand[len(self.positions)] = 1
        costs = np.concatenate([np.full(len(self.positions), math.inf) if further is None else further, [0, math.inf]])
        packing = []
        for group, demands in zip(self.grooming.groups, self._container_demands, strict=True):
            if (fillings := group.packer.into(at_hand[demands].tolist(), costs[demands])) is None:
                return None
            packing.append(fillings)
        return packing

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

    def demand_rows(self, program: Program) -> np.ndarray:
        rows = program.rows(len(self.wanted), self.wanted, self.wanted)
        for group, demands in zip(self.grooming.groups, self._container_demands, strict=True):
            _state_packing(program, group, [*rows.tolist(), None], demands.tolist())
        return rows


def _state_packing(program: Program, group: GroomingGroup, rows: Sequence[int | None], demands: Sequence[int]) -> None:
    """A variable for each way to fill each container. It asks for a request in the row of its demand, if it has one."""
    packer, once = group.packer, dict[int, np.ndarray]()
    if packer.untried:
        raise Undecided
    served = program.rows(len(packer.counts), lower=packer.counts)
    for container, demand in zip(packer.containers, demands, strict=True):
        if demand >= len(rows):  # it has no way
            continue
        if len(joinings := packer.joinings(container, _MOST_LOADS)) > _MOST_LOADS:
            raise Undecided
        filled = program.variables(len(joinings), upper=sum(packer.counts), integer=True)
        program.put(served, filled[:, None], np.array(joinings) + container.pinned)
        if (row := rows[demand]) is not None:
            program.put(row, filled, -1)
        if container.room is not None:
            if container.room not in once:
                once[container.room] = program.rows(1, upper=1)
            program.put(once[container.room], filled)


class _WithRooms(InService):
    """A container rides on its own room, and on no other request in service."""

    def __init__(self, grooming: Grooming, fibres: np.ndarray, router: Router, existing: Sequence[Lightpath]) -> None:
        self._first_container, self._in_room = len(grooming.alone), defaultdict[int | None, dict[int, None]](dict)
        for container in (container for group in grooming.groups for container in group.packer.containers):
            if container.room is not None and container.demand is not None:
                self._in_room[container.room][container.demand] = None
        super().__init__(grooming.instance, fibres, router, existing)

    def fitting(self, request: LitRequest) -> list[int]:
        if not (first := request.routes[0][0]).existing:
            return super().fitting(request)
        alone = [position for position in super().fitting(request) if position < self._first_container]
        return [*alone, *self._in_room.get(first.clients[0].demand, ())] if first.clients else alone

    def _is_open(self, choices: Sequence[tuple[int, Credit]]) -> bool:
        return super()._is_open(choices) or any(position >= self._first_container for position, _ in choices)
