"""Choosing among tunings by how they have done on this instance."""

from collections.abc import Sequence

from rwa.solver.tuning import Tuning

_EXPLORE_EVERY = 3


class Portfolio:
    """Each tuning is tried once. Then the best one gets ever longer attempts, and now and then another gets a turn."""

    def __init__(self, tunings: Sequence[Tuning], first: int) -> None:
        self._by_age = [tunings[(first + at) % len(tunings)] for at in range(len(tunings))]
        self._scores: dict[Tuning, float] = {}
        self._current: Tuning | None = None
        self._turn = 0

    def next(self, score: float) -> tuple[Tuning, bool]:
        """Given the last attempt's score, the next tuning, and whether it is the best one and so worth more effort."""
        if self._current is not None:
            self._scores[self._current] = score
        untried = [tuning for tuning in self._by_age if tuning not in self._scores]
        self._turn += not untried
        exploring = bool(untried) or self._turn % _EXPLORE_EVERY == 0
        self._current = (untried or self._by_age)[0] if exploring else max(self._by_age, key=self._scores.__getitem__)
        self._by_age.append(self._by_age.pop(self._by_age.index(self._current)))
        return self._current, not exploring

    def reset(self) -> None:
        """The aim has changed, so the scores no longer compare."""
        self._scores, self._current = {}, None
