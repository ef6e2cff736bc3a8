"""From the solver's arrays to a `Plan`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rwa.base.errors import RwaError
from rwa.base.stop import Stop
from rwa.base.version import __version__
from rwa.engine.kinds import kind_of
from rwa.engine.repair import Repair
from rwa.engine.schedule import Method, Prices
from rwa.flow.prices import PricedBound
from rwa.model.plan import Certificate, Milestone, Plan
from rwa.problem import Problem
from rwa.problem.incumbent import relative_gap
from rwa.verification import check


class Outcome(NamedTuple):
    """What a solve has found so far."""

    problem: Problem
    assignment: Any
    bound: float
    proof: str
    prices: Prices
    history: Sequence[Milestone]


def plan_of(outcome: Outcome, method: Method, clock: Stop, patience: float, repair: Repair | None = None) -> Plan:
    """A verified plan. `patience` is the seconds that filling gaps, and again explaining them, may take."""
    problem, assignment, bound, proof, prices, history = outcome
    blocked, kind = [], kind_of(problem.flexible)
    if problem.maximising:
        assignment, tried = kind.topped_up(problem, assignment, Stop(patience))
        blocked = kind.reasons(problem, assignment, Stop(patience)).blocked(tried)
    value = problem.value(assignment)

    seconds = round(clock.elapsed, 3)
    plan = Plan(
        instance=problem.instance,
        objective=problem.objective,
        wavelengths=problem.wavelengths or int(value),
        status="optimal" if value == bound else "feasible",
        value=value,
        bound=bound,
        gap=relative_gap(value, bound),
        certificate=_certificate(problem, *prices),
        lightpaths=tuple(kind.lightpaths(problem, assignment)),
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
    if repair:
        plan = replace(plan, extras={"repair": repair.account(plan)})
    verdict = check(plan, 2 * patience)
    if not verdict:
        raise RwaError(f"the plan from {plan.formulation!r} failed its own check, which is a bug: {verdict.faults[0]}")
    vars(plan)["_verdict"] = verdict
    return plan


def _certificate(problem: Problem, plain: PricedBound, with_hubs: PricedBound, for_pairs: PricedBound) -> Certificate:
    def by_fibre(prices: np.ndarray) -> tuple[float, ...]:
        found = np.zeros(len(problem.instance.fibres))
        found[problem.fibres] = np.repeat(prices, problem.hop_load) / problem.hop_load
        return tuple(found.tolist())

    def by_node(found: PricedBound) -> tuple[float, ...]:
        prices = problem.hubs.by_node(found.by_resource)
        return tuple(prices.tolist()) if problem.instance.duplex else ()

    def tighter(one: PricedBound, other: PricedBound) -> bool:
        return problem.better(problem.rounded(other.bound), problem.rounded(one.bound))

    certificate = Certificate(by_fibre(plain.prices))
    if tighter(with_hubs, plain):
        certificate = Certificate(certificate.fibre_prices, by_node(with_hubs), by_fibre(with_hubs.prices))
    if tighter(for_pairs, plain) and tighter(for_pairs, with_hubs):
        prices = by_fibre(for_pairs.prices)
        certificate = replace(certificate, fibre_prices_for_pairs=prices, node_prices_for_pairs=by_node(for_pairs))
    return certificate


def _thinned(history: Sequence[Milestone], most: int = 200) -> Sequence[Milestone]:
    return (
        history if len(history) <= most else [history[at] for at in np.linspace(0, len(history) - 1, most).astype(int)]
    )
