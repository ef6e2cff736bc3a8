"""At most what any packing of one group's services costs. Rates are in kbit/s, and costs are whole numbers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import accumulate, chain, islice
from operator import mul
from typing import NamedTuple

import numpy as np

from rwa.verification.clock import Clock

_MOST_STEPS, _MOST_MIXES, _COVER_STEPS = 40_000_000, 20_000, 10_000
_NEVER, _BITS, _MOST_SUMS = 1 << 61, 59, 1 << 20
_STATES_PER_STEP = 2000


class Bin(NamedTuple):
    cost: int
    space: int
    pinned: tuple[int, ...]
    """By sort, the services that it takes without using that space."""
    takes: tuple[bool, ...]
    """By sort, whether it may go into that space."""


class Waiting(NamedTuple):
    rates: Sequence[int]
    counts: Sequence[int]
    shared: bool
    """If not, only one goes into a bin's space."""
    may_be_split: bool = False
    """Whether only their volume is to count."""
    weights: Sequence[Sequence[int]] | None = None
    """By sort and rising, where a service may pay its weight and be left out."""

    @property
    def total(self) -> int:
        return sum(map(mul, self.rates, self.counts))


def full_rates(carriers: Sequence[int], least: int, most: int) -> list[int]:
    """From `least` on, the rates that fill the carriers of some mode, until `most` is reached."""
    found = {each * n for each in carriers for n in range(math.ceil(least / each), math.ceil(most / each) + 1)}
    last = min(rate for rate in found if rate >= most)
    return sorted(rate for rate in found if rate <= last)


