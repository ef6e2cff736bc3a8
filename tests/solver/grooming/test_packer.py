import math
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa import Demand, Mode
from rwa.solver.grooming import packer
from rwa.solver.grooming.packer import Container, Packer
from tests.support import cables, network

MODES = [Mode("100G", 100, 1, cost=5), Mode("400G", 400, 2, cost=11)]


def least(rates, counts, bins):
    @cache
    def rest(left):
        loads = (load for load in product(*(range(count + 1) for count in left)) if any(load))
        costs = (
            cost + rest(tuple(np.subtract(left, load).tolist()))
            for load in loads
            for space, cost in bins
            if np.dot(load, rates) <= space
        )
        return min(costs, default=math.inf) if any(left) else 0

    return rest(counts)


@pytest.mark.parametrize("exact", [True, False])
@settings(max_examples=60)
@given(
    st.dictionaries(st.integers(1, 12), st.integers(1, 3), min_size=1, max_size=3),
    st.lists(st.tuples(st.integers(1, 25), st.integers(0, 9)), min_size=1, max_size=3, unique_by=lambda each: each[0]),
)
def test_a_packing_holds_all_and_brackets_the_least_cost(exact, services, bins):
    rates, counts = zip(*sorted(services.items(), reverse=True), strict=True)
    containers = [Container(at, space, (0,) * len(rates)) for at, (space, _) in enumerate(bins)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(packer, "MOST_STEPS", packer.MOST_STEPS if exact else 1)
        found = Packer(rates, counts, containers, True).cheapest(np.array([float(cost) for _, cost in bins]))
    if (best := least(rates, counts, bins)) == math.inf:
        assert found.fillings is None
        return
    assert tuple(np.sum([filling.joining for filling in found.fillings], axis=0)) == counts
    assert all(np.dot(joining, rates) <= container.space for container, joining in found.fillings)
    paid = sum(bins[container.demand][1] for container, _ in found.fillings)
    assert found.least == best == paid if exact else found.least <= best <= paid


def test_a_group_too_large_to_pack_exactly_gets_a_plan_and_a_bound_that_verifies():
    demands = [Demand("a", "b", 30, gbps=gbps) for gbps in (1, 2.5, 7, 10, 25, 40, 63, 100)]
    instance = network(cables(("ab", 1)), demands, 200, modes=MODES)
    plan = rwa.solve(instance, objective="min-cost", groom=True, gap=0.05, solver="highs")
    volume = 2 * 11 * sum(30 * demand.gbps for demand in demands) / 400
    assert volume <= rwa.verify(plan).certified_bound <= plan.value <= 1.05 * volume


@pytest.mark.parametrize(
    ("demands", "message"),
    [
        ([Demand("a", "b", 10_001, gbps=1)], "services .*a.*b.*10,000"),
        ([Demand("a", "b", gbps=gbps) for gbps in range(1, 34)], "distinct rates .*a.*b.*32"),
    ],
)
def test_the_limits_of_one_pair_of_sites_are_named(demands, message):
    with pytest.raises(rwa.InputError, match=message):
        rwa.solve(network(cables(("ab", 1)), demands, 200, modes=MODES), objective="min-cost", groom=True)


def test_many_small_services_count_once_toward_the_limit_on_requests(monkeypatch):
    monkeypatch.setattr("rwa.base.limits.REQUESTS", 5000)
    modes = [Mode("100G", 100, 1, cost=1)]
    instance = network(cables(("ab", 1)), [Demand("a", "b", 1000, gbps=10)], 120, modes=modes, guard_slots=1)
    assert rwa.solve(instance, objective="min-cost", groom=True, solver="highs").value == 200


def test_a_thousand_spare_pairs_on_one_span_get_a_plan():
    spare = [replace(fibre, cost=7) for fibre in cables(("ab", 1))] * 1000
    instance = network([*cables(("ab", 1)), *spare], [Demand("a", "b", 9)], 4)
    assert rwa.solve(instance, objective="min-cost", solver="highs").value == 14
