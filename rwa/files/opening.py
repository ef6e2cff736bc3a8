"""From a path to the records of its format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rwa.base import registry
from rwa.base.errors import InputError
from rwa.files import detection
from rwa.files.choices import Choices
from rwa.files.records import Records
from rwa.files.source import Source


def source_of(
    path: str | Path, network: Sequence[str] | None, choices: tuple[Choices, Choices], wanted: Sequence[str] = ()
) -> Source:
    source = Source(path, network)
    (source.sheets, source.columns), source.wanted = choices, wanted or source.wanted
    return source


@contextmanager
def naming(path: str | Path) -> Iterator[None]:
    """An error in the input is reported with this path."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def format_and_records(source: Source, format: str | None = None) -> tuple[str, Records]:
    format = format or detection.format_of(source)
    with registry.blamed(registry.FORMATS, format):
        records = registry.load(registry.FORMATS, format).read(source)
    records.notes = [*source.notes, *records.notes]
    records.tables = [{"file": source.path.name, **table} for table in records.tables]
    return format, records
