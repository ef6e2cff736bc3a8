"""The currency in a header or a cell: EUR, $, k€."""

from __future__ import annotations

import re
from typing import NamedTuple

_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR", "₩": "KRW", "US$": "USD", "A$": "AUD", "C$": "CAD", "R$": "BRL"}
_WORDS = {"EURO": "EUR", "EUROS": "EUR", "DOLLAR": "$", "DOLLARS": "$"}
_COMMON = "eur|usd|gbp|chf|jpy|cny|inr|aud|cad|sek|nok|dkk|pln|czk|brl|zar|euros?|dollars?"
_CURRENCY = re.compile(
    r"(?<![A-Za-z])(?P<before>[kKM] ?)??"
    rf"(?P<name>(?:US|[ACR])?\$|[£¥€\u20a0-\u20bf]|(?:(?i:{_COMMON})|(?!PER|NET|ONE|OFF|NEW|LIT)[A-Z]{{3}}|kr|zł|Kč)(?![A-Za-z]))"
    r"(?P<after> ?(?:[kKM](?![A-Za-z])|'?000s?(?![\d.,])))?"
)
_MULTIPLES = {"k": 1000, "K": 1000, "M": 10**6, "'": 1000, "0": 1000}


class Currency(NamedTuple):
    rest: str
    """The text without it."""
    name: str | None = None
    multiple: int = 1


def currency_in(text: str) -> Currency:
    if not (found := _CURRENCY.search(text)):
        return Currency(text)
    name, multiple = found["name"], (found["before"] or found["after"] or " ").strip()[:1]
    name = _SIGNS.get(name) or _WORDS.get(name.upper()) or (name.upper() if len(name) == 3 else name)
    return Currency(f"{text[: found.start()]} {text[found.end() :]}".strip(), name, _MULTIPLES.get(multiple, 1))
