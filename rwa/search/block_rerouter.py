"""The search's arrays where requests take blocks of slots."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from rwa.kernels import lanes, occupancy
from rwa.kernels.flexible.blocks import BlockRequests, BlockState, Pool, Slots, move_all, reroute_blocks
from rwa.kernels.jit import seeded
from rwa.problem.flexible import FlexibleProblem
from rwa.problem.placement import Placement
from rwa.search.costs import tempered, typical_price
from rwa.search.rerouter import NO_LIMIT, SLICE_WORK, Rerouter
from rwa.search.tuning import HOLD, Tuning
from rwa.ways.way import Prices, Segment, Way

_FIRST_ROUNDS, _LATER_ROUNDS = 2, 1
"""Rounds of pricing with noise, each of which gives every demand a way."""
_NOISE = 0.45
_MOST_WAYS, _MOST_PAIRS = 14, 40


class BlockRerouter(Rerouter):
    """Its rows are the links, then one with a single open slot for each undecided request in service."""

    problem: FlexibleProblem
    requests: Any
    channels: Any

    def _allocate(self, demand: np.ndarray, seed: tuple[int, ...]) -> None:
        rows = self.problem.links + len(self.problem.undecided)
        self.requests = BlockRequests(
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
        costs = {name: lanes.aligned(rows, 0, 0) for name in ("history", "hold", "first_hold")}
        self.channels = Slots(
            owner=np.empty((rows, 0), np.int32),
            load=np.zeros(rows, np.int64),
            limit=np.full(rows, NO_LIMIT),
            edge_toll=np.zeros(rows, np.uint16),
            **costs,
        )
        self._ways: list[Way] = []
        self._pool: Any = None
        self._rounds, self._rise = _FIRST_ROUNDS, 1.0

    @property
    def state(self) -> Any:
        return BlockState(
            demands=self.demands,
            pool=self._pool,
            channels=self.channels,
            requests=self.requests,
            costs=self.costs,
            sums=self._sums,
        )

    def _open(self, wavelengths: int) -> np.ndarray:
        lit = np.zeros((len(self.problem.undecided), wavelengths), bool)
        lit[:, :1] = True
        return np.concatenate([self.problem.open_channels(wavelengths), lit])

    def guide(self, prices: np.ndarray, routes: Any, tuning: Tuning) -> None:
        """Set the costs from prices by resource, and list ways for each demand: the LP's, old ones and new ones."""
        problem, self.tuning, self._prices = self.problem, tuning, prices
        prices = tempered(problem, prices)
        unit = typical_price(prices[: problem.links + len(problem.hubs)])
        plain = problem.link_cost / problem.link_cost.mean() if problem.link_cost.any() else np.ones(problem.links)
        width = float(
            np.average([self._width(demand) for demand in problem.catalogue.demands], weights=problem.demands.requests)
        )

        def mixed(share: float) -> Prices:
            found = problem.prices(share * prices / unit)
            if problem.goal.per_slot:
                return found._replace(link=found.link + max(1 - share, 1e-3) * plain)
            return found._replace(link=found.link + 1e-3, fee=max(1 - share, 1e-3) * plain)

        self._discover(mixed(tuning.route_priced), routes)
        problem.catalogue.learn([[self._ways[way] for way in self.requests.way[self.requests.placed].tolist()]])
        ways = [self._candidates(demand) for demand in range(len(problem.positions))]
        flat = [way for listed in ways for way in listed]
        length, size = self._lengths(flat, mixed(tuning.route_priced), mixed(tuning.hold_priced))
        owner = np.repeat(np.arange(len(ways)), [len(listed) for listed in ways])
        least_length, least_size = (_least(values, owner, len(ways)) for values in (length, size))
        requests, weights = problem.demands.requests, self.demands.weight
        per_length = tuning.route / (np.average(least_length, weights=requests) or 1)
        hold = HOLD * (least_size / (np.average(least_size, weights=requests) or 1)) ** tuning.hold_growth
        area = (requests @ (problem.fewest_hops * width)) / (requests @ weights)
        gain = (
            per_length * weights * (tuning.route_priced / unit + (1 - tuning.route_priced) * area)
            + tuning.favour * hold
        )
        self.costs = self.costs._replace(hold=hold, gain=gain, least_cost=per_length * least_length)
        self._rise = 1 / width
        if width > 1:
            by_link = tuning.edge_priced * problem.hubs.spread(prices) / unit + (1 - tuning.edge_priced) * plain
            per_edge = tuning.edge * width * per_length / tuning.route
            self.channels.edge_toll[: problem.links] = np.minimum(per_edge * by_link, HOLD)
        self._list(flat, owner, per_length * length, routes)

    def _width(self, demand: Any) -> int:
        size = self.problem.reaches.size_of(demand)
        return (size.narrowest + size.widest) // 2

    def _discover(self, prices: Prices, routes: Mapping[Way, float]) -> None:
        """Noise gives every route a chance, and contested links are dearer."""
        catalogue, links = self.problem.catalogue, self.problem.links
        history = self.channels.history[:links]
        contested = np.where(history == lanes.CLOSED, 0, history).mean(axis=1) if history.size else np.zeros(links)
        contested *= prices.link.mean() / (contested.max(initial=0) or 1)
        catalogue.learn([list(routes)])
        for turn in range(self._rounds):
            noise = self.random.lognormal(0, _NOISE * (turn > 0 or self._rounds == _LATER_ROUNDS), links)
            noisy = prices._replace(link=(prices.link + contested) * noise, fee=prices.fee * noise)
            catalogue.learn(catalogue.cheapest(noisy, self.stop).ways)
        self._rounds = _LATER_ROUNDS

    def _candidates(self, demand: int) -> list[Way]:
        catalogue = self.problem.catalogue
        known = list(catalogue.known[demand])
        if not catalogue.demands[demand].protection:
            return known
        return list(dict.fromkeys([*known, *catalogue.recombined(demand, known[:4] + known[4:][-8:], self.stop)]))

    def _lengths(self, ways: Sequence[Way], *under: Prices) -> Iterator[np.ndarray]:
        """By way, under each of the prices. Pairs share their routes, so each segment is added up once."""
        number: dict[Segment, int] = {}
        parts = [[number.setdefault(segment, len(number)) for segment in way.segments] for way in ways]
        way_of_part = np.repeat(np.arange(len(ways)), [len(listed) for listed in parts])
        segment_of_part, lit = np.fromiter(chain.from_iterable(parts), int), [way.lit for way in ways]
        hops = np.array([len(segment.arcs) for segment in number], int)
        arcs = np.fromiter(chain.from_iterable(segment.arcs for segment in number), int)
        links, widths = self.problem.links_of(arcs), np.repeat([segment.width for segment in number], hops)
        segment_of_hop = np.repeat(np.arange(len(number)), hops)
        for prices in under:
            passing = prices.passing[self.problem.graph.head[arcs]]
            passing[np.cumsum(hops) - 1] = 0
            by_segment = np.bincount(segment_of_hop, widths * (prices.link[links] + passing) + prices.fee[links])
            yield np.bincount(way_of_part, by_segment[segment_of_part], len(ways)) + np.append(prices.lit, 0)[lit]

    def _list(self, ways: list[Way], owner: np.ndarray, toll: np.ndarray, wanted: Mapping[Way, float]) -> None:
        """Make the pool of each demand's cheapest ways, those that are in use, and a few drawn by lot."""
        requests, demands = self.requests, self.problem.catalogue.demands
        in_use = {self._ways[way] for way in requests.way[requests.placed].tolist()}
        order = np.lexsort((toll * self.random.lognormal(0, 0.1, len(toll)), owner))
        rank = np.arange(len(order)) - np.searchsorted(owner, owner)
        most = np.array([_MOST_PAIRS if demand.protection else _MOST_WAYS for demand in demands])
        needed = np.array([way in in_use or way in wanted or way.lit >= 0 for way in ways], bool)
        kept = order[(rank < most[owner]) | needed[order]]
        kept = kept[np.lexsort((toll[kept], owner[kept]))]
        before, self._ways = self._ways, [ways[at] for at in kept.tolist()]
        self._number = {way: at for at, way in enumerate(self._ways)}
        requests.way[requests.placed] = [self._number[before[way]] for way in requests.way[requests.placed].tolist()]
        self._pool = self._pool_of(owner[kept], toll[kept])
        if (longer := int(np.diff(self._pool.first_part).max(initial=0)) - requests.slots.shape[1]) > 0:
            self.requests = requests._replace(slots=np.pad(requests.slots, ((0, 0), (0, longer))))

    def _pool_of(self, owner: np.ndarray, toll: np.ndarray) -> Pool:
        shift, links = self.problem.graph.shift, self.problem.links
        number: dict[tuple, int] = {}
        parts = [
            [
                number.setdefault(part, len(number))
                for part in (*way.segments, *[(((links + way.lit) << shift,), 1)] * (way.lit >= 0))
            ]
            for way in self._ways
        ]
        return Pool(
            first_way=np.searchsorted(owner, np.arange(len(self.problem.positions) + 1)),
            toll=np.round(toll).astype(np.int64),
            first_part=np.cumsum([0, *map(len, parts)]),
            parts=np.array([part for listed in parts for part in listed], np.int64),
            first_row=np.cumsum([0, *(len(arcs) for arcs, _ in number)]),
            rows=np.array([arc >> shift for arcs, _ in number for arc in arcs], np.int64),
            width=np.array([width for _, width in number], np.int64),
            seen=np.full(len(number), -1),
            cost=np.zeros(len(number), np.int64),
            slot=np.zeros(len(number), np.int64),
        )

    def _above(self, wavelengths: int) -> np.ndarray:
        return np.isin(np.arange(len(self.requests.demand)), self.channels.owner[:, wavelengths:])

    def _make_room(self, columns: int) -> None:
        spare = -(-int(self.problem.widest.max(initial=1)) // lanes.WIDTH) * lanes.WIDTH
        self._sums = lanes.aligned(3, columns + spare + lanes.WIDTH, lanes.CLOSED)
        self.channels.hold[self.channels.history == lanes.CLOSED] = 1  # so that a closed slot has an edge

    def limit_load(self, limit: np.ndarray) -> None:
        channels = self.channels
        for link in np.flatnonzero(channels.load[: len(limit)] > limit):
            while channels.load[link] > limit[link]:
                owners = channels.owner[link][channels.owner[link] != occupancy.FREE]
                move_all(self.state, self.random.choice(owners, 1).astype(np.int64), False)
        channels.limit[: len(limit)] = limit
        self.forget()

    def rip_up(self, chosen: np.ndarray) -> None:
        if (chosen := np.flatnonzero(chosen & self.requests.placed)).size:
            move_all(self.state, chosen, False)

    def load(self, placement: Any) -> None:
        self.rip_up(self.requests.placed)
        fitting = [placed for placed in placement if Placement([placed]).wavelengths_used <= self.wavelengths]
        if unlisted := {way: 1.0 for way, _ in fitting if way not in self._number}:
            self.problem.catalogue.learn([list(unlisted)])
            self.guide(self._prices, dict.fromkeys((way for way, _ in fitting), 1.0), self.tuning)
        requests, chosen = self.requests, []
        unused = np.searchsorted(requests.demand, np.arange(len(self.problem.positions))).tolist()
        for way, slots in fitting:
            chosen.append(request := unused[way.demand])
            unused[way.demand] += 1
            requests.way[request], requests.slots[request] = self._number[way], 0
            requests.slots[request, : len(slots)] = slots
        move_all(self.state, np.array(chosen, np.int64), True)
        self.wait(np.ones(len(requests.demand), bool))

    def detours(self, _: Any) -> np.ndarray:
        return self.requests.way > self._pool.first_way[self.requests.demand]

    def snapshot(self) -> Any:
        requests = self.requests
        placed = zip(requests.way[requests.placed].tolist(), requests.slots[requests.placed].tolist(), strict=True)
        counts = np.diff(self._pool.first_part).tolist()
        return Placement(
            (self._ways[way], tuple(slots[: counts[way] - (self._ways[way].lit >= 0)])) for way, slots in placed
        )

    def advance(self, most: int = 1 << 30) -> bool:
        self.stop.check()
        settings = self._settings()
        reroute_blocks(
            self.state,
            settings._replace(rise=settings.rise * self._rise, fade=settings.fade * self._rise),
            most,
            SLICE_WORK,
        )
        return self.waiting > 0


def _least(values: np.ndarray, owner: np.ndarray, count: int) -> np.ndarray:
    """By demand, the least of its ways' values; 0 where it has no way yet."""
    least = np.full(count, np.inf)
    np.minimum.at(least, owner, values)
    return np.where(least < np.inf, least, 0)
