"""`write`."""

from __future__ import annotations

import gzip
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from rwa.base import registry
from rwa.base.errors import InputError
from rwa.files import atomic
from rwa.files.origin import origin_of, refuse_straight_lines
from rwa.model import document_writing
from rwa.model.instance import Instance
from rwa.model.plan import Bound, Plan
from rwa.model.versions import new_features
from rwa.report.diff import Diff, diff_document
from rwa.report.failures import Failure, failure_documents

if TYPE_CHECKING:
    from rwa.model.points import SweepPoint

RESULT_KINDS = ("json", "html", "svg", "csv", "xlsx")
FAILURE_KINDS = ("json", "html", "csv", "xlsx")
BOUND_KINDS = ("json", "svg", "csv")
DIFF_KINDS = ("json", "csv", "xlsx")


def write(
    what: Instance | Plan | Diff | Sequence[SweepPoint] | Bound | Sequence[Bound],
    path: str | Path,
    *,
    format: str | None = None,
    failures: Sequence[Failure] | None = None,
    force: bool = False,
) -> list[str]:
    """Write a file atomically, in the format that its extension names; `.gz` after that compresses it.

    An instance goes to any format that can write; a plan or a sweep to .json, .html, .svg, .csv or .xlsx; a diff
    to .json, .csv or .xlsx; and bounds to .json, their log to .csv, or their convergence to .svg.
    Returns notes on what the format could not hold.

    With a plan's `failures`, its page and its workbook show what is restored, and .json and .csv list just those.
    Only with `force` does it replace a workbook that rwa did not write, or that has been saved since.
    """
    path = Path(path)
    if failures is not None and not isinstance(what, Plan):
        raise InputError("failures are written with their plan")
    if isinstance(what, Instance):
        return _write_instance(what, path, format, force)
    atomic.check_writable(path, inputs_of(what.instance) if isinstance(what, Plan) else (), force)
    if isinstance(what, Plan) and format == "gnpy":
        from rwa.report.gnpy_services import services

        _store(path, (document_writing.dumps(services(what)) + "\n").encode())
        return []
    if isinstance(what, Bound) or (isinstance(what, Sequence) and any(isinstance(each, Bound) for each in what)):
        bounds = cast("Bound | Sequence[Bound]", what)
        _store(path, _bounds_content(bounds, result_kind(path, format, BOUND_KINDS)).encode())
        return []
    kinds = RESULT_KINDS if failures is None else FAILURE_KINDS
    kind = result_kind(path, format, DIFF_KINDS if isinstance(what, Diff) else kinds)
    if isinstance(what, Diff):
        content = _diff_content(what, kind)
    elif isinstance(what, Plan) and failures is not None:
        content = _failures_content(what, failures, kind)
    else:
        content = (
            _plan_content(what, kind)
            if isinstance(what, Plan)
            else _sweep_content(cast("Sequence[SweepPoint]", what), kind)
        )
    if isinstance(content, str):
        # The mark makes spreadsheets read a CSV file as UTF-8.
        content = content.encode("utf-8-sig" if kind == "csv" and not content.isascii() else "utf-8")
    _store(path, content)
    return []


def result_kind(path: Path, format: str | None = None, kinds: Sequence[str] = RESULT_KINDS) -> str:
    kind = format or _extension(path).lstrip(".") or "json"
    if (kind := "html" if kind == "htm" else kind) not in kinds:
        raise InputError(f"{path}: results are written as {', '.join('.' + known for known in kinds)}, not .{kind}")
    return kind


def inputs_of(instance: Instance) -> Sequence[Path]:
    return origin.paths if (origin := origin_of(instance)) else ()


def _extension(path: Path) -> str:
    return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).suffix.lower()


def _store(path: Path, data: bytes) -> None:
    atomic.write_bytes(path, gzip.compress(data, 6, mtime=0) if path.suffix.lower() == ".gz" else data)


def _plan_content(plan: Plan, kind: str) -> str | bytes:
    if kind == "json":
        return document_writing.plan_text(plan) + "\n"
    from rwa.report import page, tables

    if kind == "xlsx":
        return tables.plan_workbook(plan)
    return {"html": page.plan_page, "svg": page.plan_map, "csv": tables.lightpaths_csv}[kind](plan)


def _failures_content(plan: Plan, failures: Sequence[Failure], kind: str) -> str | bytes:
    if kind == "json":
        return document_writing.dumps(failure_documents(plan, failures)) + "\n"
    from rwa.report import page, tables, verdicts

    failures = verdicts.told_apart(plan, failures)
    if kind == "csv":
        return tables.failures_csv(failures)
    return tables.plan_workbook(plan, failures) if kind == "xlsx" else page.plan_page(plan, failures)


def _diff_content(diff: Diff, kind: str) -> str | bytes:
    if kind == "json":
        return document_writing.dumps(diff_document(diff)) + "\n"
    from rwa.report import tables

    return tables.diff_workbook(diff) if kind == "xlsx" else tables.steps_csv(diff)


def _bounds_content(what: Bound | Sequence[Bound], kind: str) -> str:
    from rwa.report import convergence, page, tables

    bounds = [what] if isinstance(what, Bound) else what
    if kind == "json":
        documents = list(map(convergence.bound_document, bounds))
        return document_writing.dumps(documents[0] if isinstance(what, Bound) else documents) + "\n"
    return page.chart_svg(convergence.convergence_chart(bounds)) if kind == "svg" else tables.log_csv(bounds)


def _sweep_content(points: Sequence[SweepPoint], kind: str) -> str | bytes:
    if kind == "json":
        return document_writing.dumps([point.document() for point in points]) + "\n"
    from rwa.report import page, tables

    if kind == "xlsx":
        return tables.sweep_workbook(points)
    return {"html": page.sweep_page, "svg": page.sweep_plot, "csv": tables.sweep_csv}[kind](points)


def _write_instance(instance: Instance, path: Path, format: str | None, force: bool) -> list[str]:
    name, writer = _writer(path, format)
    origin = origin_of(instance)
    if name == "json":
        refuse_straight_lines(origin, instance)  # Once stored, its lengths are trusted.
    with registry.blamed(registry.FORMATS, name):
        written = writer.write(instance, origin.records if origin else None)
    plain = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    beside = {plain.with_suffix(extension): data for extension, data in written.companions}
    if path in beside:
        raise InputError(f"{path}: the format {name} needs that name for a second file")
    for target in (path, *beside):
        atomic.check_writable(target, inputs_of(instance), force)
    for target, data in {**beside, path: written.data}.items():
        _store(target, data)
    beyond = [feature for feature in new_features(instance) if feature not in getattr(writer, "holds", ())]
    lost = [*written.lost, *beyond, *(each for each in (origin.ignored if origin else ()) if each not in written.kept)]
    return [f"also wrote {target}" for target in beside] + [f"lost in {path.name}: {', '.join(lost)}"] * bool(lost)


def _writer(path: Path, format: str | None) -> tuple[str, Any]:
    writers = {name: plugin for name, plugin in registry.load_all(registry.FORMATS).items() if hasattr(plugin, "write")}
    wanted = _extension(path) if format is None else f".{format}"
    if format in writers:
        return format, writers[format]
    for name, plugin in writers.items():
        if wanted in plugin.extensions[:1]:
            return name, plugin
    known = ", ".join(f"{name} ({plugin.extensions[0]})" for name, plugin in writers.items())
    raise InputError(f"{path}: no format writes {format or wanted or 'a file with no extension'}; --to takes {known}")
