"""The problems that one solve goes through.

Nearly always there is one. Where it is undecided which demands the lightpaths in service serve, the first is a
relaxation; only if its best plan does not carry over are the ways of crediting split, in a branch and bound.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

from rwa.base.stop import Stop
from rwa.engine import earlier, setup
from rwa.engine.crediting import Credits, Demands, Pair, Ranges
from rwa.engine.fixed_grid import new_lightpaths
from rwa.engine.kinds import kind_of
from rwa.engine.outcome import Outcome
from rwa.engine.remainder import schedule_for
from rwa.engine.schedule import Schedule
from rwa.model.plan import Lightpath, Milestone
from rwa.objectives import GOALS
from rwa.problem import Assignment, Problem
from rwa.problem.incumbent import CERTIFICATE, CHEAPEST_PAIRS, NODE_PRICES, Incumbent, near_enough

_PROOF = "a search over the demands that the existing lightpaths serve"


class Case(NamedTuple):
    ranges: Ranges
    bound: float | None
    """Its parent's. None for a case that only seeks a plan, and is covered by others."""
    start: Sequence[Lightpath] | None


class Candidate(NamedTuple):
    """A plan for the instance as it was asked."""

    problem: Problem
    assignment: Assignment
    value: float


class Cases:
    """`schedule` works on the present case."""

    def __init__(self, task: setup.Task, gap: float, stop: Stop) -> None:
        self.task, self._gap, self._stop = task, gap, stop
        instance, method = self.instance, self.method = task.instance, task.method
        self.objective = task.objective
        self._maximising, self._kind = GOALS[self.objective].maximising, kind_of(task.flexible)
        self._credits: Credits | None = None
        if task.existing and not task.flexible:
            demands = Demands(instance, self._maximising)
            earlier.check_credits(task.existing, demands)
            self._credits = Credits(demands, list(map(earlier.as_plain, task.existing)))
        start = None if task.start is None else earlier.to_start_from(task.start, instance, task.existing)
        self._open: list[Case] = []
        self._left_bounds: list[float] = []
        self._best: Candidate | None = None
        self._history: list[Milestone] = []
        self._begin(Case(self._credits.all_ways if self._credits else {}, self._loosest, start))
        self.root, self._branching = self.schedule, bool(self._undecided)
        if task.flexible:
            problem = cast(Any, self.root.problem)
            earlier.refuse_beyond_reach(task.existing, [task.existing.index(path) for path in problem.beyond_reach()])
            idle = [lit for lit, served in problem.decided if served is None]
            earlier.note_surplus(sum(len(route) for lit in idle for route in lit.chains))
        setup.check_problem(self.root.problem, method)
        if task.start is not None:
            earlier.note_start(task.start, self.root.incumbent.start or ())

    @property
    def _loosest(self) -> float:
        return math.inf if self._maximising else -math.inf

    def _begin(self, case: Case) -> None:
        instance, existing = (
            self._credits.relaxed(case.ranges) if self._credits else (self.instance, self.task.existing)
        )
        problem = self._kind.problem(instance, self.objective, existing, self._stop.unhurried())
        incumbent = Incumbent(problem, self._stop.branch(), self._gap)
        schedule = schedule_for(incumbent, self.method) if case.start is None else Schedule(incumbent, self.method)
        self._case, self.schedule = case, schedule
        self._undecided = self._credits.undecided(case.ranges) if self._credits else []
        self._seen: Assignment | None = None
        self._losing: list[Pair] = []
        self._credited: list[Lightpath] = []
        self._halfway, self._next_look = self._stop.elapsed + self._stop.left / 2, 0.0
        if len(problem.unroutable) and not problem.maximising:
            incumbent.prove(math.inf, CERTIFICATE)
        elif not problem.requests:
            incumbent.offer(self._kind.nothing)
        elif case.start is not None:
            incumbent.start = self._kind.started_from(case.start, problem, self._stop.unhurried().share(1 / 2))
            incumbent.offer(incumbent.start)

    def watch(self) -> None:
        """Call this often. It ends a case that can no longer help, or whose plans do not carry over."""
        incumbent = self.schedule.incumbent
        if not self._branching:
            return
        if (now := incumbent.stop.elapsed) >= self._next_look:
            self._take_in()
            self._next_look = now + 10 * (incumbent.stop.elapsed - now)
        if not self._promising(incumbent.bound) or (self._losing and now > self._halfway):
            incumbent.stop.request()

    def advance(self) -> bool:
        """Leave the present case, and begin the next. False if there is none, or no time."""
        if not self._branching or self._stop.due or self._credits is None:
            return False
        self._take_in()
        bound = self._own_bound()
        if bound is not None and self._promising(bound) and self._undecided:
            pair = (self._losing or self._undecided)[0]
            self._open += [Case(half, bound, None) for half in self._credits.halves(pair, self._case.ranges)]
            if self._losing and (self.schedule is self.root or not self.schedule.incumbent.closed):
                existing = [path for path in self._credited if path.existing]
                self._open.append(Case(self._credits.only(existing), None, self._credited[len(existing) :]))
        elif bound is not None:
            self._left_bounds.append(bound)
        self._case = self._case._replace(bound=None)
        while self._open:
            if (case := self._open.pop()).bound is None or self._promising(case.bound):
                self._open.append(case)  # its bound must stand if the beginning is cut short
                self._begin(case)
                self._open.pop()
                return True
            self._left_bounds.append(case.bound)
        return False

    def _promising(self, bound: float) -> bool:
        if self._best is None:
            return bound != -self._loosest
        return not near_enough(self.root.problem, self._best.value, bound, self._gap)

    def _own_bound(self) -> float | None:
        inherited = self._case.bound
        return (
            None if inherited is None else (min if self._maximising else max)(inherited, self.schedule.incumbent.bound)
        )

    def _take_in(self) -> None:
        """Credit the present case's best plan anew, and keep it if it is the best."""
        problem, assignment = self.schedule.problem, self.schedule.best()
        if assignment is None or assignment is self._seen:
            return
        self._seen = assignment
        if self._undecided and self._credits:
            demands, paths = self._credits.demands, [*problem.existing, *_new_lightpaths(problem, assignment)]
            self._credited = demands.credited(paths)
            hoped = Demands(problem.instance, self._maximising).served_weight(paths)
            served = demands.served_weight(self._credited)
            self._losing = [pair for pair in self._undecided if served[pair] < hoped[pair] * (1 - 1e-12)]
            candidate = self._candidate(self._credited)
        else:
            candidate = Candidate(problem, assignment, problem.value(assignment))
        if candidate and (self._best is None or problem.better(candidate.value, self._best.value)):
            self._best = candidate
            self._history.append(Milestone(round(self._stop.elapsed, 3), candidate.value, self.bound))

    def _candidate(self, credited: Sequence[Lightpath]) -> Candidate | None:
        problem = Problem(self.instance, self.objective, [path for path in credited if path.existing])
        assignment = earlier.assignment_of([path for path in credited if not path.existing], problem)
        if not self._maximising and (len(problem.unroutable) or len(assignment) < problem.requests):
            return None
        return Candidate(problem, assignment, problem.value(assignment))

    def _as_listed(self, best: Candidate) -> Candidate:
        """The same plan, with its duplex lightpaths in service not turned round where that costs nothing."""
        credits = self._credits
        if not credits or not credits.all_ways or not self.instance.duplex:
            return best
        paths = [*credits.as_listed, *_new_lightpaths(best.problem, best.assignment)]
        other = self._candidate(credits.demands.credited(paths, as_listed=True))
        return other if other and other.value == best.value and len(other.assignment) == len(best.assignment) else best

    @property
    def has_plan(self) -> bool:
        return self._best is not None if self._branching else self.schedule.best() is not None

    @property
    def value(self) -> float | None:
        if self._branching:
            return None if self._best is None else self._best.value
        return None if self.root.incumbent.best is None else self.root.incumbent.value

    @property
    def bound(self) -> float:
        """Over all cases."""
        bounds = [self._own_bound(), *(case.bound for case in self._open), *self._left_bounds]
        if self._branching and self._best is not None:
            bounds.append(self._best.value)
        return (max if self._maximising else min)((b for b in bounds if b is not None), default=-self._loosest)

    def best(self) -> Candidate | None:
        self._take_in()
        return self._best

    def replace_best(self, assignment: Assignment) -> None:
        """With lightpaths for the same problem that are at least as good."""
        assert self._best is not None
        self._best = Candidate(self._best.problem, assignment, self._best.problem.value(assignment))

    def outcome(self) -> Outcome | None:
        """None while no plan carries every request, where that is asked."""
        self._take_in()
        root = self.root
        (bound, proof), history = root.incumbent.standing(), list(root.incumbent.history)
        # Read after the incumbent, since the prices of a bound are in place before it is posted.
        prices = root.prices()
        for found, name in zip(prices[::-1], (CHEAPEST_PAIRS, NODE_PRICES, CERTIFICATE), strict=True):
            if not root.problem.better(certified := root.problem.rounded(found.bound), bound):
                bound, proof = certified, name
        if self._branching:
            history = self._history
            if root.problem.better(bound, self.bound):
                bound, proof = self.bound, _PROOF
        if self._best is not None:
            best = self._as_listed(self._best)
            return Outcome(best.problem, best.assignment, bound, proof, prices, history)
        if not self._maximising:
            return None
        as_asked = Problem(self.instance, self.objective, self._credits.lit) if self._credits else root.problem
        return Outcome(as_asked, self._kind.nothing, bound, proof, prices, history)


def _new_lightpaths(problem: Problem, assignment: Assignment) -> list[Lightpath]:
    return new_lightpaths(problem, assignment, {(demand.source, demand.target) for demand in problem.instance.demands})
