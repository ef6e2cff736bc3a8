"""Plans and sweeps as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import Any

from rwa.model.plan import Lightpath, Plan
from rwa.report.cells import as_text
from rwa.study.points import SweepPoint


def length_km(plan: Plan, path: Lightpath) -> float | None:
    lengths = [plan.instance.fibres[fibre].length_km for fibre in path.fibres]
    return None if None in lengths else round(sum(lengths), 3)  # type: ignore[arg-type]


def lightpaths_csv(plan: Plan) -> str:
    def row(path: Lightpath) -> list[Any]:
        figures = [path.wavelength, len(path.fibres), length_km(plan, path), int(path.existing)]
        return [path.source, path.target, *figures, " > ".join(path.nodes), " ".join(map(str, path.fibres))]

    header = ["source", "target", "wavelength", "hops", "length_km", "existing", "nodes", "fibres"]
    return _csv(header, map(row, plan.lightpaths))


def sweep_csv(points: Sequence[SweepPoint]) -> str:
    header = [field.name for field in fields(SweepPoint) if field.name != "weighted"]
    return _csv(header, ([getattr(point, name) for name in header] for point in points))


def _csv(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    for row in rows:
        cells = [as_text(cell) if isinstance(cell, str) else cell for cell in row]
        # Where semicolons or tabs separate cells, an unquoted one could start a new cell, and with it a formula.
        risky = any(isinstance(cell, str) and (";" in cell or "\t" in cell) for cell in cells)
        (csv.writer(text, quoting=csv.QUOTE_NONNUMERIC) if risky else writer).writerow(cells)
    return text.getvalue()
