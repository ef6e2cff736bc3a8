"""What changed between two plans' lightpaths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

from rwa.model.cables import reverse_fibres, same_fibres
from rwa.model.plan import Lightpath, Plan
from rwa.model.requests import LitRoute, check_fibres, label_of_route, requests_in, services_of, turned
from rwa.report.work_order import Change, Step, steps_of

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


def diff_document(diff: Diff) -> dict[str, object]:
    lists = {kind: list(getattr(diff, kind)) for kind in KINDS}
    return {**lists, "unchanged": diff.unchanged, "steps": list(map(asdict, diff.steps))}


def diff_of(old: Plan, new: Plan) -> Diff:
    for plan in (old, new):
        check_fibres(plan)
    same, gone = same_fibres(old.instance.fibres, new.instance.fibres), len(new.instance.fibres)
    before, after = _Side(old, new, lambda fibre: same.get(fibre, gone + fibre)), _Side(new, old, lambda fibre: fibre)
    changed: dict[str, list[str]] = {kind: [] for kind in KINDS}
    changes, unchanged = [], 0
    for was, now in _paired(before.units(), after.units()):
        if (kind := _kind(was, now)) is None:
            unchanged += 1
            continue
        changed[kind].append(label := next(unit.label for unit in (now, was) if unit))
        down, up = before.only_in(was, now), after.only_in(now, was)
        is_cut = any(fibre not in same for path in down for fibre in path.fibres)
        changes.append(Change(label, kind, down, up, before.channels(down), after.channels(up), is_cut))
    lists = {kind: tuple(labels) for kind, labels in changed.items()}
    return Diff(**lists, unchanged=unchanged, steps=tuple(steps_of(changes, old.instance, new.instance)))


class _Side:
    """One plan, as it is compared with the other. `shared` gives a fibre's number in both."""

    def __init__(self, plan: Plan, other: Plan, shared: Callable[[int], int]) -> None:
        self._plan, self._shared, self._reverse = plan, shared, reverse_fibres(plan.instance.fibres)
        self._grid = plan.instance.grid if other.instance.grid else None
        self._is_two_way = plan.instance.duplex and other.instance.duplex

    def units(self) -> list[_Unit]:
        plan, found = self._plan, defaultdict[Hashable, list[LitRoute]](list)
        for number, request in enumerate(requests_in(plan.lightpaths)):
            routes = [[plan.lightpaths[at] for at in route] for route in request]
            for name in services_of(plan, routes[0][0]) or [number]:
                found[name] += routes
        return [self._unit(name if isinstance(name, str) else None, routes) for name, routes in found.items()]

    def _unit(self, name: str | None, routes: Sequence[LitRoute]) -> _Unit:
        prints, paths, ends = [], dict[_Print, Lightpath](), (routes[0][0].source, routes[0][-1].target)
        for route in routes:
            is_turned = self._is_two_way and route[-1].target < route[0].source
            prints.append(tuple(map(self._print, turned(route, self._reverse) if is_turned else route)))
            paths |= dict(zip(prints[-1], route[::-1] if is_turned else route, strict=True))
        ends = (min(ends), max(ends)) if self._is_two_way else ends
        return _Unit(name, name or label_of_route(routes[0]), ends, sorted(prints), paths)

    def _print(self, path: Lightpath) -> _Print:
        slots = range(path.wavelength, path.wavelength + path.slots)
        places = tuple(map(self._grid.centre_thz, slots) if self._grid else slots)
        return _Print(tuple(map(self._shared, path.fibres)), places, path.mode or "")

    def only_in(self, unit: _Unit | None, other: _Unit | None) -> list[Lightpath]:
        return [path for mark, path in unit.paths.items() if not (other and mark in other.paths)] if unit else []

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
