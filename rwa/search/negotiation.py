"""One search's arrays, and the operations on them that the strategies need."""

from __future__ import annotations

import math

import numpy as np

from rwa.kernels import board, lanes
from rwa.kernels.board import Channels, Requests
from rwa.kernels.corridors import EXTRA_SLOTS, SOURCE, Corridors
from rwa.kernels.jit import seeded
from rwa.kernels.negotiate import Rules, Table, Worth, negotiate, seat, unseat
from rwa.kernels.routes import scratch_for
from rwa.kernels.scan import WINDOW, Front
from rwa.problem import Assignment, Problem
from rwa.search.corridors import corridors_for
from rwa.search.costs import costs_for, tempered
from rwa.search.tuning import HOLD, LEARNING, Tuning
from rwa.stop import Stop

_NO_LIMIT = 2**31 - 1
_CACHED_CHANNELS = 1_000_000
_SLICE_WORK = 2_000_000
"""Vector steps in one call of the kernel: some milliseconds, so that a stop is noticed soon."""


class Negotiation:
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
        count, links = len(problem.demands.source), problem.links
        demand = np.repeat(np.arange(count, dtype=np.int32), problem.demands.requests)
        self.requests = Requests(
            demand, np.zeros_like(demand), np.zeros(len(demand), bool), np.zeros_like(demand),
            np.zeros((len(demand), problem.longest_route), np.int32), np.zeros(len(demand), np.float32),
            np.zeros(1 << len(demand).bit_length(), np.int32), np.zeros_like(demand),
            np.zeros(6, np.int64), np.zeros(3), seeded(*seed),
        )  # fmt: skip
        self.channels = Channels(
            lanes.aligned(links, 0, 0), lanes.aligned(links, 0, 0), np.empty((links, 0), np.int32),
            np.ones(links, np.uint16), np.ones(links, np.uint16), np.zeros(links, np.int32),
            np.full(links, _NO_LIMIT, np.int32),
        )  # fmt: skip
        self.worth = Worth(np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count, np.int8))
        self.corridors = Corridors(np.zeros(count + 1, np.int64), np.empty(0, np.int64))
        self._scratch = scratch_for(problem.graph)
        self.resize(wavelengths)
        self.wait(np.ones(len(demand), bool))

    @property
    def table(self) -> Table:
        graph, demands = self.problem.graph, self.demands
        return Table(
            graph, demands, self.corridors, self.channels, self.requests, self.worth, self._front, self._scratch
        )

    @property
    def waiting(self) -> int:
        return int(self.requests.tally[board.QUEUED] - self.requests.tally[board.TAKEN])

    @property
    def moves(self) -> int:
        return int(self.requests.tally[board.CLOCK])

    @property
    def work(self) -> int:
        """Vector steps so far: about proportional to time, but the same on every run."""
        return int(self.requests.tally[board.WORK])

    @property
    def weights(self) -> np.ndarray:
        """By request, as the search sees them."""
        return self.demands.weight[self.requests.demand]

    def guide(self, prices: np.ndarray, routes: Assignment, tuning: Tuning) -> None:
        """Set costs and corridors from link prices. The corridors also hold the given routes."""
        costs = costs_for(self.problem, prices, tuning, self.stop)
        self.tuning, self._scale = tuning, costs.scale
        self.worth = self.worth._replace(hold=costs.hold, gain=costs.gain, least_cost=costs.least_cost)
        self.channels.length[:] = self.channels.toll[:] = costs.toll
        # Noise breaks the ties that would put a whole lattice into one corridor.
        noisy = costs.length * self.random.uniform(1, 1.02, len(costs.length))
        self.corridors = corridors_for(self.problem, noisy, tuning.slack, routes, self.requests.stream, self.stop)

    def resize(self, wavelengths: int) -> None:
        """Change the number of wavelengths. Lightpaths on those that go join the queue."""
        problem, old = self.problem, self.channels
        if wavelengths < self.wavelengths:
            self.evict(self.requests.wavelength >= wavelengths)
        kept, columns = min(wavelengths, self.wavelengths), -(-wavelengths // lanes.WIDTH) * lanes.WIDTH
        closed = ~problem.open_channels(wavelengths)
        history, hold = lanes.aligned(problem.links, columns, lanes.CLOSED), lanes.aligned(problem.links, columns, 0)
        owner = np.full((problem.links, columns), board.FREE, np.int32)
        history[:, :wavelengths] = closed * np.uint16(lanes.CLOSED)
        for new, before in ((history, old.history), (hold, old.hold), (owner, old.owner)):
            new[:, :kept] = before[:, :kept]
        self.channels, self.wavelengths = old._replace(history=history, hold=hold, owner=owner), wavelengths
        if self.greedy_from < 0:
            # Beyond the processor's cache a move costs what it reads, so it reads less.
            self.window = WINDOW if history.size < _CACHED_CHANNELS else 2 * lanes.WIDTH
        slots, span = problem.nodes + SOURCE + 1 + EXTRA_SLOTS, min(columns, WINDOW)
        self._front = Front(
            lanes.aligned(slots, span, lanes.CLOSED), lanes.aligned(slots, span, 0),
            lanes.aligned(problem.nodes, lanes.WIDTH, 0), np.zeros(problem.nodes, bool), np.empty(problem.links),
        )  # fmt: skip
        self._front.distance[SOURCE] = 0

    def limit_load(self, limit: np.ndarray) -> None:
        """Allow each link `limit` lightpaths, sending any above that to the queue."""
        channels = self.channels
        for link in np.flatnonzero(channels.load > limit):
            owners = channels.owner[link][channels.owner[link] != board.FREE]
            unseat(self.table, self.random.permutation(owners)[limit[link] :].astype(np.int64))
        channels.limit[:] = limit
        self.forget()

    def forget(self) -> None:
        """Clear the history and the ejection counts."""
        self.requests.ejections[:] = 0
        usable = self.problem.open_channels(self.wavelengths) & (self.channels.limit > 0)[:, None]
        self.channels.history[:, : self.wavelengths] = ~usable * np.uint16(lanes.CLOSED)

    def evict(self, chosen: np.ndarray) -> None:
        """Send the placed ones among the chosen requests to the queue."""
        unseat(self.table, np.flatnonzero(chosen & self.requests.placed))

    def wait(self, chosen: np.ndarray) -> None:
        """Of the requests that are not placed, queue the chosen ones and block the others."""
        requests, demands = self.requests, self.problem.demands
        queued, blocked = np.flatnonzero(chosen & ~requests.placed), np.flatnonzero(~chosen & ~requests.placed)
        hops = self.problem.fewest_hops + self.random.random(len(demands.source))
        rank = hops / demands.weight if self.problem.maximising else -hops
        requests.queue[: len(queued)] = queued[np.argsort(rank[requests.demand[queued]], kind="stable")]
        requests.blocked[: len(blocked)] = blocked
        requests.tally[[board.TAKEN, board.QUEUED, board.BLOCKED]] = 0, len(queued), len(blocked)
        requests.balance[board.HELD] = self.weights[chosen | requests.placed].sum()

    def requeue(self) -> None:
        """Move the blocked requests to the empty queue, in the order in which they were blocked."""
        requests = self.requests
        count = requests.tally[board.BLOCKED]
        requests.queue[:count] = requests.blocked[:count]
        requests.tally[[board.TAKEN, board.QUEUED, board.BLOCKED]] = 0, count, 0

    def load(self, assignment: Assignment) -> None:
        """Replace the placed lightpaths. The requests left over wait, as do those that do not fit the board."""
        requests = self.requests
        self.evict(requests.placed)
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
        requests.route[_places(chosen, fitting.hops)] = fitting.arcs
        seat(self.table, self._rules(), chosen)
        self.wait(np.ones(len(requests.demand), bool))

    def snapshot(self) -> Assignment:
        """The placed lightpaths."""
        requests = self.requests
        chosen = np.flatnonzero(requests.placed)
        hops = requests.hops[chosen]
        return Assignment(
            requests.demand[chosen], requests.wavelength[chosen], hops, requests.route[_places(chosen, hops)]
        )

    def advance(self, most: int = 1 << 30) -> bool:
        """Make one slice of at most `most` moves. Returns whether any request still waits."""
        self.stop.check()
        negotiate(self.table, self._rules(), most, _SLICE_WORK)
        return self.waiting > 0

    def _rules(self) -> Rules:
        tuning, count = self.tuning, len(self.requests.demand)
        rise = self._scale * tuning.rise * self.heat
        return Rules(
            target=float(self.target),
            rise=rise,
            fade=tuning.fade * rise / max(count / 100, 1),
            stubbornness=float(tuning.stubbornness),
            forgetting=tuning.forgetting / count,
            restless=round(1024 * tuning.restless),
            rivals=tuning.rivals,
            draws=tuning.draws,
            surcharge=round(self._scale * HOLD),
            window=self.window,
            greedy_from=self.greedy_from,
        )


def _places(chosen: np.ndarray, hops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where the chosen requests' arcs lie in `Requests.route`, each route from source to target."""
    return np.repeat(chosen, hops), np.repeat(np.cumsum(hops) - 1, hops) - np.arange(hops.sum())
