"""Failures, verdicts and detours as rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rwa.model.plan import Plan
from rwa.model.requests import services_of
from rwa.model.restoration import live_requests
from rwa.report import verdicts
from rwa.report.cells import fitting_a_cell
from rwa.report.failures import Failure
from rwa.report.routes import channel_of, length_km
from rwa.report.verdicts import ServiceVerdict

_MOST_NAMED = 100


def failure_rows(failures: Sequence[Failure]) -> Iterator[list[Any]]:
    further = ["restored", "restored_bound", "standing", "lacking"] * verdicts.is_restored(failures)
    counted = ["requests_lost", "ending_there", "kept_by_the_other_route"]
    yield ["kind", "name", *counted, "gbps_lost", *further, "services_lost"]
    for failure in failures:
        counts = failure.lost, failure.ending_there if failure.kind == "site" else None, failure.survived
        standing = "not finished" if failure.restored is None else verdicts.standing(failure)
        restored = [failure.restored, failure.restored_bound, standing, verdicts.lacking(failure) or None]
        names = fitting_a_cell(failure.services)
        yield [failure.kind, failure.name, *counts, failure.lost_gbps or None, *restored[: len(further)], names]


def restoration_sheets(
    plan: Plan, failures: Sequence[Failure], judged: Sequence[ServiceVerdict]
) -> dict[str, Iterable[Sequence[Any]]]:
    return {
        "Verdicts": _verdict_rows(judged),
        "Not restored": _unrestored_rows(plan, failures),
        "Detours": _detour_rows(plan, failures),
    }


def _verdict_rows(judged: Sequence[ServiceVerdict]) -> Iterator[list[Any]]:
    yield ["service", "source", "target", "gbps", "verdict", "lacking", "exposed_to"]
    for each in judged:
        row, exposed_to = each.row, verdicts.exposed_to(each, _MOST_NAMED) or None
        yield [row.service, row.source, row.target, row.gbps, each.verdict, ", ".join(each.lacking) or None, exposed_to]


def _unrestored_rows(plan: Plan, failures: Sequence[Failure]) -> Iterator[list[Any]]:
    """Without the requests that end at a site that fails."""
    routes, paths = {request.number: request.routes[0] for request in live_requests(plan)}, plan.lightpaths
    yield ["kind", "name", "service", "source", "target", "lacking", "reason"]
    for failure in failures:
        for entry in (entry for entry in failure.unrestored if entry.cause != "end"):
            ends = paths[routes[entry.request][0]].source, paths[routes[entry.request][-1]].target
            yield [failure.kind, failure.name, fitting_a_cell(entry.services), *ends, entry.cause, entry.reason]


def _detour_rows(plan: Plan, failures: Sequence[Failure]) -> Iterator[list[Any]]:
    instance = plan.instance
    yield ["kind", "name", "service", "mode", "was", "was_channel", "detour", "channel", "km", "margin_db", "fibres"]
    for failure in failures:
        for at, new in zip(failure.replaces, failure.restoration, strict=True):
            old = plan.lightpaths[at]
            own = fitting_a_cell(services_of(plan, old)), old.mode
            courses = (cell for path in (old, new) for cell in (" > ".join(path.nodes), channel_of(instance, path)))
            figures = length_km(instance, [new]), new.margin_db, " ".join(map(str, new.fibres))
            yield [failure.kind, failure.name, *own, *courses, *figures]
