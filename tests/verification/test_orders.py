"""Bills, packings and bounds on the cost that are not what a plan says."""

from dataclasses import replace

import pytest

import rwa
from rwa import Demand, Mode
from tests.support import cables, network

SPAN = cables(("ab", 100))
SERVICES = [
    Demand("a", "b", gbps=60, service="one"),
    Demand("a", "b", gbps=40, service="two"),
    Demand("a", "b", gbps=70, service="three"),
    Demand("a", "b", gbps=10, service="quick", max_ms=5),
]


@pytest.fixture(scope="module")
def plan():
    fibres = [*SPAN, *(replace(fibre, cost=7) for fibre in SPAN)]
    instance = network(fibres, SERVICES, 2, modes=[Mode("m", 100, 1, cost=5)], duplex=True)
    found = rwa.solve(instance, objective="min-cost", groom=True, solver="highs")
    assert (found.value, bool(rwa.verify(found))) == (37, True)
    return found


def faults(plan):
    return "\n".join(rwa.verify(plan).faults)


def with_bill(plan, bill):
    total = sum(line.cost for line in bill)
    return replace(plan, bill=bill, value=total, bound=total)


@pytest.mark.parametrize("line", range(3))
@pytest.mark.parametrize(
    "change",
    [
        lambda line: [],
        lambda line: [line, line],
        lambda line: [replace(line, cost=line.cost - 1)],
        lambda line: [replace(line, unit_cost=1, cost=line.count)],
        lambda line: [replace(line, count=line.count + 1, cost=line.cost + line.unit_cost)],
        lambda line: [replace(line, where="elsewhere")],
        lambda line: [replace(line, item="gift")],
    ],
)
def test_a_tampered_bill_fails(plan, line, change):
    bill = list(plan.bill)
    bill[line : line + 1] = change(bill[line])
    assert "the bill has" in faults(with_bill(plan, bill))


def test_a_value_below_the_bill_fails(plan):
    assert faults(replace(plan, value=30, bound=30))


def moved(plan, name, onto):
    """With one service put onto another's lightpath."""
    client = next(c for path in plan.lightpaths for c in path.clients if c.service == name)
    paths = []
    for path in plan.lightpaths:
        if clients := [c for c in path.clients if c != client] + [client] * (onto in path.services):
            names = tuple(c.service for c in clients)
            paths.append(replace(path, clients=tuple(clients), services=names, demand=clients[0].demand))
    return replace(plan, lightpaths=paths)


def test_an_overfull_lightpath_fails(plan):
    assert "overfull" in faults(moved(plan, "two", "three"))


def test_services_with_other_rules_may_not_share(plan):
    assert "differ in their protection or their rules" in faults(moved(plan, "quick", "three"))


def test_a_client_may_not_understate_its_rate(plan):
    paths = [replace(p, clients=tuple(replace(c, gbps=1) for c in p.clients)) for p in plan.lightpaths]
    assert "differs from its demand in name or rate" in faults(replace(plan, lightpaths=paths))


def test_a_service_may_not_be_left_out(plan):
    assert "two" in faults(moved(plan, "two", "nothing"))


def test_only_the_least_cost_may_light_a_spare_pair(plan):
    assert "is spare" in faults(replace(plan, objective=rwa.Objective.MIN_LOAD, value=3, bound=3))


def test_a_bound_that_the_certificate_does_not_prove_is_not_called_proven(plan):
    bare = rwa.Certificate([0] * len(plan.instance.fibres))
    assert rwa.verify(replace(plan, certificate=bare, proof="the flow MILP")).certified_bound == 30
    assert faults(replace(plan, certificate=bare, proof="certificate"))
