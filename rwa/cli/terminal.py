"""Everything that reaches the terminal. Users' text is never taken for markup or for control codes."""

from __future__ import annotations

import logging
import re
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_PIPE_WIDTH = 10_000
_log = logging.getLogger("rwa")


def safe(text: object) -> str:
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))


@cache
def console(stderr: bool = False) -> Console:
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else _PIPE_WIDTH
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def configure(quiet: bool = False, verbose: bool = False) -> None:
    _log.handlers, _log.propagate = [_Notes()], False
    _log.setLevel(logging.ERROR if quiet else logging.INFO if verbose else logging.WARNING)
    logging.getLogger("rwa.progress").setLevel(logging.ERROR if quiet else logging.INFO)


def is_quiet() -> bool:
    return not _log.isEnabledFor(logging.WARNING)


def note(text: str, always: bool = False) -> None:
    """One line on standard error."""
    if always or not is_quiet():
        console(stderr=True).print(safe(text), soft_wrap=True, style="bold red" if always else "dim")


def say(text: str, style: str = "") -> None:
    console().print(safe(text), soft_wrap=True, style=style)


def document(value: Any) -> None:
    from rwa.model.document_writing import dumps

    print(dumps(value), flush=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Columns whose header starts with > are right-aligned."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for header in headers:
        grid.add_column(
            Text(safe(header.lstrip(">"))), justify="right" if header.startswith(">") else "left", overflow="fold"
        )
    for row in rows:
        grid.add_row(*(Text(safe(cell)) for cell in row))
    console().print(grid)
