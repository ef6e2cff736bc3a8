"""The best plan and the best bound of a solve, shared by its threads."""

import math
import threading
from typing import Generic

from rwa.base.stop import Stop
from rwa.model.draft import D
from rwa.model.plan import FIRST_PLAN, SEARCH, Milestone
from rwa.solver.prices import CERTIFICATE, CHEAPEST_PAIRS, NODE_PRICES
from rwa.solver.problem import BaseProblem

_UNRESOLVED = 1e-3
"""A share of the lightest weight."""


class Incumbent(Generic[D]):
    """In the objective's own values. It asks `stop` to stop once the gap is down to `gap`, if that is given."""

    def __init__(self, problem: BaseProblem, stop: Stop, gap: float | None = 0) -> None:
        self.problem, self.stop = problem, stop
        self.best: D | None = None
        self.value = -math.inf if problem.maximising else math.inf
        self.bound = problem.goal.trivial_bound
        self.proof = CERTIFICATE
        self.found_by = FIRST_PLAN
        self.phase = "starting"
        self.start: D | None = None
        """Lightpaths for the search to go on from."""
        self.history: list[Milestone] = []
        self._gap = gap
        self._lock = threading.Lock()

    def offer(self, draft: D, found_by: str = SEARCH) -> bool:
        """Keep these lightpaths if they are the best plan so far."""
        problem = self.problem
        if not problem.is_enough(draft):
            return False
        value = problem.value(draft)
        with self._lock:
            if not problem.better(value, self.value):
                return False
            self.best, self.value, self.found_by = draft, value, found_by
            self.stop.note_result()
            self._changed()
        return True

    def prove(self, bound: float, proof: str) -> None:
        """Keep a rounded bound if it is the tightest so far; an infinite one says that no plan exists."""
        if self.problem.finely_weighted and (attainable := self.problem.weights.attainable(bound)) < bound:
            basis = "the flow bound" if proof in (CERTIFICATE, NODE_PRICES, CHEAPEST_PAIRS) else proof
            bound, proof = attainable, f"{basis} and the sums of the weights"
        with self._lock:
            if self.problem.better(self.bound, bound):
                self.bound, self.proof = bound, proof
                self._changed()

    def standing(self) -> tuple[float, str]:
        """The bound and what proved it."""
        with self._lock:
            return self.bound, self.proof

    @property
    def closed(self) -> bool:
        """Whether the best plan is proven optimal, or no plan is proven possible."""
        return not self.problem.better(self.bound, self.value)

    def _changed(self) -> None:
        if math.isfinite(self.bound):
            self.history.append(
                Milestone(round(self.stop.elapsed, 3), None if self.best is None else self.value, self.bound)
            )
        if self._gap is not None and near_enough(self.problem, self.value, self.bound, self._gap):
            self.stop.note_result()
            self.stop.request()


def near_enough(problem: BaseProblem, value: float, bound: float, gap: float) -> bool:
    """Whether to stop: the gap is closed, or as small as was asked, or smaller than any LP solver could close."""
    if not problem.better(bound, value) or relative_gap(value, bound) <= gap:
        return True
    beyond_proof = problem.maximising and problem.lp_margin > problem.step / 2 and not problem.weights.listable
    return beyond_proof and bound - value < max(_UNRESOLVED * problem.weights.lightest, 4 * problem.lp_margin)


def relative_gap(value: float, bound: float) -> float:
    if value == bound:
        return 0.0
    return abs(value - bound) / max(value, bound) if math.isfinite(value - bound) else math.inf
