"""The spare cables, and the capacity that a choice of them gives."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from rwa.model.cables import cables_of, marks_of
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.way import Way

Cable = tuple[int, ...]
"""Its links: one with duplex, and else one each way."""


class Stock(NamedTuple):
    """Spare cables that are alike. A choice of `pairs` says, by stock, how many of them are lit."""

    cost: float
    cables: list[Cable]


class Spares:
    """Parallel links that no request can tell apart share a row, and so have one capacity and one price in the LP."""

    def __init__(self, problem: WayProblem) -> None:
        self._problem, fibres = problem, problem.instance.fibres
        self.room = problem.room(problem.wavelengths)
        """By resource."""
        rows: dict[Hashable, int] = {}
        by_link = [rows.setdefault(key, len(rows)) for key in _rows(problem)]
        self.row = np.array([*by_link, *range(len(rows), len(rows) + problem.resources - problem.links)], np.int64)
        """By resource."""
        self.is_repeated = np.full(problem.links, problem.resources == problem.first_token)
        """By link, whether pricing may leave it out for the first of its row. Tokens could make that the dearer one."""
        self.is_repeated[np.unique(by_link, return_index=True)[1]] = False
        cables, links_of = cables_of(fibres), defaultdict(list)
        for link, fibre in enumerate(problem.fibres[:: problem.hop_load].tolist()):
            if fibres[fibre].cost is not None:
                links_of[cables[fibre]].append(link)
        closed = problem.open_channels(problem.wavelengths) if links_of else np.empty(0)
        alike = defaultdict(list)
        for cable, links in links_of.items():
            own = sorted((by_link[link], closed[link].tobytes()) for link in links)
            alike[fibres[cable].cost or 0, tuple(own)].append(tuple(links))
        self.stocks = [Stock(cost, found) for (cost, _), found in alike.items()]
        self.cost = np.array([stock.cost for stock in self.stocks], float)
        self.most = np.array([len(stock.cables) for stock in self.stocks], np.int64)
        self.cable_of = {link: (stock.cost, cable) for stock in self.stocks for cable in stock.cables for link in cable}
        in_place = self.room.copy()
        in_place[list(self.cable_of)] = 0
        self.in_place = np.bincount(self.row, in_place)
        """By row, the capacity with no spare cable."""
        self.adds = np.zeros((len(self.stocks), len(self.in_place)))
        """By [stock, row], what each of its cables adds."""
        for at, stock in enumerate(self.stocks):
            self.adds[at, self.row[list(stock.cables[0])]] = self.room[list(stock.cables[0])]

    def capacity(self, pairs: np.ndarray) -> np.ndarray:
        """By row."""
        return self.in_place + pairs @ self.adds

    def by_row(self, prices: np.ndarray) -> np.ndarray:
        """For prices by resource that are equal within each row."""
        found = np.zeros(len(self.in_place))
        found[self.row] = prices
        return found

    def worth(self, prices: np.ndarray, fewest: np.ndarray, most: np.ndarray) -> float:
        """The most that the capacity is worth under prices, less what its pairs cost, within a range of them."""
        by_row = self.by_row(prices) * (1 + 1e-13)
        net = self.adds @ by_row - self.cost
        return float(by_row @ self.in_place + np.maximum(net * fewest, net * most).sum())

    def dark(self, pairs: np.ndarray) -> frozenset[int]:
        """The links that stay unlit."""
        unlit = (stock.cables[count:] for stock, count in zip(self.stocks, pairs.tolist(), strict=True))
        return frozenset(link for cables in unlit for cable in cables for link in cable)

    def twins(self, dark: frozenset[int]) -> dict[int, list[int]]:
        """For each arc that shares its row, those beside it that are lit; itself too, if it is."""
        graph, beside = self._problem.graph, defaultdict(list)
        for arc, tail in enumerate(graph.tail.tolist()):
            beside[self.row.item(arc >> graph.shift), tail].append(arc)
        shared = (arcs for arcs in beside.values() if len(arcs) > 1)
        return {arc: [twin for twin in arcs if twin >> graph.shift not in dark] for arcs in shared for arc in arcs}

    def lit_by(self, ways: Iterable[Way]) -> set[tuple[float, Cable]]:
        """The spare cables that these take, each with its cost."""
        shift = self._problem.graph.shift
        links = {arc >> shift for way in ways for s in way.segments for arc in s.arcs} if self.stocks else set()
        return {self.cable_of[link] for link in links & self.cable_of.keys()}

    def pairs_for(self, ways: Iterable[Way]) -> np.ndarray:
        lit = {cable for _, cable in self.lit_by(ways)}
        return np.array([len(lit.intersection(stock.cables)) for stock in self.stocks], np.int64)


def likenesses(problem: WayProblem) -> Iterator[tuple[Hashable, Hashable]]:
    """By link, all that a single route can tell of it."""
    fibres, marks = problem.instance.fibres, marks_of(problem.instance.fibres)
    for arcs in problem.fibres.reshape(problem.links, problem.hop_load).tolist():
        sides = frozenset((f.source, f.target, f.length_km, f.impairments) for f in map(fibres.__getitem__, arcs))
        yield sides, marks[arcs[0]].risks


def _rows(problem: WayProblem) -> Iterator[Hashable]:
    """By link. Two routes that must keep apart can tell any two cables apart, unless these share a risk."""
    keep_apart = problem.catalogue.protected.any() or problem.catalogue.stakes
    for link, (sides, risks) in enumerate(likenesses(problem)):
        yield link if keep_apart and not risks else (sides, risks)
