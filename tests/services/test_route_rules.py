"""What each rule does, what a blocked service is told, and what `verify` refuses. The oracle has their combinations."""

from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa import Demand, DiversityPrice, Mode, Node
from tests.solver.ways import oracle
from tests.solver.ways.strategies import way_instances
from tests.support import ROOT, cables, distribution, network, run

SQUARE = cables(("ab", 100, "duct"), ("bd", 100), ("ac", 160), ("cd", 150, "duct"), ("bc", 10), ("ad", 1000), ("de", 5))


def solved(*demands, wavelengths=4, fibres=SQUARE, **options):
    plan = rwa.solve(network(fibres, demands, wavelengths, duplex=True), solver="highs", **options)
    assert rwa.verify(plan) and plan.status == "optimal"
    return plan


def routes(plan):
    return ["".join(path.nodes) for path in plan.lightpaths]


@pytest.mark.parametrize(
    ("rule", "route", "fault"),
    [
        ({"avoid_sites": ["b"]}, "acd", "takes the site b"),
        ({"avoid_risks": ["duct"]}, "acbd", "takes the risk 'duct'"),
        ({"avoid_cables": [["d", "b"]]}, "abcd", "takes the cable d - b"),
        ({"via": ["c"]}, "abcd", "does not go via c"),
        ({"via": ["c", "b"]}, "acbd", "does not go via c, then b"),
    ],
)
def test_a_rule_gives_the_shortest_route_that_keeps_it_and_verify_holds_a_plan_to_it(rule, route, fault):
    plan, free = solved(Demand("a", "d", **rule), objective="min-length"), solved(Demand("a", "d"))
    assert routes(plan) == [route]
    assert fault in rwa.verify(replace(free, instance=plan.instance)).faults[0]


def test_latency_holds_for_both_routes_of_a_protected_service():
    assert sorted(routes(solved(Demand("a", "d", protection="link", max_ms=4.9)))) in (["abd", "ad"], ["acbd", "ad"])
    [entry] = solved(Demand("a", "d", protection="node", max_ms=4.8)).blocked
    assert entry.cause == "rules" and "no two routes" in entry.reason and "within 4.8 ms" in entry.reason


def test_a_blocked_service_is_told_just_the_rules_that_block_it():
    [entry] = solved(Demand("a", "d", service="X", avoid_sites=["b", "c"], avoid_risks=["duct"], max_ms=2)).blocked
    assert (entry.services, entry.cause) == (("X",), "rules")
    assert (
        entry.reason
        == "no route can keep its rules to avoid b, c (avoid_sites) and to stay within 2 ms of latency (max_ms)"
    )
    with pytest.raises(rwa.NoPlanError, match=r"X cannot be served \(no route can keep its rule to go via e"):
        solved(Demand("a", "d", service="X", via=["e"]), objective="min-load")


def test_a_service_is_told_where_there_is_room_but_for_its_rule():
    plan = solved(Demand("a", "d", 2, avoid_sites=["b", "c"]), wavelengths=1)
    assert plan.blocked[0].reason.endswith("there is room, but not under its rule to avoid b, c (avoid_sites)")


@pytest.mark.parametrize("cause", ["rules", "diversity"])
def test_a_rule_that_is_falsely_blamed_fails_verify(cause):
    plan = solved(Demand("a", "d", service="X", diversity="G"), Demand("a", "d", service="Y", diversity="G", max_ms=9))
    entry = rwa.Blocked("a", "d", 1, "", cause, demand=1, services=("Y",))
    forged = replace(plan, lightpaths=plan.lightpaths[:1], blocked=[entry], value=1, gap=0.5, status="feasible")
    assert "a route keeps its rules" in rwa.verify(forged).faults[0]


