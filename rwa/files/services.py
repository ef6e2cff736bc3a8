"""What GNPy's services ask for, beyond their ends and rate: honoured, or refused by name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import networkx as nx

from rwa.base.errors import InputError
from rwa.files.hops import Hops, Stretch, naming_service
from rwa.files.names import Names
from rwa.files.records import Records, Traffic
from rwa.model.instance import Instance
from rwa.physics.modes import Offer
from rwa.physics.network import Physics, Section


class Services:
    def __init__(
        self,
        network: Instance,
        sites: dict[str, str],
        physics: Physics,
        offers: Callable[..., list[Offer]],
        names: Names,
        notes: list[str],
    ) -> None:
        self.offers, self.names, self.notes = offers, names, notes
        self.transceivers = {site: list(physics.transceivers_at[uid]) for uid, site in sites.items()}
        self.roadms_of = defaultdict(list)
        for site, ends in self.transceivers.items():
            for end in ends:
                self.roadms_of[end].append(site)
        elements: dict[str, list[Stretch]] = defaultdict(list)
        with_roadms = set(physics.cities.values())
        for section in physics.sections:
            for city in section.cities - with_roadms:
                elements[city].append((sites[section.source], sites[section.target]))
        elements |= {uid: [(sites[s.source], sites[s.target])] for s in physics.lines for uid in _names_in(s)}
        elements |= {uid: [(site, site)] for uid, site in sites.items()}
        dark = {uid for section in physics.dark for uid in _names_in(section)}
        self.hops = Hops(network, elements, names, notes, dark)

    def apply(self, listed: Records | None) -> dict[Offer, str]:
        """Rewrites the traffic, and returns the name of each mode that it may use."""
        wishes: Any = listed.details.get("gnpy wishes") if listed else None
        if not (listed and wishes):
            return _named(self.offers(None, None, None))
        asked, offered = [], []
        for record, wish in zip(listed.traffic, wishes, strict=True):
            if wish["way_back"]:
                continue
            with naming_service(record.id):
                placed, offers = self._at_nearest_roadms(record), self._offers_for(wish)
                transceivers = self._own_ends(record, placed)
            backup, its_wish = wish.get("backup") or (None, {})
            if backup is not None:
                with naming_service(backup):
                    self._check_backup(its_wish, offers, record.id)
            asked.append((placed._replace(service=record.id, transceivers=transceivers), wish))
            offered.append(offers)
        kept = list(zip(self.hops.applied(asked), offered, strict=True))
        named = _named([offer for _, offers in kept for offer in offers])
        listed.traffic = [record._replace(modes=tuple(named[offer] for offer in offers)) for record, offers in kept]
        return named

    def _offers_for(self, wish: Mapping[str, Any]) -> list[Offer]:
        if wish.get("fixed_slot"):
            raise InputError("a fixed slot cannot be planned; remove its N, or list it with --existing")
        return self.offers(*(wish.get(key) or None for key in ("transceiver", "mode", "spacing")))

    def _check_backup(self, wish: Mapping[str, Any], offers: Sequence[Offer], working: str) -> None:
        if self._offers_for(wish) != offers:
            raise InputError(f"it is the backup of {working!r}, and so needs the same transceiver, mode and spacing")

    def _own_ends(self, record: Traffic, placed: Traffic) -> tuple[str, ...]:
        """Its two transceivers, unless both are the first at their site."""
        ends, usual = [], []
        for end, site in zip(record[:2], placed[:2], strict=True):
            at_site = self.transceivers.get(self.names.node(site)) or [end]
            usual.append(at_site[0])
            ends.append(end if end in at_site else at_site[0])
        return () if ends == usual else tuple(ends)

    def _at_nearest_roadms(self, record: Traffic) -> Traffic:
        """A transceiver may be on several ROADMs. Its service then takes those that lie closest to each other."""
        options = [self.roadms_of.get(end) or [end] for end in (record.source, record.target)]
        if all(len(sites) == 1 for sites in options):
            return record
        reached = {
            (source, target): km
            for source in options[0]
            for target, km in nx.single_source_dijkstra_path_length(self.hops.graph, self.names.node(source)).items()
            if target != source and target in map(self.names.node, options[1])
        }
        source, target = min(reached, key=reached.__getitem__, default=(options[0][0], options[1][0]))
        self.notes.append(
            f"service {record.id!r} has a transceiver on several ROADMs; it runs from {source} to {target}"
        )
        return record._replace(source=source, target=target)


def _names_in(section: Section) -> list[str]:
    """Its elements, and its spans as the file has them, before GNPy cut the long ones into parts such as name_(1/3)."""
    return [*section.uids, *(uid.rpartition("_(")[0] for uid in section.uids if uid.endswith(")") and "_(" in uid)]


def _named(offers: Sequence[Offer]) -> dict[Offer, str]:
    several = len({offer.transceiver for offer in offers}) > 1
    return {
        offer: f"{offer.transceiver} " * several + offer.mode + f" at {offer.slots * 12.5:g} GHz" * offer.widened
        for offer in offers
    }
