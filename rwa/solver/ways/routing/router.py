"""The searches for routes on one network, made once and shared by all threads."""

from __future__ import annotations

import numpy as np

from rwa.kernels.routes import Graph
from rwa.model.instance import Instance
from rwa.solver.ways.routing.chain import Chains
from rwa.solver.ways.routing.hazards import HazardMap
from rwa.solver.ways.routing.pair import Pairs
from rwa.solver.ways.routing.policy import NarrowestAndFewest, Policy
from rwa.solver.ways.routing.reach import Reaches


class Router:
    def __init__(self, instance: Instance, graph: Graph, fibres: np.ndarray) -> None:
        """`fibres` are by arc."""
        self.instance, self.reaches = instance, Reaches(instance, graph, fibres)
        self.hazards = HazardMap(instance, graph, fibres)
        self.chains = Chains(instance, graph, self.reaches, self.hazards)
        self.policy: Policy = NarrowestAndFewest(self.chains)
        self.pairs = Pairs(self.chains, self.policy, self.hazards)
