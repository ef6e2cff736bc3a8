"""Reading and checking what `rwa failures --restore` wrote."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from rwa.base import limits
from rwa.base.checks import brief, listing
from rwa.base.errors import InputError
from rwa.base.stop import Stop
from rwa.files.opening import naming
from rwa.files.source import Source
from rwa.model.plan import Plan
from rwa.model.restoration_document import restoration_from
from rwa.report.failures import KINDS, Failure, failures_of, outage_of, restoration_of
from rwa.verification import Verdict
from rwa.verification.restoration import RestorationJudge

_COUNTED = ("lost", "ending_there", "survived", "lost_gbps", "requests", "services")
_Place = tuple[str, tuple[int, ...], str]


def _place(failure: Failure) -> _Place:
    return failure.kind, failure.fibres, failure.name


def _read_failures(path: str | Path, own: Mapping[_Place, Failure]) -> list[Failure]:
    """With the figures that the file states."""
    found = []
    with naming(path):
        source = Source(path, limit=limits.PLAN_BYTES)
        if source.scheme or not source.head.startswith("["):
            raise InputError("this is not the JSON file that `rwa failures --restore -o` writes")
        for number, entry in enumerate(source.json):
            try:
                failure = own[entry["kind"], tuple(entry["fibres"]), entry["name"]]
                stated = {name: entry[name] for name in _COUNTED if name in entry}
                stated = {name: tuple(value) if isinstance(value, list) else value for name, value in stated.items()}
                found.append(
                    replace(failure, **stated, **(restoration_from(entry)._asdict() if "restored" in entry else {}))
                )
            except (KeyError, TypeError):
                raise InputError(f"entry {number} is not one of this plan's failures") from None
            except InputError as error:
                raise InputError(f"entry {number}: {error}") from None
    return found


def verdict_on_restored(plan: Plan, failures: Sequence[Failure] | str | Path, seconds: float) -> Verdict:
    """For a plan that has no faults. A file must have every failure of each kind that it has."""
    own = failures_of(plan)
    by_place = {_place(each): each for each in own}
    if isinstance(failures, str | Path):
        listed, expected = _read_failures(failures, by_place), own
    else:
        listed, expected = list(failures), []
    judged = list(_verdicts(plan, listed, Stop(seconds)))
    if not judged:
        raise InputError("none of these failures is restored, so there is nothing to check; use --restore")
    faults = [f"after the {f.kind} {f.name} fails: {fault}" for f, verdict in judged for fault in verdict.faults]
    faults += [*_count_faults(listed, by_place), *_listing_faults(listed, expected)]
    if faults:
        return Verdict(tuple(faults))
    doubts = [f"the {failure.kind} {failure.name}" for failure, verdict in judged if verdict.unchecked]
    unchecked = f"the bound on what is restored after {listing(doubts)}" if doubts else None
    assumes = " and ".join(_assumptions(plan, [failure for failure, _ in judged], expected))
    return Verdict((), unchecked=unchecked, assumes=assumes or None)


def _verdicts(plan: Plan, failures: Sequence[Failure], stop: Stop) -> Iterator[tuple[Failure, Verdict]]:
    judge = cache(lambda wavelengths: RestorationJudge(replace(plan, wavelengths=wavelengths)))
    for failure in failures:
        if claimed := restoration_of(failure):
            if plan.wavelengths <= claimed.wavelengths <= limits.PRICED_CHANNELS / max(len(plan.instance.fibres), 1):
                verdict = judge(claimed.wavelengths).verdict(outage_of(failure), claimed, stop.left, with_causes=True)
                yield failure, verdict
            else:
                yield failure, Verdict((f"the plan cannot be restored on {claimed.wavelengths:,} wavelengths",))


def _count_faults(listed: Sequence[Failure], own: Mapping[_Place, Failure]) -> Iterator[str]:
    for failure in listed:
        if (counted := own.get(_place(failure))) is None:
            yield f"the {failure.kind} {failure.name} is not one of this plan's failures"
            continue
        for name in _COUNTED:
            if (said := getattr(failure, name)) != (found := getattr(counted, name)):
                yield f"{name} is {brief(found)} for the {failure.kind} {failure.name}, not {brief(said)}"


def _listing_faults(listed: Sequence[Failure], own: Sequence[Failure]) -> Iterator[str]:
    times, kinds = Counter(map(_place, listed)), {failure.kind for failure in listed}
    for failure in own:
        if failure.kind in kinds and (count := times[_place(failure)]) != 1:
            yield f"the {failure.kind} {failure.name} is {'listed more than once' if count else 'missing'}"


def _assumptions(plan: Plan, restored: Sequence[Failure], own: Sequence[Failure]) -> Iterator[str]:
    if (most := max(failure.wavelengths or 0 for failure in restored)) > plan.wavelengths:
        yield f"the detours may use {most:,} wavelengths, where the plan has {plan.wavelengths:,}"
    places = set(map(_place, restored))
    left_out = Counter(failure.kind for failure in own if _place(failure) not in places)
    if counts := [f"{left_out[kind]:,} of the {kind}s" for kind in KINDS if left_out[kind]]:
        yield f"nothing is said of what is restored after {listing(counts)}"
