import dataclasses
import math
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import rwa
from rwa import Demand, Fibre, Instance, Node
from tests.support import EXAMPLES, network


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Instance(["a", "a"], []), "listed twice"),
        (
            lambda: Instance(["Berlin", "b"], [Fibre("Berln", "b")]),
            r"fibres\[0\]: unknown node 'Berln' \(nearest: 'Berlin'\)",
        ),
        (lambda: Fibre("a", "a"), "to itself"),
        (lambda: Fibre("a", "b", -1), "length_km must be at least 0"),
        (lambda: Fibre("a", "b", unavailable=[0]), "at least 1"),
        (lambda: Demand("a", "b", -1), "count must be a whole number"),
        (lambda: Demand("a", "b", 1.5), "count must be a whole number"),
        (lambda: Demand("a", "b", True), "count must be a whole number"),
        (lambda: Demand("a", "b", weight=math.nan), "weight must be finite"),
        (lambda: Demand("a", "b", weight=0), "weight must be above 0"),
        (lambda: Node(1), "must be text"),
        (lambda: Node("a", 0, 91), "latitude must be at most 90"),
        (lambda: network(["ab"], wavelengths=0), "wavelengths must be"),
        (lambda: network(["ab"], [Demand("a", "b", max_km=5)]), "max_km needs fibre lengths"),
        (lambda: network(["ab"], ["ab3000000"]), "requests pass the limit of 2,000,000; a higher --line-rate"),
        (lambda: network(["ab"] * 200, wavelengths=10**6), "fibres x wavelengths pass the limit"),
        (lambda: Instance([str(at) for at in range(10_001)], []), "nodes pass the limit of 10,000"),
    ],
)
def test_a_bad_instance_cannot_be_made(make, message):
    with pytest.raises(rwa.InputError, match=message):
        make()


def test_an_instance_is_immutable_and_hashable():
    instance = network(["ab"], ["ab"])
    with pytest.raises(dataclasses.FrozenInstanceError):
        instance.name = "other"
    assert {instance} == {network(["ab"], ["ab"])}


def test_demands_of_one_pair_add_up():
    assert network(["ab"], ["ab2", "ab0", Demand("a", "b", np.int64(3))]).demands == (Demand("a", "b", 5),)


def test_an_undirected_edge_is_a_fibre_each_way():
    instance = Instance.from_networkx(nx.MultiGraph([(0, 1, {"length_km": 7}), (0, 1)]), {(1, 0): 2})
    assert instance.fibres == (Fibre("0", "1", 7), Fibre("1", "0", 7), Fibre("0", "1"), Fibre("1", "0"))
    assert instance.demands == (Demand("1", "0", 2),)


def test_an_instance_survives_networkx():
    instance = rwa.read(EXAMPLES / "iberia.json")
    assert Instance.from_networkx(instance.to_networkx()) == instance


def test_every_public_name_exists():
    assert all(getattr(rwa, name).__name__ == name for name in rwa.__all__)


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("import rwa.cli.app", "numpy numba scipy lxml networkx"),
        ("import rwa; rwa.verify(rwa.read_plan('tests/stored/plan-1.json'))", "numba highspy gurobipy"),
    ],
)
def test_heavy_libraries_are_imported_late(code, absent):
    listing = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", listing], text=True, cwd=EXAMPLES.parent).split()
    assert not set(absent.split()) & set(loaded)
