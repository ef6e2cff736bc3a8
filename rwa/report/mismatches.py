"""What prices by channel show: fibres that have room, but not on the same wavelengths."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rwa.model.plan import ChannelPrices, Plan
from rwa.objectives.wording import unit_of
from rwa.report import equipment, words

_NAMED, _RANGES_NAMED = 3, 3


def spelt_out(listed: Sequence[ChannelPrices], rows: int, wavelengths: int) -> np.ndarray:
    """By [position, slot]."""
    table = np.zeros((rows, wavelengths))
    for entry in (entry for entry in listed if 0 <= entry.position < rows):
        for first, price in zip(entry.wavelengths, entry.prices, strict=False):
            table[entry.position, first - 1 :] = price
    return table


def open_channels(plan: Plan, existing_only: bool = False) -> np.ndarray:
    """By [fibre, slot], whether it is neither unavailable nor lit."""
    closed, size = equipment.closed_slots(plan, existing_only), plan.wavelengths // 8 + 1
    packed = np.frombuffer(b"".join((bits >> 1).to_bytes(size, "little") for bits in closed), np.uint8)
    return np.unpackbits(packed.reshape(len(closed), size), axis=1, count=plan.wavelengths, bitorder="little") == 0


def in_words(plan: Plan) -> list[str]:
    """A sentence for each of the few fibres with room whose prices are highest, with the neighbour that it misses."""
    if not plan.certificate.channel_prices:
        return []
    fibres, shown_as = plan.instance.fibres, words.shown_as(plan)
    prices = np.zeros((len(fibres), plan.wavelengths))
    np.add.at(prices, shown_as, spelt_out(plan.certificate.channel_prices, *prices.shape))
    prices *= open_channels(plan, existing_only=True)
    # Slots are room only in a block that the narrowest new lightpath would fit.
    width = min((path.slots for path in plan.lightpaths if not path.existing), default=1)
    free = [_in_blocks(row, width) for row in open_channels(plan)]
    with_room = [at for at in words.shown(plan) if free[at].any()]

    def name(at: int) -> str:
        return f"{fibres[at].source} {words.arrow(plan)} {fibres[at].target}"

    def room(at: int) -> str:
        return f"{name(at)} is free on {unit_of(plan)}{'s' if free[at].sum() > 1 else ''} {_ranges(free[at])}"

    sentences, said = [], set[frozenset[int]]()
    for at in sorted((at for at in with_room if prices[at].any()), key=lambda at: -prices[at].sum()):
        missed = [o for o in with_room if _adjoin(plan, at, o) and not _in_blocks(free[at] & free[o], width).any()]
        other = max(missed, key=lambda other: prices[at] @ free[other] + prices[other] @ free[at], default=None)
        if other is None:
            sentences.append(f"{room(at)}, but the routes through it compete for {_ranges(prices[at] > 0)}")
        elif (pair := frozenset((at, other))) not in said:
            said.add(pair)
            sentences.append(f"{room(at)}, but {room(other)}, so no lightpath fits on both")
        if len(sentences) == _NAMED:
            break
    return sentences


def _in_blocks(is_free: np.ndarray, width: int) -> np.ndarray:
    """By slot, whether it is one of so many free ones side by side."""
    starts = np.convolve(is_free, np.ones(width), "valid") == width
    return np.convolve(starts, np.ones(width)) > 0


def _adjoin(plan: Plan, one: int, other: int) -> bool:
    """Whether a route can take one after the other."""
    first, second = plan.instance.fibres[one], plan.instance.fibres[other]
    if len({first.source, first.target} & {second.source, second.target}) != 1:
        return False
    return plan.instance.duplex or first.target == second.source or second.target == first.source


def _ranges(chosen: np.ndarray) -> str:
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2).tolist()
    named = [f"{first + 1}-{end}" if end > first + 1 else str(end) for first, end in edges]
    return ", ".join(named[:_RANGES_NAMED]) + " and others" * (len(named) > _RANGES_NAMED)
