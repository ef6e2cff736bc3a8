"""The search's moves where each request takes one of its demand's listed ways, on blocks of slots."""

from __future__ import annotations

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels import lanes, occupancy
from rwa.kernels.jit import seeded
from rwa.kernels.ways.blocks import BlockRequests, BlockState, Slots, move_all, reroute_blocks
from rwa.solver.network import demand_by_request
from rwa.solver.search.rerouter import NO_LIMIT, SLICE_WORK, BaseRerouter
from rwa.solver.tuning import Tuning
from rwa.solver.ways import pool
from rwa.solver.ways.costs import Lengths, askew_tolls, costs_for
from rwa.solver.ways.placement import Placement, end_of
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing import apart
from rwa.solver.ways.way import Prices, Way

_NOISE = 0.45
_WORK_PER_WAY = 1e-5


class WayRerouter(BaseRerouter[BlockRequests, Slots]):
    def __init__(self, problem: WayProblem, wavelengths: int, seed: tuple[int, ...], stop: Stop) -> None:
        demand, rows = demand_by_request(problem.demands), problem.links
        requests = BlockRequests(
            demand=demand,
            placed=np.zeros(len(demand), bool),
            way=np.zeros(len(demand), np.int64),
            slots=np.zeros((len(demand), 1), np.int64),
            ripups=np.zeros(len(demand), np.float32),
            queue=np.zeros(1 << len(demand).bit_length(), np.int32),
            blocked=np.zeros_like(demand),
            counters=np.zeros(1, occupancy.COUNTERS),
            stream=seeded(*seed),
        )
        channels = Slots(
            history=lanes.aligned(rows, 0, 0),
            hold=lanes.aligned(rows, 0, 0),
            first_hold=lanes.aligned(rows, 0, 0),
            edge_toll=np.zeros(rows, np.uint16),
            owner=np.empty((rows, 0), np.int32),
            load=np.zeros(rows, np.int64),
            limit=np.full(rows, NO_LIMIT),
            token_history=np.zeros(problem.tokens, np.int64),
            token_hold=np.zeros(problem.tokens, np.int64),
            token_owner=np.full(problem.tokens, occupancy.FREE, np.int64),
        )
        super().__init__(problem, requests, channels, seed, stop)
        self.problem = problem
        self._prices, self._per_slot = np.zeros(problem.resources), 1.0
        self._has_plain_ways = False
        self._ways: list[Way] = []
        self._use([], np.zeros(0), np.ones(problem.links))
        self._begin(wavelengths)

    @property
    def state(self) -> BlockState:
        return BlockState(
            demands=self._demands,
            pool=self._pool,
            channels=self.channels,
            requests=self.requests,
            costs=self.costs,
            sums=self._sums,
            askew=self._askew,
        )

    def _open(self, wavelengths: int) -> np.ndarray:
        return self.problem.open_channels(wavelengths)

    def _above(self, wavelengths: int) -> np.ndarray:
        return np.isin(np.arange(len(self.requests.demand)), self.channels.owner[:, wavelengths:])

    def _adopt(self, history: np.ndarray, hold: np.ndarray, owner: np.ndarray, kept: int) -> None:
        rows, columns = owner.shape
        first_hold = lanes.aligned(rows, columns, 0)
        first_hold[:, :kept] = self.channels.first_hold[:, :kept]
        hold[history == lanes.CLOSED] = 1  # so that a closed slot has an edge
        self.channels = self.channels._replace(history=history, hold=hold, first_hold=first_hold, owner=owner)
        spare = -(-int(self.problem.widest.max(initial=1)) // lanes.WIDTH) * lanes.WIDTH
        self._sums = lanes.aligned(3, columns + spare + lanes.WIDTH, lanes.CLOSED)
        self._align()

    def _align(self) -> None:
        widest, columns = int(self.problem.widest.max(initial=1)), self.channels.hold.shape[1]
        self._askew = askew_tolls(widest, columns, self.tuning.askew * self._per_slot)

    def guide(self, prices: np.ndarray, routes: Placement, tuning: Tuning) -> None:
        """Each demand may then move among the given ways, those in use, and the cheapest of the old and the new."""
        problem, self.tuning, self._prices = self.problem, tuning, prices
        lengths, given, in_use = Lengths(problem, prices), [way for way, _ in routes], self._in_use()
        problem.catalogue.learn([given])
        diverse = self._discover(lengths.blended(tuning.route_priced)._replace(money=tuning.thrift))
        problem.catalogue.learn([in_use])

        ways = pool.candidates(problem, self.stop)
        self.stop.check(_WORK_PER_WAY * len(ways))
        costs = costs_for(problem, lengths, ways, self.weight, tuning)
        self.costs = self.costs._replace(hold=costs.hold, gain=costs.gain, least_cost=costs.least_cost)
        self.channels.edge_toll[:], self._per_slot = costs.edge_toll, 1 / costs.width
        kept = pool.chosen(problem, ways, costs.toll, {*given, *in_use, *diverse}, self.random)
        self._use([ways[at] for at in kept.tolist()], costs.toll[kept], lengths.by_link(tuning.hold_priced))
        self._align()

    def _in_use(self) -> list[Way]:
        """By placed request."""
        return [self._ways[way] for way in self.requests.way[self.placed].tolist()]

    def _discover(self, prices: Prices) -> list[Way]:
        """Noise gives every route a chance, and contested links are dearer. Returns diverse ways that go together."""
        catalogue, links = self.problem.catalogue, self.problem.links
        diverse = list(catalogue.apart.values())
        history = self.channels.history
        contested = np.where(history == lanes.CLOSED, 0, history).mean(axis=1) if history.size else np.zeros(links)
        contested *= prices.link.mean() / (contested.max(initial=0) or 1)
        plain = [] if self._has_plain_ways else [0.0]
        for spread in plain + [_NOISE] * self.tuning.new_ways:
            noise = self.random.lognormal(0, spread, links)
            noisy = prices._replace(link=(prices.link + contested) * noise, fee=prices.fee * noise)
            catalogue.learn(catalogue.cheapest(noisy, self.stop).ways)
            diverse += apart.at_random(catalogue, noisy, self.random, self.stop)
        catalogue.learn([diverse])
        self._has_plain_ways = True
        return diverse

    def _use(self, ways: list[Way], toll: np.ndarray, length: np.ndarray) -> None:
        """Make these the pool. They hold all that are in use."""
        requests, in_use = self.requests, self._in_use()
        self._ways, self._number = ways, {way: at for at, way in enumerate(ways)}
        requests.way[self.placed] = [self._number[way] for way in in_use]
        self._pool = pool.pool_of(self.problem, ways, toll, length, self.tuning.hold_split)
        if (longer := int(np.diff(self._pool.first_part).max(initial=0)) - requests.slots.shape[1]) > 0:
            self.requests = requests._replace(slots=np.pad(requests.slots, ((0, 0), (0, longer))))

    def forget(self) -> None:
        super().forget()
        self.channels.token_history[:] = 0

    def limit_load(self, limit: np.ndarray) -> None:
        channels = self.channels
        for link in np.flatnonzero(channels.load > limit):
            while channels.load[link] > limit[link]:
                owners = channels.owner[link][channels.owner[link] != occupancy.FREE]
                move_all(self.state, self.random.choice(owners, 1).astype(np.int64), False)
        channels.limit[:] = limit
        self.forget()

    def rip_up(self, chosen: np.ndarray) -> None:
        if (chosen := np.flatnonzero(chosen & self.requests.placed)).size:
            move_all(self.state, chosen, False)

    def load(self, draft: Placement) -> None:
        self.rip_up(self.placed)
        fitting = Placement(placed for placed in draft if end_of(placed) <= self.wavelengths)
        if unlisted := [way for way, _ in fitting if way not in self._number]:
            self.problem.catalogue.learn([unlisted])
            self.guide(self._prices, fitting, self.tuning)
        requests, chosen = self.requests, []
        unused = np.searchsorted(requests.demand, np.arange(len(self.problem.positions))).tolist()
        for way, slots in fitting:
            chosen.append(request := unused[way.demand])
            unused[way.demand] += 1
            requests.way[request], requests.slots[request] = self._number[way], 0
            requests.slots[request, : len(slots)] = slots
        move_all(self.state, np.array(chosen, np.int64), True)
        self.wait(np.ones(len(requests.demand), bool))

    def detours(self, least: np.ndarray) -> np.ndarray:
        return self.requests.way > self._pool.first_way[self.requests.demand]

    def snapshot(self) -> Placement:
        slots = self.requests.slots[self.placed].tolist()
        placed = zip(self._in_use(), slots, strict=True)
        return Placement((way, tuple(firsts[: len(way.segments)])) for way, firsts in placed)

    def advance(self, most: int = 1 << 30) -> bool:
        # A block meets the history of all its slots, so each slot takes a share.
        settings = self._settings()
        settings = settings._replace(rise=settings.rise * self._per_slot, fade=settings.fade * self._per_slot)
        with self._slice(most):
            reroute_blocks(self.state, settings, most, SLICE_WORK)
        return self.waiting > 0
