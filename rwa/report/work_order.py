"""An order in which to take lightpaths down and to light others."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rwa.model.instance import Instance
from rwa.model.plan import Lightpath
from rwa.report.routes import channel_of, length_km

EARLY = "goes down before its replacement is lit"


@dataclass(frozen=True, slots=True)
class Step:
    """One lightpath in the work from one plan to the next."""

    action: str
    """Either "take down" or "light"; or, for a service on a groomed lightpath that stays, "connect" or "disconnect"."""
    service: str
    change: str
    """The list of the `Diff` that has the service."""
    role: str
    """Working or backup, in the plan that has the lightpath."""
    route: str
    km: float | None
    channel: str
    mode: str | None
    early: bool
    """Whether it goes down before its replacement is lit, since its slots are needed."""


class Work(NamedTuple):
    """A step that has no place in the order yet."""

    action: str
    service: str
    kind: str
    path: Lightpath


class Change(NamedTuple):
    """All the work on one service, and on those that share a lightpath with it which comes or goes."""

    down: Sequence[Work]
    up: Sequence[Work]
    frees: set[Hashable]
    """Channels, as are those that it `takes`."""
    takes: set[Hashable]
    is_cut: bool
    """Whether it has lost a fibre. It is down already, and its transponders may be used again."""


def steps_of(changes: Sequence[Change], old: Instance, new: Instance) -> Iterator[Step]:
    """A service's new lightpaths are lit before its old ones go, unless a circle of services waits for each other."""
    holder = {channel: at for at, change in enumerate(changes) for channel in change.frees}
    waits_for = [sorted({holder[channel] for channel in change.takes if channel in holder}) for change in changes]
    begun, cleared = set[int](), set[int]()

    def take_down(at: int, early: bool) -> Iterator[Step]:
        if at not in cleared:
            cleared.add(at)
            yield from (_step(work, old, early) for work in changes[at].down)

    for at in (at for at, change in enumerate(changes) if change.is_cut or not change.up):
        yield from take_down(at, early=False)
    for first in range(len(changes)):
        stack = [] if first in begun else [first]
        while stack:
            begun.add(at := stack[-1])
            if not waits_for[at]:
                yield from (_step(work, new, False) for work in changes[at].up)
                yield from take_down(stack.pop(), early=False)
            elif (other := waits_for[at].pop()) in begun:
                yield from take_down(other, early=True)
            else:
                stack.append(other)


def _step(work: Work, instance: Instance, early: bool) -> Step:
    action, service, kind, path = work
    route, km, channel = " > ".join(path.nodes), length_km(instance, [path]), channel_of(instance, path)
    return Step(action, service, kind, path.role or "working", route, km, channel, path.mode, early)
