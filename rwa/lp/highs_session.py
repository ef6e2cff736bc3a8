"""One program inside HiGHS."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from rwa.base import work
from rwa.base.stop import Stop
from rwa.lp.effort import ModelSize
from rwa.lp.program import Program, Solution, SolverFailure

News = TypeVar("News")
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1
_FEASIBLE = 2
_WORTH_INTERIOR = 15_000
_WORTH_INTERRUPTING = 200_000
"""Coefficients from which an LP runs long enough to pay for a Python call in every iteration."""
LARGE_MODEL = 30_000
"""Coefficients from which HiGHS can spend seconds in steps that it does not interrupt, such as presolve."""


def _in_turn(tell: Callable[[News], None], news: News) -> None:
    """Nothing may be raised into HiGHS."""
    with work.aside() as has_turn:
        if has_turn:
            tell(news)


class HighsSession:
    _serves_masters = False

    def __init__(self, program: Program, dual_tolerance: float = 1e-9) -> None:
        import highspy

        self._library, self._program = highspy, program
        self._highs = highspy.Highs()
        self._set(output_flag=False, parallel="off", threads=1, mip_rel_gap=0.0, mip_abs_gap=1e-9)
        self._set(dual_feasibility_tolerance=dual_tolerance, mip_feasibility_tolerance=1e-7)
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        nothing = np.empty(0, np.int32)
        rows = len(program.row_lower)
        self._must(self._highs.addRows(rows, program.row_lower, program.row_upper, 0, nothing, nothing, np.empty(0)))
        self._integer = False
        self._pivots: int | None = None
        """Of the last LP, if the next is likely to take as many."""
        self._proven: Callable[[float], None] | None = None

    def watch(self, found: Callable[[np.ndarray], None], proven: Callable[[float], None]) -> None:
        """While an integer program is solved, be told of each better solution, and often of the bound."""
        self._highs.cbMipImprovingSolution.subscribe(
            lambda event: _in_turn(found, np.array(event.data_out.mip_solution))
        )
        self._proven = proven

    def solve(self, stop: Stop, integer: bool, node_limit: int | None) -> Solution:
        highs = self._highs
        integer = integer and bool(self._program.integer.any())
        known = highs.getNumCol()
        self._catch_up(integer)
        # An LP's limit counts all runs of this object; a MIP's counts this run.
        self._set(time_limit=stop.left + (0 if integer else highs.getRunTime()), mip_max_nodes=node_limit or 2**31 - 1)
        size = ModelSize(highs.getNumRow(), highs.getNumCol(), highs.getNumNz(), self._serves_masters)
        if integer:
            self._solve_integer(stop, size, first=not known)
        else:
            self._solve_lp(stop, size, size.variables - known)
        if highs.getModelStatus() == self._library.HighsModelStatus.kTimeLimit:
            stop.budget.was_hurried = True
        return self._solution(integer)

    def _solve_lp(self, stop: Stop, size: ModelSize, new: int) -> None:
        highs, first = self._highs, new == size.variables
        # After a forecast most columns are new and dense, and the old basis is of no use.
        interior = size.fills_in and not first and 4 * new > size.variables and size.entries > _WORTH_INTERIOR
        # Added columns leave the basis primal feasible.
        self._set(solver="ipm" if interior else "choose", simplex_strategy=_DUAL_SIMPLEX if first else _PRIMAL_SIMPLEX)
        hook = highs.cbIpmInterrupt if interior else highs.cbSimplexInterrupt
        if interior or size.entries > (LARGE_MODEL if first else _WORTH_INTERRUPTING):
            hook.subscribe(lambda event: event.interrupt(not stop.left))
        pivots = size.likely_pivots(new) if first or self._pivots is None else self._pivots
        try:
            with work.apart(size.interior_work if interior else size.simplex_work(pivots)):
                self._run(first)
        finally:
            hook.clear()
        taken = max(highs.getInfo().simplex_iteration_count, 0)
        if not interior:
            work.owe(size.simplex_work(taken) - size.simplex_work(pivots))
        self._pivots = None if first or interior else taken

    def _solve_integer(self, stop: Stop, size: ModelSize, first: bool) -> None:
        def heed(event: Any) -> None:
            work.spend(size.branching_work(event.data_out.mip_node_count))
            if self._proven:
                _in_turn(self._proven, event.data_out.mip_dual_bound)
            event.interrupt(stop.due)

        self._set(solver="choose", simplex_strategy=_DUAL_SIMPLEX)
        self._highs.cbMipInterrupt.subscribe(heed)
        try:
            # One that is watched has told all that it knows.
            with work.apart(size.presolve_work, hands_in=not self._proven):
                self._run(first)
        finally:
            self._highs.cbMipInterrupt.clear()

    def _run(self, first: bool) -> None:
        if self._highs.run() == self._library.HighsStatus.kError and first:
            # The caller's own use of HiGHS may have fixed the size of this thread's pool.
            self._set(threads=0)
            self._highs.run()

    def _catch_up(self, integer: bool) -> None:
        highs, program = self._highs, self._program
        known, count = highs.getNumCol(), len(program.gain)
        new = program.columns(known)
        limits = (program.gain[known:], program.lower[known:], program.upper[known:])
        self._must(highs.addCols(count - known, *limits, new.nnz, new.indptr[:-1], new.indices, new.data))
        everything = np.arange(count, dtype=np.int32)
        self._must(highs.changeColsBounds(count, everything, program.lower, program.upper))
        if integer or self._integer:
            self._must(highs.changeColsIntegrality(count, everything, (program.integer & integer).astype(np.uint8)))
            self._integer = integer

    def _solution(self, integer: bool) -> Solution:
        highs, states = self._highs, self._library.HighsModelStatus
        state, info, found = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
        x = np.array(found.col_value) if info.primal_solution_status == _FEASIBLE else None
        if state == states.kOptimal and x is not None:
            if integer:
                return Solution("optimal", max(info.mip_dual_bound, info.objective_function_value), x)
            return Solution("optimal", info.objective_function_value, x, np.array(found.row_dual))
        if state == states.kInfeasible:
            return Solution("infeasible", -np.inf)
        if state in (states.kTimeLimit, states.kInterrupt, states.kSolutionLimit):
            proven = integer and info.mip_node_count > 0 and np.isfinite(info.mip_dual_bound)
            return Solution("stopped", info.mip_dual_bound if proven else np.inf, x)
        raise SolverFailure(f"HiGHS ended with status {highs.modelStatusToString(state)!r}")

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._must(self._highs.setOptionValue(name, value))

    def _must(self, status: Any) -> None:
        if status == self._library.HighsStatus.kError:
            raise SolverFailure("HiGHS refused the model")
