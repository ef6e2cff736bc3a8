"""No route of one lightpath is left with a shorter one that is free."""

from dataclasses import replace
from itertools import product

from hypothesis import given, settings
from hypothesis import strategies as st

import rwa
from rwa import Demand
from rwa.base.stop import Stop
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.straightening import WayStraightener
from rwa.solver.ways.way import Way
from tests.solver.ways import oracle
from tests.solver.ways.examples import arcs, by_km, problem_of, spelt
from tests.solver.ways.strategies import long_haul_instance
from tests.support import cables


def tidied(problem, *placed):
    """Each request is its first slots, and its routes as the sites of each lightpath."""

    def chain(route):
        return tuple(problem.segment(0, arcs(problem, sites)) for sites in route.split())

    draft = Placement((Way(0, tuple(map(chain, routes))), slots) for slots, *routes in placed)
    straightener = WayStraightener(problem, problem.wavelengths, by_km(problem), problem.capacity(), Stop())
    return sorted(spelt(problem, chain) for way, _ in straightener.tidied(draft) for chain in way.chains)


def test_a_route_that_no_search_has_met_is_taken_across_a_word_of_slots():
    fibres = cables(("st", 1), ("sa", 50), ("at", 50), ("sb", 400), ("bt", 400))
    fibres[0] = replace(fibres[0], unavailable=range(1, 131))
    fibres[2] = replace(fibres[2], unavailable=range(1, 60))
    assert tidied(problem_of(fibres, [Demand("s", "t", slots=70)], 130), ((0,), "sbt")) == ["sat:70"]


def test_one_route_of_a_pair_moves_and_keeps_clear_of_the_other():
    fibres = cables(("st", 1, "duct"), ("sa", 2, "duct"), ("at", 2), ("sb", 9), ("bt", 9), ("sc", 400), ("ct", 400))
    problem = problem_of(fibres, [Demand("s", "t", gbps=400, protection="link")])
    assert tidied(problem, ((0, 0), "st", "sct")) == ["sbt:4", "st:4"]


def test_a_regenerated_route_moves_to_a_shorter_chain():
    fibres = cables(("sa", 600), ("at", 600), ("sb", 900), ("bt", 900))
    problem = problem_of(fibres, [Demand("s", "t", gbps=400)], sites="ab")
    assert tidied(problem, ((0, 0), "sb bt")) == ["sa:8 at:8"]


def shorter_free_lightpaths(plan):
    instance, paths = plan.instance, plan.lightpaths

    def km(fibres):
        return sum(instance.fibres[at].length_km for at in oracle.taken(instance, fibres))

    for request, role in {(path.request, path.role) for path in paths}:
        own = [path for path in paths if (path.request, path.role) == (request, role)]
        other = sum((path.fibres for path in paths if path.request == request and path.role != role), ())
        demand, route = instance.demands[own[0].demand], sum((path.fibres for path in own), ())
        busy = {(at, slot) for at, fibre in enumerate(instance.fibres) for slot in fibre.unavailable}
        for path in (path for path in paths if path not in own):
            busy |= set(
                product(oracle.taken(instance, path.fibres), range(path.wavelength, path.wavelength + path.slots))
            )
        for shorter in oracle.routes(instance, demand):
            width, exposed = (
                oracle.width(instance, demand, shorter),
                oracle.exposure(instance, shorter, demand.protection),
            )
            is_apart = not exposed & oracle.exposure(instance, other, demand.protection)
            is_better = width and is_apart and km(shorter) < km(route) - 1e-5
            if is_better and oracle.fits([(oracle.taken(instance, shorter), width)], busy, plan.wavelengths):
                yield route, shorter


@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_no_route_of_a_plan_has_a_shorter_free_lightpath(random):
    instance = long_haul_instance(random, demands=8)
    plan = rwa.solve(instance, gap=0.5, threads=1, solver="highs", time_limit=20)
    assert not list(shorter_free_lightpaths(plan))
