"""Causes, roles and modes that are not what a plan says."""

from dataclasses import replace

import pytest

import rwa
from rwa import Blocked, Demand, Fibre, Grid, Instance, Mode, Node
from tests.support import cables, network

CAUSES = ["no-route", "out-of-reach", "no-wavelength", "no-mode", "unprotectable", "fragmented", "no-room"]
MODES = [Mode("m", 100, 2, 5)]
LINE = cables(("ab", 4), ("bc", 4))
# The direct fibre has one slot free, and the way round is too long.
CRAMPED = [Fibre("a", "b", 1, [1, 2]), Fibre("a", "c", 9), Fibre("c", "b", 9)]


@pytest.mark.parametrize(
    ("instance", "cause", "also_true"),
    [
        (network([Fibre("a", "b", 1, [2])], [Demand("a", "b", slots=2)], 3), "fragmented", []),
        (network(CRAMPED, [Demand("a", "b", slots=2, max_km=5)], 3), "no-room", []),
        (network([Fibre("a", "b", 1, [1]), Fibre("b", "c", 1, [2])], ["ac"], 2), "no-wavelength", ["fragmented"]),
        (network(LINE, [Demand("a", "c", gbps=100)], 4, modes=MODES), "no-mode", []),
        (network(LINE, [Demand("a", "c", protection="link")], 4), "unprotectable", []),
        (network(LINE, [Demand("a", "c", route=["a", "c"])], 4), "no-route", []),
        (network(CRAMPED, [Demand("a", "b", route=["a", "c", "b"], max_km=5)], 3), "out-of-reach", []),
    ],
)
def test_only_a_true_cause_passes(instance, cause, also_true):
    plan = rwa.solve(instance)
    assert [entry.cause for entry in plan.blocked] == [cause]
    passing = {c for c in CAUSES if rwa.verify(replace(plan, blocked=[replace(plan.blocked[0], cause=c)]))}
    assert passing == {cause, *also_true}


@pytest.mark.parametrize("cause", CAUSES)
def test_a_request_is_not_blocked_while_a_chain_is_free(cause):
    nodes = [Node("a"), Node("b", regenerates=True), Node("c")]
    plan = rwa.solve(Instance(nodes, LINE, [Demand("a", "c", gbps=100)], 4, modes=MODES))
    empty = replace(plan, lightpaths=[], value=0, gap=1, status="feasible")
    assert rwa.verify(replace(empty, blocked=[Blocked("a", "c", 1, "", "undecided")]))
    assert not rwa.verify(replace(empty, blocked=[Blocked("a", "c", 1, "", cause)]))


@pytest.mark.parametrize("km", [1, None])
def test_the_backup_is_not_the_shorter_route(km):
    plan = rwa.solve(network(cables(("ab", km), ("ac", km), ("cb", km)), [Demand("a", "b", protection="link")]))
    working, backup = plan.lightpaths
    swapped = [replace(working, role="backup"), replace(backup, role="working")]
    assert "its backup is shorter" in rwa.verify(replace(plan, lightpaths=swapped)).faults[0]


@pytest.mark.parametrize("slots", [1, 2])
@pytest.mark.parametrize("change", [{"mode": "zz"}, {"mode": "m"}, {"margin_db": 3}])
def test_a_fixed_width_has_no_mode_and_no_margin(slots, change):
    plan = rwa.solve(network(LINE, [Demand("a", "b", slots=slots)], modes=MODES))
    assert not rwa.verify(replace(plan, lightpaths=[replace(plan.lightpaths[0], **change)]))


@pytest.mark.parametrize("change", [{"not_at": ["b"]}, {"band_thz": (190.1, 191)}])
def test_a_mode_keeps_to_its_sites_and_its_band(change):
    plan = rwa.solve(network(LINE, [Demand("a", "b", gbps=100)], 4, modes=MODES, grid=Grid(190, 100)))
    assert not rwa.verify(replace(plan, instance=replace(plan.instance, modes=[replace(MODES[0], **change)])))
