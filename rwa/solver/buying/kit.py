"""The parts of min-cost, as interface.py describes them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from rwa.base.stop import Stop, Stopped
from rwa.model.instance import Instance
from rwa.model.plan import Certificate, DiversityPrice, Lightpath, Objective
from rwa.model.requests import LitRoute
from rwa.solver.abilities import WAYS
from rwa.solver.buying import listing
from rwa.solver.buying.bound import CostBound
from rwa.solver.buying.greedy import cheapest_packing, completed
from rwa.solver.buying.order import Order
from rwa.solver.buying.placing import Part
from rwa.solver.buying.problem import CostProblem, is_plain
from rwa.solver.buying.run import CostRun
from rwa.solver.buying.search import CostSearch
from rwa.solver.buying.spreading import spread
from rwa.solver.incumbent import Incumbent
from rwa.solver.interface import Searcher
from rwa.solver.prices import BestPrices
from rwa.solver.run import BaseRun, Method, start_run
from rwa.solver.shortening import measure_of
from rwa.solver.ways.blocking import WayReasons
from rwa.solver.ways.kit import SECONDS_PER_REQUEST, WayKit
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.reseating import reseated
from rwa.solver.ways.straightening import WayStraightener
from rwa.solver.ways.view import WayView

_QUICK_TO_SHOP = 200_000
"""Requests times links."""


class CostKind:
    formulation = "slot-milp"
    abilities = frozenset({WAYS})

    def __init__(self, groomed: bool) -> None:
        self._groomed = groomed

    def kernels(self, instance: Instance) -> Sequence[str]:
        single = ("search", "bounds") if is_plain(instance, ()) else ()
        return (
            *("pairs",) * any(demand.protection for demand in instance.demands),
            *single,
            "blocks",
            "chains",
            "grooming",
        )

    def creditings(self, instance: Instance, objective: Objective, lit: Sequence[Lightpath]) -> None:
        """As for ways, there is nothing to branch on."""

    def kit(self, instance: Instance, objective: Objective, existing: Sequence[Lightpath], stop: Stop) -> CostKit:
        return CostKit(CostProblem(instance, existing, self._groomed, stop))


class CostKit:
    """Its plans are `Order`s. Any other placement leaves requests out."""

    channels = None

    def __init__(self, problem: CostProblem) -> None:
        self.problem, self._ways = problem, WayKit(problem)
        self.proviso = self._ways.proviso

    @cached_property
    def flow(self) -> CostBound:
        return CostBound(self.problem)

    def check(self) -> None:
        self._ways.check()

    def finishing_time(self) -> float:
        return SECONDS_PER_REQUEST * self.problem.grooming.asked.requests

    def nothing(self) -> Placement:
        packing = cheapest_packing(self.problem, np.full(len(self.problem.positions), math.inf))
        order = None if packing is None else self.problem.order((), packing)
        return Placement() if order is None else order

    def started_from(self, lightpaths: Sequence[Lightpath], stop: Stop) -> Placement:
        placed = listing.placement_of(lightpaths, self.problem, stop)
        with suppress(Stopped):
            packing = self.problem.packing_into(placed, self.problem.known_costs())
            if (
                len(placed)
                and packing is not None
                and (order := completed(self.problem, packing, placed, stop)) is not None
            ):
                return order
        return placed

    def settle(self, incumbent: Incumbent[Placement], seed: int) -> None:
        """No demands are set aside."""

    def first_plans(self, seed: int, stop: Stop) -> Iterator[Placement]:
        problem = self.problem
        if (packing := cheapest_packing(problem, problem.known_costs())) is None:
            return
        # The thrifty order searches all the links whenever a request would light a pair.
        is_quick = not problem.spares.stocks or problem.requests_for(packing).sum() * problem.links <= _QUICK_TO_SHOP
        order = completed(problem, packing, (), stop) if is_quick else None
        if order is None:
            order = spread(problem, packing, stop)
        if order is not None:
            yield order

    def search(self, incumbent: Incumbent[Placement], seed: int, thread: int) -> Searcher:
        if self.problem.is_plain and self.problem.spares.stocks and self.flow.milp.is_small:
            from rwa.solver.buying.plain import PlainCostSearch  # it loads the single solver's kernels

            return PlainCostSearch(self.problem, self.flow, incumbent, seed, thread)
        return CostSearch(self.problem, self.flow, incumbent, seed, thread)

    def run(self, incumbent: Incumbent[Placement], method: Method) -> BaseRun[WayView, Placement]:
        """A formulation rules out ways by the costs that it can ask for, so its bound is the one that those prove."""
        problem, best, spares = self.problem, self.flow.best, self.problem.spares
        costs = problem.cheapest(best.by_resource, True, incumbent.stop)
        bound = problem.least_for_all(costs, problem.packed(costs)) - spares.worth(
            best.by_resource, 0 * spares.most, spares.most
        )
        view: WayView = problem
        return start_run(CostRun, view, best._replace(bound=bound), incumbent, method)

    def shortened(self, draft: Placement, seed: int, stop: Stop) -> Placement:
        """On the pairs that it lights."""
        whole, order = self.problem, draft
        if not isinstance(draft, Order) or not len(draft):
            return draft
        lit = {link for _, cable in whole.spares.lit_by(way for way, _ in draft) for link in cable}
        part = Part(whole, whole.requests_for(draft.packing), frozenset(whole.spares.cable_of.keys() - lit))
        problem, placed = part.problem, part.within(draft)
        with suppress(Stopped):
            length = measure_of(problem)(problem).link_cost
            straightener = WayStraightener(problem, whole.useful_wavelengths, length, problem.capacity(), stop)
            tidy = straightener.tidied(straightener.straightened(placed))
            order = whole.order(part.outside(tidy), draft.packing) or draft
        return order if whole.value(order) <= draft.cost else draft

    def reseatings(self, draft: Placement, down: Sequence[LitRoute], stop: Stop) -> list[Order]:
        """One may cost more by the price list, and less to pay."""
        problem = self.problem
        assert isinstance(draft, Order)
        orders = [draft]
        # The transponders of a backup that was cut suit all the services that it had.
        if any(room.tenants for room in problem.grooming.rooms) and (packing := problem.keeping_all()):
            with suppress(Stopped):
                orders += filter(None, [completed(problem, packing, draft, stop)])
        return [self._reseated(order, down, stop) for order in reversed(orders)]

    def _reseated(self, order: Order, down: Sequence[LitRoute], stop: Stop) -> Order:
        """On the pairs that it lights."""
        problem = self.problem
        lit = {link for _, cable in problem.spares.lit_by(way for way, _ in order) for link in cable}
        limit = np.full(problem.links, math.inf)
        limit[list(problem.spares.cable_of.keys() - lit)] = 0
        moved = reseated(problem, Occupancy(problem, problem.wavelengths, order, limit), order, down, stop)
        return problem.order(moved, order.packing) or order

    def topped_up(self, draft: Placement, stop: Stop) -> tuple[Placement, int]:
        """No request is ever blocked."""
        return draft, len(self.problem.positions)

    def reasons(self, draft: Placement, stop: Stop) -> WayReasons:
        return self._ways.reasons(draft, stop)

    def diversity_prices(self, prices: np.ndarray) -> tuple[DiversityPrice, ...]:
        return self.problem.listed_diversity_prices(prices)

    def certificate(self, prices: BestPrices) -> Certificate:
        return self.problem.certificate(prices.plain)

    def lightpaths(self, draft: Placement) -> list[Lightpath]:
        assert isinstance(draft, Order)
        return listing.lightpaths_of(self.problem, draft)
