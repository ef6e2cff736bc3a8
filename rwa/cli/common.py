"""Steps that several commands take."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import rwa
from rwa.cli import terminal
from rwa.cli.groups import Planning, Reading

if TYPE_CHECKING:
    from rwa.files.lightpaths import LightpathList

_OF_LIGHTPATHS = "lightpaths."


def keywords_of_read(network: str, reading: Reading, given: str | None, duplex: bool | None) -> dict[str, Any]:
    """The choices for a list of lightpaths go to the one `given` as --existing, or else to the network's own."""
    sheet, column = reading.sheet or [], reading.column or []
    if given is not None:
        sheet = [text for text in sheet if not text.startswith("lightpaths=") or text.casefold() == "lightpaths=none"]
        column = [text for text in column if not text.startswith(_OF_LIGHTPATHS)]
    chosen = vars(replace(reading, sheet=sheet or None, column=column or None))
    is_given_again = given is not None and any(_is_same(given, file) for file in (network, reading.traffic))
    return chosen | {"duplex": duplex, "existing": "none" if given == "none" or is_given_again else None}


def _is_same(one: str, other: str | None) -> bool:
    with suppress(OSError):
        return other is not None and Path(one).samefile(other)
    return False


def read(
    network: str, reading: Reading, seed: int, given: str | None = None, duplex: bool | None = None
) -> rwa.Instance:
    instance = rwa.read(network, seed=seed, **keywords_of_read(network, reading, given, duplex))
    for note in instance.notes:
        terminal.note(note)
    return instance


def for_planning(network: str, reading: Reading, seed: int, planning: Planning) -> rwa.Instance:
    return read(network, reading, seed, planning.existing, one_way_if_asked(planning))


def one_way_if_asked(planning: Planning) -> bool | None:
    """How --duplex combines requests depends on the objective, so that is left to the solve."""
    return False if planning.duplex is False else None


def keywords(planning: Planning, reading: Reading) -> dict[str, Any]:
    return vars(planning) | {"existing": existing(planning.existing, reading)}


def existing(path: str | None, reading: Reading) -> rwa.Plan | LightpathList | None:
    """With those choices of --sheet and --column that are meant for a list of lightpaths."""
    sheets = [text.partition("=")[2] for text in reading.sheet or () if text.startswith("lightpaths=")]
    column = [text.removeprefix(_OF_LIGHTPATHS) for text in reading.column or () if text.startswith(_OF_LIGHTPATHS)]
    sheet = next((name for name in sheets if name.casefold() != "none"), None)
    return None if path in (None, "none") else rwa.read_lightpaths(str(path), sheet=sheet, column=column)


def check_outputs(
    outputs: Iterable[Path], inputs: Iterable[str | Path | None], force: bool, kinds: Sequence[str] = ()
) -> None:
    """Refuse now what could not be written after the work."""
    from rwa.files import atomic, writing

    read_from = [Path(name) for name in inputs if name]
    for path in outputs:
        atomic.check_writable(path, read_from, force)
        writing.result_kind(path, kinds=kinds or writing.RESULT_KINDS)


def write_all(
    what: rwa.Plan | rwa.Diff | list[rwa.SweepPoint] | rwa.Bound | list[rwa.Bound],
    outputs: Iterable[Path],
    force: bool,
    format: str | None = None,
    failures: Sequence[rwa.Failure] | None = None,
) -> rwa.RwaError | None:
    """Write every output that can be written. Returns the first error, to raise once the result has been shown."""
    errors, write = [], partial(rwa.write, what, format=format, failures=failures, force=force)
    for path in outputs:
        try:
            write(path)
            terminal.note(f"wrote {path}")
        except rwa.RwaError as error:
            errors.append(error)
            if path.is_file():  # as where it is open in Excel
                with suppress(rwa.RwaError):
                    write(other := _free_name_beside(path))
                    terminal.note(f"{path} could not be replaced, so the result is in {other}", always=True)
    return errors[0] if errors else None


def _free_name_beside(path: Path) -> Path:
    extension = "".join(path.suffixes[-2:]) if path.suffix.lower() == ".gz" else path.suffix
    names = (path.with_name(f"{path.name.removesuffix(extension)} ({number}){extension}") for number in count(2))
    return next(name for name in names if not name.exists())
