"""From a situation to the task of a solver, refusing at once what cannot work."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rwa.base import limits, registry
from rwa.base.errors import InputError, PluginError
from rwa.base.notes import note
from rwa.base.stop import Stop
from rwa.engine.options import Options
from rwa.engine.situation import Situation
from rwa.in_service.repair import Repair
from rwa.lp.backends import Backends
from rwa.model.bulk import SECONDS_PER_RECORD
from rwa.model.draft import D, Draft
from rwa.model.instance import Instance
from rwa.model.parts import label_of
from rwa.model.plan import Lightpath, Objective, Plan
from rwa.model.pooling import Pooling
from rwa.model.requests import services_of
from rwa.solver import network
from rwa.solver.abilities import require_support, takes
from rwa.solver.blocking import none_carries_all
from rwa.solver.choice import kind_for
from rwa.solver.interface import Kit
from rwa.solver.run import Method
from rwa.solver.task import PackingProof, Task

if TYPE_CHECKING:  # it loads the kernels for ways
    from rwa.solver.grooming.beforehand import Prepacked

_SECONDS_PER_ARC = 2e-9
"""Of one breadth-first search."""
_SEARCHES_PER_REACH = 20
_TOLERATED_OVERRUN = 3.0
_SECONDS_TO_EXPLAIN = 1.0


def task_of(
    situation: Situation, options: Options, packed: Prepacked | None = None, proof: PackingProof | None = None
) -> Task[Draft]:
    instance, objective, existing, start, repair, referee, groomed, *_ = situation
    is_buying = objective == Objective.MIN_COST
    if packed:
        instance, existing = packed.instance, packed.existing
    names_itself = is_buying and (groomed or any(path.clients for path in existing))
    pooling = None if names_itself else _pooling(instance, existing, start, repair)
    instance = pooling.instance if pooling else instance
    kind = kind_for(instance, existing, objective, groomed)
    method = _method(options, objective, kind.formulation)
    restored = packed.restored if packed else None
    return Task(instance, objective, existing, start, repair, kind, method, referee, pooling, groomed, restored, proof)


def _pooling(
    instance: Instance, existing: Sequence[Lightpath], start: Plan | None, repair: Repair | None
) -> Pooling | None:
    if not any(demand.service for demand in instance.demands):
        return None
    placed = {name for path in existing for name in path.services}
    if start:
        placed |= {name for path in start.lightpaths for name in services_of(start, path)}
    if repair:
        placed |= {name for hit in repair.hits for name in hit.services}
    return Pooling(instance, placed)


def note_idle_reservations(instance: Instance) -> None:
    highest = instance.wavelengths or limits.WAVELENGTHS
    above = [fibre for fibre in instance.fibres if fibre.unavailable and fibre.unavailable[-1] > highest]
    if above:
        first = f"{above[0].unavailable[-1]} on {above[0].source} > {above[0].target}"
        note(f"unavailable wavelengths above W = {highest} have no effect, such as {first}; wavelengths count from 1")


def _method(options: Options, objective: Objective, default: str) -> Method:
    name = default if options.formulation == "auto" else options.formulation
    plugin = registry.load(registry.FORMULATIONS, name)
    if not takes(plugin, objective):
        raise PluginError(f"formulation {name!r} does not support the objective {objective}")
    backends = Backends(options.solver, production=options.is_production)
    return Method(name, plugin, options.pricing, options.textbook, backends, options.seed)


def check_problem(kit: Kit[D], method: Method) -> None:
    problem = kit.problem
    kit.check()
    require_support("formulation", method.name, method.formulation, problem)
    if method.pricing != "auto":
        from rwa.colgen.pricers import Pricers

        registry.load(registry.PRICING, method.pricing)
        if hasattr(method.formulation, "priced_as"):
            Pricers(method.pricing, method.formulation.priced_as, problem)
    if len(problem.unroutable) and not problem.maximising:
        position = int(problem.unroutable[0])
        first = kit.reasons(kit.nothing(), Stop(_SECONDS_TO_EXPLAIN)).unroutable(position)
        others = f", nor can {len(problem.unroutable) - 1} more demands" if len(problem.unroutable) > 1 else ""
        blocked = label_of(problem.instance.demands[position])
        raise none_carries_all(problem, f"{blocked} cannot be served ({first.reason}){others}")


def check_time(instance: Instance, time_limit: float, finishing: float | None = None) -> None:
    """Refuse a time limit that setting up and writing the plan would overrun by themselves."""
    searches = len({demand.source for demand in instance.demands})
    if len(instance.nodes) * len(instance.fibres) > network.LARGE:
        searches += _SEARCHES_PER_REACH * sum(demand.max_km is not None for demand in instance.demands)
    if finishing is None:
        finishing = SECONDS_PER_RECORD * len(instance.demands)
    seconds = finishing + 2 * _SECONDS_PER_ARC * searches * len(instance.fibres)
    if seconds > time_limit + _TOLERATED_OVERRUN:
        raise InputError(
            f"an instance of this size takes about {seconds:.0f} s to set up, check and write, "
            f"so a --time-limit of {time_limit:.2g} s cannot be kept; allow at least {2 * seconds:.0f}"
        )
