"""Optima by brute force where requests have widths, protection, regeneration, names and rules, from the rules alone."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations, pairwise, product, starmap

import numpy as np

from rwa import Demand
from tests.oracle import _reverse, _within_reach


def routes(instance, demand, node=None, route=()):
    node = node or demand.source
    visited = (demand.source, *(instance.fibres[at].target for at in route))
    if node == demand.target:
        if keeps_its_rules(instance, demand, route, visited):
            yield route
        return
    for at, fibre in enumerate(instance.fibres):
        usable = not instance.duplex or _reverse(instance, at) is not None
        if fibre.source == node and fibre.target not in visited and usable:
            yield from routes(instance, demand, fibre.target, (*route, at))


def keeps_its_rules(instance, demand, route, sites):
    """`sites` are listed from the demand's source."""
    km = max(sum(instance.fibres[at].length_km for at in way) for way in (route, taken(instance, route)[len(route) :]))
    return (
        _within_reach(instance, demand, route)
        and demand.route in ((), sites)
        and 0.0049 * km <= (demand.max_ms or math.inf)
        and not set(sites) & set(demand.avoid_sites)
        and not any(("risk", risk) in exposure(instance, route, "link") for risk in demand.avoid_risks)
        and not any(set(hop) == set(cable) for hop in pairwise(sites) for cable in demand.avoid_cables)
        and [site for site in sites if site in demand.via] == list(demand.via)
    )


def is_diverse(instance, demand):
    others = [*instance.demands, *instance.lit_services]
    return demand.diversity or demand.diverse_from or any(demand.service in d.diverse_from for d in others)


def clash(instance, one, other):
    """Whether two requests break their diversity. Each is a demand with the fibres of its routes."""
    (first, its_fibres), (second, other_fibres) = one, other
    in_one_group = first.diversity and first.diversity == second.diversity
    if not (in_one_group or first.service in second.diverse_from or second.service in first.diverse_from):
        return False
    if exposure(instance, its_fibres, "link") & exposure(instance, other_fibres, "link"):
        return True
    sites = [
        {end for at in fibres for end in (instance.fibres[at].source, instance.fibres[at].target)}
        for _, fibres in (one, other)
    ]
    both_end = {first.source, first.target} & {second.source, second.target}
    return "node" in (first.diversity_level, second.diversity_level) and bool(sites[0] & sites[1] - both_end)


def taken(instance, fibres):
    return [*fibres, *(_reverse(instance, at) for at in fibres if instance.duplex)]


def margin_db(signal, fibres):
    def total(name):
        return sum(dict(fibre.impairments)[name] for fibre in fibres)

    lost = sum(np.interp(total(name), *zip(*points, strict=True), right=math.inf) for name, points in signal.penalties)
    noise = math.expm1(total(signal.noise)) / signal.bandwidth + signal.own_noise
    return -10 * math.log10(noise) - lost - signal.required_db


def widths(instance, demand, fibres):
    """By the name of each mode in which these fibres carry the demand, the slots that it takes."""
    if not demand.gbps:
        return {None: demand.slots}
    sides = [[instance.fibres[at] for at in side] for side in (fibres, taken(instance, fibres)[len(fibres) :]) if side]

    def reaches(mode, side):
        within = all(sum(dict(f.impairments)[name] for f in side) <= most for name, most in mode.limits)
        within &= mode.signal is None or margin_db(mode.signal, side) >= 0
        return within and sum(f.length_km for f in side) <= (mode.reach_km or math.inf)

    return {
        mode.name: math.ceil(demand.gbps / mode.gbps) * mode.slots + instance.guard_slots
        for mode in instance.modes
        if mode.name in (demand.modes or [mode.name]) and all(reaches(mode, side) for side in sides)
        if not {sides[0][0].source, sides[0][-1].target} & set(mode.not_at)
    }


def width(instance, demand, fibres):
    return min(widths(instance, demand, fibres).values(), default=None)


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
        return [chain for chain in every if len(chain) == min(map(len, every)) or is_diverse(instance, demand)]
    exposed = {route: exposure(instance, route, demand.protection) for route in [*split, *filter(None, [lit])]}
    if lit:
        return [chain for route in split if not exposed[route] & exposed[lit] for chain in split[route]]
    apart = [pair for pair in combinations(split, 2) if not exposed[pair[0]] & exposed[pair[1]]]
    return [one + other for first, second in apart for one in split[first] for other in split[second]]


def _route(paths):
    return sum((path.fibres for path in paths), ())


