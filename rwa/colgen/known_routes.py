"""The routes that heuristic pricing has met for one group of wavelengths, and what their links are worth."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from rwa.base import work
from rwa.base.stop import Stop
from rwa.colgen.columns import Configuration, Route
from rwa.kernels import exchange
from rwa.kernels.jit import seeded
from rwa.lp.approximate import ApproximateLp
from rwa.solver.single.problem import Problem

_FIRST_TASKS, _TASKS_PER_DISCOVERY = 20, 4
"""New routes are sought in each of the first tasks, and then in every few."""
_ROUTE_NOISE, _HOP_COST = 0.3, 0.03
_GENEROUS = 1.3
"""A route is learnt if it costs less than so many times its prize."""
_IN_PLAY, _MOST_KNOWN = 3000, 12_000
_WORK_PER_KICK, _WORK_PER_LINK, _WORK_PER_ROUTE = 1e-6, 1.5e-8, 4e-7
_SWEEPS, _PACE = 5, 0.5
_STIFFNESS, _MOST_LOSS, _JITTER, _HEAT = 0.5, 0.3, 0.02, 0.02
"""In high prizes."""


class Prizes(NamedTuple):
    """The arrays of a `PricingTask`."""

    prize: np.ndarray
    least: np.ndarray
    most: np.ndarray
    toll: np.ndarray

    @property
    def high_prize(self) -> float:
        return float(np.quantile(self.prize[self.prize > 0], 0.9))


class KnownRoutes:
    """Prices on links and hubs follow the LP of the pricing problem over these routes, from one task to the next."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._routes = problem, list[tuple[int, Route]]()
        self._number: dict[tuple[int, Route], int] = {}
        self._demand, self._tasks = np.empty(0, np.int64), 0
        room = np.concatenate([np.ones(problem.links), problem.hubs.passes, np.zeros(len(problem.positions))])
        self._lp = ApproximateLp(np.full(len(room), -np.inf), room, np.ones(len(room)))

    def exchanged(
        self, prizes: Prizes, starts: Sequence[Configuration], kicks: int, random: np.random.Generator, stop: Stop
    ) -> list[Configuration]:
        """From each start, the best configuration that so many exchanges lead to."""
        prizes = prizes._replace(prize=prizes.prize * (prizes.most > 0))
        if not (prizes.prize > 0).any():
            return [()]
        if self._tasks < _FIRST_TASKS or not self._tasks % _TASKS_PER_DISCOVERY:
            self._discover(prizes, random, stop)
        self._tasks += 1
        counts = (prizes.prize > 0) | (prizes.least > 0)
        kept = [[(demand, tuple(route)) for demand, route in start if counts[demand]] for start in starts]
        self._learn(chain.from_iterable(kept))
        numbered = [np.array([self._number[lightpath] for lightpath in start], np.int64) for start in kept]

        stop.check(_WORK_PER_ROUTE * len(self._routes))
        gain = self._follow(prizes, random)
        value = self._lp.variables.gain
        in_play = _best(gain, value > 0, _IN_PLAY) & (gain > -_MOST_LOSS * prizes.high_prize)
        self._lp.sweep(_SWEEPS, _PACE, among=in_play | (self._lp.x > 0))
        for start in numbered:
            in_play[start] = (value[start] > 0) | (prizes.least[self._demand[start]] > 0)
        found = self._annealed(prizes, in_play, numbered, kicks, random, stop)
        if len(value) > _MOST_KNOWN + len(prizes.prize):
            self._keep(_best(gain, value > 0, _MOST_KNOWN // 2) | (self._lp.x > 0))
        return found

    def _follow(self, prizes: Prizes, random: np.random.Generator) -> np.ndarray:
        """Turn the LP to this task. Returns by route about what it gains under the prices."""
        lp, resources, unit = self._lp, self._problem.resources, prizes.high_prize
        lp.variables.gain[:] = prizes.prize[self._demand] - (self._paid(prizes.toll) if prizes.toll.any() else 0)
        lp.rows.upper[resources:], lp.rows.stiffness[:] = prizes.most, _STIFFNESS * unit
        jitter = _JITTER * unit * random.random(len(self._routes))
        return lp.variables.gain - self._paid(lp.rows.dual[:resources]) + jitter

    def _paid(self, prices: np.ndarray) -> np.ndarray:
        """By route, under prices by link or by resource."""
        by_row = np.pad(prices, (0, len(self._lp.duals) - len(prices)))
        variables = self._lp.variables
        return np.add.reduceat(by_row[variables.row], variables.first[:-1]) if len(self._routes) else np.empty(0)

    def _discover(self, prizes: Prizes, random: np.random.Generator, stop: Stop) -> None:
        """Learn the cheapest routes under the prices, with noise."""
        problem, duals, prize, unit = self._problem, self._lp.rows.dual, prizes.prize, prizes.high_prize
        price = problem.hubs.spread(duals)
        noise = random.lognormal(0, random.uniform(0, _ROUTE_NOISE), problem.links)
        cost = prizes.toll + (price + _HOP_COST * (price.mean() or unit / problem.links)) * noise
        worth = prize - duals[problem.resources :] + problem.end_prices(duals)
        self._learn(problem.ways.cheapest_below(cost, (_GENEROUS * worth + unit / 10) * (prize > 0), stop))

    def _learn(self, routes: Iterable[tuple[int, Route]]) -> None:
        problem, new = self._problem, [route for route in dict.fromkeys(routes) if route not in self._number]
        if not new:
            return
        self._number.update((route, number) for number, route in enumerate(new, len(self._routes)))
        self._routes += new
        demand, hops = np.array([demand for demand, _ in new]), np.array([len(arcs) for _, arcs in new])
        arcs = np.fromiter(chain.from_iterable(arcs for _, arcs in new), np.int64)
        # Each hop has a row for its link, and one for the hub that it leads through or, at the end, for the demand.
        hub = problem.hubs.number[problem.graph.head[arcs]]
        rows = np.column_stack([problem.links_of(arcs), np.where(hub >= 0, problem.links + hub, -1)])
        rows[np.cumsum(hops) - 1, 1] = problem.resources + demand
        sizes = np.add.reduceat((rows >= 0).sum(axis=1), np.cumsum(hops) - hops)
        self._lp.add(sizes, rows[rows >= 0], 1, gain=0, upper=1)
        self._demand = np.concatenate([self._demand, demand])

    def _keep(self, chosen: np.ndarray) -> None:
        self._lp.keep(chosen)
        self._routes, self._demand = list(compress(self._routes, chosen.tolist())), self._demand[chosen]
        self._number = {route: number for number, route in enumerate(self._routes)}

    def _annealed(
        self,
        prizes: Prizes,
        chosen: np.ndarray,
        starts: Sequence[np.ndarray],
        kicks: int,
        random: np.random.Generator,
        stop: Stop,
    ) -> list[Configuration]:
        if not chosen.any():
            return [()]
        links, price = self._problem.links, self._problem.hubs.spread(self._lp.rows.dual)
        listed, numbers, place = self._listed(chosen, price), np.flatnonzero(chosen), np.cumsum(chosen) - 1
        wavelength = exchange.Wavelength(
            price=price,
            owner=np.full(links, exchange.FREE),
            kept=np.empty(links, np.int64),
            best=np.empty(links, np.int64),
            room=prizes.most.astype(np.int64),
            optional=(prizes.most - prizes.least).astype(np.int64),
            bonus=float(links * np.abs(listed.value).max()),
            fitting=np.empty_like(listed.avoiding[0]),
            candidates=np.empty(len(numbers), np.int64),
            keys=np.empty(len(numbers)),
            stream=seeded(int(random.integers(2**31))),
        )
        found, heat = [], _HEAT * prizes.high_prize
        stop.check()
        with work.apart(len(starts) * kicks * (_WORK_PER_KICK + _WORK_PER_LINK * links)):
            for start in starts:
                exchange.exchange(listed, wavelength, place[start[chosen[start]]], kicks, heat)
                taken = numbers[np.unique(wavelength.best[wavelength.best != exchange.FREE])]
                found.append(tuple(self._routes[number] for number in taken.tolist()))
        return found

    def _listed(self, chosen: np.ndarray, price: np.ndarray) -> exchange.ListedRoutes:
        variables, count, links = self._lp.variables, int(chosen.sum()), self._problem.links
        rows, route = (
            variables.row[np.repeat(chosen, self._lp.sizes)],
            np.repeat(np.arange(count), self._lp.sizes[chosen]),
        )
        taken, route = rows[rows < links], route[rows < links]
        avoiding = np.zeros((links + 1, -(-count // 64) * 64), bool)
        avoiding[:, :count] = True
        avoiding[taken, route] = False
        return exchange.ListedRoutes(
            demand=self._demand[chosen],
            value=variables.gain[chosen],
            rent=np.bincount(route, price[taken], count),
            first=np.searchsorted(route, np.arange(count + 1)),
            links=taken,
            avoiding=np.packbits(avoiding, axis=1, bitorder="little").view(np.uint64),
        )


def _best(merit: np.ndarray, among: np.ndarray, count: int) -> np.ndarray:
    """Whether each is one of the `count` best among those."""
    return among & (merit >= np.partition(merit[among], -count)[-count]) if among.sum() > count else among
