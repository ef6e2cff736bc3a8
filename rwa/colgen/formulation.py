"""The base of the formulations that column generation solves."""

from __future__ import annotations

import math
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from rwa.base.stop import Stopped
from rwa.colgen import tree
from rwa.colgen.columns import root_groups
from rwa.colgen.diving import dive
from rwa.colgen.loop import Generator
from rwa.colgen.master import Identity, Master
from rwa.colgen.pricers import Pricers
from rwa.colgen.relaxation import Relaxation
from rwa.colgen.rounding import WHOLE, solve_integer_master
from rwa.model.plan import Objective
from rwa.solver.problem import Constraint
from rwa.solver.run import LpBound
from rwa.solver.single.run import Run


class ColumnGeneration:
    """Subclass this, describe the columns, and state the master. Bounds, diving and branch-and-price follow."""

    objectives: Collection[Objective] = frozenset(Objective)
    supports: Collection[Constraint] = frozenset(Constraint)
    uses_search = True

    priced_as = "max-irc"
    """Pricing strategies that serve this name serve the formulation."""
    capped = True
    """Whether a column holds at most as many lightpaths of a demand as it asks for."""
    maximal = True
    """Whether a priced column is filled up with every lightpath that still fits."""
    identity: Identity = "counts"
    """Whether two columns are the same if their lightpath counts are, or only if their routes are."""

    def state(self, master: Master) -> None:
        """Add the rows and variables that tie columns to demands."""
        raise NotImplementedError

    def bound(self, run: Run) -> LpBound:
        generator, root = self._root(run)
        at_first = root.bound
        with suppress(Stopped):
            generator.improve(root)
        master = root.master
        weights = master.weights(root.x)
        solution = [
            (float(weights[p]), _counts(run, master.columns[p][1].features)) for p in np.flatnonzero(weights > WHOLE)
        ]
        if run.rounded(root.bound) > master.worst:
            return LpBound(math.inf, True, len(master.columns), generator.logbook.iterations)
        converged = root.converged and not master.leaves_out(root.x)
        found = LpBound(root.bound, converged, len(master.columns), generator.logbook.iterations, solution)
        if converged or run.flow is None or root.bound != at_first:
            return found
        return found._replace(borrowed_from="the flow bound" if at_first == run.flow.bound else "odd cuts")

    def solve(self, run: Run) -> None:
        wavelengths = run.wavelengths
        generator, root = self._root(run)

        def settled() -> bool:
            impossible = run.rounded(root.bound) > root.master.worst
            run.prove(math.inf if impossible else root.bound, f"column generation on {run.name}")
            return not run.problem.better(run.bound, run.rounded(root.value))

        # Exact pricing can take long, and a dive may close the gap without it.
        for effort, exact in ((1, not generator.pricers.heuristics), (2, True)):
            run.phase("column generation")
            generator.improve(root, settled, lambda: exact)  # noqa: B023
            settled()
            run.check()
            dive(generator, root, wavelengths, effort)
            run.check()
        run.phase("integer master")
        solve_integer_master(run, generator.relaxation(root.master.groups, root.bound).master, wavelengths)
        if generator.pricers.can_prove:
            run.check()
            run.phase("branch-and-price")
            while not tree.Tree(generator, _horizon(run, wavelengths)).exhaust():
                run.check()
            run.prove_optimal(tree.PROOF)

    def _root(self, run: Run) -> tuple[Generator, Relaxation]:
        run.phase("column generation")
        generator = Generator(run, self, Pricers(run.pricing, self.priced_as, run.problem))
        trivial = 0 if run.problem.goal.counts_wavelengths else run.problem.base_value
        if run.problem.maximising:
            trivial += float(run.problem.demands.requests @ run.problem.demands.weight)
        groups = root_groups(run.problem, run.wavelengths, self.capped)
        root = generator.relaxation(groups, trivial if run.flow is None else run.flow.bound)
        generator.logbook.root = root
        generator.start_from_flow(root)
        return generator, root


def _horizon(run: Run, wavelengths: int) -> int:
    """Where wavelengths are the objective, a tree looks for a plan on one fewer than the best."""
    return wavelengths if run.problem.wavelengths else int(min(run.value - 1, wavelengths))


def _counts(run: Run, features: np.ndarray) -> dict[int, int]:
    positions = run.problem.positions
    return {int(positions[demand]): int(features[demand]) for demand in np.flatnonzero(features[: len(positions)])}
