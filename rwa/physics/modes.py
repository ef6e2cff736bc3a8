"""GNPy's modes as ours: what a receiver needs, over sums that err on the safe side."""

from __future__ import annotations

import logging
import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from rwa.base.errors import InputError
from rwa.model.modes import Mode, Signal
from rwa.physics.figures import DISPERSION, SQUARED, Figures
from rwa.physics.light import Carriers
from rwa.physics.network import Band, Physics, Section

log = logging.getLogger("rwa.progress")
SLOT_HZ = 12.5e9
_PIECES = 8
_SPARE_DB = 0.0001
"""For floating point. The sum over sections itself errs on the safe side."""
_SHAPING = ("baud_rate", "roll_off", "equalization_offset_db", "tx_channel_power_min_dbm", "tx_channel_power_max_dbm")


class Offer(NamedTuple):
    """A transceiver's mode at one spacing."""

    transceiver: str
    mode: str
    slots: int
    widened: bool


class Measured:
    """The offers as modes. Those that fill the band alike share one table of noise."""

    def __init__(self, physics: Physics, offers: Mapping[Offer, str], sites: Mapping[str, str], band: Band) -> None:
        """`offers` have their names, and `sites` are node ids by GNPy's uid."""
        self._physics, self._sites, self._band = physics, sites, band
        self.impairments: dict[Section, dict[str, float]] = {section: {} for section in physics.lines}
        self.carriers: dict[str, Carriers] = {}
        self.shortfall_db: dict[str, float] = defaultdict(float)
        """By site, as in `Figures`."""
        alike = defaultdict(list)
        for offer in offers:
            if self._stated(offer).get("detailed_rx"):
                raise InputError(f"the mode {offers[offer]!r} has a detailed receiver model, which is not supported")
            alike[offer.transceiver, offer.slots, *map(self._stated(offer).get, _SHAPING)].append(offer)
        modes: dict[Offer, Mode] = {}
        for number, group in enumerate(alike.values(), 1):
            log.info("GNPy computes %d sections for table %d of %d", len(physics.sections), number, len(alike))
            figures, noise = self._figures({offer: offers[offer] for offer in group}), f"noise {number}"
            for section, sums in self.impairments.items():
                sums[noise] = figures.of_section[section].loss
            modes |= {offer: self._mode(offer, offers[offer], figures, noise) for offer in group}
        self.modes = [modes[offer] for offer in offers]

    def _stated(self, offer: Offer) -> dict[str, Any]:
        return next(each for each in self._physics.modes_of(offer.transceiver) if each["format"] == offer.mode)

    def _required_db(self, offer: Offer) -> float:
        return self._stated(offer)["OSNR"] + self._physics.margin_db + _SPARE_DB

    def _figures(self, group: Mapping[Offer, str]) -> Figures:
        physics, first = self._physics, None
        for offer, name in group.items():
            with physics.asking(f"the mode {offer.mode!r} of {offer.transceiver}"):
                request = physics.request(offer.transceiver, offer.mode, offer.slots * SLOT_HZ)
            self.carriers[name] = Carriers(physics, request, like=first)
            first = first or self.carriers[name]
        assert first is not None
        bearable = math.log1p(first.request.baud_rate / SLOT_HZ * 10 ** (-min(map(self._required_db, group)) / 10))
        with physics.asking(f"the mode {offer.mode!r} of {offer.transceiver}"):
            figures = Figures(physics, first, bearable)
        for roadm, shortfall in figures.shortfall_db.items():
            self.shortfall_db[self._sites[roadm]] = max(self.shortfall_db[self._sites[roadm]], shortfall)
        return figures

    def _mode(self, offer: Offer, name: str, figures: Figures, noise: str) -> Mode:
        stated = self._stated(offer)
        penalties = stated.get("penalties") or {}
        if unknown := penalties.keys() - {DISPERSION, *SQUARED}:
            raise InputError(f"the mode {name!r} has a penalty for {min(unknown)}, which is not supported")
        for section, sums in self.impairments.items():
            worst = figures.of_section[section]
            if DISPERSION in penalties and worst.least_dispersion < 0:
                raise InputError(f"{section.name!r} has negative dispersion, which is not supported with penalties")
            sums |= {_label(kind): max(worst.sums[kind], sums.get(_label(kind), 0)) for kind in penalties}
        points = tuple((_label(k), _penalty(k, table, figures.at_end.get(k, 0))) for k, table in penalties.items())
        own = 10 ** (-stated["tx_osnr"] / 10) + figures.own_noise
        low, high = self._physics.tuning_of(offer.transceiver)
        if (low := max(low, self._band[0])) >= (high := min(high, self._band[1])):
            raise InputError(f"{offer.transceiver} tunes to no frequency that the network amplifies")
        return Mode(
            name,
            stated["bit_rate"] / 1e9,
            offer.slots,
            signal=Signal(noise, stated["baud_rate"] / SLOT_HZ, own, self._required_db(offer), points),
            transceiver=offer.transceiver,
            trx_mode=offer.mode,
            not_at=tuple(site for roadm, site in self._sites.items() if not self._receives(stated, figures, roadm)),
            band_thz=(round(low / 1e12, 9), round(high / 1e12, 9)),
        )

    def _receives(self, stated: Mapping[str, Any], figures: Figures, roadm: str) -> bool:
        """Whether the site has a transceiver, and all light that reaches it lies within the receiver's window."""
        least, most = stated.get("rx_channel_power_min_dbm"), stated.get("rx_channel_power_max_dbm")
        window = -math.inf if least is None else least - 1e-9, math.inf if most is None else most + 1e-9
        received = figures.received_dbm[roadm]
        return bool(self._physics.transceivers_at[roadm]) and all(window[0] <= dbm <= window[1] for dbm in received)


def _label(kind: str) -> str:
    return f"{kind} squared" if kind in SQUARED else kind


def _penalty(kind: str, table: dict[str, list[float]], at_end: float) -> tuple[tuple[float, float], ...]:
    """GNPy's table over the sum of the sections' figures, and nowhere below it."""
    edges, db = np.array(table["up_to_boundary"], float), table["penalty_value"]
    start = math.sqrt(at_end)
    knots = np.append(start, edges[edges > start])
    if len(knots) == 1:
        return ((0, 100),)
    if kind not in SQUARED:
        return tuple(zip(knots.tolist(), np.maximum.accumulate(np.interp(knots, edges, db)).tolist(), strict=True))
    values = np.unique(np.linspace(knots[:-1], knots[1:], _PIECES + 1))
    lost = np.interp(values, edges, db)
    # Over the squares a straight piece bulges above its chord, by this much at most.
    bulge = np.abs(np.diff(lost)) * np.diff(values) / (4 * (values[:-1] + values[1:]))
    lost = np.maximum.accumulate(lost + np.maximum(np.append(bulge, 0), np.append(0, bulge)))
    return tuple(zip(np.maximum(values**2 - at_end, 0).tolist(), lost.tolist(), strict=True))
