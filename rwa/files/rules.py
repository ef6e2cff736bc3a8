"""The names and route rules of traffic records, held against the network and against each other."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

from rwa.base import checks
from rwa.base.errors import InputError
from rwa.files.folding import folded
from rwa.files.identifiers import first_repeat
from rwa.files.interpretation import counted, placed
from rwa.files.names import Names
from rwa.files.records import Link, Records, Traffic
from rwa.files.routes import TypedRoutes
from rwa.model.instance import Instance
from rwa.model.landmarks import Landmarks
from rwa.model.modes import names as listed_names
from rwa.model.parts import PROTECTIONS, Demand
from rwa.model.rules import ROUTE_RULES

_ITEM = re.compile(r'\s*"((?:[^"]|"")*)"|([^,;|\n]+)')
_WITHIN_AN_ITEM = re.compile(r"\s+(?:and|or|&|\+)\s+|\s*/\s*"), re.compile(r"\s+")
_KINDS = {"avoid": "site, risk or cable", "avoid_sites": "site", "avoid_risks": "risk", "avoid_cables": "cable"}
Avoided = tuple[str, str | tuple[str, str]]
"""A field of `Traffic`, and one entry of it."""


class RuleReader:
    def __init__(self, network: Instance, links: Sequence[Link], names: Names) -> None:
        self._names, self._landmarks = names, Landmarks(network.nodes, network.fibres)
        self._routes = TypedRoutes(network.fibres, names)
        self._risks = {folded(risk): risk for risk in sorted(self._landmarks.risks)}
        self._cables = {folded(label): link for link in links for label in (link.id, link.name) if label}

    def resolved(self, record: Traffic) -> Traffic:
        """With its typed rules in their fields. A rule that makes no sense in this network is an error."""
        try:
            ends = self._names.node(record.source), self._names.node(record.target)
            for rule, text in record.typed:
                record = self._with_rule(record, ends, rule, text)
            if ends[0] != ends[1]:
                self._landmarks.check(Demand(*ends, **{rule: getattr(record, rule) for rule in ROUTE_RULES}))
        except InputError as error:
            raise placed(record, error) from error
        return record

    def _with_rule(self, record: Traffic, ends: tuple[str, str], rule: str, text: str) -> Traffic:
        if rule in _KINDS:
            for field, entry in self._avoided(text, rule):
                record = record._replace(**{field: (*getattr(record, field), entry)})  # type: ignore[arg-type]
            return record
        try:
            sites = self._routes.route(text, *ends) if rule == "route" else self._stops(text)
        except InputError as error:
            raise InputError(f"in its {rule} {checks.brief(text)}: {error}") from error
        if rule == "via":
            return record._replace(via=(*record.via, *sites))
        if len(set(sites)) < len(sites):
            raise InputError(f"its route {checks.brief(text)} passes a site twice")
        for hop in (hop for hop in pairwise(sites) if hop not in self._landmarks.neighbours):
            raise InputError(
                f"its route has {' - '.join(hop)}, and no cable joins these sites; give the route site by site, or "
                "list the sites to pass under Via"
            )
        return record._replace(route=sites)

    def _stops(self, text: str) -> list[str]:
        if self._names.knows(text):
            return [self._names.node(text)]
        return [site for item in _items(text) for site in self._routes.sites(item)]

    def _avoided(self, text: str, rule: str) -> Iterator[Avoided]:
        """Names may hold separators, so the text is split only as far as it has to be."""
        for item in [text] if self._is_name(text) else _items(text):
            readings = [[item], *(separator.split(item) for separator in _WITHIN_AN_ITEM)]
            known = (parts for parts in readings if all(self._meanings(part, rule) for part in parts))
            for part in next(known, [item]):
                yield self._only_meaning(part, rule)

    def _is_name(self, text: str) -> bool:
        return self._names.knows(text) or folded(text) in self._risks or folded(text) in self._cables

    def _meanings(self, text: str, rule: str) -> list[Avoided]:
        found: list[Avoided] = [("avoid_sites", self._names.node(text))] if self._names.knows(text) else []
        if (risk := text if text in self._landmarks.risks else self._risks.get(folded(text))) is not None:
            found.append(("avoid_risks", risk))
        elif link := self._cables.get(folded(text)):
            found.append(("avoid_cables", (self._names.node(link.source), self._names.node(link.target))))
        found = [meaning for meaning in found if rule in ("avoid", meaning[0])]
        # Under Avoid, two names with only a space or a slash between them are two sites.
        is_cable = rule == "avoid_cables" or (
            rule == "avoid" and re.search(r"[-\u2013\u2014>\u2192\u2194]|\bto\b", text)
        )
        if not found and is_cable and (ends := self._routes.two_ends(text)):
            found.append(("avoid_cables", ends))
        return found

    def _only_meaning(self, text: str, rule: str) -> Avoided:
        if not (found := self._meanings(text, rule)):
            known = [*self._landmarks.sites, *self._landmarks.risks, *(link.id for link in self._cables.values())]
            raise InputError(f"unknown {_KINDS[rule]} {checks.brief(text)} to avoid{checks.nearest(text, known)}")
        if len(found) > 1:
            kinds = " and a ".join(_KINDS[field] for field, _ in found)
            raise InputError(
                f"{checks.brief(text)} is a {kinds}; head the column Avoid sites, Avoid risks or Avoid cables"
            )
        return found[0]


def _items(text: str) -> list[str]:
    """A name in quotes is one, whatever it holds."""
    found = (quoted.replace('""', '"') or plain.strip() for quoted, plain in _ITEM.findall(text))
    return [item for item in found if item]


def apply_rules(records: Records, network: Instance, links: Sequence[Link], names: Names, notes: list[str]) -> None:
    """Settle the rules of the traffic's records, and refuse what is wrong with them or with their names."""
    reader = None
    for at, record in enumerate(records.traffic):
        if (
            record.typed
            or record.avoid_sites
            or record.avoid_risks
            or record.avoid_cables
            or record.via
            or record.max_ms is not None
        ):
            reader = reader or RuleReader(network, links, names)
            records.traffic[at] = reader.resolved(record)
    _settle_diversity(records, notes)
    if records.unique_names:
        _check_names(records, names)


