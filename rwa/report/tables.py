"""Plans, diffs and sweeps as CSV files and workbooks."""

import csv
import io
import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from rwa.model.bill import total_of
from rwa.model.cables import cable_labels, fibres_between, marks_of
from rwa.model.document_writing import demand_entries
from rwa.model.lit_services import KnownServices
from rwa.model.parts import Demand, rules_of
from rwa.model.plan import Bound, Lightpath, Objective, Plan
from rwa.model.points import SweepPoint
from rwa.model.requests import services_of
from rwa.model.rules import Rules
from rwa.model.versions import oldest_version
from rwa.report import bill, bottlenecks, convergence, equipment, grooming, repairs, services, verdicts, words
from rwa.report.cells import as_text, fitting_a_cell
from rwa.report.diff import KINDS, Diff, work_in_words
from rwa.report.failures import Failure, failures_of
from rwa.report.lengths import lengths_in_words
from rwa.report.restoration_sheets import failure_rows, restoration_sheets
from rwa.report.routes import RouteCells, length_km
from rwa.report.workbook import workbook_of
from rwa.verification import verdict_on

_LONGEST_NOTE = 10_000


def lightpath_rows(plan: Plan) -> Iterator[list[Any]]:
    grid = plan.instance.grid
    duplex = plan.instance.duplex or any(path.two_way for path in plan.lightpaths)
    added = _added_columns(plan)
    stated = ["slots", "mode", "request", "role", "margin_db"] * (oldest_version(plan) > 1)
    marks = _cable_marks(plan)
    further = [*stated, *["centre_thz", "itu_name"] * bool(grid), *["cable_marks"] * bool(marks)]
    named, groomed = services.has_names(plan), grooming.has_clients(plan)
    yield [
        "source",
        "target",
        "wavelength",
        "hops",
        "length_km",
        "existing",
        "nodes",
        "fibres",
        *["duplex"] * duplex,
        *further,
        *["service"] * named,
        *grooming.Fill._fields * groomed,
        *added,
    ]
    for path in plan.lightpaths:
        figures = [path.wavelength, len(path.fibres), length_km(plan.instance, [path]), int(path.existing)]
        place = (
            (grid.centre_thz(path.wavelength, path.slots), grid.channel(path.wavelength, path.slots)) if grid else ()
        )
        route = [" > ".join(path.nodes), " ".join(map(str, path.fibres))]
        yield [
            path.source,
            path.target,
            *figures,
            *route,
            *[int(plan.instance.duplex or path.two_way)] * duplex,
            *(getattr(path, name) for name in stated),
            *place,
            *([" > ".join(marks[fibre] for fibre in path.fibres)] if marks else ()),
            *([", ".join(services_of(plan, path)) or None] if named else ()),
            *(grooming.fill_of(plan, path) if groomed else ()),
            *(cell(path) for cell in added.values()),
        ]


def _added_columns(plan: Plan) -> dict[str, Callable[[Lightpath], str | None]]:
    """Those of the lightpaths that have something to say in this plan."""
    fibres, columns = plan.instance.fibres, dict[str, Callable[[Lightpath], str | None]]()
    if len(fibres_between(fibres)) < len(fibres):
        labels = cable_labels(fibres)
        columns["cables"] = lambda path: " > ".join(labels[at] for at in path.fibres)
    if breaches := _breaches_by_service(plan):
        columns["breach"] = lambda path: _breach_of(path, breaches)
    # A list that is given as --existing has to tell the rules of its services, as a plan does.
    asking = {
        name: demands
        for name, demands in KnownServices(plan.instance).named.items()
        if any(demand.weight != 1 or rules_of(demand) != Rules() for demand in demands)
    }
    if asking:
        columns["service_rules"] = lambda path: _as_json(
            [d for n in services_of(plan, path) for d in asking.get(n, ())]
        )
    return columns


def _breaches_by_service(plan: Plan) -> dict[str, str]:
    reasons = defaultdict(list)
    for breach in plan.breaches:
        reasons[breach.service].append(breach.reason)
    return {service: "; ".join(listed) for service, listed in reasons.items()}


def _breach_of(path: Lightpath, breaches: Mapping[str, str]) -> str | None:
    labels = path.services or [f"{path.source} > {path.target}"]
    return fitting_a_cell([f"{label}: {breaches[label]}" for label in labels if path.existing and label in breaches])


def _as_json(demands: Sequence[Demand]) -> str | None:
    return json.dumps(demand_entries(demands), ensure_ascii=False) if demands else None


