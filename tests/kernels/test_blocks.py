import numpy as np
import pytest

from rwa import Demand, Fibre, Objective
from rwa.base.stop import Stop
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.rerouter import WayRerouter
from rwa.solver.ways.tunings import BLOCKS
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
