"""The worst that each section and each site can do to a signal, over all the routes that pass it.

A ROADM only attenuates, so light that arrives too weak leaves too weak. Every power at which a section can be
entered is therefore followed from the transmitters on.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from dataclasses import dataclass, field
from itertools import permutations
from typing import NamedTuple

import numpy as np

from rwa.base.errors import InputError
from rwa.physics.light import Carriers, Comb, Passage, key_of
from rwa.physics.network import Band, Physics, Section

SQUARED = {"pmd": 1e24, "pdl": 1}
"""The impairments whose squares add up, and from GNPy's unit for those to a receiver's."""
DISPERSION = "chromatic_dispersion"
_PS_PER_NM = 1e3
_MOST_ENTRIES, _MOST_ENTRIES_PER_SECTION = 3000, 8
_NO_LIGHT = 1e3
"""A loss that no mode bears."""


@dataclass
class Worst:
    """Of one section with the ROADM at its start, in its worst carrier."""

    loss: float = 0
    """Minus the logarithm of the signal's share in the light. It adds up along a route."""
    sums: dict[str, float] = field(default_factory=lambda: dict.fromkeys((DISPERSION, *SQUARED), 0.0))
    least_dispersion: float = math.inf


class _Entry(NamedTuple):
    """The routes that enter a section at the same powers."""

    passed: frozenset[str]
    """The sites that all of them have passed."""
    loss: float
    """The least of any, up to there."""


class Figures:
    """For carriers that bear a loss of at most `bearable`."""

    def __init__(self, physics: Physics, carriers: Carriers, bearable: float) -> None:
        self._physics, self._bearable, self._bandwidth = physics, bearable, carriers.request.baud_rate / 12.5e9
        self.of_section: dict[Section, Worst] = defaultdict(Worst)
        self.at_end = dict.fromkeys(SQUARED, 0.0)
        """Of the last ROADM."""
        self.received_dbm: dict[str, list[float]] = defaultdict(list)
        """By ROADM, the least and the most power of each way in which light reaches a receiver there."""
        self.shortfall_db: dict[str, float] = defaultdict(float)
        """By ROADM, how much weaker light may leave it that passes through than light that is added."""
        self._adding: dict[str, float] = defaultdict(float)
        self._dropping: dict[str, float] = defaultdict(float)
        for band, sections in _bands(physics).items():
            if comb := carriers.within(band):
                self._follow(comb, sections)
        for section in physics.lines:
            self.of_section.setdefault(section, Worst(_NO_LIGHT))

    @property
    def own_noise(self) -> float:
        """Of adding at one site and dropping at another."""
        worst = [sorted(noise, key=noise.__getitem__)[-2:] for noise in (self._adding, self._dropping)]
        pairs = permutations({*worst[0], *worst[1]}, 2)
        return max((self._adding[one] + self._dropping[other] for one, other in pairs), default=0)

    def _follow(self, comb: Comb, sections: list[Section]) -> None:
        leaving, added = defaultdict(list), {}
        entries: dict[tuple[Section, bytes], _Entry] = {}
        waiting: deque[tuple[Section, np.ndarray]] = deque()

        def enter(section: Section, roadm: Passage, entry: _Entry, roadm_noise: float) -> None:
            line = comb.through_line(section, roadm.powers)
            self._note(section, roadm, line, roadm_noise)
            known = entries.get(key := (section, key_of(roadm.powers)))
            merged = _Entry(known.passed & entry.passed, min(known.loss, entry.loss)) if known else entry
            if merged != known:
                entries[key] = merged
                waiting.append((section, roadm.powers))
            if len(entries) > _MOST_ENTRIES + _MOST_ENTRIES_PER_SECTION * len(sections):
                raise InputError(
                    f"the power that reaches {section.source!r} depends on the route in too many ways; "
                    "amplify the lines so that each ROADM meets its target, or plan with --modes"
                )

        for section in sections:
            leaving[section.source].append(section)
            for sender in self._physics.transceivers_at[section.source]:
                roadm = added[section] = comb.through_roadm(section.line[0], sender, section.first, comb.sent)
                self._adding[section.source] = max(self._adding[section.source], float(roadm.roadm_noise.max()))
                enter(section, roadm, _Entry(frozenset([section.source]), 0.0), 0)
        while waiting:
            section, powers = waiting.popleft()
            line, (passed, loss) = comb.through_line(section, powers), entries[section, key_of(powers)]
            # The sums refuse such a route as they stand, whatever it would do further on.
            if (loss := loss - math.log(line.share.max())) > self._bearable:
                continue
            self._drop(comb, section, line.powers)
            for onward in (each for each in leaving[section.target] if each.target not in passed):
                roadm = comb.through_roadm(section.line[-1], section.last, onward.first, line.powers)
                enter(onward, roadm, _Entry(passed | {section.target}, loss), float(roadm.roadm_noise.max()))
                if onward in added:
                    short = 10 * math.log10((added[onward].powers / roadm.powers).max())
                    self.shortfall_db[onward.source] = max(self.shortfall_db[onward.source], short)

    def _note(self, section: Section, roadm: Passage, line: Passage, roadm_noise: float) -> None:
        worst = self.of_section[section]
        worst.loss = max(worst.loss, math.log(1 / line.share.min() + self._bandwidth * roadm_noise))
        sums = {DISPERSION: _PS_PER_NM * float(line.dispersion.max())}
        sums |= {name: own + _squares(line)[name] for name, own in _squares(roadm).items()}
        worst.sums = {name: max(amount, worst.sums[name]) for name, amount in sums.items()}
        worst.least_dispersion = min(worst.least_dispersion, float(line.dispersion.min()))

    def _drop(self, comb: Comb, section: Section, powers: np.ndarray) -> None:
        site = section.target
        for receiver in self._physics.transceivers_at[site]:
            roadm = comb.through_roadm(section.line[-1], section.last, receiver, powers)
            self._dropping[site] = max(self._dropping[site], float(roadm.roadm_noise.max()))
            self.at_end = {name: max(amount, self.at_end[name]) for name, amount in _squares(roadm).items()}
            self.received_dbm[site] += [10 * math.log10(1e3 * w) for w in (roadm.powers.min(), roadm.powers.max())]


def _squares(passage: Passage) -> dict[str, float]:
    return {
        "pmd": SQUARED["pmd"] * float(passage.pmd_squared.max()),
        "pdl": SQUARED["pdl"] * float(passage.pdl_squared.max()),
    }


def _bands(physics: Physics) -> dict[Band, list[Section]]:
    """Each band that the amplifiers of some route may have in common, with the sections that pass all of it."""

    def passes(section: Section, band: Band) -> bool:
        return section.amplified is None or (section.amplified[0] <= band[0] and band[1] <= section.amplified[1])

    stated = sorted({section.amplified for section in physics.sections if section.amplified})
    common = {(max(one[0], other[0]), min(one[1], other[1])) for one in stated for other in stated}
    found = {
        band: [section for section in physics.sections if passes(section, band)]
        for band in sorted(common)
        if band[0] < band[1]
    }
    found.setdefault(physics.unamplified, [section for section in physics.sections if section.amplified is None])
    return found
