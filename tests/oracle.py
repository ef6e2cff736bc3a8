"""Optima by brute force, from the problem's definition alone."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import product, starmap
from operator import add, mul


def routes(instance, demand):
    """Each elementary route within reach, as the set of fibres on which it takes its wavelength."""

    def extend(node, visited, route):
        if node == demand.target:
            yield route
        for at, fibre in enumerate(instance.fibres):
            if fibre.source == node != demand.target and fibre.target not in visited:
                yield from extend(fibre.target, visited | {fibre.target}, [*route, at])

    for route in extend(demand.source, {demand.source}, []):
        taken = route + [_reverse(instance, at) for at in route if instance.duplex]
        if None not in taken and _within_reach(instance, demand, route):
            yield frozenset(taken)


def _within_reach(instance, demand, route):
    ways = [route, [_reverse(instance, at) for at in route if instance.duplex]]
    km = max(sum(instance.fibres[at].length_km or 0 for at in way) for way in ways)
    return len(route) <= (demand.max_hops or math.inf) and km <= (demand.max_km or math.inf)


def _credits(instance, existing):
    """Every way in which the existing lightpaths can serve demands, as counts by demand."""
    ways = {(0,) * len(instance.demands)}
    for path in existing:
        ends = [(path.source, path.target), *[(path.target, path.source)] * instance.duplex]
        ways |= {
            _plus(counts, [at])
            for counts in ways
            for at, demand in enumerate(instance.demands)
            if (demand.source, demand.target) in ends
            and counts[at] < demand.count
            and _within_reach(instance, demand, path.fibres)
        }
    return ways


def _reverse(instance, at):
    if "partners" not in vars(instance):
        vars(instance)["partners"] = _partners(instance.fibres)
    return vars(instance)["partners"].get(at)


def _partners(fibres):
    """The manual's rule: by name, then risks, then length, then order."""

    def rank(one, other):
        km, risks = (one.length_km or 0, other.length_km or 0), (set(one.risks), set(other.risks))
        same_risks, same_km = bool(risks[0]) and risks[0] == risks[1], one.length_km == other.length_km
        shares = [one.name and one.name == other.name, same_risks and same_km, same_risks, risks[0] & risks[1], same_km]
        return [*map(bool, shares), min(km) >= 0.95 * max(km), True].index(True)

    ends, partners = [(fibre.source, fibre.target) for fibre in fibres], {}
    opposite = [
        (rank(fibres[at], fibres[back]), at, back)
        for at, back in product(range(len(fibres)), repeat=2)
        if ends[at] == ends[back][::-1] and ends.index(ends[at]) < ends.index(ends[back])
    ]
    for _, at, back in sorted(opposite):
        if at not in partners and back not in partners:
            partners |= {at: back, back: at}
    return partners


def optimum(instance, objective, existing=()):
    """The best value, or None if not every request can be carried where the objective asks for that."""
    if objective != "min-wavelengths":
        return _best(instance, objective, instance.wavelengths, existing)
    if any(not list(routes(instance, demand)) for demand in instance.demands):
        return None
    wavelengths = max([1, *(path.wavelength for path in existing)])
    while _best(instance, "any", wavelengths, existing) is None:
        wavelengths += 1
    return wavelengths


def _best(instance, objective, wavelengths, existing):
    """Wavelength by wavelength: for the requests carried, all fibre loads that some choice of packings reaches."""
    demands, fibres = instance.demands, range(len(instance.fibres))
    candidates = [(at, route) for at, demand in enumerate(demands) for route in routes(instance, demand)]
    by_load = objective in ("min-congestion", "min-load", "min-length")
    states = {counts: {(0,) * len(fibres)} for counts in _credits(instance, existing)}
    for wavelength in range(1, wavelengths + 1):
        lit = {at for path in existing if path.wavelength == wavelength for at in path.fibres}
        lit |= {_reverse(instance, at) for at in lit if instance.duplex}
        closed = {at for at in fibres if wavelength in instance.fibres[at].unavailable}
        packings = {((0,) * len(demands), frozenset(lit))}
        for at, route in candidates:
            packings |= {
                (_plus(counts, [at]), used | route) for counts, used in packings if not route & (used | closed)
            }
        loads_by_counts = defaultdict(set)
        for counts, used in packings:
            loads_by_counts[counts].add(_plus((0,) * len(fibres), used if by_load else ()))
        reached = defaultdict(set)
        for (carried, before), (counts, added) in product(states.items(), loads_by_counts.items()):
            total = _sum(carried, counts)
            if all(n <= d.count for n, d in zip(total, demands, strict=True)):
                reached[total].update(starmap(_sum, product(before, added)))
        states = reached
    if objective == "max-accepted":
        best = max(sum(n * Fraction(repr(d.weight)) for n, d in zip(got, demands, strict=True)) for got in states)
        return int(best) if best.denominator == 1 else float(best)
    complete = states.get(tuple(demand.count for demand in demands), ())
    if objective == "min-length":
        km = [(fibre.length_km or 0) / (1 + instance.duplex) for fibre in instance.fibres]
        return min((sum(map(mul, loads, km)) for loads in complete), default=None)
    return min(map(max if objective == "min-congestion" else sum, complete), default=None)


def _plus(counts, places):
    return tuple(count + (at in places) for at, count in enumerate(counts))


def _sum(one, other):
    return tuple(map(add, one, other))
