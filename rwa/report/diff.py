"""What changed between two plans' lightpaths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

from rwa.model.cables import reverse_fibres, same_fibres
from rwa.model.plan import Lightpath, Plan
from rwa.model.requests import LitRoute, check_fibres, requests_in, services_of, turned
from rwa.report.work_order import Change, Step, Work, steps_of

KINDS = ("added", "removed", "rerouted", "retuned", "mode_changed")


@dataclass(frozen=True)
class Diff:
    """The work from one plan to the next. Each service is in one list at most; an unnamed request goes by its ends."""

    added: tuple[str, ...]
    removed: tuple[str, ...]
    rerouted: tuple[str, ...]
    """Those with another route, or with one more or one fewer. Their slots and modes may differ too."""
    retuned: tuple[str, ...]
    """The same routes and modes, on other slots."""
    mode_changed: tuple[str, ...]
    """The same routes, in another mode."""
    unchanged: int
    steps: tuple[Step, ...]
    """Each lightpath to take down or to light, in an order in which none clashes."""


class _Print(NamedTuple):
    """A lightpath, in terms that both plans share."""

    fibres: tuple[int, ...]
    slots: tuple[float, ...]
    mode: str


class _Unit(NamedTuple):
    """A named service, or an unnamed request."""

    name: str | None
    label: str
    ends: tuple[str, str]
    routes: list[tuple[_Print, ...]]
    """Sorted."""
    paths: dict[_Print, Lightpath]

    @property
    def course(self) -> Hashable:
        return tuple(sorted(tuple(path.fibres for path in route) for route in self.routes))

    @property
    def modes(self) -> Hashable:
        return tuple(sorted(tuple((path.fibres, path.mode) for path in route) for route in self.routes))


class _Move(NamedTuple):
    """A unit that has changed, with the lightpaths that it leaves and those that it joins."""

    label: str
    kind: str
    down: dict[_Print, Lightpath]
    up: dict[_Print, Lightpath]


def diff_document(diff: Diff) -> dict[str, object]:
    lists = {kind: list(getattr(diff, kind)) for kind in KINDS}
    return {**lists, "unchanged": diff.unchanged, "steps": list(map(asdict, diff.steps))}


def diff_of(old: Plan, new: Plan) -> Diff:
    for plan in (old, new):
        check_fibres(plan)
    same, gone = same_fibres(old.instance.fibres, new.instance.fibres), len(new.instance.fibres)
    before, after = _Side(old, new, lambda fibre: same.get(fibre, gone + fibre)), _Side(new, old, lambda fibre: fibre)
    changed: dict[str, list[str]] = {kind: [] for kind in KINDS}
    moves, unchanged = [], 0
    for was, now in _paired(before.units, after.units):
        if (kind := _kind(was, now)) is None:
            unchanged += 1
            continue
        changed[kind].append(label := next(unit.label for unit in (now, was) if unit))
        moves.append(_Move(label, kind, _only_in(was, now), _only_in(now, was)))
    changes = [_change(together, before, after, same.keys()) for together in _sharing(moves)]
    lists = {kind: tuple(labels) for kind, labels in changed.items()}
    return Diff(**lists, unchanged=unchanged, steps=tuple(steps_of(changes, old.instance, new.instance)))


def _only_in(unit: _Unit | None, other: _Unit | None) -> dict[_Print, Lightpath]:
    return {mark: path for mark, path in unit.paths.items() if not (other and mark in other.paths)} if unit else {}


def _sharing(moves: Sequence[_Move]) -> list[list[_Move]]:
    """Those together that leave the same groomed lightpath, or join the same."""
    leader, first_on = list(range(len(moves))), dict[tuple[bool, _Print], int]()

    def leader_of(at: int) -> int:
        while leader[at] != at:
            at = leader[at]
        return at

    for at, move in enumerate(moves):
        for is_up, paths in enumerate((move.down, move.up)):
            for mark in (mark for mark, path in paths.items() if path.clients):
                one, other = leader_of(at), leader_of(first_on.setdefault((bool(is_up), mark), at))
                leader[max(one, other)] = min(one, other)
    together = defaultdict(list)
    for at, move in enumerate(moves):
        together[leader_of(at)].append(move)
    return list(together.values())


def _change(moves: Sequence[_Move], before: _Side, after: _Side, kept: Container[int]) -> Change:
    """`kept` are the old plan's fibres that are still there."""

    def work(side: int, action: str, on_a_lit_one: str, other: _Side) -> list[Work]:
        riders, found = defaultdict(list), list[Work]()
        for move in moves:
            for mark, path in (move.down, move.up)[side].items():
                if mark in other.paths and (path.clients or other.paths[mark].clients):
                    found.append(Work(on_a_lit_one, move.label, move.kind, path))
                else:
                    riders[mark, path].append(move)
        labels = {key: ", ".join(dict.fromkeys(move.label for move in on_it)) for key, on_it in riders.items()}
        return [*(Work(action, labels[key], on_it[0].kind, key[1]) for key, on_it in riders.items()), *found]

    down, up = work(0, "take down", "disconnect", after), work(1, "light", "connect", before)
    dark, lit = [w.path for w in down if w.action == "take down"], [w.path for w in up if w.action == "light"]
    is_cut = any(fibre not in kept for path in dark for fibre in path.fibres)
    return Change(down, up, before.channels(dark), after.channels(lit), is_cut)


