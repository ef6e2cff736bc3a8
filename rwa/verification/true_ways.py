"""The cheapest ways where a protected request pays for its true cheapest pair, searched ever longer."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

from rwa.base.child import cores
from rwa.model.parts import Demand
from rwa.verification.audit import Audit
from rwa.verification.chains import ExactChain, ExactPrices, Tolls
from rwa.verification.requests import RequestServing
from rwa.verification.true_costs import TrueCosts
from rwa.verification.ways import ExactWays, TollsByDemand

_EFFORTS = (1_000_000, 30_000_000)
"""Steps for each demand, round by round. The last is well beyond what the solver spends."""
_STEPS_PER_SECOND, _STEPS_PER_CASE = 4_000_000, 1000
_MOST_THREADS = 8


class TrueWays(ExactWays):
    def __init__(
        self,
        audit: Audit,
        requests: RequestServing,
        costs: ExactPrices,
        tolls: TollsByDemand,
        limits: Sequence[int | None],
    ) -> None:
        """`limits` are by demand: from that cost on, it makes no difference to the bound."""
        super().__init__(audit, requests, costs, tolls)
        self._limits, self._clock, self._round = limits, audit.clock, 0
        most_tolls = max((sum(own.values()) for own in tolls.values()), default=0)
        self._true = TrueCosts(self._chains, self._pairs.cables_and_risks, most_tolls)
        self._true.warm_up()  # so that compiling does not count as searching
        self._settled: dict[int, int | None] = {}
        """By position, the cheapest pair, or the limit; None where there is none."""
        self._floors: dict[int, int] = {}
        """By position, the relaxed pair. It is slow to find, and only a second search is told of it."""
        self._relaxed = cache(super()._cheapest)

    def try_harder(self) -> bool:
        if not (self.in_doubt and self._round + 1 < len(_EFFORTS) and self._clock.left > 0):
            return False
        self._round, self.in_doubt = self._round + 1, False
        return True

    def _steps(self) -> int:
        """For one search, which cannot be interrupted. Raises if the time is up."""
        self._clock.spend(1)
        return int(min(_EFFORTS[self._round], self._clock.left * _STEPS_PER_SECOND))

    def cheapest(self, positions: Sequence[int]) -> list[int | None]:
        unsettled = [at for at in positions if self.demands[at].protection and at not in self._settled]
        if listed := [at for at in unsettled if self._true.needs_regeneration(self.demands[at])]:
            self._clock.ask(partial(self._list_pairs, listed), None, free=False)
        for at in sorted(set(unsettled) - set(listed)):
            if (least := self._relaxed(at)) is None:
                self._settled[at] = None
            else:
                self._clock.ask(partial(self._split, at, least), None, free=False)
        self.in_doubt |= not all(at in self._settled for at in unsettled)
        return [self._settled[at] if at in self._settled else self._unsettled_cost(at) for at in positions]

    def _list_pairs(self, positions: Sequence[int]) -> None:
        """These searches take nearly all of the time, so they share the cores."""

        def settle(at: int) -> None:
            if found := self._true.pair(self.demands[at], self._floors.get(at, 0), self._limits[at], self._steps()):
                self._settled[at] = found.cost

        self._clock.spend(1)
        pool = ThreadPoolExecutor(min(cores(), _MOST_THREADS))
        try:
            list(pool.map(settle, positions))
        finally:
            pool.shutdown(cancel_futures=True)

    def _split(self, position: int, least: int) -> None:
        demand = self.demands[position]

        def route(barred: Collection[int]) -> tuple[int, Sequence[int]] | None:
            if (found := self._true.route(demand, barred, self._steps() // 10)) is None:
                return self._pairs.by_labels(demand, barred)
            return None if found.cost is None else (found.cost, found.route)

        cases = _EFFORTS[self._round] // _STEPS_PER_CASE
        if (found := self._pairs.split(demand, least, self._limits[position], route, cases)).is_exact:
            self._settled[position] = found.least

    def _unsettled_cost(self, position: int) -> int | None:
        if self._diversity.holds_for(position):  # its route is sought anew, for longer
            return self._cheapest(position)
        demand, least = self.demands[position], self._relaxed(position)
        if least is None or not demand.protection:
            return least
        self._floors[position] = least
        if self._round + 1 < len(_EFFORTS):
            return least
        # Label setting lets a route be regenerated at will, but copes with networks that have too many routes to list.
        return self._clock.ask(
            lambda: self._pairs.split(demand, least, self._limits[position]).least, least, free=False
        )

    def _own_route(
        self, demand: Demand, barred: frozenset[int], tolls: Tolls = (), free: bool = True
    ) -> ExactChain | None:
        least = super()._own_route(demand, barred, tolls, free)
        if least is None or demand.via or not self._true.needs_regeneration(demand):
            return least
        found = self._clock.ask(lambda: self._true.route(demand, barred, self._steps(), tolls), None, free=False)
        if found is None:
            self.in_doubt = True
            return least
        return None if found.cost is None else ExactChain(0, found.cost, found.route)
