"""Moves that are taken back where they lose too much.

Left to itself, the worth of what is placed wanders around a mean. Going back to a foothold keeps its lucky gains.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Generic

import numpy as np

from rwa.base import work
from rwa.model.draft import D
from rwa.solver.interface import Rerouter

SLIP = 3
"""The requests of average worth that may be lost before the moves are taken back."""
_ODDS = 0.008
"""The chance that a state with one such request less becomes the foothold, so that no peak holds the climb."""
_BATCH = 0.01
_LEAST_MOVES, _BYTES_PER_MOVE = 300, 4000
"""A step's moves take longer than a copy of the state."""


class Climb(Generic[D]):
    """`worth` is by request. A climb holds until the rerouter is guided, loaded or resized."""

    def __init__(self, rerouter: Rerouter[D], worth: np.ndarray) -> None:
        self._rerouter, self._worth, self._average = rerouter, worth, worth.mean() or 1
        self._chooses = rerouter.target < math.inf
        self._state = rerouter.position()
        self._foothold = [array.copy() for array in self._state]
        self._moves = max(_LEAST_MOVES, sum(array.nbytes for array in self._state) // _BYTES_PER_MOVE)
        self.placed = self.most = self._held = float(worth @ rerouter.placed)

    def steps(self, aim: Callable[[float], None] = lambda _: None) -> bool:
        """Go on for a moment, or until more is placed than ever before, which it returns.

        `aim` is told what is placed before each step.
        """
        with work.batch(_BATCH) as has_time:
            while has_time():
                aim(self.placed)
                if self._step():
                    return True
                if not (self._rerouter.waiting or self._chooses):
                    break
        return False

    def _step(self) -> bool:
        rerouter = self._rerouter
        rerouter.advance(self._moves)
        self.placed = float(self._worth @ rerouter.placed)
        lost, gained = (self._held - self.placed) / self._average, self.placed > self.most
        if lost <= 0 or rerouter.random.random() < _ODDS**lost:
            self._held, self.most = self.placed, max(self.most, self.placed)
            _copy(self._state, self._foothold)
        elif lost > SLIP:
            self.placed = self._held
            _copy(self._foothold, self._state)
        return gained


def _copy(sources: list[np.ndarray], targets: list[np.ndarray]) -> None:
    for source, target in zip(sources, targets, strict=True):
        target[...] = source
