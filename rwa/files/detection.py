"""Telling a file's format, and saying what a file is when none reads it."""

from __future__ import annotations

import logging
import re

from rwa.base import registry
from rwa.base.errors import InputError, PluginError
from rwa.files.source import Source

log = logging.getLogger("rwa")

_AS_LINKS = "list its links in a CSV file with the columns From, To, Length (km) and Risks"
_NOT_SUPPORTED = {
    "a LEMON graph (LGF)": re.compile(r"\A(?:\s*#.*\n)*\s*@(?:nodes|edges|arcs)\b"),
    "a T-API topology": re.compile(r"""\A[{<\[].*?(?:"tapi-(?:common|topology):|:yang:tapi-)""", re.S),
}


def format_of(source: Source) -> str:
    scores = {}
    for name, plugin in registry.load_all(registry.FORMATS).items():
        try:
            with registry.blamed(registry.FORMATS, name):
                scores[name] = (float(plugin.recognises(source)), source.extension in plugin.extensions)
        except PluginError as error:
            log.warning("%s", error)
    best = max(scores, key=scores.__getitem__, default=None)
    if best is not None and scores[best][0] > 0:
        return best
    raise InputError(_what_it_is(source))


def _what_it_is(source: Source) -> str:
    if source.scheme:
        return "no such file"
    for kind, mark in _NOT_SUPPORTED.items():
        if mark.search(source.head):
            return f"this is {kind}, which is not supported; {_AS_LINKS}"
    known = f"the formats are {', '.join(registry.names(registry.FORMATS))}"
    if source.head.startswith("<"):
        return f"this is XML with the root <{source.xml().tag}>, which is no network or traffic; {known}"
    if source.head.startswith(("{", "[")) or source.extension == ".json":
        return f"this is a JSON {'list' if isinstance(source.json, list) else 'object'} of no known kind; {known}"
    return f"line 1: the content is of no known format, or is cut off; {known}"
