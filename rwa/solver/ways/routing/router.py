"""The searches for routes on one network, made once and shared by all threads."""

from __future__ import annotations

import numpy as np

from rwa.kernels.routes import Graph
from rwa.model.instance import Instance
from rwa.solver.ways.routing.by_price import ByPrice, PairsByPrice
from rwa.solver.ways.routing.chain import Chains
from rwa.solver.ways.routing.hazards import HazardMap
from rwa.solver.ways.routing.pair import Pairs
from rwa.solver.ways.routing.policy import NarrowestAndFewest, Policy
from rwa.solver.ways.routing.reach import Reaches


class Router:
    def __init__(self, instance: Instance, graph: Graph, fibres: np.ndarray, by_price: bool = False) -> None:
        """`fibres` are by arc. `by_price` lets price decide the modes and regenerations."""
        self.instance, self.reaches = instance, Reaches(instance, graph, fibres, by_price)
        self.hazards = HazardMap(instance, graph, fibres)
        self.chains = Chains(instance, graph, self.reaches, self.hazards)
        self.policy: Policy = ByPrice(self.chains) if by_price else NarrowestAndFewest(self.chains)
        self.pairs = (PairsByPrice if by_price else Pairs)(self.chains, self.policy, self.hazards)
