"""The values that a plan can have, counted in whole steps."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from rwa.base.exact import as_number
from rwa.model.parts import Demand

_MOST_SUMS = 20_000


class Weights:
    """The demands' weights as the decimals that were written, so that sums of them are exact."""

    def __init__(self, demands: Sequence[Demand]) -> None:
        self._counts: Counter[float] = Counter()
        for demand in demands:
            self._counts[demand.weight] += demand.count
        exact = [Fraction(repr(weight)) for weight in self._counts] or [Fraction(1)]
        self.step = Fraction(math.gcd(*(w.numerator for w in exact)), math.lcm(*(w.denominator for w in exact)))
        """The largest number of which all weights are multiples."""
        self._steps = [int(weight / self.step) for weight in exact]
        place = {weight: at for at, weight in enumerate(self._counts)}
        self._kind = np.array([place[demand.weight] for demand in demands], np.int64)
        self.lightest, self.heaviest = min(self._counts, default=1), max(self._counts, default=1)

    def total(self, served: np.ndarray) -> float:
        """The weight of so many requests of each demand."""
        counts = np.bincount(self._kind, served, len(self._steps)).astype(np.int64).tolist()
        return as_number(sum(count * steps for count, steps in zip(counts, self._steps, strict=True)) * self.step)

    def attainable(self, bound: float) -> float:
        """The greatest sum of weights that is at most `bound`; or `bound`, where there are too many to list."""
        if self._sums is None or not 0 <= bound < math.inf:
            return bound
        # The bound may be a sum that was rounded down to a float.
        most, (some, others) = math.floor(Fraction(math.nextafter(bound, math.inf)) / self.step), self._sums
        best = max(one + others[bisect_right(others, most - one) - 1] for one in some if one <= most)
        return min(as_number(best * self.step), bound)

    @property
    def listable(self) -> bool:
        return self._sums is not None

    @cached_property
    def _sums(self) -> tuple[list[int], list[int]] | None:
        """All sums of each of two halves of the weights, in order."""
        halves = [{0}, {0}]
        for count, steps in zip(self._counts.values(), self._steps, strict=False):
            halves.sort(key=len)
            if len(halves[0]) * (count + 1) > _MOST_SUMS:
                return None
            halves[0] = {total + taken * steps for total in halves[0] for taken in range(count + 1)}
        halves.sort(key=len)
        return sorted(halves[0]), sorted(halves[1])
