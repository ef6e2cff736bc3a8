"""Excel workbooks."""

from __future__ import annotations

from rwa import InputError, Instance
from rwa.formats import Records, Source, Written
from rwa_formats.workbooks import xls, xlsx

_VALUES_SHEET, _VALUES_TITLE = "Original values", "What the counts were made of"
"""The sheet's first cell tells it from a user's own of that name."""


class Xlsx:
    """Excel workbooks, .xls too: sites, links and demands as one document; also GNPy's and Net2Plan's."""

    extensions = (".xlsx", ".xlsm", ".xls")
    holds = frozenset(
        {"modes", "guard slots", "the grid", "regeneration sites", "shared risks", "widths", "rates", "protection"}
        | {"which fibres share a cable", "service names", "given routes", "route rules", "diversity"}
        | {"prices", "spare fibre pairs", "whole services", "the end of the band"}
    )

    def recognises(self, source: Source) -> float:
        return 0.9 * source.data.startswith((xlsx.MARK, xls.MARK))

    def read(self, source: Source) -> Records:
        # Imported late, as below: every format is loaded to recognise any file.
        from rwa_formats.tables import reading
        from rwa_formats.tables.cells import Table
        from rwa_formats.workbooks import gnpy

        sheets = (xls if source.data.startswith(xls.MARK) else xlsx).sheets(source.data)
        is_ours = any(_VALUES_TITLE in cells for _, cells in sheets.get(_VALUES_SHEET, [])[:1])
        values = [cells for _, cells in sheets.pop(_VALUES_SHEET)] if is_ours else []
        found = [Table(rows, decimal_comma=False, sheet=title) for title, rows in sheets.items()]
        if not (found := [table for table in found if table.rows]):
            raise InputError("the workbook is empty")
        if (
            gnpy.recognises(found)
            and not source.sheets.pairs
            and not {"lightpaths", "modes", "prices"} & set(source.wanted)
        ):
            return gnpy.read(found, source)
        records = gnpy.services_alone(found, source) or reading.read_sheets(found, source)
        records.volume_rows = values
        return records

    def write(self, instance: Instance, origin: Records | None) -> Written:
        from rwa_formats.workbooks import template

        return template.written(instance, _VALUES_SHEET, _VALUES_TITLE)
