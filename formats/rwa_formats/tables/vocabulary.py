"""What a column's header, or an edge attribute's name, says that it holds."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from rwa.formats import Unit


class Meaning(NamedTuple):
    role: str
    certainty: int = 3
    """Of two columns with one role, the more certain gets it."""
    unit: Unit | None = None
    odd_unit: str = ""
    """What stands in brackets and is no unit that we know."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SIDES = {
    "source": _words("source src from origin ingress start a 1 u s near head von quelle origen origine desde depart"),
    "target": _words(
        "target destination dest dst to egress sink end z b 2 v t d far tail nach ziel destino vers hasta"
    ),
}
_PLACES = _words(
    "site node city town location loc station code name id end endpoint point pop office terminal hub roadm clli "
    "place exchange side standort knoten ville noeud nodo ciudad"
)
_ABOUT_A_PLACE = _words(
    "port type address country region state lat latitude lon long longitude date time card slot shelf rack x y coord "
    "interface equipment channel wavelength frequency loss power traffic"
)
_EXACT = {
    "count": "count lightpaths requests connections channels wavelengths lambdas quantity qty circuits services "
    "waves anzahl",
    "demand": "demand demands demandvalue traffic volume amount value",
    "bandwidth": "bandwidth width capacity bw",
    "rate": "rate bitrate datarate linerate speed throughput clientrate servicerate",
    "length": "distance length dist len lange laenge entfernung longueur distancia lunghezza",
    "pairs": "pairs fibrepairs fiberpairs paircount fibrepaircount fiberpaircount parallellinks",
    "direction": "direction directed oneway",
    "up": "up isup",
    "weight": "weight",
    "priority": "priority prio",
    "rank": "rank priorityrank",
    "max_hops": "maxhops hoplimit maximumhops",
    "max_km": "maxkm reach maxlength maxdistance maxreach maximumlength maximumdistance",
    "unavailable": "unavailable reserved",
    "route": "route path nodes via routing",
    "channel": "channel wavelength lambda ch slot firstslot \u03bb",
    "fibres": "fibres",
    "cable_marks": "cablemarks",
    "slots": "slots fsu fsus slotcount slotwidth spectrum spacing",
    "protection": "protection protected protectiontype survivability resilience",
    "risks": "risk risks srlg srlgs srg srgs duct ducts sharedrisk sharedrisks riskgroup riskgroups conduit",
    "regenerates": "regenerates regenerate regenerator regenerators regeneration regen 3r",
    "mode": "mode modename format modulation transponder transceiver",
    "request": "request",
    "role": "role",
    "duplex": "duplex",
    "site": "site node city town location station pop office name code sitename nodename sitecode siteid nodeid",
    "longitude": "longitude lon long lng",
    "latitude": "latitude lat",
    "x": "x xcoord",
    "y": "y ycoord",
    "record": "record",
    "link_id": "link edge span cable",
    "remark": "id label no nr index comment comments note notes remark remarks description",
}
_ROLES = {word: role for role, words in _EXACT.items() for word in words.split()} | {
    spelling: role
    for role, words in _SIDES.items()
    for word in words
    for place in ("", "id", "node", "nodeid", "name", "site", "end", "city")
    for spelling in (word + place, place + word)
    if not spelling.isdigit()
    and spelling not in ("near", "far", "head", "tail", "send", "tend", "nodes", "sites", "names", "ids", "ends")
}
ROLES = ("source", "target", *(role for role in _EXACT if role not in ("link_id", "remark", "record")), "ignore")
"""Those that --column takes."""

_IDS = _words("id # no nr num number ref reference index idx code name label")
_COUNTING = _words("# no nr num number count qty quantity n")
_COUNTED = _words("lightpaths wavelengths lambdas channels circuits services requests connections waves demands")
_LINKS, _DEMANDS = (
    _words("link edge span cable fibre fiber section"),
    _words("path demand request service circuit order"),
)
_LENGTH = re.compile(r"(?<!wave)length|distan|^dist$|^len$|^lange$|^longueur$|^entfernung$")
_LIMITS = _words("max maximum limit reach")
_NOT_THE_LENGTH = _words("per loss db attenuation cost price delay latency unit units min dispersion speed")
_NOT_THE_TRAFFIC = _words("carried lost blocked occupied growth cost price type unit units max min baud symbol error")
_BRACKETS = re.compile(r"[(\[\uff08]([^()\[\]\uff08\uff09]*)[)\]\uff09]")
_LAST_WORD = re.compile(r"(?:^|[\s_,-]|(?<=[a-z])(?=[A-Z]))(?:in[\s_])?([A-Za-z][a-z]*(?:/s)?|[A-Z]+(?:/S)?)\s*$")
_GLUED_UNIT = re.compile(r"(km|gbps|mbps)$", re.I)
_TOKEN = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|#|[^\W\d_]+")


