"""Plans and sweeps as CSV files and workbooks."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from typing import Any

from rwa.model.cables import fibres_between, marks_of
from rwa.model.plan import Lightpath, Plan
from rwa.model.points import SweepPoint
from rwa.model.versions import plan_version
from rwa.report import equipment, words
from rwa.report.cells import as_text
from rwa.report.lengths import lengths_in_words
from rwa.report.workbook import workbook_of
from rwa.verification import verdict_on


def length_km(plan: Plan, path: Lightpath) -> float | None:
    lengths = [plan.instance.fibres[fibre].length_km for fibre in path.fibres]
    return None if None in lengths else round(sum(lengths), 3)  # type: ignore[arg-type]


def lightpath_rows(plan: Plan) -> Iterator[list[Any]]:
    duplex, grid = plan.instance.duplex, plan.instance.grid
    stated = ["slots", "mode", "request", "role", "margin_db"] * (plan_version(plan) > 1)
    marks = _cable_marks(plan)
    further = [*stated, *["centre_thz", "itu_name"] * bool(grid), *["cable_marks"] * bool(marks)]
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
    ]
    for path in plan.lightpaths:
        figures = [path.wavelength, len(path.fibres), length_km(plan, path), int(path.existing)]
        place = (
            (grid.centre_thz(path.wavelength, path.slots), grid.channel(path.wavelength, path.slots)) if grid else ()
        )
        route = [" > ".join(path.nodes), " ".join(map(str, path.fibres))]
        yield [
            path.source,
            path.target,
            *figures,
            *route,
            *[1] * duplex,
            *(getattr(path, name) for name in stated),
            *place,
            *([" > ".join(marks[fibre] for fibre in path.fibres)] if marks else ()),
        ]


def _cable_marks(plan: Plan) -> list[str]:
    """By fibre, where cables are parallel, or may have been before a risk was cut."""
    fibres = plan.instance.fibres
    if len(fibres_between(fibres)) == len(fibres) and not ("repair" in plan.extras or any(f.risks for f in fibres)):
        return []
    marks = [str(each) for each in marks_of(fibres)]
    return marks if any(marks) else []


def _summary_rows(plan: Plan) -> list[list[Any]]:
    verdict, blocked = verdict_on(plan), sum(entry.count for entry in plan.blocked)
    return [
        ["item", "value"],
        ["network", plan.instance.name],
        ["result", words.result(plan)],
        ["proof", words.proof(plan, verdict)],
        ["routes", lengths_in_words(plan)],
        *(["also", sentence] for sentence in [*equipment.in_words(plan), *equipment.repair_in_words(plan, 1000)]),
        ["status", words.standing(plan, verdict)],
        ["objective", str(plan.objective)],
        *([name, getattr(plan, name)] for name in ("value", "bound", "gap", "wavelengths", "seconds")),
        ["accepted", plan.instance.requests - blocked],
        ["blocked", blocked],
        ["duplex", "yes" if plan.instance.duplex else "no"],
    ]


def _load_rows(plan: Plan) -> Iterator[list[Any]]:
    yield ["fibre", "source", "target", "length_km", "used", "unavailable", "free", "scarcity", "widest_free_block"]
    prices, widest = words.fibre_prices(plan), equipment.widest_free_blocks(plan)
    free = equipment.free_slots(plan)
    for at, (fibre, load) in enumerate(zip(plan.instance.fibres, words.loads(plan), strict=True)):
        price = round(prices[at], 6) if at < len(prices) else None
        yield [
            at,
            fibre.source,
            fibre.target,
            fibre.length_km,
            load,
            plan.wavelengths - load - free[at],
            free[at],
            price,
            widest[at],
        ]


def _blocked_rows(plan: Plan) -> Iterator[list[Any]]:
    yield ["source", "target", "requests", "cause", "reason"]
    yield from ([entry.source, entry.target, entry.count, entry.cause, entry.reason] for entry in plan.blocked)


def _sweep_rows(points: Sequence[SweepPoint]) -> Iterator[list[Any]]:
    yield (header := [field.name for field in fields(SweepPoint) if field.name != "weighted"])
    yield from ([getattr(point, name) for name in header] for point in points)


def plan_workbook(plan: Plan) -> bytes:
    sheets = {
        "Summary": _summary_rows,
        "Lightpaths": lightpath_rows,
        "Fibre loads": _load_rows,
        "Blocked": _blocked_rows,
    }
    content = {title: rows(plan) for title, rows in sheets.items()}
    if by_site := equipment.regenerators(plan):
        content["Regenerators"] = [["site", "regenerations"], *map(list, by_site.most_common())]
    return workbook_of(content)


def sweep_workbook(points: Sequence[SweepPoint]) -> bytes:
    return workbook_of({"Sweep": _sweep_rows(points)})


def lightpaths_csv(plan: Plan) -> str:
    return _csv(lightpath_rows(plan))


def sweep_csv(points: Sequence[SweepPoint]) -> str:
    return _csv(_sweep_rows(points))


def _csv(rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        cells = [as_text(cell) if isinstance(cell, str) else cell for cell in row]
        # Where semicolons or tabs separate cells, an unquoted one could start a new cell, and with it a formula.
        risky = any(isinstance(cell, str) and (";" in cell or "\t" in cell) for cell in cells)
        (csv.writer(text, quoting=csv.QUOTE_NONNUMERIC) if risky else writer).writerow(cells)
    return text.getvalue()
