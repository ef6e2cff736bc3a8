"""Optima by brute force where requests have widths, protection and regeneration, from the rules alone."""

import math
from collections import Counter, defaultdict
from itertools import combinations, pairwise, product

from tests.oracle import _reverse, _within_reach


def routes(instance, demand, node=None, route=()):
    node = node or demand.source
    visited = (demand.source, *(instance.fibres[at].target for at in route))
    if node == demand.target:
        if _within_reach(instance, demand, route) and demand.route in ((), visited):
            yield route
        return
    for at, fibre in enumerate(instance.fibres):
        usable = not instance.duplex or _reverse(instance, at) is not None
        if fibre.source == node and fibre.target not in visited and usable:
            yield from routes(instance, demand, fibre.target, (*route, at))


def taken(instance, fibres):
    return [*fibres, *(_reverse(instance, at) for at in fibres if instance.duplex)]


def width(instance, demand, fibres):
    if not demand.gbps:
        return demand.slots
    sides = [[instance.fibres[at] for at in side] for side in (fibres, taken(instance, fibres)[len(fibres) :])]

    def reaches(mode, side):
        within = all(sum(dict(f.impairments)[name] for f in side) <= most for name, most in mode.limits)
        return within and sum(f.length_km for f in side) <= (mode.reach_km or math.inf)

    usable = [mode for mode in instance.modes if all(reaches(mode, side) for side in sides)]
    return min(
        (math.ceil(demand.gbps / mode.gbps) * mode.slots + instance.guard_slots for mode in usable), default=None
    )


def chains(instance, demand, route):
    """Each way to split the route with its fewest regenerations, as lightpaths of (fibres, width)."""
    allowed = {node.id for node in instance.nodes if node.regenerates}
    places = [at for at in range(1, len(route)) if instance.fibres[route[at]].source in allowed]
    for count in range(len(places) + 1):
        splits = ([route[a:b] for a, b in pairwise((0, *cuts, len(route)))] for cuts in combinations(places, count))
        found = [[(part, width(instance, demand, part)) for part in split] for split in splits]
        if found := [chain for chain in found if all(slots for _, slots in chain)]:
            return found
    return []


def exposure(instance, route, kind):
    """All that can fail and take the route down."""
    cables = [{at, _reverse(instance, at)} - {None} for at in route]
    risks = {("risk", risk) for cable in cables for at in cable for risk in instance.fibres[at].risks}
    sites = {("site", instance.fibres[at].source) for at in route[1:] if kind == "node"}
    return {min(cable) for cable in cables} | risks | sites


def ways(instance, demand, lit=None):
    """The new lightpaths of each way to serve a request; beside the route `lit`, if one is in service."""
    split = {route: chains(instance, demand, route) for route in routes(instance, demand)}
    if not demand.protection:
        every = [chain for found in split.values() for chain in found]
        return [chain for chain in every if len(chain) == min(map(len, every))]
    exposed = {route: exposure(instance, route, demand.protection) for route in [*split, *filter(None, [lit])]}
    if lit:
        return [chain for route in split if not exposed[route] & exposed[lit] for chain in split[route]]
    apart = [pair for pair in combinations(split, 2) if not exposed[pair[0]] & exposed[pair[1]]]
    return [one + other for first, second in apart for one in split[first] for other in split[second]]


def _choices(instance, existing):
    """For each request, its weight and its ways. A lightpath in service keeps the demand that it names."""
    lit = defaultdict(lambda: defaultdict(lambda: defaultdict(tuple)))
    for number, path in enumerate(existing):
        lit[path.demand][number if path.request is None else path.request][path.role] += path.fibres
    for at, demand in enumerate(instance.demands):
        for roles in lit[at].values():
            served = len(roles) == 1 + bool(demand.protection)
            yield demand.weight, [[]] if served else ways(instance, demand, *roles.values()) + ways(instance, demand)
        yield from [(demand.weight, ways(instance, demand))] * (demand.count - len(lit[at]))


def _fits(lightpaths, busy, slots):
    if not lightpaths:
        return True
    fibres, wide = lightpaths[0]
    blocks = (set(product(fibres, range(first, first + wide))) for first in range(1, slots - wide + 2))
    return any(not block & busy and _fits(lightpaths[1:], busy | block, slots) for block in blocks)


def optimum(instance, objective, existing=()):
    """The best value, or None if not every request can be carried where the objective asks for that."""
    lit = [(taken(instance, path.fibres), path.slots) for path in existing]
    busy = {(at, slot) for at, fibre in enumerate(instance.fibres) for slot in fibre.unavailable}
    for path in existing:
        busy |= set(product(taken(instance, path.fibres), range(path.wavelength, path.wavelength + path.slots)))
    options = [
        [(weight, [(taken(instance, fibres), slots) for fibres, slots in way]) for way in found]
        + [(0, [])] * (objective == "max-accepted")
        for weight, found in _choices(instance, existing)
    ]
    plans = []
    for chosen in product(*options):
        new, loads = sorted((path for _, way in chosen for path in way), key=lambda path: -path[1]), Counter()
        for fibres, slots in lit + new:
            loads.update(dict.fromkeys(fibres, slots))
        km = sum(instance.fibres[at].length_km for fibres, _ in lit + new for at in fibres) / (1 + instance.duplex)
        most = max(loads.values(), default=0)
        costs = {"max-accepted": -sum(weight for weight, _ in chosen), "min-load": loads.total(), "min-length": km}
        plans.append((costs.get(objective, most), most, new))
    plans.sort(key=lambda plan: plan[:2])

    def best(slots):
        return next((abs(cost) for cost, most, new in plans if most <= slots and _fits(new, busy, slots)), None)

    if objective != "min-wavelengths" or not plans:
        return best(instance.wavelengths)
    slots = max([1, *(path.wavelength + path.slots - 1 for path in existing)])
    while best(slots) is None:
        slots += 1
    return slots
