"""What the search aims at, for each objective. A strategy never ends: it yields after every slice of moves."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from rwa.flow.bound import FlowBound
from rwa.flow.prices import LEVELLED
from rwa.model.plan import Objective
from rwa.scoreboard import Scoreboard
from rwa.search.costs import typical_price
from rwa.search.negotiation import Negotiation
from rwa.search.portfolio import Portfolio
from rwa.search.tuning import CARRY_ALL, CHOOSE, LEARNING, Tuning

_FIRST_EFFORT = 3
"""Moves per request in the first attempt. Every failure makes the next one longer, by `_GROWTH`."""
_GROWTH = 1.4
_SERIOUS_EFFORT = 50
"""Moves per request from which attempts get new corridors, and a choice of tunings."""
_CROWDED = 0.75
_LEAD_COOLING = 0.3


class Search:
    """One thread's search. Its schedule counts moves and never looks at the clock, so that a seed repeats."""

    def __init__(self, board: Scoreboard, flow: FlowBound, seed: int, thread: int) -> None:
        self.problem, self.board, self.flow = board.problem, board, flow
        self.effort = float(_FIRST_EFFORT * max(self.problem.requests, 100))
        wavelengths = self.problem.useful_wavelengths if self.problem.wavelengths else max(int(board.bound), 1)
        self.state = Negotiation(self.problem, wavelengths, (seed, thread), board.stop)
        self._portfolio = Portfolio(CHOOSE if self.problem.maximising else CARRY_ALL, first=thread + 1)
        self._work_per_move = self._progress_at = 0.0
        self._standing = (board.value, board.bound)
        self._slices = self._strategy()

    def advance(self) -> None:
        next(self._slices)
        if self._standing != (self.board.value, self.board.bound):
            self._standing, self._progress_at = (self.board.value, self.board.bound), self._clock

    @property
    def _clock(self) -> float:
        """Moves so far. Once tunings compete, moves count by their work, since those of some are far cheaper."""
        return self.state.work / self._work_per_move if self._work_per_move else self.state.moves

    @property
    def idle_moves(self) -> float:
        """Moves since the best plan or the bound last changed."""
        return self._clock - self._progress_at

    def _strategy(self) -> Iterator[None]:
        self._guide()
        if (start := self.board.start) is not None:
            if self.problem.objective == Objective.MIN_WAVELENGTHS:
                self.state.resize(max(int(self.problem.value(start)), 1))
            self.state.load(start)
        match self.problem.objective:
            case Objective.MAX_ACCEPTED:
                yield from self._accept_more()
            case Objective.MIN_WAVELENGTHS:
                yield from self._descend(self.state.resize)
            case Objective.MIN_CONGESTION:
                yield from self._descend(lambda level: self.state.limit_load(self.problem.capacity(level)))
            case Objective.MIN_LOAD:
                yield from self._shorten()

    def _guide(self, tuning: Tuning = LEARNING, keenness: float = 1) -> None:
        """`keenness` scales the cost of routes against that of ejections."""
        problem, prices = self.problem, self.flow.best.prices
        if problem.objective == Objective.MIN_LOAD:
            # Here the prices are in hops, so this share makes the lengths the true reduced costs.
            price = typical_price(prices) if prices.any() else 0
            tuning = tuning._replace(route_priced=price / (price + problem.hop_load))
        elif problem.objective in LEVELLED and tuning is LEARNING:
            # Where a few links are full and the rest have room, detours are nearly free.
            mean_load = problem.demands.requests @ problem.fewest_hops / problem.links
            keenness = float(np.clip(mean_load / max(self.board.bound, 1) / _CROWDED, 0.2, 1))
        self.state.guide(prices, self.flow.routes, tuning._replace(route=tuning.route * keenness))

    def _try_harder(self, score: float) -> None:
        if self.effort < _SERIOUS_EFFORT * self.problem.requests:
            self.effort *= _GROWTH
            return
        self._work_per_move = self._work_per_move or self.state.work / self.state.moves
        tuning, leading = self._portfolio.next(score)
        self.effort *= _GROWTH**2 if leading else 1
        if tuning is not LEARNING:
            self.state.forget()
        self._guide(tuning)

    def _attempt(self, pointless: Callable[[], bool] = lambda: False) -> Generator[None, None, bool]:
        """Negotiate, cooling as the effort is spent. Returns whether the queue emptied."""
        state, began = self.state, self._clock
        while (spent := (self._clock - began) / self.effort) < 1:
            state.heat = state.tuning.cooling**spent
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
        aim = int(board.value - 1 if board.start is not None and board.best is board.start else board.bound)
        stride, level = 1, None
        while True:
            highest = int(min(board.value - 1, self.problem.enough_wavelengths))
            aim = max(min(aim, highest), int(min(board.bound, highest)), 1)
            if aim != level:
                set_level(level := aim)
                self._portfolio.reset()
            if (yield from self._attempt(lambda: not board.bound <= aim < board.value)):  # noqa: B023
                aim, stride = aim - stride, stride * 2
            elif aim < highest:
                aim += math.ceil(state.waiting * aim / self.problem.requests)
                stride = 1
                self.effort *= _GROWTH if self.effort < _SERIOUS_EFFORT / 2 * self.problem.requests else 1
            else:
                self._try_harder(-state.waiting)

    def _accept_more(self) -> Iterator[None]:
        """Start from what the flow LP accepts, and keep the target a shrinking lead above what is placed."""
        problem, board, state = self.problem, self.board, self.state
        carried = self.flow.carried()
        if carried is not None and board.start is None:
            share = np.diff(np.floor(np.cumsum(carried) + 0.5), prepend=0)
            demand = state.requests.demand
            state.wait(np.arange(len(demand)) - np.searchsorted(demand, demand) < share[demand])
        weights, true_weights = state.weights, problem.demands.weight[state.requests.demand]
        while True:
            began, placed = self._clock, math.inf if board.start is None else self._best_weight()
            most = 0.0
            while (spent := (self._clock - began) / self.effort) < 1:
                room = self._room()
                lead = max(state.tuning.lead * _LEAD_COOLING**spent * room, problem.step)
                state.heat, state.target = state.tuning.cooling**spent, min(placed + lead, room) - problem.step / 2
                state.advance(math.ceil(self.effort / 16))
                placed = float(weights @ state.requests.placed)
                most = max(most, placed) if spent > 0.5 else most
                if problem.better(problem.base_value + true_weights @ state.requests.placed, board.value):
                    board.offer(state.snapshot())
                yield
            self._try_harder(most)

    def _best_weight(self) -> float:
        """The best plan's new lightpaths, by the search's weights."""
        best = self.board.best
        return 0.0 if best is None else float(self.state.demands.weight[best.demand].sum())

    def _room(self) -> float:
        """The most that the bound allows, by the search's weights."""
        board, demands = self.board, self.state.demands
        if demands.weight is self.problem.demands.weight:
            return board.bound - self.problem.base_value
        return min(self._best_weight() + board.bound - board.value, float(demands.requests @ demands.weight))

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
            self._guide(keenness=keenness)
