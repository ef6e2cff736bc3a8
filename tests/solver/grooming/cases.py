"""Random cases with grooming under the objectives other than min-cost. The benchmarks run them too."""

import json
from contextlib import suppress
from dataclasses import replace

import rwa
from rwa.model.document_reading import plan_from
from rwa.model.document_writing import plan_text
from tests.solver.buying import cases, oracle
from tests.support import WITHOUT_PRICES, cables, network


def crowded(random):
    """Many small services, on too few slots."""
    modes = [rwa.Mode("far", 100, random.choice([1, 2])), rwa.Mode("near", random.choice([150, 200]), 2, 150)]
    ends = random.sample(["ab", "bc", "ac"], random.choice([1, 2]))
    demands = [
        rwa.Demand(*random.choice(ends), gbps=random.choice([10, 20, 40, 60, 80, 100]), service=f"S{number}")
        for number in range(random.randint(3, 6))
    ]
    fibres = cables(("ab", 100), ("bc", 100), *[("ac", 300)] * random.randint(0, 1))
    guard = random.choice([0, 0, 1])
    instance = network(fibres, demands, modes[0].slots + guard + random.randint(0, 4), modes=modes, guard_slots=guard)
    return cases.Case(instance, None, None, True)


def _with_all_in_place(instance, random):
    weights = random.choice([[1], [1, 1, 2.5, 7]])
    demands = [replace(demand, weight=random.choice(weights), whole=False) for demand in instance.demands]
    return replace(instance, demands=demands, fibres=[replace(fibre, cost=None) for fibre in instance.fibres])


def with_optimum(random):
    """A case that brute force can solve, its objective, and its answer. What a cut leaves is simply lit."""
    while True:
        case = random.choice([crowded, cases.drawn, cases.story])(random)
        if not any(demand.gbps for demand in case.instance.demands):
            continue
        lit = case.existing
        if lit and random.random() < 0.3:
            lit = replace(lit, lightpaths=[path for path in lit.lightpaths if path.role != "backup"])
        case = case._replace(instance=_with_all_in_place(case.instance, random), existing=lit, cut=None)
        objective = random.choice([*WITHOUT_PRICES, "max-accepted"])
        with suppress(oracle.TooLarge):
            best = oracle.optimum(*cases.for_the_oracle(case), objective)
            if best is not None or objective != "min-wavelengths":
                return case, objective, best


def check(case, objective, best, is_exact=True, **options):
    """Solves the case. Returns the plan, if there is one."""
    instance = replace(case.instance, wavelengths=None) if objective == "min-wavelengths" else case.instance
    try:
        plan = rwa.solve(instance, objective=objective, existing=case.existing, groom=case.groom, **options)
    except rwa.NoPlanError as refusal:
        assert best is None if refusal.proven else not is_exact, f"{refusal}, where the best is {best}"
        return None
    except rwa.InputError as error:
        if "beyond the reach limit" in str(error):
            return None
        raise
    assert best is not None and min(plan.value, plan.bound) <= best <= max(plan.value, plan.bound), f"{plan!r}, {best}"
    # The bound lets a heavier service of the same rate stay in a lit one's place.
    is_loose = objective == "max-accepted" and case.existing and len({d.weight for d in instance.demands}) > 1
    assert plan.status == "optimal" or is_loose or not is_exact, f"{plan!r}, where the best is {best}"
    verdict = rwa.verify(plan_from(json.loads(plan_text(plan))))
    assert not verdict.faults
    assert verdict.certified_bound >= best if objective == "max-accepted" else verdict.certified_bound <= best
    return plan
