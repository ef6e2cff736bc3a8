"""Price decides who stays on what is lit, in the plan and in its bound."""

from dataclasses import replace

import pytest

import rwa
from rwa import Demand, Fibre, Instance, Mode, Node
from rwa.solver.grooming import stays
from tests.support import cables, network

ORDER = {"objective": "min-cost", "groom": True, "solver": "highs"}


def ducts(modes, wavelengths, closed=((), (), ()), protection=None, **rates):
    """Three cables between two sites, each longer than the one before."""
    fibres = [
        Fibre(*ends, 50 * number, slots, name=name)
        for number, (name, slots) in enumerate(zip(("east", "mid", "west"), closed, strict=True), 1)
        for ends in ("pq", "qp")
    ]
    demands = [Demand("p", "q", gbps=gbps, protection=protection, service=name) for name, gbps in rates.items()]
    return Instance([Node("p"), Node("q")], fibres, demands, wavelengths, True, modes=modes)


def on_lit(plan):
    return {c.service for path in plan.lightpaths if path.existing for c in path.clients if c.demand is not None}


def list_price(plan):
    prices = {mode.name: 2 * mode.cost for mode in plan.instance.modes}
    return sum(prices[path.mode] for path in plan.lightpaths if not path.existing)


SMALL_AND_LARGE = [Mode("40G", 40, 1, cost=2), Mode("200G", 200, 1, cost=5)]


def test_the_service_that_is_cheaper_to_move_leaves_a_lightpath_that_has_outgrown_itself():
    lit = rwa.solve(ducts(SMALL_AND_LARGE, 4, A=20, B=150), **ORDER)
    plan = rwa.solve(ducts(SMALL_AND_LARGE, 4, A=40, B=180), existing=lit, **ORDER)
    assert (plan.value, plan.status, on_lit(plan)) == (4, "optimal", {"B"})
    assert rwa.verify(plan).certified_bound == 4


def test_the_verifier_does_not_take_a_plans_choice_as_given(tmp_path):
    lit = rwa.solve(ducts(SMALL_AND_LARGE, 4, A=20, B=150), **ORDER)
    dear_small = [replace(SMALL_AND_LARGE[0], cost=9), SMALL_AND_LARGE[1]]
    forced = rwa.solve(ducts(dear_small, 4, A=40, B=195), existing=lit, **ORDER)
    assert on_lit(forced) == {"A"}

    def at_180(client):
        return replace(client, gbps=180) if client.gbps == 195 else client

    paths = [replace(path, clients=tuple(map(at_180, path.clients))) for path in forced.lightpaths]
    rwa.write(replace(forced, instance=ducts(SMALL_AND_LARGE, 4, A=40, B=180), lightpaths=paths), tmp_path / "p.json")
    assert rwa.verify(tmp_path / "p.json").faults == ("the bound is 10, but the certificate proves only 4",)


def test_only_some_stay_on_a_surviving_route_where_no_backup_holds_all():
    modes = [Mode("100G", 100, 1, cost=2), Mode("200G", 200, 2, 120, cost=3)]
    instance = ducts(modes, 4, ((4,), (), (2, 4)), "link", A=100, B=100)
    plan = rwa.solve(instance, existing=rwa.solve(instance, **ORDER), cut="mid", **ORDER)
    assert (plan.blocked, len(on_lit(plan)), list_price(plan)) == ((), 1, 12)


def test_a_service_that_has_left_one_route_of_a_pair_does_not_unseat_the_other_next_year():
    modes = [Mode("10G", 10, 1, cost=1), Mode("100G", 100, 1, cost=5), Mode("200G", 200, 1, 120, cost=5)]
    instance = ducts(modes, 9, protection="link", A=100, B=10)
    plan = rwa.solve(instance, existing=rwa.solve(instance, **ORDER), cut="mid", **ORDER)
    assert (on_lit(plan), plan.value) == ({"A"}, 12)
    again = rwa.solve(instance, existing=plan, **ORDER)
    assert (again.value, on_lit(again)) == (0, {"A", "B"})


def test_all_stay_where_the_freed_transponders_make_that_cheaper():
    modes = [Mode("10G", 10, 1, cost=1), Mode("100G", 100, 1, cost=5), Mode("200G", 200, 1, cost=9)]
    before = ducts([*modes[:2], replace(modes[2], cost=1)], 9, protection="link", A=100, B=10)
    plan = rwa.solve(replace(before, modes=modes), existing=rwa.solve(before, **ORDER), cut="mid", **ORDER)
    assert (plan.value, on_lit(plan)) == (0, {"A", "B"})


def test_too_many_choices_leave_a_gap_and_no_false_bound(monkeypatch):
    lit = rwa.solve(ducts(SMALL_AND_LARGE, 4, A=20, B=150), **ORDER)
    monkeypatch.setattr(stays, "MOST_STAYS", 1)
    plan = rwa.solve(ducts(SMALL_AND_LARGE, 4, A=40, B=180), existing=lit, work_limit=0.2, **ORDER)
    assert plan.bound <= 4 <= plan.value


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_lit_services_that_break_their_diversity_the_one_that_can_move_does(order):
    triangle = cables(("ab", 10), ("ac", 10), ("cb", 10))
    demands = [Demand("a", "b", service="FREE"), Demand("a", "b", max_hops=1, service="TIED")][::order]
    lit = rwa.solve(network(triangle, demands, 2))
    assert [path.nodes for path in lit.lightpaths] == [("a", "b")] * 2
    plan = rwa.solve(network(triangle, [replace(d, diversity="G") for d in demands], 2), existing=lit)
    assert (plan.value, plan.status) == (2, "optimal")


def test_the_heavy_services_are_packed_together():
    demands = [Demand("a", "b", gbps=50, weight=weight, service=f"S{at}") for at, weight in enumerate((1, 1, 9))]
    assert rwa.solve(network(cables(("ab", 1)), demands, 1, modes=[Mode("m", 100, 1)]), groom=True).value == 10
