"""An example of a formulation that lives outside rwa."""

import math
from itertools import islice

import networkx as nx

from rwa import Objective
from rwa.plugin import Constraint, LpBound, Problem, Program, Route, Run, WayRun
from rwa_k_shortest_ways import first_fit

K = 3


class KShortest:
    """Each demand's three shortest routes: by the path-wavelength MILP, or by first fit for wide or protected ones."""

    objectives = frozenset({Objective.MAX_ACCEPTED})
    supports = frozenset(Constraint) - {Constraint.REACH}
    abilities = frozenset({"ways", "widths", "protection", "regeneration"})
    uses_search = False

    def solve(self, run: Run | WayRun) -> None:
        if isinstance(run, WayRun):
            run.offer(first_fit(run, K))
            return
        problem, program = run.problem, Program()
        free = problem.open_channels(run.wavelengths)
        within_demand = program.rows(len(problem.demands.requests), upper=problem.demands.requests)
        no_clash = program.rows(free.size, upper=free.ravel()).reshape(free.shape)
        choices = []
        for demand, route in shortest_routes(problem):
            run.check()
            lit = program.variables(run.wavelengths, gain=problem.demands.weight[demand], upper=1, integer=True)
            program.put(within_demand[demand], lit)
            program.put(no_clash[problem.links_of(route)], lit)
            choices += [(demand, wavelength, route) for wavelength in range(run.wavelengths)]

        solution = run.model(program).solve(integer=True)
        if solution.x is not None:
            run.offer(choice for choice, value in zip(choices, solution.x, strict=True) if value > 0.5)
        # No run.prove(solution.bound): that bound holds for these routes only, and a longer one may do better.

    def bound(self, run: Run | WayRun) -> LpBound:
        # For the same reason there is no bound to report, and rwa falls back on the flow bound.
        return LpBound(math.inf, converged=False)


def shortest_routes(problem: Problem) -> list[tuple[int, Route]]:
    # Each arc is a vertex between its ends, which keeps parallel fibres apart.
    graph: nx.DiGraph = nx.DiGraph()
    for arc, (tail, head) in enumerate(zip(problem.graph.tail.tolist(), problem.graph.head.tolist(), strict=True)):
        nx.add_path(graph, [tail, ("arc", arc), head])
    pairs = zip(problem.demands.source.tolist(), problem.demands.target.tolist(), strict=True)
    return [
        (demand, tuple(arc for _, arc in path[1::2]))
        for demand, ends in enumerate(pairs)
        for path in islice(nx.shortest_simple_paths(graph, *ends), K)
    ]
