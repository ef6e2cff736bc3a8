"""Random plans with all features, and whether their restorations agree with the oracle. The benchmarks run them too."""

from dataclasses import replace
from itertools import combinations, pairwise, product

import rwa
from tests.solver.restoring import oracle
from tests.solver.ways import cases as way_cases
from tests.solver.ways.oracle import taken
from tests.solver.ways.strategies import long_haul_instance, way_instance


def drawn(random):
    """None where the solve refuses the case."""
    options = {"threads": 1, "solver": "highs", "gap": 0.5, "shorten": random.random() < 0.7}
    if random.random() < 0.15:
        return rwa.solve(long_haul_instance(random, demands=2), **options)
    if random.random() < 0.6:
        return rwa.solve(_meshed(random), **options)
    case = way_cases.drawn(random)
    demands = [replace(demand, count=random.choice([1, 1, 2, 3])) for demand in case.instance.demands]
    rated = all(demand.gbps for demand in demands)
    try:
        crowded = replace(case.instance, demands=demands)
        return rwa.solve(crowded, existing=case.existing, groom=rated and random.random() < 0.4, **options)
    except rwa.InputError as error:
        if "beyond the reach limit" in str(error):
            return None
        raise


def _meshed(random):
    """With more cables and more requests, so that detours compete."""
    instance = way_instance(random)
    joined = {frozenset((fibre.source, fibre.target)) for fibre in instance.fibres}
    missing = [ends for ends in combinations([node.id for node in instance.nodes], 2) if frozenset(ends) not in joined]
    like = replace(instance.fibres[0], name=None, risks=(), length_km=1)
    added = [
        replace(like, source=source, target=target, unavailable=random.sample(range(1, 7), random.randint(0, 3)))
        for ends in missing[:2]
        for source, target in (ends, ends[::-1])
    ]
    demands = [replace(demand, count=random.randint(1, 3)) for demand in instance.demands]
    return replace(instance, fibres=[*instance.fibres, *added], demands=demands)


def check(plan):
    """Restores after every failure, and returns them."""
    found = rwa.failures(plan, restore=True, processes=1, solver="highs")
    assert not rwa.verify(plan, failures=found).faults
    for failure in found:
        best = oracle.most_restored(plan, failure.fibres)
        assert failure.restored_weight == best, f"{failure}, where the best is {best}"
        assert (failure.restored_weight_bound, failure.restored_bound) == (best, failure.restored), failure
        assert all(entry.cause != "undecided" for entry in failure.unrestored), failure
        check_lightpaths(plan, failure)
    return found


def check_lightpaths(plan, failure):
    """The detours and the survivors are a valid set of lightpaths on the cut network."""
    instance, new, used = plan.instance, dict(zip(failure.replaces, failure.restoration, strict=True)), set()
    for at, old in enumerate(plan.lightpaths):
        if (path := new.get(at)) is None and set(old.fibres) & set(failure.fibres):
            continue
        path = path or old
        assert (path.source, path.target, path.slots, path.mode) == (old.source, old.target, old.slots, old.mode)
        assert [(instance.fibres[f].source, instance.fibres[f].target) for f in path.fibres] == list(
            pairwise(path.nodes)
        )
        assert not set(path.fibres) & set(failure.fibres)
        slots = range(path.wavelength, path.wavelength + path.slots)
        channels = set(product(taken(instance, path.fibres), slots))
        assert slots[0] >= 1 and slots[-1] <= plan.wavelengths and not channels & used
        assert at not in new or not any(slot in instance.fibres[fibre].unavailable for fibre, slot in channels)
        used |= channels
