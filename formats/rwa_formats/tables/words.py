"""Taking a header or a cell apart into words and a unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import NamedTuple

from rwa.formats import Unit

_BRACKETS = re.compile(r"[(\[\uff08]([^()\[\]\uff08\uff09]*)[)\]\uff09]")
_LAST_WORD = re.compile(r"(?:^|[\s_,-]|(?<=[a-z])(?=[A-Z]))(?:in[\s_])?([A-Za-z][a-z]*(?:/s)?|[A-Z]+(?:/S)?)\s*$")
_GLUED_UNIT = re.compile(r"(km|gbps|mbps|ghz|thz)$", re.I)
_UNIT_WITHIN = re.compile(r"(?<![a-z\d])(kms?|miles|[mgt]b(?:ps|(?:its?)?/s)|[gt]hz)(?![a-z])", re.I)
_SOME_RATE = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?) ?([gt](?:b(?:ps|(?:it)?/s|e)?|e|ige)?)(?![a-z])", re.I)
_SLOT_SIZE = re.compile(r"(?:[x\u00d7] ?)?(?<![\d.,])(\d{1,3}(?:[.,]\d+)?) ?ghz", re.I)
_HINT = re.compile(
    r"\(s\)|\b(?:y ?/ ?n|yes ?/ ?no|true ?/ ?false|0/1|1/0|link ?/ ?node(?: ?/ ?none)?|\w+[ -]separated)\b", re.I
)
"""What tells how to fill a column in."""
_NUMBER_OF = re.compile(r"(?<![a-z])no(?:\.|[ _]?of(?![a-z]))", re.I)
_RUN = re.compile(r"\d ?[+:] ?\w(?!\w)|3[rR](?![a-z])|\d+|[^\W\d_]+|[#%\u221e\u2610\u2611\u2705\u2713-\u2718\u274c]")
_CAMEL = re.compile(r"[A-Z]+s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^A-Za-z]+")
_OF_AN_END = re.compile("node|site|end|side|city|loc|name|pop")
_MOST_PARTS = 3


class Phrase(NamedTuple):
    words: tuple[str, ...]
    """In lower case and without accents. Units and numbers stand as the words that vocabulary.toml has for them."""
    unit: Unit | None = None
    gbps: float | None = None


def tokens(text: str) -> list[str]:
    """The words of a name, in lower case and without accents."""
    return [part.lower() for run in _RUN.findall(unaccented(text)) for part in _CAMEL.findall(run)]


def phrase_of(text: str, known: Collection[str], with_units: bool = True) -> Phrase:
    """Words that are written as one, such as maxhops, are taken apart into `known` ones."""
    if not with_units:
        return Phrase(tuple(_words(text, known)))
    text, gbps = _NUMBER_OF.sub(" nr ", _HINT.sub(" ", text)), None
    if (size := _SLOT_SIZE.search(text)) and (ghz := float(size[1].replace(",", "."))):
        return Phrase((*_words(text.replace(size[0], " "), known), "<slot-size>"), Unit("frequency", ghz))
    if (stated := _SOME_RATE.search(text)) and (rate := Unit.named(stated[2])):
        text, gbps = f"{text[: stated.start()]} {text[stated.end() :]}", float(stated[1]) * rate.factor
    text, unit = unit_in(text)
    words = [word for word in _words(text, known) if word != "in"] + ["<some-rate>"] * (gbps is not None)
    return Phrase((*words, _word_for(unit)) if unit else tuple(words), unit, gbps)


def unit_in(header: str) -> tuple[str, Unit | None]:
    """The header without its unit, and the unit."""
    for aside in _BRACKETS.finditer(header):
        if unit := Unit.named(re.sub(r"^in\s", "", aside[1].strip())):
            return f"{header[: aside.start()]} {header[aside.end() :]}", unit
    for pattern in (_UNIT_WITHIN, _LAST_WORD, _GLUED_UNIT):
        # A lone T or G at the end is more likely a name than a rate.
        if (found := pattern.search(header)) and (unit := Unit.named(found[1])) and found[1].lower() not in "tg":
            return f"{header[: found.start()]} {header[found.end() :]}", unit
    return header, None


def _word_for(unit: Unit) -> str:
    return {1: "<ghz>", 1000: "<thz>"}[int(unit.factor)] if unit.kind == "frequency" else f"<{unit.kind}>"


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def _words(text: str, known: Collection[str]) -> Iterator[str]:
    for run in _RUN.findall(unaccented(text)):
        if (word := run.lower().replace(" ", "")) in known or not word.isalnum():
            yield word
        elif word.isdigit():
            yield "<scale>" if re.fullmatch("10+|0+", word) else "<number>"
        else:
            parts = [part.lower() for part in _CAMEL.findall(run)]
            yield from (piece for part in parts for piece in _unglued(part, known, _MOST_PARTS) or [part])


def _unglued(word: str, known: Collection[str], most: int) -> list[str] | None:
    if word in known:
        return [word]
    for cut in range(len(word) - 1, 0, -1) if most > 1 else ():
        head, rest = word[:cut], _unglued(word[cut:], known, most - 1) if word[:cut] in known else None
        # Of single letters, only those for the ends of a link are glued on: nodea, zend.
        if rest and all(len(part) > 1 or (part in "abz" and _OF_AN_END.search(word)) for part in (head, *rest)):
            return [head, *rest]
    return None