def test_a_group_that_cannot_be_diverse_is_named():
    three = [Demand("e", end, service=f"S{end}", diversity="G") for end in "abc"]
    plan = solved(*three)
    assert (plan.value, {entry.cause for entry in plan.blocked}) == (1, {"diversity"})
    assert f"diverse from {plan.lightpaths[0].services[0]} (diversity group G)" in plan.blocked[0].reason
    assert (plan.proof, rwa.verify(plan).certified_bound) == ("diversity prices", 1)
    with pytest.raises(rwa.NoPlanError, match=r"proven.*Sa, Sb, Sc are diverse \(group G\)"):
        solved(*three, objective="min-wavelengths")


def test_a_route_pays_for_a_risk_once_however_many_of_its_cables_it_takes():
    fibres = cables(("ab", 1, "duct"), ("bc", 1, "duct"), ("xy", 1, "duct"))
    plan = solved(Demand("a", "c", weight=3, diversity="G"), Demand("x", "y", weight=2, diversity="G"), fibres=fibres)
    assert (plan.value, rwa.verify(plan).certified_bound) == (3, 3)


@pytest.mark.parametrize(("level", "carried"), [(None, 3), ("node", 2)])
def test_node_diversity_spares_only_a_site_where_both_end(level, carried):
    star = cables(("ah", 1), ("bh", 1), ("ch", 1), ("dh", 1))
    demands = [Demand(*ends, diversity="G", diversity_level=level) for ends in ("ah", "bh", "cd")]
    assert solved(*demands, fibres=star).value == carried


def test_the_requests_of_one_service_need_not_be_diverse_from_each_other():
    plan = solved(Demand("a", "d", 3, service="X", diverse_from=["Y"]), Demand("a", "d", service="Y", route=["a", "d"]))
    assert routes(plan) == ["abd"] * 3 + ["ad"]


def test_a_diverse_service_is_regenerated_where_only_that_keeps_it_apart():
    nodes = [Node(name, regenerates=True) for name in "abc"]
    pair = [Demand("a", "c", gbps=100, diversity="G")] * 2
    instance = rwa.Instance(nodes, cables(("ac", 90), ("ab", 80), ("bc", 80)), pair, 2, modes=[Mode("m", 100, 1, 100)])
    assert sorted(routes(rwa.solve(instance))) == ["ab", "ac", "bc"]


@pytest.mark.parametrize("rule", [{"diverse_from": ["X"]}, {"diversity": "G"}])
def test_diversity_holds_toward_a_lit_service_outside_the_traffic(rule):
    lit = solved(Demand("a", "d", service="X", diversity="G"))
    plan = solved(Demand("a", "d", service="Y", **rule), existing=lit)
    assert routes(plan) == ["abd", "ad"]
    shared = replace(plan.lightpaths[1], nodes=plan.lightpaths[0].nodes, fibres=plan.lightpaths[0].fibres, wavelength=4)
    assert (
        "from which it is to be diverse" in rwa.verify(replace(plan, lightpaths=[plan.lightpaths[0], shared])).faults[0]
    )


def test_a_lit_service_does_not_move_to_make_room_for_its_rival():
    lit = solved(Demand("a", "d", service="X"))
    plan = solved(*lit.instance.demands, Demand("a", "b", service="Y", diverse_from=["X"], max_hops=1), existing=lit)
    assert (routes(plan), plan.blocked[0].reason) == (["abd"], "no route is diverse from X (diversity)")


def test_a_cut_takes_along_the_rules_that_name_what_is_gone():
    ruled = Demand("a", "d", avoid_risks=["duct"], avoid_cables=[["a", "b"], ["a", "d"]])
    plan = solved(ruled, cut=["duct"])
    assert (routes(plan), plan.instance.demands) == (["acbd"], (Demand("a", "d", avoid_cables=[["a", "d"]]),))


