"""Where to regenerate on one route."""

from __future__ import annotations

from collections.abc import Iterator

from rwa.model.parts import Demand
from rwa.solver.ways.routing.chain import Chains
from rwa.solver.ways.way import Chain, Prices, Segment


class Cuts:
    """The chains on a route with the fewest regenerations, in the narrowest modes. They may be too many to list."""

    def __init__(self, chains: Chains, demand: Demand, route: tuple[int, ...]) -> None:
        self._chains, self._hops = chains, len(route)
        self._arriving: dict[int, list[Segment]] = {}
        """By the hops so far, the last lightpaths of the chains that get there with the fewest."""
        if not chains.rulebook.limits(demand).allow(route):
            return
        size = chains.reaches.size_of(demand)
        if whole := size.narrowest_on(route):
            self._arriving[len(route)] = [whole]
            return
        ends = [at for at in range(1, len(route)) if chains.sites[chains.heads[route[at - 1]]]] + [len(route)]
        starts = [0]
        while starts and len(route) not in self._arriving:
            further: dict[int, list[Segment]] = {}
            for start in starts:
                for end in (end for end in ends if end > start and end not in self._arriving):
                    if not size.spans(part := route[start:end]):
                        break
                    if segment := size.narrowest_on(part):
                        further.setdefault(end, []).append(segment)
            self._arriving |= further
            starts = list(further)

    def __iter__(self) -> Iterator[Chain]:
        unfinished: list[tuple[int, Chain]] = [(self._hops, ())]
        while unfinished:
            end, rest = unfinished.pop()
            if not end:
                yield rest
            unfinished += [(end - len(last.arcs), (last, *rest)) for last in self._arriving.get(end, ())]

    def up_to(self, prices: Prices, ceiling: float) -> Iterator[Chain]:
        return iter(self)

    def __contains__(self, chain: Chain) -> bool:
        end = 0
        for segment in chain:
            end += len(segment.arcs)
            if segment not in self._arriving.get(end, ()):
                return False
        return end == self._hops

    def cheapest(self, prices: Prices) -> Chain | None:
        if self._hops not in self._arriving or len(self._arriving) == 1:
            return next(iter(self), None)
        best: dict[int, tuple[float, Chain]] = {0: (0.0, ())}
        for end, lasts in self._arriving.items():
            best[end] = min(
                (cost + self._chains.cost((last,), prices), (*chain, last))
                for last in lasts
                for cost, chain in [best[end - len(last.arcs)]]
            )
        return best[self._hops][1]
