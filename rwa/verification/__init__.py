"""Checks a plan from its document alone. No logic is shared with the solver, so that no fault can hide in both."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial, reduce
from typing import TYPE_CHECKING

from rwa.model.plan import SET_ASIDE, UNPROTECTED, Objective, Plan

if TYPE_CHECKING:
    from rwa.verification.audit import Audit
    from rwa.verification.bundles import Bundles
    from rwa.verification.every_packing import EveryPacking


@dataclass(frozen=True)
class Verdict:
    """The result of `verify`. It is true if the plan has no faults."""

    faults: tuple[str, ...]
    """Each in words."""
    certified_bound: float | None = None
    """The bound recomputed from the certificate, rounded to a value that a plan can have."""
    unchecked: str | None = None
    """What the plan claims that its certificate cannot show."""
    assumes: str | None = None
    """What any bound takes as given."""

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


_STEPS_PER_SECOND = 20_000_000
"""Sources times fibres that compiled code searches."""
_PYTHON_STEP, _RATES_TO_TRY = 30, 4
_ADDING_UP = (Objective.MIN_LOAD, Objective.MIN_LENGTH, Objective.MIN_COST)
_BY_PRICES = ("", "certificate", "node prices", "cheapest pairs", "diversity prices", "channel prices")
HARD_SECONDS = 30.0
_MORE_TIME = "rwa verify --time-limit goes on for longer"


def check(plan: Plan, seconds: float = math.inf, hard_seconds: float = HARD_SECONDS) -> Verdict:
    """Check everything, but for searches that would each take much longer than `seconds`, and so hold up a stop.

    Those that can grow exponentially share `hard_seconds`. What they leave undecided is reported as unchecked.
    """
    from rwa.verification import repairs, whole

    if not any(entry.cause in (UNPROTECTED, SET_ASIDE) for entry in plan.blocked):
        verdict = _check(plan, seconds, hard_seconds)
    elif faults := list(repairs.faults(plan)):
        verdict = Verdict(tuple(faults))
    else:
        verdict = _check(repairs.as_eased(plan), seconds, hard_seconds)
        bound = verdict.certified_bound and repairs.without_the_unprotected(plan, verdict.certified_bound)
        assumes = " and ".join(filter(None, [verdict.assumes, repairs.ASSUMPTION]))
        verdict = replace(verdict, certified_bound=bound, assumes=assumes) if verdict else verdict
    return Verdict(tuple(faults)) if verdict and (faults := list(whole.faults(plan))) else verdict


def _check(plan: Plan, seconds: float, hard_seconds: float) -> Verdict:
    from rwa.verification.audit import Audit
    from rwa.verification.bill import bill_faults
    from rwa.verification.blocked import cause_faults
    from rwa.verification.bundles import Bundles, is_groomed
    from rwa.verification.certificate import price_faults
    from rwa.verification.claims import claim_faults, wavelength_faults
    from rwa.verification.clock import Clock

    bundles = Bundles(plan) if is_groomed(plan) else None
    if bundles and bundles.faults:
        return Verdict(tuple(bundles.faults))
    plan = bundles.view if bundles else plan
    audit = Audit(plan, Clock(min(seconds, hard_seconds), len(plan.instance.fibres)))
    faults = [*audit.faults, *wavelength_faults(plan)] if audit.faults else []
    faults = faults or [
        *claim_faults(plan, audit),
        *wavelength_faults(plan),
        *price_faults(plan, audit),
        *bill_faults(plan),
    ]
    if not faults and bundles and audit.requests:
        faults = list(bundles.rule_faults(audit.requests))
    if not faults and _steps_for_causes(plan) <= seconds * _STEPS_PER_SECOND:
        faults = list(cause_faults(plan, audit))
    if faults:
        return Verdict(tuple(faults))
    doubt = "time ran out on the fewest regenerations or the cause of a block" if audit.clock.doubts else None
    if _steps_for_bound(plan) > seconds * _STEPS_PER_SECOND:
        verdict = Verdict((), None, "there was no time to recompute the bound; rwa verify does")
    else:
        verdict = _verdict_on_bound(plan, audit, bundles)
    if not verdict:
        return verdict
    unchecked = "; ".join(filter(None, (verdict.unchecked, doubt)))
    return replace(verdict, unchecked=unchecked or None, assumes=_assumption(plan))


def _assumption(plan: Plan) -> str | None:
    kept = sum(path.existing for path in plan.lightpaths)
    return f"the existing lightpath{'s stay' if kept > 1 else ' stays'} in place" if kept else None


def _chose_beforehand(plan: Plan) -> bool:
    """Release 0.1 fixed before the solve who stays on a lit request, so its prices may prove less than it says."""
    is_diverse = any(demand.diversity or demand.diverse_from for demand in plan.instance.demands)
    had_a_choice = any(path.existing and (path.clients or is_diverse) for path in plan.lightpaths)
    return had_a_choice and plan.rwa_version.startswith("0.1.")


def _verdict_on_bound(plan: Plan, audit: Audit, bundles: Bundles | None) -> Verdict:
    from rwa.verification.every_packing import EveryPacking
    from rwa.verification.groups import ServiceGroups
    from rwa.verification.least_cost import WithMoney

    services = ServiceGroups(bundles, audit.requests) if bundles and audit.requests else None
    if plan.objective == Objective.MIN_COST:
        is_claimed = plan.proof in _BY_PRICES and not _chose_beforehand(plan)
        return _verdict_by(WithMoney(plan, audit, services), is_claimed)
    if services is None or services.have_one_packing:
        return _verdict_on_requests(plan, audit)
    if plan.rwa_version.startswith("0.1."):  # its bound was for one packing
        plan = replace(plan, proof="the packing that release 0.1 fixed beforehand")
    # Routes that are regenerated at will may make a cheaper pair than any that the rules allow.
    is_claimed = plan.proof in _BY_PRICES and plan.proof != "cheapest pairs"
    return _verdict_by(EveryPacking(plan, audit, services), is_claimed)


def _proves(plan: Plan, audit: Audit, exact: Fraction) -> bool:
    from rwa.verification.claims import as_written, beats

    return exact == audit.value() if plan.bound == plan.value else not beats(plan, as_written(exact), plan.bound)


def _verdict_by(prices: EveryPacking, is_claimed: bool) -> Verdict:
    """`is_claimed` says that the plan rests its bound on these prices."""
    plan, audit, found = prices.plan, prices.audit, list[Fraction]()
    doubts = audit.clock.doubts
    for bound in prices.bounds():
        found.append(bound)
        if _proves(plan, audit, bound):
            break
    exact = min(found) if plan.objective == Objective.MAX_ACCEPTED else max(found)
    is_proven = _proves(plan, audit, exact)
    too_weak = exact if is_claimed and not is_proven else None
    return _verdict(plan, audit, exact, is_proven, too_weak, audit.clock.doubts > doubts)


def _verdict(
    plan: Plan, audit: Audit, exact: Fraction, is_proven: bool, too_weak: Fraction | None, ran_out: bool
) -> Verdict:
    """`exact` is the best bound that was recomputed. `too_weak` is that of the plan's own proof, if it falls short."""
    from rwa.verification.claims import as_written, beats

    certified = as_written(exact)
    if (too_weak is not None and not ran_out) or beats(plan, audit.value(), exact):
        only = certified if too_weak is None else as_written(too_weak)
        return Verdict((f"the bound is {plan.bound}, but the certificate proves only {only}",), certified)
    if is_proven:
        return Verdict((), certified)
    if ran_out:
        return Verdict((), certified, f"there was time to recompute only a bound of {certified}; {_MORE_TIME}")
    return Verdict((), certified, f"the certificate proves {certified}; the bound {plan.bound} rests on {plan.proof}")


