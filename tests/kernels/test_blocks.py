import numpy as np
import pytest

from rwa import Demand, Fibre, Objective
from rwa.base.stop import Stop
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.rerouter import WayRerouter
from rwa.solver.ways.tunings import BLOCKS, CHOOSING_IN_STEP
from tests.support import network


def taken_slots(fibre, seed):
    """After five blocks of three have each been placed once on 70 slots."""
    problem = WayProblem(network([fibre], [Demand("a", "b", 5, slots=3)], 70), Objective.MAX_ACCEPTED)
    rerouter = WayRerouter(problem, 70, (seed,), Stop())
    rerouter.guide(np.ones(1), Placement(), BLOCKS._replace(voluntary=0))
    assert not rerouter.advance(5)
    return {first + step for _, (first,) in rerouter.snapshot() for step in range(3)}


def pieces(slots):
    return sum(slot - 1 not in slots for slot in slots)


@pytest.mark.parametrize("seed", range(5))
def test_blocks_leave_the_free_slots_in_one_piece(seed):
    taken = taken_slots(Fibre("a", "b"), seed)
    assert (len(taken), pieces(set(range(70)) - taken)) == (15, 1)


@pytest.mark.parametrize("seed", range(5))
def test_blocks_keep_off_closed_slots_and_split_no_free_stretch(seed):
    taken = taken_slots(Fibre("a", "b", unavailable=[33, 34]), seed)
    assert (len(taken), pieces(set(range(70)) - taken - {32, 33})) == (15, 2)
    assert not taken & {32, 33}


@pytest.mark.parametrize("seed", range(5))
def test_blocks_in_step_start_on_a_multiple_of_their_width(seed):
    demands = [Demand("a", "b", 3, slots=3), Demand("a", "b", 3, slots=5)]
    problem = WayProblem(network([Fibre("a", "b")], demands, 70), Objective.MAX_ACCEPTED)
    rerouter = WayRerouter(problem, 70, (seed,), Stop())
    rerouter.guide(np.ones(1), Placement(), CHOOSING_IN_STEP._replace(voluntary=0))
    assert not rerouter.advance(6)
    assert [first % way.segments[0].width for way, (first,) in rerouter.snapshot()] == [0] * 6


def test_a_tuning_that_draws_more_ways_finds_more_routes():
    def routes(new_ways):
        fibres = [fibre for site in "cdefghij" for fibre in (Fibre("a", site), Fibre(site, "b"))]
        problem = WayProblem(network(fibres, [Demand("a", "b", slots=3)], 8), Objective.MAX_ACCEPTED)
        WayRerouter(problem, 8, (0,), Stop()).guide(np.ones(16), Placement(), BLOCKS._replace(new_ways=new_ways))
        return len(problem.catalogue.known[0])

    assert routes(1) <= 2
    assert routes(100) == 8
