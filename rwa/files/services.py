"""What GNPy's services ask for, beyond their ends and rate: honoured, or refused by name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx

from rwa.base.errors import InputError
from rwa.files.names import Names
from rwa.files.physics import Section
from rwa.files.records import Records, Traffic
from rwa.model.instance import Instance


class Offer(NamedTuple):
    """A transceiver's mode at one spacing."""

    transceiver: str
    mode: str
    slots: int
    widened: bool


class Services:
    def __init__(
        self,
        network: Instance,
        sites: dict[str, str],
        sections: Sequence[Section],
        offers: Callable[..., list[Offer]],
        notes: list[str],
    ) -> None:
        self.offers, self.notes = offers, notes
        self.graph: nx.MultiDiGraph = nx.MultiDiGraph()
        self.graph.add_weighted_edges_from((f.source, f.target, f.length_km or 0) for f in network.fibres)
        self.passes = {uid: (sites[s.source], sites[s.target]) for s in sections for uid in (*s.uids, *_uncut(s))}
        known = {node.id: node.id for node in network.nodes} | sites
        self.passes |= {uid: (site, site) for uid, site in known.items()}

    def apply(self, listed: Records | None, names: Names) -> dict[Offer, str]:
        """Rewrites the traffic, and returns the name of each mode that it may use."""
        wishes: Any = listed.details.get("gnpy wishes") if listed else None
        if not (listed and wishes):
            return _named(self.offers(None, None, None))
        kept = []
        for record, wish in zip(listed.traffic, wishes, strict=True):
            try:
                if wish.get("fixed_slot"):
                    raise InputError("a fixed slot cannot be planned; remove its N, or list it with --existing")
                if not wish["way_back"]:
                    offers = self.offers(*(wish.get(key) or None for key in ("transceiver", "mode", "spacing")))
                    kept.append(
                        (record._replace(service=record.id, route=self._route(record, wish.get("hops"), names)), offers)
                    )
            except InputError as error:
                raise InputError(f"service {record.id!r}: {error}") from error
        named = _named([offer for _, offers in kept for offer in offers])
        listed.traffic = [record._replace(modes=tuple(named[offer] for offer in offers)) for record, offers in kept]
        return named

    def _route(self, record: Traffic, hops: Sequence[tuple[str, bool]] | None, names: Names) -> tuple[str, ...]:
        """The shortest stretches that join the hops in order."""
        if not hops:
            return ()
        if record.protection:
            raise InputError("an explicit route cannot be combined with protection; remove one of them")
        route = [names.node(record.source)]
        try:
            for uid, _ in [*hops, (record.target, True)]:
                start, end = self.passes.get(uid) or (names.node(uid),) * 2
                if route[-2:] != [start, end]:
                    free = nx.restricted_view(self.graph, route[:-1], [])
                    route += nx.shortest_path(free, route[-1], start, "weight")[1:] + [end] * (end != start)
                if start != end and self.graph.number_of_edges(start, end) > 1:
                    raise InputError(f"it names one of the parallel lines from {start} to {end}")
            if len(set(route)) < len(route) or not all(self.graph.has_edge(*hop) for hop in pairwise(route)):
                raise InputError("it passes a site twice")
        except (InputError, nx.NetworkXException) as error:
            if any(strict for _, strict in hops):
                raise InputError(f"its explicit route cannot be followed: {error}") from error
            self.notes.append(f"warning: the loose route of service {record.id!r} is not followed: {error}")
            return ()
        self.notes.append(f"service {record.id!r} is held to the route {' > '.join(route)}, which joins its hops")
        return tuple(route)


def _uncut(section: Section) -> list[str]:
    """The names of its spans in the file, before GNPy cut the long ones into parts such as name_(1/3)."""
    return [uid.rpartition("_(")[0] for uid in section.uids if uid.endswith(")") and "_(" in uid]


def _named(offers: Sequence[Offer]) -> dict[Offer, str]:
    several = len({offer.transceiver for offer in offers}) > 1
    return {
        offer: f"{offer.transceiver} " * several + offer.mode + f" at {offer.slots * 12.5:g} GHz" * offer.widened
        for offer in offers
    }
