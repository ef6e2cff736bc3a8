"""The work that a solver is expected to take. A wrong guess leaves a thread idle for a while, and changes no result."""

from typing import NamedTuple


class ModelSize(NamedTuple):
    rows: int
    variables: int
    entries: int
    fills_in: bool
    """Whether its columns may be whole configurations, which make the factors of a basis dense."""

    def likely_pivots(self, new: int) -> int:
        """After so many variables were added."""
        return min(new, self.rows)

    def simplex_work(self, pivots: int) -> float:
        fill = min(max(self.entries / max(self.variables, 1) - 4, 1), 6) if self.fills_in else 1
        return 3e-4 + 1e-7 * self.entries + pivots * (1e-5 + fill * (1e-8 * self.rows + 1e-9 * self.entries))

    @property
    def interior_work(self) -> float:
        return 4e-5 * self.entries

    @property
    def presolve_work(self) -> float:
        return min(2e-3 + 2e-5 * self.entries, 3)

    def branching_work(self, nodes: int) -> float:
        """Between two of the solver's calls back, which are rarer at the root."""
        return min(1e-4 + (1.5e-6 if nodes else 8e-6) * self.entries, 0.5)
