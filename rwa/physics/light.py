"""A band full of carriers on its way through GNPy's elements.

What an element does to the light depends only on the powers that enter it. A ROADM evens those out, so most routes
enter a section alike, and GNPy computes it once for all of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np
from gnpy.core.info import create_input_spectral_information, demuxed_spectral_information
from gnpy.core.parameters import TransceiverRole
from gnpy.topology.request import propagate

from rwa.physics.network import Band, Physics, Section

_DECIMALS_OF_DB = 7


class Passage(NamedTuple):
    """What one ROADM or one line does to each carrier, in GNPy's units."""

    powers: np.ndarray
    """Those that leave it."""
    share: np.ndarray
    """Of the signal in them, as against the signal that entered."""
    roadm_noise: np.ndarray
    """Relative to the signal, in 0.1 nm."""
    dispersion: np.ndarray
    pmd_squared: np.ndarray
    pdl_squared: np.ndarray


def key_of(powers: np.ndarray) -> bytes:
    return np.round(10 * np.log10(powers), _DECIMALS_OF_DB).tobytes()


class Comb:
    """The carriers of one request that lie within one band."""

    def __init__(self, request: Any, band: Band) -> None:
        asked = ("f_min", "f_max", "roll_off", "baud_rate", "spacing", "tx_osnr", "tx_power", "required_osnr_db_01nm")
        receiving = ("penalties", "rx_channel_power_min_dbm", "rx_channel_power_max_dbm", "detailed_rx")
        everything = create_input_spectral_information(
            **{name: getattr(request, name) for name in asked + receiving}, delta_pdb=request.offset_db
        )
        self._band = {"f_min": band[0], "f_max": band[1]}
        self._sent = demuxed_spectral_information(everything, self._band)
        self._known: dict[tuple[object, bytes], Passage] = {}

    def __bool__(self) -> bool:
        return self._sent is not None

    @property
    def sent(self) -> np.ndarray:
        """The powers that leave the transmitter."""
        return self._sent.pch

    def share_passages(self, other: Comb) -> None:
        """With a comb that differs only in what its receiver needs."""
        self._known = other._known

    def _light(self, powers: np.ndarray) -> Any:
        light = demuxed_spectral_information(self._sent, self._band)
        light.pch = powers.copy()
        return light

    def through_roadm(self, roadm: Any, before: str, after: str, powers: np.ndarray) -> Passage:
        if (key := ((roadm.uid, before, after), key_of(powers))) not in self._known:
            light = copy(roadm)(self._light(powers), degree=after, from_degree=before)
            osnr = roadm.get_impairment("roadm-osnr", light.frequency, from_degree=before, degree=after)
            self._known[key] = _passage(light, np.zeros(len(powers)) if osnr is None else 10 ** (-osnr / 10))
        return self._known[key]

    def through_line(self, section: Section, powers: np.ndarray) -> Passage:
        if (key := (section, key_of(powers))) not in self._known:
            light = self._light(powers)
            for element in section.line[1:-1]:
                light = copy(element)(light)  # an amplifier that saturates keeps its lower gain
            self._known[key] = _passage(light, np.zeros(len(powers)))
        return self._known[key]

    def margin_db(self, sender: Any, route: Sequence[Section], receiver: Any) -> float:
        """Of the worst carrier, by GNPy's receiver."""
        passages, powers, before = [], self.sent, sender.uid
        for section in route:
            passages.append(self.through_roadm(section.line[0], before, section.first, powers))
            passages.append(self.through_line(section, passages[-1].powers))
            powers, before = passages[-1].powers, section.last
        passages.append(self.through_roadm(route[-1].line[-1], before, receiver.uid, powers))
        total = Passage(*map(np.array, zip(*passages, strict=True)))
        light, receiver = self._light(passages[-1].powers), copy(receiver)
        light.add_ase(light.pch * (1 / total.share.prod(axis=0) - 1))
        light.pch, light.chromatic_dispersion = passages[-1].powers, total.dispersion.sum(axis=0)
        light.pmd, light.pdl = np.sqrt(total.pmd_squared.sum(axis=0)), np.sqrt(total.pdl_squared.sum(axis=0))
        with np.errstate(divide="ignore"):
            receiver(light, role=TransceiverRole.RECEIVER)
            receiver.update_snr(-10 * np.log10(total.roadm_noise.sum(axis=0)), light.tx_osnr)
        receiver.calc_feasibility(light)
        return float(np.min(receiver.remaining_margin))


def _passage(light: Any, roadm_noise: np.ndarray) -> Passage:
    share = light.signal / light.pch
    return Passage(light.pch, share, roadm_noise, light.chromatic_dispersion, light.pmd**2, light.pdl**2)


class Carriers:
    """One mode of a transceiver at one spacing, in each band that a route may leave it."""

    def __init__(self, physics: Physics, request: Any, like: Carriers | None = None) -> None:
        """`like` are carriers that fill the band in the same way."""
        self.physics, self.request, self._like = physics, request, like
        self._combs: dict[Band, Comb] = {}

    def within(self, band: Band) -> Comb:
        if band not in self._combs:
            self._combs[band] = Comb(self.request, band)
            if self._like:
                self._combs[band].share_passages(self._like.within(band))
        return self._combs[band]

    def along(self, route: Sequence[Section]) -> Comb:
        """GNPy sends only what every amplifier of the route passes."""
        bands = [section.amplified for section in route if section.amplified] or [self.physics.unamplified]
        return self.within((max(low for low, _ in bands), min(high for _, high in bands)))

    def margin_from_scratch(self, sender: Any, route: Sequence[Section], receiver: Any) -> float:
        """By GNPy's own propagation from end to end, with nothing reused."""
        line = [route[0].line[0], *(element for section in route for element in section.line[1:])]
        path = [copy(element) for element in (sender, *line, receiver)]
        propagate(path, self.request, self.physics.equipment)
        return float(np.min(path[-1].remaining_margin))