def tokens(text: str) -> list[str]:
    """The words of a header or a sheet's name, in lower case and without accents."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return [token.lower() for token in _TOKEN.findall(plain)]


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning | None:
    if not (header := header.strip()) or len(header) > 100:
        return None
    if role := _ROLES.get(_joined(tokens(header))):
        return Meaning(role, unit=Unit.named("km") if role == "max_km" and "km" in header.lower() else None)
    rest, unit, aside = unit_in(header)
    found = _by_words(tokens(rest), unit)
    if aside and (found is None or found.role in ("site", "remark", "link_id")):
        found = _by_words(tokens(f"{rest} {aside}"), unit) or found
    return found and found._replace(unit=unit, odd_unit="" if unit else aside)


def unit_in(header: str) -> tuple[str, Unit | None, str]:
    """The header without its unit and its brackets, the unit, and what else the brackets held."""
    aside = " ".join(_BRACKETS.findall(header)).strip()
    rest = _BRACKETS.sub(" ", header).strip()
    if unit := Unit.named(re.sub(r"^in\s", "", aside)):
        return rest, unit, ""
    for pattern in (_LAST_WORD, _GLUED_UNIT):
        # A lone T or G at the end is more likely a name than a rate.
        if (last := pattern.search(rest)) and (unit := Unit.named(last[1])) and last[1].lower() not in ("t", "g"):
            return rest[: last.start()], unit, aside
    return rest, None, aside


def _joined(words: list[str]) -> str:
    return "".join(words)


def _by_words(words: list[str], unit: Unit | None) -> Meaning | None:
    if role := _ROLES.get(_joined(words)):
        if unit and unit.kind == "frequency" and role == "bandwidth":
            return Meaning("slots")
        if unit and role in ("link_id", "route"):
            return Meaning("length", 2) if unit.kind == "length" else None
        return Meaning(role)
    present, kind = set(words) - {"of", "the", "in"}, unit.kind if unit else None
    sides = [role for role, marks in _SIDES.items() if (present - {"end"}) & marks]
    if len(sides) == 1 and not unit and not present & _ABOUT_A_PLACE and present & _PLACES:
        return Meaning(sides[0], (2 if present <= _SIDES[sides[0]] | _PLACES else 0) + ("name" in present) - 1)
    if "end" in present and len(present) > 1 and present <= _PLACES:
        return Meaning("target", 1)
    if kind == "length" or any(map(_LENGTH.search, words)):
        if present & _LIMITS:
            return Meaning("max_km", 2)
        return None if present & _NOT_THE_LENGTH else Meaning("length", 2)
    if present & {"unavailable", "reserved", "blocked", "excluded"} and present & (_COUNTED | {"slots", "spectrum"}):
        return Meaning("unavailable", 2)
    if kind == "frequency" or present & {"frequency", "freq", "itu"}:
        return (
            Meaning("slots", 2)
            if present & {"width", "bandwidth", "spacing", "spectrum"} or (unit and unit.factor == 1)
            else Meaning("channel", 1)
        )
    if "slots" in present and present <= _COUNTING | {"slots", "frequency", "width"}:
        return Meaning("slots", 2)
    for role in ("protection", "risks", "regenerates"):
        if any(_ROLES.get(word) == role for word in words) and not present & {"route", "path", "cost"}:
            return Meaning(role, 2)
    if "pairs" in present and present <= _COUNTING | _LINKS | {"pairs", "lit", "available"}:
        return Meaning("pairs", 2)
    if present & _COUNTED or (present & {"count", "qty", "quantity"} and not present & _LINKS):
        return None if present & _NOT_THE_TRAFFIC else Meaning("count", 2)
    if present & _IDS:
        for role, nouns in (
            ("channel", {"channel", "wavelength", "lambda"}),
            ("link_id", _LINKS),
            ("demand_id", _DEMANDS),
        ):
            if present & nouns:
                return Meaning(role, 2)
        return Meaning("site" if present & (_PLACES - {"id"}) else "remark", 1)
    for role in ("latitude", "longitude"):
        if not sides and any(_ROLES.get(word) == role for word in words):
            return Meaning(role, 2)
    if not present & _NOT_THE_TRAFFIC:
        for role in ("rate", "demand", "bandwidth"):
            if any(_ROLES.get(word) == role and word not in ("value", "amount", "width") for word in words):
                return Meaning(role, 2)
        if kind == "rate":
            return Meaning("rate", 3 if not present else 1)
    return None
