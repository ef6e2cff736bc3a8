"""What the search aims at, for each objective. A strategy never ends: it yields after every slice of moves."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from rwa.flow.bound import FlowBound
from rwa.model.plan import Objective
from rwa.scoreboard import Scoreboard
from rwa.search.negotiation import Negotiation
from rwa.search.tuning import Tuning

_FIRST_EFFORT = 3
"""Moves per request in the first attempt. Every failure makes the next one longer, by `_GROWTH`."""
_GROWTH = 1.4


class Search:
    """One thread's search. Its schedule counts moves and never looks at the clock, so that a seed repeats."""

    def __init__(self, board: Scoreboard, flow: FlowBound, seed: tuple[int, ...], tuning: Tuning | None = None) -> None:
        self.problem, self.board, self.flow = board.problem, board, flow
        self.tuning = tuning or Tuning()
        self.effort = float(_FIRST_EFFORT * max(self.problem.requests, 100))
        most = int(self.problem.closed[:, 1].max(initial=-1)) + 1 + self.problem.requests
        wavelengths = min(self.problem.wavelengths, most) or max(int(self.problem.rounded(flow.best.bound)), 1)
        self.state = Negotiation(self.problem, wavelengths, seed, board.stop, self.tuning)
        self._guided_at = self._progress_at = 0
        self._standing = (board.value, board.bound)
        self._slices = self._strategy()

    def advance(self) -> None:
        next(self._slices)
        if self._standing != (self.board.value, self.board.bound):
            self._standing, self._progress_at = (self.board.value, self.board.bound), self.state.moves

    @property
    def idle_moves(self) -> int:
        """Moves since the best plan or the bound last changed."""
        return self.state.moves - self._progress_at

    def _strategy(self) -> Iterator[None]:
        self._guide()
        if self.board.resumed and self.board.best is not None:
            if self.problem.objective == Objective.MIN_WAVELENGTHS:
                self.state.resize(int(self.board.value))
            self.state.load(self.board.best)
        match self.problem.objective:
            case Objective.MAX_ACCEPTED:
                yield from self._accept_more()
            case Objective.MIN_WAVELENGTHS:
                yield from self._descend(self.state.resize)
            case Objective.MIN_CONGESTION:
                yield from self._descend(lambda level: self.state.limit_load(self.problem.capacity(level)))
            case Objective.MIN_LOAD:
                yield from self._shorten()

    def _guide(self, keenness: float = 1) -> None:
        prices = self.flow.best.prices
        if self.problem.objective == Objective.MIN_LOAD and prices.any():
            # Here the prices are in hops, so the lengths are the true reduced costs.
            priced = 1 - 1 / (1 + prices[prices > 1e-3 * prices.max()].mean() / self.problem.hop_load)
        else:
            priced = self.tuning.route_priced
        self.state.guide(prices, self.tuning.slack, priced, keenness)
        self._guided_at = self.state.moves

    def _try_harder(self) -> None:
        self.effort *= self.tuning.growth
        if self.state.moves - self._guided_at > 100 * self.problem.requests:
            self._guide()

    def _attempt(self, pointless: Callable[[], bool] = lambda: False) -> Generator[None, None, bool]:
        """Negotiate, cooling as the effort is spent. Returns whether the queue emptied."""
        state, began = self.state, self.state.moves
        while (spent := (state.moves - began) / self.effort) < 1:
            state.heat = self.tuning.cooling**spent
            emptied = not state.advance(math.ceil(self.effort / 4))
            if emptied:
                self.board.offer(state.snapshot())
            yield
            if emptied:
                return True
            if pointless():
                break
        return False

    def _descend(self, set_level: Callable[[int], None]) -> Iterator[None]:
        """Aim at the bound, give way until a plan appears, and from then on aim just under the best plan."""
        board, state = self.board, self.state
        aim = int(board.value - 1 if board.resumed and board.best is not None else board.bound)
        stride, level = 1, None
        while True:
            highest = int(min(board.value - 1, self.problem.enough_wavelengths))
            aim = max(min(aim, highest), int(min(board.bound, highest)), 1)
            if aim != level:
                set_level(level := aim)
            if (yield from self._attempt(lambda: not board.bound <= aim < board.value)):  # noqa: B023
                aim, stride = aim - stride, stride * 2
            elif aim < highest:
                aim += math.ceil(state.waiting * aim / self.problem.requests)
                stride = 1
                self.effort *= _GROWTH if self.effort < 30 * self.problem.requests else 1
            else:
                self._try_harder()

    def _accept_more(self) -> Iterator[None]:
        """Start from what the flow LP accepts, and keep the target a shrinking lead above what is placed."""
        problem, board, state, tuning = self.problem, self.board, self.state, self.tuning
        carried = self.flow.carried()
        if carried is not None and not board.resumed:
            share = np.diff(np.floor(np.cumsum(carried) + 0.5), prepend=0)
            demand = state.requests.demand
            state.wait(np.arange(len(demand)) - np.searchsorted(demand, demand) < share[demand])
        while True:
            began, placed = state.moves, max(board.value - problem.base_value, 0) if board.resumed else math.inf
            while (spent := (state.moves - began) / self.effort) < 1:
                state.heat = tuning.cooling**spent
                lead = tuning.lead * tuning.lead_cooling**spent * (board.bound - problem.base_value)
                state.target = (
                    min(placed + max(lead, problem.step), board.bound - problem.base_value) - problem.step / 2
                )
                state.advance(math.ceil(self.effort / 16))
                placed = float(state.weights @ state.requests.placed)
                if problem.better(problem.base_value + placed, board.value):
                    board.offer(state.snapshot())
                yield
            self._try_harder()

    def _shorten(self) -> Iterator[None]:
        """Find a plan, then eject detours; routes cost more while that goes well, and less while it does not."""
        state, keenness = self.state, 1.0
        while True:
            if (yield from self._attempt()):
                keenness = min(keenness * 1.3, 6)
                detour = state.requests.hops > self.problem.fewest_hops[state.requests.demand]
                state.evict(detour | (state.random.random(len(detour)) < 0.02))
                state.forget()
            else:
                keenness = max(keenness / 1.5, 0.5)
                self.effort *= _GROWTH
            self._guide(keenness)
