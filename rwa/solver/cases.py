"""The problems that one solve goes through.

Nearly always there is one. Where it is undecided which demands the lightpaths in service serve, the first is a
relaxation; only if its best plan does not carry over are the creditings split, in a branch and bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence, Set
from functools import partial
from typing import Generic, NamedTuple

from rwa.base.stop import Stop
from rwa.in_service import earlier
from rwa.in_service.crediting import Creditings, Ranges, credited
from rwa.in_service.matching import Matcher
from rwa.model.draft import D
from rwa.model.plan import FIRST_PLAN, SEARCH, Lightpath, Milestone
from rwa.model.requests import Ends
from rwa.objectives import GOALS
from rwa.solver.incumbent import Incumbent, near_enough
from rwa.solver.interface import Kit
from rwa.solver.outcome import Outcome
from rwa.solver.prices import CERTIFICATE, CHANNEL_PRICES, CHEAPEST_PAIRS, DIVERSITY_PRICES, NODE_PRICES
from rwa.solver.remainder import schedule_for
from rwa.solver.schedule import Schedule
from rwa.solver.task import Task

_PROOF = "a search over the demands that the existing lightpaths serve"
_LOOK_EVERY = 0.05


class Case(NamedTuple):
    ranges: Ranges
    bound: float | None
    """Its parent's. None for a case that only seeks a plan, and is covered by others."""
    start: Sequence[Lightpath] | None


class Candidate(NamedTuple, Generic[D]):
    """A plan for the instance as it was asked."""

    kit: Kit[D]
    draft: D
    value: float
    found_by: str

    def new_lightpaths(self) -> list[Lightpath]:
        return [path for path in self.kit.lightpaths(self.draft) if not path.existing]


def _candidate(kit: Kit[D], draft: D, found_by: str) -> Candidate[D]:
    return Candidate(kit, draft, kit.problem.value(draft), found_by)


