"""Which modes and regenerations a request takes, where several would do. The kernels for true pairs follow it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Protocol

from rwa.base.stop import Stop
from rwa.model.parts import Demand
from rwa.solver.ways.routing.chain import Chains, Found
from rwa.solver.ways.routing.cutting import Cuts
from rwa.solver.ways.way import Chain, Prices, Segment


class ChainsOnRoute(Protocol):
    """They may be too many to list."""

    def __iter__(self) -> Iterator[Chain]: ...

    def __contains__(self, chain: Chain) -> bool: ...

    def up_to(self, prices: Prices, ceiling: float) -> Iterator[Chain]:
        """All that cost at most so much, and perhaps others."""

    def cheapest(self, prices: Prices) -> Chain | None: ...


class Policy(Protocol):
    """Every proof holds among the ways that the policy allows, and no others."""

    in_words: str
    """What a planner has to know of it, where requests may be regenerated."""
    allows_any_cut: bool
    """Whether a route may be regenerated at any of the sites that can do so."""

    def segment(self, demand: Demand, arcs: tuple[int, ...], width: float = math.inf) -> Segment | None:
        """The lightpath that the demand takes on these arcs; None if no mode reaches.

        Where the policy leaves a choice, that is made among those of at most this width.
        """

    def with_modes(self, demand: Demand, chain: Chain) -> Chain:
        """The same, for each lightpath of a chain that a kernel found."""

    def cuts(self, demand: Demand, route: tuple[int, ...]) -> ChainsOnRoute:
        """The chains that it may take on a route. For a route of a pair or a diverse one, nothing more is asked."""

    def alone(self, demand: Demand, chains: Sequence[Chain], prices: Prices, stop: Stop) -> list[Chain]:
        """Of some `cuts`, those that any other request may take."""

    def cheapest(self, alike: Sequence[Demand], prices: Prices, stop: Stop) -> list[Found]:
        """The cheapest that is allowed `alone`, for each of some demands that differ only in their targets."""


class NarrowestAndFewest:
    """Each lightpath takes the narrowest mode that reaches, and each route the fewest regenerations.

    A request that is neither protected nor diverse also keeps to the routes that need the fewest.
    """

    in_words = "each request takes the fewest regenerations, even where more would let it use a narrower mode"
    allows_any_cut = False

    def __init__(self, chains: Chains) -> None:
        self._chains, self._size_of = chains, chains.reaches.size_of

    def segment(self, demand: Demand, arcs: tuple[int, ...], width: float = math.inf) -> Segment | None:
        return self._size_of(demand).narrowest_on(arcs)

    def with_modes(self, demand: Demand, chain: Chain) -> Chain:
        # Where slots cost nothing, or too little to show in the sum, the search may have taken a wider mode.
        return tuple(map(self._size_of(demand).narrowed, chain)) if demand.gbps else chain

    def cuts(self, demand: Demand, route: tuple[int, ...]) -> Cuts:
        return Cuts(self._chains, demand, route)

    def alone(self, demand: Demand, chains: Sequence[Chain], prices: Prices, stop: Stop) -> list[Chain]:
        needs_none = 1 in map(len, chains)
        fewest = 1 if needs_none else len(self.cheapest([demand], prices, stop)[0][1] or ())
        return [chain for chain in chains if len(chain) == fewest]

    def cheapest(self, alike: Sequence[Demand], prices: Prices, stop: Stop) -> list[Found]:
        found = self._chains.cheapest(alike, prices, stop, fewest=True)
        return [(cost, chain and self.with_modes(alike[0], chain)) for cost, chain in found]
