from rwa import Demand, Fibre
from rwa.base.stop import Stop
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.straightening import WayStraightener
from rwa.solver.ways.topping_up import topped_up
from rwa.solver.ways.way import Way
from tests.solver.ways.examples import arcs, by_km, problem_of, routes
from tests.support import cables


def way(problem, route):
    return Way(0, ((problem.segment(0, arcs(problem, route)),),))


def test_a_block_takes_the_lowest_slots_that_are_free_on_all_of_its_links():
    fibres = [Fibre("a", "b", unavailable=[2]), Fibre("b", "c", unavailable=[5])]
    problem = problem_of(fibres, [Demand("a", "c", 2, slots=3)], 10)
    occupancy = Occupancy(problem, 10)
    placed = occupancy.fit(way(problem, "abc"))
    assert placed[1] == (5,)
    occupancy.toggle(placed)
    assert occupancy.fit(way(problem, "abc")) is None


def test_topping_up_finds_a_free_route_that_was_not_known():
    problem = problem_of(cables(("ab", 1), ("ac", 5), ("cb", 5)), [Demand("a", "b", 3, slots=3)], 4)
    placement, tried = topped_up(problem, Placement(), Stop())
    assert (routes(problem, [way.chains[0] for way, _ in placement]), tried) == (["ab", "acb"], 1)


def test_a_detour_is_straightened_and_then_lowered():
    problem = problem_of(cables(("ab", 1), ("ac", 5), ("cb", 5)), [Demand("a", "b", 2, slots=3)], 12)
    straightener = WayStraightener(problem, 12, by_km(problem), problem.capacity(), Stop())
    straight = straightener.straightened(Placement([(way(problem, "ab"), (8,)), (way(problem, "acb"), (4,))]))
    assert list(straight) == [(way(problem, "ab"), (8,)), (way(problem, "ab"), (0,))]
    assert straightener.tidied(straight).wavelengths_used == 6
