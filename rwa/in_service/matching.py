"""Which demands a route in service could serve. Both solvers ask here."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from rwa.model.cables import reverse_fibres
from rwa.model.instance import Instance
from rwa.model.parts import Demand, rules_of
from rwa.model.requests import LitRoute, sites_on, turned

Ends = tuple[str, str]
"""Source and target; with duplex, the two in alphabetical order."""


class Matcher:
    """A route fits a demand between its ends if it keeps the demand's rules, and its equipment `carries` it.

    Demands go by their position in the instance. `weighted` says whether the objective looks at weights.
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
        return (target, source) if self.instance.duplex and target < source else (source, target)

    def ends_of(self, route: LitRoute) -> Ends:
        return self.ends(route[0].source, route[-1].target)

    def _weight(self, position: int) -> float:
        return self.instance.demands[position].weight if self._weighted else 1

    def fitting(self, route: LitRoute) -> tuple[int, ...]:
        positions, sites, km = self._facts(route)
        allowed = (at for at in positions if self.rules[at].allow(sites, km))
        return tuple(at for at in allowed if self._carries(self.instance.demands[at], route))

    def is_too_long(self, route: LitRoute, is_wanting: Callable[[int], bool]) -> bool:
        """Whether it fits no demand, and only its length keeps it from one that still wants a route."""
        positions, sites, km = self._facts(route)
        allowed = (at for at in positions if is_wanting(at) and self.rules[at].at_any_length().allow(sites, km))
        return any(self._carries(self.instance.demands[at], route) for at in allowed) and not self.fitting(route)

    def _facts(self, route: LitRoute) -> tuple[Sequence[int], tuple[str, ...], float]:
        """The demands between its ends, its sites, and its km if any of them asks."""
        positions = self.between.get(self.ends_of(route), ())
        return positions, sites_on(route), self._km(route) if any(self.rules[at].max_km for at in positions) else 0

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
