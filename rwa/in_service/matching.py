"""Which demands a route in service could serve. Both solvers ask here."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from rwa.model.cables import Marks, marks_of, reverse_fibres
from rwa.model.instance import Instance
from rwa.model.parts import Demand, rules_of
from rwa.model.requests import Ends, LitRoute, ends_in, sites_on, turned
from rwa.model.rules import Rules


class Matcher:
    """A route fits a demand between its ends if it keeps the demand's rules, and its equipment `carries` it.

    One that names its services fits no others. Demands go by their position in the instance. `weighted` says whether
    the objective looks at weights.
    """

    def __init__(
        self, instance: Instance, weighted: bool, carries: Callable[[Demand, LitRoute], bool] = lambda *_: True
    ) -> None:
        self.instance, self._weighted, self._carries = instance, weighted, carries
        self.rules = [rules_of(demand) for demand in instance.demands]
        self._reverse = reverse_fibres(instance.fibres) if instance.duplex else []
        self.between: dict[Ends, list[int]] = defaultdict(list)
        """Those that are best served by a route in service come first: the heavy, then those short of reach."""
        for position, demand in enumerate(instance.demands):
            self.between[self.ends(demand.source, demand.target)].append(position)
        for positions in self.between.values():
            positions.sort(key=lambda at: (-self._weight(at), *self.rules[at].reach))

    def ends(self, source: str, target: str) -> Ends:
        return ends_in(self.instance, source, target)

    def ends_of(self, route: LitRoute) -> Ends:
        return self.ends(route[0].source, route[-1].target)

    def _weight(self, position: int) -> float:
        return self.instance.demands[position].weight if self._weighted else 1

    def fitting(self, route: LitRoute) -> tuple[int, ...]:
        return tuple(at for at in self._candidates(route) if self._fits(route, at, self.rules[at]))

    def is_too_long(self, route: LitRoute, is_wanting: Callable[[int], bool]) -> bool:
        """Whether it fits no demand, and only its length keeps it from one that still wants a route."""
        wanting = filter(is_wanting, self._candidates(route))
        return any(self._fits(route, at, self.rules[at].at_any_length()) for at in wanting) and not self.fitting(route)

    def _candidates(self, route: LitRoute) -> Sequence[int]:
        """The demands between its ends; if it names its services, only these."""
        positions, services = self.between.get(self.ends_of(route), ()), route[0].services
        return [at for at in positions if self.instance.demands[at].service in services] if services else positions

    def _fits(self, route: LitRoute, position: int, rules: Rules) -> bool:
        demand, sites = self.instance.demands[position], sites_on(route)
        km = self._km(route) if rules.max_km or rules.max_ms else 0
        risks = self._risks(route) if rules.avoid_risks else ()
        keeps_them = rules.allow(sites if sites[0] == demand.source else sites[::-1], km, risks)
        return keeps_them and self._carries(demand, route)

    @cached_property
    def _marks(self) -> list[Marks]:
        return marks_of(self.instance.fibres)

    def _risks(self, route: LitRoute) -> set[str]:
        return {risk for path in route for at in path.fibres for risk in self._marks[at].risks}

    def _km(self, route: LitRoute) -> float:
        """With duplex, of the longer direction."""
        directions = (route, self.turned(route)) if self.instance.duplex else (route,)
        fibres = self.instance.fibres
        return max(math.fsum(fibres[at].length_km or 0 for path in one for at in path.fibres) for one in directions)

    def turned(self, route: LitRoute) -> LitRoute:
        return turned(route, self._reverse)

    def weight_by_ends(self, served: Iterable[int | None]) -> dict[Ends, float]:
        """Of one request for each of these demands; None stands for a route that serves none."""
        total: dict[Ends, float] = defaultdict(float)
        for position in served:
            if position is not None:
                demand = self.instance.demands[position]
                total[self.ends(demand.source, demand.target)] += self._weight(position)
        return total
