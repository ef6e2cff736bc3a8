"""The hops and exclusions of GNPy's services, as route rules."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import networkx as nx

from rwa.base.errors import InputError
from rwa.files.names import Names
from rwa.files.records import Records, Traffic
from rwa.model.instance import Instance

Stretch = tuple[str, str]
"""A line from one site to the next; or one site, twice."""
Wish = Mapping[str, Any]
"""What the reader found for one service beyond its ends and rate."""


def apply_hops(listed: Records, network: Instance, its_records: Records, names: Names, notes: list[str]) -> None:
    """Without GNPy's equipment. The network's reader says where the elements of its lines are."""
    wishes: Any = listed.details["gnpy wishes"]
    elements: Any = its_records.details.get("gnpy elements", {})
    asked = [(record, wish) for record, wish in zip(listed.traffic, wishes, strict=True) if not wish["way_back"]]
    ruled = iter(Hops(network, elements, names, notes).applied(asked))
    for at, wish in enumerate(wishes):
        listed.traffic[at] = _way_back(listed.traffic[at - 1]) if wish["way_back"] else next(ruled)


def _way_back(there: Traffic) -> Traffic:
    return there._replace(source=there.target, target=there.source, route=there.route[::-1], via=there.via[::-1])


@contextmanager
def naming_service(service: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"service {service!r}: {error}") from error


class Hops:
    def __init__(
        self,
        network: Instance,
        elements: Mapping[str, Sequence[Stretch]],
        names: Names,
        notes: list[str],
        dark: Collection[str] = (),
    ) -> None:
        """`elements` say what a hop stands for: an amplifier's site, for one, is its line in either direction."""
        self._elements, self._names, self._notes, self._dark = elements, names, notes, dark
        self.graph: nx.MultiDiGraph = nx.MultiDiGraph()
        self.graph.add_nodes_from(node.id for node in network.nodes)
        self.graph.add_weighted_edges_from((f.source, f.target, f.length_km or 0) for f in network.fibres)

    def applied(self, asked: Sequence[tuple[Traffic, Wish]]) -> list[Traffic]:
        """Each service with its rules. Where they clash with disjointness, they give way as in GNPy."""
        records = []
        for record, wish in asked:
            with naming_service(record.id):
                records.append(self._ruled(record, wish))
        place = {record.id: at for at, record in enumerate(records)}
        pairs = [(at, place[name]) for at, r in enumerate(records) for name in r.diverse_from if name in place]
        for at, other in pairs:
            if "node" in (records[at].diversity_level, records[other].diversity_level):
                records[at], records[other] = self._at_a_possible_level(records[at], records[other])
            (bare, wish), rival = asked[at], records[other]
            if (records[at].via or records[at].route) and not _is_strict(wish) and self._shuts_out(records[at], rival):
                why = f"it would leave no disjoint route for {rival.id!r}"
                records[at] = self._not_loosely(bare._replace(diversity_level=records[at].diversity_level), wish, why)
        return records

    def _at_a_possible_level(self, one: Traffic, other: Traffic) -> tuple[Traffic, Traffic]:
        """GNPy itself keeps only lines apart, so its files may send two node-disjoint services through one site."""
        ends = [set(map(self._names.node, record[:2])) for record in (one, other)]
        sites = [{*own, *record.via, *record.route} for own, record in zip(ends, (one, other), strict=True)]
        if not (shared := sites[0] & sites[1] - (ends[0] & ends[1])):
            return one, other
        self._notes.append(
            f"the disjoint services {one.id!r} and {other.id!r} share {min(shared)}; only their lines are kept apart"
        )
        return one._replace(diversity_level="link"), other._replace(diversity_level="link")

    def _shuts_out(self, record: Traffic, rival: Traffic) -> bool:
        """Whether the shortest route through its hops leaves the rival none."""
        try:
            route = record.route or self._joined(record, record.via)
            sites = route[1:-1] if "node" in (record.diversity_level, rival.diversity_level) else ()
            beside = rival._replace(
                avoid_sites=(*rival.avoid_sites, *sites), avoid_cables=(*rival.avoid_cables, *pairwise(route))
            )
            self._joined(beside, rival.route or rival.via)
        except (InputError, nx.NetworkXException):
            return True
        return False

    def _not_loosely(self, record: Traffic, wish: Wish, why: object) -> Traffic:
        self._notes.append(f"warning: the loose route of service {record.id!r} is not followed: {why}")
        return self._ruled(record, {**wish, "hops": [(uid, strict) for uid, strict in wish["hops"] if strict]})

    def _ruled(self, record: Traffic, wish: Wish) -> Traffic:
        hops, excluded = wish.get("hops") or [], [uid for uid, _ in wish.get("avoided") or () if uid not in self._dark]
        try:
            avoided = [stretch for uid in excluded for stretch in self._stretches(uid)]
        except InputError as error:
            raise InputError(f"its exclusions cannot be followed: {error}") from error
        record = record._replace(
            avoid_sites=tuple(start for start, end in avoided if start == end),
            avoid_cables=tuple({frozenset(line): line for line in avoided if line[0] != line[1]}.values()),
        )
        if not hops:
            return record
        try:
            return self._along(record, [uid for uid, _ in hops], _is_strict(wish))
        except (InputError, nx.NetworkXException) as error:
            if not _is_strict(wish):
                return self._not_loosely(record, wish, error)
            raise InputError(f"its explicit route cannot be followed: {error}") from error

    def _along(self, record: Traffic, uids: Sequence[str], is_strict: bool) -> Traffic:
        """Sites are passed in their order, by any route. No rule says to take a line, so that fixes the route."""
        ends = [self._names.node(end) for end in record[:2]]
        stretches = [self._stretches(uid)[0] for uid in uids]
        only_sites = all(start == end for start, end in stretches)
        # Loose hops hold only where some route is seen to pass them. Of strict ones, the solver will tell.
        route = [] if only_sites and is_strict else self._joined(record, uids)
        if only_sites:
            return record._replace(via=_between(ends, stretches))
        self._notes.append(f"service {record.id!r} is held to the route {' > '.join(route)}, which joins its hops")
        return record._replace(route=tuple(route))

    def _stretches(self, uid: str) -> Sequence[Stretch]:
        if uid in self._elements and not self._names.knows(uid):
            return self._elements[uid]
        return [(self._names.node(uid),) * 2]

    def _joined(self, record: Traffic, hops: Sequence[str]) -> list[str]:
        """The shortest stretches that join the hops in order."""
        graph, route = self.graph.copy(), [self._names.node(record.source)]
        graph.remove_nodes_from(record.avoid_sites)
        graph.remove_edges_from([edge for edge in graph.edges if {*edge[:2]} in map(set, record.avoid_cables)])
        for uid, following in pairwise([*hops, record.target, record.target]):
            if uid in self._dark:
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


def _is_strict(wish: Wish) -> bool:
    return all(strict for _, strict in wish.get("hops") or ())


def _between(ends: Sequence[str], sites: Sequence[Stretch]) -> tuple[str, ...]:
    """GNPy lets a list of hops begin and end with the service's own ends."""
    return tuple(dict.fromkeys(site for site, _ in sites if site not in ends))
