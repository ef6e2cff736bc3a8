"""Detours that hold their slots, and what searching for free slots can add to them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from rwa.base.stop import Stop
from rwa.solver.channels.cells import Claim, Seated
from rwa.solver.restoring.losses import Losses


class Seating:
    """It takes over the network's windows, with a fee on length, so only one is in use at a time."""

    def __init__(self, losses: Losses, seated: Sequence[Seated] = ()) -> None:
        self._losses, self._windows = losses, losses.lit.windows
        self._windows.price(losses.cells, 0, losses.lit.lengths)
        self.seated, self.tokens = list[Seated](), set[int]()
        for each in seated:
            self._take(each)

    def shortest(self, at: int, ceiling: float = math.inf) -> tuple[float, Seated | None]:
        """A loss's shortest free detours, and at most their length. That is infinite just where none exist."""
        openings = list(self._losses.openings(at, ceiling, self.tokens))
        found = [(self._losses.claim(at, route, w.stretches), w.slots) for route, w in openings if w.stretches]
        allowed = (each for each in found if self.tokens.isdisjoint(each[0].tokens))
        best = min(allowed, key=lambda each: self.length(each[0]), default=None)
        return min(window.cost for _, window in openings), best

    def length(self, claim: Claim) -> int:
        lit = self._losses.lit
        return sum(lit.lengths.item(arc >> lit.graph.shift) for arcs, _ in claim.stretches for arc in arcs)

    def top_up(self, stop: Stop) -> None:
        """With every further request that has free detours, the heaviest first."""
        listed, restored = self._losses.listed, Counter(claim.demand for claim, _ in self.seated)
        for at in sorted(set(range(len(listed))) - self._losses.hopeless, key=lambda at: -listed[at].weight):
            for _ in range(len(listed[at].requests) - restored[at]):
                if stop.due or (found := self.shortest(at)[1]) is None:
                    break
                self._take(found)

    def straighten(self, least: Sequence[float], stop: Stop) -> None:
        """Move each to its shortest free detours. `least` is by loss: none can be shorter than that."""
        for old in [each for each in self.seated if self.length(each[0]) > least[each[0].demand]]:
            if stop.due:
                break
            self._release(old)
            found = self.shortest(old[0].demand, self.length(old[0]))[1]
            self._take(found if found and self.length(found[0]) < self.length(old[0]) else old)

    def _take(self, seated: Seated) -> None:
        self.seated.append(seated)
        self.tokens.update(seated[0].tokens)
        self._mark(seated, is_taken=True)

    def _release(self, seated: Seated) -> None:
        self.seated.remove(seated)
        self.tokens.difference_update(seated[0].tokens)
        self._mark(seated, is_taken=False)

    def _mark(self, seated: Seated, is_taken: bool) -> None:
        for stretch, first in zip(seated[0].stretches, seated[1], strict=True):
            self._windows.set_taken(stretch, first, is_taken)
