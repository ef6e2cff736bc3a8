"""The HiGHS back end."""

from __future__ import annotations

from importlib.util import find_spec

from rwa.base.errors import SolverError
from rwa.base.stop import Stop
from rwa.lp.highs_session import LARGE_MODEL, HighsSession
from rwa.lp.isolated import solve_in_a_process
from rwa.lp.program import Program, Solution


class Highs:
    """HiGHS: open source, with no limit on size."""

    def check(self) -> None:
        if find_spec("highspy") is None:
            raise SolverError("HiGHS is not installed (pip install highspy)")

    def open(self, program: Program) -> _Stoppable:
        return _Stoppable(program)


class _Stoppable(HighsSession):
    """Large integer programs go to a process of their own."""

    _serves_masters = True

    def solve(self, stop: Stop, integer: bool, node_limit: int | None) -> Solution:
        large = integer and self._program.integer.any() and self._program.columns().nnz > LARGE_MODEL
        solution = solve_in_a_process(self._program, stop, node_limit) if large else None
        return solution or super().solve(stop, integer, node_limit)
