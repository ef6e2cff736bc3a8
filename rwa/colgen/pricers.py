"""The pricing strategies of one solve, from cheap to exact."""

import logging
import math
import traceback
from collections.abc import Iterator
from functools import partial

from rwa.base import registry
from rwa.base.errors import PluginError, RwaError
from rwa.colgen.task import Priced, Pricer, PricingTask, TooManyRoutes
from rwa.lp.program import SolverFailure
from rwa.solver.abilities import require_support, suits
from rwa.solver.problem import BaseProblem
from rwa.solver.single.run import Run

log = logging.getLogger("rwa")
_QUICK = 10


class Pricers:
    """A third party's that was not chosen by name is left out once it fails."""

    def __init__(self, choice: str, formulation: str, problem: BaseProblem) -> None:
        self._is_chosen, self._broken = choice != "auto", set[str]()
        if self._is_chosen:
            pricer = registry.load(registry.PRICING, choice)
            with registry.blamed(registry.PRICING, choice):
                if formulation not in pricer.formulations:
                    served = ", ".join(sorted(pricer.formulations))
                    raise PluginError(f"pricing strategy {choice!r} serves {served}, not {formulation}")
                require_support("pricing strategy", choice, pricer, problem)
                serving = [(float(pricer.effort), choice, pricer)]
        elif not (serving := list(self._all_that_serve(formulation, problem))):
            raise PluginError(f"no pricing strategy serves {formulation!r} with this instance's constraints")
        ranked = sorted(serving, key=lambda entry: entry[0])
        self.heuristics = [partial(self._price, name, pricer) for _, name, pricer in ranked if not pricer.exact]
        quick = sum(not pricer.exact and effort < _QUICK for effort, _, pricer in ranked)
        self.quick = self.heuristics[: max(quick, 1)]
        """Those that a forecast asks in every round."""
        self._exact = [(name, pricer) for _, name, pricer in ranked if pricer.exact]

    def _all_that_serve(self, formulation: str, problem: BaseProblem) -> Iterator[tuple[float, str, Pricer]]:
        for name, pricer in registry.load_all(registry.PRICING).items():
            try:
                with registry.blamed(registry.PRICING, name):
                    effort, serves = float(pricer.effort), formulation in pricer.formulations and suits(pricer, problem)
            except PluginError as error:
                self._leave_out(name, error)
                continue
            if serves:
                yield effort, name, pricer

    @property
    def can_prove(self) -> bool:
        return bool(self._exact)

    def price_exactly(self, task: PricingTask, run: Run) -> Priced:
        for name, pricer in self._exact:
            try:
                found = self._price(name, pricer, task, run)
            except TooManyRoutes:
                if all(other in self._broken for other, _ in self._exact[self._exact.index((name, pricer)) + 1 :]):
                    raise
                log.info("too many routes for %s pricing; the next takes over", name)
                continue
            if name not in self._broken:
                return found
        raise SolverFailure("no exact pricing strategy works")

    def _price(self, name: str, pricer: Pricer, task: PricingTask, run: Run) -> Priced:
        try:
            if name not in self._broken:
                return _checked(name, pricer, task, run)
        except RwaError as error:
            if isinstance(error, SolverFailure) or (pricer.exact and isinstance(error, TooManyRoutes)):
                raise
            self._leave_out(name, error)
        return Priced([], math.inf)

    def _leave_out(self, name: str, error: RwaError) -> None:
        if self._is_chosen or registry.is_built_in(registry.PRICING, name):
            raise error
        registry.warn_once(f"{error}; {name!r} is left out")
        for line in "".join(traceback.format_exception(error.__cause__ or error)).splitlines():
            log.info("%s", line)
        self._broken.add(name)


def _checked(name: str, pricer: Pricer, task: PricingTask, run: Run) -> Priced:
    with registry.blamed(registry.PRICING, name):
        configurations, bound = pricer.price(task, run)
        found = Priced(list(configurations), float(bound))
        for configuration in found.configurations:
            task.value(configuration)  # one of the wrong shape fails here, in its maker's name
    return found
