"""What changed between two plans' lightpaths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

from rwa.base.checks import listing
from rwa.base.exact import as_number, exactly
from rwa.model.bill import pairs_bought, with_pairs_in_place
from rwa.model.cables import cable_labels, reverse_fibres, same_fibres
from rwa.model.grooming import capacity_of
from rwa.model.plan import Lightpath, Plan
from rwa.model.requests import LitRoute, check_fibres, demand_of, requests_in, services_of
from rwa.objectives.wording import amount
from rwa.report import repairs
from rwa.report.steps import Described, Step, StepWriter, commissioning
from rwa.report.work_order import COMMISSION, CONNECT, LIGHT, Footprint, Move, Route, Sequencer

KINDS = ("added", "removed", "rerouted", "retuned", "mode_changed")
_NAMED = 20


@dataclass(frozen=True)
class Diff:
    """The work from one plan to the next. Each service is in one list at most; an unnamed request goes by its ends."""

    added: tuple[str, ...]
    removed: tuple[str, ...]
    rerouted: tuple[str, ...]
    """Those with another route, or with one more or one fewer. Their slots and modes may differ too."""
    retuned: tuple[str, ...]
    """The same routes and modes, on other slots or in other directions."""
    mode_changed: tuple[str, ...]
    """The same routes, in another mode."""
    unchanged: int
    steps: tuple[Step, ...]
    """In an order in which no lightpath clashes with another or is overfull."""
    spend: float | None = 0
    """What the steps install and commission. None where some of that has no price."""
    currency: str | None = None


class _Unit(NamedTuple):
    """A named service, or an unnamed request."""

    name: str | None
    label: str
    ends: tuple[str, str]
    requests: list[list[Route]]
    loads: dict[Footprint, float | None]
    """Its Gbit/s on each of its lightpaths, where they are known."""
    share: float | None
    """The rate of an unnamed request that is groomed."""

    @property
    def routes(self) -> tuple[Route, ...]:
        return tuple(sorted(route for routes in self.requests for route in routes))

    @property
    def course(self) -> Hashable:
        return tuple(sorted(tuple(path.fibres for path in route) for route in self.routes))

    @property
    def modes(self) -> Hashable:
        return tuple(sorted(tuple((path.fibres, path.mode) for path in route) for route in self.routes))


def diff_document(diff: Diff) -> dict[str, object]:
    lists = {kind: list(getattr(diff, kind)) for kind in KINDS}
    money = {"spend": diff.spend, "currency": diff.currency}
    return {**lists, "unchanged": diff.unchanged, **money, "steps": list(map(asdict, diff.steps))}


def work_in_words(diff: Diff) -> Iterator[str]:
    if outages := list(dict.fromkeys(name for step in diff.steps for name in step.outage)):
        yield f"Outages, until a later step brings each back: {listing(outages, _NAMED)}"
    if directions := {step.two_way for step in diff.steps if step.action != COMMISSION}:
        yield "The lightpaths are " + " or ".join("two-way" if each else "one-way" for each in sorted(directions))
    if diff.spend:
        yield f"What is installed and commissioned costs {amount(diff.spend)} {diff.currency or ''}".rstrip()


def diff_of(old: Plan, new: Plan) -> Diff:
    for plan in (old, new):
        check_fibres(plan)
    bought = pairs_bought(old.instance, old.lightpaths, old.bought)
    old = replace(old, instance=with_pairs_in_place(old.instance, bought))
    same = same_fibres(old.instance.fibres, new.instance.fibres)
    gone = [at for at in range(len(old.instance.fibres)) if at not in same]
    shared = same | {at: len(new.instance.fibres) + number for number, at in enumerate(gone)}
    labels = cable_labels([*new.instance.fibres, *(old.instance.fibres[at] for at in gone)])
    in_ghz, is_repair = bool(old.instance.grid and new.instance.grid), repairs.record_of(new) is not None
    after = _Side(new, range(len(new.instance.fibres)), labels, in_ghz)
    before = _Side(old, shared, labels, in_ghz, after, cut=gone if is_repair else ())

    pairs = list(_paired(before.units, after.units))
    room = _room(pairs, before, after)
    moves = [_move(kind, was, now) for was, now in pairs if (kind := _kind(was, now))]
    writer = StepWriter({mode.name: mode.cost for mode in new.instance.modes})
    steps = list(_pairs_to_commission(old, new, same, labels))
    for work in Sequencer(moves, room).in_order(cut={each for each, lit in before.described.items() if lit.is_cut}):
        steps.append(
            writer.step(work, (after if work.action in (LIGHT, CONNECT) else before).described[work.lightpath])
        )
    costs = [step.cost for step in steps if step.cost is not None]
    return Diff(
        **{kind: tuple(move.label for move in moves if move.kind == kind) for kind in KINDS},
        unchanged=len(pairs) - len(moves),
        steps=tuple(steps),
        spend=as_number(sum(map(exactly, costs))) if len(costs) == len(steps) else None,
        currency=new.instance.currency,
    )


def _pairs_to_commission(old: Plan, new: Plan, same: Mapping[int, int], labels: Sequence[str]) -> Iterator[Step]:
    """Those that the new plan takes, and that were spare. The old one has those in place that it lights."""
    prices = {at: fibre.cost for at, fibre in enumerate(new.instance.fibres)}
    prices |= {
        at: old.instance.fibres[was].cost for was, at in same.items() if old.instance.fibres[was].cost is not None
    }
    in_use = {labels[same[at]] for path in old.lightpaths for at in path.fibres if at in same}
    taken = {labels[at]: at for at in sorted({at for path in new.lightpaths for at in path.fibres}, reverse=True)}
    for label, at in reversed(taken.items()):
        if (price := prices[at]) is not None and label not in in_use:
            yield commissioning(new.instance, at, label, price)


def _room(
    pairs: Sequence[tuple[_Unit | None, _Unit | None]], before: _Side, after: _Side
) -> dict[Footprint, float | None]:
    """The lightpaths that stay lit, each with the Gbit/s that are free at first."""
    # One that changes hands is lit anew, unless it is groomed.
    staying = before.described.keys() & after.described.keys() & (before.groomed | after.groomed)
    staying |= {each for was, now in pairs if was and now for each in was.loads.keys() & now.loads.keys()}
    room = {each: capacity_of(*after.described[each][:2]) for each in staying}
    for was, now in pairs:
        for each in was.loads.keys() & staying if was else ():
            free, load = room[each], was and was.loads[each]
            if now and each in now.loads:  # one that stays aboard may have grown
                load = max(filter(None, (load, now.loads[each])), default=None)
            room[each] = None if free is None or load is None else free - load
    return room


def _move(kind: str, was: _Unit | None, now: _Unit | None) -> Move:
    old, new = (unit.loads if unit else {} for unit in (was, now))
    leaves = {each: load for each, load in old.items() if each not in new}
    joins = {each: load for each, load in new.items() if each not in old}
    label = next(unit.label for unit in (now, was) if unit)
    return Move(label, kind, was.requests if was else (), now.requests if now else (), leaves, joins)


class _Side:
    """One plan, as it is compared with the other."""

    def __init__(
        self,
        plan: Plan,
        numbers: Mapping[int, int] | range,
        labels: Sequence[str],
        in_ghz: bool,
        later: _Side | None = None,
        cut: Sequence[int] = (),
    ) -> None:
        """`numbers` give each fibre its number in both plans, by which `labels` go."""
        self._plan, self._numbers, self._labels, self._cut = plan, numbers, labels, set(cut)
        self._reverse, self._grid = reverse_fibres(plan.instance.fibres), plan.instance.grid if in_ghz else None
        self._rates = {demand.service: demand.gbps for demand in (*plan.instance.lit_services, *plan.instance.demands)}
        self._taken_over = later.existing if later else {}
        self.existing: dict[tuple[tuple[int, ...], float, float], Footprint] = {}
        """Its lightpaths that were in service, by the fibres of each direction that they take and by their edges."""
        self.described = dict[Footprint, Described]()
        self.groomed = set[Footprint]()
        self.units = self._units()

    def _units(self) -> list[_Unit]:
        plan, found = self._plan, dict[Hashable, _Unit]()
        for number, request in enumerate(requests_in(plan.lightpaths)):
            lit = [[plan.lightpaths[at] for at in route] for route in request]
            first, routes = lit[0][0], list(map(self._route, lit))
            ends = first.source, lit[0][-1].target
            for key, gbps in self._riders(first, number).items():
                name = key if isinstance(key, str) else None
                between = (min(ends), max(ends)) if routes[0][0].way_back else ends
                share = gbps if first.clients and not name else None
                unit = found.setdefault(key, _Unit(name, name or " > ".join(ends), between, [], {}, share))
                unit.requests.append(routes)
                unit.loads.update({each: gbps for route in routes for each in route})
        return list(found.values())

    def _riders(self, path: Lightpath, request: int) -> dict[Hashable, float | None]:
        """By name, or by a number for one that has none, their Gbit/s."""
        riders: dict[Hashable, float | None] = {name: self._rates.get(name) for name in services_of(self._plan, path)}
        aboard = defaultdict[Hashable, list[float | None]](list)
        for at, client in enumerate(path.clients):
            aboard[client.service or (request, at)].append(client.gbps)
        riders |= {key: sum(filter(None, rates)) if all(rates) else None for key, rates in aboard.items()}
        demand = demand_of(self._plan, path)
        return riders or {request: demand.gbps if demand else None}

    def _route(self, route: LitRoute) -> Route:
        """A two-way one is listed from the end whose name comes first."""
        footprints, junctions = list(map(self._footprint, route)), {path.source for path in route[1:]}
        for footprint, path in zip(footprints, route, strict=True):
            cables = tuple(self._labels[self._numbers[at]] for at in path.fibres)
            regenerators = tuple(site for site in (path.source, path.target) if site in junctions)
            is_cut = not self._cut.isdisjoint(path.fibres)
            self.described[footprint] = Described(self._plan.instance, path, cables, regenerators, is_cut)
            if path.clients:
                self.groomed.add(footprint)
        return tuple(footprints[::-1] if footprints[0].way_back and route[-1].target < route[0].source else footprints)

    def _footprint(self, path: Lightpath) -> Footprint:
        edges = [path.wavelength - 1.0, path.wavelength - 1.0 + path.slots]
        if grid := self._grid:
            edges = [round(1000 * grid.first_thz + edge * grid.slot_ghz, 3) for edge in edges]
        there, back = tuple(self._numbers[at] for at in path.fibres), tuple[int, ...]()
        # A later plan that has taken it over knows its directions best, and its mode if this one names none.
        if (kept := self._taken_over.get((there, edges[0], edges[1]))) and path.mode in (None, kept.mode):
            return kept
        if self._plan.instance.duplex or path.two_way:
            back = tuple(self._numbers[other] for at in path.fibres[::-1] if (other := self._reverse[at]) is not None)
        is_turned = len(back) == len(there) and path.target < path.source
        found = Footprint(
            back if is_turned else there, there if is_turned else back, edges[0], edges[1], path.mode or ""
        )
        if path.existing:
            self.existing[there, found.low, found.high] = found
        if path.existing and self._plan.instance.duplex:
            self.existing[back, found.low, found.high] = found
        return found


def _paired(old: Sequence[_Unit], new: Sequence[_Unit]) -> Iterator[tuple[_Unit | None, _Unit | None]]:
    """Services go by their names. The unnamed between two sites go by how little they differ."""
    likenesses: list[Callable[[_Unit], Hashable]] = [
        lambda unit: unit.name,
        lambda unit: (unit.routes, unit.share),  # also where one side has no name: a lit route may have been given one
        lambda unit: None if unit.name else (unit.modes, unit.share),
        lambda unit: None if unit.name else (unit.course, unit.share),
        lambda unit: None if unit.name else (unit.ends, unit.share),
    ]
    left, partners = dict(enumerate(old)), dict[int, _Unit]()
    for likeness in likenesses:
        waiting = defaultdict(list)
        for at, unit in reversed(left.items()):
            waiting[likeness(unit)].append(at)
        for at, unit in enumerate(new):
            alike = [] if at in partners or (key := likeness(unit)) is None else waiting[key]
            if alike and (left[alike[-1]].name in (None, unit.name) or unit.name is None):
                partners[at] = left.pop(alike.pop())
    yield from ((unit, None) for unit in left.values())
    yield from ((partners.get(at), unit) for at, unit in enumerate(new))


def _kind(was: _Unit | None, now: _Unit | None) -> str | None:
    if was is None or now is None:
        return "added" if now else "removed"
    if was.course != now.course:
        return "rerouted"
    if was.modes != now.modes:
        return "mode_changed"
    return None if was.routes == now.routes else "retuned"
