"""Random cases with all features, and whether the solver agrees with the oracle. The benchmarks run them too."""

from dataclasses import replace
from typing import NamedTuple

import rwa
from tests.oracle import _within_reach
from tests.solver.ways import oracle
from tests.solver.ways.strategies import way_instance


class Case(NamedTuple):
    instance: rwa.Instance
    existing: rwa.Plan
    cut: str | None


def drawn(random):
    instance = way_instance(random)
    cuts = [f"{f.source},{f.target}" for f in instance.fibres[:2]] + [r for f in instance.fibres for r in f.risks]
    return Case(instance, _in_service(instance, random), random.choice(cuts) if random.random() < 0.25 else None)


def _in_service(instance, random):
    """Up to two requests of an earlier plan, whose demands may have changed since."""
    change = random.choice(
        [
            {},
            {"protection": None},
            {"protection": "link", "route": ()},
            {"max_hops": None, "max_km": None, "route": ()},
            {"slots": 1, "gbps": 100, "modes": ()},
            {"slots": 2, "gbps": None, "modes": ()},
        ]
    )
    earlier = replace(instance, demands=[replace(demand, **change) for demand in instance.demands])
    plan = rwa.solve(earlier, threads=1, solver="highs", gap=1, shorten=False)
    numbers = [at if path.request is None else path.request for at, path in enumerate(plan.lightpaths)]
    kept = random.sample(sorted(set(numbers)), min(random.choice([0, 0, 1, 1, 2]), len(set(numbers))))
    return replace(plan, lightpaths=[p for p, number in zip(plan.lightpaths, numbers, strict=True) if number in kept])


def check(case, objective, **options):
    """Solves the case. Returns the plan, if there is one."""
    instance, lit = case.instance, case.existing.lightpaths
    if case.cut:
        instance, lit = oracle.after_cut(instance, lit, case.cut)
    best = oracle.optimum(instance, objective, lit)
    options |= {"objective": objective, "existing": case.existing, "cut": case.cut, "solver": "highs"}
    try:
        plan = rwa.solve(case.instance, **options)
    except rwa.NoPlanError as refusal:
        assert best is None and refusal.proven, f"{refusal}, where the best is {best}"
        return None
    except rwa.InputError as error:
        if "beyond the reach limit" in str(error) and _is_any_too_long(instance, lit):
            return None
        raise
    assert (plan.value, plan.status) == (best, "optimal"), f"{plan!r}, where the best is {best}"
    assert not rwa.verify(plan).faults
    assert _channels(instance, lit) == _channels(plan.instance, [path for path in plan.lightpaths if path.existing])
    return plan


def _is_any_too_long(instance, lit):
    working = [path for path in lit if path.role != "backup"]
    routes = [sum((p.fibres for p in working if p is path or p.request == (path.request or 0)), ()) for path in working]
    return any(not _within_reach(instance, demand, route) for route in routes for demand in instance.demands)


def _channels(instance, paths):
    return sorted((sorted(oracle.taken(instance, path.fibres)), path.wavelength, path.slots) for path in paths)
