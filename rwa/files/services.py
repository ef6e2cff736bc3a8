"""What GNPy's services ask for, beyond their ends and rate: honoured, or refused by name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import networkx as nx

from rwa.base.errors import InputError
from rwa.files.names import Names
from rwa.files.records import Records, Traffic
from rwa.model.instance import Instance
from rwa.physics.modes import Offer
from rwa.physics.network import Physics, Section

_ROUTE_AND_PROTECTION = "an explicit route cannot be combined with protection; remove one of them"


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
        self.graph: nx.MultiDiGraph = nx.MultiDiGraph()
        self.graph.add_nodes_from(node.id for node in network.nodes)
        self.graph.add_weighted_edges_from((sites[s.source], sites[s.target], s.km) for s in physics.sections)
        self.passes = {uid: (sites[s.source], sites[s.target]) for s in physics.lines for uid in _names_in(s)}
        self.dark = {uid for section in physics.dark for uid in _names_in(section)}
        self.transceivers = {site: list(physics.transceivers_at[uid]) for uid, site in sites.items()}
        self.roadms_of, self.amplifier_sites = defaultdict(list), defaultdict(list)
        for site, ends in self.transceivers.items():
            for end in ends:
                self.roadms_of[end].append(site)
        with_roadms = set(physics.cities.values())
        for section in physics.sections:
            for city in section.cities - with_roadms:
                self.amplifier_sites[city].append((sites[section.source], sites[section.target]))
        known = {node.id: node.id for node in network.nodes} | sites
        self.passes |= {uid: (site, site) for uid, site in known.items()}

    def apply(self, listed: Records | None) -> dict[Offer, str]:
        """Rewrites the traffic, and returns the name of each mode that it may use."""
        wishes: Any = listed.details.get("gnpy wishes") if listed else None
        if not (listed and wishes):
            return _named(self.offers(None, None, None))
        kept = []
        for record, wish in zip(listed.traffic, wishes, strict=True):
            if wish["way_back"]:
                continue
            with _naming(record.id):
                placed = self._at_nearest_roadms(record)
                offers, route = self._offers_for(wish), self._route(placed, wish)
                transceivers = self._own_ends(record, placed)
            backup, its_wish = wish.get("backup") or (None, {})
            if backup is not None:
                with _naming(backup):
                    self._check_backup(its_wish, offers, record.id)
            own = placed._replace(service=record.id, route=route, backup_service=backup, transceivers=transceivers)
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
        if wish.get("hops") or wish.get("avoided"):
            raise InputError(_ROUTE_AND_PROTECTION)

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
            for target, km in nx.single_source_dijkstra_path_length(self.graph, self.names.node(source)).items()
            if target != source and target in map(self.names.node, options[1])
        }
        source, target = min(reached, key=reached.__getitem__, default=(options[0][0], options[1][0]))
        self.notes.append(
            f"service {record.id!r} has a transceiver on several ROADMs; it runs from {source} to {target}"
        )
        return record._replace(source=source, target=target)

    def _route(self, record: Traffic, wish: Mapping[str, Any]) -> tuple[str, ...]:
        hops, avoided = wish.get("hops") or [], wish.get("avoided") or []
        if not (hops or avoided):
            return ()
        if record.protection:
            raise InputError(_ROUTE_AND_PROTECTION)
        try:
            route = self._joined(record, [uid for uid, _ in hops], self._without([uid for uid, _ in avoided]))
        except (InputError, nx.NetworkXException) as error:
            if avoided or any(strict for _, strict in hops):
                raise InputError(f"its explicit route cannot be followed: {error}") from error
            self.notes.append(f"warning: the loose route of service {record.id!r} is not followed: {error}")
            return ()
        why = " and ".join(["joins its hops"] * bool(hops) + ["avoids its exclusions"] * bool(avoided))
        self.notes.append(f"service {record.id!r} is held to the route {' > '.join(route)}, which {why}")
        return tuple(route)

    def _stretches(self, uid: str) -> list[tuple[str, str]]:
        """What a hop stands for: a site, a line, or, for an amplifier's site, its line in either direction."""
        if uid in self.passes:
            return [self.passes[uid]]
        return self.amplifier_sites.get(uid) or [(self.names.node(uid),) * 2]

    def _without(self, avoided: Sequence[str]) -> nx.MultiDiGraph:
        graph = self.graph.copy()
        for start, end in (stretch for uid in avoided if uid not in self.dark for stretch in self._stretches(uid)):
            graph.remove_nodes_from([start] * (start == end))
            graph.remove_edges_from([(start, end), (end, start)])
        return graph

    def _joined(self, record: Traffic, hops: Sequence[str], graph: nx.MultiDiGraph) -> list[str]:
        """The shortest stretches that join the hops in order."""
        route = [self.names.node(record.source)]
        for uid, following in pairwise([*hops, record.target, record.target]):
            if uid in self.dark:
                raise InputError(f"{uid!r} is on a parallel line, of which only the first can be used")
            stretches, ahead = self._stretches(uid), self._stretches(following)[0][0]
            if tuple(route[-2:]) in stretches:
                continue
            start, end = max(stretches, key=lambda hop: (hop[0] == route[-1], hop[1] == ahead, hop[1] not in route))
            free = nx.restricted_view(graph, [*route[:-1], *[end] * (end != start)], [])
            route += nx.shortest_path(free, route[-1], start, "weight")[1:] + [end] * (end != start)
        if len(set(route)) < len(route) or not all(graph.has_edge(*hop) for hop in pairwise(route)):
            raise InputError("it passes a site twice, or one that it is to avoid")
        return route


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
