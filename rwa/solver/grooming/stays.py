"""Who may stay in a lit request, of the services that have grown or lack a backup."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, product
from typing import NamedTuple

MOST_STAYS = 1000
"""For one room. Beyond it only some are tried, and the bound counts volume."""


class Tenant(NamedTuple):
    """A service that a lit request came with, and that may stay or leave. If it leaves, its old rate stays taken."""

    position: int
    """Of its demand."""
    kind: int
    rate: int
    """Today's, in kbit/s."""
    old_rate: int
    """0 where it is not known."""
    lacks_backup: bool
    surplus: Surplus | None = None

    @property
    def growth(self) -> int:
        return self.rate - self.old_rate

    @property
    def sort(self) -> Sort:
        return Sort(self.rate, self.kind)


class Surplus(NamedTuple):
    """Services that are lit more often than they are asked for, and in the same rooms at the same rates."""

    positions: tuple[int, ...]
    places: int
    """How many of their places they have to leave."""


class Sort(NamedTuple):
    """Services that can stand in for each other in a packing."""

    rate: int
    kind: int | Surplus
    """With a rate of 0, the places that a surplus has to leave count as services, which a room takes by losing them."""


Stay = tuple[Tenant, ...]


class Stays:
    """Of tenants that are alike, those that grow least stay first, so only their number is a choice."""

    def __init__(self, tenants: Sequence[Tenant], free: int) -> None:
        """`free` is what the request has left while all of them have their old rates."""
        self._free, queues = free, defaultdict[Hashable, list[Tenant]](list)
        for tenant in sorted(tenants, key=lambda tenant: tenant.growth):
            queues[tenant.sort, tenant.surplus, not tenant.old_rate].append(tenant)
        self._queues = list(queues.values())
        self.are_all = math.prod(len(queue) + 1 for queue in self._queues) <= MOST_STAYS

    def left_by(self, stay: Stay) -> int:
        return self._free - sum(tenant.growth for tenant in stay)

    def __iter__(self) -> Iterator[tuple[Stay, list[Tenant]]]:
        """Each choice that fits, with the tenants of which one more would."""
        for counts in product(*(range(len(queue) + 1) for queue in self._queues)) if self.are_all else self._some():
            both = list(zip(self._queues, counts, strict=True))
            stay = tuple(chain.from_iterable(queue[:count] for queue, count in both))
            if (left := self.left_by(stay)) >= 0:
                yield stay, [queue[count] for queue, count in both if queue[count:] and queue[count].growth <= left]

    def _some(self) -> Iterator[tuple[int, ...]]:
        """One more each time, by growth."""
        counts = [0] * len(self._queues)
        yield tuple(counts)
        for _, at in sorted((tenant.growth, at) for at, queue in enumerate(self._queues) for tenant in queue):
            counts[at] += 1
            yield tuple(counts)
