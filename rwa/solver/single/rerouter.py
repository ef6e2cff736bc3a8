"""The search's moves where each request takes one wavelength on a route within its demand's corridor."""

from __future__ import annotations

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels import lanes, occupancy
from rwa.kernels.corridors import EXTRA_SLOTS, SOURCE, Corridors
from rwa.kernels.jit import seeded
from rwa.kernels.occupancy import Channels, Requests
from rwa.kernels.reroute import SearchState, place_all, reroute, rip_up_all
from rwa.kernels.routes import scratch_for
from rwa.kernels.scan import WINDOW, Labels
from rwa.solver.network import demand_by_request
from rwa.solver.search.rerouter import NO_LIMIT, SLICE_WORK, BaseRerouter
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.corridors import corridors_for
from rwa.solver.single.costs import costs_for
from rwa.solver.single.problem import Problem
from rwa.solver.tuning import Tuning

_CACHED_CHANNELS = 1_000_000


class SingleRerouter(BaseRerouter[Requests, Channels]):
    """A `Rerouter` whose rows are the links."""

    def __init__(self, problem: Problem, wavelengths: int, seed: tuple[int, ...], stop: Stop) -> None:
        demand, links = demand_by_request(problem.demands), problem.links
        requests = Requests(
            demand=demand,
            wavelength=np.zeros_like(demand),
            placed=np.zeros(len(demand), bool),
            hops=np.zeros_like(demand),
            route=np.zeros((len(demand), problem.longest_route), np.int32),
            ripups=np.zeros(len(demand), np.float32),
            queue=np.zeros(1 << len(demand).bit_length(), np.int32),
            blocked=np.zeros_like(demand),
            counters=np.zeros(1, occupancy.COUNTERS),
            stream=seeded(*seed),
        )
        channels = Channels(
            history=lanes.aligned(links, 0, 0),
            hold=lanes.aligned(links, 0, 0),
            owner=np.empty((links, 0), np.int32),
            length=np.ones(links, np.uint16),
            toll=np.ones(links, np.uint16),
            load=np.zeros(links, np.int32),
            limit=np.full(links, NO_LIMIT, np.int32),
        )
        super().__init__(problem, requests, channels, seed, stop)
        self.problem = problem
        self.greedy_from = -1
        """For a first plan: the lowest wavelength on which requests are placed, with nothing ripped up."""
        self.corridors = Corridors(np.zeros(len(problem.positions) + 1, np.int64), np.empty(0, np.int64))
        self._scale, self._scratch = 1.0, scratch_for(problem.graph)
        self._begin(wavelengths)

    @property
    def state(self) -> SearchState:
        return SearchState(
            graph=self.problem.graph,
            demands=self._demands,
            corridors=self.corridors,
            channels=self.channels,
            requests=self.requests,
            costs=self.costs,
            labels=self._labels,
            scratch=self._scratch,
        )

    def guide(self, prices: np.ndarray, routes: Assignment, tuning: Tuning) -> None:
        costs = costs_for(self.problem, prices, tuning, self.stop)
        self.tuning, self._scale = tuning, costs.scale
        self.costs = self.costs._replace(hold=costs.hold, gain=costs.gain, least_cost=costs.least_cost)
        self.channels.length[:] = self.channels.toll[:] = costs.toll
        # Noise breaks the ties that would put a whole lattice into one corridor.
        noisy = costs.length * self.random.uniform(1, 1.02, len(costs.length))
        self.corridors = corridors_for(self.problem, noisy, tuning.slack, routes, self.requests.stream, self.stop)

    def _open(self, wavelengths: int) -> np.ndarray:
        return self.problem.open_channels(wavelengths)

    def _above(self, wavelengths: int) -> np.ndarray:
        return self.requests.wavelength >= wavelengths

    def _adopt(self, history: np.ndarray, hold: np.ndarray, owner: np.ndarray, kept: int) -> None:
        self.channels = self.channels._replace(history=history, hold=hold, owner=owner)
        problem, columns = self.problem, owner.shape[1]
        if self.greedy_from < 0:
            # Beyond the processor's cache a move costs what it reads, so it reads less.
            self.window = WINDOW if history.size < _CACHED_CHANNELS else 2 * lanes.WIDTH
        slots, span = problem.nodes + SOURCE + 1 + EXTRA_SLOTS, min(columns, WINDOW)
        self._labels = Labels(
            distance=lanes.aligned(slots, span, lanes.CLOSED),
            last_hold=lanes.aligned(slots, span, 0),
            wide=lanes.aligned(problem.nodes, lanes.WIDTH, 0),
            stale=np.zeros(problem.nodes, bool),
            cost=np.empty(problem.links),
        )
        self._labels.distance[SOURCE] = 0

    def limit_load(self, limit: np.ndarray) -> None:
        channels = self.channels
        for link in np.flatnonzero(channels.load > limit):
            owners = channels.owner[link][channels.owner[link] != occupancy.FREE]
            self._rip_up_all(self.random.permutation(owners)[limit[link] :].astype(np.int64))
        channels.limit[:] = limit
        self.forget()

    def rip_up(self, chosen: np.ndarray) -> None:
        self._rip_up_all(np.flatnonzero(chosen & self.placed))

    def _rip_up_all(self, requests: np.ndarray) -> None:
        rip_up_all(self.channels, self.requests, self.problem.graph.shift, requests)

    def requeue(self) -> None:
        """Move the blocked requests to the empty queue, in the order in which they were blocked."""
        requests = self.requests
        count = self._counters["blocked"]
        requests.queue[:count] = requests.blocked[:count]
        self._set_queue(count, 0)

    def load(self, draft: Assignment) -> None:
        requests = self.requests
        self.rip_up(requests.placed)
        fitting = draft.where((draft.wavelength < self.wavelengths) & (draft.hops <= requests.route.shape[1]))
        order = np.argsort(fitting.demand, kind="stable")
        ranked = fitting.demand[order]
        chosen = np.empty(len(order), np.int64)
        chosen[order] = (
            np.searchsorted(requests.demand, ranked) + np.arange(len(order)) - np.searchsorted(ranked, ranked)
        )
        requests.wavelength[chosen], requests.hops[chosen] = fitting.wavelength, fitting.hops
        requests.route[Assignment.places(chosen, fitting.hops)] = fitting.arcs
        place_all(self.state, self._settings(self._scale, self.greedy_from), chosen)
        self.wait(np.ones(len(requests.demand), bool))

    def detours(self, least: np.ndarray) -> np.ndarray:
        requests = self.requests
        taken = np.arange(longest := requests.hops.max()) < requests.hops[:, None]
        cost = (self.problem.link_cost[self.problem.links_of(requests.route[:, :longest])] * taken).sum(axis=1)
        return cost > least[requests.demand] * (1 + 1e-9)

    def snapshot(self) -> Assignment:
        requests = self.requests
        chosen = np.flatnonzero(requests.placed)
        hops = requests.hops[chosen]
        return Assignment(
            requests.demand[chosen], requests.wavelength[chosen], hops, requests.route[Assignment.places(chosen, hops)]
        )

    def advance(self, most: int = 1 << 30) -> bool:
        with self._slice(most):
            reroute(self.state, self._settings(self._scale, self.greedy_from), most, SLICE_WORK)
        return self.waiting > 0
