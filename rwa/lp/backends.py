"""Which back end solves a model, and which takes over when it cannot."""

from __future__ import annotations

import logging

import numpy as np

from rwa.base import registry
from rwa.base.errors import PluginError, SolverError
from rwa.base.stop import Stop
from rwa.lp.program import ModelTooLarge, Program, Session, Snapshot, Solution, Solver, SolverFailure

log = logging.getLogger("rwa")

_AUTO = ("gurobi", "highs")


class Backends:
    """The back ends that `--solver` allows, in order of preference."""

    def __init__(self, choice: str, production: bool = False) -> None:
        """For `production` work, "auto" passes over a back end that has only an evaluation licence."""
        self.solvers: dict[str, Solver] = {}
        self._said: set[type] = set()
        self._refused: dict[str, list[tuple[int, int]]] = {}
        faults = []
        for name in _AUTO if choice == "auto" else (choice,):
            try:
                solver = registry.load(registry.SOLVERS, name)
                with registry.blamed(registry.SOLVERS, name):
                    solver.check()
                if not (production and choice == "auto" and getattr(solver, "is_for_evaluation", False)):
                    self.solvers[name] = solver
            except (SolverError, PluginError) as error:
                faults.append(error)
        if not self.solvers:
            way_out = "; use --solver highs" if choice == "gurobi" else ""
            raise type(faults[0])("; ".join(map(str, faults)) + way_out)
        self.last_used = next(iter(self.solvers))
        for fault in faults:
            log.warning("%s; using %s", fault, self.last_used)

    def candidates(self, program: Program) -> list[str]:
        """The back ends to try, without those that have refused a model as large."""
        size = (len(program.gain), len(program.row_lower))
        *first, last = self.solvers
        fitting = [n for n in first if not any(size[0] >= v and size[1] >= r for v, r in self._refused.get(n, ()))]
        return [*fitting, last]

    def hand_over(self, program: Program, error: SolverError, name: str, successor: str) -> None:
        if isinstance(error, ModelTooLarge):
            self._refused.setdefault(name, []).append((len(program.gain), len(program.row_lower)))
        if type(error) not in self._said:
            self._said.add(type(error))
            log.warning("%s; %s takes over", error, successor)


class Model:
    """A program being solved, perhaps many times as it changes."""

    def __init__(self, program: Program, backends: Backends, stop: Stop) -> None:
        self._program, self._backends, self._stop = program, backends, stop
        self._names = backends.candidates(program)
        self._session: Session | None = None
        self._snapshot: Snapshot | None = None

    def solve(self, integer: bool = False, node_limit: int | None = None) -> Solution:
        """Solve the LP relaxation, or the integer program. The status is "stopped" when time or nodes ran out."""
        program = self._program
        if not len(program.gain):
            fits = (program.row_lower <= 0).all() and (program.row_upper >= 0).all()
            duals = np.zeros(len(program.row_lower))
            return Solution("optimal", 0.0, np.empty(0), duals) if fits else Solution("infeasible", -np.inf)
        if self._snapshot and not self._snapshot.still_holds:
            self._session = None
        self._snapshot = Snapshot(program)
        while True:
            name = self._backends.last_used = self._names[0]
            try:
                with registry.blamed(registry.SOLVERS, name):
                    self._session = self._session or self._backends.solvers[name].open(program)
                    return self._session.solve(self._stop, integer, node_limit)
            except (ModelTooLarge, SolverFailure) as error:
                if len(self._names) == 1:
                    if isinstance(error, ModelTooLarge):
                        raise ModelTooLarge(f"{error}; use --solver highs or auto, or a full licence") from error
                    raise
                self._backends.hand_over(program, error, name, self._names[1])
                self._names, self._session = self._names[1:], None
