"""Understanding headers and cells by the patterns in vocabulary.toml."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple

from rwa.formats import Unit
from rwa_formats.tables.currencies import currency_in
from rwa_formats.tables.words import Phrase, phrase_of

_LONGEST = 100
_GUESSES = ("either", "taken", "straight", "rough", "width")
"""The forms that leave it to the cells, or to other columns, what a column holds."""
_INTERNAL = ("about", "link_id", "remark", "record")
Words = frozenset[str]


class Meaning(NamedTuple):
    role: str
    form: str = ""
    """How the column holds its role, such as "itu" for a channel."""
    unit: Unit | None = None
    gbps: float | None = None
    """The rate that the header itself states, as in 100G circuits."""
    plainness: int = 3
    """Of two columns that name one end, the plainer gets the role."""
    chosen: bool = False
    """Whether the user gave it."""


class Pattern(NamedTuple):
    needed: tuple[Words, ...]
    allowed: Words

    def is_within(self, words: Words) -> bool:
        return all(not term.isdisjoint(words) for term in self.needed)

    def fits(self, words: Words) -> bool:
        return words <= self.allowed and self.is_within(words)


Patterns = Mapping[str, list[Pattern]]
"""By role or value, in the file's order."""


class _Vocabulary:
    """Read on first use, since every format is loaded to recognise any file."""

    def __init__(self) -> None:
        self._groups: dict[str, Words] = {}

    @cached_property
    def _file(self) -> dict[str, dict]:
        return tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))

    def group(self, name: str) -> Words:
        if name.isupper() and name not in self._groups:
            self._groups[name] = frozenset().union(*map(self.group, self._file["words"][name].split()))
        return self._groups.get(name) or frozenset([name])

    def _pattern(self, text: str) -> Pattern:
        terms = {term: frozenset().union(*map(self.group, term.rstrip("?").split("|"))) for term in text.split()}
        needed = tuple(words for term, words in terms.items() if not term.endswith("?"))
        return Pattern(needed, frozenset().union(*terms.values()))

    def _patterns(self, section: Mapping[str, list[str]]) -> Patterns:
        return {key: list(map(self._pattern, texts)) for key, texts in section.items()}

    @cached_property
    def headers(self) -> Patterns:
        return self._patterns(self._file["headers"])

    @cached_property
    def sections(self) -> Mapping[tuple[str, str], Patterns]:
        """Such as ("cells", "protection")."""
        names = ("constraints", "stand_ins", "cells")
        return {(name, part): self._patterns(found) for name in names for part, found in self._file[name].items()}

    @property
    def holds(self) -> Mapping[str, str]:
        return self._file["holds"]

    @cached_property
    def ignored(self) -> Words:
        return self.group("IGNORED")

    @cached_property
    def known(self) -> Words:
        listed = (patterns for section in (self.headers, *self.sections.values()) for patterns in section.values())
        return (self.ignored | self.group("ABOUT") | self.group("ORDINAL")).union(
            *(each.allowed for found in listed for each in found)
        )

    @cached_property
    def roles(self) -> list[str]:
        """Those that --column takes."""
        offered = (key for key in self.headers if not {*key.split(":")} & {*_INTERNAL, *_GUESSES})
        return [*offered, "ignore"]


VOCABULARY = _Vocabulary()


@lru_cache(maxsize=4096)
def phrase(header: str) -> Phrase:
    found = phrase_of(header[:_LONGEST], VOCABULARY.known)
    return found._replace(words=tuple(word for word in found.words if word not in VOCABULARY.ignored))


def _first_fitting(section: Patterns, words: Iterable[str]) -> str | None:
    present = frozenset(words)
    return next((key for key, patterns in section.items() if any(each.fits(present) for each in patterns)), None)


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning | None:
    """None unless every word and unit of the header is accounted for."""
    if not (header := header.strip()) or len(header) > _LONGEST:
        return None
    words, unit, gbps = phrase(header)
    if (key := _first_fitting(VOCABULARY.headers, words)) is None:
        key = _first_fitting(VOCABULARY.headers, phrase(currency_in(header).rest).words)
        return Meaning(key) if key in ("price", "pair_cost") else None
    role, _, form = key.partition(":")
    return Meaning(role, form, unit, gbps, 3 if len(words) <= 2 else 1 + ("name" in words))


def chosen(key: str, header: str) -> Meaning:
    """As --column gives it. A header that has the role anyway keeps its form."""
    (role, _, form), own = key.partition(":"), meaning(header)
    kept = own.form if own and own.role == role and own.form not in _GUESSES else ""
    return Meaning(role, form or kept, phrase(header).unit, own.gbps if own else None, chosen=True)


@lru_cache(maxsize=4096)
def value_of(kind: str, cell: str) -> str | None:
    """The value that a whole cell of this kind stands for, such as "node" for the protection "1+1 node"."""
    text = re.sub(r"^([01])\.0+$", r"\1", cell)
    words = phrase_of(text[:_LONGEST], VOCABULARY.known, with_units=False).words
    return _first_fitting(VOCABULARY.sections["cells", kind], words) if len(cell) <= _LONGEST else None
