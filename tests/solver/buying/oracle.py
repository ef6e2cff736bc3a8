"""Optima by brute force: every packing, route, regeneration, mode, use of what is lit, and choice of slots."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from itertools import chain, combinations, pairwise, product

from tests.oracle import _reverse
from tests.solver.ways import oracle

_MOST_STEPS = 300_000


class TooLarge(Exception):
    """For brute force. About one random case in a few hundred is."""


def kind(instance, demand):
    """What services have to agree in."""
    if instance.duplex and demand.source > demand.target:
        demand = replace(
            demand, source=demand.target, target=demand.source, via=demand.via[::-1], route=demand.route[::-1]
        )
    return replace(
        demand, count=1, weight=1, gbps=1, service=None, whole=False, diversity_level=None, modes=sorted(demand.modes)
    )


def chains(instance, demand, route):
    """Each as its lightpaths of (fibres, width, price)."""
    allowed = {node.id for node in instance.nodes if node.regenerates and demand.gbps}
    places = [at for at in range(1, len(route)) if instance.fibres[route[at]].source in allowed]
    modes = {mode.name: mode for mode in instance.modes}

    def lightpaths(fibres):
        found = {
            (width, 2 * math.ceil(demand.gbps / modes[name].gbps) * Fraction(str(modes[name].cost or 0)) if name else 0)
            for name, width in oracle.widths(instance, demand, fibres).items()
        }
        return [
            (fibres, *one) for one in found if not any(o != one and o[0] <= one[0] and o[1] <= one[1] for o in found)
        ]

    for cuts in (cuts for count in range(len(places) + 1) for cuts in combinations(places, count)):
        yield from map(list, product(*(lightpaths(route[a:b]) for a, b in pairwise((0, *cuts, len(route))))))


def ways(instance, demand, lit=None):
    """As in the oracle for ways."""
    split = {route: list(chains(instance, demand, route)) for route in oracle.routes(instance, demand)}
    if not demand.protection:
        return [chain for found in split.values() for chain in found]
    exposed = {route: oracle.exposure(instance, route, demand.protection) for route in [*split, *filter(None, [lit])]}
    if lit:
        return [chain for route in split if not exposed[route] & exposed[lit] for chain in split[route]]
    apart = [pair for pair in combinations(split, 2) if not exposed[pair[0]] & exposed[pair[1]]]
    return [one + other for first, second in apart for one in split[first] for other in split[second]]


@dataclass
class Lit:
    """A request in service."""

    routes: list
    rates: dict
    """By the name of each of its services."""
    is_room: bool
    strays: tuple = ({}, {})
    """By route, the same for those that only it has."""
    staying: list = field(default_factory=list)

    @property
    def fibres(self):
        return sum(map(oracle._route, self.routes), ())


class Search:
    def __init__(self, instance, existing, rates, groomed):
        """`rates` has, by lightpath in service, the rate that each of its services had."""
        self.instance, self.groomed, self.ways = instance, groomed, cache(lambda *given: ways(instance, *given))
        self.modes = {mode.name: mode for mode in instance.modes}
        self._sharing = {name for own in rates if len(own) > 1 for name in own}
        self.items = [replace(demand, count=1) for demand in instance.demands for _ in range(demand.count)]
        self.busy = {(at, slot) for at, fibre in enumerate(instance.fibres) for slot in fibre.unavailable}
        for path in existing:
            self.busy |= set(
                product(oracle.taken(instance, path.fibres), range(path.wavelength, path.wavelength + path.slots))
            )
        if tunable := oracle.band(instance):
            self.busy |= set(product(range(len(instance.fibres)), set(range(1, 30)) - set(tunable)))
        self.lit, self.rivals = list(self._requests(existing, rates)), []
        asked = {demand.service for demand in instance.demands}
        for lit in self.lit:
            unlisted = {*lit.rates, *chain(*lit.strays)} - asked
            self.rivals += [(oracle.as_stored(instance, name, lit.routes[0]), lit.fibres) for name in unlisted]
        self.existing, self.best, self.steps = existing, None, 0

    def is_groomable(self, demand):
        may_share = self.groomed or demand.service in self._sharing
        return demand.gbps and may_share and not oracle.is_diverse(self.instance, demand)

    def _requests(self, existing, rates):
        found = defaultdict(lambda: defaultdict(list))
        for number, path in enumerate(existing):
            found[-1 - number if path.request is None else path.request][path.role].append(path)
        for roles in found.values():
            routes = list(roles.values())
            each = [rates[existing.index(route[0])] for route in routes]
            own = {name: rate for name, rate in each[0].items() if name in each[-1]}
            strays = [{name: rate for name, rate in aboard.items() if name not in own} for aboard in each]
            named = [demand for demand in self.instance.demands if demand.service in own]
            is_room = all(path.mode in self.modes for route in routes for path in route) and (
                len(own) > 1 or (any(map(self.is_groomable, named)) if named else self.groomed)
            )
            whole, singles = (
                Lit(routes, own, is_room, strays),
                [Lit([r], aboard, is_room) for r, aboard in zip(routes, each, strict=True)],
            )
            candidates = [d for d in self.instance.demands if not is_room or self.is_groomable(d)]
            is_broken = (named or not own) and all(self.completions(whole, d) is None for d in candidates)
            if is_broken and any(self.completions(one, d) is not None for one in singles for d in candidates):
                yield from singles
            else:
                yield whole

    def capacity(self, lit):
        return min(
            (p.slots - self.instance.guard_slots) // self.modes[p.mode].slots * self.modes[p.mode].gbps
            - sum(rate or 0 for rate in strays.values())
            for route, strays in zip(lit.routes, lit.strays, strict=False)
            for p in route
        )

    def completions(self, lit, demand):
        """The new lightpaths with which it serves the demand; None if it cannot. In a room, the rate is not checked."""
        instance, routes, probe = self.instance, lit.routes, demand
        if lit.is_room and demand.gbps:
            narrow = {name: mode.slots + instance.guard_slots for name, mode in self.modes.items()}
            routes = [[replace(path, services=(), slots=narrow[path.mode]) for path in route] for route in routes]
            probe = replace(demand, gbps=1)
        if not all(oracle._carries(instance, probe, paths) for paths in routes):
            return None
        exposed = [oracle.exposure(instance, oracle._route(paths), demand.protection) for paths in routes]
        if not demand.protection or (len(routes) == 2 and not exposed[0] & exposed[1]):
            return [[]]
        return self.ways(demand, oracle._route(routes[0])) if len(routes) == 1 else None

    def suited(self, lit):
        """The services that it is lit for, and that it could serve."""
        named = (item for item in self.items if item.service in lit.rates)
        return [i for i in named if (self.is_groomable(i) or not lit.is_room) and self.completions(lit, i) is not None]

    def unchanged(self, lit):
        """Those that it serves as it is, at no higher rate."""
        if not lit.is_room:
            suited = self.suited(lit)
            return suited[:1] if oracle.has_to_stay(self.instance, self.existing, lit.routes, suited) else []
        suited = [item for item in self.suited(lit) if len(lit.routes) == 2 or not item.protection]
        return [item for item in suited if item.gbps <= (lit.rates[item.service] or self.capacity(lit))]

    def stays(self, lit):
        """Any of its services may stay. One that is unchanged has to, if this is its only such place."""
        unchanged = self.unchanged(lit)
        bound = [i for i in unchanged if not lit.is_room or sum(i in self.unchanged(other) for other in self.lit) == 1]
        free = [item for item in self.suited(lit) if lit.is_room and item not in bound]
        for chosen in (chosen for size in range(len(free), -1, -1) for chosen in combinations(free, size)):
            staying = [*bound, *chosen]
            own = replace(lit, staying=staying, rates=lit.rates | {item.service: item.gbps for item in staying})
            fits = not (lit.is_room and staying) or sum(rate or 0 for rate in own.rates.values()) <= self.capacity(lit)
            kinds = {repr(kind(self.instance, item)) for item in staying if lit.is_room}
            if fits and not (self.lacks_backup(own) and len(kinds) > 1):
                yield own

    def try_all(self):
        for lit in product(*map(self.stays, self.lit)):
            if len(staying := [item for each in lit for item in each.staying]) > len(set(staying)):
                continue
            served = [item for each in lit if not self.lacks_backup(each) for item in each.staying]
            rivals = [(item, each.fibres) for each in lit if not each.is_room for item in each.staying]
            self.chosen = lit
            self.go_on([item for item in self.items if item not in served], lit, [], [*self.rivals, *rivals], 0)

    def lacks_backup(self, lit):
        return lit.is_room and len(lit.routes) == 1 and any(item.protection for item in lit.staying)

    def takes(self, lit, bundle):
        first = bundle[0]
        if not lit.is_room:
            return not self.is_groomable(first) and not lit.staying
        if not self.is_groomable(first):
            return not (lit.rates or any(lit.strays)) and (first.gbps or 0) <= self.capacity(lit)
        if self.lacks_backup(lit) and not all(item in bundle for item in lit.staying):
            return False
        joining = [item for item in bundle if item not in lit.staying]
        aboard = lit.rates | lit.strays[0] | lit.strays[-1]
        if joining and not (self.groomed and all(aboard.values())):
            return False
        if any(kind(self.instance, item) != kind(self.instance, first) for item in lit.staying):
            return False
        listed = [demand for demand in self.instance.demands if demand.service in aboard]
        is_of_its_kind = any(kind(self.instance, item) == kind(self.instance, first) for item in self.suited(lit))
        if len(listed) < len(aboard) and bool(first.protection) != (len(lit.routes) == 2) and not is_of_its_kind:
            return False
        return sum(rate or 0 for rate in lit.rates.values()) + sum(item.gbps for item in joining) <= self.capacity(lit)

    def bundles(self, items):
        """Each that the first item can be in, with the items that are left."""
        first, rest = items[0], items[1:]
        alike = [
            at
            for at, item in enumerate(rest)
            if self.is_groomable(first)
            and self.is_groomable(item)
            and kind(self.instance, item) == kind(self.instance, first)
        ]
        lit_together = [set(lit.staying) for lit in self.chosen if self.lacks_backup(lit)]
        seen = set()
        for chosen in (chosen for size in range(len(alike), -1, -1) for chosen in combinations(alike, size)):
            bundle = (first, *(rest[at] for at in chosen))
            if bundle not in seen and (self.groomed or not chosen or set(bundle) in lit_together):
                seen.add(bundle)
                yield bundle, [item for at, item in enumerate(rest) if at not in chosen]

    def options(self, bundle, free):
        """Each as its price, its new lightpaths, and the request in service that it rides on."""
        demand = replace(bundle[0], gbps=sum(item.gbps for item in bundle)) if bundle[0].gbps else bundle[0]
        found = [(way, None) for way in self.ways(demand)]
        found += [(way, lit) for lit in free if self.takes(lit, bundle) for way in self.completions(lit, demand) or ()]
        return sorted(((sum(price for *_, price in way), way, lit) for way, lit in found), key=lambda each: each[0])

    def pairs_cost(self, lightpaths):
        taken = {at for fibres, _ in lightpaths for at in fibres}
        cables = {min({at, _reverse(self.instance, at)} - {None}) for at in taken}
        return sum(Fraction(str(self.instance.fibres[at].cost or 0)) for at in cables)

    def fits(self, lightpaths, busy):
        self.steps += 1
        if self.steps > _MOST_STEPS:
            raise TooLarge
        if not lightpaths:
            return True
        fibres, width = lightpaths[0]
        firsts = range(1, self.instance.wavelengths - width + 2)
        blocks = (set(product(fibres, range(first, first + width))) for first in firsts)
        return any(not block & busy and self.fits(lightpaths[1:], busy | block) for block in blocks)

    def go_on(self, items, free, new, rivals, spent):
        if not items:
            self.best = spent + self.pairs_cost(new)
            return
        for bundle, left in self.bundles(items):
            for price, way, lit in self.options(bundle, free):
                more = new + [(oracle.taken(self.instance, fibres), width) for fibres, width, _ in way]
                if self.best is not None and spent + price + self.pairs_cost(more) >= self.best:
                    continue
                request = bundle[0], sum((fibres for fibres, *_ in way), lit.fibres if lit else ())
                if any(oracle.clash(self.instance, request, rival) for rival in rivals):
                    continue
                if self.fits(sorted(more, key=lambda path: -path[1]), self.busy):
                    self.go_on(
                        left, [other for other in free if other is not lit], more, [*rivals, request], spent + price
                    )


class OtherSearch(Search):
    """For the other objectives. `best` is a loss: under max-accepted, the weight that is left out."""

    def __init__(self, instance, existing, rates, groomed, objective):
        super().__init__(instance, existing, rates, groomed)
        self.objective = objective
        self.ways = cache(lambda *given: [[(*path, 0) for path in way] for way in oracle.ways(instance, *given)])

    def loss(self, new, left_out):
        instance = self.instance
        paths = new + [(oracle.taken(instance, path.fibres), path.slots) for path in self.existing]
        loads = [sum(width for fibres, width in paths if at in fibres) for at in range(len(instance.fibres))]
        millimetres = sum(round(instance.fibres[at].length_km * 10**6) for fibres, _ in paths for at in fibres)
        km = millimetres / (10**6 * (1 + instance.duplex))
        losses = {"max-accepted": left_out, "min-congestion": max(loads), "min-load": sum(loads), "min-length": km}
        return losses.get(self.objective, 0)

    def go_on(self, items, free, new, rivals, left_out):
        if self.best is not None and self.loss(new, left_out) >= self.best:
            return
        if not self.fits(sorted(new, key=lambda path: -path[1]), self.busy):
            return
        if not items:
            self.best = self.loss(new, left_out)
            return
        for bundle, left in self.bundles(items):
            for _, way, lit in self.options(bundle, free):
                request = bundle[0], sum((fibres for fibres, *_ in way), lit.fibres if lit else ())
                if not any(oracle.clash(self.instance, request, rival) for rival in rivals):
                    more = new + [(oracle.taken(self.instance, fibres), width) for fibres, width, _ in way]
                    self.go_on(left, [other for other in free if other is not lit], more, [*rivals, request], left_out)
        if self.objective == "max-accepted":
            self.go_on(items[1:], free, new, rivals, left_out + Fraction(str(items[0].weight)))


def optimum(instance, existing, rates, groomed, objective):
    """Under any objective but min-cost. For min-wavelengths, None only says that the instance's own are too few."""

    def search(wavelengths):
        found = OtherSearch(replace(instance, wavelengths=wavelengths), list(existing), rates, groomed, objective)
        found.try_all()
        return found.best

    if objective == "min-wavelengths":
        lit = max((path.wavelength + path.slots - 1 for path in existing), default=1)
        return next((count for count in range(lit, instance.wavelengths + 1) if search(count) is not None), None)
    loss = search(instance.wavelengths)
    if objective == "max-accepted":
        return float(sum(demand.count * Fraction(str(demand.weight)) for demand in instance.demands) - loss)
    return None if loss is None else float(loss)


def least_cost(instance, existing, rates, groomed):
    """None if no plan carries everything. The spare pairs that are in service must have no cost any more."""
    search = Search(instance, list(existing), rates, groomed)
    search.try_all()
    return None if search.best is None else float(search.best)
