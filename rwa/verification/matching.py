"""The most that the requests in service could spare, whichever demands they serve."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from rwa.model.parts import Demand

Savings = tuple[tuple[int, int], ...]
"""For one request in service: the position of each demand that it could serve, and what that would spare."""


def most_spared(lit: Counter[Savings], demands: Sequence[Demand]) -> int:
    """For the requests between two sites."""
    if all(len(savings) <= 1 for savings in lit):
        options = sorted(((spared, at) for savings in lit.elements() for at, spared in savings), reverse=True)
        taken: Counter[int] = Counter()
        total = 0
        for spared, at in options:
            taken[at] += 1
            total += spared * (taken[at] <= demands[at].count)
        return total
    import networkx as nx

    graph: nx.DiGraph = nx.DiGraph()
    graph.add_node("end", demand=lit.total())
    for savings, count in lit.items():
        graph.add_node(savings, demand=-count)
        graph.add_edge(savings, "end")
        for position, spared in savings:
            graph.add_edge(savings, position, weight=-spared)
            graph.add_edge(position, "end", capacity=demands[position].count)
    return -nx.network_simplex(graph)[0]
