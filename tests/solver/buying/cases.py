"""Random cases with prices, spare pairs and grooming beside all other features. The benchmarks run them too."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import rwa
from rwa.model.cables import paired_as, reverse_fibres
from rwa.model.document_reading import plan_from
from rwa.model.document_writing import plan_text
from tests.oracle import _reverse
from tests.solver.buying import oracle
from tests.solver.ways import cases
from tests.solver.ways import oracle as ways_oracle
from tests.solver.ways.strategies import way_instance

QUICKLY = {"threads": 1, "solver": "highs", "shorten": False}


class Case(NamedTuple):
    instance: rwa.Instance
    existing: rwa.Plan | None
    cut: str | None
    groom: bool


def priced_instance(random):
    """Most random instances have some request that nothing serves, so few of those are kept."""
    while True:
        instance = _priced(way_instance(random), random)
        requests = [demand for demand in instance.demands for _ in range(demand.count)]
        load = sum(1 + bool(demand.protection) for demand in requests)
        if load <= 7 and (all(oracle.ways(instance, demand) for demand in requests) or random.random() < 0.03):
            return instance


def _priced(instance, random):
    if not instance.grid:
        instance = replace(instance, wavelengths=instance.wavelengths + random.choice([0, 1, 2, 3]))
    if random.random() < 0.15:
        plain = [rwa.Demand(d.source, d.target, d.count + 1, max_hops=d.max_hops) for d in instance.demands]
        instance = replace(instance, demands=plain, wavelengths=random.randint(1, 3))
    elif not any(demand.gbps for demand in instance.demands) and random.random() < 0.7:
        instance = replace(instance, demands=[replace(demand, slots=1, gbps=100) for demand in instance.demands])
    modes = [replace(mode, cost=random.choice([0, 1, 2, 3, 3, 5, 7.25])) for mode in instance.modes]
    is_rated = any(demand.gbps for demand in instance.demands)
    fibres = _with_spare_pairs(instance, random) if random.random() < 0.5 or not is_rated else instance.fibres
    return replace(instance, modes=modes, fibres=fibres, demands=_as_small_services(instance, random))


def _with_spare_pairs(instance, random):
    fibres = list(instance.fibres)
    for at in random.sample(range(len(fibres)), random.randint(1, 2)):
        cable, cost = {at, _reverse(instance, at)} - {None}, random.choice([0, 1, 4, 9, 20.5])
        if random.random() < 0.5:
            fibres += [replace(instance.fibres[each], cost=cost) for each in sorted(cable)] * random.choice([1, 1, 2])
        else:
            fibres = [replace(fibre, cost=cost) if each in cable else fibre for each, fibre in enumerate(fibres)]
    return fibres


def _as_small_services(instance, random):
    """Each name stands for one request, and some demands get companions that could share their lightpath."""
    demands, room = [], 5 - instance.requests
    for demand in {demand.service or at: demand for at, demand in enumerate(instance.demands)}.values():
        rates = [random.choice([10, 40, 60, 100, 100, 150, 200]) for _ in range(3)]
        demands.append(
            first := replace(demand, gbps=demand.gbps and rates[0], count=1 if demand.service else demand.count)
        )
        for number in range(random.randint(0, 2) if demand.gbps and not demand.diverse_from else 0):
            if (room := room - 1) >= 0:
                other = replace(first, count=1, gbps=rates[1 + number], service=first.service and f"T{len(demands)}")
                if instance.duplex and random.random() < 0.3:
                    other = replace(
                        other, source=other.target, target=other.source, via=other.via[::-1], route=other.route[::-1]
                    )
                demands.append(replace(other, diversity=None))
    return demands


def drawn(random):
    instance = priced_instance(random)
    is_rated = any(demand.gbps for demand in instance.demands)
    lit = _in_service(instance, random, is_rated) if random.random() < 0.6 else None
    names = sorted({name for path in lit.lightpaths for name in path.services}) if lit else []
    if names and random.random() < 0.3:  # a lit service leaves the traffic
        others = [demand for demand in instance.demands if demand.service != names[0]]
        instance = replace(instance, demands=others) if any(demand.gbps for demand in others) else instance
    in_place = [fibre for fibre in instance.fibres if fibre.cost is None]
    cuts = [f"{f.source},{f.target}" for f in in_place[:4]] + [risk for fibre in in_place for risk in fibre.risks]
    cut = random.choice(cuts) if random.random() < 0.25 else None
    return Case(instance, lit, cut, is_rated and random.random() < 0.7)


def _in_service(instance, random, is_rated):
    """Some requests of an earlier plan, for some of the services, which may have changed since."""
    change = random.choice(
        [
            *[{}] * 4,
            {"protection": None},
            {"protection": "link", "route": (), "via": (), **cases._NOT_DIVERSE},
            {"max_hops": None, "max_km": None, **cases._NO_RULES},
            cases._NOT_DIVERSE,
            {"service": None, "whole": False, **cases._NOT_DIVERSE},
            {"slots": 1, "gbps": 50, "modes": ()} if is_rated else {},
        ]
    )
    earlier = [
        replace(d, **change) for d in instance.demands if not d.service or d.service[0] == "S" or random.random() < 0.6
    ]
    groom = is_rated and random.random() < 0.7
    try:
        plan = rwa.solve(replace(instance, demands=earlier), objective="min-cost", groom=groom, gap=1, **QUICKLY)
    except rwa.NoPlanError:
        return None
    numbers = sorted({path.request for path in plan.lightpaths})
    kept = random.sample(numbers, min(random.choice([1, 1, 2, 3]), len(numbers)))
    return replace(plan, lightpaths=[path for path in plan.lightpaths if path.request in kept])


def story(random):
    """Groomed services between the same two sites, a year or two on: at other rates, with other rules, or cut."""
    ducts = [(100, "north"), (200, "middle"), (300, "south")]
    wavelengths = random.choice([3, 4, 4, 6, 8])
    fibres = [
        rwa.Fibre(*ends, km, closed, name=name, risks=[name])
        for km, name in ducts
        for closed in [random.sample(range(1, wavelengths + 1), random.choice([0, 0, 1, 2]))]
        for ends in ("ab", "ba")
    ]
    modes = [
        rwa.Mode(f"{gbps}G", gbps, random.choice(slots), random.choice([150, 250, 999, 999, 999]), cost=cost)
        for gbps, slots, costs in ((25, [1], [1, 2]), (100, [1], [1, 3, 4]), (200, [1, 2], [1.5, 4, 7]))
        for cost in [random.choice(costs)]
    ]
    rates, protection = [10, 25, 40, 70, 90, 100], random.choice([None, "link", "link"])
    demands = [
        rwa.Demand("a", "b", gbps=random.choice(rates), protection=protection, service=name)
        for name in "XYZ"[: random.choice([2, 2, 3])]
    ]
    instance = rwa.Instance([rwa.Node("a"), rwa.Node("b")], fibres, demands, wavelengths, True, modes=modes)

    def a_year_on(demands, newcomer):
        changes = [{}, {}, {"gbps": random.choice(rates)}, {"gbps": random.choice(rates)}]
        changes += [{"max_km": random.choice([250, 999])}, {"protection": None if protection else "link"}] * (
            random.random() < 0.4
        )
        later = [replace(d, **random.choice(changes) | random.choice(changes)) for d in demands]
        if len(later) < 4 and random.random() < 0.5:
            later.append(replace(random.choice(later), service=newcomer, gbps=random.choice(rates)))
        return later[len(later) > 1 and random.random() < 0.15 :]

    try:
        lit = rwa.solve(instance, objective="min-cost", groom=True, **QUICKLY)
        if random.random() < 0.35:
            instance = replace(instance, demands=a_year_on(demands, "V"))
            lit = rwa.solve(instance, objective="min-cost", groom=True, existing=lit, **QUICKLY)
    except rwa.NoPlanError:
        return story(random)
    cut = random.choice(["north", "middle"]) if random.random() < (0.6 if protection else 0.1) else None
    return Case(replace(instance, demands=a_year_on(instance.demands, "W")), lit, cut, random.random() < 0.85)


def _rates_in(plan, path):
    """By name. A diverse service leaves no room."""
    diverse = {demand.service for demand in plan.instance.demands if ways_oracle.is_diverse(plan.instance, demand)}
    aboard = path.clients or [plan.instance.demands[path.demand]]
    return {each.service: None if each.service in diverse else each.gbps for each in aboard if each.service}


def least_cost(case):
    return oracle.least_cost(*for_the_oracle(case))


def for_the_oracle(case):
    instance, lit, rates, groomed = case.instance, [], [], case.groom
    if case.existing:
        instance, lit = cases.with_lit_services(instance, case.existing), list(case.existing.lightpaths)
        groomed |= any(len(path.clients) > 1 and not all(c.service for c in path.clients) for path in lit)
        bought = {each for path in lit for at in path.fibres for each in (at, _reverse(instance, at))}
        fibres = [replace(f, cost=None) if at in bought else f for at, f in enumerate(instance.fibres)]
        instance = replace(instance, fibres=paired_as(fibres, reverse_fibres(instance.fibres)))
    if case.cut:
        instance, lit = ways_oracle.after_cut(instance, lit, case.cut)
    rates = [_rates_in(case.existing, path) for path in lit]
    return instance, lit, rates, groomed


def _down(case):
    left = ways_oracle.after_cut(case.instance, case.existing.lightpaths, case.cut)[1]
    return [
        path
        for path in case.existing.lightpaths
        if (path.request, path.role) not in {(p.request, p.role) for p in left}
    ]


def _splits_bundles(case):
    return any(len(path.services) > 1 for path in _down(case))


def _freed(case):
    """The price of the transponders of the routes that are down."""
    modes, guard = {mode.name: mode for mode in case.instance.modes}, case.instance.guard_slots
    return sum(2 * (p.slots - guard) // modes[p.mode].slots * modes[p.mode].cost for p in _down(case) if p.mode)


def with_least_cost(random, draw=drawn):
    """A case that brute force can solve, and its answer."""
    while True:
        with suppress(oracle.TooLarge):
            case = draw(random)
            return case, least_cost(case)


def check(case, best, **options):
    """Solves the case. Returns the plan, if there is one."""
    options |= {"existing": case.existing, "cut": case.cut, "groom": case.groom, "solver": "highs"}
    try:
        plan = rwa.solve(case.instance, objective="min-cost", **options)
    except rwa.NoPlanError as refusal:
        if case.cut and case.existing and best is not None:
            best = least_cost(case._replace(instance=cases.with_all_that_is_hit(case)))
        assert best is None and refusal.proven, f"{refusal}, where the best is {best}"
        return None
    except rwa.InputError as error:
        if "beyond the reach limit" in str(error):
            return None
        raise
    if case.cut and case.existing:
        # The oracle prices every transponder, and a repair has those of the routes that are down.
        repaired = case._replace(instance=cases.as_repaired(case, plan), groom=case.groom or _splits_bundles(case))
        best = least_cost(repaired)
        assert plan.bound == max(best - _freed(case), 0) <= plan.value <= best, f"{plan!r}, where all costs {best}"
    else:
        assert (plan.value, plan.status) == (best, "optimal"), f"{plan!r}, where the best is {best}"
    verdict = rwa.verify(plan_from(json.loads(plan_text(plan))))
    assert not verdict.faults and verdict.certified_bound <= best
    return plan
