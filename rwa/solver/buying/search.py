"""The search for a cheaper order: the LP chooses packings and pairs, and rip-up and reroute places the requests."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from rwa.lp.program import SolverFailure
from rwa.solver.buying import branching
from rwa.solver.buying.bound import CostBound
from rwa.solver.buying.greedy import completed, with_fewer_pairs
from rwa.solver.buying.order import Order
from rwa.solver.buying.placing import Choice, Placing
from rwa.solver.buying.problem import CostProblem
from rwa.solver.buying.relaxation import HEADROOM_WORTH, CostRelaxation
from rwa.solver.incumbent import Incumbent
from rwa.solver.run import pause
from rwa.solver.ways import tunings
from rwa.solver.ways.placement import Placement

_IDLE_ROUNDS = 4
"""Without a better plan or bound, after which the formulation gets its turn."""
_FIRST_EFFORT, _GROWTH = 20, 1.6
"""Moves per request in an attempt, and how that grows with each round in which one failed."""
_STAGES, _SWEEPS, _FEW_SWEEPS = 3, 100, 12
_THRIFTS = (1, 2, 4, 16)
_FAR_TOO_LITTLE = 0.3
_FREED = 0.3
"""The share of the lit pairs that a new dive may choose anew."""


class BaseCostSearch(ABC):
    """A `Searcher` that works in rounds."""

    def __init__(
        self, problem: CostProblem, flow: CostBound, incumbent: Incumbent[Placement], seed: int, thread: int
    ) -> None:
        self.problem, self.flow, self.incumbent, self.stop = problem, flow, incumbent, incumbent.stop
        self.random, self.thread = np.random.default_rng((seed, thread)), thread
        self._rounds = self._idle_rounds = 0
        self._steps = self._all_rounds()

    @abstractmethod
    def round(self, number: int) -> Iterator[None]: ...

    def _all_rounds(self) -> Iterator[None]:
        for self._rounds in count():
            yield
            before = self.incumbent.value, self.incumbent.bound
            try:
                yield from self.round(self._rounds)
            except SolverFailure:
                self.stop.check()
                pause()
            self._idle_rounds = (self._idle_rounds + 1) * (before == (self.incumbent.value, self.incumbent.bound))

    def advance(self) -> None:
        self.stop.check()
        next(self._steps)

    @property
    def wants_tighter_bound(self) -> bool:
        return bool(self.problem.spares.stocks or self._rounds)

    @property
    def is_stalled(self) -> bool:
        return self._idle_rounds >= _IDLE_ROUNDS

    def offer(self, order: Order | None) -> bool:
        return order is not None and self.incumbent.offer(order)

    def could_gain(self, pairs: np.ndarray) -> bool:
        return self.problem.better(
            (self.flow.transponders or 0) + pairs @ self.problem.spares.cost, self.incumbent.value
        )

    def proposals(self) -> list[np.ndarray]:
        """Those that could lead to a better plan, the cheapest first."""
        found = filter(self.could_gain, map(np.array, list(self.flow.proposals)))
        return sorted(found, key=lambda pairs: pairs @ self.problem.spares.cost)

    def best_pairs(self) -> np.ndarray | None:
        best = self.incumbent.best
        return None if best is None else self.problem.spares.pairs_for(way for way, _ in best)


class CostSearch(BaseCostSearch):
    """Each round begins with the LP's cheapest choice, and pays for more headroom until the requests can be placed."""

    def __init__(
        self, problem: CostProblem, flow: CostBound, incumbent: Incumbent[Placement], seed: int, thread: int
    ) -> None:
        super().__init__(problem, flow, incumbent, seed, thread)
        self._effort, self._has_failed = float(_FIRST_EFFORT), False
        self._thinned_out = math.inf
        """The cost of the last order that was."""
        self._relaxation: CostRelaxation | None = None
        self._costs: dict[tuple[int, ...], float] = {}
        """By choice of pairs, the LP's cost."""
        self._tunings = (tunings.COOLED_BLOCKS, tunings.BLOCKS, tunings.WIDE_PAIRS)

    def round(self, number: int) -> Iterator[None]:
        relaxation = self._relaxation = self._relaxation or CostRelaxation(self.problem)
        self._has_failed, stride = False, 2 if number < 2 else 1
        if not number and self.problem.spares.stocks:
            yield from self._thin_out()
            yield from self._try_rounded_up(relaxation)
        for caution in range(0, len(HEADROOM_WORTH), stride):
            failures, self._has_failed = self._has_failed, False
            for pairs in (yield from self._choices_of_pairs(relaxation, caution, number)):
                yield from self._try(relaxation, pairs, caution, number)
            is_done, self._has_failed = not self._has_failed, self._has_failed or failures
            if is_done:
                break
        if self._has_failed:
            self._effort *= _GROWTH

    def _try_rounded_up(self, relaxation: CostRelaxation) -> Iterator[None]:
        """On a large network a dive takes long, and this gives a good plan meanwhile."""
        most = self.problem.spares.most
        relaxation.hold_to(np.zeros_like(most), most, 0)
        relaxation.solve(self.stop, _FEW_SWEEPS)
        if relaxation.carries_all:
            yield from self._try(relaxation, np.ceil(relaxation.pairs).astype(np.int64), 2, 0)
        self._has_failed = False

    def _choices_of_pairs(
        self, relaxation: CostRelaxation, caution: int, number: int
    ) -> Generator[None, None, list[np.ndarray]]:
        spares = self.problem.spares
        if not spares.stocks:
            return [spares.most]
        fewest, most, best = np.zeros_like(spares.most), spares.most.copy(), self.best_pairs()
        if number and best is not None and best.any():
            fewest = best * (self.random.random(len(best)) > _FREED)
            dropped = self.random.choice(np.flatnonzero(best))
            fewest[dropped], most[dropped] = 0, best[dropped] - 1
        yield from branching.dive(relaxation, fewest, most, caution, self.stop)
        found = [relaxation.pairs.astype(np.int64)] * relaxation.carries_all
        # The flow MILP takes each request at its narrowest, so what it proposes can be far too little.
        least = _FAR_TOO_LITTLE * (self.flow.best.bound - (self.flow.transponders or 0))
        untried = [p for p in self.proposals() if tuple(p) not in self._costs and p @ spares.cost >= least]
        cheapest = [np.array(pairs) for pairs in sorted(self._costs, key=self._costs.__getitem__)[:1]]
        return list(map(np.array, dict.fromkeys(map(tuple, [*found, *untried, *cheapest]))))

    def _try(self, relaxation: CostRelaxation, pairs: np.ndarray, caution: int, number: int) -> Iterator[None]:
        relaxation.hold_to(pairs, pairs, caution)
        relaxation.solve(self.stop, _SWEEPS, self.incumbent.value)
        cost = relaxation.cost if relaxation.carries_all else math.inf
        self._costs[tuple(pairs)] = min(cost, self._costs.get(tuple(pairs), math.inf))
        yield
        if not self.problem.better(cost, self.incumbent.value) or (packing := relaxation.packing(self.random)) is None:
            return
        choice = Choice(packing, pairs, relaxation.prices, list(relaxation.amounts()))
        if not self.problem.requests_for(packing).any():
            self.offer(self.problem.order((), packing))
        else:
            yield from self._place(choice, number)
            yield from self._thin_out()

    def _thin_out(self) -> Iterator[None]:
        """The best order, for as long as that gains."""
        while isinstance(best := self.incumbent.best, Order) and best.cost < self._thinned_out:
            self._thinned_out = best.cost
            for order in with_fewer_pairs(self.problem, best, self.stop):
                self.offer(order)
                yield

    def _place(self, choice: Choice, number: int) -> Iterator[None]:
        """Once all are placed, money counts for more, and those on a dearer way than they need try again."""
        placing = Placing(self.problem, choice, tuple(self.random.integers(1 << 30, size=2).tolist()), self.stop)
        tuning = self._tunings[(number + self.thread) % len(self._tunings)]
        moves = int(self._effort * max(len(placing.rerouter.demand), 100))
        for thrift in _THRIFTS:
            for _ in range(_STAGES):
                placing.guide(tuning, thrift)
                if is_placed := (yield from placing.attempt(moves)):
                    break
            if not is_placed:
                if thrift == _THRIFTS[0]:
                    self._has_failed = True
                    self.offer(completed(self.problem, choice.packing, placing.placed(), self.stop))
                return
            self.offer(self.problem.order(placed := placing.placed(), choice.packing))
            if not placing.rip_up_the_dear(placed):
                return