def _settle_diversity(records: Records, notes: list[str]) -> None:
    """Bring the spelling of services and groups into line."""
    asking = [at for at, record in enumerate(records.traffic) if record.diversity or record.diverse_from]
    by_name = {r.service: r for r in records.traffic if isinstance(r.service, str)} if asking else {}
    spelling = {folded(name): name for name in by_name}
    for at in asking:
        record = records.traffic[at]
        try:
            named = listed_names(record.diverse_from, "diverse_from")
            named = tuple(name if name in by_name else spelling.get(folded(name), name) for name in named)
            for name in (name for name in named if name in by_name and by_name[name].protection in PROTECTIONS):
                raise InputError(f"it is to be diverse from {name!r}, and a protected service cannot have diversity")
        except InputError as error:
            raise placed(record, error) from error
        records.traffic[at] = record._replace(diverse_from=named)
    if absent := list(absent_services(records)):
        notes.append(
            f"diversity names services that are not in the traffic, and so have to be lit: {checks.listing(absent)}"
        )
    members = Counter(str(records.traffic[at].diversity) for at in asking if records.traffic[at].diversity)
    lone = [
        str(r.diversity) for r in map(records.traffic.__getitem__, asking) if members[str(r.diversity)] == 1 == r.amount
    ]
    if lone:
        notes.append(
            f"warning: only one service is in {counted(len(lone), 'diversity group')}; if a name is misspelt, "
            f"correct it: {checks.listing(lone)}"
        )


def absent_services(records: Records) -> dict[str, str]:
    """Those that diversity names and the traffic lacks, each with the first place that names it."""
    if not (named := {name: r.place for r in reversed(records.traffic) for name in r.diverse_from}):
        return {}
    present = {record.service for record in records.traffic if isinstance(record.service, str)}
    return {name: place for name, place in reversed(named.items()) if name not in present}


def _check_names(records: Records, names: Names) -> None:
    rivals = {name for record in records.traffic for name in record.diverse_from}
    named: dict[Hashable, tuple[Traffic, tuple[str, str, str]]] = {}
    for at, record in enumerate(records.traffic):
        if isinstance(record.service, str) and record.service and record.amount:
            source, target = (names.node(end) if names.knows(end) else end for end in record[:2])
            listed = record.service, source, target
            # A document lists each request of a diverse service by itself.
            is_split = not records.tables and (record.diversity or record.diverse_from or record.service in rivals)
            named.setdefault(listed if is_split else at, (record, listed))
    if repeat := first_repeat([listed for _, listed in named.values()]):
        first, again = (list(named.values())[at][0] for at in repeat)
        way_out = "; if the column names no services, give --column ignore=HEADER" * bool(records.tables)
        twice = f"the service {checks.brief(again.service)} is listed twice, first at {first.place}"
        raise placed(again, InputError(f"{twice}; only its two directions may share a name{way_out}"))
