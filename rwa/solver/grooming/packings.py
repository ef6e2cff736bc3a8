"""Under any objective but min-cost: the packings that are worth a solve, and the bound that holds for all."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from rwa.base.stop import Stop, Stopped, Undecided
from rwa.lp.program import SolverFailure
from rwa.solver.grooming.groups import Grooming, Packing
from rwa.solver.grooming.packer import Container, Packer
from rwa.solver.grooming.rates import kbps
from rwa.solver.grooming.relaxation import PackingMaster, PackingProblem
from rwa.solver.incumbent import Incumbent
from rwa.solver.prices import CHEAPEST_PAIRS, DIVERSITY_PRICES, proof_of
from rwa.solver.run import Method, start_run
from rwa.solver.task import PackingProof
from rwa.solver.ways.bound import WayBound
from rwa.solver.ways.placement import Placement
from rwa.solver.ways.run import WayRun
from rwa.solver.ways.view import WayView
from rwa.solver.ways.way import Way

_MOST_SWEEPS = 300
_PER_TRANSPONDER = 1e-3
"""In slots. Of two packings that take the same spectrum, the one with fewer transponders is the better."""
_THRIFT, _TOO_WIDE = 1e-3, 1e6
"""What a slot costs beyond its price, as a share of the mean price; and the factor for a way that no fibre holds."""


class Packings:
    def __init__(self, grooming: Grooming, stop: Stop) -> None:
        self.grooming = grooming
        self.problem = problem = PackingProblem(grooming, stop)
        self._flow = WayBound(problem, partial(PackingMaster, problem))
        self._exact: tuple[float, str] | None = None

    def price(self, stop: Stop) -> None:
        """Solve the LP, as far as the stop allows."""
        with suppress(Stopped):
            self._flow.improve(stop, _MOST_SWEEPS)
        self.problem.catalogue.learn([[way for way, _ in self._flow.routes]])

    def tighten(self, stop: Stop) -> None:
        """Go on with the LP, and search ever longer for the pairs that are in doubt."""
        self.price(stop)
        with suppress(Stopped):
            self._flow.tighten(Incumbent(self.problem, stop, gap=None))

    @property
    def is_settled(self) -> bool:
        """Whether the LP has nothing more to prove."""
        return self._flow.is_settled

    @property
    def lp_bound(self) -> float:
        """Not rounded. It is infinite where no packing has a plan."""
        problem, bound = self.problem, self._flow.prices().for_pairs.bound
        is_hopeless = not problem.maximising and (len(problem.unroutable) or problem.rounded(bound) > problem.ceiling)
        return math.inf if is_hopeless else bound

    @property
    def proof(self) -> PackingProof:
        problem, (_, found, for_pairs) = self.problem, self._flow.prices()
        certificate, bound = problem.certificate(found), problem.rounded(self.lp_bound)
        name = DIVERSITY_PRICES if certificate.diversity_prices else proof_of(found)
        if problem.better(problem.rounded(found.bound), bound):
            certificate, name = problem.certificate(for_pairs), CHEAPEST_PAIRS
        if self._exact and problem.better(bound, self._exact[0]):
            bound, name = self._exact
        return PackingProof(bound, name, certificate)

    def promising(self) -> list[Packing]:
        """The cheapest under the LP's prices: first with care for what is lit and easy to place, and then without."""
        problem, prices = self.problem, self._flow.guide
        # A price of 0 would leave the packing to chance.
        slot = _THRIFT * (prices[: problem.links].mean() or problem.link_cost.mean() or problem.weights.lightest * 1e-3)
        costs = self._costs(prices + slot * self._per_hop, slot, with_cost=True)
        careful, bold = self._cheapest(costs, is_bold=False), self._cheapest(costs, is_bold=True)
        return [careful] if list(map(Counter, careful)) == list(map(Counter, bold)) else [careful, bold]

    @property
    def _per_hop(self) -> np.ndarray:
        return (np.arange(self.problem.resources) < self.problem.links).astype(float)

    @cached_property
    def _by_hops(self) -> np.ndarray:
        return self._costs(self._per_hop, 1, with_cost=False)

    def _costs(self, prices: np.ndarray, slot: float, with_cost: bool) -> np.ndarray:
        """By demand, of the best way that is known. `slot` is the price of one slot where nothing is scarce."""
        problem, priced = self.problem, self.problem.prices(prices, with_cost)

        def cost(way: Way) -> float:
            is_too_wide = any(segment.width > (problem.wavelengths or problem.ceiling) for segment in way.segments)
            own = problem.catalogue.cost(way, priced) + slot * _PER_TRANSPONDER * way.transponders
            return own * (_TOO_WIDE if is_too_wide else 1)

        return np.array([min(map(cost, list(known)), default=math.inf) for known in problem.catalogue.known])

    def _cheapest(self, costs: np.ndarray, is_bold: bool) -> Packing:
        """Group by group, so that a room goes to the first that has a use for it.

        Many carriers side by side save guard slots, and are hard to place. Only a bold packing has them, or lets a
        service leave a lit request where nothing is scarce.
        """
        taken, packing, may_leave = set[int | None](), [], is_bold or bool(self._flow.guide.any())

        def is_free(container: Container) -> bool:
            return container.room not in taken or not (container.space or container.tenants)

        for packer, own, weights in self.problem.packers(costs):
            most = math.inf if is_bold else self._one_carrier(packer)
            is_allowed = [
                each.space <= most if each.room is None else is_free(each) and (may_leave or each.keeps_all)
                for each in packer.containers
            ]
            allowed = np.where(is_allowed, _possible(packer, own), math.inf)
            fillings = packer.cheapest(allowed, 0, weights).fillings or ()
            packing.append(fillings)
            taken.update({filling.container.room for filling in fillings} - {None})
        return self._with_the_rest(packing)

    def _one_carrier(self, packer: Packer) -> float:
        """The space of the least container that holds the largest carrier, and the largest service."""
        largest = max(*packer.rates, *(kbps(mode.gbps) for mode in self.problem.instance.modes))
        return min((c.space for c in packer.containers if c.room is None and c.space >= largest), default=math.inf)

    def _with_the_rest(self, packing: Packing) -> Packing:
        """The services that it leaves out get requests of their own, which a solve may still find room for."""
        whole = []
        for (packer, own, _), fillings in zip(self.problem.packers(self._by_hops), packing, strict=True):
            left = tuple(
                count if rate else 0 for count, rate in zip(packer.left_by(fillings), packer.rates, strict=True)
            )
            most = self._one_carrier(packer)
            new = [at for at, each in enumerate(packer.containers) if each.room is None and each.space <= most]
            rest = packer.only(left, new).cheapest(_possible(packer, own)[new]).fillings
            assert rest is not None  # every service has a container of its own
            whole.append((*fillings, *rest))
        return whole

    def exactly(self, method: Method, value: float | None, stop: Stop) -> Packing | None:
        """Let a formulation choose packing, ways and slots together, if the ways are few enough to list at once.

        `value` is that of the best plan so far. Returns the packing of a better one. Its bound becomes the `proof`'s.
        """
        incumbent = Incumbent[Placement](self.problem, stop.branch())
        if value is not None:
            incumbent.value = value
        incumbent.prove(*self.proof[:2])
        view: WayView = self.problem
        run = replace(start_run(_PackingRun, view, self._flow.best, incumbent, method), _search=_give_up)
        with suppress(Stopped, SolverFailure):
            method.formulation.solve(run)
        self._exact = incumbent.standing()
        assert isinstance(run, _PackingRun)
        packing = None if run.offered is None else self.problem.packing_into(run.offered)
        return None if packing is None else self._with_the_rest(packing)


class _PackingRun(WayRun):
    """Only the packing of a plan is of use."""

    offered: Placement | None = None

    def offer(self, lightpaths: Iterable[tuple[Way, Sequence[int]]]) -> bool:
        self.offered = Placement((way, tuple(slots)) for way, slots in lightpaths)
        return True


def _give_up() -> None:
    raise Undecided


def _possible(packer: Packer, costs: np.ndarray) -> np.ndarray:
    """A service that has no way still needs a request, in which it is then blocked."""
    dearest = _TOO_WIDE * (1 + costs[costs < math.inf].max(initial=0))
    is_new = np.array([container.room is None for container in packer.containers], bool)
    return np.where(is_new & (costs == math.inf), dearest, costs)
