"""The check of a pricing strategy, against every configuration."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from rwa.base import registry
from rwa.base.stop import Stop
from rwa.colgen.columns import Column, Configuration, root_groups
from rwa.colgen.task import PricingTask
from rwa.lp.backends import Backends
from rwa.model.plan import Objective
from rwa.solver.incumbent import Incumbent
from rwa.solver.single.problem import Problem
from rwa.solver.single.run import Run
from rwa.testing.claims import TOLERANCE, require
from rwa.testing.samples import single_samples


def check_pricer(name: str) -> None:
    """Its configurations are feasible and its bounds hold; if it is exact, it finds the best one."""
    plugin, random = registry.load(registry.PRICING, name), np.random.default_rng(0)
    for instance in single_samples():
        problem = Problem(instance, Objective.MAX_ACCEPTED)
        if not problem.constraints <= set(plugin.supports):
            continue
        run = Run(problem, "", True, name, random, None, Incumbent(problem, Stop()), Backends("highs"), math.inf)
        for task in _tasks(problem, random):
            best, found = _best_by_enumeration(task), plugin.price(task, run)
            values = [task.value(configuration) for configuration in found.configurations]
            for configuration in found.configurations:
                _check_configuration(task, configuration, plugin.exact)
            require(found.bound >= best - TOLERANCE, f"{instance.name}: the bound {found.bound} is below {best}")
            if plugin.exact:
                top = max([*values, -math.inf if task.least.any() else 0])
                require(top >= best - TOLERANCE, f"{instance.name}: found {top}, where the best is {best}")
                require(found.bound <= best + TOLERANCE, f"{instance.name}: the bound {found.bound} is not tight")


def _tasks(problem: Problem, random: np.random.Generator) -> Iterator[PricingTask]:
    demands = len(problem.positions)
    for turn in range(6):
        high = root_groups(problem, problem.wavelengths, capped=True)[-1].high
        toll = np.where(high[demands:], random.random(problem.links) * 0.3 * (turn % 2), np.inf)
        least = np.minimum(random.integers(0, 2, demands), high[:demands]) * (turn >= 3)
        yield PricingTask(problem, random.uniform(-0.3, 1, demands), least, high[:demands], toll)


def _best_by_enumeration(task: PricingTask) -> float:
    packings: list[Configuration] = [()]
    for lightpath in task.routes(task.toll, dict.fromkeys(range(len(task.prize)), math.inf)):
        packings += [larger for packing in packings if _fits(task, larger := (*packing, lightpath))]
    enough = (packing for packing in packings if (_counts(task, packing) >= task.least).all())
    return max(map(task.value, enough), default=-math.inf)


def _counts(task: PricingTask, configuration: Configuration) -> np.ndarray:
    return Column.of(task.problem, configuration).features[: len(task.prize)]


def _fits(task: PricingTask, configuration: Configuration) -> bool:
    features = Column.of(task.problem, configuration).features
    return bool((features <= np.concatenate([task.most, np.isfinite(task.toll)])).all())


def _check_configuration(task: PricingTask, configuration: Configuration, exact: bool) -> None:
    routes = task.routes(task.toll, dict.fromkeys(range(len(task.prize)), math.inf))
    require(set(configuration) <= set(routes), f"{configuration} holds a route that is not open to its demand")
    require(_fits(task, configuration), f"{configuration} shares a link or passes a demand's limit")
    require(not exact or (_counts(task, configuration) >= task.least).all(), f"{configuration} falls short of `least`")
