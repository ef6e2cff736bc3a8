"""The search where requests take one wavelength: the flow MILP chooses pairs, and the single solver lights them."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from rwa.base.stop import Stop
from rwa.model.instance import Instance
from rwa.model.plan import Objective
from rwa.solver import network
from rwa.solver.buying import branching
from rwa.solver.buying.bound import CostBound
from rwa.solver.buying.flow_milp import Terms
from rwa.solver.buying.greedy import completed
from rwa.solver.buying.problem import CostProblem
from rwa.solver.buying.relaxation import CostRelaxation
from rwa.solver.buying.search import BaseCostSearch
from rwa.solver.incumbent import Incumbent
from rwa.solver.prices import CERTIFICATE
from rwa.solver.run import pause
from rwa.solver.search.strategies import Search
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.kit import SingleKind
from rwa.solver.ways.placement import Placed, Placement
from rwa.solver.ways.way import Segment, Way

_FIRST_EFFORT, _GROWTH = 300, 2
"""Moves per request that a choice of pairs is given at first, and how that grows each time that it fails."""
_PATIENT_EFFORT = 2400
"""Other choices are sought once each that is open has failed with so many."""
_KEPT_LIGHTINGS = 3
_NEIGHBOURS, _NODE_LIMIT = 0.3, 30
"""The share of the sites around which the pairs are chosen anew, and the MILP's nodes for that."""
_MARGIN_STEP = 0.01


class Lighting:
    """The search for a plan on one choice of pairs. It may pass through plans with too many wavelengths."""

    def __init__(self, whole: CostProblem, pairs: np.ndarray, kept: Placement, seed: int, stop: Stop) -> None:
        """`kept` are the requests that ride on lightpaths in service."""
        self._whole, self._kept, self.effort = whole, kept, _FIRST_EFFORT
        dark = np.isin(whole.links_of(np.arange(len(whole.fibres))), list(whole.spares.dark(pairs)))
        self._arc_of = np.flatnonzero(~dark)
        wanted = whole.wanted - np.bincount(kept.demand, minlength=len(whole.wanted))
        self._demand_of = np.flatnonzero(wanted)
        self._kit = kit = SingleKind().kit(self._instance(wanted), Objective.MIN_WAVELENGTHS, (), stop)
        self._incumbent, self._seed = Incumbent[Assignment](kit.problem, stop, gap=None), seed
        self._search: Search[Assignment] | None = None

    def _instance(self, wanted: np.ndarray) -> Instance:
        """Its fibres are named so that they keep their partners, and what is lit is unavailable on them."""
        whole, is_open = self._whole, self._whole.open_channels(self._whole.wavelengths)
        links, listed = whole.links_of(self._arc_of).tolist(), whole.instance.fibres
        fibres = [
            replace(listed[fibre], name=str(link), cost=None, unavailable=(np.flatnonzero(~is_open[link]) + 1).tolist())
            for fibre, link in zip(whole.fibres[self._arc_of].tolist(), links, strict=True)
        ]
        demands = [replace(whole.catalogue.demands[at], count=wanted.item(at)) for at in self._demand_of.tolist()]
        return replace(whole.instance, fibres=fibres, demands=demands, wavelengths=None)

    def attempt(self) -> Generator[None, None, bool]:
        """Returns whether it is worth another."""
        kit, incumbent, slots = self._kit, self._incumbent, self._whole.wavelengths
        if len(kit.problem.unroutable) or not kit.problem.requests:
            return False
        if self._search is None:
            kit.flow.improve(incumbent.stop, kit.flow.first_sweeps)
            # No plan need do with fewer, so the search is told that none can.
            incumbent.prove(max(kit.problem.rounded(kit.flow.best.bound), slots), CERTIFICATE)
            self._search = Search(kit, incumbent, self._seed, 0)
        if incumbent.bound > slots:
            return False
        until = self._search.rerouter.moves + self.effort * kit.problem.requests
        while incumbent.value > slots and self._search.rerouter.moves < until:
            self._search.advance()
            yield
        self.effort *= _GROWTH
        return incumbent.value > slots

    def placed(self) -> Iterator[Placed]:
        """Those requests of its best plan that lie within the wavelengths."""
        yield from self._kept
        problem, best = self._kit.problem, self._incumbent.best
        arcs, demands = self._arc_of[problem.fibres].tolist(), self._demand_of[problem.positions].tolist()
        for demand, wavelength, route in best or ():
            if wavelength < self._whole.wavelengths:
                yield Way(demands[demand], ((Segment(tuple(arcs[arc] for arc in route), 1),),)), (wavelength,)


