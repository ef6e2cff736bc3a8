"""The slots of a listed lightpath. Its channel, frequencies, width and mode each tell a part, and must agree."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.files.channels import Numbering, could_be_itu, names_a_frequency, needs_a_grid, on_grid, wavelengths_in
from rwa.files.folding import folded
from rwa.files.records import Lit
from rwa.model.grid import centre_ghz
from rwa.model.instance import Instance
from rwa.model.modes import Mode

_ROUNDING_GHZ = 0.7
"""A frequency may be typed to three decimals of a THz."""
_USUAL_SLOT_GHZ, _USUAL_CHANNEL_GHZ = 12.5, 50


class Block(NamedTuple):
    first: int
    slots: int


class _Fact(NamedTuple):
    """What one cell says. Places count slots from the lower edge of slot 1."""

    said: str
    low: float | None = None
    high: float | None = None
    centre: float | None = None
    width: float | None = None


class Blocks:
    def __init__(self, instance: Instance, records: Sequence[Lit]) -> None:
        self._instance, self._grid = instance, instance.grid
        self._numbering = Numbering((text for record in records for _, _, text in _cells(record)), self._grid)
        if not all(any(names_a_frequency(text) for *_, text in _cells(record)) for record in records):
            self._numbering.refuse_doubt("lightpaths.channel")
        self.notes = dict.fromkeys([*self._numbering.notes(), *self._doubts(records)])
        self._modes = {_spelling(mode.name): mode for mode in instance.modes} | {m.name: m for m in instance.modes}
        sizes = {demand.size: demand for demand in instance.demands}.values()
        widths = [
            [width for width, _ in instance.widths(demand)] if demand.gbps and instance.modes else [demand.slots]
            for demand in sizes
        ]
        self._usual = {width for listed in widths for width in listed} or {mode.slots for mode in instance.modes} or {1}
        self._flexible = any(demand.gbps or demand.slots > 1 for demand in sizes) or min(self._usual) > 1
        self._slot_ghz = self._grid.slot_ghz if self._grid else _USUAL_SLOT_GHZ
        self._rounding = min(_ROUNDING_GHZ / self._slot_ghz, 0.1)

    def _doubts(self, records: Sequence[Lit]) -> list[str]:
        cells = [record.channels[0] for record in records if len(record.channels) == 1]
        numbers = [int(text) for _, form, text in cells if not form and text.isdecimal() and len(text) < 4]
        if not (self._grid and len(numbers) == len(records) and could_be_itu(numbers, self._grid)):
            return []
        return [
            f"{cells[0][0]!r} counts slots from 1, so that {numbers[0]} is at {self._grid.centre_thz(numbers[0]):g} "
            f"THz; for ITU channel numbers, give --column lightpaths.channel:itu={cells[0][0]!r}"
        ]

    def mode(self, record: Lit) -> Mode | None:
        return self._modes.get(record.mode) or self._modes.get(_spelling(record.mode)) if record.mode else None

    def of(self, record: Lit) -> list[Block]:
        """More than one where the row lists several channels."""
        lists = self._lists(record)
        if other := next((facts for facts in lists if len(facts) != len(lists[0])), None):
            raise _disagreement(lists[0][0].said, other[0].said)
        widths = self._widths(record)
        blocks = [self._block(record, [*facts, *widths]) for facts in zip(*lists, strict=True)]
        if self._flexible or widths or self.mode(record):
            return blocks
        return [Block(first + at, 1) for first, slots in blocks for at in range(slots)]

    def _lists(self, record: Lit) -> list[list[_Fact]]:
        cells = [
            (f"{text!r} under {title!r}" if title else repr(text), form, self._channels(text))
            for title, form, text in _cells(record)
        ]
        named = [each for _, _, listed in cells for each in listed if isinstance(each, str)]
        if self._grid is None and len(cells) > 1:
            # Beside a slot's number, a frequency cannot be checked, and is not needed.
            cells = [cell for cell in cells if not any(isinstance(each, str) for each in cell[2])] or cells
        elif itu := {round((ghz - 190_000) / 100, 2) for text in named if (ghz := centre_ghz(text))}:
            cells = [cell for cell in cells if cell[1] or not set(cell[2]) <= itu]
        return [self._facts(said, form, listed, record) for said, form, listed in cells]

    def _channels(self, text: str) -> Sequence[int | str]:
        if not (listed := self._numbering.settled(wavelengths_in(text, "the channel", doubtful=True))):
            raise InputError("the channel is missing")
        return listed

    def _facts(self, said: str, form: str, listed: Sequence[int | str], record: Lit) -> list[_Fact]:
        frequencies = [ghz for each in listed if isinstance(each, str) and (ghz := centre_ghz(each))]
        if len(frequencies) == len(listed):
            if self._grid is None:
                raise needs_a_grid(str(listed[0]))
            places, part = map(self._grid.place, frequencies), {"lower_edge": "low", "upper_edge": "high"}.get(form)
            return [_Fact(said, **{part or "centre": place}) for place in places]
        slots = list(on_grid(listed, self._grid))
        may_be_wide = self._flexible or record.slots or record.ghz or self.mode(record)
        if may_be_wide and len(slots) > 1 and slots == list(range(slots[0], slots[-1] + 1)):
            return [_Fact(said, slots[0] - 1, slots[-1])]
        return [_Fact(said, high=slot) if form == "last" else _Fact(said, low=slot - 1) for slot in slots]

    def _widths(self, record: Lit) -> list[_Fact]:
        found = [_Fact(f"{record.slots} slots", width=record.slots)] if record.slots else []
        if record.ghz and (self._grid or self._flexible):
            found.append(_Fact(f"the width of {record.ghz:g} GHz", width=record.ghz / self._slot_ghz))
        elif record.ghz and record.ghz > _USUAL_CHANNEL_GHZ and not found:
            raise InputError(f"a width of {record.ghz:g} GHz needs --grid")
        return found

    def _block(self, record: Lit, facts: Sequence[_Fact]) -> Block:
        low, high = _first(fact.low for fact in facts), _first(fact.high for fact in facts)
        centre, width = _first(fact.centre for fact in facts), _first(fact.width for fact in facts)
        in_mode = self._width_in_mode(record)
        if width is None and low is not None and high is not None:
            width = high - low
        elif width is None:
            width = in_mode or self._width_unsaid(record)
        if low is None:
            low = high - width if high is not None else self._low_edge(facts, centre or 0, width, width == in_mode)
        block = self._covering(low, low + width, facts[0].said)
        if not all(self._agrees(fact, block, width) for fact in facts):
            raise _disagreement(*(fact.said for fact in facts))
        self._check_mode(record, block, in_mode)
        return block

    def _width_in_mode(self, record: Lit) -> int | None:
        if (mode := self.mode(record)) is None:
            return None
        return mode.carriers(record.gbps or mode.gbps) * mode.slots + self._instance.guard_slots

    def _width_unsaid(self, record: Lit) -> int:
        if self._usual == {1}:
            return 1
        if record.mode and self._instance.modes:
            nearest = checks.nearest(record.mode, [mode.name for mode in self._instance.modes])
            raise InputError(f"there is no mode {record.mode!r}{nearest}, so its width is not known; add its slots")
        widths = [*(mode.slots for mode in self._instance.modes), *(demand.slots for demand in self._instance.demands)]
        if min(self._usual) > 1 or max(widths) > 1:
            raise InputError("its width is not given; add a column with its slots, its width in GHz or its mode")
        return 1

    def _low_edge(self, facts: Sequence[_Fact], centre: float, width: float, with_guard: bool) -> float:
        """Guard slots lie above the signal, but our own lists give the centre of both together."""
        for centred in (width, width - self._instance.guard_slots * with_guard):
            if self._is_whole(centre - math.ceil(centred - self._rounding) / 2):
                return centre - centred / 2
        if width <= 1 and self._grid:
            grid = f"{self._grid.first_thz:g}:{self._grid.slot_ghz:g}"
            raise InputError(f"{facts[0].said} is not the centre of a slot of the grid {grid}")
        return centre - width / 2

    def _covering(self, low: float, high: float, said: str) -> Block:
        first, last = math.floor(low + self._rounding) + 1, math.ceil(high - self._rounding)
        if self._grid and first < 1:
            raise InputError(f"{said} lies below the grid, which starts at {self._grid.first_thz:g} THz")
        if last < first:
            raise InputError(f"{said}: the lightpath ends below its start")
        if last - first + 1 > math.ceil(high - low - self._rounding):
            self.notes.setdefault("warning: listed lightpaths that lie off the grid take every slot that they touch")
        return Block(first, last - first + 1)

    def _agrees(self, fact: _Fact, block: Block, width: float) -> bool:
        """Edges must lie in the block's outer slots. A width may leave out the guard slots."""
        low, high, guard = block.first - 1, block.first - 1 + block.slots, self._instance.guard_slots
        slack = (block.slots - width + guard * (block.slots > 1)) / 2 + self._rounding
        return (
            (fact.low is None or math.floor(fact.low + self._rounding) == low)
            and (fact.high is None or math.ceil(fact.high - self._rounding) == high)
            and (fact.centre is None or abs(fact.centre - (low + high) / 2) <= slack)
            and (fact.width is None or 0 <= math.ceil(width - 1e-6) - math.ceil(fact.width - 1e-6) <= guard)
        )

    def _check_mode(self, record: Lit, block: Block, in_mode: int | None) -> None:
        if (mode := self.mode(record)) is None or in_mode is None:
            return
        if block.slots < mode.slots:
            raise InputError(f"it has {block.slots} slots, and its mode {mode.name!r} takes {mode.slots}")
        if (block.slots - self._instance.guard_slots) % mode.slots:
            self.notes.setdefault(
                f"warning: a listed lightpath has {block.slots} slots where its mode {mode.name!r} takes {in_mode}; "
                "it keeps them, and serves no demand"
            )

    def _is_whole(self, place: float) -> bool:
        return abs(place - round(place)) <= self._rounding


def _disagreement(*said: str) -> InputError:
    way_out = "correct one, or give --column lightpaths.ignore=HEADER"
    return InputError(f"{' and '.join(said)} disagree on this grid; {way_out}")


def _first(values: Iterable[float | None]) -> float | None:
    return next((value for value in values if value is not None), None)


def _cells(record: Lit) -> Sequence[tuple[str, str, str]]:
    return record.channels or [("", "", record.channel)]


def _spelling(name: str) -> str:
    return " ".join(re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+", folded(name)))
