"""What can fail and take a route down: its cables, their risks, and its sites."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from rwa.kernels.routes import Graph
from rwa.model.cables import cables_of, risk_groups
from rwa.model.instance import Instance
from rwa.solver.ways.way import Prices

Hazard = tuple[str, int | str]
"""A "cable" by its first fibre, a "risk" by its name, or a "site" by its number."""


class HazardMap:
    def __init__(self, instance: Instance, graph: Graph, fibres: np.ndarray) -> None:
        """`fibres` are by arc."""
        cables, risks = cables_of(instance.fibres), defaultdict(list)
        for risk, members in risk_groups(instance.fibres).items():
            for cable in members:
                risks[cable].append(("risk", risk))
        self.on_arc: list[list[Hazard]] = [[("cable", cables[f]), *risks[cables[f]]] for f in fibres.tolist()]
        """Its cable and its risks."""
        self._tails: list[int] = graph.tail.tolist()
        self._heads: list[int] = graph.head.tolist()
        links: dict[Hazard, set[int]] = defaultdict(set)
        for arc, hazards in enumerate(self.on_arc):
            for hazard in [*hazards, ("site", self._heads[arc]), ("site", self._tails[arc])]:
                links[hazard].add(arc >> graph.shift)
        self.links = {hazard: sorted(taken) for hazard, taken in links.items()}
        """By hazard, the links that it takes down."""

    def along(self, route: tuple[int, ...]) -> list[Hazard]:
        """All of a route's, with its ends, from source to target. A risk may come again."""
        hops = (hazard for arc in route for hazard in (*self.on_arc[arc], ("site", self._heads[arc])))
        return [("site", self._tails[route[0]]), *hops]

    def without(self, prices: Prices, hazards: Iterable[Hazard]) -> Prices:
        """With the links of these barred."""
        link = prices.link.copy()
        link[[at for hazard in hazards for at in self.links[hazard]]] = math.inf
        return prices._replace(link=link)
