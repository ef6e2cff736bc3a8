"""Lightpaths in service whose demand has changed, or that are no longer whole."""

from dataclasses import replace

import pytest

import rwa
from rwa import Demand, Fibre, Mode, Node
from tests.support import cables, network

TRIANGLE = cables(("ab", 100), ("ac", 100), ("cb", 100))


def test_a_backup_that_is_no_longer_asked_for_stays_lit_through_later_solves():
    lit = rwa.solve(network(TRIANGLE, [Demand("a", "b", protection="link")], 2))
    for _ in range(2):
        lit = rwa.solve(network(TRIANGLE, [Demand("a", "b", 3, max_hops=1)], 2), existing=lit)
        assert (lit.value, len(lit.lightpaths), lit.status) == (2, 3, "optimal")


@pytest.mark.parametrize("slots", [1, 2])
def test_a_lightpath_keeps_its_mode_when_it_serves_a_fixed_width(tmp_path, slots):
    modes = [Mode("slow", 100, slots), Mode("fast", 200, slots)]
    lit = rwa.solve(network(cables(("ab", 1)), [Demand("a", "b", gbps=100, modes=["slow"])], slots, modes=modes))
    fixed, rated = Demand("a", "b", slots=slots), Demand("a", "b", weight=5, gbps=200, modes=["fast"])
    for demands in ([fixed], [fixed, rated]):
        rwa.write(rwa.solve(replace(lit.instance, demands=demands), existing=lit), path := tmp_path / "plan.json")
        lit = rwa.read_plan(path)
        assert (lit.value, lit.lightpaths[0].mode) == (1, "slow")


@pytest.fixture(scope="module")
def chain():
    fibres, modes = cables(("ab", 4), ("bc", 4), ("cd", 4)), [Mode("m", 100, 1, 5)]
    nodes = [Node(name, regenerates=True) for name in "abcd"]
    return rwa.solve(rwa.Instance(nodes, fibres, [Demand("a", "d", gbps=100)], 2, modes=modes))


@pytest.mark.parametrize(("gone", "ends"), [(0, "a to b"), (1, "b to c"), (2, "c to d")])
def test_a_chain_with_a_gap_names_the_missing_lightpath(chain, gone, ends):
    broken = replace(chain, lightpaths=[path for at, path in enumerate(chain.lightpaths) if at != gone])
    with pytest.raises(rwa.InputError, match=f"the lightpath from {ends} is missing"):
        rwa.solve(chain.instance, existing=broken)
    with pytest.raises(rwa.InputError, match="no lightpath of the start plan fits"):
        rwa.solve(chain.instance, start=broken)


def test_a_chain_may_be_listed_in_any_order(chain):
    plan = rwa.solve(chain.instance, existing=replace(chain, lightpaths=chain.lightpaths[::-1]))
    assert [(path.source, path.existing) for path in plan.lightpaths] == [("a", True), ("b", True), ("c", True)]


@pytest.mark.parametrize("slots", [1, 2])
def test_a_working_route_beyond_its_demands_reach_is_refused(slots):
    lit = rwa.solve(network(TRIANGLE, [Demand("a", "b", 2, slots=slots)], slots))
    with pytest.raises(rwa.InputError, match="beyond the reach limit"):
        rwa.solve(lit.instance, existing=lit, max_hops=1)
    assert rwa.solve(network(TRIANGLE, [Demand("a", "b", 1, slots=slots)], slots), existing=lit, max_hops=1).value == 1


def test_a_repair_does_not_take_a_narrow_request_for_the_wide_one_that_it_lost():
    fibres = [*TRIANGLE[:4], Fibre("c", "b", 100, [1, 2, 3])]
    wide = Demand("a", "b", weight=9, slots=4)
    lit = rwa.solve(network(fibres, [wide], 4))
    plan = rwa.solve(network(fibres, [wide, Demand("a", "b")], 4), existing=lit, cut="a,b")
    assert (plan.value, len(plan.extras["repair"]["lost"]), plan.extras["repair"]["moved"]) == (1, 1, [])
