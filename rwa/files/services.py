"""What GNPy's services ask for, beyond their ends and rate: honoured, or refused by name."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import networkx as nx

from rwa.base.errors import InputError
from rwa.files.names import Names
from rwa.files.physics.modes import Offer
from rwa.files.physics.network import Physics, Section
from rwa.files.records import Records, Traffic
from rwa.model.instance import Instance

_ROUTE_AND_PROTECTION = "an explicit route cannot be combined with protection; remove one of them"


class Services:
    def __init__(
        self,
        network: Instance,
        sites: dict[str, str],
        physics: Physics,
        offers: Callable[..., list[Offer]],
        notes: list[str],
    ) -> None:
        self.offers, self.notes = offers, notes
        self.graph: nx.MultiDiGraph = nx.MultiDiGraph()
        self.graph.add_nodes_from(node.id for node in network.nodes)
        self.graph.add_weighted_edges_from((sites[s.source], sites[s.target], s.km) for s in physics.sections)
        self.passes = {uid: (sites[s.source], sites[s.target]) for s in physics.lines for uid in _names_in(s)}
        self.dark = {uid for section in physics.dark for uid in _names_in(section)}
        self.transceivers = {site: list(physics.transceivers_at[uid]) for uid, site in sites.items()}
        known = {node.id: node.id for node in network.nodes} | sites
        self.passes |= {uid: (site, site) for uid, site in known.items()}

    def apply(self, listed: Records | None, names: Names) -> dict[Offer, str]:
        """Rewrites the traffic, and returns the name of each mode that it may use."""
        wishes: Any = listed.details.get("gnpy wishes") if listed else None
        if not (listed and wishes):
            return _named(self.offers(None, None, None))
        kept = []
        for record, wish in zip(listed.traffic, wishes, strict=True):
            if wish["way_back"]:
                continue
            with _naming(record.id):
                offers, route = self._offers_for(wish), self._route(record, wish.get("hops"), names)
                transceivers = self._own_ends(record, names)
            backup, its_wish = wish.get("backup") or (None, {})
            if backup is not None:
                with _naming(backup):
                    self._check_backup(its_wish, offers, record.id)
            own = record._replace(service=record.id, route=route, backup_service=backup, transceivers=transceivers)
            kept.append((own, offers))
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
        if wish.get("hops"):
            raise InputError(_ROUTE_AND_PROTECTION)

    def _own_ends(self, record: Traffic, names: Names) -> tuple[str, ...]:
        """Its two transceivers, unless both are the first at their site."""
        ends, usual = [], []
        for end in (record.source, record.target):
            at_site = self.transceivers.get(names.node(end)) or [end]
            usual.append(at_site[0])
            ends.append(end if end in at_site else at_site[0])
        return () if ends == usual else tuple(ends)

    def _route(self, record: Traffic, hops: Sequence[tuple[str, bool]] | None, names: Names) -> tuple[str, ...]:
        """The shortest stretches that join the hops in order."""
        if not hops:
            return ()
        if record.protection:
            raise InputError(_ROUTE_AND_PROTECTION)
        route = [names.node(record.source)]
        try:
            for uid, _ in [*hops, (record.target, True)]:
                start, end = self.passes.get(uid) or (names.node(uid),) * 2
                if route[-2:] != [start, end]:
                    free = nx.restricted_view(self.graph, route[:-1], [])
                    route += nx.shortest_path(free, route[-1], start, "weight")[1:] + [end] * (end != start)
                if uid in self.dark:
                    raise InputError(f"of the parallel lines from {start} to {end}, only the first can be used")
            if len(set(route)) < len(route) or not all(self.graph.has_edge(*hop) for hop in pairwise(route)):
                raise InputError("it passes a site twice")
        except (InputError, nx.NetworkXException) as error:
            if any(strict for _, strict in hops):
                raise InputError(f"its explicit route cannot be followed: {error}") from error
            self.notes.append(f"warning: the loose route of service {record.id!r} is not followed: {error}")
            return ()
        self.notes.append(f"service {record.id!r} is held to the route {' > '.join(route)}, which joins its hops")
        return tuple(route)


@contextmanager
def _naming(service: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"service {service!r}: {error}") from error


def _names_in(section: Section) -> list[str]:
    """Its elements, and its spans as the file has them, before GNPy cut the long ones into parts such as name_(1/3)."""
    return [*section.uids, *(uid.rpartition("_(")[0] for uid in section.uids if uid.endswith(")") and "_(" in uid)]


def _named(offers: Sequence[Offer]) -> dict[Offer, str]:
    several = len({offer.transceiver for offer in offers}) > 1
    return {
        offer: f"{offer.transceiver} " * several + offer.mode + f" at {offer.slots * 12.5:g} GHz" * offer.widened
        for offer in offers
    }
