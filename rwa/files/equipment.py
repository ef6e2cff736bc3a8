"""A network under GNPy's equipment: its grid, its modes and the impairments of its fibres."""

from __future__ import annotations

import logging
import math
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rwa.base import checks, limits
from rwa.base.errors import InputError
from rwa.files.names import Names
from rwa.files.physics import SQUARED, Figures, Physics, Section
from rwa.files.records import Records
from rwa.files.services import Offer, Services
from rwa.files.source import Source
from rwa.model.grid import Grid
from rwa.model.instance import Instance
from rwa.model.modes import Mode, Signal

log = logging.getLogger("rwa.progress")
_SLOT_HZ = 12.5e9
_PIECES = 8
_SPARE_DB = 0.0001
"""For floating point. The sum over sections itself errs on the safe side."""
_SHAPING = ("baud_rate", "roll_off", "equalization_offset_db", "tx_channel_power_max_dbm")
_RECEIVING = ("rx_channel_power_min_dbm", "rx_channel_power_max_dbm")


def equipped(
    network: Instance,
    source: Source,
    names: Names,
    listed: Records | None,
    path: Path,
    transceiver: str | None,
    notes: list[str],
) -> Instance:
    """Also gives the traffic that is `listed` its services' names, modes and routes."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such equipment file")
    log.info("GNPy designs the amplifiers")
    physics = Physics(source, path)
    sites = _sites(network, physics)
    sections = _sections(network, physics, sites)
    services = Services(network, sites, physics.sections, _Catalogue(physics, transceiver).offers, notes)
    offers = services.apply(listed, names)
    limits.check(len(offers), limits.MODES, "modes")
    modes, impairments = _modes(physics, offers)
    fibres = [
        replace(fibre, impairments=impairments[at], section=physics.sections[at].name)
        for fibre, at in zip(network.fibres, sections, strict=True)
    ]
    uids, uses = {site: uid for uid, site in sites.items()}, Counter(physics.cities.values())
    places = {sites[uid]: city for uid, city in physics.cities.items() if city and uses[city] == 1}
    nodes = [
        replace(
            node, place=places.get(node.id) or _bare(node.id), transceiver=physics.transceiver_at(uids.get(node.id, ""))
        )
        for node in network.nodes
    ]
    low, high = physics.band()
    spectrum: dict[str, Any] = {"grid": Grid(round(193.1 + low * 0.00625, 6), 12.5), "wavelengths": (high - low) // 2}
    return replace(network, nodes=nodes, fibres=fibres, duplex=True, modes=modes, guard_slots=0, **spectrum)


def _bare(uid: str) -> str:
    return uid[5:].strip(" _") or uid if uid.lower().startswith("roadm") else uid


def _sites(network: Instance, physics: Physics) -> dict[str, str]:
    """Node ids by GNPy's uid. They differ for a workbook, whose ROADMs GNPy names itself."""
    ids = {node.id for node in network.nodes}
    sites = {uid: uid if uid in ids else _bare(uid) for uid in physics.cities}
    if unknown := [uid for uid, site in sites.items() if site not in ids]:
        raise InputError(
            f"GNPy finds a site {unknown[0]!r} that is not read as one; convert the network to GNPy's JSON"
        )
    return sites


def _sections(network: Instance, physics: Physics, sites: dict[str, str]) -> list[int]:
    """The position of each fibre's section. Parallel ones are told apart by their length."""
    left: dict[tuple[str, str], dict[int, Section]] = defaultdict(dict)
    for at, section in enumerate(physics.sections):
        left[sites[section.source], sites[section.target]][at] = section
    found = []
    for fibre in network.fibres:
        if not (between := left[fibre.source, fibre.target]):
            raise InputError(f"GNPy finds no line from {fibre.source!r} to {fibre.target!r}; leave out --links")
        found.append(min((abs(section.km - (fibre.length_km or 0)), at) for at, section in between.items())[1])
        del between[found[-1]]
    return found


