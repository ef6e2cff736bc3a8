"""The pricing strategies of one solve, from cheap to exact."""

import logging
from functools import partial

from rwa.base import registry
from rwa.base.errors import PluginError, RwaError
from rwa.base.stop import Stopped
from rwa.colgen.task import Priced, Pricer, PricingTask, TooManyRoutes
from rwa.solver.abilities import require_support, suits
from rwa.solver.problem import BaseProblem
from rwa.solver.single.run import Run

log = logging.getLogger("rwa")
_QUICK = 10


class Pricers:
    def __init__(self, choice: str, formulation: str, problem: BaseProblem) -> None:
        if choice == "auto":
            serving = {
                name: pricer
                for name, pricer in registry.load_all(registry.PRICING).items()
                if formulation in pricer.formulations and suits(pricer, problem)
            }
            if not serving:
                raise PluginError(f"no pricing strategy serves {formulation!r} with this instance's constraints")
        else:
            serving = {choice: registry.load(registry.PRICING, choice)}
            if formulation not in serving[choice].formulations:
                served = ", ".join(sorted(serving[choice].formulations))
                raise PluginError(f"pricing strategy {choice!r} serves {served}, not {formulation}")
            require_support("pricing strategy", choice, serving[choice], problem)
        ranked: list[tuple[str, Pricer]] = sorted(serving.items(), key=lambda entry: entry[1].effort)
        self.heuristics = [partial(_price, name, pricer) for name, pricer in ranked if not pricer.exact]
        quick = sum(not pricer.exact and pricer.effort < _QUICK for _, pricer in ranked)
        self.quick = self.heuristics[: max(quick, 1)]
        """Those that a forecast asks in every round."""
        self._exact = [(name, pricer) for name, pricer in ranked if pricer.exact]

    @property
    def can_prove(self) -> bool:
        return bool(self._exact)

    def price_exactly(self, task: PricingTask, run: Run) -> Priced:
        *first, last = self._exact
        for (name, pricer), (successor, _) in zip(first, self._exact[1:], strict=True):
            try:
                return _price(name, pricer, task, run)
            except TooManyRoutes:
                log.info("too many routes for %s pricing; %s takes over", name, successor)
        return _price(*last, task, run)


def _price(name: str, pricer: Pricer, task: PricingTask, run: Run) -> Priced:
    try:
        configurations, bound = pricer.price(task, run)
        found = Priced(list(configurations), float(bound))
        for configuration in found.configurations:
            task.value(configuration)  # one of the wrong shape fails here, in its maker's name
    except (RwaError, Stopped, MemoryError):
        raise
    except Exception as error:
        raise registry.blame(registry.PRICING, name, error) from error
    return found
