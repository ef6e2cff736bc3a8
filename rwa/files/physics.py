"""GNPy's figures for a network: its sections, its band, and what each section does to a signal."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rwa.base.errors import InputError
from rwa.files.source import Source

try:
    from gnpy.core import elements
    from gnpy.core.parameters import SimParams
    from gnpy.tools import json_io
    from gnpy.tools.worker_utils import designed_network
    from gnpy.topology.request import propagate
    from gnpy.topology.spectrum_assignment import BitmapValue, build_oms_list
except ImportError as error:
    raise InputError(
        "--equipment needs GNPy: pip install 'rwa-solver[gnpy]', on Python 3.11 or 3.12. "
        "An instance that `rwa convert` saved with it needs no GNPy"
    ) from error


class Section(NamedTuple):
    """The line from one ROADM to the next."""

    source: str
    target: str
    name: str
    km: float
    uids: frozenset[str]


class Figures(NamedTuple):
    """Of one section's worst channel. Noise is relative to the signal, in 0.1 nm."""

    noise: float
    own_noise: float
    """Of adding and dropping there, which a lightpath does once."""
    sums: dict[str, float]
    """Dispersion, and the squares of PMD and PDL, with the ROADM at its start."""
    at_end: dict[str, float]
    """The same, of the ROADM at its end."""


SQUARED = {"pmd": 1e12, "pdl": 1}
"""The impairments whose squares add up, and from a ROADM's unit to a receiver's."""


