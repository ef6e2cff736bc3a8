"""The classical link formulation: the baseline that the paper sets out to improve on."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rwa import Objective, PluginError
from rwa.plugin import Constraint, LpBound, Problem, Program, Run
from rwa_plugins import FIXED_GRID
from rwa_plugins.flow_model import Layer

_MOST_VARIABLES = 10_000_000


class Compact:
    """One flow MILP with a copy of the network for every wavelength. Its LP is the flow bound."""

    objectives = frozenset(Objective)
    supports = frozenset(Constraint)
    abilities = FIXED_GRID
    uses_search = False

    def bound(self, run: Run) -> LpBound:
        # In the LP, interchangeable wavelengths can share one copy.
        classes = run.problem.classes(run.wavelengths)
        program, _ = _state(run, [(links, len(members)) for links, members in classes], ordered=False)
        solution = run.model(program).solve()
        return LpBound(_value(run.problem, solution.bound), solution.status != "stopped", len(program.gain), 1)

    def solve(self, run: Run) -> None:
        run.phase("compact MILP")
        channels = run.problem.open_channels(run.wavelengths)
        program, layers = _state(run, [(links, 1) for links in channels.T], ordered=True)
        solution = run.model(program).solve(integer=True)
        if (x := solution.x) is not None:
            run.offer((demand, w, route) for w, layer in enumerate(layers) for demand, route in layer.lightpaths(x))
        run.prove(_value(run.problem, solution.bound), "the compact MILP")


def _state(run: Run, copies: Sequence[tuple[np.ndarray, int]], ordered: bool) -> tuple[Program, list[Layer]]:
    problem, program, requests = run.problem, Program(), run.problem.demands.requests
    met = program.rows(len(requests), lower=0 if problem.maximising else requests, upper=requests)
    layers = []
    for links, count in copies:
        run.check()
        layers.append(layer := Layer(program, problem, links, np.zeros_like(requests), requests, count))
        program.put(met[layer.served_demand], layer.served)
        if len(layers) == 1 and len(program.gain) * len(copies) > _MOST_VARIABLES:
            raise PluginError(f"the compact model would pass {_MOST_VARIABLES:,} variables; use --formulation max-irc")

    match problem.objective:
        case Objective.MAX_ACCEPTED:
            for layer in layers:
                program.gain[layer.served] = problem.demands.weight[layer.served_demand]
        case Objective.MIN_WAVELENGTHS:
            lit = program.variables(len(layers), gain=-1, upper=[count for _, count in copies], integer=True)
            for layer, variable in zip(layers, lit, strict=True):
                program.row_upper[layer.clash_rows] = 0
                program.put(layer.clash_rows, variable, -1)
            if ordered:
                program.lower[lit[: int(problem.base_value)]] = 1
                program.put(program.rows(len(lit) - 1, lower=0), [lit[:-1], lit[1:]], [[1], [-1]])
        case Objective.MIN_CONGESTION:
            below_peak = program.rows(problem.links, upper=-problem.existing_load)
            program.put(below_peak, program.variables(1, gain=-1, integer=True), -1)
            for layer in layers:
                program.put(below_peak[layer.flow_link], layer.flow)
        case Objective.MIN_LOAD | Objective.MIN_LENGTH:
            for layer in layers:
                program.gain[layer.flow] = -problem.link_cost[layer.flow_link]
    return program, layers


def _value(problem: Problem, profit: float) -> float:
    if problem.maximising:
        return problem.base_value + profit
    if problem.objective in (Objective.MIN_LOAD, Objective.MIN_LENGTH) and math.isfinite(profit):
        return problem.base_value - profit
    return max(-profit, problem.base_value)
