from dataclasses import replace
from itertools import pairwise

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa import Demand, Fibre, Grid, Mode
from tests.solver.ways.oracle import taken
from tests.support import cables, network, run, torus

FIBRES = cables(("ab", 1), ("bc", 1), ("ac", 3))


@pytest.fixture(scope="module")
def old():
    demands = [Demand("a", "c", gbps=100, service=name) for name in "STUVW"] + [Demand("b", "c", 2, gbps=100)]
    return rwa.solve(network(FIBRES, demands, 20, duplex=True, modes=[Mode("one", 100, 1), Mode("two", 100, 1)]))


def lists(found):
    return {kind: names for kind, names in vars(found).items() if names and kind != "steps"}


def test_each_kind_of_change_has_its_list(old):
    _, t, u, v, w, first, _ = old.lightpaths
    paths = [
        replace(t, nodes=("a", "c"), fibres=(4,)),
        replace(u, wavelength=15),
        replace(v, mode="two"),
        w,
        first,
        replace(w, services=("X",), wavelength=16, request=9),
    ]
    assert lists(rwa.diff(old, replace(old, lightpaths=paths))) == {
        "added": ("X",),
        "removed": ("S", "b > c"),
        "rerouted": ("T",),
        "retuned": ("U",),
        "mode_changed": ("V",),
        "unchanged": 2,
    }


def test_direction_order_and_numbering_are_no_change(old):
    count = len(old.instance.fibres)
    turned = [
        replace(
            p,
            source=p.target,
            target=p.source,
            nodes=p.nodes[::-1],
            fibres=tuple(count - 1 - (f ^ 1) for f in p.fibres[::-1]),
        )
        for p in old.lightpaths[::-1]
    ]
    new = replace(old, instance=replace(old.instance, fibres=old.instance.fibres[::-1]), lightpaths=turned)
    assert (lists(found := rwa.diff(old, new)), found.steps) == ({"unchanged": 7}, ())


def test_a_frequency_that_stays_is_no_change_on_another_grid(old):
    def on(first_thz, shift):
        paths = [replace(path, wavelength=path.wavelength + shift) for path in old.lightpaths]
        return replace(old, instance=replace(old.instance, grid=Grid(first_thz, 100)), lightpaths=paths)

    assert (rwa.diff(on(192, 0), on(191.8, 2)).unchanged, rwa.diff(on(192, 0), on(191.8, 0)).unchanged) == (7, 0)


def test_a_move_to_the_parallel_cable_is_a_new_route():
    plan = rwa.solve(
        network([Fibre("a", "b", name="north"), Fibre("a", "b", name="south")], [Demand("a", "b", service="X")], 1)
    )
    moved = replace(plan.lightpaths[0], fibres=(1 - plan.lightpaths[0].fibres[0],))
    assert rwa.diff(plan, replace(plan, lightpaths=[moved])).rerouted == ("X",)


def test_two_services_that_swap_their_slots_are_both_retuned_and_one_goes_down_early(old):
    s, t, *others = old.lightpaths
    found = rwa.diff(
        old,
        replace(old, lightpaths=[replace(s, wavelength=t.wavelength), replace(t, wavelength=s.wavelength), *others]),
    )
    assert [(step.action, step.service, step.early) for step in found.steps] == [
        ("take down", "S", True),
        ("light", "T", False),
        ("take down", "T", False),
        ("light", "S", False),
    ]


@settings(max_examples=15)
@given(st.integers(0, 1000), st.booleans())
def test_the_steps_lead_from_one_plan_to_the_other_without_a_clash(seed, duplex):
    instance = torus(3, 3)
    old, new = (
        rwa.solve(instance, seed=seed + turn, duplex=duplex, threads=1, gap=0.2, shorten=False) for turn in (0, 1)
    )
    fibre = {(each.source, each.target): at for at, each in enumerate(instance.fibres)}

    def channels(nodes, wavelength):
        return {(at, wavelength) for at in taken(old.instance, [fibre[hop] for hop in pairwise(nodes)])}

    lit = set().union(*(channels(path.nodes, path.wavelength) for path in old.lightpaths))
    for step in rwa.diff(old, new).steps:
        own = channels(step.route.split(" > "), int(step.channel))
        assert own <= lit if step.action == "take down" else own.isdisjoint(lit)
        lit ^= own
    assert lit == set().union(*(channels(path.nodes, path.wavelength) for path in new.lightpaths))


def test_the_command_prints_and_writes_the_work_order(old, tmp_path):
    new = replace(old, lightpaths=[replace(old.lightpaths[0], services=("=X",)), *old.lightpaths[1:]])
    for name, plan in (("old.json", old), ("old.csv", old), ("new.json", new)):
        rwa.write(plan, tmp_path / name)
    for before in ("old.json", "old.csv"):
        printed = run("diff", tmp_path / before, tmp_path / "new.json", "-o", tmp_path / "order.xlsx").stdout
        assert printed.startswith("1 added, 1 removed; 6 unchanged.")
    order = openpyxl.load_workbook(tmp_path / "order.xlsx")["Work order"]
    assert [[cell.value for cell in row[1:3]] for row in order][1:] == [["take down", "S"], ["light", "=X"]]
    assert order["C3"].data_type == "s"
    assert (
        "not .html"
        in run("diff", tmp_path / "old.json", tmp_path / "new.json", "-o", tmp_path / "a.html", code=2).stderr
    )
    assert (
        "input" in run("diff", tmp_path / "old.json", tmp_path / "new.json", "-o", tmp_path / "new.json", code=2).stderr
    )
