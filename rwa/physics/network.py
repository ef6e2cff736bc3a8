"""A network as GNPy designs it: its sections, their bands, and the transceivers at its sites."""

from __future__ import annotations

import logging
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from gnpy.core import elements
from gnpy.core.parameters import SimParams
from gnpy.tools import json_io
from gnpy.tools.worker_utils import designed_network
from gnpy.topology.request import find_elements_common_range
from gnpy.topology.spectrum_assignment import BitmapValue, build_oms_list

from rwa.base.errors import InputError

ANCHOR_HZ, STEP_HZ = 193.1e12, 6.25e9
Band = tuple[float, float]
"""The lowest and the highest frequency, in Hz."""


class Library(NamedTuple):
    """The files that gnpy-path-request takes beside the network."""

    equipment: Path
    extra_equipment: Sequence[Path]
    extra_config: Sequence[Path]
    sim_params: Path | None

    @property
    def paths(self) -> list[Path]:
        return [self.equipment, *self.extra_equipment, *self.extra_config, *filter(None, [self.sim_params])]


@dataclass(frozen=True, eq=False)
class Section:
    """The line from one ROADM to the next."""

    source: str
    target: str
    name: str
    km: float
    line: Sequence[Any]
    """GNPy's elements, with both ROADMs."""
    amplified: Band | None
    """What all of its amplifiers pass, if it has any."""
    steps: range
    """The spectrum that GNPy books on it, in steps of 6.25 GHz from 193.1 THz."""

    @property
    def uids(self) -> list[str]:
        return [element.uid for element in self.line[1:-1]]

    @property
    def cities(self) -> set[str]:
        """Those of its amplifiers and splices."""
        return {element.location.city for element in self.line[1:-1] if element.location.city}

    @property
    def first(self) -> str:
        """The element that the ROADM at its start hands the light to."""
        return self.line[1].uid

    @property
    def last(self) -> str:
        """The element that the ROADM at its end has the light from."""
        return self.line[-2].uid