def _verdict_on_requests(plan: Plan, audit: Audit) -> Verdict:
    from rwa.verification.certificate import PriceSet, certified_bounds
    from rwa.verification.claims import as_written, beats

    proves = partial(_proves, plan, audit)

    def tighter(one: Fraction, other: Fraction) -> Fraction:
        return other if beats(plan, one, other) else one

    certificate, doubts = plan.certificate, audit.clock.doubts
    stronger = []
    for proof, bound in _stronger_bounds(plan, audit):
        if plan.proof == proof and proves(bound) and not beats(plan, audit.value(), bound):
            return Verdict((), as_written(bound))
        stronger.append(bound)
    with_nodes = plain = next(certified_bounds(plan, audit, PriceSet(certificate.fibre_prices)))
    if len(certificate.node_prices):
        prices = PriceSet(certificate.fibre_prices_with_nodes, certificate.node_prices)
        with_nodes = tighter(plain, next(certified_bounds(plan, audit, prices)))
    exact = reduce(tighter, stronger, with_nodes)
    by_proof = {
        "": plain,
        "certificate": plain,
        "node prices": with_nodes,
        "cheapest pairs": exact,
        "diversity prices": exact,
        "channel prices": exact,
    }
    named = by_proof.get(plan.proof)
    too_weak = None if named is None or proves(named) or _chose_beforehand(plan) else named
    return _verdict(plan, audit, exact, proves(exact), too_weak, audit.clock.doubts > doubts)


