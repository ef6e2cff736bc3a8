from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rwa import Demand, Fibre, Lightpath
from rwa.in_service.allotting import allot
from rwa.in_service.crediting import Creditings, credited
from rwa.in_service.matching import Matcher
from tests.support import cables, network

TRIANGLE = cables(("ab", 1), ("ac", 2), ("cb", 2))
DIRECT = Lightpath("a", "b", 1, ("a", "b"), (0,), existing=True)
DETOUR = Lightpath("a", "b", 1, ("a", "c", "b"), (2, 4), existing=True)


def matcher(*demands, fibres=TRIANGLE, **settings):
    return Matcher(network(fibres, demands, **settings), weighted=True)


def test_an_earlier_row_moves_aside_and_loses_nothing():
    assert [+share for share in allot([2, 3], [2, 1], [[0, 1], [0]])] == [{0: 1, 1: 1}, {0: 1}]


@given(st.data())
def test_each_row_gets_the_most_that_costs_no_earlier_row_anything(data):
    amounts = st.lists(st.integers(0, 2), min_size=1, max_size=3)
    wants, supply = data.draw(amounts), data.draw(amounts)
    fits = [sorted(data.draw(st.sets(st.integers(0, len(supply) - 1)))) for _ in wants]
    units = [column for column, amount in enumerate(supply) for _ in range(amount)]
    takers = product(*([None, *(row for row, fit in enumerate(fits) if column in fit)] for column in units))
    best = max([min(chosen.count(row), wanted) for row, wanted in enumerate(wants)] for chosen in takers)

    taken = allot(wants, supply, fits)
    assert [share.total() for share in taken] == best
    assert all(sum(share[column] for share in taken) <= amount for column, amount in enumerate(supply))
    assert all(
        set(share) <= set(fit) and min(share.values(), default=0) >= 0 for share, fit in zip(taken, fits, strict=True)
    )


def test_a_route_fits_the_demands_whose_rules_it_keeps_heaviest_first():
    found = matcher(Demand("a", "b", max_hops=1), Demand("a", "b", weight=2), Demand("a", "b", route=tuple("acb")))
    assert (found.fitting([DIRECT]), found.fitting([DETOUR])) == ((1, 0), (1, 2))


def test_with_duplex_a_route_fits_from_either_end_if_both_directions_are_within_reach():
    fibres = [Fibre("a", "b", 1), Fibre("b", "a", 3)]
    found = matcher(Demand("b", "a", max_km=2), Demand("b", "a", max_km=3), fibres=fibres, duplex=True)
    assert found.fitting([DIRECT]) == (1,)
    assert credited(found, [DIRECT]) == [Lightpath("b", "a", 1, ("b", "a"), (1,), existing=True, demand=1)]


def test_the_short_lightpath_goes_to_the_demand_that_needs_it():
    found = matcher(Demand("a", "b", weight=5), Demand("a", "b", max_hops=1))
    assert [path.demand for path in credited(found, [DIRECT, DETOUR])] == [1, 0]


@pytest.mark.parametrize(("count", "too_long"), [(1, []), (2, [1])])
def test_a_lightpath_is_too_long_only_for_a_demand_that_still_wants_one(count, too_long):
    creditings = Creditings(matcher(Demand("a", "b", count, max_hops=1)), [DIRECT, DETOUR])
    assert (creditings.idle(), creditings.too_long()) == ([1], too_long)


@pytest.mark.parametrize(("heavy_hops", "light_hops", "undecided"), [(1, 2, []), (2, 1, [("a", "b")])])
def test_crediting_is_undecided_where_the_heavier_demand_reaches_further(heavy_hops, light_hops, undecided):
    found = matcher(Demand("a", "b", weight=2, max_hops=heavy_hops), Demand("a", "b", max_hops=light_hops))
    creditings = Creditings(found, [DIRECT])
    assert creditings.undecided(creditings.widest) == undecided
