"""What a protected request's routes really cost: the arguments of the compiled search, and its answers."""

from __future__ import annotations

import math
import threading
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from rwa.model.modes import Mode
from rwa.model.parts import Demand
from rwa.verification import trails
from rwa.verification.chains import ExactChains, Tolls
from rwa.verification.distances import Reach
from rwa.verification.modes import widths_of
from rwa.verification.routes import KM_TOLERANCE
from rwa.verification.trails import HOPS, NEVER, STEPS_LEFT, Lists, ModeTable, Network, Question, Trail

_BITS = 59


class Cheapest(NamedTuple):
    cost: int | None
    """None where there is nothing at all. Otherwise at most the limit."""
    route: tuple[int, ...] = ()
    """The fibres, where a single route was asked for."""


class TrueCosts:
    """Each search returns None if its steps run out. Prices too fine for 64 bits are rounded down, to be safe."""

    def __init__(self, chains: ExactChains, struck: Collection[Collection[int]], most_tolls: int = 0) -> None:
        """`struck` has the fibres of each cable and risk. No route pays more tolls than `most_tolls`."""
        self._chains, fibres, costs = chains, chains.fibres, chains.costs
        instance, nodes = fibres.instance, len(fibres.number)
        widest = max(widths_of(instance, demand)[-1][0] for demand in {d.size: d for d in instance.demands}.values())
        dearest = widest * (sum(costs.price) + sum(costs.passing)) + sum(costs.fee) + most_tolls
        self._shift = max(dearest.bit_length() - _BITS, 0)
        price, fee, passing = (np.array([each >> self._shift for each in listed], np.int64) for listed in costs[:3])

        self._names = sorted({name for mode in instance.modes for name in mode.impairments})
        stated = [dict(fibre.impairments) for fibre in instance.fibres]
        there = np.array([fibres.km, *([figures[name] for figures in stated] for name in self._names)], float)
        back = there[:, fibres.twin]
        self._sides = 1 if np.array_equal(there, back) else 2
        usable = np.flatnonzero(fibres.twin >= 0).tolist()
        self._network = Network(
            leaving=_grouped(((fibres.tail[fibre], fibre) for fibre in usable), nodes),
            entering=_grouped(((fibres.head[fibre], fibre) for fibre in usable), nodes),
            tail=fibres.tail,
            head=fibres.head,
            figures=np.ascontiguousarray(np.vstack([np.ones(len(fibres)), *(there, back)[: self._sides]])),
            hazards=_grouped(((fibre, at) for at, hit in enumerate(struck) for fibre in hit), len(fibres)),
            struck=_grouped(((at, fibre) for at, hit in enumerate(struck) for fibre in hit), len(struck)),
            price=price,
            fee=fee,
            passing=passing,
        )
        longest = np.zeros((nodes, len(self._network.figures)))
        np.maximum.at(longest, fibres.head, self._network.figures.T)
        self._longest = longest.sum(axis=0)
        """By figure, at least the sum along any route."""
        self._sites = np.array([node.regenerates for node in instance.nodes], bool)
        self._table, self._memory = cache(self._table_of), threading.local()

    def warm_up(self) -> None:
        """Load or compile both searches."""
        demand = self._chains.fibres.instance.demands[0]
        self.route(demand, (), 0)
        self.pair(demand, 0, None, 0)

    def needs_regeneration(self, demand: Demand) -> bool:
        """Whether some route might."""
        return self._question(demand).regenerating

    def route(self, demand: Demand, barred: Collection[int], steps: int, tolls: Tolls = ()) -> Cheapest | None:
        trail, question = self._trails(demand, barred, steps)[0], self._question(demand)
        if tolls:
            fee = self._network.fee.copy()
            fee[[fibre for fibre, _ in tolls]] += [toll >> self._shift for _, toll in tolls]
            question = question._replace(network=self._network._replace(fee=fee))
        cost = trails.cheapest_route(question, trail, 0, NEVER)
        if trail.state[STEPS_LEFT] < 0:
            return None
        return Cheapest(None if cost == NEVER else cost << self._shift, tuple(trail.best[: trail.state[HOPS]].tolist()))

    def pair(self, demand: Demand, floor: int, limit: int | None, steps: int) -> Cheapest | None:
        """No pair costs less than the `floor`."""
        (first, second), with_sites = self._trails(demand, (), steps), demand.protection == "node"
        most = NEVER if limit is None else min(-(-limit >> self._shift), NEVER)
        cost = trails.cheapest_pair(self._question(demand), with_sites, first, second, floor >> self._shift, most)
        if first.state[STEPS_LEFT] < 0:
            return None
        return Cheapest(limit if cost == most else cost << self._shift)

    def _trails(self, demand: Demand, barred: Collection[int], steps: int) -> tuple[Trail, Trail]:
        """This thread's, with the first set for a new search."""
        if not hasattr(self._memory, "trails"):
            self._memory.trails = self._new_trail(), self._new_trail()
        first, second = self._memory.trails
        first.barred[:], first.state[STEPS_LEFT], first.state[HOPS] = False, steps, 0
        first.barred[[*barred, *self._chains.rules.barred(demand)]] = True
        return first, second

    def _question(self, demand: Demand) -> Question:
        fibres, reach = self._chains.fibres, Reach.of(demand)
        modes = self._table(tuple(widths_of(fibres.instance, demand)))
        most = np.array([reach.hops, *[reach.km, *[math.inf] * len(self._names)] * self._sides], float)
        always_reaches = (np.minimum(self._longest, most) <= modes.safe).all(axis=1).any()
        regenerating = bool(self._chains.may_regenerate(demand) and not always_reaches)
        ends = fibres.number[demand.source], fibres.number[demand.target]
        return Question(self._network, modes, most, self._sites & regenerating, regenerating, *ends)

    def _table_of(self, widths: Sequence[tuple[int, Mode | None]]) -> ModeTable:
        """Without the modes that a narrower one is sure to outreach."""
        kept: list[tuple[int, Mode | None]] = []
        for width, mode in widths:
            if not any((self._limits(mode) <= self._safe(other)).all() for _, other in kept):
                kept.append((width, mode))
        modes, signals = [mode for _, mode in kept], [mode.signal if mode else None for _, mode in kept]
        points = max((len(table) for signal in signals if signal for _, table in signal.penalties), default=1)
        penalties = np.zeros((len(kept), self._sides, 1 + len(self._names), points, 2))
        for at, signal in enumerate(signals):
            for name, table in signal.penalties if signal else ():
                penalties[at, :, 1 + self._names.index(name)] = [*table, *[table[-1]] * (points - len(table))]
        return ModeTable(
            width=np.array([width for width, _ in kept], np.int64),
            most=np.array([self._limits(mode) for mode in modes]),
            safe=np.array([self._safe(mode) for mode in modes]),
            ends=np.array(
                [[not (mode and node in mode.not_at) for node in self._chains.fibres.number] for mode in modes]
            ),
            signal=np.array([(s.bandwidth, s.own_noise, s.required_db) if s else (0, 0, 0) for s in signals], float),
            noise=np.array([2 + self._names.index(signal.noise) if signal else 0 for signal in signals], np.int64),
            penalties=np.pad(penalties.reshape(len(kept), -1, points, 2), ((0, 0), (1, 0), (0, 0), (0, 0))),
            each_way=1 + len(self._names),
        )

    def _limits(self, mode: Mode | None, lost_db: float = 0) -> np.ndarray:
        """By figure, what none may pass by itself, where the signal has lost so much."""
        most = dict(mode.limits) if mode else {}
        if mode and (signal := mode.signal):
            room = 10 ** (-(signal.required_db + lost_db) / 10) - signal.own_noise
            noise = math.log1p(signal.bandwidth * room) if room > 0 else -1
            for name, limit in [(signal.noise, noise), *((name, table[-1][0]) for name, table in signal.penalties)]:
                most[name] = min(most.get(name, math.inf), limit)
        one_way = [(mode and mode.reach_km) or math.inf, *(most.get(name, math.inf) for name in self._names)]
        return np.array([math.inf, *one_way * self._sides]) * KM_TOLERANCE

    def _safe(self, mode: Mode | None) -> np.ndarray:
        if mode and mode.not_at:
            return np.full(len(self._longest), -math.inf)
        worst = sum(table[-1][1] for _, table in mode.signal.penalties) if mode and mode.signal else 0
        return self._limits(mode, worst) / KM_TOLERANCE**2

    def _new_trail(self) -> Trail:
        (figures, fibres), nodes = self._network.figures.shape, len(self._sites)
        modes = len(self._chains.fibres.instance.modes) or 1
        by_depth = ("queue", "route", "turn", "paid", "fees", "lightpaths", "cost", "best")
        return Trail(
            barred=np.zeros(fibres, bool),
            cost_to_go=np.zeros((modes, nodes), np.int64),
            sums_to_go=np.zeros((figures, nodes)),
            weight=np.zeros(fibres, np.int64),
            queued=np.zeros(nodes, bool),
            order=np.zeros(fibres, np.int64),
            visited=np.zeros(nodes, bool),
            sums=np.zeros((nodes + 1, figures)),
            earliest=np.zeros((nodes + 1, modes), np.int64),
            begins=np.zeros((nodes + 1, modes), bool),
            state=np.zeros(3, np.int64),
            **{name: np.zeros(nodes + 1, np.int64) for name in by_depth},
        )


def _grouped(entries: Iterable[tuple[int, int]], count: int) -> Lists:
    """From pairs of a list's number and an item."""
    numbers, items = np.array(sorted(entries), np.int64).reshape(-1, 2).T
    return Lists(np.searchsorted(numbers, np.arange(count + 1)), np.ascontiguousarray(items))
