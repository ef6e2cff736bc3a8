"""When two spellings are one name, and when they are merely suspicious."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
_SHORTEST_TYPO, _LONGEST_TYPO = 5, 60


def folded(name: str) -> str:
    """Without the differences of case, spacing and Unicode form."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name).translate(_INVISIBLE)
    return " ".join(name.casefold().split())


def look_alikes(names: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Names that differ only in accents and punctuation, or by one letter within a long word."""
    first_with: dict[tuple, str] = {}
    for name in names:
        plain = "".join(c for c in unicodedata.normalize("NFKD", folded(name)) if not unicodedata.combining(c))
        words = re.findall(r"[^\W\d_]+|\d+", plain)
        keys = [_key(words)] if words else []
        for at, word in enumerate(words if len(plain) <= _LONGEST_TYPO else ()):
            for gap in range(1, len(word)) if word.isalpha() and len(word) >= _SHORTEST_TYPO else ():
                keys.append(_key([*words[:at], word[:gap] + word[gap + 1 :], *words[at + 1 :]]))
        if other := next((first_with[key] for key in keys if key in first_with), None):
            yield other, name
        for key in keys:
            first_with.setdefault(key, name)


def _key(words: Sequence[str]) -> tuple[str, ...]:
    """Numbers stay apart, so that 1-12 is not 11-2."""
    return "".join(words), *(word for word in words if word.isdigit())
