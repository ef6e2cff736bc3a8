"""Cutting all demands' corridors within a memory budget."""

import numpy as np

from rwa.base.stop import Stop
from rwa.kernels.corridors import Corridors, Survey, cut_corridors
from rwa.solver import network
from rwa.solver.single.assignment import Assignment
from rwa.solver.single.problem import Problem

_NODE_BUDGET = 4_000_000
_MOST_NODES = 60
_WORK_PER_CALL = 5_000_000


def corridors_for(
    problem: Problem, length: np.ndarray, slack: float, extra: Assignment, stream: np.ndarray, stop: Stop
) -> Corridors:
    """The routes at most `slack` longer than the shortest within reach, under a `length` per link; and `extra`."""
    demands, nodes, count = problem.demands, problem.nodes, len(problem.demands.source)
    backward, sources, targets = network.turned(problem.graph), np.unique(demands.source), np.unique(demands.target)
    if len(sources) + len(targets) < nodes:
        distance = network.distances(problem.graph, length, stop, sources)
        distance_to = network.distances(backward, length, stop, targets)
    else:
        distance = network.distances(problem.graph, length, stop)
        distance_to = np.ascontiguousarray(distance.T)
    slacks = np.full(count, float(slack))
    if len(demands.km_to):
        slacks += problem.route_costs(length, stop) - distance[demands.source, demands.target]
    most_nodes = min(_MOST_NODES, _NODE_BUDGET // count + 2)
    survey = Survey(
        length=length,
        distance_from=distance,
        distance_to=distance_to,
        slack=slacks,
        most_nodes=most_nodes,
        first_extra=np.searchsorted(extra.demand, np.arange(count + 1)),
        extra_start=np.cumsum([0, *extra.hops.tolist()]),
        extra_arcs=extra.arcs,
        nodes=np.empty(nodes, np.int32),
        rank=np.empty(nodes),
        slot=np.zeros(nodes, np.int32),
    )
    corridors = Corridors(np.zeros(count + 1, np.int64), np.empty(64 * count + len(problem.fibres), np.int64))
    done = 0
    while done < count:
        stop.check()
        end = min(done + _WORK_PER_CALL // nodes, count)
        done = cut_corridors(backward, demands, survey, corridors, done, end, stream)
        if done < end:
            larger = np.empty(2 * len(corridors.entries), np.int64)
            larger[: len(corridors.entries)] = corridors.entries
            corridors = corridors._replace(entries=larger)
    return corridors
