"""From the solver's arrays to a `Plan`."""

from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import repeat
from typing import NamedTuple

import numpy as np

from rwa.base.errors import RwaError
from rwa.base.stop import Stop
from rwa.base.version import __version__
from rwa.engine.blocking import Reasons, topped_up
from rwa.engine.schedule import Method
from rwa.flow.prices import PricedBound
from rwa.model.bulk import records_from_columns
from rwa.model.plan import Certificate, Lightpath, Milestone, Plan
from rwa.problem import Assignment, Problem
from rwa.problem.incumbent import relative_gap
from rwa.verification import check


class Outcome(NamedTuple):
    """What a solve has found so far."""

    problem: Problem
    assignment: Assignment
    bound: float
    proof: str
    prices: tuple[PricedBound, PricedBound]
    """Without the hubs, and with them."""
    history: Sequence[Milestone]


def plan_of(outcome: Outcome, method: Method, clock: Stop, patience: float) -> Plan:
    """A verified plan. `patience` is the seconds that filling gaps, and again explaining them, may take."""
    problem, assignment, bound, proof, prices, history = outcome
    blocked = []
    if problem.maximising:
        assignment, tried = topped_up(problem, assignment, Stop(patience))
        blocked = Reasons(problem, assignment).blocked(tried, Stop(patience))
    value = problem.value(assignment)

    shared = problem.shared_pairs
    existing = [
        path if (path.source, path.target) in shared else replace(path, demand=None) for path in problem.existing
    ]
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
        lightpaths=(*existing, *lightpaths_of(problem, assignment, shared)),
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
    verdict = check(plan, quickly=True)
    if not verdict:
        raise RwaError(f"the plan from {plan.formulation!r} failed its own check, which is a bug: {verdict.faults[0]}")
    vars(plan)["_verdict"] = verdict
    return plan


def _certificate(problem: Problem, plain: PricedBound, with_hubs: PricedBound) -> Certificate:
    def by_fibre(prices: np.ndarray) -> tuple[float, ...]:
        found = np.zeros(len(problem.instance.fibres))
        found[problem.fibres] = np.repeat(prices, problem.hop_load) / problem.hop_load
        return tuple(found.tolist())

    if not problem.better(problem.rounded(plain.bound), problem.rounded(with_hubs.bound)):
        return Certificate(by_fibre(plain.prices))
    node_prices = tuple(problem.hubs.by_node(with_hubs.by_resource).tolist())
    return Certificate(by_fibre(plain.prices), node_prices, by_fibre(with_hubs.prices))


def lightpaths_of(problem: Problem, assignment: Assignment, shared: Container[tuple[str, str]]) -> list[Lightpath]:
    """Only those of the `shared` pairs name their demand."""
    names = np.array([node.id for node in problem.instance.nodes], object)
    fibres, heads = (tuple(by_arc[assignment.arcs].tolist()) for by_arc in (problem.fibres, names[problem.graph.head]))
    positions, ends = problem.positions[assignment.demand], np.cumsum(assignment.hops)
    order = np.lexsort((assignment.wavelength, positions))
    spans = list(map(slice, (ends - assignment.hops)[order].tolist(), ends[order].tolist()))
    sources, targets = (names[end[assignment.demand[order]]].tolist() for end in problem.demands[:2])
    served = zip(positions[order].tolist(), zip(sources, targets, strict=True), strict=True)
    return records_from_columns(
        Lightpath,
        len(order),
        source=sources,
        target=targets,
        wavelength=(assignment.wavelength[order] + 1).tolist(),
        nodes=[(source,) + heads[span] for source, span in zip(sources, spans, strict=True)],
        fibres=map(fibres.__getitem__, spans),
        demand=[position if pair in shared else None for position, pair in served] if shared else repeat(None),
    )


def _thinned(history: Sequence[Milestone], most: int = 200) -> Sequence[Milestone]:
    return (
        history if len(history) <= most else [history[at] for at in np.linspace(0, len(history) - 1, most).astype(int)]
    )