def _carries(instance, demand, paths):
    """Whether these lightpaths in service are a route of the demand."""
    sites = (paths[0].source, *(site for path in paths for site in path.nodes[1:]))
    directions = [sites, sites[::-1]][: 1 + instance.duplex]
    regenerators, listed = {n.id for n in instance.nodes if n.regenerates}, [mode.name for mode in instance.modes]
    return (
        any(
            (way[0], way[-1]) == (demand.source, demand.target)
            and keeps_its_rules(instance, demand, _route(paths), way)
            for way in directions
        )
        and paths[0].services in ((), (demand.service,))
        and all(path.source in regenerators for path in paths[1:])
        and all(
            any(
                slots == path.slots and (name in (None, path.mode) or path.mode not in listed)
                for name, slots in widths(instance, demand, path.fibres).items()
            )
            for path in paths
        )
    )


def _credits(instance, routes):
    """For a request in service: each demand that it can serve, with the ways to complete it."""
    for at, demand in enumerate(instance.demands):
        if all(_carries(instance, demand, paths) for paths in routes):
            exposed = [exposure(instance, _route(paths), demand.protection) for paths in routes]
            if not demand.protection or (len(routes) == 2 and not exposed[0] & exposed[1]):
                yield at, [[]]
            elif len(routes) == 1:
                yield at, ways(instance, demand, _route(routes[0]))


def _lit_requests(instance, existing):
    """Each as its routes. Two that can serve nothing together are two requests."""
    lit = defaultdict(lambda: defaultdict(list))
    for number, path in enumerate(existing):
        lit[-1 - number if path.request is None else path.request][path.role].append(path)
    for roles in lit.values():
        routes = list(roles.values())
        yield from [routes] if any(_credits(instance, routes)) else ([paths] for paths in routes)


def as_stored(instance, name, route):
    """The demand of a lit service that is not in the traffic."""
    unknown = Demand(route[0].source, route[-1].target, service=name)
    return next((demand for demand in instance.lit_services if demand.service == name), unknown)


def _strangers(instance, existing):
    """The lit services that are not in the traffic, as `clash` takes them."""
    asked = {demand.service for demand in instance.demands}
    return [
        (as_stored(instance, name, routes[0]), sum(map(_route, routes), ()))
        for routes in _lit_requests(instance, existing)
        for name in set(routes[0][0].services) - asked
    ]


def has_to_stay(instance, existing, routes, suited):
    """A diverse service stays on the one request that is lit for it, if that keeps clear of all its lit rivals."""
    if not (routes[0][0].services and suited and is_diverse(instance, demand := suited[0])):
        return False
    others = [other for other in _lit_requests(instance, existing) if other != routes and other[0][0].services]
    namesakes = sum(other[0][0].services == (demand.service,) for other in others)
    rivals = [
        (rival, sum(map(_route, other), ()))
        for other in others
        for rival in instance.demands
        if rival.service in other[0][0].services and (len(other[0][0].services) == 1)
    ]
    own = demand, sum(map(_route, routes), ())
    is_clear = not any(clash(instance, own, rival) for rival in [*rivals, *_strangers(instance, existing)])
    return is_clear and namesakes < sum(other.service == demand.service for other in instance.demands)


def _choices(instance, existing):
    """For each way to credit the requests in service: each request's demand, its ways, and its fibres that are lit."""
    credits = []
    for routes in _lit_requests(instance, existing):
        fibres = sum(map(_route, routes), ())
        credits.append([*((at, found, fibres) for at, found in _credits(instance, routes)), None])
    bound = [
        has_to_stay(instance, existing, routes, [instance.demands[at] for at, _ in _credits(instance, routes)])
        for routes in _lit_requests(instance, existing)
    ]
    credits = [
        [(at, None, fibres) for at, _, fibres in own[:-1]] if stays else own
        for own, stays in zip(credits, bound, strict=True)
    ]
    new = [ways(instance, demand) for demand in instance.demands]
    for credited in product(*credits):
        served = list(filter(None, credited))
        left = Counter(dict(enumerate(demand.count for demand in instance.demands)))
        left.subtract(at for at, _, _ in served)
        if min(left.values(), default=0) >= 0:
            requests = served + [(at, new[at], ()) for at in left.elements()]
            yield [(instance.demands[at], found, fibres) for at, found, fibres in requests]


def band(instance):
    """The slots that every mode in use can tune to, if any says."""
    rated = [demand for demand in instance.demands if demand.gbps]
    used = [m for m in instance.modes if m.band_thz and any(m.name in (d.modes or [m.name]) for d in rated)]
    half = instance.grid.slot_ghz / 2001 if used else 0
    return used and [
        slot
        for slot in range(1, 30)
        if all(m.band_thz[0] + half <= instance.grid.centre_thz(slot) <= m.band_thz[1] - half for m in used)
    ]


