"""The cheapest way to put the services of one group into containers."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, reduce
from itertools import islice
from operator import add, mul, sub
from typing import NamedTuple

import numpy as np

from rwa.kernels.ways.grooming import NO_LOAD, Loads, pack

Counts = tuple[int, ...]
"""Of services, by sort. Those of one sort have one rate."""
SortWeights = Sequence[np.ndarray]
"""By sort, those of its services, rising. A service may be left out at the cost of its weight."""
MOST_STEPS = 20_000_000
"""States times loads, up to which a packing is exact. The verifier goes further."""
_FEW_STATES, _COVER_STEPS = 1500, 10_000
_WORK_PER_CALL, _WORK_PER_STEP, _WORK_OF_PEELING = 4e-5, 2e-9, 0.01


class Container(NamedTuple):
    """A request that services may be packed into."""

    demand: int | None
    """The position of the demand that stands for it; None for a lit one that needs nothing new."""
    space: int
    """In kbit/s, for services that join."""
    pinned: Counts
    """The services that stay in it, of those that could leave."""
    room: int | None = None
    """The lit request that it may ride on. The containers of one room exclude each other; any other has many copies."""
    barred: tuple[int, ...] = ()
    """The sorts that may not join."""
    tenants: tuple[tuple[int, tuple[int, ...]], ...] = ()
    """For each pinned service, its sort, and the positions of the demands that it may be."""
    keeps_all: bool = True
    """Whether no further service could stay."""


class Filling(NamedTuple):
    container: Container
    joining: Counts


class Packed(NamedTuple):
    least: float
    """No packing costs less; infinite if there is none."""
    fillings: tuple[Filling, ...] | None
    """The cheapest that was found."""


class Packer:
    def __init__(
        self,
        rates: Counts,
        counts: Counts,
        containers: Sequence[Container],
        shared: bool,
        untried: Mapping[int | None, int] | None = None,
    ) -> None:
        """The `rates` do not rise. Unless containers are `shared`, one service may join each.

        `untried` has the capacity of each room of whose containers only some are given.
        """
        self.untried = untried or {}
        self.rates, self.counts, self.containers, self.shared = rates, counts, containers, shared
        self._states = math.prod(count + 1 for count in counts)
        stages = defaultdict[int | None, list[int]](list, {None: []})
        for at, container in enumerate(containers):
            stages[container.room].append(at)
        self._stages = list(stages.values())

    def joinings(self, container: Container, most: int) -> Sequence[Counts]:
        """The ways to fill it so that nothing more fits; one more than `most` if there are more."""
        return self._joinings(_less(self.counts, container.pinned), container, most)

    def _joinings(self, left: Counts, container: Container, most: int) -> Sequence[Counts]:
        admitted = tuple(0 if sort in container.barred else count for sort, count in enumerate(left))
        return _fullest(self.rates, admitted, container.space, self.shared, most)

    @cached_property
    def _loads(self) -> tuple[Loads, np.ndarray] | None:
        """With the container of each. None if there are too many."""
        if self.untried:
            return None
        most, owners, taken, first = MOST_STEPS // self._states, list[int](), list[Counts](), [0]
        for stage in self._stages:
            seen = set[tuple[int | None, Counts]]()
            for at in stage:
                found = self.joinings(container := self.containers[at], min(most, _COVER_STEPS))
                for load in (tuple(map(add, each, container.pinned)) for each in found):
                    if (container.demand, load) not in seen:
                        seen.add((container.demand, load))
                        owners.append(at)
                        taken.append(load)
                if len(taken) > most or len(found) > min(most, _COVER_STEPS):
                    return None
            first.append(len(taken))
        by_rate = np.array(taken, np.int64).reshape(len(taken), len(self.rates))
        return Loads(by_rate, np.empty(0), np.array(first, np.int64)), np.array(owners, np.int64)

    @property
    def effort(self) -> float:
        """The work of finding its cheapest packing."""
        if self._loads is None or self._states > MOST_STEPS:
            return _WORK_OF_PEELING
        return _WORK_PER_CALL + _WORK_PER_STEP * self._states * self._loads[0].taken.size

    def cheapest(self, costs: np.ndarray, tolerance: float = 0, weights: SortWeights | None = None) -> Packed:
        """`costs` are by container. `least` may be too high by `tolerance` for each service and each room."""
        if self._states == 1:
            return Packed(0, ())
        if self._loads is None or self._states > MOST_STEPS:
            if weights:
                return self._by_weight(costs, tolerance, weights)
            return Packed(self._cover(costs), self._peeled(costs, tolerance))
        loads, owners = self._loads
        counts, chosen = np.array(self.counts), np.empty((len(self._stages), self._states), np.int32)
        priced, table = loads._replace(cost=costs[owners]), np.full((2, self._states), math.inf)
        if weights:
            table[1] = reduce(np.add.outer, map(_lightest, weights, self.counts)).ravel()
        least = pack(counts, priced, float(tolerance), np.zeros_like(counts), table, chosen)
        if least == math.inf:
            return Packed(least, None)
        left, stage, used = self.counts, len(self._stages) - 1, list[tuple[Container, Counts]]()
        while any(left):
            if (load := chosen.item(stage, self._state_of(left))) != NO_LOAD:
                used.append((self.containers[owners.item(load)], taken := tuple(loads.taken[load].tolist())))
                left = _less(left, taken)
            elif not stage:
                break
            stage = max(stage - 1, 0)
        return Packed(least, tuple(self._without_surplus(used)))

    def into(
        self, at_hand: Sequence[int], costs: np.ndarray, weights: SortWeights | None = None
    ) -> tuple[Filling, ...] | None:
        """The cheapest packing, where so many of each container are there already and cost nothing."""
        own = dict(zip(self.containers, np.where(at_hand, 0, costs).tolist(), strict=True))
        original = dict[Container, Container]()
        for container, count, cost in zip(self.containers, at_hand, costs.tolist(), strict=True):
            if container.room is None:  # each copy at hand is as a room of its own
                own[container] = cost
                for _ in range(count):
                    copy = container._replace(room=-len(own))
                    own[copy], original[copy] = 0, container
        packer = Packer(self.rates, self.counts, list(own), self.shared, self.untried)
        found = packer.cheapest(np.array(list(own.values())), 0, weights).fillings
        return found and tuple(Filling(original.get(container, container), joining) for container, joining in found)

    def _state_of(self, left: Counts) -> int:
        state = 0
        for each, count in zip(left, self.counts, strict=True):
            state = state * (count + 1) + each
        return state

    def _without_surplus(self, used: Sequence[tuple[Container, Counts]]) -> Iterator[Filling]:
        """The loads may have places for more services than there are. Those that come first are filled first."""
        left = self.counts
        for container, _ in used:
            left = _less(left, container.pinned)
        for container, taken in used:
            joining = tuple(map(min, map(sub, taken, container.pinned), left))
            left = _less(left, joining)
            if any(joining) or container.tenants:
                yield Filling(container, joining)

    def rate_of(self, filling: Filling) -> int:
        return sum(map(mul, self.rates, map(add, filling.joining, filling.container.pinned)))

    def left_by(self, fillings: Iterable[Filling]) -> Counts:
        left = self.counts
        for container, joining in fillings:
            left = _less(_less(left, container.pinned), joining)
        return left

    def only(self, counts: Counts, containers: Sequence[int]) -> Packer:
        """For some of its services, and the containers at these positions."""
        return Packer(self.rates, counts, [self.containers[at] for at in containers], self.shared, self.untried)

    def _volume_of_rooms(self) -> int:
        held = sum(self.untried.values())
        for room in (room for room in self._stages[1:] if self.containers[room[0]].room not in self.untried):
            held += max(
                self.containers[at].space + sum(map(mul, self.rates, self.containers[at].pinned)) for at in room
            )
        return held

    def _by_weight(self, costs: np.ndarray, tolerance: float, weights: SortWeights) -> Packed:
        """As if services could be split: the bits that weigh most take the rooms, and others go only where it pays."""
        per_bit = min((costs.item(at) / self.containers[at].space for at in self._stages[0]), default=math.inf)
        sorts = np.repeat(np.arange(len(weights)), [len(own) for own in weights])
        rates = np.array(self.rates, float)[sorts]
        worth = np.concatenate(weights) / rates
        order = np.argsort(-worth, kind="stable")
        sorts, rates, worth = sorts[order], rates[order], worth[order]
        beyond_rooms = np.clip(np.cumsum(rates) - self._volume_of_rooms(), 0, rates)
        least = float(beyond_rooms @ np.minimum(worth, per_bit))
        unprofitable = np.bincount(sorts[(beyond_rooms > 0) & (worth < per_bit)], minlength=len(weights))
        fewer = self.only(_less(self.counts, tuple(unprofitable.tolist())), range(len(self.containers)))
        return Packed(least, fewer._peeled(costs, tolerance) or ())

    def _cover(self, costs: np.ndarray) -> float:
        """A lower bound: the cheapest containers whose space adds up to the rate, as if services could be split."""
        needed = sum(map(mul, self.rates, self.counts)) - self._volume_of_rooms()
        if needed <= 0 or not (tiers := self._stages[0]):
            return 0
        spaces = [self.containers[at].space for at in tiers]
        unit = max(math.gcd(*spaces), -(-needed // _COVER_STEPS))
        sizes, least = np.array([-(-space // unit) for space in spaces]), np.zeros(-(-needed // unit) + 1)
        for amount in range(1, len(least)):
            least[amount] = (costs[tiers] + least[np.maximum(amount - sizes, 0)]).min()
        return least.item(-1)

    def _peeled(self, costs: np.ndarray, tolerance: float) -> tuple[Filling, ...] | None:
        """The rooms are filled, and then the containers with the least cost per bit, until few services are left."""
        left, fillings, tiers = self.counts, list[Filling](), self._stages[0]

        def thriftiest(choices: Sequence[int]) -> tuple[float, Filling]:
            filled = [Filling(self.containers[at], self._largest_first(left, self.containers[at])) for at in choices]
            each = (
                costs.item(at) / rate if (rate := self.rate_of(f)) else math.inf
                for at, f in zip(choices, filled, strict=True)
            )
            return min(zip(each, filled, strict=True), key=lambda found: (found[0], -self.rate_of(found[1])))

        rooms = list(self._with_tenants_chosen(costs))
        for room in rooms:
            left = _less(left, self.containers[room[0]].pinned)
        for room in rooms:
            if self.rate_of(filling := thriftiest(room)[1]):
                fillings.append(filling)
                left = _less(left, filling.joining)
        left = tuple(count if rate else 0 for count, rate in zip(left, self.rates, strict=True))
        while any(left):
            if math.prod(count + 1 for count in left) <= _FEW_STATES:
                rest = Packer(self.rates, left, [self.containers[at] for at in tiers], self.shared)
                if rest._loads is not None:
                    found = rest.cheapest(costs[tiers], tolerance).fillings
                    return None if found is None else (*fillings, *found)
            cost, filling = thriftiest(tiers)
            if cost == math.inf:
                return None
            times = max(min(count // each for count, each in zip(left, filling.joining, strict=True) if each) // 2, 1)
            fillings += [filling] * times
            left = tuple(count - times * each for count, each in zip(left, filling.joining, strict=True))
        return tuple(fillings)

    def _with_tenants_chosen(self, costs: np.ndarray) -> Iterator[list[int]]:
        """By room, the containers that have its first possible choice of tenants."""
        is_place, rooms = np.array(self.rates) == 0, self._stages[1:]
        lit = [np.array(self.containers[room[-1]].pinned) * is_place for room in rooms]
        may_stay = sum(lit) - np.array(self.counts) * is_place
        for room, own in zip(rooms, lit, strict=True):
            usable = [at for at in room if costs[at] < math.inf]
            for pinned in (self.containers[at].pinned for at in usable):
                if ((staying := own - pinned * is_place) <= may_stay).all():
                    may_stay = may_stay - staying
                    yield [at for at in usable if self.containers[at].pinned == pinned]
                    break

    def _largest_first(self, left: Counts, container: Container) -> Counts:
        return self._joinings(left, container, 0)[0]


def _lightest(weights: np.ndarray, count: int) -> np.ndarray:
    """By how many are left out, what they weigh. Infinite for the places of a surplus, which are no services."""
    return np.concatenate([[0], np.cumsum(weights), np.full(count - len(weights), math.inf)])


def _less(counts: Counts, taken: Counts) -> Counts:
    return tuple(max(count - gone, 0) for count, gone in zip(counts, taken, strict=True))


@lru_cache(maxsize=1 << 14)
def _fullest(rates: Counts, counts: Counts, space: int, shared: bool, most: int) -> Sequence[Counts]:
    if shared:
        return list(islice(_fillings(rates, counts, space, math.inf), most + 1))
    fitting = [at for at, rate in enumerate(rates) if counts[at] and rate <= space]
    return [tuple(int(rate == at) for rate in range(len(rates))) for at in fitting] or [(0,) * len(rates)]


def _fillings(rates: Counts, counts: Counts, space: int, too_much_left: float) -> Iterator[Counts]:
    """`too_much_left` is the lowest rate so far of which a service was left out."""
    if space - sum(map(mul, rates, counts)) >= too_much_left:
        return
    if not any(counts):
        yield counts
        return
    most = counts[0] and min(counts[0], space // rates[0])
    for count in range(most, -1 if any(counts[1:]) else most - 1, -1):
        limit = rates[0] if count < counts[0] else too_much_left
        yield from ((count, *rest) for rest in _fillings(rates[1:], counts[1:], space - count * rates[0], limit))
