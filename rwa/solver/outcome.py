"""From the solver's arrays to a `Plan`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Generic, NamedTuple

import numpy as np

from rwa.base.errors import RwaError
from rwa.base.stop import Stop
from rwa.base.version import __version__
from rwa.model.draft import D
from rwa.model.plan import Certificate, Milestone, Plan
from rwa.solver.incumbent import relative_gap
from rwa.solver.interface import Kit
from rwa.solver.prices import BestPrices, PricedBound
from rwa.solver.task import Task
from rwa.verification import check


class Outcome(NamedTuple, Generic[D]):
    """What a solve has found so far."""

    kit: Kit[D]
    draft: D
    bound: float
    proof: str
    prices: BestPrices
    history: Sequence[Milestone]


def plan_of(outcome: Outcome[D], task: Task[D], clock: Stop, patience: float) -> Plan:
    """A verified plan. `patience` is the seconds that filling gaps, and again explaining them, may take."""
    kit, draft, bound, proof, prices, history = outcome
    problem, method, blocked = kit.problem, task.method, []
    if task.repair:
        draft = kit.reseated(draft, task.repair.down, Stop(patience))
    if problem.maximising:
        draft, tried = kit.topped_up(draft, Stop(patience))
        blocked = kit.reasons(draft, Stop(patience)).blocked(tried)
    value = problem.value(draft)

    seconds = round(clock.elapsed, 3)
    plan = Plan(
        instance=problem.instance,
        objective=problem.objective,
        wavelengths=problem.wavelengths or int(value),
        status="optimal" if value == bound else "feasible",
        value=value,
        bound=bound,
        gap=relative_gap(value, bound),
        certificate=_certificate(kit, *prices),
        lightpaths=tuple(kit.lightpaths(draft)),
        blocked=tuple(blocked),
        formulation=method.name,
        solver=method.backends.last_used,
        seconds=seconds,
        proof=proof,
        history=(*_thinned(history), Milestone(seconds, value, bound)),
        seed=method.seed,
        pricing=method.pricing,
        rwa_version=__version__,
    )
    if task.pooling:
        plan = task.pooling.restored(plan)
    if task.repair:
        plan = replace(plan, extras={"repair": task.repair.account(plan)})
    verdict = check(plan, 2 * patience)
    if not verdict:
        raise RwaError(f"the plan from {plan.formulation!r} failed its own check, which is a bug: {verdict.faults[0]}")
    vars(plan)["_verdict"] = verdict
    return plan


def _certificate(kit: Kit[D], plain: PricedBound, with_hubs: PricedBound, for_pairs: PricedBound) -> Certificate:
    problem = kit.problem

    def by_fibre(prices: np.ndarray) -> tuple[float, ...]:
        found = np.zeros(len(problem.instance.fibres))
        found[problem.fibres] = np.repeat(prices, problem.hop_load) / problem.hop_load
        return tuple(found.tolist())

    def by_node(found: PricedBound) -> tuple[float, ...]:
        prices = problem.hubs.by_node(found.by_resource)
        return tuple(prices.tolist()) if problem.instance.duplex else ()

    def tighter(one: PricedBound, other: PricedBound) -> bool:
        return problem.better(problem.rounded(other.bound), problem.rounded(one.bound))

    certificate, tightest = Certificate(by_fibre(plain.prices)), plain
    for found in (with_hubs, for_pairs):
        if not tighter(found, tightest):
            continue
        tightest, fibres, nodes = found, by_fibre(found.prices), by_node(found)
        if listed := kit.diversity_prices(found.by_resource):
            certificate = replace(
                certificate,
                diversity_prices=listed,
                fibre_prices_with_diversity=fibres,
                node_prices_with_diversity=nodes,
            )
        elif found is with_hubs:
            certificate = replace(certificate, node_prices=nodes, fibre_prices_with_nodes=fibres)
        else:
            certificate = replace(certificate, fibre_prices_for_pairs=fibres, node_prices_for_pairs=nodes)
    return certificate


def _thinned(history: Sequence[Milestone], most: int = 200) -> Sequence[Milestone]:
    return (
        history if len(history) <= most else [history[at] for at in np.linspace(0, len(history) - 1, most).astype(int)]
    )
