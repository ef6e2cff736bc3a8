"""Which rule blocks a request."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

from rwa.base.checks import listing
from rwa.base.stop import Stop, Undecided
from rwa.model.parts import Demand, label_of, rules_of, without_rules
from rwa.model.rules import ROUTE_RULES
from rwa.solver.blocking import Why
from rwa.solver.ways.free_ways import FreeWays
from rwa.solver.ways.occupancy import Occupancy
from rwa.solver.ways.problem import WayProblem
from rwa.solver.ways.routing.hazards import Hazard


class RuleReasons:
    """Its searches raise `Undecided` if they run out."""

    def __init__(self, problem: WayProblem, occupancy: Occupancy, carried: Collection[int], stop: Stop) -> None:
        """`carried` has the positions of the demands that are."""
        self._problem, self._occupancy, self._carried, self._stop = problem, occupancy, carried, stop
        self._prices = problem.plain_prices()
        self._free_ways = FreeWays(problem, occupancy, self._prices, stop)

    def impossible(self, position: int) -> Why | None:
        """For a demand that has no way in an empty network. None where it would have none without its rules either."""
        asked = self._problem.instance.demands[position]
        if position in self._problem.diversity.stakes and self._has_way(asked):
            return self._rivals_have_it(position)
        stated = [rule for rule in ROUTE_RULES if getattr(asked, rule)]
        if not stated or not self._has_way(without_rules(asked, *stated)):
            return None
        for rule in stated:  # leave out each that the others would block it without
            if not self._has_way(fewer := without_rules(asked, rule)):
                asked = fewer
        sought = "two routes that protect each other" if asked.protection else "route"
        sought += " within reach" * bool(asked.gbps or asked.max_hops or asked.max_km)
        return Why(f"no {sought} can keep its {_in_words(asked, ('route', *ROUTE_RULES))}", "rules")

    def crowded_out(self, demand: int) -> Why | None:
        """Where its rivals leave it no route, whatever the spectrum."""
        problem = self._problem
        if demand not in problem.catalogue.stakes or self._has_way(
            problem.catalogue.demands[demand], self._occupancy.closed_to(demand)
        ):
            return None
        return self._rivals_have_it(problem.catalogue.positions[demand])

    def hint(self, demand: int) -> str:
        """To end the reason with, where there is room for it but for a rule."""
        asked, closed = self._problem.catalogue.demands[demand], self._occupancy.closed_to(demand)
        stated = [rule for rule in ("route", *ROUTE_RULES) if getattr(asked, rule)]
        if not (stated or closed):
            return ""
        most = self._free_ways.most_lightpaths(demand)
        with suppress(Undecided):
            if closed and self._free_ways.chains(asked, most):
                return (
                    f"; there is room, but not diverse from {self._rivals(self._problem.catalogue.positions[demand])}"
                )
            for rules in dict.fromkeys([*((rule,) for rule in stated), tuple(stated)] if stated else ()):
                if self._free_ways.chains(without_rules(asked, *rules), most, closed):
                    return f"; there is room, but not under its {_in_words(asked, rules)}"
        return ""

    def _has_way(self, demand: Demand, avoided: Iterable[Hazard] = ()) -> bool:
        pairs = self._problem.pairs
        if pairs.avoiding(demand, self._prices, avoided, self._stop)[1] is None:
            return False
        return not demand.protection or pairs.any_pair(demand, self._prices, self._stop) is not None

    def _rivals_have_it(self, position: int) -> Why:
        asked = self._problem.instance.demands[position]
        under = f" under its {words}" if (words := _in_words(asked, ("route", *ROUTE_RULES))) else ""
        group = f" (diversity group {asked.diversity})" if asked.diversity else " (diversity)"
        return Why(f"no route{under} is diverse from {self._rivals(position)}{group}", "diversity")

    def _rivals(self, position: int) -> str:
        """Those that are carried or lit."""
        demands, rivals = self._problem.instance.demands, self._problem.in_service.rivals[position]
        names = [label_of(demands[at]) for at in sorted(rivals) if at in self._carried]
        in_traffic = {demands[at].service for at in rivals}
        names += [name for name in demands[position].diverse_from if name not in in_traffic]
        return listing(list(dict.fromkeys(names)))


def _in_words(demand: Demand, rules: Sequence[str]) -> str:
    """Such as: rule to avoid Rome (avoid_sites)."""
    said = [f"to {words} ({rule})" for rule, words in rules_of(demand).in_words().items() if rule in rules]
    return f"rule{'s' * (len(said) > 1)} {' and '.join(said)}" if said else ""
