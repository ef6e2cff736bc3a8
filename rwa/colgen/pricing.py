"""One round of pricing: a task for each group of wavelengths, and the columns that come of it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from rwa.base import work
from rwa.colgen.columns import Column, Configuration, Entry, Group
from rwa.colgen.known_routes import KnownRoutes
from rwa.colgen.master import Identity, Master
from rwa.colgen.relaxation import Relaxation
from rwa.colgen.task import Priced, PricingTask
from rwa.solver.single.run import Run

Price = Callable[[PricingTask, Run], Priced]
_WORTH_ADDING = 1e-8
_WORK_PER_COLUMN = 7e-4
_STARTS = 8
"""In one round, for all groups together."""


class Statement(Protocol):
    """The part of a formulation that the loop needs."""

    capped: bool
    maximal: bool
    identity: Identity

    def state(self, master: Master) -> None: ...


class Standing(NamedTuple):
    """A solution of the restricted master."""

    duals: np.ndarray
    entries: Sequence[Entry]
    weights: np.ndarray


class Found(NamedTuple):
    entries: list[Entry]
    """Those that the master would gain by."""
    gain: float
    """The most that they could add to its profit."""


class PricingRounds:
    def __init__(self, run: Run, statement: Statement) -> None:
        self._run, self._problem, self._statement = run, run.problem, statement
        self._known = defaultdict[int, KnownRoutes](lambda: KnownRoutes(run.problem))
        """By class of wavelengths."""

    def round(
        self,
        relaxation: Relaxation,
        standing: Standing,
        price: Price,
        point: np.ndarray | None = None,
        margin: float = 0,
        proving: bool = False,
    ) -> Found:
        """Price at the master's duals, or at another `point`. A pricer may pass over gains below the `margin`."""
        master, entries, values, bounds, gain = relaxation.master, list[Entry](), [], [], 0.0
        for at, (group, starts) in enumerate(zip(master.groups, self._starts(master, standing), strict=True)):
            self._run.check()
            own = master.task(at, standing.duals)
            task = own if point is None else master.task(at, point)
            asked = replace(task, threshold=task.threshold + margin, starts=starts, _known=self._known[group.kind])
            found = price(asked, self._run)
            values.append(max(map(task.value, found.configurations), default=task.threshold))
            bounds.append(found.bound)
            useful = self._useful(group, own, found.configurations)
            entries += [(at, column) for _, column in useful]
            gain += group.size * max((lead for lead, _ in useful), default=0)
        point = standing.duals if point is None else point
        if proving:
            relaxation.tighten(master.value(master.lagrangian(point, bounds)))
        if (estimate := master.lagrangian(point, values)) < relaxation.estimate:
            relaxation.centre, relaxation.estimate = point, estimate
        return Found(entries, gain)

    def first_gain(self, relaxation: Relaxation, standing: Standing, chain: Sequence[Price]) -> Found:
        """A round with each pricer in turn, until one finds a column."""
        rounds = (self.round(relaxation, standing, price) for price in chain)
        return next((found for found in rounds if found.entries), Found([], 0))

    def _starts(self, master: Master, standing: Standing) -> list[list[Configuration]]:
        """By group, some of the columns in use."""
        used, wavelengths = [list[Column]() for _ in master.groups], sum(group.size for group in master.groups)
        for position in np.flatnonzero(standing.weights > 0).tolist():
            at, column = standing.entries[position]
            used[at].append(column)
        starts = []
        for group, columns in zip(master.groups, used, strict=True):
            drawn = self._run.random.permutation(len(columns))[: math.ceil(_STARTS * group.size / wavelengths)]
            starts.append([columns[position].lightpaths for position in drawn.tolist()])
        return starts

    def _useful(
        self, group: Group, task: PricingTask, configurations: Sequence[Configuration]
    ) -> list[tuple[float, Column]]:
        """The columns that pass the threshold, each with its lead over it."""
        leads = [(task.value(configuration) - task.threshold, configuration) for configuration in configurations]
        gaining = [(lead, configuration) for lead, configuration in leads if lead > _WORTH_ADDING]
        with work.batch(_WORK_PER_COLUMN * len(gaining)):
            return [(lead, column) for lead, found in gaining if (column := self._column(group, task, found))]

    def _column(self, group: Group, task: PricingTask, configuration: Configuration) -> Column | None:
        """The configuration as a column, filled up where columns are maximal; None if the group forbids it."""
        if self._statement.maximal and self._problem.goal.ignores_routes:
            filling = replace(task, prize=self._problem.demands.weight)
            configuration = filling.pack(int(self._run.random.integers(2**31)), noise=0.5, start=configuration)
        if self._problem.lopsided:  # a pricer may measure a route one way only
            configuration = tuple(lightpath for lightpath in configuration if self._problem.within_reach(*lightpath))
        column = Column.of(self._problem, configuration)
        return column if group.admits(column) else None