@pytest.mark.parametrize(
    ("entry", "fault"),
    [
        (DiversityPrice((0, 2), "cable", 0, 1), "among demands that may share it"),
        (DiversityPrice((0, 0), "cable", 0, 1), "among demands that may share it"),
        (DiversityPrice((0, 1), "site", "a", 1), "among demands that may share it"),
        (DiversityPrice((0, 3), "cable", 0, 1), "a demand that is not diverse"),
        (DiversityPrice((0, 1), "risk", "bridge", 1), "which the network does not have"),
        (DiversityPrice((0, 1), "cable", 0, -1), "negative"),
    ],
)
def test_a_forged_diversity_price_fails_verify(entry, fault):
    group = [Demand("a", "d", diversity=name, diversity_level="node") for name in "GGH"]
    plan = solved(*group, Demand("a", "d"))
    forged = replace(plan.certificate, diversity_prices=[entry], fibre_prices_with_diversity=[0] * len(SQUARE))
    assert fault in rwa.verify(replace(plan, certificate=forged)).faults[0]


@pytest.mark.parametrize("objective", ["max-accepted", "min-wavelengths", "min-length"])
@settings(max_examples=60)
@given(way_instances(), st.randoms(use_true_random=True))
def test_no_diversity_prices_certify_more_than_the_optimum(objective, instance, random):
    pair = [replace(d, count=1, protection=None, diversity="G", diversity_level="node") for d in instance.demands[:2]]
    instance = replace(instance, demands=[replace(demand, diverse_from=()) for demand in pair])
    if len(pair) < 2 or (best := oracle.optimum(instance, objective)) is None:
        return
    plan = rwa.solve(instance, objective=objective, threads=1, solver="highs")
    both_end = {pair[0].source, pair[0].target} & {pair[1].source, pair[1].target}
    hazards = [("cable", at) for at in range(len(instance.fibres))]
    hazards += [("risk", risk) for fibre in instance.fibres for risk in fibre.risks]
    hazards += [("site", site) for site in sorted({f.source for f in instance.fibres} - both_end)]
    drawn = replace(
        plan.certificate,
        diversity_prices=[
            DiversityPrice((0, 1), *hazard, random.choice([0.5, 1, 3])) for hazard in random.sample(hazards, 2)
        ],
        fibre_prices_with_diversity=[random.choice([0, 0, 0.25]) for _ in instance.fibres],
        node_prices_with_diversity=(),
    )
    verdict = rwa.verify(replace(plan, certificate=drawn, proof="another method"))
    assert not verdict.faults
    assert verdict.certified_bound >= best if objective == "max-accepted" else verdict.certified_bound <= best


@settings(max_examples=40)
@given(st.randoms(use_true_random=True))
def test_via_finds_the_shortest_route_without_a_loop(random):
    graph = nx.random_regular_graph(3, 12, seed=random.randrange(1000))
    nx.set_edge_attributes(graph, {edge: random.randint(1, 9) for edge in graph.edges}, "length_km")
    source, target, *via = random.sample(list(graph), random.choice([3, 4, 5]))
    passing = (path for path in nx.all_simple_paths(graph, source, target) if [n for n in path if n in via] == via)
    shortest = min((nx.path_weight(graph, path, "length_km") for path in passing), default=None)
    instance = rwa.Instance.from_networkx(graph, [Demand(str(source), str(target), via=list(map(str, via)))], 1)
    if shortest is None:
        assert rwa.solve(instance, threads=1).blocked[0].cause == (
            "rules" if nx.has_path(graph, source, target) else "no-route"
        )
    else:
        plan = rwa.solve(instance, objective="min-length", threads=1, solver="highs")
        assert plan.value == rwa.verify(plan).certified_bound == shortest


@pytest.mark.parametrize(("rule", "ability"), [({"max_ms": 9}, "route-rules"), ({"diversity": "G"}, "diversity")])
def test_a_released_plugin_is_never_handed_a_rule(tmp_path, rule, ability):
    code = (ROOT / "tests/stored/plugins/rwa_slot_milp.py").read_text()
    env = distribution(tmp_path, "released", "[rwa.formulations]\nold-milp = released:SlotMilp\n", code)
    rwa.write(network(SQUARE, [Demand("a", "d", **rule)], 2), path := tmp_path / "ruled.json")
    assert (
        f"does not declare these abilities: {ability}"
        in run("solve", path, "--formulation", "old-milp", env=env, code=2).stderr
    )
    assert "those with route rules" in run("solve", path, "--formulation", "max-irc", code=2).stderr
