"""A duplex star whose centre is a triangle: no node is odd, but three links leave the triangle."""

import random
from itertools import combinations

import networkx as nx
import pytest

import rwa
from rwa import Demand, Fibre, Objective
from rwa.plugin import Problem, Stop
from rwa.solver.single import cut_bound
from tests import oracle
from tests.support import both_ways, network

# The doubled sides leave room within the triangle, so its corners' own prices prove nothing.
WIDE_STAR = network(both_ways("ax", "by", "cz", *["xy", "yz", "zx"] * 2), ["ab20", "bc20", "ca20"], duplex=True)


@pytest.mark.parametrize(("wavelengths", "best", "certified"), [(40, 40, 60), (None, 60, 40)])
def test_an_odd_cut_proves_what_node_prices_cannot(wavelengths, best, certified):
    plan = rwa.solve(WIDE_STAR, wavelengths)
    assert (plan.value, plan.status, plan.proof) == (best, "optimal", cut_bound.PROOF)
    assert rwa.verify(plan).certified_bound == certified


def drawn(draw):
    graph = nx.random_labeled_tree(draw.randint(4, 6), seed=draw.randrange(10**6))
    links = [*graph.edges, *(draw.sample(list(graph), 2) for _ in range(draw.randint(0, 2)))]
    closed = [[w for w in (1, 2, 3) if draw.random() < 0.1] for _ in links]
    fibres = [
        Fibre(f"n{u}", f"n{v}", 1, shut)
        for link, shut in zip(links, closed, strict=True)
        for u, v in (link, link[::-1])
    ]
    outer = sorted(graph, key=graph.degree)[:3]
    ends = {*combinations(sorted(outer), 2), tuple(sorted(draw.sample(list(graph), 2)))}
    demands = [
        Demand(f"n{u}", f"n{v}", draw.randint(1, 2), draw.choice([1, 1, 2.5]), draw.choice([None, None, 3]))
        for u, v in sorted(ends)
    ]
    return network(fibres, demands, draw.randint(1, 3), duplex=True)


def test_no_plan_beats_it_with_reserved_wavelengths_weights_and_reach():
    tighter = 0
    for seed in range(150):
        instance = drawn(random.Random(seed))
        problem = Problem(instance, Objective.MAX_ACCEPTED)
        if problem.requests:
            most = cut_bound.cut_bound(problem, instance.wavelengths, Stop()).most
            assert most >= oracle.optimum(instance, "max-accepted") - 1e-6, seed
            tighter += most < rwa.bound(instance, formulation="compact", solver="highs").lp_bound - 1e-3
    assert tighter >= 10
