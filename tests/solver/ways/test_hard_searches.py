"""Searches that can grow exponentially end, and what they leave open is called undecided."""

import random
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import pytest

import rwa
from rwa import Blocked, Demand, Fibre, Instance, Mode, Node
from rwa.base.stop import Stop
from rwa.lp.highs_session import HighsSession
from rwa.lp.program import SolverFailure
from rwa.solver.ways.problem import WayProblem
from tests.support import both_ways, cables, network


def crossing_grid(side):
    """Two routes from s to t would have to cross, and each site is a risk. Only a long search can tell."""
    grid, top = nx.grid_2d_graph(side, side), side - 1
    links = [(str(u), str(v), [f"at {u}", f"at {v}"]) for u, v in grid.edges]
    doors = [("s", (0, 0)), ("t", (top, top)), ("s", (0, top)), ("t", (top, 0))]
    # A route that enters at one corner has to leave at the opposite one.
    links += [(end, str(corner), [f"at {corner}", f"way {corner[0] == corner[1]}"]) for end, corner in doors]
    fibres = [Fibre(*ends, 1, risks=risks) for u, v, risks in links for ends in ((u, v), (v, u))]
    return network(fibres, [Demand("s", "t", protection="link"), Demand("s", "(0, 0)")], 4)


def diamonds(count, **demand):
    """Each of the 2**count routes is better than any other in one direction, and none is within reach both ways."""
    fibres = []
    for at in range(count):
        for middle, (there, back) in ((f"u{at}", (2**at, 0)), (f"d{at}", (0, 2**at))):
            fibres += [Fibre(f"n{at}", middle, there), Fibre(middle, f"n{at}", back)]
            fibres += [Fibre(middle, f"n{at + 1}", 0), Fibre(f"n{at + 1}", middle, 0)]
    hard = Demand("n0", f"n{count}", max_km=2 ** (count - 1) - 0.5, **demand)
    return network(fibres, [hard, Demand("n0", "n1", **demand)], 4, duplex=True)


def test_a_small_grid_is_proven_unprotectable():
    plan = rwa.solve(crossing_grid(3))
    assert (plan.value, plan.status, plan.blocked[0].cause) == (1, "optimal", "unprotectable")


@pytest.mark.parametrize("instance", [crossing_grid(9), diamonds(26), diamonds(26, slots=2)])
def test_a_search_that_runs_out_proves_nothing(instance):
    plan = rwa.solve(instance, time_limit=1, threads=1)
    assert (plan.value, plan.bound, [entry.cause for entry in plan.blocked]) == (1, 2, ["undecided"])
    with pytest.raises(rwa.NoPlanError) as refusal:
        rwa.solve(instance, objective="min-load", time_limit=1, threads=1)
    assert not refusal.value.proven


@pytest.mark.parametrize(
    ("instance", "cause"),
    [(crossing_grid(9), "unprotectable"), (diamonds(26), "out-of-reach"), (diamonds(26, slots=2), "out-of-reach")],
)
def test_verify_names_a_claim_that_it_had_no_time_for(instance, cause):
    hard, easy = instance.demands
    plan = rwa.solve(replace(instance, demands=[easy]))
    paths, blocked = (
        [replace(path, demand=1) for path in plan.lightpaths],
        [Blocked(hard.source, hard.target, 1, "", cause)],
    )
    verdict = rwa.verify(replace(plan, instance=instance, lightpaths=paths, blocked=blocked), time_limit=0.2)
    assert verdict.ok
    assert "time to recompute only a bound of 2" in verdict.unchecked
    assert "the cause of a block" in verdict.unchecked


def test_a_long_route_is_cut_without_listing_the_ways_to_cut_it():
    names = [f"n{at}" for at in range(200)]
    fibres = [Fibre(*ends, 80) for link in pairwise([*names, "n0"]) for ends in (link, link[::-1])]
    demand, nodes = Demand("n0", "n97", gbps=100, protection="link"), [Node(n, regenerates=True) for n in names]
    instance = Instance(nodes, fibres, [demand], 8, modes=[Mode("m", 100, 2, 1280)])
    plan = rwa.solve(instance)
    assert (plan.status, len(plan.lightpaths)) == ("optimal", 7 + 7)
    assert rwa.solve(instance, start=plan).value == 1


