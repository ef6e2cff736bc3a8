"""Small networks on which the ways can be worked out by hand."""

from itertools import pairwise

import numpy as np

from rwa import Instance, Mode, Node, Objective
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.way import arcs_of
from tests.support import cables

NEAR, FAR = Mode("near", 400, 4, 500), Mode("far", 100, 2, 1000)
"""400 Gbit/s takes 4 slots up to 500 km, and 8 up to 1,000."""

LINE = cables(("ab", 400), ("bc", 400), ("cd", 400))

TRAP = cables(("sa", 1), ("ab", 1), ("bt", 1), ("sb", 3), ("at", 4))
"""The shortest route, s-a-b-t, has no partner. The one pair is s-a-t with s-b-t."""

DUCT = cables(("sa", 1, "duct"), ("at", 1), ("sb", 2, "duct"), ("bt", 2), ("sc", 5), ("ct", 5))
"""Of three routes from s to t, the two short ones leave s in one duct."""

BOW_TIE = cables(("sm", 1), ("mt", 1), ("sa", 1), ("am", 1), ("mb", 1), ("bt", 1))
"""Two routes share no cable, and every route passes m."""


def instance_of(fibres, demands, slots=None, sites="", **settings):
    names = sorted({fibre.source for fibre in fibres} | {fibre.target for fibre in fibres})
    nodes = [Node(name, regenerates=name in sites) for name in names]
    return Instance(nodes, fibres, demands, slots, modes=[NEAR, FAR], **settings)


def problem_of(fibres, demands, slots=16, objective=Objective.MAX_ACCEPTED, existing=(), **settings):
    return WayProblem(instance_of(fibres, demands, slots, **settings), objective, existing)


def by_km(problem):
    """Prices by resource, under which each slot pays the km."""
    return np.pad(problem.graph.km[:: problem.hop_load], (0, problem.resources - problem.links))


def arcs(problem, sites):
    ends = [(fibre.source, fibre.target) for fibre in map(problem.instance.fibres.__getitem__, problem.fibres)]
    return tuple(ends.index((tail, head)) for tail, head in pairwise(sites))


def sites(problem, route):
    nodes = [problem.graph.tail[route[0]], *problem.graph.head[list(route)]]
    return "".join(problem.instance.nodes[node].id for node in nodes)


def spelt(problem, chain):
    """Such as "ab:4 bcd:8": each lightpath's sites and width."""
    return " ".join(f"{sites(problem, segment.arcs)}:{segment.width}" for segment in chain)


def routes(problem, chains):
    return sorted(sites(problem, arcs_of(chain)) for chain in chains)
