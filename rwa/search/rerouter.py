"""One search's arrays, and the operations on them that the strategies need."""

from __future__ import annotations

import math

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels import lanes, occupancy
from rwa.kernels.corridors import EXTRA_SLOTS, SOURCE, Corridors
from rwa.kernels.jit import seeded
from rwa.kernels.occupancy import Channels, Requests
from rwa.kernels.reroute import DemandCosts, MoveSettings, SearchState, place_all, reroute, rip_up_all
from rwa.kernels.routes import scratch_for
from rwa.kernels.scan import WINDOW, Labels
from rwa.problem import Assignment, Problem
from rwa.search.corridors import corridors_for
from rwa.search.costs import costs_for, tempered
from rwa.search.tuning import HOLD, LEARNING, Tuning

NO_LIMIT = 2**31 - 1
_CACHED_CHANNELS = 1_000_000
SLICE_WORK = 2_000_000
"""Vector steps in one call of the kernel: some milliseconds, so that a stop is noticed soon."""


class Rerouter:
    """Every request starts in the queue, the long ones first. Call `guide` before anything else."""

    def __init__(self, problem: Problem, wavelengths: int, seed: tuple[int, ...], stop: Stop) -> None:
        self.problem, self.stop, self.tuning = problem, stop, LEARNING
        self.random = np.random.default_rng(seed)
        self.wavelengths = 0
        self.target = math.inf
        self.heat = 1.0
        self.window = WINDOW
        self.greedy_from = -1
        self._scale = 1.0
        self.demands = problem.demands._replace(weight=tempered(problem, problem.demands.weight))
        count = len(problem.demands.source)
        demand = np.repeat(np.arange(count, dtype=np.int32), problem.demands.requests)
        self._allocate(demand, seed)
        self._counters = self.requests.counters[0]
        self.costs = DemandCosts(
            hold=np.zeros(count), gain=np.zeros(count), least_cost=np.zeros(count), wide_credit=np.zeros(count, np.int8)
        )
        self.corridors = Corridors(np.zeros(count + 1, np.int64), np.empty(0, np.int64))
        self._scratch = scratch_for(problem.graph)
        self.resize(wavelengths)
        self.wait(np.ones(len(demand), bool))

    def _allocate(self, demand: np.ndarray, seed: tuple[int, ...]) -> None:
        problem, links = self.problem, self.problem.links
        self.requests = Requests(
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
        self.channels = Channels(
            history=lanes.aligned(links, 0, 0),
            hold=lanes.aligned(links, 0, 0),
            owner=np.empty((links, 0), np.int32),
            length=np.ones(links, np.uint16),
            toll=np.ones(links, np.uint16),
            load=np.zeros(links, np.int32),
            limit=np.full(links, NO_LIMIT, np.int32),
        )

    @property
    def state(self) -> SearchState:
        return SearchState(
            graph=self.problem.graph,
            demands=self.demands,
            corridors=self.corridors,
            channels=self.channels,
            requests=self.requests,
            costs=self.costs,
            labels=self._labels,
            scratch=self._scratch,
        )

    @property
    def waiting(self) -> int:
        return int(self._counters["queued"] - self._counters["taken"])

    @property
    def moves(self) -> int:
        return int(self._counters["moves"])

    @property
    def work(self) -> int:
        """Vector steps so far: about proportional to time, but the same on every run."""
        return int(self._counters["work"])

    @property
    def weights(self) -> np.ndarray:
        """By request, as the search sees them."""
        return self.demands.weight[self.requests.demand]

    def guide(self, prices: np.ndarray, routes: Assignment, tuning: Tuning) -> None:
        """Set costs and corridors from link prices. The corridors also hold the given routes."""
        costs = costs_for(self.problem, prices, tuning, self.stop)
        self.tuning, self._scale = tuning, costs.scale
        self.costs = self.costs._replace(hold=costs.hold, gain=costs.gain, least_cost=costs.least_cost)
        self.channels.length[:] = self.channels.toll[:] = costs.toll
        # Noise breaks the ties that would put a whole lattice into one corridor.
        noisy = costs.length * self.random.uniform(1, 1.02, len(costs.length))
        self.corridors = corridors_for(self.problem, noisy, tuning.slack, routes, self.requests.stream, self.stop)

    def resize(self, wavelengths: int) -> None:
        """Change the number of wavelengths. Lightpaths on those that go join the queue."""
        if wavelengths < self.wavelengths:
            self.rip_up(self._above(wavelengths))
        old, kept, columns = (
            self.channels,
            min(wavelengths, self.wavelengths),
            -(-wavelengths // lanes.WIDTH) * lanes.WIDTH,
        )
        rows, closed = len(old.load), ~self._open(wavelengths)
        new = {name: lanes.aligned(rows, columns, 0) for name in old._fields if name.endswith("hold")}
        new |= {
            "history": lanes.aligned(rows, columns, lanes.CLOSED),
            "owner": np.full((rows, columns), occupancy.FREE, np.int32),
        }
        new["history"][:, :wavelengths] = closed * np.uint16(lanes.CLOSED)
        for name, array in new.items():
            array[:, :kept] = getattr(old, name)[:, :kept]
        self.channels, self.wavelengths = old._replace(**new), wavelengths
        self._make_room(columns)

    def _open(self, wavelengths: int) -> np.ndarray:
        return self.problem.open_channels(wavelengths)

    def _above(self, wavelengths: int) -> np.ndarray:
        return self.requests.wavelength >= wavelengths

    def _make_room(self, columns: int) -> None:
        problem, history = self.problem, self.channels.history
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
        """Allow each link `limit` lightpaths, sending any above that to the queue."""
        channels = self.channels
        for link in np.flatnonzero(channels.load > limit):
            owners = channels.owner[link][channels.owner[link] != occupancy.FREE]
            rip_up_all(
                self.channels,
                self.requests,
                self.problem.graph.shift,
                self.random.permutation(owners)[limit[link] :].astype(np.int64),
            )
        channels.limit[:] = limit
        self.forget()

    def forget(self) -> None:
        """Clear the history and the rip-up counts."""
        self.requests.ripups[:] = 0
        usable = self._open(self.wavelengths) & (self.channels.limit > 0)[:, None]
        self.channels.history[:, : self.wavelengths] = ~usable * np.uint16(lanes.CLOSED)

    def rip_up(self, chosen: np.ndarray) -> None:
        """Send the placed ones among the chosen requests to the queue."""
        rip_up_all(
            self.channels, self.requests, self.problem.graph.shift, np.flatnonzero(chosen & self.requests.placed)
        )

    def wait(self, chosen: np.ndarray) -> None:
        """Of the requests that are not placed, queue the chosen ones and block the others."""
        requests, demands = self.requests, self.problem.demands
        queued, blocked = np.flatnonzero(chosen & ~requests.placed), np.flatnonzero(~chosen & ~requests.placed)
        hops = self.problem.fewest_hops + self.random.random(len(demands.source))
        rank = hops / demands.weight if self.problem.maximising else -hops
        requests.queue[: len(queued)] = queued[np.argsort(rank[requests.demand[queued]], kind="stable")]
        requests.blocked[: len(blocked)] = blocked
        self._set_queue(len(queued), len(blocked))
        self._counters["unblocked_weight"] = self.weights[chosen | requests.placed].sum()

    def requeue(self) -> None:
        """Move the blocked requests to the empty queue, in the order in which they were blocked."""
        requests = self.requests
        count = self._counters["blocked"]
        requests.queue[:count] = requests.blocked[:count]
        self._set_queue(count, 0)

    def _set_queue(self, queued: int, blocked: int) -> None:
        self._counters["taken"], self._counters["queued"], self._counters["blocked"] = 0, queued, blocked

    def load(self, assignment: Assignment) -> None:
        """Replace the placed lightpaths. The requests left over wait, as do those that do not fit the occupancy."""
        requests = self.requests
        self.rip_up(requests.placed)
        fitting = assignment.where(
            (assignment.wavelength < self.wavelengths) & (assignment.hops <= requests.route.shape[1])
        )
        order = np.argsort(fitting.demand, kind="stable")
        ranked = fitting.demand[order]
        chosen = np.empty(len(order), np.int64)
        chosen[order] = (
            np.searchsorted(requests.demand, ranked) + np.arange(len(order)) - np.searchsorted(ranked, ranked)
        )
        requests.wavelength[chosen], requests.hops[chosen] = fitting.wavelength, fitting.hops
        requests.route[Assignment.places(chosen, fitting.hops)] = fitting.arcs
        place_all(self.state, self._settings(), chosen)
        self.wait(np.ones(len(requests.demand), bool))

    def detours(self, least: np.ndarray) -> np.ndarray:
        """By request, whether its route costs the objective more than the `least` that its demand could."""
        requests = self.requests
        taken = np.arange(longest := requests.hops.max()) < requests.hops[:, None]
        cost = (self.problem.link_cost[self.problem.links_of(requests.route[:, :longest])] * taken).sum(axis=1)
        return cost > least[requests.demand] * (1 + 1e-9)

    def snapshot(self) -> Assignment:
        """The placed lightpaths."""
        requests = self.requests
        chosen = np.flatnonzero(requests.placed)
        hops = requests.hops[chosen]
        return Assignment(
            requests.demand[chosen], requests.wavelength[chosen], hops, requests.route[Assignment.places(chosen, hops)]
        )

    def advance(self, most: int = 1 << 30) -> bool:
        """Make one slice of at most `most` moves. Returns whether any request still waits."""
        self.stop.check()
        reroute(self.state, self._settings(), most, SLICE_WORK)
        return self.waiting > 0

    def _settings(self) -> MoveSettings:
        tuning, count = self.tuning, len(self.requests.demand)
        rise = self._scale * tuning.rise * self.heat
        return MoveSettings(
            target=float(self.target),
            rise=rise,
            fade=tuning.fade * rise / max(count / 100, 1),
            ripup_growth=float(tuning.ripup_growth),
            forgetting=tuning.forgetting / count,
            voluntary=round(1024 * tuning.voluntary),
            rivals=tuning.rivals,
            draws=tuning.draws,
            surcharge=round(self._scale * HOLD),
            window=self.window,
            greedy_from=self.greedy_from,
        )