def test_a_failure_of_the_flow_lp_does_not_lose_the_solve(monkeypatch, caplog):
    def fail(*_):
        raise SolverFailure("HiGHS ended with status 'Solve error'")

    monkeypatch.setattr(HighsSession, "solve", fail)
    plan = rwa.solve(network(both_ways("ab"), [Demand("a", "b", 3, slots=2)], 4), time_limit=1, solver="highs")
    assert (plan.value, plan.bound) == (2, 3)
    assert "the bound already proven stands" in caplog.text


@pytest.mark.parametrize("seed", range(20))
def test_lengths_to_the_metre_end_in_a_proof(seed, caplog):
    chance = random.Random(seed)
    fibres = cables(*((link, round(chance.uniform(90, 400), 3)) for link in ("ab", "bc", "cd", "de", "ea", "bd")))
    demands = [Demand(*chance.sample("abcde", 2), 3, slots=chance.randint(2, 3)) for _ in range(4)]
    try:
        assert rwa.solve(network(fibres, demands, 9), objective="min-length", solver="highs").status == "optimal"
    except rwa.NoPlanError as refusal:
        assert refusal.proven
    assert not caplog.text


@pytest.mark.parametrize("protection", [None, "link"])
def test_a_long_total_is_proven_to_the_millimetre_by_its_certificate(protection):
    chance, graph = random.Random(1), nx.circulant_graph(30, [1, 4])
    nx.set_edge_attributes(graph, {edge: chance.uniform(100, 900) for edge in graph.edges}, "length_km")
    demands = [Demand(*map(str, chance.sample(range(30), 2)), 5, slots=2, protection=protection) for _ in range(100)]
    plan = rwa.solve(Instance.from_networkx(graph, demands, 1000), objective="min-length")
    assert (plan.status, plan.proof) == ("optimal", "certificate")


def test_a_search_that_only_repeats_itself_hands_over_to_the_exact_model(monkeypatch):
    from rwa.solver.search.strategies import Search

    slices, advance = [], Search.advance
    monkeypatch.setattr(Search, "advance", lambda search: slices.append(advance(search)))
    # The flow bound puts one and a half requests on the direct cable.
    instance = network(cables(("ab", 1), ("ac", 1), ("cb", 1)), [Demand("a", "b", 2, slots=2)], 3)
    plan = rwa.solve(instance, objective="min-load", threads=1, solver="highs")
    assert (plan.value, plan.status, plan.proof) == (6, "optimal", "the routing MILP")
    assert len(slices) < 200


def test_a_refusal_names_the_rule_of_fewest_regenerations():
    modes = [Mode("far", 100, 2, 2000), Mode("near", 400, 4, 500)]
    nodes = [Node("a"), Node("b", regenerates=True), Node("c")]
    instance = Instance(nodes, cables(("ab", 400), ("bc", 400)), [Demand("a", "c", gbps=400)], 6, modes=modes)
    with pytest.raises(rwa.NoPlanError, match="fewest regenerations"):
        rwa.solve(instance, objective="min-load")


@pytest.mark.parametrize("price", [0, 1e-30])
def test_free_slots_do_not_widen_a_lightpath(price):
    modes = [Mode("near", 100, 2, 300), Mode("middle", 100, 3, 500), Mode("far", 100, 5, 900)]
    fibres = cables(*((ends, 70) for ends in pairwise("abcdefghijkl")))
    demands = [Demand("a", target, gbps=100) for target in "bcdefghijkl"]
    problem = WayProblem(network(fibres, demands, 64, modes=modes), rwa.Objective.MIN_LENGTH)
    prices = problem.plain_prices()
    found = problem.policy.cheapest(demands, prices._replace(link=price * prices.link, fee=prices.link), Stop())
    assert [chain[0].width for _, chain in found] == [2] * 4 + [3] * 3 + [5] * 4
