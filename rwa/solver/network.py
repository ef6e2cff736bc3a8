"""From an instance's fibres and demands to the arrays that kernels take."""

from collections.abc import Iterator, Sequence

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels.routes import Demands, Graph, grow_tree, scratch_for
from rwa.model.cables import reverse_fibres
from rwa.model.instance import Instance
from rwa.model.parts import Demand
from rwa.model.rules import KM_TOLERANCE

LARGE = 20_000_000
"""Nodes times arcs from which a search from every node takes seconds."""
_WORK_PER_CALL = 2e-5
_ARCS_PER_CALL = 2_000_000


def usable_fibres(instance: Instance) -> np.ndarray:
    """The fibre behind each arc. With duplex: only fibres with a reverse, partners side by side."""
    if not instance.duplex:
        return np.arange(len(instance.fibres))
    partners = [(there, back) for there, back in enumerate(reverse_fibres(instance.fibres)) if back and there < back]
    return np.array(partners, np.int64).ravel()


def graph_of(instance: Instance, fibres: np.ndarray) -> Graph:
    number = {node.id: position for position, node in enumerate(instance.nodes)}
    arcs = [instance.fibres[fibre] for fibre in fibres]
    tail = np.array([number[arc.source] for arc in arcs], np.int32)
    head = np.array([number[arc.target] for arc in arcs], np.int32)
    km = np.array([arc.length_km or 0 for arc in arcs], float)
    return _indexed(len(number), tail, head, km, int(instance.duplex))


def turned(graph: Graph) -> Graph:
    """The graph with every arc reversed."""
    return _indexed(len(graph.first) - 1, graph.head, graph.tail, graph.km, graph.shift)


def _indexed(nodes: int, tail: np.ndarray, head: np.ndarray, km: np.ndarray, shift: int) -> Graph:
    leaving = np.argsort(tail, kind="stable").astype(np.int32)
    return Graph(tail, head, km, shift, np.searchsorted(tail[leaving], np.arange(nodes + 1)).astype(np.int32), leaving)


def tree_work(graph: Graph) -> float:
    """Of one tree of cheapest routes."""
    return 2.5e-8 * len(graph.tail)


def distances(graph: Graph, cost: np.ndarray, stop: Stop, sources: np.ndarray | None = None) -> np.ndarray:
    """Distances by [from, to] under a cost per link. With `sources`, only their rows are filled."""
    nodes, scratch = len(graph.first) - 1, scratch_for(graph)
    out = np.empty((nodes, nodes), np.float32)
    for source in range(nodes) if sources is None else sources.tolist():
        stop.check(_WORK_PER_CALL + tree_work(graph))
        grow_tree(graph, cost, source, -1, scratch)
        out[source] = scratch.distance
    return out


def batches(graph: Graph, demands: Demands, stop: Stop, effort: int = 1) -> Iterator[tuple[int, int]]:
    """Ranges of demands whose routes one call of a kernel finds soon, so that a stop is noticed between them.

    `effort` is the work per arc and source.
    """
    count, searches = len(demands.source), max(_ARCS_PER_CALL // max(effort * len(graph.tail), 1), 1)
    firsts = [0]
    if count > searches:
        limited = np.minimum(demands.max_hops, demands.max_km) < np.inf
        firsts = np.flatnonzero((np.diff(demands.source, prepend=-1) != 0) | limited)[::searches].tolist()
    for first, end in zip(firsts, [*firsts[1:], count], strict=True):
        stop.check(_WORK_PER_CALL + effort * tree_work(graph) * min(end - first, searches, len(graph.first)))
        yield first, end


def demands_of(
    instance: Instance, graph: Graph, listed: Sequence[Demand], requests: np.ndarray, tables: bool = True
) -> Demands:
    number = {node.id: position for position, node in enumerate(instance.nodes)}
    hops_to = km_to = np.empty((0, 0), np.float32)
    limited = tables and any(demand.max_hops or demand.max_km for demand in listed)
    if limited and len(number) * len(graph.tail) > LARGE:
        hops_to = km_to = np.zeros((len(number),) * 2, np.float32)
    elif limited:
        backward = turned(graph)._replace(shift=0)
        hops_to = distances(backward, np.ones(len(graph.tail)), Stop())
        # These only prune, so single precision must err on the short side.
        km_to = distances(backward, graph.km * (1 - 1e-6), Stop())
    return Demands(
        source=np.array([number[demand.source] for demand in listed], np.int32),
        target=np.array([number[demand.target] for demand in listed], np.int32),
        requests=requests,
        weight=np.array([demand.weight for demand in listed], float),
        max_hops=np.array([min(d.max_hops, len(number)) if d.max_hops else np.inf for d in listed], float),
        max_km=np.array([demand.max_km or np.inf for demand in listed], float) * KM_TOLERANCE,
        hops_to=hops_to,
        km_to=km_to,
    )


def demand_by_request(demands: Demands) -> np.ndarray:
    return np.repeat(np.arange(len(demands.source), dtype=np.int32), demands.requests)


def selected(demands: Demands, chosen: np.ndarray) -> Demands:
    """The demands at the `chosen` positions."""
    per_demand = ("source", "target", "requests", "weight", "max_hops", "max_km")
    return demands._replace(**{name: getattr(demands, name)[chosen] for name in per_demand})
