"""Steps that several commands take."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

import rwa
from rwa.cli import terminal


def read(
    network: str, traffic: str | None, line_rate: float | None, links: str, format: str | None, seed: int
) -> rwa.Instance:
    instance = rwa.read(network, traffic, line_rate=line_rate, links=links, format=format, seed=seed)
    for note in instance.notes:
        terminal.note(note)
    return instance


def read_plan(path: Path | None) -> rwa.Plan | None:
    return None if path is None else rwa.read_plan(path)


def check_outputs(outputs: Iterable[Path], inputs: Iterable[str | Path | None]) -> None:
    """Refuse now what could not be written after the work."""
    from rwa.files import atomic, writing

    read_from = [Path(name) for name in inputs if name]
    for path in outputs:
        atomic.check_writable(path, read_from)
        writing.result_kind(path)


def write_all(what: rwa.Plan | list[rwa.SweepPoint], outputs: Iterable[Path]) -> rwa.RwaError | None:
    """Write every output that can be written. Returns the first failure, to raise once the result has been shown."""
    failures = []
    for path in outputs:
        try:
            rwa.write(what, path)
            terminal.note(f"wrote {path}")
        except rwa.RwaError as error:
            failures.append(error)
    return failures[0] if failures else None