class _Side:
    """One plan, as it is compared with the other. `shared` gives a fibre's number in both."""

    def __init__(self, plan: Plan, other: Plan, shared: Callable[[int], int]) -> None:
        self._plan, self._shared, self._reverse = plan, shared, reverse_fibres(plan.instance.fibres)
        self._grid = plan.instance.grid if other.instance.grid else None
        self._is_two_way = plan.instance.duplex and other.instance.duplex
        self.units = self._units()
        self.paths = {mark: path for unit in self.units for mark, path in unit.paths.items()}

    def _units(self) -> list[_Unit]:
        plan, found = self._plan, defaultdict[Hashable, list[LitRoute]](list)
        for number, request in enumerate(requests_in(plan.lightpaths)):
            routes = [[plan.lightpaths[at] for at in route] for route in request]
            unnamed = [(number, at) for at, client in enumerate(routes[0][0].clients) if not client.service]
            names: list[Hashable] = [*services_of(plan, routes[0][0]), *unnamed]
            for name in names or [number]:
                found[name] += routes
        return [self._unit(name if isinstance(name, str) else None, routes) for name, routes in found.items()]

    def _unit(self, name: str | None, routes: Sequence[LitRoute]) -> _Unit:
        prints, paths, ends = [], dict[_Print, Lightpath](), (routes[0][0].source, routes[0][-1].target)
        for route in routes:
            is_turned = self._is_two_way and route[-1].target < route[0].source
            prints.append(tuple(map(self._print, turned(route, self._reverse) if is_turned else route)))
            paths |= dict(zip(prints[-1], route[::-1] if is_turned else route, strict=True))
        ends = (min(ends), max(ends)) if self._is_two_way else ends
        return _Unit(name, name or f"{routes[0][0].source} > {routes[0][-1].target}", ends, sorted(prints), paths)

    def _print(self, path: Lightpath) -> _Print:
        slots = range(path.wavelength, path.wavelength + path.slots)
        places = tuple(map(self._grid.centre_thz, slots) if self._grid else slots)
        return _Print(tuple(map(self._shared, path.fibres)), places, path.mode or "")

    def channels(self, paths: Sequence[Lightpath]) -> set[Hashable]:
        """Each a fibre and a slot."""
        back = [each for path in paths for each in turned([path], self._reverse)] if self._plan.instance.duplex else []
        return {
            (fibre, slot) for mark in map(self._print, [*paths, *back]) for fibre in mark.fibres for slot in mark.slots
        }


def _paired(old: Sequence[_Unit], new: Sequence[_Unit]) -> Iterator[tuple[_Unit | None, _Unit | None]]:
    """Services go by their names. The unnamed between two sites go by how little they differ."""
    likenesses: list[Callable[[_Unit], Hashable]] = [
        lambda unit: unit.name,
        lambda unit: tuple(unit.routes),  # also where one side has no name: a lit route may have been given one
        lambda unit: None if unit.name else unit.modes,
        lambda unit: None if unit.name else unit.course,
        lambda unit: None if unit.name else unit.ends,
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
