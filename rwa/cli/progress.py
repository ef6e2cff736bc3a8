"""Progress on standard error: live on a terminal, plain lines in a pipe."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rwa.cli import terminal
from rwa.objectives.wording import figure

if TYPE_CHECKING:
    from rwa.engine.api import Progress

_PIPE_PAUSE = 1.0


def _line(state: Progress) -> str:
    best, gap = ("-", "-") if state.value is None else (figure(state.value), f"{state.gap:.2%}")
    return f"{state.seconds:6.1f} s  {state.phase:<17}  best {best}  bound {figure(state.bound)}  gap {gap}"


@contextmanager
def solve_progress() -> Iterator[Callable[[Progress], None] | None]:
    if terminal.is_quiet():
        yield None
    elif terminal.console(stderr=True).is_terminal:
        from rich.text import Text

        with terminal.console(stderr=True).status("starting") as status:
            yield lambda state: status.update(Text(terminal.safe(_line(state))))
    else:
        pause = 0 if logging.getLogger("rwa").isEnabledFor(logging.INFO) else _PIPE_PAUSE
        last: list[Progress] = []

        def show(state: Progress) -> None:
            if not last or (state[:3] != last[0][:3] and state.seconds - last[0].seconds >= pause):
                last[:] = [state]
                terminal.note(_line(state))

        yield show


@contextmanager
def counted_progress(noun: str, pause: float = 0) -> Iterator[Callable[[int, int], None]]:
    """In a pipe, the lines before the last come at least `pause` seconds apart."""
    console, next_line = terminal.console(stderr=True), [0.0]

    def say(done: int, total: int) -> None:
        if done == total or time.monotonic() >= next_line[0]:
            next_line[0] = time.monotonic() + pause
            terminal.note(f"{done} of {total} {noun} done")

    if terminal.is_quiet() or not console.is_terminal:
        yield say
        return
    from rich import progress

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(noun, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