def _cable_marks(plan: Plan) -> list[str]:
    """By fibre, where cables are parallel, or may have been before a risk was cut."""
    fibres = plan.instance.fibres
    if len(fibres_between(fibres)) == len(fibres) and not ("repair" in plan.extras or any(f.risks for f in fibres)):
        return []
    marks = [str(each) for each in marks_of(fibres)]
    return marks if any(marks) else []


def _summary_rows(plan: Plan, after_failures: Iterable[str], more_wavelengths: int | None) -> list[list[Any]]:
    verdict, blocked = verdict_on(plan), sum(entry.count for entry in plan.blocked)
    return [
        ["item", "value"],
        ["network", plan.instance.name],
        ["result", words.result(plan)],
        ["proof", words.proof(plan, verdict)],
        *([["found by", plan.found_by]] if plan.found_by else ()),
        *([["repeating", ending]] if (ending := words.ending(plan)) else ()),
        *([["also", one_way]] if (one_way := words.one_direction_only(plan)) else ()),
        ["routes", lengths_in_words(plan)],
        *(["also", sentence] for sentence in [*equipment.in_words(plan), *repairs.in_words(plan)]),
        *(["breach", sentence] for sentence in words.breaches(plan)),
        *(["failures", sentence] for sentence in after_failures),
        ["status", words.standing(plan, verdict)],
        ["objective", str(plan.objective)],
        *([name, getattr(plan, name)] for name in ("value", "bound", "gap", "wavelengths", "seconds")),
        *([["wavelengths for detours", more_wavelengths]] if more_wavelengths else ()),
        *([["cost", total_of(plan.bill)], ["currency", plan.instance.currency]] if _has_bill(plan) else ()),
        ["accepted", plan.instance.requests - blocked],
        ["blocked", blocked],
        ["duplex", "yes" if plan.instance.duplex else "no"],
        ["direction", words.direction(plan)],
        *(["note", note[:_LONGEST_NOTE]] for note in plan.notes or ()),
    ]


def _has_bill(plan: Plan) -> bool:
    """An order with nothing left to pay has an empty one."""
    return bool(plan.bill) or plan.objective == Objective.MIN_COST


def _load_rows(plan: Plan) -> Iterator[list[Any]]:
    yield ["fibre", "source", "target", "length_km", "used", "unavailable", "free", "scarcity", "widest_free_block"]
    loads, free, widest = words.loads(plan), equipment.free_slots(plan), equipment.widest_free_blocks(plan)
    shown, scarcity = words.shown_as(plan), defaultdict[int, float](float)
    for at, share in zip(shown, bottlenecks.fibre_prices(plan), strict=False):
        scarcity[at] += share
    for at in words.shown(plan):
        fibre, price = plan.instance.fibres[at], round(scarcity[at], 6) if at in scarcity else None
        spectrum = loads[at], plan.wavelengths - loads[at] - free[at], free[at]
        yield [at, fibre.source, fibre.target, fibre.length_km, *spectrum, price, widest[at]]


def _service_rows(plan: Plan) -> Iterator[list[Any]]:
    backup = [f"backup_{name}" for name in RouteCells._fields]
    groomed, breaches = grooming.has_clients(plan), _breaches_by_service(plan)
    yield [
        "service",
        "source",
        "target",
        "gbps",
        "status",
        *RouteCells._fields,
        *backup,
        "rules",
        *["shares_with"] * groomed,
        *["breach"] * bool(breaches),
    ]
    for row in services.service_rows(plan):
        cells = [row.service, row.source, row.target, row.gbps, row.status, *row.working, *row.backup, row.rules]
        if groomed:
            cells.append(fitting_a_cell(row.shares_with))
        if breaches:
            cells.append(breaches.get(row.service or ""))
        yield cells


def _bill_sheets(plan: Plan) -> dict[str, list[list[Any]]]:
    unit = f" ({plan.instance.currency})" if plan.instance.currency else ""
    each, cost, total = f"unit_cost{unit}", f"cost{unit}", total_of(plan.bill)
    lines = ([line.item, line.where, line.count, line.unit_cost, line.cost] for line in plan.bill)
    items = ([row.name, row.count, row.unit_cost, row.cost] for row in bill.by_item(plan))
    sheets: dict[str, list[list[Any]]] = {
        "Bill": [["item", "where", "count", each, cost], *lines],
        "Bill by item": [["item", "count", each, cost], *items, ["Total", None, None, total]],
    }
    if sites := [[row.name, row.count, row.cost, row.details] for row in bill.by_site(plan)]:
        sheets["Bill by site"] = [["site", "transponders", cost, "modes"], *sites]
    return sheets


