"""The ways to use one room: who stays in it, and which kind may join them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rwa.solver.grooming.packer import Container, Counts
from rwa.solver.grooming.rooms import Room
from rwa.solver.grooming.stays import Sort, Stay, Stays, Tenant


class RoomChoice(NamedTuple):
    kind: int
    container: Container
    """With all the space that is left, and no demand."""
    held: int
    """The rate of the tenants that stay."""
    least_rate: int
    """Of the services that may join."""
    fuller: Sequence[tuple[int, int]]
    """What is held and what is left, for each choice that keeps one more tenant."""

    def is_needed_at(self, tier: float) -> bool:
        """Not if one more tenant could stay within that rate, and leave as much for others."""

        def usable(held: int, space: int) -> float:
            return left if (left := min(tier - held, space)) >= self.least_rate else 0

        own = usable(self.held, self.container.space)
        return not any(held <= tier and usable(held, space) >= own for held, space in self.fuller)


class RoomChoices:
    """For the group that has these kinds and sorts."""

    def __init__(self, room: Room, kinds: Sequence[int], sorts: Sequence[Sort]) -> None:
        self._room, self._sorts, tenants = room, sorts, list(room.tenants.values())
        self._place = {sort: at for at, sort in enumerate(sorts)}
        own = {tenant.kind for tenant in tenants}
        self._families = [
            (kind, kind in room.open_to, Stays([tenant for tenant in tenants if tenant.kind == kind], room.free))
            for kind in kinds
            if kind in room.open_to or kind in own
        ]
        if room.is_mixed and (suited := [tenant for tenant in tenants if not tenant.lacks_backup]):
            self._families.append((suited[0].kind, False, Stays(suited, room.free)))  # as it is lit, with no newcomer
        self.are_all = all(stays.are_all for *_, stays in self._families)

    def __iter__(self) -> Iterator[RoomChoice]:
        for kind, is_open, stays in self._families:
            barred = tuple(at for at, sort in enumerate(self._sorts) if sort.kind != kind or not is_open)
            least_rate = min(sort.rate for sort in self._sorts if sort.kind == kind)
            for stay, further in stays:
                held, space = sum(tenant.rate for tenant in stay), self._space(stays, stay, is_open)
                if not held and space < least_rate:
                    continue
                tenants = tuple(
                    (self._place[t.sort], t.surplus.positions if t.surplus else (t.position,)) for t in stay
                )
                keeps_all = not any(self._could_stay_too(kind, stay, stays.left_by(stay)))
                container = Container(None, space, self._pinned(stay), None, barred, tenants, keeps_all)
                fuller = [
                    (held + one.rate, self._space(stays, (*stay, one), is_open)) for one in further if not one.surplus
                ]
                yield RoomChoice(kind, container, held, least_rate, fuller)

    def left_alone(self) -> Iterator[Container]:
        """A room that the group does not use still loses its surplus."""
        if any(pinned := self._pinned(())):
            yield Container(None, 0, pinned, barred=tuple(range(len(pinned))))

    def _pinned(self, stay: Stay) -> Counts:
        found = Counter(Sort(0, tenant.surplus) for tenant in self._room.tenants.values() if tenant.surplus)
        found.subtract(Sort(0, tenant.surplus) for tenant in stay if tenant.surplus)
        found.update(tenant.sort for tenant in stay)
        return tuple(found[sort] for sort in self._sorts)

    def _space(self, stays: Stays, stay: Stay, is_open: bool) -> int:
        return stays.left_by(stay) if is_open and self._room.may_be_joined(stay) else 0

    def _could_stay_too(self, kind: int, stay: Stay, left: int) -> Iterator[Tenant]:
        """One that needs no backup goes before those that do."""
        others = Counter(tenant for tenant in self._room.tenants.values() if not tenant.surplus) - Counter(stay)
        return (t for t in others if t.growth <= left and (not t.lacks_backup or t.kind == kind or not stay))
