"""Lists of channels as people write them, and their slots on a grid."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from rwa.base import limits
from rwa.base.checks import brief
from rwa.base.errors import InputError
from rwa.model.grid import CHANNELS, Grid

_RANGE_MARK = re.compile(r"(?<=\d)\s*(?:[-\u2013\u2014]|\.\.+|to)\s*(?=\d)", re.I)
_CHANNEL_WORD = re.compile(r"(?:channel|ch\.?|slot|lambda|\u03bb|#)\s*(?=\d)", re.I)
_NAMED = re.compile(rf"(?<![\w.])(?!\d+\.0+\b(?!\s*THz)(?<!19\d\.0))(?:{CHANNELS.pattern})(?:e0)?", re.I)
_DOUBTFUL = re.compile(r"\bCh (\d{1,6})(?:-(\d{1,6}))?(?![\w.])")
_WAVELENGTHS = re.compile(r"(\d{1,9})(?:\.0*)?(?:-(\d{1,9}))?")
_WHOLE_THZ, _END_OF_BANDS_THZ = range(186, 198), 200
_LAST_ITU = 72


def wavelengths_in(text: str, what: str, place: str = "", doubtful: bool = False) -> list[int | str]:
    """The wavelengths of a list such as 3, 21-24. ITU channels and frequencies stay text until the grid is known.

    With `doubtful`, so does Ch 21, which may be either.
    """
    where, found = f"{place}: " if place else "", list[int | str]()
    for pattern in (_NAMED, *[_DOUBTFUL] * doubtful) if text and not text.isdigit() else ():
        found, text = [*found, *(match[0] for match in pattern.finditer(text))], pattern.sub(" ", text)
    for part in re.findall(r"[^\s,;]+", _RANGE_MARK.sub("-", _CHANNEL_WORD.sub("", text))):
        if not (ends := _WAVELENGTHS.fullmatch(part)) or int(ends[1]) > int(ends[2] or ends[1]):
            raise InputError(f"{where}{what} must be a number or a rising range such as 21-24, not {brief(part)}")
        if len(found) + int(ends[2] or ends[1]) - int(ends[1]) > limits.WAVELENGTHS:
            raise InputError(f"{where}{what} {brief(part)} passes the limit of {limits.WAVELENGTHS:,} wavelengths")
        found += range(int(ends[1]), int(ends[2] or ends[1]) + 1)
    return found


def on_grid(wavelengths: Sequence[Any], grid: Grid | None) -> Sequence[Any]:
    """With the ITU channels and frequencies among them turned into slots."""
    if not isinstance(wavelengths, list | tuple) or not any(isinstance(each, str) for each in wavelengths):
        return wavelengths
    slots: list[Any] = []
    for each in wavelengths:
        if not (isinstance(each, str) and CHANNELS.fullmatch(each := each.strip().removesuffix("e0"))):
            slots.append(each)
        elif grid is None:
            raise needs_a_grid(each)
        else:
            slots += grid.slots_of(each)
    return slots


def names_a_frequency(text: str) -> bool:
    return bool(_NAMED.search(text))


def needs_a_grid(text: str) -> InputError:
    return InputError(f"{brief(text)} is an ITU channel or a frequency, which needs --grid")


def could_be_itu(numbers: Iterable[int], grid: Grid | None) -> bool:
    """Whether each of the numbers is an ITU channel that lies on the grid."""
    return grid is not None and all(grid.first_thz < 190 + number / 10 and number <= _LAST_ITU for number in numbers)


class Numbering:
    """What Ch 21 means in one file: a slot, unless all its like lie on the grid as ITU channels."""

    def __init__(self, texts: Iterable[object], grid: Grid | None) -> None:
        self._grid = grid
        found = (ends for text in texts if isinstance(text, str) for ends in _DOUBTFUL.findall(text))
        numbers = sorted({int(end) for ends in found for end in ends if end and not self._is_thz(int(end))})
        self._by_itu, self._example = could_be_itu(numbers, grid), next((n for n in numbers if n <= _LAST_ITU), None)

    def _is_thz(self, number: int) -> bool:
        """A slot of that number would lie beyond all light that fibres carry."""
        return number in _WHOLE_THZ and self._grid is not None and self._grid.centre_thz(number) > _END_OF_BANDS_THZ

    def refuse_doubt(self, role: str) -> None:
        """For where nothing else tells them apart. `role` is the column's, as --column takes it."""
        if self._grid and self._by_itu and (number := self._example):
            raise InputError(
                f"'Ch {number}' may be the ITU channel at {190 + number / 10:g} THz, or slot {number} at "
                f"{self._grid.centre_thz(number):g} THz; write C{number} or {number}, or give "
                f"--column {role}:itu=HEADER or --column {role}:slot=HEADER"
            )

    def notes(self) -> list[str]:
        if self._grid is None or self._by_itu or (number := self._example) is None:
            return []
        return [f"'Ch {number}' and its like count slots from 1, since not all are ITU channels on this grid"]

    def settled(self, channels: Sequence[Any]) -> Sequence[Any]:
        if not isinstance(channels, list | tuple) or not channels:
            return channels
        return [each for channel in channels for each in self._settled(channel)]

    def _settled(self, channel: object) -> Sequence[object]:
        if not (isinstance(channel, str) and (ends := _DOUBTFUL.fullmatch(channel))):
            return [channel]
        if not ends[2] and self._is_thz(int(ends[1])):
            return [f"{ends[1]} THz"]
        if self._by_itu:
            return ["-".join(f"C{end}" for end in ends.groups() if end)]
        return wavelengths_in(channel, "a channel")
