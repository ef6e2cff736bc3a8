"""From prices by resource to the costs that the search for blocks of slots works with."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from rwa.kernels import lanes
from rwa.solver.search.costs import plain_lengths, tempered, typical_price
from rwa.solver.tuning import HOLD, Tuning
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.way import Prices, Segment, Way

_LEAST_LENGTH = 1e-3
"""What each link counts for at least, so that no detour is free."""


class Lengths:
    """How long each link looks to the search: a blend of its price and its plain length, both about 1 on average."""

    def __init__(self, problem: WayProblem, by_resource: np.ndarray) -> None:
        self._problem, self._prices, self._plain = problem, tempered(problem, by_resource), plain_lengths(problem)
        self.unit = typical_price(self._prices[: problem.links + len(problem.hubs)])
        """The price that counts as a length of 1."""
        # Where rivals have no choice, the LP may set any price on their tokens, and that would dwarf all others.
        self._prices = self._prices.copy()
        problem.diversity_prices(self._prices)[:] = 0

    def blended(self, priced: float) -> Prices:
        """`priced` is the prices' share."""
        found, plain = self._problem.prices(priced * self._prices / self.unit), max(1 - priced, _LEAST_LENGTH)
        if self._problem.goal.per_slot:
            return found._replace(link=found.link + plain * self._plain)
        return found._replace(link=found.link + _LEAST_LENGTH, fee=plain * self._plain)

    def by_link(self, priced: float) -> np.ndarray:
        """The same, with each hub's price spread over its links."""
        return priced * self._problem.hubs.spread(self._prices) / self.unit + (1 - priced) * self._plain


class WayCosts(NamedTuple):
    toll: np.ndarray
    """By way, what taking it costs where its slots are free."""
    least_cost: np.ndarray
    """By demand, its lowest toll."""
    hold: np.ndarray
    """By demand, what ripping up one of its requests costs."""
    gain: np.ndarray
    """By demand, what carrying one is worth."""
    edge_toll: np.ndarray
    """By link, what a new edge between taken and free slots costs."""
    width: float
    """Of the average request, in slots."""


def costs_for(
    problem: WayProblem, lengths: Lengths, ways: Sequence[Way], weight: np.ndarray, tuning: Tuning
) -> WayCosts:
    """`weight` is by demand, as the search sees it."""
    requests, demand = problem.demands.requests, np.array([way.demand for way in ways], int)

    def least(by_way: np.ndarray) -> np.ndarray:
        """By demand; 0 where it has no way yet."""
        found = np.full(len(requests), np.inf)
        np.minimum.at(found, demand, by_way)
        return np.where(found < np.inf, found, 0)

    def mean(by_demand: np.ndarray) -> float:
        return float(np.average(by_demand, weights=requests)) or 1

    length, size = _totals(problem, ways, lengths.blended(tuning.route_priced), lengths.blended(tuning.hold_priced))
    width = mean(np.array([_usual_width(problem, at) for at in range(len(requests))]))
    # The average request's shortest way costs `tuning.route`, and ripping it up costs `HOLD`. Larger ones hold firmer.
    least_length, least_size = least(length), least(size)
    per_length, toll = tuning.route / mean(least_length), length
    if tuning.thrift:
        bought = np.array([sum(segment.cost for segment in way.segments) for way in ways])
        toll = length + tuning.thrift * (bought - least(bought)[demand])
    hold = HOLD * (least_size / mean(least_size)) ** tuning.hold_growth

    # A unit of weight is worth a price of 1, and as many slots times hops as the average one takes.
    area_per_weight = (requests @ (problem.fewest_hops * width)) / (requests @ weight)
    length_per_weight = tuning.route_priced / lengths.unit + (1 - tuning.route_priced) * area_per_weight
    gain = per_length * weight * length_per_weight + tuning.favour * hold

    # An edge along the whole of an average way costs `tuning.edge`. Single slots leave no gap too small to use.
    per_edge = tuning.edge * width * per_length / tuning.route if width > 1 else 0
    edge_toll = np.minimum(per_edge * lengths.by_link(tuning.edge_priced), HOLD)
    return WayCosts(per_length * toll, per_length * least_length, hold, gain, edge_toll, width)


def askew_tolls(widest: int, columns: int, per_slot: float) -> np.ndarray:
    """By [width, first slot]. A block is in step on the multiples of its width, and partly on those of a factor.

    Blocks of 4, 6 and 12 slots then fall into a common pattern, and leave few gaps that nothing fits.
    """
    tolls, width = lanes.aligned(widest + 1, columns, 0), np.arange(2, widest + 1)[:, None]
    if per_slot:
        in_step = np.log(np.gcd(np.arange(columns), width)) / np.log(width)
        tolls[2:] = np.minimum(per_slot * width * (1 - in_step), HOLD)
    return tolls


def _usual_width(problem: WayProblem, demand: int) -> int:
    size = problem.size_of(demand)
    return (size.narrowest + size.widest) // 2


def _totals(problem: WayProblem, ways: Sequence[Way], *under: Prices) -> Iterator[np.ndarray]:
    """By way, under each of the prices. Pairs share their routes, so each segment is added up once."""
    number: dict[Segment, int] = {}
    parts = [[number.setdefault(segment, len(number)) for segment in way.segments] for way in ways]
    way_of_part = np.repeat(np.arange(len(ways)), [len(listed) for listed in parts])
    segment_of_part, by_way = np.fromiter(chain.from_iterable(parts), int), list(map(problem.catalogue.tokens, ways))
    way_of_token = np.repeat(np.arange(len(ways)), [len(listed) for listed in by_way])
    tokens = np.fromiter(chain.from_iterable(by_way), int)
    hops = np.array([len(segment.arcs) for segment in number], int)
    arcs = np.fromiter(chain.from_iterable(segment.arcs for segment in number), int)
    links, widths = problem.links_of(arcs), np.repeat([segment.width for segment in number], hops)
    segment_of_hop = np.repeat(np.arange(len(number)), hops)
    for prices in under:
        passing = prices.passing[problem.graph.head[arcs]]
        passing[np.cumsum(hops) - 1] = 0
        by_segment = np.bincount(segment_of_hop, widths * (prices.link[links] + passing) + prices.fee[links])
        for_tokens = np.bincount(way_of_token, prices.token[tokens], len(ways))
        yield np.bincount(way_of_part, by_segment[segment_of_part], len(ways)) + for_tokens
