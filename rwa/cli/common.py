"""Steps that several commands take."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rwa
from rwa.cli import terminal
from rwa.cli.groups import Planning, Reading

if TYPE_CHECKING:
    from rwa.files.lightpaths import LightpathList

_OF_LIGHTPATHS = "lightpaths."


def read(network: str, reading: Reading, seed: int) -> rwa.Instance:
    sheet = [text for text in reading.sheet or () if not text.startswith("lightpaths=")]
    column = [text for text in reading.column or () if not text.startswith(_OF_LIGHTPATHS)]
    instance = rwa.read(network, seed=seed, **vars(replace(reading, sheet=sheet or None, column=column or None)))
    for note in instance.notes:
        terminal.note(note)
    return instance


def keywords(planning: Planning, reading: Reading) -> dict[str, Any]:
    return vars(planning) | {"existing": existing(planning.existing, reading)}


def existing(path: Path | None, reading: Reading) -> rwa.Plan | LightpathList | None:
    """With those choices of --sheet and --column that are meant for a list of lightpaths."""
    sheets = [text.partition("=")[2] for text in reading.sheet or () if text.startswith("lightpaths=")]
    column = [text.removeprefix(_OF_LIGHTPATHS) for text in reading.column or () if text.startswith(_OF_LIGHTPATHS)]
    if path is None and column:
        raise rwa.InputError(f"--column {_OF_LIGHTPATHS}{column[0]} is for a list that is given as --existing")
    sheet = next((name for name in sheets if name.casefold() != "none"), None)
    return None if path is None else rwa.read_lightpaths(path, sheet=sheet, column=column)


def check_outputs(outputs: Iterable[Path], inputs: Iterable[str | Path | None], kinds: Sequence[str] = ()) -> None:
    """Refuse now what could not be written after the work."""
    from rwa.files import atomic, writing

    read_from = [Path(name) for name in inputs if name]
    for path in outputs:
        atomic.check_writable(path, read_from)
        writing.result_kind(path, kinds=kinds or writing.RESULT_KINDS)


def write_all(
    what: rwa.Plan | rwa.Diff | list[rwa.SweepPoint] | rwa.Bound | list[rwa.Bound],
    outputs: Iterable[Path],
    format: str | None = None,
    failures: Sequence[rwa.Failure] | None = None,
) -> rwa.RwaError | None:
    """Write every output that can be written. Returns the first error, to raise once the result has been shown."""
    errors = []
    for path in outputs:
        try:
            rwa.write(what, path, format=format, failures=failures)
            terminal.note(f"wrote {path}")
        except rwa.RwaError as error:
            errors.append(error)
    return errors[0] if errors else None
