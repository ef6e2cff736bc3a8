"""One wavelength as a multicommodity flow, for the compact formulation and the flow pricer."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from rwa.plugin import Configuration, Problem, Program, Route


class Layer:
    """Flow variables on the open links, and variables that count the lightpaths.

    Demands with one source share a commodity, which is exact and small. A reach limit holds for each route by itself,
    so each lightpath of such a demand is a commodity of its own. No flow enters its source: what is counted is
    net flow, and a cycle through the source is no connection.
    """

    def __init__(
        self,
        program: Program,
        problem: Problem,
        open_links: np.ndarray,
        least: np.ndarray,
        most: np.ndarray,
        copies: int = 1,
    ) -> None:
        """`least` and `most` limit each demand's lightpaths. A layer of several `copies` is only good for the LP."""
        self._program, self._problem = program, problem
        graph, demands = problem.graph, problem.demands
        limited = np.isfinite(demands.max_hops) | np.isfinite(demands.max_km)
        shared = np.flatnonzero(~limited & (most > 0))
        repeats = np.maximum(np.minimum(most, np.diff(graph.first)[demands.source]), least) * limited
        single = np.repeat(np.arange(len(most)), repeats)
        sources, commodity = np.unique(demands.source[shared], return_inverse=True)
        self._sources = np.concatenate([sources, demands.source[single]])
        self._served_commodity = np.concatenate([commodity, len(sources) + np.arange(len(single))])

        self.served_demand = np.concatenate([shared, single])
        required = np.arange(len(single)) - np.searchsorted(single, single) < least[single]
        lower, upper = np.concatenate([least[shared], required]), np.concatenate([most[shared], np.ones(len(single))])
        self.served = program.variables(len(upper), lower=lower, upper=upper * copies, integer=True)

        usable = open_links[problem.links_of(np.arange(len(graph.head)))] & (graph.head != self._sources[:, None])
        usable[len(sources) :] &= self._near_enough(single)
        self._commodity, self._arc = np.nonzero(usable)
        self.flow = program.variables(len(self._arc), upper=copies, integer=True)
        self.flow_link = problem.links_of(self._arc)

        self.clash_rows = program.rows(problem.links, upper=copies)
        program.put(self.clash_rows[self.flow_link], self.flow)
        self._conserve()
        self._limit_reach(single, len(sources), len(shared))

    def _near_enough(self, single: np.ndarray) -> np.ndarray:
        """By [lightpath, arc], whether any route within reach could use the arc."""
        graph, demands = self._problem.graph, self._problem.demands
        near = graph.tail != demands.target[single, None]
        if len(single):
            source, target = demands.source[single, None], demands.target[single, None]
            for table, step, limit in (
                (demands.hops_to, 1, demands.max_hops),
                (demands.km_to, graph.km, demands.max_km),
            ):
                near &= (
                    table[graph.tail, source].astype(float) + step + table[target, graph.head] <= limit[single, None]
                )
        return near

    def _conserve(self) -> None:
        program, graph, nodes = self._program, self._problem.graph, self._problem.nodes
        leaves = graph.tail[self._arc] != self._sources[self._commodity]
        places = np.concatenate(
            [
                self._commodity * nodes + graph.head[self._arc],
                (self._commodity * nodes + graph.tail[self._arc])[leaves],
                self._served_commodity * nodes + self._problem.demands.target[self.served_demand],
            ]
        )
        distinct, row = np.unique(places, return_inverse=True)
        signs = np.where(np.arange(len(places)) < len(self.flow), 1, -1)
        program.put(
            program.rows(len(distinct), 0, 0)[row], np.concatenate([self.flow, self.flow[leaves], self.served]), signs
        )

    def _limit_reach(self, single: np.ndarray, first_commodity: int, first_served: int) -> None:
        program, graph, demands = self._program, self._problem.graph, self._problem.demands
        measures = [(np.ones(len(graph.km)), demands.max_hops[single]), (graph.km, demands.max_km[single])]
        if self._problem.lopsided:
            measures.append((graph.km[np.arange(len(graph.km)) ^ graph.shift], demands.max_km[single]))
        for step, limit in measures:
            bound = np.flatnonzero(np.isfinite(limit))
            rows = np.full(len(self._sources), -1)
            rows[first_commodity + bound] = program.rows(len(bound), upper=0)
            counted = rows[self._commodity] >= 0
            program.put(rows[self._commodity[counted]], self.flow[counted], step[self._arc[counted]])
            program.put(rows[first_commodity + bound], self.served[first_served + bound], -limit[bound])

    def lightpaths(self, x: np.ndarray) -> Configuration:
        """Decompose a whole-numbered solution into elementary routes."""
        graph, demands = self._problem.graph, self._problem.demands
        entering: dict[tuple[int, int], list[int]] = defaultdict(list)
        for position in np.flatnonzero(x[self.flow] > 0.5):
            entering[self._commodity[position], graph.head[self._arc[position]]].append(int(self._arc[position]))
        found = []
        for position in np.repeat(np.arange(len(self.served)), np.round(x[self.served]).astype(int)):
            demand = int(self.served_demand[position])
            route = self._walk_back(entering, self._served_commodity[position], demands.target[demand])
            # The solver's tolerance may let a route pass that is a hair too long.
            if self._problem.within_reach(demand, route):
                found.append((demand, route))
        return tuple(found)

    def _walk_back(self, entering: dict[tuple[int, int], list[int]], commodity: int, target: int) -> Route:
        nodes, arcs = [target], []
        while nodes[-1] != self._sources[commodity]:
            arcs.append(entering[commodity, nodes[-1]].pop())
            tail = self._problem.graph.tail[arcs[-1]]
            if tail in nodes:
                del arcs[nodes.index(tail) :], nodes[nodes.index(tail) :]
            nodes.append(tail)
        return tuple(reversed(arcs))
