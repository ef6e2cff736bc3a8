"""A program kept apart from any back end, so that another can take over at any moment."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from rwa.base.errors import SolverError
from rwa.base.stop import Stop

if TYPE_CHECKING:
    from scipy.sparse import csc_array


class Program:
    """Maximise `gain @ x` with `row_lower <= A @ x <= row_upper` and `lower <= x <= upper`.

    Anything may change between the solves of a `Model`. The next starts from the last one's basis if variables were
    only added with their coefficients, or `lower` and `upper` changed in place.
    """

    def __init__(self) -> None:
        self.gain, self.lower, self.upper = np.empty(0), np.empty(0), np.empty(0)
        self.integer = np.empty(0, bool)
        self.row_lower, self.row_upper = np.empty(0), np.empty(0)
        self._entries: list[np.ndarray] = []

    def variables(
        self, count: int, gain: ArrayLike = 0, lower: ArrayLike = 0, upper: ArrayLike = np.inf, integer: bool = False
    ) -> np.ndarray:
        """Add variables, and return their indices."""
        self.gain, self.lower = _extended(self.gain, gain, count), _extended(self.lower, lower, count)
        self.upper, self.integer = _extended(self.upper, upper, count), _extended(self.integer, integer, count)
        return np.arange(len(self.gain) - count, len(self.gain))

    def rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> np.ndarray:
        """Add rows, and return their indices."""
        self.row_lower = _extended(self.row_lower, lower, count)
        self.row_upper = _extended(self.row_upper, upper, count)
        return np.arange(len(self.row_lower) - count, len(self.row_lower))

    def put(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike = 1) -> None:
        """Add coefficients to A. The three arguments broadcast against each other."""
        entries = np.array(np.broadcast_arrays(rows, variables, coefficients), float).reshape(3, -1)
        if entries.size:
            self._entries.append(entries)

    def columns(self, first: int = 0) -> csc_array:
        """A's columns from `first` on."""
        from scipy.sparse import csc_array  # most solves never need it, and it is slow to import

        if len(self._entries) != 1:
            self._entries = [np.concatenate([np.empty((3, 0)), *self._entries], axis=1)]
        rows, variables, values = self._entries[0][:, self._entries[0][1] >= first]
        places = (rows.astype(np.int32), variables.astype(np.int32) - first)
        return csc_array((values, places), shape=(len(self.row_lower), len(self.gain) - first))


class Snapshot:
    """What a back end was told of a program, and would not notice to have changed."""

    def __init__(self, program: Program) -> None:
        self._program, self._entries = program, sum(each.shape[1] for each in program._entries)
        self._gain, self._rows = program.gain.copy(), np.array([program.row_lower, program.row_upper])

    @property
    def still_holds(self) -> bool:
        program, known, earlier = self._program, len(self._gain), self._entries
        for entries in program._entries:
            if (entries[1, max(earlier, 0) :] < known).any():
                return False
            earlier -= entries.shape[1]
        has_its_rows = np.array_equal(self._rows, np.array([program.row_lower, program.row_upper]))
        return has_its_rows and np.array_equal(self._gain, program.gain[:known])


def _extended(array: np.ndarray, values: ArrayLike, count: int) -> np.ndarray:
    return np.concatenate([array, np.full(count, values, array.dtype)])


class Solution(NamedTuple):
    """What a back end found."""

    status: Literal["optimal", "infeasible", "stopped"]
    bound: float
    """Proven to be at least the optimum, whatever the status."""
    x: np.ndarray | None = None
    """The best solution found, if any."""
    duals: np.ndarray | None = None
    """For an LP at its optimum: the gain per unit that each row's limit rises."""


class ModelTooLarge(SolverError):
    """The back end's licence does not cover a model of this size."""


class SolverFailure(SolverError):
    """The back end could not solve this model, as with numerical trouble."""


class Session(Protocol):
    """One program inside one back end."""

    def solve(self, stop: Stop, integer: bool, node_limit: int | None) -> Solution:
        """Catch up with new variables and all limits, and solve it or its LP relaxation, ending soon after `stop`."""


class Solver(Protocol):
    """A plugin of the group `rwa.solvers`."""

    def check(self) -> None:
        """Raise SolverError unless the back end is installed and licensed."""

    def open(self, program: Program) -> Session: ...