class PlainCostSearch(BaseCostSearch):
    """A round lights the cheapest choice of pairs that is still open, and seeks new choices near the best plan's."""

    def __init__(
        self, problem: CostProblem, flow: CostBound, incumbent: Incumbent[Placement], seed: int, thread: int
    ) -> None:
        super().__init__(problem, flow, incumbent, seed, thread)
        self._lightings: dict[tuple[int, ...], Lighting] = {}
        self._settled: set[tuple[int, ...]] = set()
        self._margin = 0.0

    def round(self, number: int) -> Iterator[None]:
        if not number and self.thread:
            yield from self._dive()
        if all(key in self._lightings and self._lightings[key].effort > _PATIENT_EFFORT for key in self._choices()):
            self._seek_nearby()
        if choices := self._choices()[:_KEPT_LIGHTINGS]:
            yield from self._light(
                min(choices, key=lambda key: self._lightings[key].effort if key in self._lightings else 0)
            )
        self._lightings = {key: lighting for key, lighting in self._lightings.items() if key in choices}

    def _choices(self) -> list[tuple[int, ...]]:
        """Those that are still worth lighting, the cheapest first."""
        return [key for pairs in self.proposals() if (key := tuple(pairs.tolist())) not in self._settled]

    def _dive(self) -> Iterator[None]:
        """The LP gives a fair choice long before the MILP does."""
        relaxation, most = CostRelaxation(self.problem), self.problem.spares.most
        yield from branching.dive(relaxation, np.zeros_like(most), most, None, self.stop)
        if relaxation.carries_all:
            self.flow.propose(relaxation.pairs.astype(np.int64))

    def _light(self, key: tuple[int, ...]) -> Iterator[None]:
        if key not in self._lightings:
            kept = Placement(placed for placed in self.incumbent.best or () if placed[0].lit >= 0)
            seed = int(self.random.integers(1 << 30))
            self._lightings[key] = Lighting(self.problem, np.array(key), kept, seed, self.stop)
        lighting = self._lightings[key]
        if not (yield from lighting.attempt()):
            self._settled.add(key)
        self.offer(completed(self.problem, (), lighting.placed(), self.stop))
        if self.could_gain(np.array(key)):  # it was too tight, so later choices leave more room
            self._margin = min(self._margin + _MARGIN_STEP, 10 * _MARGIN_STEP)

    def _seek_nearby(self) -> None:
        problem, spares, best = self.problem, self.problem.spares, self.best_pairs()
        if best is None or not best.any():
            if not self._margin:
                pause()
                return
            best, is_near = spares.most, np.ones(len(spares.most), bool)
        else:
            arcs = [stock.cables[0][0] * problem.hop_load for stock in spares.stocks]
            centre = problem.graph.tail[arcs[self.random.choice(np.flatnonzero(best))]]
            hops = network.distances(
                problem.graph, self.random.uniform(1, 2, problem.links), self.stop, np.array([centre])
            )[centre]
            near = np.argsort(hops)[: max(int(_NEIGHBOURS * problem.nodes), 8)]
            is_near = np.isin(problem.graph.tail[arcs], near) & np.isin(problem.graph.head[arcs], near)
        limits = best * ~is_near, np.where(is_near, spares.most, best)
        margin = self._margin * self.random.random()
        stop, known = self.stop.allowing(math.inf), len(self.flow.proposals)

        def heed_news(_: float) -> None:
            if len(self.flow.proposals) > known:
                stop.request()

        terms = Terms(*limits, dearest=self.incumbent.value - float(problem.step) / 2, margin=margin, nodes=_NODE_LIMIT)
        self.flow.milp.solve(stop, self.flow.propose, heed_news, terms)
