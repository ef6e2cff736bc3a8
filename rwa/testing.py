"""Conformance checks for plugins: the ones that the built-in plugins pass. Each raises AssertionError.

def test_my_formulation():
    rwa.testing.check_formulation("mine")
"""

from __future__ import annotations

import math
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import rwa
from rwa.base import registry
from rwa.base.stop import Stop
from rwa.colgen.columns import Column, root_groups
from rwa.colgen.task import PricingTask
from rwa.lp.backends import Backends
from rwa.lp.program import Program
from rwa.model.instance import Instance
from rwa.model.parts import Demand, Fibre, Node
from rwa.model.plan import Objective
from rwa.objectives import GOALS
from rwa.solver.abilities import suits
from rwa.solver.incumbent import Incumbent
from rwa.solver.single.problem import Problem
from rwa.solver.single.run import Run

__all__ = ["check_format", "check_formulation", "check_pricer", "check_solver"]

_TOLERANCE = 1e-5


def check_formulation(name: str) -> None:
    """Its plans verify and its bounds hold, for each objective and constraint that it declares."""
    plugin = registry.load(registry.FORMULATIONS, name)
    for instance in _instances():
        for objective in plugin.objectives:
            unmeasured = GOALS[objective].needs_lengths and any(f.length_km is None for f in instance.fibres)
            if unmeasured or not suits(plugin, Problem(instance, Objective(objective))):
                continue
            sized = instance if objective == Objective.MAX_ACCEPTED else replace(instance, wavelengths=8)
            best = rwa.solve(sized, objective=objective, formulation="compact", solver="highs").value
            case, sign = f"{objective} on {instance.name}", 1 if objective == Objective.MAX_ACCEPTED else -1
            try:
                plan = rwa.solve(sized, objective=objective, formulation=name, solver="highs", textbook=True)
            except rwa.RwaError as error:
                raise AssertionError(f"{case}: {error}") from error
            found = rwa.bound(sized, objective=objective, formulation=name, solver="highs", textbook=True)
            for bound in (plan.bound, found.lp_bound):
                _require(sign * (bound - best) > -_TOLERANCE, f"{case}: the bound {bound} cuts off the optimum {best}")


def check_pricer(name: str) -> None:
    """Its configurations are feasible and its bounds hold; if it is exact, it finds the best one."""
    plugin, random = registry.load(registry.PRICING, name), np.random.default_rng(0)
    for instance in _instances():
        problem = Problem(instance, Objective.MAX_ACCEPTED)
        if not problem.constraints <= set(plugin.supports):
            continue
        run = Run(problem, "", True, name, random, None, Incumbent(problem, Stop()), Backends("highs"), math.inf)
        for task in _tasks(problem, random):
            best, found = _best_by_enumeration(task), plugin.price(task, run)
            values = [task.value(configuration) for configuration in found.configurations]
            for configuration in found.configurations:
                _check_configuration(task, configuration, plugin.exact)
            _require(found.bound >= best - _TOLERANCE, f"{instance.name}: the bound {found.bound} is below {best}")
            if plugin.exact:
                top = max([*values, -math.inf if task.least.any() else 0])
                _require(top >= best - _TOLERANCE, f"{instance.name}: found {top}, where the best is {best}")
                _require(found.bound <= best + _TOLERANCE, f"{instance.name}: the bound {found.bound} is not tight")


def check_format(name: str) -> None:
    """What it writes is recognised, and reads back with the same fibres and request counts."""
    extension = registry.load(registry.FORMATS, name).extensions[0]
    for instance in _instances():
        with tempfile.TemporaryDirectory() as folder:
            rwa.write(instance, path := Path(folder, "sample" + extension), format=name)
            _require(_shape(rwa.read(path)) == _shape(instance), f"{instance.name} reads back differently")


