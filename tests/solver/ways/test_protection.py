from dataclasses import replace

import pytest

import rwa
from rwa import Demand, Mode, Node
from tests.support import cables, network, run, run_json

RING = cables(("ab", 1), ("bc", 1), ("cd", 2), ("da", 2))
BOW_TIE = cables(*((link, 1) for link in ("ab", "bc", "ac", "cd", "de", "ce")))


def test_a_pair_is_found_where_the_shortest_route_belongs_to_none():
    trap = cables(("ab", 1), ("bc", 1), ("cd", 1), ("ac", 4), ("bd", 5))
    plan = rwa.solve(network(trap, [Demand("a", "d", protection="link")]))
    assert [("".join(path.nodes), path.role) for path in plan.lightpaths] == [("acd", "working"), ("abd", "backup")]


@pytest.mark.parametrize(
    ("fibres", "kind", "shared"),
    [
        ([*cables(("ab", 1), ("bc", 1), ("ac", 1)), *cables(("ce", 1))], "link", "the cable c - e"),
        (BOW_TIE, "node", "the site c"),
        (cables(("ab", 1, "duct"), ("be", 1), ("ae", 1, "duct")), "link", "the risk duct"),
    ],
)
def test_an_unprotectable_request_names_what_every_pair_shares(tmp_path, fibres, kind, shared):
    instance = network(fibres, [Demand("a", "e", protection=kind)])
    plan = rwa.solve(instance, wavelengths=4)
    assert (plan.lightpaths, plan.blocked[0].cause) == ((), "unprotectable")
    assert shared in plan.blocked[0].reason.replace("'", "")
    rwa.write(instance, path := tmp_path / "instance.json")
    assert shared in run("solve", path, code=3).stderr.replace("'", "")


def test_verify_refuses_a_missing_backup_and_one_that_shares_a_cable_a_site_or_a_risk():
    plan = rwa.solve(network(BOW_TIE, [Demand("a", "e", protection="link")], 4))
    working, _ = plan.lightpaths
    twin = replace(working, role="backup", wavelength=4)
    by_node = replace(plan.instance, demands=[Demand("a", "e", protection="node")])
    in_a_duct = replace(plan.instance, fibres=[replace(f, risks=["duct"] * (f.target == "a")) for f in BOW_TIE])
    assert rwa.verify(plan)
    for change in (
        {"lightpaths": [working]},
        {"lightpaths": [working, twin]},
        {"instance": by_node},
        {"instance": in_a_duct},
    ):
        assert not rwa.verify(replace(plan, **change))


def test_an_existing_lightpath_gains_a_backup_without_moving():
    lit = rwa.solve(network(RING, ["ac"], 2))
    plan = rwa.solve(lit.instance, existing=lit, protection="node")
    assert [("".join(path.nodes), path.existing) for path in plan.lightpaths] == [("abc", True), ("adc", False)]


def test_failures_count_the_lost_and_the_saved(tmp_path):
    fibres = cables(("ab", 1, "duct"), ("bc", 1), ("cd", 2, "duct"), ("da", 2))
    plan = rwa.solve(network(RING, [Demand("a", "c", protection="node"), "bc2"], 4))
    rwa.write(plan, path := tmp_path / "plan.json")
    listed = run_json("failures", path)
    found = {(each["kind"], each["name"]): (each["lost"], each["survived"]) for each in listed}
    assert [found[key] for key in (("cable", "b - c"), ("cable", "a - b"), ("site", "c"))] == [(2, 1), (0, 1), (3, 0)]
    ducted = rwa.failures(replace(plan, instance=replace(plan.instance, fibres=fibres)))
    assert [failure.lost for failure in ducted if failure.kind == "risk"] == [1]


def test_a_repair_keeps_what_the_cut_misses_and_says_what_moved_and_what_is_lost(tmp_path):
    lit = rwa.solve(network(RING, ["ab2", "dc"], 2))
    plan = rwa.solve(lit.instance, existing=lit, cut=["a,b"])
    assert sorted(("".join(path.nodes), path.existing) for path in plan.lightpaths) == [("adcb", False), ("dc", True)]
    rwa.write(lit, path := tmp_path / "plan.json")
    assert "1 rerouted and 1 lost" in run("solve", path, "--existing", path, "--cut", "a,b").stdout
    with pytest.raises(rwa.InputError, match="no cable joins"):
        rwa.solve(lit.instance, cut=["a,c"])


def test_without_a_cut_every_misfit_is_listed():
    lit = rwa.solve(network(RING, ["ab", "ba"], 2))
    with pytest.raises(rwa.InputError, match=r"(?s)a > b.*b > a"):
        rwa.solve(network(RING[2:], ["ab", "ba"], 2), existing=lit)


def line(sites):
    instance = network(
        cables(("ab", 4), ("bc", 4), ("cd", 4)), [Demand("a", "d", gbps=100)], 4, modes=[Mode("m", 100, 1, 8)]
    )
    return replace(instance, nodes=[Node(name, regenerates=name in sites) for name in "abcd"])


def test_a_route_is_regenerated_as_seldom_as_it_can_be_and_only_where_allowed():
    plan = rwa.solve(line("c"))
    assert ["".join(path.nodes) for path in plan.lightpaths] == ["abc", "cd"]
    assert len(rwa.solve(line("bc")).lightpaths) == 2
    assert not rwa.verify(replace(plan, instance=line("b")))
    further = replace(plan.instance, modes=[Mode("m", 100, 1, 12)])
    assert not rwa.verify(replace(plan, instance=further))


def test_a_request_that_no_chain_serves_names_the_stretch():
    blocked = rwa.solve(replace(line("b"), modes=[Mode("m", 100, 1, 5)])).blocked[0]
    assert blocked.cause == "no-mode"
    assert "b > d" in blocked.reason


def test_verify_recomputes_the_bound_from_pairs_that_heed_risks():
    """Of three routes, the two through b and c share a duct. Every pair therefore takes the cable a - z."""
    fibres = cables(("az", 1), ("ab", 1, "duct"), ("bz", 1), ("ac", 1, "duct"), ("cz", 1))
    plan = rwa.solve(network(fibres, [Demand("a", "z", 6, protection="link")]), threads=1)
    verdict = rwa.verify(plan)
    assert (plan.value, plan.proof, verdict.certified_bound, verdict.unchecked) == (6, "cheapest pairs", 6, None)

    without = replace(plan, certificate=replace(plan.certificate, fibre_prices_for_pairs=()))
    assert rwa.verify(without).certified_bound < 6
    assert "the certificate proves only" in rwa.verify(without).faults[0]
    negative = replace(plan.certificate, fibre_prices_for_pairs=[-1] * len(fibres))
    assert "negative" in rwa.verify(replace(plan, certificate=negative)).faults[0]


def test_a_backup_is_no_detour(tmp_path):
    rwa.write(network(RING, [Demand("a", "b", protection="link")]), path := tmp_path / "ring.json")
    assert "6 km, with no detour but for the backups" in run("solve", path).stdout
