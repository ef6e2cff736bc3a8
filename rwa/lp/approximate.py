"""A linear program that is solved only roughly, but goes on at once when variables come and go."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from rwa.base import work
from rwa.kernels.jit import seeded
from rwa.kernels.multipliers import Rows, Variables, sweep

_WORK_PER_ENTRY = 3e-9


class ApproximateLp:
    """Maximises by the method of multipliers. `x` breaks the rows a little, and the duals move smoothly."""

    def __init__(self, lower: np.ndarray, upper: np.ndarray, stiffness: np.ndarray) -> None:
        count, nothing = len(lower), np.empty(0)
        self.rows = Rows(lower, upper, stiffness, dual=np.zeros(count), activity=np.zeros(count))
        self.variables = Variables(
            nothing, nothing, nothing, nothing, np.zeros(1, np.int64), np.empty(0, np.int32), nothing
        )
        self.duals = np.zeros(count)
        """Those under which `x` is nearly best. They run ahead of `rows.dual`."""
        self._stream = seeded(0)

    @property
    def x(self) -> np.ndarray:
        return self.variables.x

    @property
    def sizes(self) -> np.ndarray:
        """By variable, the number of its coefficients."""
        return np.diff(self.variables.first)

    def add(
        self,
        sizes: np.ndarray,
        rows: ArrayLike,
        coefficients: ArrayLike,
        gain: ArrayLike,
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
    ) -> None:
        """Add variables, whose coefficients follow each other. They start as near to zero as they may."""
        old, count = self.variables, len(sizes)

        def extended(array: np.ndarray, values: ArrayLike, by: int = count) -> np.ndarray:
            return np.concatenate([array, np.full(by, values, array.dtype)])

        self.variables = Variables(
            gain=extended(old.gain, gain),
            lower=extended(old.lower, lower),
            upper=extended(old.upper, upper),
            x=extended(old.x, 0),
            first=extended(old.first, old.first[-1] + np.cumsum(sizes)),
            row=extended(old.row, rows, sizes.sum()),
            coefficient=extended(old.coefficient, coefficients, sizes.sum()),
        )
        if np.any(lower) or np.any(np.less(upper, 0)):
            self.move_to(self.x)

    def keep(self, chosen: np.ndarray) -> None:
        """Drop the other variables, which must be at zero."""
        old, entries = self.variables, np.repeat(chosen, self.sizes)
        first = np.concatenate([[0], np.cumsum(self.sizes[chosen])])
        kept = (old.gain[chosen], old.lower[chosen], old.upper[chosen], old.x[chosen])
        self.variables = Variables(*kept, first, old.row[entries], old.coefficient[entries])

    def move_to(self, x: np.ndarray) -> None:
        variables = self.variables
        variables.x[:] = np.clip(x, variables.lower, variables.upper)
        amounts = variables.coefficient * np.repeat(variables.x, self.sizes)
        self.rows.activity[:] = np.bincount(variables.row, amounts, len(self.duals))

    def charged(self, duals: np.ndarray) -> np.ndarray:
        """By variable, what its coefficients cost under these duals."""
        variables = self.variables
        total = np.concatenate([[0], np.cumsum(duals[variables.row] * variables.coefficient)])
        return np.diff(total[variables.first])

    def sweep(self, sweeps: int, pace: float, among: np.ndarray | None = None) -> None:
        """In each sweep the duals move the share `pace` of a full step. Only the variables `among` move."""
        order = np.arange(len(self.x)) if among is None else np.flatnonzero(among)
        with work.apart(_WORK_PER_ENTRY * sweeps * (int(self.sizes[order].sum()) + 10 * len(order))):
            sweep(self.rows, self.variables, sweeps, pace, order, self.duals, self._stream)

    @property
    def excess(self) -> np.ndarray:
        """By row, how far it is from where its dual wants it."""
        return (self.duals - self.rows.dual) / self.rows.stiffness

    @property
    def value(self) -> float:
        """An estimate of the optimum, and no bound: the gain, less what the duals charge for broken rows."""
        rows, priced = self.rows, np.flatnonzero(self.duals)
        limit = np.where(self.duals[priced] > 0, rows.upper[priced], rows.lower[priced])
        return float(self.variables.gain @ self.x - self.duals[priced] @ (rows.activity[priced] - limit))
