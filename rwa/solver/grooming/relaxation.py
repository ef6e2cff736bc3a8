"""The LP over ways and packings, for the objectives other than min-cost. Its bound holds for every packing."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from rwa.base import work
from rwa.base.stop import Stop
from rwa.lp.highs_session import HighsSession
from rwa.objectives.goal import CheapestCosts
from rwa.objectives.max_accepted import MaxAccepted
from rwa.objectives.weights import Weights
from rwa.solver.grooming.groups import Grooming
from rwa.solver.grooming.packer import Filling, Packed
from rwa.solver.grooming.problem import GroomedProblem
from rwa.solver.ways.master import MUST_CARRY, WayMaster
from rwa.solver.ways.way import Way

_FLOAT_ERROR, _LEAST_GAIN = 1e-14, 1e-7


class PackingProblem(GroomedProblem):
    def __init__(self, grooming: Grooming, stop: Stop) -> None:
        super().__init__(grooming, stop)
        self._last_packed: tuple[bytes, list[Packed]] | None = None
        if self.maximising:
            self.weights = Weights(grooming.asked.demands)
            self._weigh_containers()
            self._aim_at(_MostServices(self))

    def _weigh_containers(self) -> None:
        """None is worth more than all the services of its group."""
        weight = np.append(self.demands.weight, [0, 0])
        for demands, weights in zip(self._container_demands, self.service_weights, strict=True):
            weight[demands] = sum(map(np.sum, weights or ()))
        self.demands = self.demands._replace(weight=weight[:-2])

    def packed(self, costs: np.ndarray, tolerance: float | None = None) -> list[Packed]:
        """One round of pricing asks several times for the same costs."""
        if self._last_packed is None or self._last_packed[0] != costs.tobytes():
            self._last_packed = costs.tobytes(), super().packed(costs)
            work.spend(sum(group.packer.effort for group in self.grooming.groups))
        return self._last_packed[1]

    def paid(self, costs: np.ndarray) -> float:
        """Where requests are chosen, a service may pay its weight instead."""
        alone = self.wanted > 0
        each = np.minimum(costs, self.demands.weight) if self.maximising else costs
        return math.fsum([*self.wanted[alone] * each[alone], *(packed.least for packed in self.packed(costs))])

    def lost(self, group: int, fillings: Sequence[Filling]) -> float:
        """The weight of the services that a packing leaves out."""
        left, weights = self.grooming.groups[group].packer.left_by(fillings), self.service_weights[group] or ()
        return sum(own[:count].sum() for own, count in zip(weights, left, strict=False))


class _MostServices(MaxAccepted):
    """It counts the services as they were asked, and not their containers."""

    def __init__(self, problem: PackingProblem) -> None:
        grooming, self._paid = problem.grooming, problem.paid
        counts = np.array([demand.count for demand in grooming.asked.demands])
        alone, unroutable = np.array(grooming.alone, np.int64), problem.unroutable
        counts[alone[unroutable]] = problem.kept[unroutable]
        self._all = problem.weights.total(counts)
        counts[alone] = problem.kept[: len(alone)]
        np.subtract.at(counts, [at for group in grooming.groups for members in group.members for at in members], 1)
        self.problem, self.step, self.link_cost, self.most_load = problem, problem.weights.step, problem.link_cost, None
        self._base_value = problem.weights.total(counts)

    @property
    def trivial_bound(self) -> float:
        return self._all

    def bound(self, prices: np.ndarray, cheapest: CheapestCosts) -> float:
        return float(self._all * (1 + _FLOAT_ERROR) - self._paid(cheapest(prices)) + prices @ self.capacity())


class PackingMaster(WayMaster):
    """Each group takes a mix of packings, which ask for the requests of their containers."""

    def __init__(self, problem: PackingProblem) -> None:
        super().__init__(problem)
        self._groomed, program, groups = problem, self.program, problem.grooming.groups
        program.row_lower[self._demand_rows] = program.row_upper[self._demand_rows] = problem.wanted
        self._group_rows = program.rows(len(groups), 1, 1)
        dearest = MUST_CARRY * problem.widest.max(initial=1) * problem.nodes
        left_out = [
            problem.lost(number, ()) if problem.maximising else dearest * sum(group.packer.counts)
            for number, group in enumerate(groups)
        ]
        program.put(self._group_rows, program.variables(len(groups), gain=-np.array(left_out)))
        self._packings = set[tuple[int, tuple[Filling, ...]]]()
        # Spectrum counts next to nothing beside any weight, so these leave out only what has no way.
        thrifty = np.full(problem.resources, 1e-9 * problem.weights.lightest if problem.maximising else 1.0)
        self._add_packings(enumerate(problem.packed(self.cheapest(thrifty, with_cost=True))))
        self._session = HighsSession(program)

    def __len__(self) -> int:
        return super().__len__() + len(self._packings)

    def add_paying(self, ways: Sequence[Way], prices: np.ndarray, worth: np.ndarray) -> None:
        """The LP says nothing of a container that none of its packings has, so those go by their cheapest ways."""
        costs, cheaper = self.cheapest(prices, with_cost=True), dict[int | None, Way]()
        for way in ways:
            if (cost := self._cost(way, prices)) < costs[way.demand]:
                costs[way.demand], cheaper[way.demand] = cost, way
        group_worth, problem = -self._duals[self._group_rows], self._groomed
        ceilings = group_worth - _LEAST_GAIN * (abs(group_worth) + prices.max(initial=0))
        paying = [(at, packed) for at, packed in enumerate(problem.packed(costs)) if packed.least < ceilings[at]]
        used = (problem.demand_of(each.container) for _, packed in paying for each in packed.fillings or ())
        super().add_paying(ways, prices, worth)
        self.add(cheaper[demand] for demand in used if demand in cheaper)
        self._add_packings(paying)

    def _add_packings(self, found: Iterable[tuple[int, Packed]]) -> None:
        problem, program = self._groomed, self.program
        packings = ((group, packed.fillings) for group, packed in found if packed.fillings is not None)
        new = [packing for packing in packings if packing not in self._packings]
        self._packings.update(new)
        columns = program.variables(len(new), gain=[-problem.lost(*packing) for packing in new])
        for (group, fillings), column in zip(new, columns, strict=True):
            demands = [at for each in fillings if (at := problem.demand_of(each.container)) is not None]
            program.put(self._group_rows[group], column)
            program.put(self._demand_rows[demands], column, -1)
