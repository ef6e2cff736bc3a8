"""Rates as whole numbers, and those at which a request needs another carrier."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from rwa.base import limits
from rwa.model.instance import Instance
from rwa.model.modes import Mode
from rwa.model.parts import Demand

KBPS = 10**6
"""In one Gbit/s."""
_MOST_SUMS = 1 << 20


def kbps(gbps: float | None) -> int:
    return max(round((gbps or 0) * KBPS), 1)


def gbps_of(rate: int) -> float:
    return rate / KBPS if rate % KBPS else rate // KBPS


def modes_for(instance: Instance, demand: Demand) -> list[Mode]:
    return [mode for mode in instance.modes if mode.name in demand.modes or not demand.modes]


def tiers_between(modes: Sequence[Mode], least: int, most: int) -> list[int]:
    """A tier is the highest rate that takes the same carriers in every mode. These cover the rates in a range."""
    carriers = {kbps(mode.gbps) for mode in modes}
    top = min(-(-most // each) * each for each in carriers)
    return sorted({tier for each in carriers for tier in range(-(-least // each) * each, top + 1, each)})


def useful_tiers(
    instance: Instance, modes: Sequence[Mode], rates: Sequence[int], counts: Sequence[int], may_split: bool
) -> list[int]:
    """Those that some cheapest packing needs. The `rates` fall.

    A request `may_split` where its carriers would cost the same as requests of their own.
    """
    slots = min(instance.wavelengths or limits.WIDTH, limits.WIDTH) - instance.guard_slots
    widest = max(slots // mode.slots * kbps(mode.gbps) for mode in modes)
    total = sum(rate * count for rate, count in zip(rates, counts, strict=True))
    top = max(min(total, widest, _unsplit(modes, rates, counts) if may_split else total), rates[0])
    tiers, unit = tiers_between(modes, rates[-1], top), math.gcd(*rates)
    if tiers[-1] // unit > _MOST_SUMS:
        return tiers
    sums, within = 1, (2 << tiers[-1] // unit) - 1  # as bits, the sums that some of the services have
    for rate, count in zip(rates, counts, strict=True):
        for _ in range(min(count, tiers[-1] // rate)):
            sums = (sums | sums << rate // unit) & within
    return [tier for below, tier in pairwise([0, *tiers]) if (sums & (2 << tier // unit) - 1) >> below // unit + 1]


def _unsplit(modes: Sequence[Mode], rates: Sequence[int], counts: Sequence[int]) -> int:
    """Above this, some of a request's services fill whole carriers in every mode, and could as well go alone."""
    full = math.lcm(*(kbps(mode.gbps) for mode in modes))
    if all(higher % lower == 0 for higher, lower in pairwise([full, *rates])):
        return full
    rounds = [math.lcm(rate, full) for rate in rates]
    return max(sum(min(n * rate, whole - rate) for rate, n, whole in zip(rates, counts, rounds, strict=True)), *rounds)
