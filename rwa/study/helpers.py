"""Restoring failures in this process and in helpers, which join in once they are ready."""

from __future__ import annotations

import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import suppress

from rwa.base import child
from rwa.model.restoration import Outage, Restoration, Study

Restorations = Generator[tuple[int, Restoration], None, None]
"""Each outage's position and what is restored, as they finish."""


def with_helpers(study: Study, outages: Sequence[Outage], helpers: int, cancel: threading.Event | None) -> Restorations:
    """Whatever a helper fails at is done here, so that an error is raised where it can be seen."""
    team = _Team(study, outages)
    try:
        team.hire(helpers)  # first, so that all load the solver at the same time
        from rwa.engine.preparing import heed
        from rwa.engine.restoring import RestorationDesk

        desk, left = RestorationDesk(study, cancel), len(outages)
        team.brief()  # only now, so that the kernels are compiled once
        while left:
            heed(cancel)
            if (at := team.next()) is not None:
                team.finished.put((at, desk.restore(outages[at])))
            for result in team.results():
                left -= 1
                yield result
    finally:
        team.dismiss()


class _Team:
    def __init__(self, study: Study, outages: Sequence[Outage]) -> None:
        self._study, self._outages, self._waiting = study, outages, deque(range(len(outages)))
        self._processes: list[subprocess.Popen[bytes]] = []
        self.finished = queue.SimpleQueue[tuple[int, Restoration]]()

    def next(self) -> int | None:
        with suppress(IndexError):
            return self._waiting.popleft()
        return None

    def results(self) -> Iterator[tuple[int, Restoration]]:
        """Those that are there, or the first within a moment."""
        with suppress(queue.Empty):
            yield self.finished.get(timeout=0.02)
            while True:
                yield self.finished.get_nowait()

    def hire(self, count: int) -> None:
        with suppress(OSError):
            for _ in range(count):
                self._processes.append(child.start(__name__, stdout=subprocess.PIPE))

    def brief(self) -> None:
        for process in self._processes:
            threading.Thread(target=self._converse, args=(process,), daemon=True).start()

    def _converse(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin and process.stdout
        orders, answers, at = process.stdin, process.stdout, None

        def ask(question: Study | Outage) -> Restoration:
            pickle.dump(question, orders)
            orders.flush()
            return pickle.load(answers)

        try:
            ask(self._study)
            while (at := self.next()) is not None:
                self.finished.put((at, ask(self._outages[at])))
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self._waiting.extend([] if at is None else [at])

    def dismiss(self) -> None:
        for process in self._processes:
            child.end(process)


def _serve() -> None:
    from rwa.compilation.warmup import load
    from rwa.engine.restoring import KERNELS, RestorationDesk

    for part in KERNELS:
        load(part)
    # A solver may print, so the answers go through a copy of standard output.
    answers, questions = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue[Outage]()
    os.dup2(2, 1)
    desk = RestorationDesk(pickle.load(sys.stdin.buffer))

    def listen() -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                questions.put(pickle.load(sys.stdin.buffer))
        os._exit(0)  # the parent is gone

    threading.Thread(target=listen, daemon=True).start()
    answer = None
    while True:
        pickle.dump(answer, answers)
        answers.flush()
        answer = desk.restore(questions.get())


if __name__ == "__main__":
    gc.set_threshold(1_000_000)  # imports make many objects and no cycles
    try:
        _serve()
    finally:
        os._exit(1)  # a normal exit would wait for the thread that reads
