"""A large integer program in HiGHS, in a process of its own so that it can be stopped at any moment."""

from __future__ import annotations

import math
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress

from rwa.base import child
from rwa.base.stop import Stop
from rwa.lp.highs_session import HighsSession
from rwa.lp.program import Program, Solution, SolverFailure

_GRACE = 0.25
"""Seconds in which a process that was told to stop may still hand in its best solution."""


def solve_in_a_process(program: Program, stop: Stop, node_limit: int | None) -> Solution | None:
    """None if no process can be started."""
    try:
        process = child.start(__name__, stdout=subprocess.PIPE)
    except OSError:
        return None
    assert process.stdin and process.stdout
    orders, answers, answer = process.stdin, process.stdout, list[Solution | SolverFailure]()

    def converse() -> None:
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            pickle.dump((program, stop.left, node_limit), orders)
            orders.flush()
            sent.set()
            answer.append(pickle.load(answers))

    sent, courier = threading.Event(), threading.Thread(target=converse, daemon=True)
    courier.start()
    try:
        while courier.is_alive() and not stop.due:
            courier.join(0.02)
        if sent.is_set():
            orders.close()
            courier.join(_GRACE)
    finally:
        child.end(process)
    if answer and isinstance(answer[0], Solution):
        return answer[0]
    if stop.due:
        return Solution("stopped", math.inf)
    raise SolverFailure(str(answer[0]) if answer else "the process of HiGHS ended early, perhaps for want of memory")


def _serve() -> None:
    began = time.monotonic()
    import highspy  # noqa: F401  # on Windows, safest before any thread waits on a pipe
    import scipy.sparse  # noqa: F401

    program, seconds, node_limit = pickle.load(sys.stdin.buffer)
    stop = Stop(seconds - (time.monotonic() - began))
    child.follow_parent(stop.request, 2 * _GRACE)
    answer: Solution | SolverFailure
    try:
        answer = HighsSession(program).solve(stop, True, node_limit)
    except SolverFailure as failure:
        answer = failure
    pickle.dump(answer, sys.stdout.buffer)
    sys.stdout.flush()


if __name__ == "__main__":
    _serve()