def _stronger_bounds(plan: Plan, audit: Audit) -> Iterator[tuple[str, Fraction]]:
    """Those that take longer searches, each with the name of its proof."""
    from rwa.verification.certificate import PriceSet, certified_bounds
    from rwa.verification.channel_bound import channel_bound

    given, instance = plan.certificate, plan.instance
    if given.channel_prices and (by_channel := channel_bound(audit)) is not None:
        yield "channel prices", by_channel
    if len(given.fibre_prices_with_diversity):
        prices = PriceSet(given.fibre_prices_with_diversity, given.node_prices_with_diversity, given.diversity_prices)
        yield "diversity prices", next(certified_bounds(plan, audit, prices))
        if any(demand.protection for demand in instance.demands) or any(node.regenerates for node in instance.nodes):
            yield from (("diversity prices", bound) for bound in certified_bounds(plan, audit, prices, true_pairs=True))
    if len(given.fibre_prices_for_pairs):
        prices = PriceSet(given.fibre_prices_for_pairs, given.node_prices_for_pairs)
        yield from (("cheapest pairs", bound) for bound in certified_bounds(plan, audit, prices, true_pairs=True))


def verdict_on(plan: Plan) -> Verdict:
    """The verdict that a solve reached on its plan, or a new one on any other."""
    return vars(plan).get("_verdict") or check(plan)


def _steps_for_causes(plan: Plan) -> int:
    searches = {(entry.source, entry.cause, entry.fibres) for entry in plan.blocked if entry.cause != "undecided"}
    return _PYTHON_STEP * len(searches) * len(plan.instance.fibres)


def _steps_for_bound(plan: Plan) -> int:
    demands = plan.instance.demands
    if not any(plan.certificate.fibre_prices) and plan.objective not in _ADDING_UP:
        blocked = {(entry.source, entry.target) for entry in plan.blocked}
        demands = [demand for demand in demands if (demand.source, demand.target) in blocked]
    limited = {(d.source, d.max_hops, d.max_km) for d in demands if d.max_hops or d.max_km}
    if not all(demand.is_plain for demand in demands):
        searches = len({d.source for d in demands}) * (1 + len(plan.instance.modes)) * 3 + sum(
            bool(d.protection or d.via or d.diversity or d.diverse_from) for d in demands
        )
        if plan.groomed and plan.objective != Objective.MIN_COST:
            searches *= _RATES_TO_TRY
        return _PYTHON_STEP * searches * len(plan.instance.fibres) * (1 + bool(len(plan.certificate.node_prices)))
    each = _PYTHON_STEP if plan.objective == Objective.MIN_LENGTH else 1 + bool(len(plan.certificate.node_prices))
    return (each * len({demand.source for demand in demands}) + _PYTHON_STEP * len(limited)) * len(plan.instance.fibres)