def after_cut(instance, existing, cut):
    """The network without the cables of a risk or between two sites, and the routes in service that are left."""

    def is_cut(at):
        fibre = instance.fibres[at]
        return ("risk", cut) in exposure(instance, [at], "link") or {fibre.source, fibre.target} == set(cut.split(","))

    left = [at for at in range(len(instance.fibres)) if not is_cut(at)]
    hit = [path for path in existing if any(map(is_cut, path.fibres))]
    down = {(path.request, path.role) for path in hit if path.request is not None}
    kept = [path for path in existing if path not in hit and (path.request, path.role) not in down]
    moved = [replace(path, fibres=tuple(map(left.index, path.fibres))) for path in kept]
    fibres = [instance.fibres[at] for at in left]
    demands = [
        replace(
            demand,
            avoid_risks=[risk for risk in demand.avoid_risks if any(risk in fibre.risks for fibre in fibres)],
            avoid_cables=[
                ends for ends in demand.avoid_cables if any({f.source, f.target} == set(ends) for f in fibres)
            ],
        )
        for demand in instance.demands
    ]
    still_lit = [demand for demand in instance.lit_services if any(demand.service in path.services for path in kept)]
    return replace(instance, fibres=fibres, demands=demands, lit_services=still_lit), moved


def fits(lightpaths, busy, slots):
    if not lightpaths:
        return True
    fibres, wide = lightpaths[0]
    blocks = (set(product(fibres, range(first, first + wide))) for first in range(1, slots - wide + 2))
    return any(not block & busy and fits(lightpaths[1:], busy | block, slots) for block in blocks)


def _has_a_part(asked, chosen):
    """Whether a service that is carried whole or not at all gains one request and lacks another."""
    outcomes = [(d, lit, request) for (d, _, lit), (_, _, request) in zip(asked, chosen, strict=True) if d.whole]
    gaining = {demand.service for demand, lit, request in outcomes if request and not lit}
    return any(demand.service in gaining for demand, _, request in outcomes if not request)


def optimum(instance, objective, existing=()):
    """The best value, or None if not every request can be carried where the objective asks for that."""
    lit = [(taken(instance, path.fibres), path.slots) for path in existing]
    busy = {(at, slot) for at, fibre in enumerate(instance.fibres) for slot in fibre.unavailable}
    for path in existing:
        busy |= set(product(taken(instance, path.fibres), range(path.wavelength, path.wavelength + path.slots)))
    if tunable := band(instance):
        busy |= set(product(range(len(instance.fibres)), set(range(1, 30)) - set(tunable)))

    def options(demand, found, in_service):
        """Each with its weight, its new lightpaths, and what `clash` takes."""
        carried = [
            (
                demand.weight,
                [(taken(instance, fibres), slots) for fibres, slots in way],
                (demand, sum((fibres for fibres, _ in way), in_service)),
            )
            for way in ([[]] if found is None else found)
        ]
        return carried + [(0, [], None)] * (objective == "max-accepted" and found is not None)

    strangers = _strangers(instance, existing)
    plans, millimetres = [], [round(fibre.length_km * 10**6) for fibre in instance.fibres]
    choices = _choices(instance, existing)
    for asked, chosen in ((own, each) for own in choices for each in product(*starmap(options, own))):
        routed = [request for _, _, request in chosen if request]
        if any(clash(instance, *two) for two in [*combinations(routed, 2), *product(routed, strangers)]):
            continue
        if _has_a_part(asked, chosen):
            continue
        new, loads = sorted((path for _, way, _ in chosen for path in way), key=lambda path: -path[1]), Counter()
        for fibres, slots in lit + new:
            loads.update(dict.fromkeys(fibres, slots))
        km = sum(millimetres[at] for fibres, _ in lit + new for at in fibres) / (10**6 * (1 + instance.duplex))
        most = max(loads.values(), default=0)
        costs = {"max-accepted": -sum(weight for weight, _, _ in chosen), "min-load": loads.total(), "min-length": km}
        plans.append((costs.get(objective, most), most, new))
    plans.sort(key=lambda plan: plan[:2])

    def best(slots):
        return next((abs(cost) for cost, most, new in plans if most <= slots and fits(new, busy, slots)), None)

    if objective != "min-wavelengths" or not plans:
        return best(instance.wavelengths)
    slots = max([int(bool(instance.demands)), *(path.wavelength + path.slots - 1 for path in existing)])
    while best(slots) is None:
        if tunable and slots >= tunable[-1]:
            return None
        slots += 1
    return slots
