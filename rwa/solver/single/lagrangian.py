"""The flow LP by an augmented Lagrangian method: fast at any size, and close to exact."""

import math

import numpy as np

from rwa.base import work
from rwa.base.stop import Stop
from rwa.kernels.flow import Flows, balance
from rwa.kernels.routes import scratch_for
from rwa.solver.network import tree_work
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem

_SLOT_MEMORY = 4_000_000
"""Hops of all the routes that are kept."""
_STIFFNESS = 1.5
"""How far a price moves in one sweep, in units, for an overload of 100%."""
_LEVEL_STIFFNESS = 0.1 * _STIFFNESS
_SOFT_START, _HARDENING = 0.15, 1.1
"""For a level: the share of its stiffness in the first sweep, and the factor from one sweep to the next."""
_WIDE_NETWORK = 400
"""Links from which a level's stiffness falls."""
_HOP_COST_DECAY = 0.8
_TIE_BREAK = 1e-9
"""A cost per hop that keeps routes from wandering where nothing has a price."""
_MUST_CARRY = 1e9
_ARCS_PER_CALL = 1_000_000
_WORK_PER_DEMAND = 3.5e-7
_MIXED = 16
"""Weights further apart than this factor need prices on scales of their own."""


class FlowRelaxation:
    """A fractional routing and link prices that improve together, one `sweep` at a time."""

    def __init__(self, problem: Problem, capacity: np.ndarray) -> None:
        """`capacity` is by link, or by resource."""
        self.problem = problem
        self.capacity = capacity.astype(float)
        self.prices = np.zeros(capacity.size)
        self.sweeps = 0
        self._with_hubs = capacity.size > problem.links
        self.slope = np.concatenate([np.ones(problem.links), problem.hubs.passes])[: capacity.size]
        """By cell, the capacity that one more wavelength gives."""
        self._levelled = problem.goal.shape == "level"
        self._mean_load = problem.demands.requests @ problem.fewest_hops / problem.links
        self._level = self._mean_load
        self._scratch = scratch_for(problem.graph)
        self._random = np.random.default_rng(0)
        starts = np.flatnonzero(np.diff(problem.demands.source, prepend=-1, append=-1))
        self._runs = np.column_stack([starts[:-1], starts[1:]])
        self.flows = self._empty_flows()

    def _empty_flows(self) -> Flows:
        problem, cells, demands = self.problem, len(self.capacity), self.problem.demands
        # A demand that has to share slots between routes keeps the prices from settling.
        useful = min(3 * int(demands.requests.max()) + 5, 24)
        slots = max(4, min(useful, _SLOT_MEMORY // (len(demands.source) * 20)))
        hops = min(
            problem.longest_route,
            max(2 * int(problem.fewest_hops.max()) + 8, _SLOT_MEMORY // len(demands.source) // slots),
        )
        hops *= 1 + self._with_hubs
        amount = np.zeros((len(demands.source), slots))
        amount[:, 0] = demands.requests
        # Prices are of order one: per request turned away, per hop, or for all links together.
        light = demands.weight <= _MIXED * demands.weight.min()
        unit = float(np.average(demands.weight, weights=demands.requests * light)) if problem.maximising else 1.0
        unit = float(problem.link_cost.mean()) or unit
        self._unit, self._mixed = unit, problem.maximising and not light.all()
        refusal = demands.weight if problem.maximising else np.full(len(amount), _MUST_CARRY * unit)
        length = np.maximum(problem.goal.link_cost, _TIE_BREAK * unit)
        length = np.pad(length, (0, cells - len(length)))
        stiffness = _STIFFNESS * unit / np.maximum(self.capacity, 1)
        return Flows(
            amount=amount,
            hops=np.zeros(amount.shape, np.int32),
            cells=np.empty((*amount.shape, hops), np.int32),
            refusal=refusal,
            length=length,
            load=np.zeros(cells),
            pressure=np.zeros(cells),
            stiffness=stiffness,
            cost=np.empty(problem.links),
            shared=np.zeros(cells, bool),
            hub=np.where((problem.hubs.number >= 0) & self._with_hubs, problem.links + problem.hubs.number, -1),
            new_cells=np.empty(2 * problem.nodes, np.int32),
        )

    def sweep(self, stop: Stop) -> None:
        """Reroute every demand once against the current prices, then move the prices."""
        flows, graph = self.flows, self.problem.graph
        if self._levelled:
            # The prices add up to one. Too stiff, they jump between a few links and never cover a wide cut.
            ease = min(_WIDE_NETWORK / self.problem.links, 1) * min(_SOFT_START * _HARDENING ** min(self.sweeps, 99), 1)
            flows.stiffness[:] = _LEVEL_STIFFNESS * ease / max(self._mean_load, 1) / self.slope**2
            # A cost per hop, which soon vanishes, lets the routes start out short.
            flows.length[: self.problem.links] = max(_HOP_COST_DECAY**self.sweeps / self.problem.links, _TIE_BREAK)
        elif self._mixed:
            # Each price moves in proportion to itself, so that it can reach a heavy weight and still settle on a light.
            flows.stiffness[:] = _STIFFNESS * np.maximum(self.prices, self._unit) / np.maximum(self.capacity, 1)
        flows.pressure[:] = self._pressure()
        at_once = max(_ARCS_PER_CALL // self.problem.links, 1)
        runs = self._random.permutation(self._runs)
        for first in range(0, len(runs), at_once):
            stop.check()
            some = runs[first : first + at_once]
            with work.apart(tree_work(graph) * len(some) + _WORK_PER_DEMAND * int(np.diff(some).sum())):
                balance(graph, self.problem.demands, flows, some, self._scratch)
        self.prices = np.maximum(self._pressure(), 0)
        self.sweeps += 1

    def routes(self) -> Assignment:
        """The routes that carry a fair share of a request, in order of demand."""
        return self._routes(*np.nonzero((self.flows.amount > 0.1) & (self.flows.hops > 0)))

    def rounded(self) -> Assignment:
        """A route for each request that is carried, drawn in proportion to the flows."""
        amount = self.flows.amount
        marks = np.floor(np.cumsum(amount, axis=1) + self._random.uniform(0.01, 0.99, (len(amount), 1)))
        counts = np.diff(marks, axis=1).astype(np.int64)
        demand, slot = np.nonzero(counts > 0)
        return self._routes(*(np.repeat(index, counts[demand, slot]) for index in (demand, slot + 1)))

    def _routes(self, demand: np.ndarray, slot: np.ndarray) -> Assignment:
        flows, graph = self.flows, self.problem.graph
        hops = flows.hops[demand, slot]
        if self._with_hubs:
            cells = flows.cells[demand, slot]
            hops = ((cells < self.problem.links) & (np.arange(cells.shape[1]) < hops[:, None])).sum(
                axis=1, dtype=np.int32
            )
        ends = np.cumsum(hops)
        owner = np.repeat(np.arange(len(hops)), hops)
        arcs = flows.cells[demand[owner], slot[owner], ends[owner] - 1 - np.arange(len(owner))] << graph.shift
        node = self.problem.demands.source[demand]
        for hop in range(hops.max(initial=0) * graph.shift):  # a duplex link's direction follows from the hop before
            at = (ends - hops + hop)[going := hops > hop]
            arcs[at] += graph.tail[arcs[at]] != node[going]
            node[going] = graph.head[arcs[at]]
        return Assignment(demand.astype(np.int32), np.zeros_like(hops), hops, arcs)

    def _pressure(self) -> np.ndarray:
        flows = self.flows
        if not self._levelled:
            return self.prices + flows.stiffness * (flows.load - self.capacity)
        stiffness = flows.stiffness[0]
        pressure = self.prices * self.slope + stiffness * self._level_needed()
        if self.sweeps or flows.load.any():
            # The level is a variable too, and optimal where the prices add up to one.
            ranked = np.sort(pressure)[::-1]
            self._level = ((np.cumsum(ranked) - 1) / np.arange(1, len(ranked) + 1)).max() / stiffness
        return (pressure - stiffness * self._level) / self.slope

    def _level_needed(self) -> np.ndarray:
        """By cell, the level that its load calls for, near the present level."""
        level = max(math.ceil(self._level), 0)
        return level + (self.flows.load - self.problem.goal.capacity(level)[: len(self.slope)]) / self.slope

    def attained(self) -> float:
        """About the present routing's value once it is made to fit. The LP's lies between this and the bound."""
        problem, flows = self.problem, self.flows
        if self._levelled:
            return max(float(self._level_needed().max()), problem.base_value)
        excess = np.maximum(flows.load - self.capacity, 0).sum()
        if problem.maximising:
            carried = (problem.demands.requests - flows.amount[:, 0]) @ problem.demands.weight
            return float(problem.base_value + carried - excess * problem.demands.weight.max())
        spent = flows.load[: problem.links] @ problem.link_cost
        return float(problem.base_value + spent + excess * problem.nodes * problem.link_cost.max())
