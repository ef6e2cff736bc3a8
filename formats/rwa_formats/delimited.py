"""CSV and its relatives."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from rwa import InputError, Instance
from rwa.formats import TRAFFIC_VALUES, Choices, Records, Source, Written, limits, volumes_of

_DELIMITERS = ("\t", ";", ",", "|")
_STRUCTURED = re.compile(r"(?:(?:#|//|/\*|```).*\n\s*)*+(?:[<{\[]|@(?:nodes|edges|arcs)\b)")
_ANNOUNCED = re.compile(r'\s*"?sep=(.)"?[ \t]*\n', re.I)
_SPACE_AFTER_QUOTES = re.compile(r'(?<![^,;|\t\n ])("(?:[^"]|"")*+") *')
_SAMPLE_LINES, _HEADER_LINES = 200, 10


class Delimited:
    """CSV and TSV: lists of links, traffic or lightpaths, traffic matrices, and whole instances."""

    extensions = (".csv", ".tsv", ".txt", ".dat")

    def recognises(self, source: Source) -> float:
        head = source.head
        if not head or _STRUCTURED.match(head) or "\0" in head[:20]:
            return 0
        return 0.2 * (source.extension in self.extensions or _delimiter(head, source.columns) is not None)

    def read(self, source: Source) -> Records:
        # Imported late, as below: every format is loaded to recognise any file.
        from rwa_formats.tables import reading
        from rwa_formats.tables.cells import Table
        from rwa_formats.workbooks import gnpy

        text = source.text
        limits.check(text.count("\n"), 2 * limits.REQUESTS, "rows")
        if announced := _ANNOUNCED.match(text):
            text = "\n" * announced[0].count("\n") + text[announced.end() :]
        delimiter = announced[1] if announced else _delimiter(source.head, source.columns)
        table = Table(_rows(text, delimiter or ","), decimal_comma=delimiter == ";")
        return gnpy.services_alone([table], source) or reading.read_table(table, source)

    def write(self, instance: Instance, origin: Records | None) -> Written:
        from rwa_formats.tables import whole

        text = io.StringIO()
        csv.writer(text).writerows(whole.rows_of(instance))
        lost = ["carriage returns in node names"] * any("\r" in node.id for node in instance.nodes)
        # The mark makes spreadsheets read the file as UTF-8.
        return Written(
            text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"),
            lost,
            kept=[TRAFFIC_VALUES] * bool(volumes_of(instance)),
        )


def _delimiter(head: str, columns: Choices) -> str | None:
    """The one that splits a header, else the most lines into equally many cells. Commas lose ties to the others."""
    from rwa_formats.tables.listing import names_both_ends

    lines = [line for line in re.sub(r'"[^"]*"', "_", head).split("\n")[:_SAMPLE_LINES] if line.strip()]
    for line in lines[:_HEADER_LINES]:
        for delimiter in _DELIMITERS:
            if names_both_ends(line.split(delimiter), columns):
                return delimiter
    lines = [line for line in lines if not line.startswith(("# ", "% "))] or lines
    agreement = {}
    for delimiter in _DELIMITERS:
        if counts := Counter(line.count(delimiter) for line in lines if delimiter in line):
            agreement[delimiter] = (counts.total(), counts.most_common(1)[0][1])
    best = max(agreement, key=agreement.__getitem__, default=None)
    # A title, or the numbers alone, may put commas on one line more than the true delimiter is on.
    for delimiter in _DELIMITERS[:2]:
        if best and agreement.get(delimiter, (0, 0))[1] >= max(0.6 * agreement[best][0], 2):
            return delimiter
    if best and 2 * agreement[best][0] >= len(lines):
        return best
    spaced = Counter(len(line.split()) for line in lines if not line.strip().isdigit()).most_common(1)
    return " " if spaced and spaced[0][0] > 1 and spaced[0][1] >= max(len(lines) - 2, 2) else None


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        yield from enumerate(map(str.split, text.split("\n")), 1)
        return
    try:
        reader = csv.reader(
            io.StringIO(_SPACE_AFTER_QUOTES.sub(r"\1", text)), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: not valid CSV, perhaps cut off: {error}") from error
    except (TypeError, ValueError) as error:
        raise InputError(f"row 1: {delimiter!r} cannot separate cells") from error
