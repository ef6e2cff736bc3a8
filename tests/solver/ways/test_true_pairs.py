"""What a protected request really pays, by the solver, the verifier and brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa import Demand, Objective
from rwa.base.stop import Stop
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.catalogue import Effort
from rwa.verification import true_ways
from rwa.verification.chains import ExactChains, ExactPrices
from rwa.verification.clock import Clock
from rwa.verification.pairs import ExactPairs
from rwa.verification.routes import Fibres
from rwa.verification.true_costs import TrueCosts
from tests.solver.ways import oracle
from tests.solver.ways.examples import instance_of, problem_of, spelt
from tests.solver.ways.strategies import long_haul_instance
from tests.support import cables

# From s, the cable to a is the bottleneck. Straight on from a, one lightpath reaches t, in 8 slots. Round by b it has
# to be regenerated, and may leave s in 4.
DETOUR = cables(("sa", 400), ("at", 400), ("ab", 450), ("bt", 450), ("st", 100))


def test_a_longer_route_is_cheaper_where_it_earns_a_regenerator():
    problem = problem_of(DETOUR, [demand := Demand("s", "t", gbps=400, protection="link")], sites="a")
    prices = problem.prices(np.eye(problem.resources)[0])
    least, cost, pair = problem.pairs.cheapest(demand, prices, 0, math.inf, 1000)
    assert (least, cost, sorted(spelt(problem, chain) for chain in pair)) == (4, 4, ["sa:4 abt:8", "st:4"])


def test_a_route_is_not_regenerated_only_to_make_it_narrower():
    problem = problem_of(DETOUR[:4] + DETOUR[8:], [demand := Demand("s", "t", gbps=400, protection="link")], sites="a")
    assert problem.pairs.cheapest(demand, problem.prices(np.eye(problem.resources)[0]), 0, math.inf, 1000)[:2] == (8, 8)


def without_the_detour():
    demands = [Demand("s", "t", 3, gbps=400, protection="link")]
    return rwa.solve(instance_of(DETOUR[:4] + DETOUR[8:], demands, sites="a"), threads=1, solver="highs")


def test_the_certificate_counts_the_widths_that_the_routes_take():
    plan = without_the_detour()
    assert (plan.value, plan.status, plan.proof) == (24, "optimal", "cheapest pairs")
    assert rwa.verify(plan) == rwa.Verdict((), 24)


def test_a_bound_that_overlooks_a_detour_fails():
    plan = without_the_detour()
    instance = replace(
        plan.instance, nodes=[*plan.instance.nodes, rwa.Node("b")], fibres=[*plan.instance.fibres, *DETOUR[4:8]]
    )
    lists = {
        name: [*getattr(plan.certificate, name), 0, 0, 0, 0] for name in ("fibre_prices", "fibre_prices_for_pairs")
    }
    verdict = rwa.verify(replace(plan, instance=instance, certificate=replace(plan.certificate, **lists)))
    assert "the certificate proves only" in verdict.faults[0]


def test_a_search_that_verify_cannot_finish_is_no_fault(monkeypatch):
    plan = without_the_detour()
    monkeypatch.setattr(true_ways, "_EFFORTS", (0, 1))
    verdict = rwa.verify(plan)
    assert verdict.ok and verdict.certified_bound < 24 and "time to recompute only" in verdict.unchecked


def priced_case(random):
    """The problem, whole prices by resource, and what its one demand's cheapest pair costs."""
    instance = long_haul_instance(random)
    problem = WayProblem(instance, Objective.MAX_ACCEPTED)
    prices = np.array([random.choice([0, 0, 1, 2, 7]) for _ in range(problem.resources)], float)
    by_fibre = dict(zip(problem.fibres.tolist(), np.repeat(prices[: problem.links], problem.hop_load), strict=True))
    passing = problem.hubs.by_node(prices)
    by_site = dict(zip((node.id for node in instance.nodes), passing, strict=True))

    def cost(fibres, width):
        return width * (sum(map(by_fibre.get, fibres)) + sum(by_site[instance.fibres[at].target] for at in fibres[:-1]))

    costs = [sum(cost(*path) for path in way) for way in oracle.ways(instance, instance.demands[0])]
    exact = ExactPrices(
        [int(by_fibre.get(at, 0)) for at in range(len(instance.fibres))],
        [0] * len(instance.fibres),
        [int(p) for p in passing],
    )
    return problem, prices, exact, min(costs, default=None)


@settings(max_examples=400)
@given(st.randoms(use_true_random=True))
def test_the_solver_finds_the_cheapest_pair_or_stays_below_it(random):
    problem, prices, _, best = priced_case(random)
    assert len(problem.unroutable) == (best is None)
    if best is not None:
        found = problem.appraise(prices, False, Stop(), Effort(10**6))
        assert found.relaxed[0] <= found.proven[0] <= best and found.proven[0] == pytest.approx(best, abs=1e-6)
        way = found.ways[0][0]
        assert problem.catalogue.cost(way, problem.prices(prices)) == best
        paths = sorted((tuple(problem.fibres[list(arcs)]), width) for arcs, width in way.segments)
        assert paths in map(sorted, oracle.ways(problem.instance, problem.instance.demands[0]))
        assert problem.appraise(prices, False, Stop(), Effort(random.randint(1, 150))).proven[0] <= best


@settings(max_examples=400)
@given(st.randoms(use_true_random=True))
def test_the_verifier_finds_the_cheapest_pair_or_gives_no_answer(random):
    problem, _, exact, best = priced_case(random)
    scale = random.choice([1, 1, 2**70 + 1])
    exact = ExactPrices(*([scale * each for each in listed] for listed in exact[:3]))
    pairs = ExactPairs(chains := ExactChains(Fibres(problem.instance), Clock(60, 1), exact))
    true, demand = TrueCosts(chains, pairs.cables_and_risks), problem.instance.demands[0]
    found = true.pair(demand, 0, None, 10**6)
    if best is None or scale == 1:
        assert found.cost == best
    else:
        assert scale * int(best) * (1 - 1e-12) <= found.cost <= scale * int(best)
    assert true.pair(demand, 0, None, random.randint(0, 150)) in (None, found)
