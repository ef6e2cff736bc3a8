"""What the search aims at, for each objective. A strategy never ends: it yields after every slice of moves."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator
from typing import Generic

import numpy as np

from rwa.kernels.scan import WINDOW
from rwa.model.draft import D
from rwa.solver.incumbent import Incumbent
from rwa.solver.interface import ReroutingKit
from rwa.solver.prices import ChannelGuide
from rwa.solver.search.climb import SLIP, Climb
from rwa.solver.search.costs import typical_price
from rwa.solver.search.portfolio import Portfolio
from rwa.solver.tuning import GENTLE, LEARNING, Tuning

_PATIENCE = 30
"""Moves without progress, per demand and link, after which the formulation gets its turn."""
_MOVES_BEFORE_TIGHTENING = 200
"""Per request."""
_IDLE_ROUNDS = 20
_FIRST_EFFORT = 3
"""Moves per request in the first attempt. Every failure makes the next one longer, by `_GROWTH`."""
_GROWTH = 1.4
_FRESH_START = 2.5
"""How much longer the attempts get once each starts afresh."""
_CROWDED = 0.75
"""The mean load, as a share of the level, below which detours are made cheaper; at most to `_LEAST_EMPHASIS`."""
_LEAST_EMPHASIS = 0.2
_LEAD_COOLING = 0.3
"""The lead at the end of an attempt, as a share of that at its start."""
_CLIMB_HEAT, _CLIMB_LEAD = 0.35, 0.0005
_WITHIN_A_CLIMB = 80
"""The most requests that may still wait after an attempt for a climb to be worth its time."""
_SLICES_PER_ATTEMPT, _SLICES_PER_CHOICE = 4, 16
_EMPHASIS_UP, _EMPHASIS_DOWN, _EMPHASIS_RANGE = 1.3, 1.5, (0.5, 6)
"""While shortening: how the cost of routes follows a success and a failure."""
_PRICE_SHARE = 1.0
_SHAKEN = 0.02
"""The share of the lightpaths that is ripped up along with the detours."""


class Search(Generic[D]):
    """One thread's search. Its schedule counts moves and never looks at the clock, so that a seed repeats."""

    def __init__(
        self, kit: ReroutingKit[D], incumbent: Incumbent[D], seed: int, thread: int, refining: D | None = None
    ) -> None:
        """`refining` is a plan that is tighter than the usual tunings could keep, to take wavelengths off gently."""
        self.problem, self.incumbent, self.flow = kit.problem, incumbent, kit.flow
        self._kit, self._pace = kit, kit.pace
        self.effort = float(_FIRST_EFFORT * max(self.problem.requests, 100))
        wavelengths = self.problem.useful_wavelengths if self.problem.wavelengths else self._least_level()
        self.rerouter = kit.rerouter(wavelengths, (seed, thread), incumbent.stop)
        self._requests, places = self.problem.requests, len(self.problem.positions) * self.problem.links
        least, most = (each * self._requests for each in (self._pace.least_patience, self._pace.most_patience))
        self._patience = min(max(_PATIENCE * places, least), most)
        self._serious_effort = self._pace.serious_effort * self.problem.requests
        first_rival = 1 if self.problem.maximising and thread < 2 else thread + 1
        self._portfolio = Portfolio(self._pace.rivals, first_rival)
        self._true_weights = self.problem.demands.weight[self.rerouter.demand]
        self._work_per_move = self._progress_at = 0.0
        self.idle_rounds = 0
        """While lowering a cost: the plans that were made anew since the best plan or the bound last changed."""
        self._standing = (incumbent.value, incumbent.bound)
        self._slices = self._strategy() if refining is None else self._refine(refining)

    def advance(self) -> None:
        next(self._slices)
        if self._standing != (self.incumbent.value, self.incumbent.bound):
            self._standing, self._progress_at = (self.incumbent.value, self.incumbent.bound), self._clock
            self.idle_rounds = 0

    @property
    def _clock(self) -> float:
        """Moves so far. Once tunings compete, moves count by their work, since those of some are far cheaper."""
        return self.rerouter.work / self._work_per_move if self._work_per_move else self.rerouter.moves

    @property
    def _serious(self) -> bool:
        """Whether the attempts have become long enough for tunings to compete."""
        return bool(self._work_per_move)

    @property
    def _by_channel(self) -> ChannelGuide | None:
        """Where there is one, it replaces the flow bound as the guide."""
        return self._kit.channels.guide if self._kit.channels else None

    @property
    def idle_moves(self) -> float:
        """Moves since the best plan or the bound last changed."""
        return self._clock - self._progress_at

    @property
    def _goes_in_circles(self) -> bool:
        """Where each attempt to lower a cost ends within a few moves, moves are no measure of the time spent."""
        return self.idle_rounds > _IDLE_ROUNDS + self._requests

    @property
    def wants_tighter_bound(self) -> bool:
        moves = self.rerouter.moves if self._pace.tightens_early else self.idle_moves
        return moves > min(self._patience / 2, _MOVES_BEFORE_TIGHTENING * self._requests) or self._goes_in_circles

    @property
    def is_stalled(self) -> bool:
        return self.idle_moves >= self._patience or self._goes_in_circles

    def _strategy(self) -> Iterator[None]:
        self._guide(LEARNING if self.problem.goal.shape == "cost" else self._pace.opening)
        if (start := self.incumbent.start) is not None:
            if self.problem.goal.counts_wavelengths:
                self.rerouter.resize(max(int(self.problem.value(start)), 1))
            self.rerouter.load(start)
        by_shape = {"choice": self._accept_more, "level": self._descend, "cost": self._shorten}
        yield from by_shape[self.problem.goal.shape]()

    def _refine(self, plan: D) -> Iterator[None]:
        rerouter = self.rerouter
        rerouter.guide(self.flow.best.by_resource, self.flow.routes, GENTLE)
        rerouter.resize(plan.wavelengths_used)
        rerouter.load(plan)
        while True:
            rerouter.resize(max(min(rerouter.wavelengths, int(self.incumbent.value)) - 1, 1))
            rerouter.window = WINDOW
            while rerouter.advance():
                yield
            self.incumbent.offer(rerouter.snapshot())
            yield

    def _least_level(self) -> int:
        """The bound. Another thread may just have proven that no plan exists, and then any level will do."""
        bound = self.incumbent.bound
        return max(int(bound), 1) if math.isfinite(bound) else 1

    def _set_level(self, level: int) -> None:
        if self.problem.goal.counts_wavelengths:
            self.rerouter.resize(level)
        else:
            self.rerouter.limit_load(self.problem.capacity(level))

    def _guide(self, tuning: Tuning = LEARNING, route_emphasis: float = 1) -> None:
        """`route_emphasis` scales the cost of routes against that of ripups."""
        problem, prices = self.problem, self._by_channel.prices if self._by_channel else self.flow.guide
        if problem.goal.shape == "cost":
            # Here prices are in the objective's unit, so this share makes the lengths the reduced costs.
            by_link = problem.hubs.spread(prices)
            price = _PRICE_SHARE * typical_price(by_link) if by_link.any() else 0
            tuning = tuning._replace(route_priced=price / (price + (problem.link_cost.mean() or 1)))
        elif problem.goal.shape == "level" and tuning is LEARNING:
            # Where a few links are full and the rest have room, detours are nearly free.
            mean_load = problem.demands.requests @ (problem.fewest_hops * problem.widest) / problem.links
            route_emphasis = float(np.clip(mean_load / max(self.incumbent.bound, 1) / _CROWDED, _LEAST_EMPHASIS, 1))
        self.rerouter.guide(prices, self.flow.routes, tuning._replace(route=tuning.route * route_emphasis))

    def _try_harder(self, score: float) -> None:
        if self.effort < self._serious_effort:
            self.effort *= _GROWTH
            return
        if self.problem.maximising and not self._serious:
            self.effort *= _FRESH_START
        self._work_per_move = self._work_per_move or self.rerouter.work / self.rerouter.moves
        tuning, leading = self._portfolio.next(score)
        self.effort *= _GROWTH**2 if leading else 1
        if tuning.has_short_memory:
            self.rerouter.forget()
        self._guide(tuning)

    def _attempt(self, pointless: Callable[[], bool] = lambda: False) -> Generator[None, None, bool]:
        """Reroute, cooling as the effort is spent. Returns whether the queue emptied."""
        rerouter, began = self.rerouter, self._clock
        while (spent := (self._clock - began) / self.effort) < 1:
            rerouter.heat = rerouter.tuning.cooling**spent
            emptied = not rerouter.advance(math.ceil(self.effort / _SLICES_PER_ATTEMPT))
            if emptied:
                self.incumbent.offer(rerouter.snapshot())
            yield
            if emptied:
                return True
            if pointless():
                return False
        near = self._serious and rerouter.waiting <= _WITHIN_A_CLIMB
        return near and (yield from self._climb_to_a_plan(pointless))

    def _descend(self) -> Iterator[None]:
        """Aim at the bound, give way until a plan appears, and from then on aim just under the best plan."""
        incumbent, rerouter = self.incumbent, self.rerouter
        resuming = incumbent.start is not None and incumbent.best is incumbent.start
        aim = int(incumbent.value - 1) if resuming else self._least_level()
        stride, level = 1, None
        while True:
            highest = int(min(incumbent.value - 1, self.problem.enough_wavelengths))
            aim = max(min(aim, highest), int(min(incumbent.bound, highest)), 1)
            if aim != level:
                self._set_level(level := aim)
                self._portfolio.reset()
            if (yield from self._attempt(lambda: not incumbent.bound <= aim < incumbent.value)):  # noqa: B023
                aim, stride = aim - stride, stride * 2
            elif aim < highest:
                aim += math.ceil(rerouter.waiting * aim / self.problem.requests)
                stride = 1
                self.effort *= _GROWTH if self.effort < self._serious_effort / 2 else 1
            else:
                self._try_harder(-rerouter.waiting)

    def _accept_more(self) -> Iterator[None]:
        """Start from what the flow LP accepts, and keep the target a shrinking lead above what is placed."""
        problem, incumbent, rerouter = self.problem, self.incumbent, self.rerouter
        if incumbent.start is None:
            self._start_from_flow()
        weights, best_attempt = rerouter.weight[rerouter.demand], 0.0
        while True:
            began, placed = self._clock, math.inf if incumbent.start is None or self._serious else self._best_weight()
            most = 0.0
            while (spent := (self._clock - began) / self.effort) < 1:
                room = self._room()
                lead = max(rerouter.tuning.lead * _LEAD_COOLING**spent * room, problem.step)
                rerouter.heat = rerouter.tuning.cooling**spent
                rerouter.target = min(placed + lead, room) - problem.step / 2
                rerouter.advance(math.ceil(self.effort / _SLICES_PER_CHOICE))
                placed = float(weights @ rerouter.placed)
                most = max(most, placed) if spent > 0.5 else most
                self._offer_choice()
                yield
            if self._serious and most >= best_attempt - SLIP * weights.mean():
                best_attempt = max(best_attempt, most)
                most = max(most, (yield from self._climb_in_weight()))
            self._try_harder(most)
            if self._serious:  # what one tuning has chosen is a poor start for another
                self._start_from_flow()

    def _offer_choice(self) -> None:
        value = self.problem.base_value + self._true_weights @ self.rerouter.placed
        if self.problem.better(value, self.incumbent.value):
            self.incumbent.offer(self.rerouter.snapshot())

    def _climb_in_weight(self) -> Generator[None, None, float]:
        """Returns the most weight that was placed."""
        rerouter, step, room = self.rerouter, self.problem.step, self._room()
        rerouter.heat, gained_at = _CLIMB_HEAT, self._clock
        climb = Climb(rerouter, rerouter.weight[rerouter.demand])

        def aim(placed: float) -> None:
            rerouter.target = min(placed + max(_CLIMB_LEAD * room, step), room) - step / 2

        while self._clock - gained_at < self._pace.climb_patience * self.effort and climb.placed < room:
            if climb.steps(aim):
                gained_at = self._clock
                self._offer_choice()
            yield
        return climb.most

    def _climb_to_a_plan(self, pointless: Callable[[], bool]) -> Generator[None, None, bool]:
        """Long requests count for more, since they are the hard ones to place. Returns whether the queue emptied."""
        rerouter, gained_at = self.rerouter, self._clock
        climb = Climb(rerouter, rerouter.holds)
        while (
            rerouter.waiting and self._clock - gained_at < self._pace.climb_patience * self.effort and not pointless()
        ):
            gained_at = self._clock if climb.steps() else gained_at
            if not rerouter.waiting:
                self.incumbent.offer(rerouter.snapshot())
            yield
        return not rerouter.waiting

    def _start_from_flow(self) -> None:
        """Nothing is placed, and the requests that the tightest LP accepts wait."""
        rerouter, carried = self.rerouter, self._by_channel.carried if self._by_channel else self.flow.carried()
        if carried is not None:
            rerouter.rip_up(rerouter.placed)
            rerouter.forget()
            share, demand = np.diff(np.floor(np.cumsum(carried) + 0.5), prepend=0), rerouter.demand
            rerouter.wait(np.arange(len(demand)) - np.searchsorted(demand, demand) < share[demand])

    def _best_weight(self) -> float:
        """The best plan's new lightpaths, by the search's weights."""
        best = self.incumbent.best
        return 0.0 if best is None else float(self.rerouter.weight[best.demand].sum())

    def _room(self) -> float:
        """The most that the bound allows, by the search's weights."""
        incumbent, demands, weight = self.incumbent, self.problem.demands, self.rerouter.weight
        if weight is demands.weight:
            return incumbent.bound - self.problem.base_value
        return min(self._best_weight() + incumbent.bound - incumbent.value, float(demands.requests @ weight))

    def _shorten(self) -> Iterator[None]:
        """Find a plan, then rip up detours; routes cost more while that goes well, and less while it does not."""
        problem, rerouter, route_emphasis = self.problem, self.rerouter, 1.0
        stop, limit = self.incumbent.stop, problem.capacity()
        straightener = self._kit.straightener(rerouter.wavelengths, None, limit, stop)
        if problem.goal.most_load is not None:
            rerouter.limit_load(limit)
        while True:
            if (yield from self._attempt()):
                self.incumbent.offer(straight := straightener.straightened(rerouter.snapshot()))
                self.idle_rounds += 1
                rerouter.load(straight)
                route_emphasis = min(route_emphasis * _EMPHASIS_UP, _EMPHASIS_RANGE[1])
                detour = rerouter.detours(straightener.least)
                rerouter.rip_up(detour | (rerouter.random.random(len(detour)) < _SHAKEN))
                rerouter.forget()
            else:
                route_emphasis = max(route_emphasis / _EMPHASIS_DOWN, _EMPHASIS_RANGE[0])
                self.effort *= _GROWTH
            self._guide(route_emphasis=route_emphasis)
