"""A certificate's prices by channel, as tables of whole numbers. Floats hold them exactly, and infinity is closed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from operator import mul
from typing import NamedTuple

import numpy as np

from rwa.base import limits
from rwa.model.plan import Certificate, ChannelPrices, Lightpath
from rwa.verification.routes import Fibres

_EXACT = 2**52
_MOST_DIGITS = 30


class OwnCosts(NamedTuple):
    """By fibre, what the objective itself charges."""

    per_slot: Sequence[Fraction] = ()
    per_lightpath: Sequence[Fraction] = ()


class BlockCosts(NamedTuple):
    """What a block of slots costs. A column is a first slot; those that could tell nothing new are left out."""

    on_fibre: np.ndarray
    passing: np.ndarray
    """By node."""


def channel_price_faults(certificate: Certificate, fibres: Fibres, wavelengths: int) -> Iterator[str]:
    by_fibre, by_node = certificate.channel_prices, certificate.node_channel_prices
    if by_node and not (fibres.instance.duplex and by_fibre):
        yield "the certificate has prices by channel for nodes, which hold only with duplex and beside the fibres'"
    if by_fibre and wavelengths * len(fibres) > limits.PRICED_CHANNELS:
        yield f"the certificate has prices by channel, which {limits.PRICED_CHANNELS:,} channels at most may have"
    for listed, count, what in ((by_fibre, len(fibres), "fibre"), (by_node, len(fibres.number), "node")):
        if len({entry.position for entry in listed}) < len(listed):
            yield f"the certificate has two lists of prices by channel for one {what}"
        for entry in listed:
            is_rising = all(one < other for one, other in pairwise([0, *entry.wavelengths, wavelengths + 1]))
            if not 0 <= entry.position < count:
                yield f"the certificate has prices by channel for {what} {entry.position}, which does not exist"
            elif not is_rising or len(entry.wavelengths) != len(entry.prices):
                yield f"the prices of {what} {entry.position} need one rising wavelength each, up to {wavelengths}"
            elif not all(0 <= price < math.inf for price in entry.prices):
                yield "the certificate has a price that is negative or not finite"


class ChannelTable:
    """Prices with too many digits are rounded down. They are then other prices, and prove their own bound."""

    def __init__(
        self, fibres: Fibres, given: Certificate, is_open: np.ndarray, widest: int, own: OwnCosts | None = None
    ) -> None:
        """`is_open` is by [fibre, slot]."""
        self._fibres, self._is_open, own = fibres, is_open & (fibres.twin >= 0)[:, None], own or OwnCosts()
        listed = {price for entry in (*given.channel_prices, *given.node_channel_prices) for price in entry.prices}
        exact = {price: Fraction(repr(float(price))) for price in listed}
        top = max([*exact.values(), *own.per_slot, *own.per_lightpath], default=0) or 1
        room = Fraction(_EXACT, 8 * len(fibres.number) * widest) / top
        self.unit = Fraction(10) ** min(
            math.floor(math.log10(room.numerator) - math.log10(room.denominator)), _MOST_DIGITS
        )
        """How many of its whole numbers make one."""
        whole = {price: math.floor(fraction * self.unit) for price, fraction in exact.items()}
        self._by_fibre = _spelt_out(given.channel_prices, whole, is_open.shape) * self._is_open
        self._by_node = _spelt_out(given.node_channel_prices, whole, (len(fibres.number), is_open.shape[1]))
        self._per_slot, self._fee = (
            np.array([math.floor(cost * self.unit) for cost in costs] or [0] * len(fibres), np.int64) for costs in own
        )

    def offered(self, most_load: np.ndarray | None = None) -> int:
        """The worth of all open channels; or, by fibre, of the dearest so many."""
        prices, cables = self._by_fibre, np.zeros(self._by_node.shape, np.int64)
        if most_load is not None:
            prices = -np.sort(-prices, axis=1) * (np.arange(prices.shape[1]) < most_load[:, None])
        if self._by_node.any():  # each pass through a node takes two of its open cables
            np.add.at(cables, self._fibres.tail, self._is_open)
        hubs = self._by_node > 0
        passes = sum(map(mul, self._by_node[hubs].tolist(), (cables[hubs] // 2).tolist()))
        return sum(prices[prices > 0].tolist()) + passes

    def blocks(self, width: int) -> BlockCosts:
        on_fibre = _sums(self._by_fibre, width) + (width * self._per_slot + self._fee)[:, None]
        on_fibre = np.where(_sums(self._is_open, width) == width, on_fibre, math.inf)
        if self._fibres.instance.duplex:
            on_fibre = on_fibre + on_fibre[self._fibres.twin]
        both = np.concatenate([on_fibre, _sums(self._by_node, width)])
        is_new = np.ones(both.shape[1], bool)
        is_new[1:] = (both[:, 1:] != both[:, :-1]).any(axis=0)
        both = both[:, is_new & (on_fibre < math.inf).any(axis=0)]
        return BlockCosts(*np.split(np.ascontiguousarray(both), [len(on_fibre)]))

    def is_free(self, path: Lightpath) -> bool:
        """Whether it pays no price."""
        route, block = list(path.fibres), slice(path.wavelength - 1, path.wavelength - 1 + path.slots)
        both_ways, passed = [*route, *self._fibres.twin[route]], self._fibres.head[route[:-1]]
        return not (self._by_fibre[both_ways, block].any() or self._by_node[passed, block].any())


def _spelt_out(listed: Sequence[ChannelPrices], whole: dict[float, int], shape: tuple[int, ...]) -> np.ndarray:
    table = np.zeros(shape, np.int64)
    for entry in listed:
        lengths = np.diff([1, *entry.wavelengths, shape[1] + 1])
        table[entry.position] = np.repeat([0, *(whole[price] for price in entry.prices)], lengths)
    return table


def _sums(table: np.ndarray, width: int) -> np.ndarray:
    """By first slot. A running sum may wrap around, and the differences are still right."""
    running = np.pad(np.cumsum(table, axis=1, dtype=np.int64), ((0, 0), (1, 0)))
    return running[:, width:] - running[:, :-width]
