"""A network under GNPy's equipment: its grid, its modes and the impairments of its fibres."""

from __future__ import annotations

import logging
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rwa.base import checks, limits
from rwa.base.checks import listing
from rwa.base.errors import InputError
from rwa.files.design import Design, paths_of
from rwa.files.names import Names
from rwa.files.records import Records
from rwa.files.services import Services
from rwa.files.source import Source
from rwa.model.grid import Grid
from rwa.model.instance import Instance
from rwa.model.parts import Node
from rwa.physics.modes import SLOT_HZ, Measured, Offer
from rwa.physics.network import ANCHOR_HZ, STEP_HZ, Library, Physics, Section
from rwa.physics.referee import GnpyReferee

log = logging.getLogger("rwa.progress")
_NOTABLE_DB = 0.5


def library_of(equipment: str | Path, design: Design) -> Library:
    sim_params = Path(design.sim_params) if design.sim_params else None
    return Library(Path(equipment), paths_of(design.extra_equipment), paths_of(design.extra_config), sim_params)


def equipped(
    network: Instance,
    source: Source,
    names: Names,
    listed: Records | None,
    library: Library,
    transceiver: str | None,
    notes: list[str],
) -> tuple[Instance, GnpyReferee, dict[str, float]]:
    """Also gives the traffic that is `listed` its services' names, modes and routes.

    The last result has, by mode, the cost that the equipment file states.
    """
    log.info("GNPy designs the amplifiers")
    physics = Physics(source.path, source.json if source.head.startswith("{") else {}, library)
    sites = _sites(network, physics)
    sections = _sections(network, physics, sites)
    network = replace(network, nodes=_nodes(network, physics, sites))
    offers = Services(network, sites, physics, _Catalogue(physics, transceiver).offers, names, notes).apply(listed)
    limits.check(len(offers), limits.MODES, "modes")
    steps = _spectrum(physics.sections)
    edges = ANCHOR_HZ + steps.start * STEP_HZ, ANCHOR_HZ + (steps[-1] + 2) * STEP_HZ
    measured = Measured(physics, offers, sites, edges)
    fibres = [
        replace(
            fibre,
            impairments=tuple(measured.impairments[section].items()),
            section=section.name,
            unavailable=_closed(section, steps, dark=section in physics.dark),
        )
        for fibre, section in zip(network.fibres, sections, strict=True)
    ]
    if physics.dark:
        notes.append(
            "warning: GNPy books the way back of all parallel lines on the first, so that only that one can be used; "
            f"left dark: {listing([repr(section.name) for section in sections if section in physics.dark])}"
        )
    _note_the_safe_side(measured, notes)
    spectrum: dict[str, Any] = {"grid": Grid(round(edges[0] / 1e12, 6), 12.5), "wavelengths": len(steps)}
    instance = replace(network, fibres=fibres, duplex=True, modes=measured.modes, guard_slots=0, **spectrum)
    return instance, GnpyReferee(physics, measured.carriers), _costs(physics, offers)


def _costs(physics: Physics, offers: dict[Offer, str]) -> dict[str, float]:
    stated = (
        (name, each)
        for o, name in offers.items()
        for each in physics.modes_of(o.transceiver)
        if each["format"] == o.mode
    )
    return {name: each["cost"] for name, each in stated if isinstance(each.get("cost"), int | float)}


def _closed(section: Section, steps: range, dark: bool) -> tuple[int, ...]:
    booked = range(0) if dark else section.steps[:-1]
    return tuple(slot for slot, step in enumerate(steps, 1) if step not in booked)


def _spectrum(sections: Sequence[Section]) -> range:
    """The first step of each slot that any section amplifies. They line up with the band that all share."""
    lows = [section.steps.start for section in sections]
    return range(min(lows) + (max(lows) - min(lows)) % 2, max(section.steps.stop for section in sections) - 1, 2)


def _nodes(network: Instance, physics: Physics, sites: dict[str, str]) -> list[Node]:
    uses = Counter(physics.cities.values())
    places = {sites[uid]: city for uid, city in physics.cities.items() if city and uses[city] == 1}
    first = {site: next(iter(physics.transceivers_at[uid]), None) for uid, site in sites.items()}
    return [
        replace(node, place=places.get(node.id) or _bare(node.id), transceiver=first.get(node.id))
        for node in network.nodes
    ]


def _note_the_safe_side(measured: Measured, notes: list[str]) -> None:
    if weak := [f"{site} ({db:.1f} dB)" for site, db in measured.shortfall_db.items() if db > _NOTABLE_DB]:
        notes.append(
            f"warning: light can arrive too weak for the ROADM's target at {listing(weak)}; "
            "every route onward is planned for the weakest"
        )
    if len({mode.band_thz for mode in measured.modes}) > 1:
        notes.append("warning: the transceivers tune to different ranges; only the part that they share is used")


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


def _sections(network: Instance, physics: Physics, sites: dict[str, str]) -> list[Section]:
    """Each fibre's. Parallel ones are told apart by their length."""
    left = defaultdict(list)
    for section in physics.lines:
        left[sites[section.source], sites[section.target]].append(section)
    found = []
    for fibre in network.fibres:
        if not (between := left[fibre.source, fibre.target]):
            raise InputError(f"GNPy finds no line from {fibre.source!r} to {fibre.target!r}; leave out --links")
        misfit = [abs(section.km - (fibre.length_km or 0)) for section in between]
        found.append(between.pop(misfit.index(min(misfit))))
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
            Offer(name, each["format"], math.ceil(hz / SLOT_HZ - 1e-6), hz > each["min_spacing"])
            for each in modes
            for hz in ([asked] if asked else [each["min_spacing"], self.physics.spacing])
            if hz >= each["min_spacing"]
        ]
        if not found:
            raise InputError(f"no mode of {name} that it may use fits its spacing of {(asked or 0) / 1e9:g} GHz")
        return list(dict.fromkeys(found))
