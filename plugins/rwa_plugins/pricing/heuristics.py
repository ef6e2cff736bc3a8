"""Heuristic pricing. It finds most columns, and its silence proves nothing."""

from rwa.plugin import Constraint, Priced, PricingTask, Run
from rwa_plugins import FIXED_GRID
from rwa_plugins.pricing import PAPER


class Exchange:
    """Improves configurations that the master uses, by forcing a route in and refilling what its rivals leave."""

    exact = False
    effort = 8
    formulations = PAPER
    supports = frozenset(Constraint)
    abilities = FIXED_GRID

    def price(self, task: PricingTask, run: Run) -> Priced:
        return Priced(task.exchange(run, kicks=min(7 * task.problem.links, 300)))


class Greedy:
    """Packs the routes with the best prize for their length, several times with noise."""

    exact = False
    effort = 10
    formulations = PAPER
    supports = frozenset(Constraint)
    abilities = FIXED_GRID

    def price(self, task: PricingTask, run: Run) -> Priced:
        seeds = run.random.integers(2**31, size=4).tolist()
        return Priced([task.pack(seed, noise=0.15 * turn, kicks=10) for turn, seed in enumerate(seeds)])


class LocalSearch:
    """Improves a greedy packing by removing a few neighbouring routes and refilling the gap."""

    exact = False
    effort = 20
    formulations = PAPER
    supports = frozenset(Constraint)
    abilities = FIXED_GRID

    def price(self, task: PricingTask, run: Run) -> Priced:
        kicks = min(8 * task.problem.links, 1000)
        return Priced([task.pack(seed, noise=1.0, kicks=kicks) for seed in run.random.integers(2**31, size=2).tolist()])
