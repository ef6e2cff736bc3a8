"""To and from networkx."""

from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx

from rwa.base.errors import InputError
from rwa.model.parts import LENGTH_NAMES, Demand, Fibre, Node

_PLACE = ("longitude", "latitude", "x", "y")


def from_networkx(graph: nx.Graph, demands: Mapping | Iterable, wavelengths: int | None) -> tuple[Any, ...]:
    """The fields of an instance."""
    nodes = [
        Node(str(node), **{name: data[name] for name in (*_PLACE, "regenerates") if name in data})
        for node, data in graph.nodes(data=True)
    ]
    fibres = []
    for source, target, data in sorted(graph.edges(data=True), key=lambda edge: edge[2].get("position", 0)):
        ends = [(source, target)] if graph.is_directed() else [(source, target), (target, source)]
        details: dict[str, Any] = {name: data[name] for name in ("unavailable", "risks", "impairments") if name in data}
        by_name = {str(name).lower(): value for name, value in data.items()}
        details["length_km"] = next((by_name[name] for name in LENGTH_NAMES if by_name.get(name) is not None), None)
        # Many graphs have a "cost" that is a routing metric.
        details |= {"cost": data["spare_cost"]} if "spare_cost" in data else {}
        details |= {"name": data["name"]} if graph.is_multigraph() and isinstance(data.get("name"), str) else {}
        fibres += [Fibre(str(tail), str(head), **details) for tail, head in ends if source != target]
    if isinstance(demands, Mapping):
        demands = [(*ends, count) for ends, count in demands.items()]
    listed = [_demand(entry) for entry in demands] or graph.graph.get("demands", ())
    settings = graph.graph
    wavelengths = settings.get("wavelengths") if wavelengths is None else wavelengths
    spectrum = settings.get("modes", ()), settings.get("guard_slots", 0), settings.get("grid"), settings.get("currency")
    return nodes, fibres, listed, wavelengths, settings.get("duplex", False), str(settings.get("name", "")), *spectrum


def _demand(entry: Any) -> Demand:
    if isinstance(entry, Demand):
        return entry
    if not isinstance(entry, tuple | list) or len(entry) not in (2, 3):
        raise InputError(f"a demand must be (source, target) or (source, target, count), not {entry!r}")
    return Demand(str(entry[0]), str(entry[1]), *entry[2:])


def to_networkx(instance: Any) -> nx.MultiDiGraph:
    graph: nx.MultiDiGraph = nx.MultiDiGraph()
    graph.graph.update(
        name=instance.name, demands=instance.demands, wavelengths=instance.wavelengths, duplex=instance.duplex
    )
    graph.graph.update(_given(instance, "modes", "guard_slots", "grid", "currency"))
    for node in instance.nodes:
        graph.add_node(
            node.id,
            **{name: value for name in _PLACE if (value := getattr(node, name)) is not None},
            **_given(node, "regenerates"),
        )
    for position, fibre in enumerate(instance.fibres):
        length = {} if fibre.length_km is None else {"length_km": fibre.length_km}
        graph.add_edge(
            fibre.source,
            fibre.target,
            position,
            position=position,
            unavailable=fibre.unavailable,
            **length,
            **({} if fibre.cost is None else {"spare_cost": fibre.cost}),
            **_given(fibre, "risks", "impairments", "name"),
        )
    return graph


def _given(part: Any, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(part, name))}