class Physics:
    def __init__(self, network_file: Path, document: Mapping[str, object], library: Library) -> None:
        """`document` is the network file's JSON; it is empty for a workbook."""
        for path in library.paths:
            if not path.is_file():
                raise InputError(f"{path}: there is no such {'equipment ' * (path == library.equipment)}file")
        self._sim_params: dict[str, Any] = {}
        with self.asking(library.sim_params):
            self._sim_params = json_io.load_json(library.sim_params) if library.sim_params else {}
            SimParams.set_params(self._sim_params)
        with self.asking(library.equipment):
            self.equipment = self._equipment(library)
        with self.asking(network_file):
            network = self._load(network_file, document)
            _refuse_unsupported(network)
            network = designed_network(self.equipment, network)[0]
            self._lines = build_oms_list(network, self.equipment)
            self.lines = [self._section(line) for line in self._lines]
        self.between: dict[tuple[str, str], Section] = {}
        """Of parallel lines only the first, since GNPy books the way back of each on that one."""
        for section in self.lines:
            self.between.setdefault((section.source, section.target), section)
        self.sections = list(self.between.values())
        self.dark = set(self.lines) - set(self.sections)
        self.transceivers_at = _transceivers_by_roadm(network)
        self.cities = {end.uid: end.location.city for s in self.lines for end in (s.line[0], s.line[-1])}
        defaults = self.equipment["SI"]["default"]
        self.margin_db, self.spacing = defaults.sys_margins, defaults.spacing
        self.unamplified: Band = defaults.f_min, defaults.f_max
        """What GNPy sends along a route that has no amplifier."""

    @staticmethod
    def _equipment(library: Library) -> Any:
        try:
            return json_io.load_equipments_and_configs(library.equipment, *map(list, library[1:3]))
        except KeyError as error:
            if not str(missing := error.args[0]).endswith(".json"):
                raise
            raise InputError(f"{library.equipment} refers to {missing}; give that file with --extra-config") from error

    def _load(self, network_file: Path, document: Mapping[str, object]) -> Any:
        if "metadata" not in document:
            return json_io.load_network(network_file, self.equipment)
        # GNPy's own CONUS file has this member, and fails GNPy's schema for it.
        valid = {key: value for key, value in document.items() if key != "metadata"}
        return json_io.network_from_json(deepcopy(valid), self.equipment)

    def _section(self, oms: Any) -> Section:
        line, spectrum = oms.el_list, oms.spectrum_bitmap
        spans = [element for element in line if isinstance(element, elements.Fiber)]
        common = find_elements_common_range(line, self.equipment)[0]
        low, high = ((common[edge] - ANCHOR_HZ) / STEP_HZ for edge in ("f_min", "f_max"))
        free = [n for n, state in zip(spectrum.freq_index, spectrum.bitmap, strict=False) if state == BitmapValue.FREE]
        has_amplifier = any(isinstance(element, elements.Edfa) for element in line)
        return Section(
            source=line[0].uid,
            target=line[-1].uid,
            name=(spans or line[1:])[0].uid,
            km=sum(span.params.length for span in spans) / 1000,
            line=line,
            amplified=(common["f_min"], common["f_max"]) if has_amplifier else None,
            steps=range(
                max(math.ceil(low - 1e-6), free[0], spectrum.freq_index_min),
                min(math.floor(high + 1e-6), free[-1] + 1, spectrum.freq_index_max + 1),
            ),
        )

    def modes_of(self, transceiver: str) -> list[dict[str, Any]]:
        return self.equipment["Transceiver"][transceiver].mode

    def tuning_of(self, transceiver: str) -> Band:
        stated = self.equipment["Transceiver"][transceiver].frequency
        return stated["min"], stated["max"]

    @property
    def transceivers(self) -> list[str]:
        return list(self.equipment.get("Transceiver", ()))

    def request(self, transceiver: str, mode: str, spacing: float) -> Any:
        """GNPy's request for a band that is full of carriers in this mode."""
        wanted = {"trx_type": transceiver, "trx_mode": mode, "spacing": spacing, "path_bandwidth": 1e9}
        ends = {"request-id": mode, "source": "", "destination": "", "bidirectional": False}
        document = {"path-request": [{**ends, "path-constraints": {"te-bandwidth": wanted}}]}
        return json_io.requests_from_json(document, self.equipment)[0]

    @contextmanager
    def asking(self, about: object) -> Iterator[None]:
        """Sets GNPy's global parameters, keeps its log quiet, and turns whatever it raises into one message."""
        logger = logging.getLogger("gnpy")
        level = logger.level
        logger.setLevel(logging.CRITICAL + 1)
        try:
            SimParams.set_params(self._sim_params)
            yield
        except InputError:
            raise
        except Exception as error:
            reason = " ".join(f"{type(error).__name__}: {error}".split())[:400]
            advice = "correct it so that gnpy-path-request reads it"
            raise InputError(f"GNPy rejects {about} ({reason}); {advice}") from error
        finally:
            logger.setLevel(level)


def _refuse_unsupported(network: Any) -> None:
    for element in network:
        if isinstance(element, elements.RamanFiber | elements.Multiband_amplifier):
            kind = "Raman spans" if isinstance(element, elements.RamanFiber) else "several bands"
            raise InputError(f"{element.uid!r}: {kind} are not supported; plan with --modes instead")
    for end in (element for element in network if isinstance(element, elements.Transceiver)):
        # GNPy follows each line until it meets a ROADM, for ever if there is none.
        if not all(isinstance(other, elements.Roadm) for other in (*network.succ[end], *network.pred[end])):
            raise InputError(
                f"{end.uid!r} is joined to a line with no ROADM in between, which is not supported; "
                "connect the transceiver to a ROADM directly"
            )


def _transceivers_by_roadm(network: Any) -> dict[str, dict[str, Any]]:
    """Those that can both send and receive there, by their uid."""
    found: dict[str, dict[str, Any]] = defaultdict(dict)
    for end in (element for element in network if isinstance(element, elements.Transceiver)):
        for roadm in network.succ[end]:
            if network.has_edge(roadm, end):
                found[roadm.uid][end.uid] = end
    return found
