"""Steps that several commands take."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import rwa
from rwa.cli import terminal
from rwa.cli.groups import Reading


def read(network: str, reading: Reading, seed: int) -> rwa.Instance:
    instance = rwa.read(network, seed=seed, **vars(reading))
    for note in instance.notes:
        terminal.note(note)
    return instance


def check_outputs(outputs: Iterable[Path], inputs: Iterable[str | Path | None]) -> None:
    """Refuse now what could not be written after the work."""
    from rwa.files import atomic, writing

    read_from = [Path(name) for name in inputs if name]
    for path in outputs:
        atomic.check_writable(path, read_from)
        writing.result_kind(path)


def write_all(
    what: rwa.Plan | list[rwa.SweepPoint], outputs: Iterable[Path], format: str | None = None
) -> rwa.RwaError | None:
    """Write every output that can be written. Returns the first failure, to raise once the result has been shown."""
    failures = []
    for path in outputs:
        try:
            rwa.write(what, path, format=format)
            terminal.note(f"wrote {path}")
        except rwa.RwaError as error:
            failures.append(error)
    return failures[0] if failures else None
