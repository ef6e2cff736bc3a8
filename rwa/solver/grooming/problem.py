"""A problem whose demands are the containers that services may be packed into."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from rwa.base.stop import Stop, Undecided
from rwa.lp.program import Program
from rwa.model.plan import Certificate, DiversityPrice, Lightpath, LitPrice
from rwa.solver.certificate import by_fibre, by_node
from rwa.solver.grooming.groups import Grooming, Packing
from rwa.solver.grooming.packer import Container, Packed, Packer, SortWeights
from rwa.solver.prices import PricedBound
from rwa.solver.ways.in_service import InService, LitRequest
from rwa.solver.ways.kit import WayKit
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.catalogue import Credit
from rwa.solver.ways.routing.router import Router

_MOST_LOADS = 200_000


class GroomedProblem(WayProblem):
    """Its demands are those of `grooming`. A container's `requests` are the most that a packing could ask of it."""

    tolerance = 0.0
    """Differences in the cost of one request that are of no account."""

    def __init__(self, grooming: Grooming, stop: Stop) -> None:
        self.grooming = grooming
        super().__init__(grooming.instance, grooming.objective, grooming.lit_paths(), stop)
        self.unroutable = self.unroutable[self.unroutable < len(grooming.alone)]
        self.wanted = self.demands.requests * (self.positions < len(grooming.alone))
        """By demand, its requests apart from any packing."""
        self._demand_at = np.full(len(self.instance.demands), len(self.positions) + 1)
        self._demand_at[self.positions] = np.arange(len(self.positions))
        self._container_demands = [
            np.array([self._place_of(container) for container in group.packer.containers], np.int64)
            for group in grooming.groups
        ]
        self.service_weights: Sequence[SortWeights | None] = [
            [np.sort([grooming.asked.demands[at].weight for at in members]) for members in group.members]
            if self.maximising
            else None
            for group in grooming.groups
        ]
        """By group, where services may be left out."""

    def _find_in_service(self, router: Router) -> InService:
        return _WithRooms(self.grooming, self.fibres, router, self.existing)

    def _place_of(self, container: Container) -> int:
        """Its demand. After the last come a place for those that need nothing, and one for those that have no way."""
        return len(self.positions) if container.demand is None else self._demand_at.item(container.demand)

    def demand_of(self, container: Container) -> int | None:
        return None if container.demand is None else self._demand_at.item(container.demand)

    def packers(self, costs: np.ndarray) -> Iterator[tuple[Packer, np.ndarray, SortWeights | None]]:
        """Each group's, with what its containers cost where a request of each demand costs so much, and its weights."""
        padded = np.concatenate([costs, [0, math.inf]])
        for group, demands, weights in zip(
            self.grooming.groups, self._container_demands, self.service_weights, strict=True
        ):
            yield group.packer, padded[demands], weights

    def packed(self, costs: np.ndarray, tolerance: float | None = None) -> list[Packed]:
        """By group, its cheapest packing for these costs by demand."""
        tolerance = self.tolerance if tolerance is None else tolerance
        return [packer.cheapest(own, tolerance, weights) for packer, own, weights in self.packers(costs)]

    def packing_into(self, placed: Placement, further: np.ndarray | None = None) -> Packing | None:
        """One that takes these requests; and others only if their costs are given, by demand."""
        at_hand = np.bincount(placed.demand, minlength=len(self.positions) + 2)
        at_hand[len(self.positions)] = 1
        costs, packing = np.full(len(self.positions), math.inf) if further is None else further, []
        for (packer, own, weights), demands in zip(self.packers(costs), self._container_demands, strict=True):
            if (fillings := packer.into(at_hand[demands].tolist(), own, weights)) is None:
                return None
            packing.append(fillings)
        return packing

    def demand_rows(self, program: Program) -> np.ndarray:
        is_optional = self.maximising & (self.wanted > 0)
        rows = program.rows(len(self.wanted), np.where(is_optional, 0, self.wanted), self.wanted)
        for number in range(len(self.grooming.groups)):
            self._state_packing(program, number, rows)
        return rows

    def _state_packing(self, program: Program, group: int, rows: np.ndarray) -> None:
        """A variable for each way to fill each container. It asks for a request in the row of its demand, if any."""
        packer, once = self.grooming.groups[group].packer, dict[int, np.ndarray]()
        if packer.untried:
            raise Undecided
        served = program.rows(len(packer.counts), lower=packer.counts)
        for row, weights in zip(served, self.service_weights[group] or (), strict=False):
            program.put(row, program.variables(len(weights), gain=-weights, upper=1))  # for one that is left out
            program.variables(1, gain=weights.sum(), lower=1, upper=1)
        for container, demand in zip(packer.containers, self._container_demands[group].tolist(), strict=True):
            if demand > len(rows):  # it has no way
                continue
            if len(joinings := packer.joinings(container, _MOST_LOADS)) > _MOST_LOADS:
                raise Undecided
            filled = program.variables(len(joinings), upper=sum(packer.counts), integer=True)
            program.put(served, filled[:, None], np.array(joinings) + container.pinned)
            if demand < len(rows):
                program.put(rows[demand], filled, -1)
                if self.maximising:  # it is the services that count, and not the weight that its way earns
                    program.gain[filled] = -self.demands.weight[demand]
            if container.room is not None:
                if container.room not in once:
                    once[container.room] = program.rows(1, upper=1)
                program.put(once[container.room], filled)

    def listed_diversity_prices(self, prices: np.ndarray) -> tuple[DiversityPrice, ...]:
        """For the demands as they were asked."""
        alone, listed = self.grooming.alone, WayKit(self).diversity_prices(prices)
        return tuple(replace(entry, demands=tuple(alone[at] for at in entry.demands)) for entry in listed)

    def certificate(self, found: PricedBound) -> Certificate:
        """It has one set of prices, listed under each name that its parts call for."""
        fibres, nodes = by_fibre(self, found), by_node(self, found)
        lit = zip(self.undecided, found.by_resource[self.first_token :].tolist(), strict=False)
        firsts = ((request.routes[0][0], price) for request, price in lit if price)
        certificate = Certificate(
            fibres, lit_prices=tuple(LitPrice(p.fibres[0], p.wavelength, price) for p, price in firsts)
        )
        if listed := self.listed_diversity_prices(found.by_resource):
            return replace(
                certificate,
                diversity_prices=listed,
                fibre_prices_with_diversity=fibres,
                node_prices_with_diversity=nodes,
            )
        return replace(certificate, node_prices=nodes, fibre_prices_with_nodes=fibres) if any(nodes) else certificate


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
