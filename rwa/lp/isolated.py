"""A large integer program in HiGHS, in a process of its own so that it can be stopped at any moment."""

from __future__ import annotations

import math
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress

from rwa.base import child, work
from rwa.base.stop import Stop
from rwa.lp.highs_session import HighsSession
from rwa.lp.program import Program, Solution, SolverFailure

Answer = Solution | SolverFailure
_STARTING = 0.5
_GRACE = 0.25
"""Seconds in which a process that was told to stop may still hand in its best solution."""


def solve_in_a_process(program: Program, stop: Stop, node_limit: int | None) -> Solution | None:
    """None if no process can be started."""
    try:
        process = child.start(__name__, stdout=subprocess.PIPE)
    except OSError:
        return None
    try:
        with work.apart(_STARTING, hands_in=True):
            answer = _converse(process, program, stop, node_limit)
    finally:
        child.end(process)
    if isinstance(answer, Solution):
        return answer
    if stop.due:
        stop.budget.was_hurried = True
        return Solution("stopped", math.inf)
    raise SolverFailure(str(answer) if answer else "the process of HiGHS ended early, perhaps for want of memory")


def _converse(process: subprocess.Popen[bytes], program: Program, stop: Stop, node_limit: int | None) -> Answer | None:
    """The process tells of its work as it goes, and keeps to the limit by itself."""
    assert process.stdin and process.stdout
    orders, replies, heard = process.stdin, process.stdout, list[float | Answer]()
    began, limit = work.done(), stop.limit
    order = (program, stop.left, limit - began, node_limit)

    def listen() -> None:
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            pickle.dump(order, orders)
            orders.flush()
            sent.set()
            while not heard or isinstance(heard[-1], float):
                heard.append(pickle.load(replies))

    def count_work() -> None:
        work.catch_up(began + next((news for news in reversed(heard) if isinstance(news, float)), 0))
        work.spend(0)

    sent, courier = threading.Event(), threading.Thread(target=listen, daemon=True)
    courier.start()
    while courier.is_alive() and stop.left and not (stop.limit < limit and stop.due):
        courier.join(0.02)
        count_work()
    if sent.is_set():
        orders.close()
        courier.join(_GRACE)
    count_work()
    return next((news for news in heard[-1:] if not isinstance(news, float)), None)


class _Telling(work.Meter):
    def spend(self, work: float) -> None:
        super().spend(work)
        _tell(self.done)

    def step_out(self, work: float, hands_in: bool) -> None:
        self.spend(work)


def _tell(news: float | Answer) -> None:
    pickle.dump(news, sys.stdout.buffer)
    sys.stdout.flush()


def _serve() -> None:
    began = time.monotonic()
    import highspy  # noqa: F401  # on Windows, safest before any thread waits on a pipe
    import scipy.sparse  # noqa: F401

    program, seconds, limit, node_limit = pickle.load(sys.stdin.buffer)
    stop = Stop(seconds - (time.monotonic() - began))
    stop.budget.limit = limit
    child.follow_parent(stop.request, 2 * _GRACE)
    try:
        with work.on(_Telling()):
            _tell(HighsSession(program).solve(stop, True, node_limit))
    except SolverFailure as failure:
        _tell(failure)


if __name__ == "__main__":
    _serve()
