"""Prices by channel in whole numbers, and as a certificate lists them."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from operator import mul
from typing import NamedTuple

import numpy as np

from rwa.model.plan import Certificate, ChannelPrices
from rwa.solver.channels.cells import Cells


class Tariff(NamedTuple):
    """Each price is a multiple of ten to the power `-digits`."""

    cells: Cells
    by_cell: np.ndarray
    """By [row, column]."""
    by_token: np.ndarray
    digits: int

    @property
    def scale(self) -> float:
        return 10.0**self.digits

    def worth(self) -> Fraction:
        """Of all that the cells hold."""
        priced = np.nonzero(self.by_cell)
        total = sum(map(mul, self.by_cell[priced].tolist(), self.cells.capacity[priced].tolist()))
        return total / Fraction(10) ** self.digits

    def added_to(self, certificate: Certificate, fibres: np.ndarray) -> Certificate:
        """`fibres` are by arc. With duplex, a cable's price stands on its first fibre."""
        links, shift = self.cells.links, self.cells.graph.shift
        rows = np.flatnonzero(self.by_cell.any(axis=1)).tolist()
        by_fibre = tuple(self._listed(row, fibres.item(row << shift)) for row in rows if row < links)
        by_node = tuple(self._listed(row, row - links) for row in rows if row >= links)
        # Even with no prices, the closed channels may prove something. An entry says to count them.
        by_fibre = by_fibre or (ChannelPrices(0, (), ()),)
        return replace(certificate, channel_prices=by_fibre, node_channel_prices=by_node)

    def _listed(self, row: int, position: int) -> ChannelPrices:
        """A price runs on across closed channels, where it does not count."""
        cells, is_link = self.cells, row < self.cells.links
        slots = np.flatnonzero(cells.is_priced[row, cells.column_of] | (not is_link))
        prices = self.by_cell[row, cells.column_of[slots]]
        changes = np.flatnonzero(np.diff(prices, prepend=0))
        written = (float(f"{price}e{-self.digits}") for price in prices[changes].tolist())
        return ChannelPrices(position, tuple((slots[changes] + 1).tolist()), tuple(written))
