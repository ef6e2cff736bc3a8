"""Branch-and-price.

A branch splits a group of wavelengths by one feature of their columns: at least k of them carry j or more lightpaths
of some demand, or fewer than k do. Pricing sees only changed limits on a demand. Every branch narrows some wavelength's
limits, and a group whose columns agree in all features is whole, so the tree is finite and complete.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rwa.colgen.columns import Group, deciding_features, root_groups
from rwa.colgen.loop import Generator
from rwa.colgen.relaxation import Relaxation
from rwa.colgen.rounding import WHOLE, deal
from rwa.lp.program import SolverFailure

PROOF = "branch-and-price"


class Branch(NamedTuple):
    groups: Sequence[Group]
    bound: float


class Split(NamedTuple):
    merit: float
    at: int
    feature: int
    threshold: int
    weight: float
    """Of the group's columns at or above the threshold."""


class Tree:
    """A depth-first search for a plan better than the best, on a given number of wavelengths."""

    def __init__(self, generator: Generator, wavelengths: int) -> None:
        self.generator, self.wavelengths = generator, wavelengths
        self.run, self.problem = generator.run, generator.problem
        self._open = [Branch(root_groups(self.problem, wavelengths, generator.statement.capped), self.run.bound)]

    def exhaust(self) -> bool:
        """True once no better plan can exist. False if a plan on these wavelengths calls for a tree on fewer."""
        run = self.run
        while self._open:
            if not self.problem.wavelengths and run.value <= self.wavelengths:
                return False
            bounds = [run.value, *(node.bound for node in self._open)]
            run.prove(max(bounds) if self.problem.maximising else min(*bounds, self._beyond), PROOF)
            node = self._open.pop()
            if self._promising(node.bound) and all(map(self.generator.seed, node.groups)):
                self._open += self._children(self.generator.relaxation(node.groups, node.bound))
        return bool(self.problem.wavelengths) or run.value > self.wavelengths

    @property
    def _beyond(self) -> float:
        """The least value of a plan that this tree does not cover."""
        return math.inf if self.problem.wavelengths else self.wavelengths + 1

    def _promising(self, bound: float, worst: float = math.inf) -> bool:
        rounded = self.run.rounded(bound)
        return rounded <= worst and self.problem.better(rounded, self.run.value)

    def _children(self, relaxation: Relaxation) -> list[Branch]:
        master = relaxation.master

        def hopeless() -> bool:
            return not self._promising(relaxation.bound, master.worst)

        def prunable() -> bool:
            # While the restricted master beats the best plan, no bound could prune, so exact pricing can wait.
            return not self._promising(relaxation.value, master.worst)

        while True:
            self.generator.improve(relaxation, hopeless, lambda: prunable() or not self.generator.pricers.heuristics)
            if hopeless():
                return []
            weights = self._merged(relaxation)
            improved = self.run.offer(deal(master, weights, self.wavelengths))
            if improved and not self.problem.wavelengths:
                return []
            if split := self._best_split(relaxation, weights):
                return self._branches(relaxation, split)
            if not improved and not prunable():
                raise SolverFailure("a whole master solution gave no better plan")
            if not improved:
                # Another thread may have found the better plan meanwhile; only exact pricing can tell now.
                self.generator.improve(relaxation, hopeless)
                if not hopeless() and prunable():
                    raise SolverFailure("exact pricing left a gap at a leaf of the tree")

    def _merged(self, relaxation: Relaxation) -> np.ndarray:
        """The weights, with those of columns that agree in all features moved to the shortest of them."""
        master, deciding = relaxation.master, deciding_features(self.problem)
        weights = master.weights(relaxation.x).copy()
        first: dict[tuple[int, bytes], int] = {}
        for position in sorted(
            np.flatnonzero(weights > 0).tolist(),
            key=lambda p: (master.route_cost(column := master.columns[p][1]), column.hops),
        ):
            at, column = master.columns[position]
            keeper = first.setdefault((at, master.groups[at].features(column)[:deciding].tobytes()), position)
            if keeper != position:
                weights[keeper], weights[position] = weights[keeper] + weights[position], 0
        return weights

    def _best_split(self, relaxation: Relaxation, weights: np.ndarray) -> Split | None:
        master, deciding, splits = relaxation.master, deciding_features(self.problem), []
        for at, group in enumerate(master.groups):
            used = [p for p in np.flatnonzero(weights > 0) if master.columns[p][0] == at]
            if np.abs(weights[used] - np.round(weights[used])).max(initial=0) < WHOLE:
                continue
            features = np.array([group.features(master.columns[p][1])[:deciding] for p in used])
            for threshold in range(1, features.max() + 1):
                above = weights[used] @ (features >= threshold)
                # Fractional counts first; among equals, narrow groups, which are nearest to being decided.
                merit = np.abs(above - np.round(above)) + 1e-3 / group.size + 1e-6 * np.count_nonzero(group.low)
                merit[(above < WHOLE / 10) | (above > group.size - WHOLE / 10)] = -1
                feature = int(np.argmax(merit))
                if merit[feature] >= 0:
                    splits.append(Split(merit[feature], at, feature, threshold, above[feature]))
        return max(splits, default=None)

    def _branches(self, relaxation: Relaxation, split: Split) -> list[Branch]:
        """The two children, the one to visit first last."""
        groups = relaxation.master.groups
        group, others = groups[split.at], [*groups[: split.at], *groups[split.at + 1 :]]
        count = min(max(math.ceil(split.weight - WHOLE), 1), group.size)
        fewer = group.split(split.feature, split.threshold, group.size - count + 1, above=False)
        more = group.split(split.feature, split.threshold, count, above=True)
        return [Branch([*parts, *others], relaxation.bound) for parts in (fewer, more)]
