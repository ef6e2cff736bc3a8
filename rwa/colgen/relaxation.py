"""A master, and how far its LP has come."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from rwa.colgen.master import Master

_MET = 1e-7


@dataclass
class Relaxation:
    """`value` is the restricted master's, and never a bound."""

    master: Master
    bound: float
    """Valid for all columns, in the objective's terms."""
    value: float = math.nan
    x: np.ndarray = field(default_factory=lambda: np.empty(0))
    converged: bool = False
    centre: np.ndarray | None = None
    """The duals that looked best so far, and their estimated bound on the profit."""
    estimate: float = math.inf
    smooth: np.ndarray | None = None
    """Duals from which a forecast can start: the flow LP's, or those of the last forecast."""
    dry_at: tuple[int, float] | None = None
    """The number of columns and the value at which the heuristics last found nothing."""

    @property
    def lead(self) -> float:
        """How far the bound is beyond the value."""
        return (self.bound - self.value) * (1 if self.master.problem.maximising else -1)

    def meets_bound(self, exhausted: bool = False) -> bool:
        """Sets `converged`. Once no column is left, only rounding error can lie between the master and its bound."""
        problem, tolerance = self.master.problem, _MET * max(abs(self.value), 1)
        near = min(tolerance, max(problem.step / 100, problem.lp_margin))
        self.converged = self.lead <= (100 * tolerance if exhausted else near)
        return self.converged

    def tighten(self, bound: float) -> None:
        self.bound = min(self.bound, bound) if self.master.problem.maximising else max(self.bound, bound)