def _blocked_rows(plan: Plan) -> Iterator[list[Any]]:
    demands = services.blocked_demands(plan)
    further = ["service"] * services.has_names(plan) + ["gbps"] * any(demand.gbps for demand in plan.instance.demands)
    yield ["source", "target", "requests", "cause", "reason", *further]
    for entry, demand in zip(plan.blocked, demands, strict=True):
        yield [
            entry.source,
            entry.target,
            entry.count,
            entry.cause,
            entry.reason,
            *(getattr(demand, name, None) for name in further),
        ]


def _repair_rows(record: repairs.RepairRecord) -> Iterator[list[Any]]:
    yield ["service", "outcome", "source", "target", "was", "now", "transponders_needed"]
    for fate in record.fates:
        yield [fate.label, fate.outcome, fate.source, fate.target, fate.was, fate.now or None, fate.needs or None]
    yield from ([label, "untouched"] for label in record.untouched or ())


def _step_rows(diff: Diff) -> Iterator[list[Any]]:
    plain = ("action", "service", "change", "role", "route", "km", "channel", "mode")
    yield ["step", *plain, "note", "cables", "direction", "install", "reuse", "cost"]
    for number, step in enumerate(diff.steps, 1):
        equipment = (step.equipment(listed) or None for listed in (step.install, step.reuse))
        cables = " > ".join(step.cables), "two-way" if step.two_way else "one-way"
        cells = (None if (cell := getattr(step, name)) == "" else cell for name in plain)
        yield [number, *cells, step.note or None, *cables, *equipment, step.cost or None]


def _sweep_rows(points: Sequence[SweepPoint]) -> Iterator[list[Any]]:
    yield (header := [field.name for field in fields(SweepPoint) if field.name != "weighted"])
    yield from ([getattr(point, name) for name in header] for point in points)


def plan_workbook(plan: Plan, failures: Sequence[Failure] | None = None) -> bytes:
    failures = verdicts.told_apart(plan, failures_of(plan)) if failures is None else failures
    judged = verdicts.service_verdicts(plan, failures) if verdicts.is_restored(failures) else []
    sentences = verdicts.in_words(plan, failures, judged) if judged else ()
    sheets: dict[str, Iterable[Sequence[Any]]] = {
        "Summary": _summary_rows(plan, sentences, verdicts.more_wavelengths(plan, failures))
    }
    if judged:
        sheets |= restoration_sheets(plan, failures, judged)
    if _has_bill(plan):
        sheets |= _bill_sheets(plan)
    if services.has_names(plan):
        sheets["Services"] = _service_rows(plan)
    sheets |= {"Lightpaths": lightpath_rows(plan), "Fibre loads": _load_rows(plan), "Blocked": _blocked_rows(plan)}
    if by_site := equipment.regenerators(plan):
        sheets["Regenerators"] = [["site", "regenerations"], *by_site.most_common()]
    sheets["Failures"] = failure_rows(failures)
    if record := repairs.record_of(plan):
        sheets["Repair"] = _repair_rows(record)
        if needed := sorted(record.transponders().items(), key=str):
            sheets["Needed for repair"] = [
                ["site", "mode", "transponders"],
                *([*place, count] for place, count in needed),
            ]
    return workbook_of(sheets)


def diff_workbook(diff: Diff) -> bytes:
    changes = [[name, kind] for kind in KINDS for name in getattr(diff, kind)]
    counts = [*([kind, len(getattr(diff, kind))] for kind in KINDS), ["unchanged", diff.unchanged]]
    return workbook_of(
        {
            "Summary": [["change", "services"], *counts, *([f"{sentence}."] for sentence in work_in_words(diff))],
            "Changes": [["service", "change"], *changes],
            "Work order": _step_rows(diff),
        }
    )


def steps_csv(diff: Diff) -> str:
    return _csv(_step_rows(diff))


def sweep_workbook(points: Sequence[SweepPoint]) -> bytes:
    return workbook_of({"Sweep": _sweep_rows(points)})


def lightpaths_csv(plan: Plan) -> str:
    return _csv(lightpath_rows(plan))


def failures_csv(failures: Sequence[Failure]) -> str:
    return _csv(failure_rows(failures))


def sweep_csv(points: Sequence[SweepPoint]) -> str:
    return _csv(_sweep_rows(points))


def log_csv(bounds: Sequence[Bound]) -> str:
    return _csv(convergence.log_rows(bounds))


def _csv(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        cells = [as_text(cell) if isinstance(cell, str) else cell for cell in row]
        # Where semicolons or tabs separate cells, an unquoted one could start a new cell, and with it a formula.
        risky = any(isinstance(cell, str) and (";" in cell or "\t" in cell) for cell in cells)
        (csv.writer(text, quoting=csv.QUOTE_NONNUMERIC) if risky else writer).writerow(cells)
    return text.getvalue()
