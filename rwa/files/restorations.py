"""Reading and checking what `rwa failures --restore` wrote."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from rwa.base import limits
from rwa.base.checks import listing
from rwa.base.errors import InputError
from rwa.base.stop import Stop
from rwa.files.opening import naming
from rwa.files.source import Source
from rwa.model.plan import Plan
from rwa.model.restoration_document import restoration_from
from rwa.report.failures import Failure, failures_of, outage_of, restoration_of
from rwa.verification import Verdict
from rwa.verification.restoration import RestorationJudge


def _read_failures(path: str | Path, plan: Plan) -> list[Failure]:
    """Those that were restored. What each takes down is counted anew."""
    own, found = {(each.kind, each.name, each.fibres): each for each in failures_of(plan)}, []
    with naming(path):
        source = Source(path, limit=limits.PLAN_BYTES)
        if source.scheme or not source.head.startswith("["):
            raise InputError("this is not the JSON file that `rwa failures --restore -o` writes")
        for number, entry in enumerate(source.json):
            try:
                failure = own[entry["kind"], entry["name"], tuple(entry["fibres"])]
                found += [replace(failure, **restoration_from(entry)._asdict())] if "restored" in entry else []
            except (KeyError, TypeError):
                raise InputError(f"entry {number} is not one of this plan's failures") from None
            except InputError as error:
                raise InputError(f"entry {number}: {error}") from None
    return found


def verdict_on_restored(plan: Plan, failures: Sequence[Failure] | str | Path, seconds: float) -> Verdict:
    """For a plan that has no faults."""
    listed = _read_failures(failures, plan) if isinstance(failures, str | Path) else failures
    judged = list(_verdicts(plan, listed, Stop(seconds)))
    if not judged:
        raise InputError("none of these failures is restored, so there is nothing to check; use --restore")
    faults = tuple(f"after the {f.kind} {f.name} fails: {fault}" for f, own in judged for fault in own.faults)
    doubts = [f"the {failure.kind} {failure.name}" for failure, own in judged if own.unchecked]
    return Verdict(faults, unchecked=f"the bound on what is restored after {listing(doubts)}" if doubts else None)


def _verdicts(plan: Plan, failures: Sequence[Failure], stop: Stop) -> Iterator[tuple[Failure, Verdict]]:
    judge = cache(lambda wavelengths: RestorationJudge(replace(plan, wavelengths=wavelengths)))
    for failure in failures:
        if claimed := restoration_of(failure):
            if plan.wavelengths <= claimed.wavelengths <= limits.PRICED_CHANNELS / max(len(plan.instance.fibres), 1):
                yield failure, judge(claimed.wavelengths).verdict(outage_of(failure), claimed, stop.left)
            else:
                yield failure, Verdict((f"the plan cannot be restored on {claimed.wavelengths:,} wavelengths",))
