"""Excel workbooks."""

from __future__ import annotations

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from rwa import InputError
from rwa.formats import Records, Source, limits
from rwa_formats import tables

_MOST_CELLS = 20_000_000


class Xlsx:
    """Excel workbooks: the first sheet that holds a table of the kind needed."""

    extensions = (".xlsx", ".xlsm")

    def recognises(self, source: Source) -> float:
        return 0.9 * source.data.startswith(b"PK\x03\x04")

    def read(self, source: Source) -> Records:
        sheets, refusals = _sheets(source.data), []
        for title, rows in sheets.items():
            try:
                records = tables.records_of(rows, source.network, decimal_comma=False)
            except InputError as error:
                refusals.append(f"sheet {title!r}: {error}")
                continue
            if len(sheets) > 1:
                records.notes.append(
                    f"of {len(sheets)} sheets, read {title!r}" + "".join(f"; not {why}" for why in refusals)
                )
            return records
        raise InputError("; ".join(refusals[:3]) or "the workbook is empty")


def _sheets(data: bytes) -> dict[str, list[tuple[int, list[str]]]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            limits.check(
                sum(member.file_size for member in archive.infolist()),
                limits.FILE_BYTES,
                "bytes of file size after unzip",
            )
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
            )
            visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            sheets = {sheet.title: list(_rows(sheet, formulas[sheet.title])) for sheet in visible}
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail anywhere inside openpyxl
        raise InputError(f"not a readable .xlsx workbook, perhaps cut off: {error}") from error
    return {title: _padded(rows) for title, rows in sheets.items() if rows}


def _rows(values: Any, formulas: Any) -> Iterator[tuple[int, list[str]]]:
    values.reset_dimensions()
    formulas.reset_dimensions()
    cells = 0
    for line, (row, written) in enumerate(
        zip(values.iter_rows(values_only=True), formulas.iter_rows(values_only=True), strict=True), 1
    ):
        limits.check(cells := cells + len(row), _MOST_CELLS, "cells")
        if any(value is None and formula is not None for value, formula in zip(row, written, strict=True)):
            raise InputError(
                f"sheet {values.title!r}, row {line}: a formula has no stored result; open and save the workbook"
            )
        if any(value is not None for value in row):
            yield line, ["" if value is None else _text(value) for value in row]


def _text(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    # With an exponent, a stored number cannot be mistaken for one with a thousands mark.
    return str(int(value)) if value.is_integer() else repr(value) + "e0" * ("e" not in repr(value))


def _padded(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    width = max(len(cells) for _, cells in rows)
    limits.check(width * len(rows), _MOST_CELLS, "cells")
    return [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