class _Catalogue:
    def __init__(self, physics: Physics, default: str | None) -> None:
        self.physics, self.default = physics, default
        if default is not None:
            self._known(default)

    def _known(self, name: str | None) -> str:
        known = self.physics.transceivers
        if name is None and len(known) == 1:
            return known[0]
        if name is None or name not in known:
            start = "choose a transceiver with --transceiver" if name is None else f"unknown transceiver {name!r}"
            raise InputError(f"{start}; the equipment has {', '.join(map(repr, known)) or 'none'}")
        return name

    def offers(self, transceiver: str | None, mode: str | None, spacing: Any) -> list[Offer]:
        """Unless a spacing is asked for: each mode's least, and the network's own, which may reach further."""
        name = self._known(transceiver or self.default)
        known = self.physics.modes_of(name)
        if not (modes := [each for each in known if mode in (None, each["format"])]):
            raise InputError(f"{name} has no mode {mode!r}; it has {', '.join(repr(each['format']) for each in known)}")
        asked = None if spacing is None else checks.positive(float(spacing), "spacing")
        found = [
            Offer(name, each["format"], math.ceil(hz / _SLOT_HZ - 1e-6), hz > each["min_spacing"])
            for each in modes
            for hz in ([asked] if asked else [each["min_spacing"], self.physics.spacing])
            if hz >= each["min_spacing"]
        ]
        if not found:
            raise InputError(f"no mode of {name} that it may use fits its spacing of {(asked or 0) / 1e9:g} GHz")
        return list(dict.fromkeys(found))


def _modes(physics: Physics, offers: dict[Offer, str]) -> tuple[list[Mode], list[Any]]:
    """The modes, and each section's impairments. Modes that fill the band alike share one table of noise."""
    tables: dict[tuple, tuple[str, list[Figures]]] = {}
    impairments: list[dict[str, float]] = [{} for _ in physics.sections]
    modes = []
    for done, (offer, name) in enumerate(offers.items(), 1):
        stated = next(each for each in physics.modes_of(offer.transceiver) if each["format"] == offer.mode)
        if stated.get("detailed_rx"):
            raise InputError(f"the mode {name!r} has a detailed receiver model, which is not supported")
        key = (offer.transceiver, offer.slots, *map(stated.get, _SHAPING + _RECEIVING))
        if key not in tables:
            log.info("GNPy computes %d sections for mode %d of %d: %s", len(impairments), done, len(offers), name)
            tables[key] = (
                f"noise {len(tables) + 1}",
                physics.figures(offer.transceiver, offer.mode, offer.slots * _SLOT_HZ),
            )
        (noise, figures), bandwidth = tables[key], stated["baud_rate"] / _SLOT_HZ
        penalties = stated.get("penalties") or {}
        if unknown := penalties.keys() - figures[0].sums.keys():
            raise InputError(f"the mode {name!r} has a penalty for {min(unknown)}, which is not supported")
        for sums, section in zip(impairments, figures, strict=True):
            sums[noise] = math.log1p(bandwidth * section.noise)
            for kind in penalties:
                if section.sums[kind] < 0:
                    raise InputError("a section has negative dispersion, which is not supported with penalties")
                sums[_label(kind)] = max(section.sums[kind], sums.get(_label(kind), 0))
        own = 10 ** (-stated["tx_osnr"] / 10) + max(section.own_noise for section in figures)
        points = tuple(
            (_label(kind), _penalty(kind, table, max(section.at_end.get(kind, 0) for section in figures)))
            for kind, table in penalties.items()
        )
        signal = Signal(noise, bandwidth, own, stated["OSNR"] + physics.margin_db + _SPARE_DB, points)
        modes.append(Mode(name, stated["bit_rate"] / 1e9, offer.slots, None, (), signal, offer.transceiver, offer.mode))
    return modes, impairments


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
