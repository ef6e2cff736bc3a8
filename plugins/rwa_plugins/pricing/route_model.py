"""Choosing among listed routes, for the two pricers that list them."""

from collections.abc import Sequence

import numpy as np

from rwa.plugin import Priced, PricingTask, Program, Route, Run


class RouteModel:
    """A variable per route. The routes on one link form a clique of the clash graph: at most one is chosen."""

    def __init__(self, task: PricingTask, run: Run, least: np.ndarray) -> None:
        self._task, self._program = task, Program()
        self.routes: list[tuple[int, Route]] = []
        self.cliques = self._program.rows(task.problem.links, upper=1)
        self.counts = self._program.rows(len(least), lower=np.where(least > 0, least, -np.inf), upper=task.most)
        self.model = run.model(self._program)

    def add(self, routes: Sequence[tuple[int, Route]]) -> None:
        demand = np.array([demand for demand, _ in routes], int)
        owner = np.repeat(np.arange(len(routes)), [len(route) for _, route in routes])
        links = self._task.problem.links_of([arc for _, route in routes for arc in route])
        gain = self._task.prize[demand] - np.bincount(owner, self._task.toll[links], len(routes))
        chosen = self._program.variables(len(routes), gain=gain, integer=True)
        self._program.put(self.cliques[links], chosen[owner])
        self._program.put(self.counts[demand], chosen)
        self.routes += routes

    def best(self, node_limit: int | None = None) -> Priced:
        """The best choice among these routes, and a bound that holds for them alone."""
        solution = self.model.solve(integer=True, node_limit=node_limit)
        if solution.x is None:
            return Priced([], solution.bound)
        return Priced([tuple(self.routes[at] for at in np.flatnonzero(solution.x > 0.5))], solution.bound)
