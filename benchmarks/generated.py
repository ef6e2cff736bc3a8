"""Networks that the benchmarks make for themselves."""

import math

import networkx as nx

import rwa


def mesh() -> rwa.Instance:
    """Each of 1,000 random points is joined to its three nearest, and to its nearest predecessor."""
    points = nx.get_node_attributes(nx.random_geometric_graph(1000, 0, seed=1), "pos")
    graph: nx.Graph = nx.Graph()
    for node, here in points.items():
        nearest = sorted(points, key=lambda other: math.dist(here, points[other]))[1:]
        graph.add_edges_from((node, other) for other in nearest[:3])
        graph.add_edge(node, next((other for other in nearest if other < node), nearest[0]))
    return rwa.Instance.from_networkx(graph)


def with_lengths(graph: nx.Graph) -> rwa.Instance:
    for number, (*_, attributes) in enumerate(graph.edges(data=True)):
        attributes["length_km"] = 20 + number * 37 % 100
    return rwa.Instance.from_networkx(graph)


def parallel(fibres: int, requests: int) -> rwa.Instance:
    return rwa.Instance(["a", "b"], [rwa.Fibre("a", "b")] * fibres, [rwa.Demand("a", "b", requests)])
