"""What is left to decide: demands on a graph whose links each have some wavelengths open."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Sequence
from enum import StrEnum
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from rwa.base import limits
from rwa.base.exact import as_number
from rwa.base.stop import Stop
from rwa.kernels.routes import Demands
from rwa.model.band import band_of, slots_outside
from rwa.model.draft import Draft
from rwa.model.instance import Instance
from rwa.model.plan import Lightpath, Objective
from rwa.objectives import GOALS, Goal
from rwa.objectives.weights import Weights
from rwa.solver import network
from rwa.solver.hubs import Hubs

_STEP_MARGIN, _RELATIVE_MARGIN = 1e-6, 1e-13
"""What floating point may have taken off a bound: a share of a step, and a share of the bound."""
_LP_STEP_MARGIN, _LP_WEIGHT_MARGIN = 1e-4, 1e-9
"""The same for an LP solver's tolerances: a share of a step, or of the heaviest weight."""


class Constraint(StrEnum):
    """What an instance may ask beyond the classical problem. Plugins declare those that they honour."""

    UNAVAILABLE = "unavailable"
    EXISTING = "existing"
    REACH = "reach"
    WEIGHTS = "weights"
    DUPLEX = "duplex"


class WavelengthClass(NamedTuple):
    """Wavelengths that are open on the same links, and so interchangeable."""

    open: np.ndarray
    wavelengths: np.ndarray


class Wanted(NamedTuple):
    """What a solver finds that it has to carry, once the existing lightpaths are taken off."""

    demands: Demands
    positions: np.ndarray
    fewest_hops: np.ndarray
    """By demand."""
    unroutable: np.ndarray
    """The positions of those that are left out, since nothing could serve them."""
    kept: np.ndarray
    """By position, the requests that existing lightpaths serve."""