def rates_worth_trying(services: Waiting, carriers: Sequence[int], widest: int, may_split: bool) -> list[int]:
    """For new requests. `widest` is the highest rate that the slots of a fibre can hold.

    With no guard slots, a request `may_split`: services whose rates add up to whole carriers in every mode can go
    beside the others on the same routes, at the same cost. So only requests with no such part need be tried.
    """
    rates, most = sorted(services.rates), min(services.total, widest)
    if may_split:
        whole = math.lcm(*carriers)
        if all(higher % lower == 0 for lower, higher in zip(rates, [*rates[1:], whole], strict=True)):
            most = min(most, whole)
        else:
            short = sum(min(rate * n, math.lcm(rate, whole) - rate) for rate, n in zip(*services[:2], strict=True))
            most = min(most, max(short, *(math.lcm(rate, whole) for rate in rates)))
    tried, unit = full_rates(carriers, rates[0], max(most, rates[-1])), math.gcd(*rates)
    if tried[-1] // unit > _MOST_SUMS:
        return tried
    is_sum = np.arange(tried[-1] // unit + 1) == 0
    for rate, count in zip(*services[:2], strict=True):
        for _ in range(min(count, tried[-1] // rate)):
            is_sum[rate // unit :] |= is_sum[: -rate // unit].copy()
    return [
        rate
        for below, rate in zip([0, *tried], tried, strict=False)
        if is_sum[below // unit + 1 : rate // unit + 1].any()
    ]


def least_cost(services: Waiting, new: Sequence[Bin], lit: Sequence[Sequence[Bin]], clock: Clock) -> int | None:
    """Any number of each `new` bin may be taken, and one of each list that is `lit`. None if no packing exists."""
    states = math.prod(count + 1 for count in services.counts)
    if states == 1:
        return 0
    if services.may_be_split:
        return _by_volume(services, new, lit)
    stages, left = list[dict[tuple[int, ...], int]](), _MOST_STEPS // states
    mixes = chain.from_iterable(_mixes(services, each) for each in new)
    if left < _MOST_MIXES and len(list(islice(mixes, left + 1))) > left:  # that is quick to find out
        return _by_volume(services, new, lit)
    for bins in [new, *lit]:
        loads = _loads(services, bins, min(_MOST_STEPS // states, _MOST_MIXES), clock)
        if loads is None or (left := left - len(loads)) < 0:
            return _by_volume(services, new, lit)
        stages.append(loads)
    dearest = max((cost for loads in stages for cost in loads.values()), default=0) * sum(services.counts)
    dearest += sum(map(sum, services.weights or ()))
    shift = max(dearest.bit_length() - _BITS, 0)  # rounding down is safe
    least = _left_out(services, shift)

    def after(taken: Sequence[int], times: int, cost: int) -> np.ndarray:
        clock.spend(states // _STATES_PER_STEP)
        rest = least
        for axis, count in enumerate(taken):
            if count:
                rest = rest.take(np.arange(-count * times, rest.shape[axis] - count * times), axis, mode="clip")
        return rest + times * (cost >> shift)

    for taken, cost in stages[0].items():
        useful = max((math.ceil(n / per) for n, per in zip(services.counts, taken, strict=True) if per), default=0)
        for power in range(useful.bit_length()):
            least = np.minimum(least, after(taken, 1 << power, cost))
    for loads in stages[1:]:
        least = reduce(np.minimum, (after(taken, 1, cost) for taken, cost in loads.items()), least)
    return None if least.flat[-1] >= _NEVER else int(least.flat[-1]) << shift


def _left_out(services: Waiting, shift: int) -> np.ndarray:
    """By how many of each sort are left over, what that costs."""
    least = np.full([count + 1 for count in services.counts], _NEVER)
    sums = [[total >> shift for total in accumulate(own, initial=0)] for own in services.weights or [()] * least.ndim]
    least[tuple(slice(len(own)) for own in sums)] = reduce(np.add.outer, map(np.array, sums))
    return least


def _loads(services: Waiting, bins: Sequence[Bin], most: int, clock: Clock) -> dict[tuple[int, ...], int] | None:
    """What one of the bins can take, with its cost, unless as little buys more. None if a bin has too many."""
    kept, table = dict[tuple[int, ...], int](), np.empty((0, len(services.rates)), np.int64)
    for each in sorted(bins, key=lambda each: (each.cost, -sum(map(mul, services.rates, each.pinned)), -each.space)):
        if len(mixes := list(islice(_mixes(services, each), most + 1))) > most:
            return None
        clock.spend(len(mixes) * (1 + len(table)) // _STATES_PER_STEP)
        if fresh := [taken for taken in mixes if taken not in kept and not (table >= taken).all(axis=1).any()]:
            kept |= dict.fromkeys(fresh, each.cost)
            table = np.vstack([table, fresh])
    return kept


def _mixes(services: Waiting, into: Bin) -> Iterator[tuple[int, ...]]:
    """By sort, what a bin takes when nothing more fits."""
    rates = services.rates
    free = [max(count - own, 0) * takes for count, own, takes in zip(services.counts, *into[2:], strict=True)]
    if not services.shared:
        fitting = [at for at, rate in enumerate(rates) if free[at] and rate <= into.space] or [-1]
        yield from (tuple(own + (at == one) for at, own in enumerate(into.pinned)) for one in fitting)
        return
    unfinished: list[tuple[tuple[int, ...], int]] = [((), into.space)]
    while unfinished:
        taken, space = unfinished.pop()
        at = len(taken)
        left_at_least = space - sum(map(mul, rates[at:], free[at:]))
        if any(count < most and rate <= left_at_least for count, most, rate in zip(taken, free, rates, strict=False)):
            continue
        if at == len(rates):
            yield tuple(count + own for count, own in zip(taken, into.pinned, strict=True))
            continue
        most = free[at] and min(free[at], space // rates[at])
        unfinished += [((*taken, n), space - n * rates[at]) for n in range(most * (not any(free[at + 1 :])), most + 1)]


def _by_volume(services: Waiting, new: Sequence[Bin], lit: Sequence[Sequence[Bin]]) -> int:
    """As if services could be split, and whatever is lit cost nothing."""
    held = sum(max(each.space + sum(map(mul, services.rates, each.pinned)) for each in choices) for choices in lit)
    if services.weights:
        return _by_weight(services.rates, services.weights, new, held)
    if (needed := services.total - held) <= 0 or not new:
        return 0
    unit = max(math.gcd(*(each.space for each in new)), math.ceil(Fraction(needed, _COVER_STEPS)))
    sizes, least = [(math.ceil(Fraction(each.space, unit)), each.cost) for each in new], [0]
    while (len(least) - 1) * unit < needed:
        least.append(min(cost + least[max(len(least) - size, 0)] for size, cost in sizes))
    return least[-1]


def _by_weight(rates: Sequence[int], weights: Sequence[Sequence[int]], new: Sequence[Bin], held: int) -> int:
    """The bits that weigh most take what is lit. Each other pays its weight, or its share of the thriftiest bin."""
    bits = Counter[Fraction]()
    for rate, own in zip(rates, weights, strict=True):
        for weight, count in Counter(own).items():
            bits[Fraction(weight, rate)] += count * rate
    carried, least = [Fraction(each.cost, each.space) for each in new], Fraction(0)
    for worth in sorted(bits, reverse=True):
        least += max(bits[worth] - held, 0) * min([worth, *carried])
        held = max(held - bits[worth], 0)
    return math.ceil(least)
