import math
from dataclasses import replace

import pytest

from rwa import Demand, Objective
from rwa.base.stop import Stop
from rwa.solver.choice import kind_for
from rwa.solver.incumbent import Incumbent
from rwa.solver.prices import CERTIFICATE
from rwa.solver.search.strategies import Search
from tests.support import WITHOUT_PRICES, cables, network

RING = network(cables(("ab", 1), ("bc", 1), ("ca", 1)), ["ab"])


@pytest.mark.parametrize("slots", [1, 2])
@pytest.mark.parametrize(
    ("objective", "wavelengths"),
    [(Objective.MIN_WAVELENGTHS, None), *((each, 4) for each in WITHOUT_PRICES if each != Objective.MAX_ACCEPTED)],
)
def test_a_search_may_start_just_after_another_thread_has_proven_that_no_plan_exists(objective, wavelengths, slots):
    instance = replace(RING, demands=[Demand("a", "b", 2, slots=slots)], wavelengths=wavelengths)
    kit = kind_for(instance).kit(instance, objective, (), Stop())
    incumbent = Incumbent(kit.problem, Stop(), gap=None)
    incumbent.prove(math.inf, CERTIFICATE)
    search = Search(kit, incumbent, seed=0, thread=1)
    for _ in range(10):
        search.advance()
    assert search.rerouter.moves > 0