class Physics:
    def __init__(self, source: Source, equipment: Path) -> None:
        with _asking(equipment):
            self.equipment = json_io.load_equipments_and_configs(equipment, [], [])
        with _asking(source.path):
            SimParams.set_params({})
            network = self._load(source)
            for element in network:
                if isinstance(element, elements.RamanFiber | elements.Multiband_amplifier):
                    kind = "Raman spans" if isinstance(element, elements.RamanFiber) else "several bands"
                    raise InputError(f"{element.uid!r}: {kind} are not supported; plan with --modes instead")
            network = designed_network(self.equipment, network)[0]
            self._lines = build_oms_list(network, self.equipment)
        ends = [element for element in network if isinstance(element, elements.Transceiver)]
        self._transceivers = {end.uid: end for end in ends} | {
            roadm.uid: end for end in ends[::-1] for roadm in network[end] if isinstance(roadm, elements.Roadm)
        }
        self.sections = [_section(line.el_list) for line in self._lines]
        self.cities = {end.uid: end.location.city for line in self._lines for end in _ends(line)}
        self.margin_db = self.equipment["SI"]["default"].sys_margins
        self.spacing = self.equipment["SI"]["default"].spacing

    def _load(self, source: Source) -> Any:
        if not source.head.startswith("{") or "metadata" not in source.json:
            return json_io.load_network(source.path, self.equipment)
        # GNPy's own CONUS file has this member, and fails GNPy's schema for it.
        document = {key: value for key, value in source.json.items() if key != "metadata"}
        return json_io.network_from_json(deepcopy(document), self.equipment)

    def transceiver_at(self, site: str) -> str | None:
        return self._transceivers[site].uid if site in self._transceivers else None

    def modes_of(self, transceiver: str) -> list[dict[str, Any]]:
        return self.equipment["Transceiver"][transceiver].mode

    @property
    def transceivers(self) -> list[str]:
        return list(self.equipment.get("Transceiver", ()))

    def band(self) -> tuple[int, int]:
        """The edges of what every section amplifies, in steps of 6.25 GHz from 193.1 THz."""
        edges = []
        for spectrum in (line.spectrum_bitmap for line in self._lines):
            free = [
                n for n, state in zip(spectrum.freq_index, spectrum.bitmap, strict=False) if state == BitmapValue.FREE
            ]
            edges.append((max(free[0], spectrum.freq_index_min), min(free[-1], spectrum.freq_index_max) + 1))
        return max(low for low, _ in edges), min(high for _, high in edges)

    def figures(self, transceiver: str, mode: str, spacing: float) -> list[Figures]:
        """By section, with the band full of carriers in this mode."""
        wanted = {"trx_type": transceiver, "trx_mode": mode, "spacing": spacing, "path_bandwidth": 1e9}
        ends = {"request-id": mode, "source": "", "destination": "", "bidirectional": False}
        with _asking(f"the mode {mode!r} of {transceiver}"):
            document = {"path-request": [{**ends, "path-constraints": {"te-bandwidth": wanted}}]}
            request = json_io.requests_from_json(document, self.equipment)[0]
            return [self._through(line, request) for line in self._lines]

    def _through(self, line: Any, request: Any) -> Figures:
        first, last = _ends(line)
        inner = [element for element in line.el_list if not isinstance(element, elements.Transceiver)]
        # Propagation changes the amplifiers. The memo keeps the copy from taking in the whole network.
        inner = deepcopy(inner, {id(other): other for other in self._lines})
        path = [
            self._stand_in(first, line.el_list[1].uid, True),
            *inner,
            self._stand_in(last, line.el_list[-2].uid, False),
        ]
        frequencies, receiver = propagate(path, request, self.equipment).frequency, path[-1]
        noise = _linear(receiver.raw_snr_01nm)
        own = float(np.max(_linear(receiver.snr_01nm) - noise - _linear(request.tx_osnr)))
        sums, at_end = {"chromatic_dispersion": float(np.max(receiver.chromatic_dispersion))}, {}
        added, dropped = (path[0].uid, path[2].uid), (path[-3].uid, path[-1].uid)
        onward = [(way.from_degree, added[1]) for way in getattr(first, "roadm_paths", ()) if way.to_degree == added[1]]
        for name, unit in SQUARED.items():
            start, end, worst = (
                (unit * _most(roadm, f"roadm-{name}", frequencies, ways)) ** 2
                for roadm, ways in ((first, [added]), (last, [dropped]), (first, onward))
            )
            sums[name], at_end[name] = max(float(np.max(getattr(receiver, name))) ** 2 - start - end, 0) + worst, end
        passing = [way for way in onward if way[0] not in self._transceivers]
        total = float(noise.max()) + _most(first, "roadm-osnr", frequencies, passing, _linear)
        return Figures(1e9 if np.isinf(receiver.penalties["rx_power_dbm"]).any() else total, max(own, 0), sums, at_end)

    def _stand_in(self, end: Any, neighbour: str, sending: bool) -> Any:
        """The site's transceiver; where it has none, one in the place of a line that passes through."""
        copy = deepcopy(
            self._transceivers.get(end.uid) or next(iter(self._transceivers.values())), {id(o): o for o in self._lines}
        )
        if end.uid not in self._transceivers:
            ways = [(way.from_degree, way.to_degree)[:: 1 if sending else -1] for way in end.roadm_paths]
            copy.uid = next(far for far, near in ways if near == neighbour)
        return copy


def _ends(line: Any) -> tuple[Any, Any]:
    return line.el_list[0], line.el_list[-1]


def _section(line: list[Any]) -> Section:
    spans = [element for element in line if isinstance(element, elements.Fiber)]
    km = sum(span.params.length for span in spans) / 1000
    return Section(line[0].uid, line[-1].uid, (spans or line[1:])[0].uid, km, frozenset(e.uid for e in line[1:-1]))


def _linear(snr_db: Any) -> Any:
    return 10 ** (-np.asarray(snr_db, float) / 10)


def _most(
    roadm: Any, impairment: str, frequencies: np.ndarray, ways: list[tuple[str, str]], measure: Any = np.asarray
) -> float:
    if not isinstance(roadm, elements.Roadm):
        return 0
    found = [roadm.get_impairment(impairment, frequencies, *way) for way in ways]
    return max((float(np.max(measure(each))) for each in found if each is not None), default=0)


@contextmanager
def _asking(about: object) -> Iterator[None]:
    """Keeps GNPy's log quiet, and turns whatever it raises into one message."""
    logger = logging.getLogger("gnpy")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        reason = " ".join(f"{type(error).__name__}: {error}".split())[:400]
        raise InputError(f"GNPy rejects {about} ({reason}); correct it so that gnpy-path-request reads it") from error
    finally:
        logger.setLevel(level)