class BaseProblem(ABC):
    """An instance and an objective as arrays: what the problems of both solvers share.

    Duplex makes one link of a fibre and its reverse. Unavailable wavelengths and existing lightpaths close channels,
    a channel being one wavelength on one link. Existing lightpaths are taken off their demands, and demands
    with no route within reach are left out.
    """

    flexible: ClassVar[bool]
    """Whether requests take ways. Only released plugins read it; `abilities` says the same."""

    def __init__(self, instance: Instance, objective: Objective, existing: Sequence[Lightpath]) -> None:
        """This sets up the network. A subclass then finds the demands, and calls `_take_on`."""
        self.instance = instance
        self.objective = objective
        self.existing = tuple(existing)
        self.wavelengths = instance.wavelengths or 0
        """Per fibre; 0 where their number is the objective."""
        self.fibres = network.usable_fibres(instance)
        """By arc, its position in `instance.fibres`."""
        self.graph = network.graph_of(instance, self.fibres)
        """By arc: its `tail` and `head`, which are places in `instance.nodes`, and its `km`."""
        self.links = len(self.fibres) >> self.graph.shift
        """How many there are. A link is a fibre, or with duplex a fibre and its reverse."""
        self._close_channels()
        self.hubs = Hubs(self.graph, self.closed)
        self.resources = self.links + len(self.hubs)
        """What has a capacity and a price: the links, then the hubs."""

    @property
    @abstractmethod
    def widest(self) -> np.ndarray | int:
        """By demand, the most slots that one of its lightpaths can take."""

    @abstractmethod
    def cheapest(self, prices: np.ndarray, with_cost: bool = False, stop: Stop | None = None) -> np.ndarray:
        """By demand, the least that one request pays under prices by resource, and perhaps `link_cost`."""

    def _take_on(self, wanted: Wanted, abilities: frozenset[str] = frozenset()) -> None:
        """`abilities` are those that the demands call for."""
        self.demands = wanted.demands
        """By demand: its `source` and `target`, the `requests` that are still to be carried, and their `weight`."""
        self.positions = wanted.positions
        """By demand, its place in `instance.demands`."""
        self.fewest_hops, self.unroutable, self.kept = wanted.fewest_hops, wanted.unroutable, wanted.kept
        listed = self.instance.demands
        counts = Counter((demand.source, demand.target) for demand in listed)
        self.shared_pairs = {ends for ends, count in counts.items() if count > 1}
        """The (source, target) that have several demands."""
        self.weights = Weights(listed)
        self.existing_weight = float(self.weights.total(self.kept))
        self._demands_abilities = abilities
        self._aim_at(GOALS[self.objective](self))
        self.constraints = self._constraints()

    def _aim_at(self, goal: Goal) -> None:
        self.goal = goal
        self.abilities = self._demands_abilities.union([goal.ability] if goal.ability else [])
        """What a plugin must declare, beyond `constraints`, to be handed this problem."""
        self.step = goal.step
        """Any two plans' values differ by a multiple of this."""
        self.link_cost = goal.link_cost
        """By link, what each use of it adds to the value."""
        largest = self.weights.heaviest if goal.maximising else min(goal.link_cost.max(initial=0), 2e8 * goal.step)
        self.lp_margin = max(_LP_STEP_MARGIN * self.step, _LP_WEIGHT_MARGIN * largest)
        """What a bound from an LP solver may be off by."""

    def narrowed(self, carried: np.ndarray, wavelengths: int, goal: Callable[[BaseProblem], Goal]) -> Self:
        """The problem of carrying so many requests of each demand, toward another goal. Empty demands are left out."""
        other, chosen = copy.copy(self), carried > 0
        other.wavelengths = wavelengths
        other.positions, other.fewest_hops = self.positions[chosen], self.fewest_hops[chosen]
        other.demands = network.selected(self.demands._replace(requests=carried), chosen)
        other._keep_only(chosen)
        other._aim_at(goal(other))
        return other

    @abstractmethod
    def _keep_only(self, chosen: np.ndarray) -> None:
        """Bring what the subclass holds by demand into line with `demands`, which are now the chosen ones."""

    def _close_channels(self) -> None:
        link_of = {fibre: arc >> self.graph.shift for arc, fibre in enumerate(self.fibres.tolist())}
        hops = [(link_of[fibre], path) for path in self.existing for fibre in path.fibres]
        taken = [(link, path.wavelength - 1 + slot) for link, path in hops for slot in range(path.slots)]
        self.existing_uses = np.bincount(np.array([link for link, _ in hops], np.int64), minlength=self.links)
        reserved = [(link, w - 1) for fibre, link in link_of.items() for w in self.instance.fibres[fibre].unavailable]
        self.highest_existing = max((path.wavelength + path.slots - 1 for path in self.existing), default=0)
        band = band_of(self.instance)
        self.ceiling = math.inf if band is None or self.wavelengths else max(band.stop - 1, self.highest_existing)
        """Where the number of wavelengths is the objective, the most that the band allows."""
        self._outside = [] if band is None else slots_outside(self.instance, self.wavelengths or int(self.ceiling))
        reserved += [(link, slot - 1) for link in range(self.links) for slot in self._outside]
        self.closed = np.unique(np.array(taken + reserved, np.int64).reshape(-1, 2), axis=0)
        """Rows of (link, wavelength)."""
        self.existing_load = np.bincount(np.array([link for link, _ in taken], np.int64), minlength=self.links)

    def _constraints(self) -> frozenset[Constraint]:
        demands = self.instance.demands
        present = {
            Constraint.UNAVAILABLE: bool(self._outside) or any(fibre.unavailable for fibre in self.instance.fibres),
            Constraint.EXISTING: bool(self.existing),
            Constraint.REACH: any(demand.max_hops or demand.max_km for demand in demands),
            Constraint.WEIGHTS: self.maximising and any(demand.weight != 1 for demand in demands),
            Constraint.DUPLEX: self.instance.duplex,
        }
        return frozenset(constraint for constraint, asked in present.items() if asked)

    @property
    def maximising(self) -> bool:
        """Whether requests may be left out, and a higher value is better."""
        return self.goal.maximising

    @property
    def nodes(self) -> int:
        return len(self.instance.nodes)

    @property
    def requests(self) -> int:
        return int(self.demands.requests.sum())

    @property
    def hop_load(self) -> int:
        """The fibre-wavelengths that one hop takes."""
        return 1 << self.graph.shift

    @property
    def base_value(self) -> float:
        """The value of the existing lightpaths alone."""
        return self.goal.base_value

    @property
    def enough_wavelengths(self) -> int:
        """The wavelength count if it is given, else one that surely carries every request."""
        return self.wavelengths or self.useful_wavelengths

    @property
    def useful_wavelengths(self) -> int:
        """As `enough_wavelengths`, without any that no plan could need."""
        plenty = int(self.closed[:, 1].max(initial=-1)) + 1 + int(np.sum(self.demands.requests * self.widest))
        return min(self.wavelengths or plenty, plenty)

    @property
    def longest_route(self) -> int:
        """The hops that heuristics make room for. Bounds never depend on it."""
        affordable = 4_000_000 // max(self.requests, 1)
        return max(1, min(self.nodes - 1, max(affordable, 2 * int(self.fewest_hops.max(initial=0)) + 8)))

    def links_of(self, arcs: Sequence[int] | np.ndarray) -> np.ndarray:
        """The link under each arc."""
        return np.asarray(arcs, np.int64) >> self.graph.shift

    @cached_property
    def lopsided(self) -> bool:
        """Whether a route can be within reach one way, and beyond it on the way back."""
        graph = self.graph
        unequal = graph.km != graph.km[np.arange(len(graph.km)) ^ graph.shift]
        return bool(unequal.any() and np.isfinite(self.demands.max_km).any())

    def open_channels(self, wavelengths: int) -> np.ndarray:
        """By [link, wavelength], whether a new lightpath may use it."""
        limits.check(wavelengths * len(self.fibres), limits.CHANNELS, "fibres x wavelengths", "raise --line-rate")
        channels = np.ones((self.links, wavelengths), bool)
        channels[tuple(self.closed[self.closed[:, 1] < wavelengths].T)] = False
        return channels

    def classes(self, wavelengths: int) -> list[WavelengthClass]:
        """The first `wavelengths` wavelengths, grouped by the links open to them."""
        special = min(wavelengths, int(self.closed[:, 1].max(initial=-1)) + 1)
        groups: dict[bytes, list[int]] = {}
        for wavelength, links in enumerate(self.open_channels(special).T):
            groups.setdefault(links.tobytes(), []).append(wavelength)
        if special < wavelengths:
            groups.setdefault(np.ones(self.links, bool).tobytes(), []).extend(range(special, wavelengths))
        return [WavelengthClass(np.frombuffer(key, bool), np.array(members)) for key, members in groups.items()]

    def capacity(self, value: float | None = None) -> np.ndarray:
        """By link, the new lightpaths that fit in a plan of the given value, or in any plan."""
        return self.goal.capacity(value)[: self.links]

    def room(self, wavelengths: int) -> np.ndarray:
        """By resource, what is open among so many wavelengths."""
        closed = np.bincount(self.closed[self.closed[:, 1] < wavelengths, 0], minlength=self.links)
        return np.concatenate([wavelengths - closed, self.hubs.room(wavelengths)])

    def paid(self, costs: np.ndarray) -> float:
        """What all requests pay, where one of each demand costs so much."""
        return float(np.sum(self.demands.requests * costs))

    def end_prices(self, prices: np.ndarray) -> np.ndarray:
        """By demand, what `hubs.spread` makes it pay for its own ends."""
        by_node = self.hubs.by_node(prices)
        return (by_node[self.demands.source] + by_node[self.demands.target]) / 2

    def load(self, assignment: Draft, per_slot: bool = True) -> np.ndarray:
        """By link, the channels that these lightpaths take; or else how many they are."""
        widths = assignment.widths if per_slot else None
        return np.bincount(self.links_of(assignment.arcs), widths, self.links).astype(np.int64, copy=False)

    def is_enough(self, draft: Draft) -> bool:
        """Whether it is a plan: it carries every request, or the objective does not ask for that."""
        return self.maximising or len(draft) >= self.requests

    def value(self, assignment: Draft) -> float:
        """The objective value of these lightpaths together with the existing ones."""
        return self.goal.value(assignment)

    def rounded(self, bound: float) -> float:
        """A bound moved to the nearest value that a plan can have, with a tolerance on the safe side."""
        if not math.isfinite(bound):
            return bound
        steps = float(bound) / self.step
        margin = _STEP_MARGIN + _RELATIVE_MARGIN * abs(steps)
        return as_number((math.floor(steps + margin) if self.maximising else math.ceil(steps - margin)) * self.step)

    @property
    def finely_weighted(self) -> bool:
        """Whether the weights have more digits than an LP solver can tell apart."""
        return self.maximising and self.lp_margin > self.step / 100

    def better(self, value: float, other: float) -> bool:
        """Whether `value` beats `other` by more than rounding error."""
        # As Python floats, two infinities may be subtracted without a warning.
        lead = (float(value) - float(other)) * (1 if self.maximising else -1)
        return lead > (self.step / 2 if math.isfinite(value) else 0)
