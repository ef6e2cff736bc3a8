"""What one failure takes down, and the channels that it leaves."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rwa.base.stop import Stop
from rwa.model.parts import rules_of
from rwa.model.restoration import Outage
from rwa.solver.channels.cells import Cells, Claim, Stretch
from rwa.solver.channels.tariff import Tariff
from rwa.solver.channels.windows import Window
from rwa.solver.restoring.detours import Mending
from rwa.solver.restoring.lit_network import LitNetwork
from rwa.solver.ways.routing.hazards import Hazard


class Loss(NamedTuple):
    """Lost requests that are alike."""

    requests: list[int]
    """Places among the network's."""
    weight: Fraction
    """Of each."""
    mendings: Sequence[Mending]
    """For the first of them, by route."""


class Losses:
    """A claim's demand is a place in `listed`. Its tokens are the hazards that it keeps from a lost rival."""

    def __init__(self, lit: LitNetwork, outage: Outage) -> None:
        self.lit, self.outage, self.hit = lit, outage, lit.hit_by(outage.fibres)
        down = [at for routes in self.hit.values() for route in routes for at in route]
        self.cells = Cells(lit.graph, lit.open_after(outage.fibres, down))
        self._lost = [at for at, routes in self.hit.items() if all(routes)]
        self.ending = [at for at in self._lost if outage.site in self._ends_of(at)]
        """The requests that no route could save. They are in no loss."""
        alike: dict[Hashable, list[int]] = {}
        for at in (at for at in self._lost if at not in self.ending):
            alike.setdefault(self._kind_of(at), []).append(at)
        # Searches toward one target share their tables.
        self.listed = sorted(map(self._loss, alike.values()), key=lambda loss: loss.mendings[0].trips[0].target)
        self._tokens = [dict[Hazard, list[int]]() for _ in self.listed]
        self.tokens = 0
        self._keep_rivals_apart()
        self._mending_of: dict[Claim, int] = {}
        self.hopeless: set[int] = set()
        """The losses that have no free detour, even where nothing else is restored."""

    def _ends_of(self, at: int) -> set[str]:
        route = self.lit.requests[at].routes[0]
        return {self.lit.paths[route[0]].source, self.lit.paths[route[-1]].target}

    def _kind_of(self, at: int) -> Hashable:
        request = self.lit.requests[at]
        if sum(map(len, request.routes)) > 1 or self.lit.rivals_of(at):
            return at
        path = self.lit.paths[request.routes[0][0]]
        rules = frozenset(map(rules_of, request.demands))
        return path.source, path.target, path.slots, path.mode, rules, request.weight, request.carried

    def _loss(self, members: list[int]) -> Loss:
        lit, first, shunned = self.lit, members[0], set[Hazard]()
        for rival, with_sites in lit.rivals_of(first).items():
            hit = self.hit.get(rival, [[]] * len(lit.requests[rival].routes))
            standing = (route for route, down in zip(lit.requests[rival].routes, hit, strict=True) if not down)
            touched = {h for route in standing for at in route for h in lit.router.hazards.along(lit.arcs[at])}
            shunned |= self._not_to_share(first, rival, with_sites, touched)
        request = lit.requests[first]
        routes = zip(request.routes, self.hit[first], strict=True)
        return Loss(members, request.weight, [Mending(lit, request.demands, *route, shunned) for route in routes])

    def _not_to_share(self, one: int, other: int, with_sites: bool, hazards: Collection[Hazard]) -> set[Hazard]:
        both_end = {self.lit.router.chains.number[site] for site in self._ends_of(one) & self._ends_of(other)}
        return {(kind, which) for kind, which in hazards if kind != "site" or (with_sites and which not in both_end)}

    def _keep_rivals_apart(self) -> None:
        rivals = {at: found for at, loss in enumerate(self.listed) if (found := self.lit.rivals_of(loss.requests[0]))}
        for two in combinations(rivals, 2):
            one, other = (self.listed[at].requests[0] for at in two)
            if other not in rivals[two[0]]:
                continue
            hazards = self._not_to_share(one, other, rivals[two[0]][other], self.lit.router.hazards.links)
            for hazard in sorted(hazards, key=str):
                for at in two:
                    self._tokens[at].setdefault(hazard, []).append(self.tokens)
                self.tokens += 1

    def claim(self, at: int, route: int, stretches: tuple[Stretch, ...]) -> Claim:
        """For detours of one of its routes."""
        tokens = list[int]()
        if own := self._tokens[at]:
            whole = self.listed[at].mendings[route].whole_route([arcs for arcs, _ in stretches])
            tokens = sorted({token for hazard in self.lit.router.hazards.along(whole) for token in own.get(hazard, ())})
        self._mending_of.setdefault(claim := Claim(at, stretches, tuple(tokens)), route)
        return claim

    def route_of(self, claim: Claim) -> int:
        return self._mending_of[claim]

    def openings(self, at: int, ceiling: float = math.inf, taken: Collection[int] = ()) -> Iterator[tuple[int, Window]]:
        """By route, its cheapest detours that leave the `taken` tokens alone."""
        barred = self.barred_by(at, taken)
        for route, mending in enumerate(self.listed[at].mendings):
            yield route, mending.cheapest(ceiling, barred)

    def barred_by(self, at: int, taken: Collection[int]) -> list[int]:
        """The links that a loss cannot have while its rivals hold these tokens."""
        closed = [hazard for hazard, tokens in self._tokens[at].items() if any(token in taken for token in tokens)]
        return self.listed[at].mendings[0].links_of(closed)

    def priced(self, tariff: Tariff, ceilings: np.ndarray, stop: Stop) -> tuple[np.ndarray, list[Claim]]:
        """A `Pricer`. It leaves the tokens out of the costs."""
        self.lit.windows.price(self.cells, tariff.by_cell)
        costs, claims = ceilings.copy(), []
        for at in sorted(set(np.flatnonzero(ceilings > 0).tolist()) - self.hopeless):
            stop.check()
            for route, found in self.openings(at, ceilings.item(at)):
                costs[at] = min(costs[at], found.cost)
                claims += [self.claim(at, route, found.stretches)] if found.stretches else []
        return costs, claims