def check_solver(name: str) -> None:
    """Optimum, duals, added columns, changed limits, integrality and infeasibility."""
    solver, program = registry.load(registry.SOLVERS, name), Program()
    solver.check()
    rows = program.rows(2, lower=[-np.inf, 1], upper=[3, np.inf])
    x = program.variables(2, gain=[1, -1], integer=True)
    program.put(rows, x, [2, 1])
    session = solver.open(program)
    first = session.solve(Stop(), False, None)
    _require(first.status == "optimal" and np.allclose([first.bound, *first.duals], [0.5, 0.5, -1]), f"LP: {first}")
    _require(abs(session.solve(Stop(), True, None).bound) < _TOLERANCE, "integrality is not honoured")
    program.put(rows[0], program.variables(1, gain=2))
    _require(abs(session.solve(Stop(), False, None).bound - 5) < _TOLERANCE, "an added column is not used")
    program.lower[x[0]] = 2
    _require(session.solve(Stop(), False, None).status == "infeasible", "infeasibility is not reported")


def _require(condition: object, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def _instances() -> Iterator[Instance]:
    def made(name: str, fibres: list[Fibre], demands: list[Demand], wavelengths: int, duplex: bool = False) -> Instance:
        nodes = [Node(node) for node in sorted({end for fibre in fibres for end in (fibre.source, fibre.target)})]
        return Instance(nodes, fibres, demands, wavelengths, duplex, name)

    ring = [Fibre(tail, head, 10) for tail, head in ("ab", "bc", "ca")]
    both_ways = ring + [Fibre(fibre.target, fibre.source, 30) for fibre in ring]
    crossing = [Demand("a", "c", 2), Demand("b", "a"), Demand("c", "b")]
    yield made("a one-way ring", ring, crossing, 2)
    yield made("parallel fibres", [*ring, Fibre("a", "b", 10)], [*crossing, Demand("a", "b", 3)], 2)
    yield made(
        "many routes", [Fibre(*ends) for via in "bcdef" for ends in ("a" + via, via + "z")], [Demand("a", "z", 5)], 1
    )
    yield made(
        "unavailable", [replace(ring[0], unavailable=(1,)), replace(ring[1], unavailable=(2,)), ring[2]], crossing, 2
    )
    yield made("weights", ring, [*crossing[:2], Demand("c", "b", 2, weight=2.5)], 2)
    yield made("reach", both_ways, [Demand("a", "c", 3, max_km=20), Demand("b", "c", 2, max_hops=1)], 2)
    yield made("duplex", both_ways, [Demand("a", "b", 3), Demand("b", "a", 3)], 2, duplex=True)


def _tasks(problem: Problem, random: np.random.Generator) -> Iterator[PricingTask]:
    demands = len(problem.positions)
    for turn in range(6):
        high = root_groups(problem, problem.wavelengths, capped=True)[-1].high
        toll = np.where(high[demands:], random.random(problem.links) * 0.3 * (turn % 2), np.inf)
        least = np.minimum(random.integers(0, 2, demands), high[:demands]) * (turn >= 3)
        yield PricingTask(problem, random.uniform(-0.3, 1, demands), least, high[:demands], toll)


def _best_by_enumeration(task: PricingTask) -> float:
    packings: list[tuple] = [()]
    for lightpath in task.routes(task.toll, dict.fromkeys(range(len(task.prize)), math.inf)):
        packings += [larger for packing in packings if _fits(task, larger := (*packing, lightpath))]
    enough = (packing for packing in packings if (_counts(task, packing) >= task.least).all())
    return max(map(task.value, enough), default=-math.inf)


def _counts(task: PricingTask, configuration: tuple) -> np.ndarray:
    return Column.of(task.problem, configuration).features[: len(task.prize)]


def _fits(task: PricingTask, configuration: tuple) -> bool:
    features = Column.of(task.problem, configuration).features
    return bool((features <= np.concatenate([task.most, np.isfinite(task.toll)])).all())


def _check_configuration(task: PricingTask, configuration: tuple, exact: bool) -> None:
    routes = task.routes(task.toll, dict.fromkeys(range(len(task.prize)), math.inf))
    _require(set(configuration) <= set(routes), f"{configuration} holds a route that is not open to its demand")
    _require(_fits(task, configuration), f"{configuration} shares a link or passes a demand's limit")
    _require(not exact or (_counts(task, configuration) >= task.least).all(), f"{configuration} falls short of `least`")


def _shape(instance: Instance) -> tuple:
    position, counts = {node.id: at for at, node in enumerate(instance.nodes)}, Counter[tuple[int, int]]()
    for demand in instance.demands:
        counts[position[demand.source], position[demand.target]] += demand.count
    return [(position[fibre.source], position[fibre.target]) for fibre in instance.fibres], counts
