"""From the solver's arrays to a `Plan`."""

from collections import Counter
from dataclasses import replace

import numpy as np

from rwa.engine.blocking import Reasons, topped_up
from rwa.flow.bound import FlowBound
from rwa.model.plan import Certificate, Lightpath, Milestone, Plan
from rwa.problem import Assignment, Problem
from rwa.scoreboard import CERTIFICATE, Scoreboard, relative_gap


def plan_of(board: Scoreboard, assignment: Assignment, flow: FlowBound, formulation: str, solver: str) -> Plan:
    problem = board.problem
    (bound, proof), history = board.standing(), list(board.history)
    # Read after the board, since the prices of a bound are in place before it is posted.
    prices, unrounded = flow.best
    certified = problem.rounded(unrounded)
    if not problem.better(certified, bound):
        bound, proof = certified, CERTIFICATE
    if problem.maximising:
        assignment = topped_up(problem, assignment)
    value = problem.value(assignment)
    # Equal within rounding error is equal; a bound on the wrong side is left for the verifier to find.
    optimal = not problem.better(bound, value) and not problem.better(value, bound)
    bound = value if optimal else bound

    pairs = Counter((demand.source, demand.target) for demand in problem.instance.demands)
    shared = {pair for pair, count in pairs.items() if count > 1}
    existing = [
        path if (path.source, path.target) in shared else replace(path, demand=None) for path in problem.existing
    ]
    blocked = Reasons(problem, assignment).blocked() if problem.maximising else []
    fibre_prices = np.zeros(len(problem.instance.fibres))
    fibre_prices[problem.fibres] = np.repeat(prices, problem.hop_load) / problem.hop_load
    seconds = round(board.stop.elapsed, 3)
    return Plan(
        problem.instance,
        problem.objective,
        problem.wavelengths or int(value),
        "optimal" if optimal else "feasible",
        value,
        bound,
        relative_gap(value, bound),
        Certificate(tuple(fibre_prices.tolist())),
        (*existing, *_lightpaths(problem, assignment, shared)),
        tuple(entry if (entry.source, entry.target) in shared else replace(entry, demand=None) for entry in blocked),
        formulation,
        solver,
        seconds,
        proof,
        (*_thinned(history), Milestone(seconds, value, bound)),
    )


def _lightpaths(problem: Problem, assignment: Assignment, shared: set[tuple[str, str]]) -> list[Lightpath]:
    names = np.array([node.id for node in problem.instance.nodes], object)
    fibres, heads = problem.fibres[assignment.arcs].tolist(), names[problem.graph.head[assignment.arcs]].tolist()
    ends, positions = np.cumsum(assignment.hops), problem.positions[assignment.demand]
    order = np.lexsort((assignment.wavelength, positions))
    columns = (positions, assignment.wavelength + 1, ends - assignment.hops, ends)
    lightpaths = []
    for position, wavelength, start, end in zip(*(column[order].tolist() for column in columns), strict=True):
        demand = problem.instance.demands[position]
        named = position if shared and (demand.source, demand.target) in shared else None
        nodes = (demand.source, *heads[start:end])
        lightpaths.append(
            Lightpath(demand.source, demand.target, wavelength, nodes, tuple(fibres[start:end]), False, named)
        )
    return lightpaths


def _thinned(history: list[Milestone], most: int = 200) -> list[Milestone]:
    return (
        history if len(history) <= most else [history[at] for at in np.linspace(0, len(history) - 1, most).astype(int)]
    )