class Cases(Generic[D]):
    """`schedule` works on the present case, and `root` is that of the first."""

    def __init__(self, task: Task[D], gap: float, stop: Stop) -> None:
        self.task, self._gap, self._stop = task, gap, stop
        self._maximising = GOALS[task.objective].maximising
        self._creditings = task.kind.creditings(task.instance, task.objective, task.existing)
        start = None if task.start is None else earlier.to_start_from(task.start, task.instance, task.existing)
        self._open: list[Case] = []
        self._left_bounds: list[float] = []
        self._best: Candidate[D] | None = None
        self._history: list[Milestone] = []
        self._begin(Case(self._creditings.widest if self._creditings else {}, self._loosest, start))
        self.root, self._branching = self.schedule, bool(self._undecided)

    @property
    def _loosest(self) -> float:
        return math.inf if self._maximising else -math.inf

    def _begin(self, case: Case) -> None:
        task, creditings = self.task, self._creditings
        instance, existing = creditings.relaxed(case.ranges) if creditings else (task.instance, task.existing)
        kit = task.kind.kit(instance, task.objective, existing, self._stop.unhurried())
        problem, incumbent = kit.problem, Incumbent[D](kit.problem, self._stop.branch(), self._gap)
        fresh = case.start is None
        schedule = schedule_for(kit, incumbent, task.method) if fresh else Schedule(kit, incumbent, task.method)
        self._case, self.schedule = case, schedule
        self._undecided = creditings.undecided(case.ranges) if creditings else []
        self._seen: D | None = None
        self._losing: list[Ends] = []
        """Where the best plan of this case serves less of the instance as asked than of the relaxed one."""
        self._credited: list[Lightpath] = []
        if len(problem.unroutable) and not problem.maximising:
            incumbent.prove(math.inf, CERTIFICATE)
        elif not problem.requests:
            incumbent.offer(kit.nothing(), FIRST_PLAN)
        elif case.start is not None:
            incumbent.start = kit.started_from(case.start, self._stop.unhurried().portion(1 / 2))
            incumbent.offer(incumbent.start, self._best.found_by if self._best else FIRST_PLAN)

    def jobs(self, threads: int) -> list[Callable[[], None]]:
        """Those of the present case."""
        jobs = self.schedule.jobs(threads)
        if not self._branching:
            return jobs
        running = set(jobs)

        def followed(job: Callable[[], None]) -> None:
            try:
                job()
            finally:
                running.remove(job)

        return [*(partial(followed, job) for job in jobs), partial(self._watch, running)]

    def _watch(self, running: Set[object]) -> None:
        """End a case that can no longer help, or whose plans do not carry over."""
        incumbent = self.schedule.incumbent
        patience, pause = incumbent.stop.portion(1 / 2), max(_LOOK_EVERY, 10 * self.schedule.kit.finishing_time())
        while running:
            incumbent.stop.check(pause)
            self._take_in()
            if not self._promising(incumbent.bound) or (self._losing and patience.due):
                incumbent.stop.request()

    def advance(self) -> bool:
        """Leave the present case, and begin the next. False if there is none, or no time."""
        self._take_in(is_over=True)
        if not self._branching or self._stop.due or self._creditings is None:
            return False
        bound = self._own_bound()
        if bound is not None and self._promising(bound) and self._undecided:
            ends = (self._losing or self._undecided)[0]
            self._open += [Case(half, bound, None) for half in self._creditings.halves(ends, self._case.ranges)]
            if self._losing and (self.schedule is self.root or not self.schedule.incumbent.closed):
                existing = [path for path in self._credited if path.existing]
                self._open.append(Case(self._creditings.only(existing), None, self._credited[len(existing) :]))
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
        if (inherited := self._case.bound) is None:
            return None
        return (min if self._maximising else max)(inherited, self.schedule.incumbent.bound)

    def _take_in(self, is_over: bool = False) -> None:
        """Keep the present case's best plan if it is the best of all. A first plan that only stands in comes last."""
        schedule = self.schedule
        may_stand_in = not self._branching or (is_over and self._best is None)
        draft = schedule.best() if may_stand_in else schedule.incumbent.best
        if draft is None and not self._branching:
            self._best = None
        if draft is None or draft is self._seen:
            return
        found_by = FIRST_PLAN if draft is schedule.reserve else schedule.incumbent.found_by
        self._seen, found = draft, _candidate(schedule.kit, draft, found_by)
        candidate = self._credited_anew(found, self._creditings) if self._undecided and self._creditings else found
        # With one case, the latest is taken even if it is no better: checkpoints must not decide among equals.
        if candidate and (not self._branching or self._best is None or self._is_better(candidate, self._best)):
            self._best = candidate
            self._history.append(Milestone(round(self._stop.elapsed, 3), candidate.value, self.bound))

    def _is_better(self, candidate: Candidate[D], other: Candidate[D]) -> bool:
        return self.schedule.problem.better(candidate.value, other.value)

    def _credited_anew(self, relaxed: Candidate[D], creditings: Creditings) -> Candidate[D] | None:
        """A plan for a relaxed instance, as one for the instance that was asked."""
        problem, matcher = relaxed.kit.problem, creditings.matcher
        self._credited = credited(matcher, [*problem.existing, *relaxed.new_lightpaths()])
        served = matcher.weight_by_ends(path.demand for path in self._credited)
        hoped = Matcher(problem.instance, self._maximising).weight_by_ends(
            [*(path.demand for path in problem.existing), *problem.positions[relaxed.draft.demand].tolist()]
        )
        self._losing = [ends for ends in self._undecided if served[ends] < hoped[ends] * (1 - 1e-12)]
        return self._as_asked(self._credited, relaxed.found_by)

    def _kit_around(self, existing: Sequence[Lightpath]) -> Kit[D]:
        return self.task.kind.kit(self.task.instance, self.task.objective, existing, Stop())

    def _as_asked(self, paths: Sequence[Lightpath], found_by: str) -> Candidate[D] | None:
        kit = self._kit_around([path for path in paths if path.existing])
        draft = kit.started_from([path for path in paths if not path.existing], Stop())
        if not self._maximising and (len(kit.problem.unroutable) or len(draft) < kit.problem.requests):
            return None
        return _candidate(kit, draft, found_by)

    def _as_listed(self, best: Candidate[D]) -> Candidate[D]:
        """The same plan, with its duplex lightpaths in service not turned round where that costs nothing."""
        creditings = self._creditings
        if not creditings or not creditings.widest or not self.task.instance.duplex:
            return best
        paths = [*creditings.as_listed, *best.new_lightpaths()]
        other = self._as_asked(credited(creditings.matcher, paths, as_listed=True), best.found_by)
        return other if other and other.value == best.value and len(other.draft) == len(best.draft) else best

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

    def best(self) -> Candidate[D] | None:
        """Where cases branch, plans are taken in only in turn with the threads, so a checkpoint changes nothing."""
        if not self._branching:
            self._take_in()
        return self._best

    def replace_best(self, draft: D) -> None:
        """With lightpaths for the same problem that are at least as good. Any gain in value is the search's."""
        assert self._best is not None
        found = _candidate(self._best.kit, draft, self._best.found_by)
        if found.value == self._best.value:
            self._best = found
        elif self.task.method.searches:
            self._best = found._replace(found_by=SEARCH)

    def outcome(self) -> Outcome[D] | None:
        """None while no plan carries every request, where that is asked."""
        self.best()
        root = self.root
        (bound, proof), history = root.incumbent.standing(), list(root.incumbent.history)
        # Read after the incumbent, since the prices of a bound are in place before it is posted.
        prices, by_channel = root.prices(), root.kit.channels.best if root.kit.channels else None
        if by_channel and not root.problem.better(by_channel.bound, bound):
            bound, proof = by_channel.bound, CHANNEL_PRICES
        for found, name in zip(prices[::-1], (CHEAPEST_PAIRS, NODE_PRICES, CERTIFICATE), strict=True):
            if not root.problem.better(certified := root.problem.rounded(found.bound), bound):
                bound, proof = certified, DIVERSITY_PRICES if root.kit.diversity_prices(found.by_resource) else name
        if by_channel and not root.problem.better(root.problem.rounded(prices.for_pairs.bound), by_channel.bound):
            by_channel = None
        if self._branching:
            history = self._history
            if root.problem.better(bound, self.bound):
                bound, proof = self.bound, _PROOF
        if self._best is not None:
            best = self._as_listed(self._best)
            return Outcome(best.kit, best.draft, best.found_by, bound, proof, prices, by_channel, history)
        if not self._maximising:
            return None
        kit = self._kit_around(self._creditings.lit) if self._creditings else root.kit
        found_by = self.task.method.name if root.has_ended else FIRST_PLAN
        return Outcome(kit, kit.nothing(), found_by, bound, proof, prices, by_channel, history)
